//! One round of a small program, run by a committee on the seeded network.

use std::collections::BTreeMap;
use std::time::Duration;

use alloy_primitives::{Address, B256, U256};
use alloy_signer_local::PrivateKeySigner;
use ampc_board::abi::{IBoard, Record, Settlement, Venue};
use ampc_board::{Committee, Indexed, Round, sign_entry};
use ampc_mpc::shamir;
use ampc_node::attempt::stock::{self, Stock};
use ampc_node::attempt::{self, Holdings, Link, NodeSet, Report, Task, Timing};
use ampc_snark::encoding::point_bytes;
use ampc_snark::setup::SetupSource;
use ampc_snark::{Bases, Bn254, Curve};
use ark_ec::CurveGroup;
use ark_ff::UniformRand;
use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;

use crate::mocks::{Fault, Mock, Phase};
use crate::network::{Network, Sent};

pub type F = <Bn254 as Curve>::Scalar;

pub const VENUE: Venue = Venue { chain_id: 31337, board: Address::repeat_byte(1) };
const TIMING: Timing = Timing { gather: Duration::from_secs(1), step: Duration::from_secs(2) };
const SOURCE: &str = r#"
    input("bid", 12); state("best", 12);
    fn process(batch, state, terms) {
        for slot in batch { state.best = max(state.best, slot.bid); }
        reveal("best", state.best);
        state
    }
    fn finalize(state, terms) {}"#;

#[derive(Debug, Clone, Default)]
pub struct Scenario {
    pub seed: u64,
    pub fault: Option<(Fault, Phase)>,
    pub faulty: NodeSet,
    /// The old state, then the two bids.
    pub secrets: [i64; 3],
    /// Nodes that have lost their shares of the state and of the first bid.
    pub forgetful: NodeSet,
    /// Nodes that hold material made beforehand.
    pub stocked: NodeSet,
}

pub struct Run {
    pub round: Round,
    /// What the first honest node to finish holds.
    pub settlement: Option<Settlement>,
    pub reports: Vec<Report>,
    pub log: Vec<Sent>,
    pub delivered: usize,
    /// Every share that the dealer handed out.
    pub dealt: Vec<F>,
}

pub struct World {
    pub committee: Committee<Bn254>,
    pub program: Indexed<Bn254>,
    signers: Vec<PrivateKeySigner>,
    old: Vec<Sent>,
}

