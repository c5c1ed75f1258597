//! One round of a small program, run by a committee on the seeded network.

use std::collections::BTreeMap;
use std::sync::Mutex;

use alloy_primitives::{Address, B256, U256};
use alloy_signer_local::PrivateKeySigner;
use ampc_board::abi::{IBoard, Record, Settlement, Venue};
use ampc_board::{Committee, Indexed, Round, sign_entry};
use ampc_faults::{Cabal, Network, Plan, Port, Puppet, Sabotage, TIMING, Weather, Witness};
use ampc_mpc::shamir;
use ampc_node::attempt::stock::{self, Stock};
use ampc_node::attempt::{self, AccountKeys, Holdings, Link, NodeSet, Report, Size, Task};
use ampc_snark::encoding::point_bytes;
use ampc_snark::setup::SetupSource;
use ampc_snark::{Bases, Bn254, Curve};
use ark_ec::CurveGroup;
use ark_ff::UniformRand;
use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;

pub type F = <Bn254 as Curve>::Scalar;

pub const VENUE: Venue = Venue { chain_id: 31337, board: Address::repeat_byte(1) };
const SOURCE: &str = r#"
    input("bid", 12); state("best", 12);
    fn process(batch, state, terms) {
        for slot in batch { state.best = max(state.best, slot.bid); }
        reveal("best", state.best);
        state
    }
    fn finalize(state, terms) {}"#;

#[derive(Debug, Clone)]
pub struct Scenario {
    pub seed: u64,
    pub plan: Plan,
    pub sabotage: Sabotage,
    pub weather: Weather,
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
    /// Each frame that an honest node sent, with that node.
    pub log: Vec<(usize, Vec<u8>)>,
    pub delivered: usize,
    pub sabotaged: usize,
    /// Every share that the dealer handed out.
    pub dealt: Vec<F>,
}

pub struct World {
    pub committee: Committee<Bn254>,
    pub program: Indexed<Bn254>,
    signers: Vec<PrivateKeySigner>,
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
        Self { committee: Committee::new(&VENUE, &registered).unwrap(), program: program.unwrap(), signers }
    }

    /// The stock is just the proof's material, so that a round still has all its steps.
    fn stocks(&self, scenario: &Scenario) -> Vec<Option<Stock<Bn254>>> {
        let (nodes, demand) = (self.signers.len(), self.program.process.index.demand());
        if scenario.stocked.size() == 0 {
            return (0..nodes).map(|_| None).collect();
        }
        let network = Network::new(nodes, NodeSet::default(), Weather::CALM, !scenario.seed, &|_, _, _| {});
        network.run(|me, mut port| {
            let mut rng = ChaCha20Rng::seed_from_u64(!scenario.seed ^ (me as u64) << 48);
            let made = stock::make(&mut port, (&self.committee, me, 0), demand, TIMING, &mut rng);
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

        let (log, witness) = (Mutex::new(Vec::new()), Mutex::new(Witness::default()));
        let tap = |from: usize, to: usize, frame: &[u8]| {
            if !scenario.faulty.contains(from) {
                witness.lock().unwrap().observe(from, to, frame);
                log.lock().unwrap().push((from, frame.to_vec()));
            }
        };
        let size = Size { demand: self.program.process.index.demand(), ..Size::default() };
        let mut cabal = Cabal::new(scenario.plan, scenario.seed, nodes, scenario.faulty, size);
        cabal.digest = Some(round.digest(self.program.id));
        cabal.sabotage = scenario.sabotage.clone();
        let stocks = Mutex::new(self.stocks(scenario));
        let network = Network::new(nodes, scenario.faulty, scenario.weather, scenario.seed, &tap);
        let node = |me: usize, mut port: Port<'_>| {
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
            let mut run = |link: &mut dyn Link| {
                let stock = stocks.lock().unwrap()[me].take();
                attempt::run(link, &task, stock, TIMING, &mut rng, &mut |report| reports.push(report)).ok()
            };
            if scenario.faulty.contains(me) {
                // A faulty node keeps any settlement to itself.
                let keys = AccountKeys { committee: &self.committee, signer: task.signer };
                run(&mut Puppet::new(port, &cabal, &keys));
                return (None, Vec::new());
            }
            let mut settlement = None;
            while settlement.is_none() && !network.is_over() {
                settlement = run(&mut port);
            }
            network.end();
            (settlement, reports)
        };
        let (settlements, reports): (Vec<_>, Vec<_>) = network.run(node).into_iter().unzip();
        assert_eq!(witness.lock().unwrap().breach(), None, "{scenario:?}");
        let log = std::mem::take(&mut *log.lock().unwrap());
        Run {
            settlement: settlements.into_iter().flatten().next(),
            delivered: cabal.delivered(),
            sabotaged: cabal.sabotaged(),
            reports: reports.concat(),
            dealt: shares.concat().concat(),
            log,
            round: round.clone(),
        }
    }
}
