//! Small rounds that stand in for a job's. Each multiplies two secrets, answers a challenge, and is signed.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashSet};
use std::time::Duration;

use alloy_primitives::{B256, Bytes, FixedBytes};
use ampc_mpc::{Demand, Error, Party, Path, Supply, shamir, wire};
use ampc_node::attempt::{Agenda, Due, Finished, Keyring, Missing, NodeSet, Offer, Report, Size, Topic, Work};
use ampc_snark::encoding::Hasher;
use ampc_snark::{Bn254, Curve, G1};
use ark_ff::UniformRand;
use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;
use serde::{Deserialize, Serialize};

use crate::{Network, Scenario};

type F = <Bn254 as Curve>::Scalar;

/// It has the steps and the proof of a batch of 64 bids, so that the waits after "ready" are that batch's.
pub(crate) const SIZE: Size = Size { demand: Demand { randoms: 2, bits: 1, triples: 1 }, steps: 77, powers: 1 << 16 };

/// Steps that a round takes on top of its own, each of which needs `2t + 1` members.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Workload {
    /// How many there are.
    pub steps: u32,
    /// The length of each message.
    pub bytes: usize,
}

impl Workload {
    /// No further steps.
    pub const LIGHT: Self = Self { steps: 0, bytes: 0 };
    /// More than a node reads ahead from one member.
    pub const BULKY: Self = Self { steps: 10, bytes: 4 << 20 };
    /// It outlasts preprocessing's deadline in a committee of four.
    pub const LONG: Self = Self { steps: 600, bytes: 1 };
}

/// A signature is a hash with its signer's number. The faulty nodes are not given the means to make another's.
pub(crate) struct CheapKeys(pub usize);

impl Keyring for CheapKeys {
    fn sign(&self, digest: B256) -> FixedBytes<65> {
        let mut signature = FixedBytes::ZERO;
        signature[..32].copy_from_slice(digest.as_slice());
        signature[32] = 1 + self.0 as u8;
        signature
    }

    fn verify(&self, node: usize, digest: B256, signature: &FixedBytes<65>) -> bool {
        Self(node).sign(digest) == *signature
    }
}

/// A round's two secrets, and each node's shares of them.
struct Factors {
    secrets: [F; 2],
    shares: [Vec<F>; 2],
}

/// What all nodes are to compute.
pub(crate) struct Script {
    rounds: Vec<Factors>,
    quorum: usize,
    threshold: usize,
    due_at: Duration,
    workload: Workload,
    /// The nodes that offer the strangers' rounds, and how many there are.
    hosts: NodeSet,
    strangers: u8,
}

impl Script {
    pub fn new(scenario: &Scenario) -> Self {
        let Scenario { seed, nodes, rounds, workload, strangers, .. } = *scenario;
        let threshold = scenario.threshold();
        let decliners: NodeSet =
            (0..nodes).rev().filter(|node| !scenario.faulty.contains(*node)).take(threshold).collect();
        let mut rng = ChaCha20Rng::seed_from_u64(!seed);
        let factors = |_| {
            let secrets = [F::rand(&mut rng), F::rand(&mut rng)];
            Factors { secrets, shares: secrets.map(|secret| shamir::share(secret, threshold, nodes, &mut rng)) }
        };
        Self {
            rounds: (0..rounds).map(factors).collect(),
            quorum: nodes - threshold,
            threshold,
            due_at: scenario.due_at(),
            workload,
            hosts: (0..nodes).collect::<NodeSet>() - decliners,
            strangers,
        }
    }

    /// Each round's right output.
    pub fn outputs(&self) -> Vec<Vec<u8>> {
        self.rounds.iter().map(|Factors { secrets: [x, y], .. }| wire::encode_scalars(&[*x * y])).collect()
    }
}

#[derive(Serialize, Deserialize)]
struct Signed {
    round: u32,
    output: Vec<u8>,
    signatures: BTreeMap<usize, FixedBytes<65>>,
}

fn digest(round: u32, output: &[u8]) -> B256 {
    Hasher::default().number(round.into()).bytes(output).finish()
}

/// What one node has been through. It outlasts a restart.
#[derive(Default, Clone)]
pub(crate) struct Log {
    pub results: Vec<Bytes>,
    pub outputs: Vec<Vec<u8>>,
    pub done_at: Vec<Duration>,
    /// Of refereed attempts, and of fast ones.
    pub reports: Vec<(Topic, Report)>,
    pub fast_reports: Vec<(Topic, Report)>,
    /// Its share of each mask that it has answered a challenge with.
    pub masks: HashSet<F>,
    pub reused: bool,
    pub restarts: usize,
}

pub(crate) struct Rounds<'a> {
    me: usize,
    script: &'a Script,
    network: &'a Network<'a>,
    /// Called once this node has every result.
    finish: &'a dyn Fn(),
    log: RefCell<Log>,
}

impl<'a> Rounds<'a> {
    pub fn new(me: usize, script: &'a Script, network: &'a Network<'a>, finish: &'a dyn Fn()) -> Self {
        Self { me, script, network, finish, log: RefCell::default() }
    }