fn in_threads<A: Send, T: Send>(arguments: Vec<A>, work: impl Fn(A) -> T + Sync) -> Vec<T> {
    std::thread::scope(|scope| {
        let threads: Vec<_> = arguments.into_iter().map(|argument| scope.spawn(|| work(argument))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

impl World {
    pub fn new(nodes: usize) -> Self {
        let signers: Vec<_> =
            (1..=nodes as u8).map(|i| PrivateKeySigner::from_bytes(&B256::with_last_byte(i)).unwrap()).collect();
        let entries = signers
            .iter()
            .zip(1u8..)
            .map(|(signer, i)| sign_entry::<Bn254>(&VENUE, signer, &i.into(), B256::with_last_byte(i), ""))
            .collect();
        let registered =
            IBoard::CommitteeRegistered { committee: B256::ZERO, threshold: (nodes as u8 - 1) / 3, entries };
        let program = Indexed::build(
            SOURCE,
            &serde_json::from_str(r#"{"batch":2}"#).unwrap(),
            &SetupSource::seeded(B256::repeat_byte(1)),
        );
        let mut world = Self {
            committee: Committee::new(&VENUE, &registered).unwrap(),
            program: program.unwrap(),
            signers,
            old: Vec::new(),
        };
        world.old = world.run(&Scenario { seed: u64::MAX, ..Scenario::default() }).log;
        world
    }

    /// The stock is just the proof's material, so that a round still has all its steps.
    fn stocks(&self, scenario: &Scenario) -> Vec<Option<Stock<Bn254>>> {
        let (nodes, demand) = (self.signers.len(), self.program.process.index.demand());
        if scenario.stocked.size() == 0 {
            return (0..nodes).map(|_| None).collect();
        }
        let network = Network::new(nodes, !scenario.seed);
        in_threads((0..nodes).collect(), |me| {
            let mut rng = ChaCha20Rng::seed_from_u64(!scenario.seed ^ (me as u64) << 48);
            let made = stock::make(&mut network.join(me), (&self.committee, me, 0), demand, TIMING, &mut rng);
            Some(made.unwrap()).filter(|_| scenario.stocked.contains(me))
        })
    }

    pub fn run(&self, scenario: &Scenario) -> Run {
        let (nodes, t, mut rng) =
            (self.signers.len(), self.committee.threshold, ChaCha20Rng::seed_from_u64(scenario.seed));
        let openings = scenario.secrets.map(|secret| [F::from(secret), F::rand(&mut rng)]);
        let shares = openings.map(|words| words.map(|word| shamir::share(word, t, nodes, &mut rng)));
        let [old_state, first, second] = openings
            .map(|words| point_bytes::<Bn254>(&[Bases::<Bn254>::pedersen().commit(&words).into_affine()]).into());
        let record = |commitment| {
            Some(Record { client: Address::ZERO, bound: U256::ZERO, time: 1, commitment, envelopeHash: B256::ZERO })
        };
        let round = Round {
            job: B256::ZERO,
            number: 0,
            first: 0,
            slots: vec![record(first), record(second)],
            live: 2,
            terms: Vec::new(),
            old_state,
        };

        let network = Network::new(nodes, scenario.seed);
        let node = |(me, stock): (usize, _)| {
            let port = network.join(me);
            let own = |item: usize| {
                Some(vec![vec![shares[item][0][me], shares[item][1][me]]])
                    .filter(|_| item == 2 || !scenario.forgetful.contains(me))
            };
            let inputs: BTreeMap<_, _> =
                (0..2).filter_map(|number| Some((number, own(number as usize + 1)?))).collect();
            let task = Task {
                venue: VENUE,
                committee: &self.committee,
                program: &self.program,
                round: &round,
                me,
                signer: &self.signers[me],
                holdings: Holdings { state: own(0), inputs },
                evaluation: self.program.program.process.cost::<Bn254>().demand,
                keep: &|_, _| true,
            };
            let (mut rng, mut reports) =
                (ChaCha20Rng::seed_from_u64(scenario.seed ^ (me as u64 + 1) << 48), Vec::new());
            let run = |link: &mut dyn Link| {
                attempt::run(link, &task, stock, TIMING, &mut rng, &mut |report| reports.push(report)).ok()
            };
            match scenario.fault.filter(|_| scenario.faulty.contains(me)) {
                // A faulty node keeps any settlement to itself.
                Some((fault, phase)) => {
                    let victims = (0..nodes).rev().filter(|node| !scenario.faulty.contains(*node)).take(t).collect();
                    let product_bytes = 64 * self.program.process.index.demand().triples;
                    let mut mock = Mock {
                        link: port,
                        me,
                        fault,
                        phase,
                        victims,
                        old: &self.old,
                        product_bytes,
                        proving: B256::ZERO,
                        delivered: 0,
                    };
                    run(&mut mock);
                    (None, Vec::new(), mock.delivered)
                }
                None => {
                    let mut port = port;
                    let settlement = run(&mut port);
                    network.end();
                    (settlement, reports, 0)
                }
            }
        };
        let results = in_threads(self.stocks(scenario).into_iter().enumerate().collect(), node);
        Run {
            settlement: results.iter().find_map(|result| result.0.clone()),
            delivered: results.iter().map(|result| result.2).sum(),
            reports: results.into_iter().flat_map(|result| result.1).collect(),
            dealt: shares.concat().concat(),
            log: network.log(),
            round,
        }
    }
}