    pub fn log(&self) -> Log {
        self.log.borrow().clone()
    }

    fn next(&self) -> u32 {
        self.log.borrow().results.len() as u32
    }

    fn has_begun(&self) -> bool {
        self.network.now() >= self.script.due_at
    }
}

impl Agenda<F> for Rounds<'_> {
    fn revision(&self) -> u64 {
        u64::from(self.next()) + u64::from(self.has_begun())
    }

    fn due(&self) -> Vec<Due> {
        let number = self.next();
        let due = |job: u8, number: u32| {
            let topic = Topic::Round { job: B256::with_last_byte(job), number };
            let offer = Offer { topic, state: digest(number, &[]), missing: Missing::default() };
            Due { offer, rank: u64::from(job == 0), promised: job == 0 }
        };
        let own = (self.has_begun() && (number as usize) < self.script.rounds.len()).then(|| due(0, number));
        let strangers = (1..=self.script.strangers).filter(|_| self.script.hosts.contains(self.me));
        strangers.map(|job| due(job, 0)).chain(own).collect()
    }

    fn stock(&self) -> Option<Demand> {
        (!self.has_begun() && self.script.strangers == 0).then_some(SIZE.demand)
    }

    fn work(&self, offer: &Offer) -> Option<Box<dyn Work<F> + '_>> {
        let Topic::Round { number, .. } = offer.topic else { return None };
        let is_due = self.due().iter().any(|due| due.offer.topic == offer.topic);
        is_due.then(|| Box::new(Round { rounds: self, number }) as _)
    }

    fn results_for(&self, offer: &Offer) -> Vec<Bytes> {
        let Topic::Round { number, .. } = offer.topic else { return Vec::new() };
        self.log.borrow().results.iter().skip(number as usize).cloned().collect()
    }

    fn ancestry(&self, _: &Offer) -> Vec<Bytes> {
        Vec::new()
    }

    fn adopt(&self, result: &[u8]) -> Option<bool> {
        let Signed { round, output, signatures } = postcard::from_bytes(result).ok()?;
        if round < self.next() {
            return Some(false);
        }
        let signed = signatures
            .iter()
            .filter(|(node, signature)| CheapKeys(0).verify(**node, digest(round, &output), signature));
        if round > self.next() || signed.count() < self.script.quorum {
            return None;
        }
        let mut log = self.log.borrow_mut();
        log.results.push(Bytes::copy_from_slice(result));
        log.outputs.push(output);
        log.done_at.push(self.network.now());
        if log.results.len() == self.script.rounds.len() {
            (self.finish)();
        }
        Some(true)
    }

    fn report(&self, topic: Topic, report: Report) {
        self.log.borrow_mut().reports.push((topic, report));
    }

    fn report_fast(&self, topic: Topic, report: Report) {
        self.log.borrow_mut().fast_reports.push((topic, report));
    }
}

struct Round<'a> {
    rounds: &'a Rounds<'a>,
    number: u32,
}

impl Work<F> for Round<'_> {
    fn digest(&self) -> B256 {
        digest(self.number, &[])
    }

    fn missing(&self) -> Missing {
        Missing::default()
    }

    fn size(&self, _: Missing) -> Size {
        SIZE
    }

    fn fast_demand(&self, _: Missing, _: Path) -> Option<Demand> {
        Some(SIZE.demand)
    }

    fn run(&self, party: Party<'_>, _: Missing, supply: Supply<F>, seed: [u8; 32]) -> Result<Finished, Error> {
        let Rounds { me, script, log, .. } = self.rounds;
        let mut backend = supply.backend::<G1<Bn254>>(party, seed)?;
        let party = &mut backend.shares().party;
        for _ in 0..script.workload.steps {
            party.broadcast(&vec![0; script.workload.bytes]);
            (0..=2 * script.threshold).try_for_each(|_| party.receive().map(drop))?;
        }
        let [x, y] = script.rounds[self.number as usize].shares.each_ref().map(|shares| shares[*me]);
        let (coin, mask) = (backend.random(1)?, backend.random(1)?[0]);
        let fresh = log.borrow_mut().masks.insert(mask);
        log.borrow_mut().reused |= !fresh;

        let product = backend.multiply(&[x], &[y])?;
        let challenge = backend.open(&coin)?[0];
        let output = wire::encode_scalars(&backend.open(&[product[0], mask + challenge * x])?[..1]);

        let (keys, digest) = (CheapKeys(*me), digest(self.number, &output));
        backend.shares().party.broadcast(keys.sign(digest).as_slice());
        let mut signatures = BTreeMap::new();
        while signatures.len() < script.quorum {
            let (from, bytes) = backend.shares().party.receive()?;
            let signature =
                FixedBytes::try_from(&bytes[..]).ok().filter(|signature| keys.verify(from, digest, signature));
            signatures.extend(signature.map(|signature| (from, signature)));
        }
        let result =
            postcard::to_allocvec(&Signed { round: self.number, output, signatures }).expect("it is plain data");
        Ok(Finished { result: result.into(), liars: backend.shares().liars.iter().copied().collect() })
    }
}
