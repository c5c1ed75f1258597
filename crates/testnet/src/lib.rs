//! A committee on threads in one process, with a dealer for its inputs. It is for tests and
//! benchmarks only: nothing that ships depends on it.
//!
//! ```
//! use ampc_mpc::{Backend, Demand, Member};
//! use ampc_testnet::Net;
//! use ark_bn254::{Fr, G1Projective};
//!
//! let net = Net::honest(4, 1);
//! let shares = net.deal(&[Fr::from(6), Fr::from(7)]);
//! let results = net.run_fast::<G1Projective, _>(Demand::default(), |node| {
//!     let own = &shares[node.shares().party.me];
//!     let product = node.multiply(&own[..1], &own[1..])?;
//!     node.open(&product)
//! });
//! assert_eq!(results[0], Ok(vec![Fr::from(42)]));
//! ```

#![warn(missing_docs)]

mod rank;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};

use ampc_mpc::{Channel, Demand, Error, Fast, Material, Need, Party, Path, Shares, preprocess, shamir};
use ark_ec::CurveGroup;
use ark_ff::{Field, PrimeField};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha20Rng;

pub use rank::{leaked_dimensions, rank};

/// Changes a message on its way, given its sender, its receiver and its step.
pub type Tamper<'a> = &'a (dyn Fn(usize, usize, u32, &mut Vec<u8>) + Sync);

/// A sender, and its step and payload. `None` says that the sender has finished.
type Letter = (usize, Option<(u32, Vec<u8>)>);

/// A committee and its links.
pub struct Net<'a> {
    /// `n`.
    pub nodes: usize,
    /// Every node's randomness follows from it.
    pub seed: u64,
    /// Sees every message, and may change it.
    pub tamper: Tamper<'a>,
    /// The bytes that node 0 has sent to others.
    pub bytes: AtomicUsize,
    /// The steps in which node 0 has sent something.
    pub rounds: AtomicUsize,
}

struct Wires<'a> {
    me: usize,
    net: &'a Net<'a>,
    peers: Vec<Sender<Letter>>,
    inbox: Receiver<Letter>,
    early: Vec<(usize, u32, Vec<u8>)>,
    finished: Vec<usize>,
    heard: (u32, Vec<usize>),
}

impl Channel for Wires<'_> {
    fn send(&mut self, to: usize, step: u32, payload: &[u8]) {
        let mut payload = payload.to_vec();
        (self.net.tamper)(self.me, to, step, &mut payload);
        match (self.me, to) {
            (0, 0) => self.net.rounds.fetch_add(1, Ordering::Relaxed),
            (0, _) => self.net.bytes.fetch_add(payload.len(), Ordering::Relaxed),
            _ => 0,
        };
        // A peer that has finished needs nothing more.
        self.peers[to].send((self.me, Some((step, payload)))).ok();
    }

    fn receive(&mut self, step: u32, _: Need) -> Result<(usize, Vec<u8>), Error> {
        loop {
            if let Some(message) = self.take(step) {
                return Ok(message);
            }
            if (0..self.net.nodes).all(|node| self.heard.1.contains(&node) || self.finished.contains(&node)) {
                return Err(Error::Stalled);
            }
            self.file(self.inbox.recv().expect("a node holds a sender to itself"));
        }
    }

    fn poll(&mut self, step: u32) -> Result<Option<(usize, Vec<u8>)>, Error> {
        while let Ok(letter) = self.inbox.try_recv() {
            self.file(letter);
        }
        Ok(self.take(step))
    }
}

impl Wires<'_> {
    fn file(&mut self, letter: Letter) {
        match letter {
            (from, Some((step, payload))) => self.early.push((from, step, payload)),
            (from, None) => self.finished.push(from),
        }
    }

    fn take(&mut self, step: u32) -> Option<(usize, Vec<u8>)> {
        if self.heard.0 != step {
            self.heard = (step, Vec::new());
            self.early.retain(|letter| letter.1 >= step);
        }
        let (from, _, payload) = self.early.remove(self.early.iter().position(|letter| letter.1 == step)?);
        self.heard.1.push(from);
        Some((from, payload))
    }
}

impl Drop for Wires<'_> {
    fn drop(&mut self) {
        for peer in &self.peers {
            peer.send((self.me, None)).ok();
        }
    }
}

impl Net<'_> {
    /// A committee whose messages arrive as they were sent.
    pub fn honest(nodes: usize, seed: u64) -> Self {
        Self { nodes, seed, tamper: &|_, _, _, _| {}, bytes: 0.into(), rounds: 0.into() }
    }

    /// `t`.
    pub fn threshold(&self) -> usize {
        (self.nodes - 1) / 3
    }

    /// Each node's shares of `values`.
    pub fn deal<F: Field>(&self, values: &[F]) -> Vec<Vec<F>> {
        let mut rng = ChaCha20Rng::seed_from_u64(!self.seed ^ values.len() as u64);
        let mut dealt = vec![Vec::with_capacity(values.len()); self.nodes];
        for value in values {
            let shares = shamir::share(*value, self.threshold(), self.nodes, &mut rng);
            dealt.iter_mut().zip(shares).for_each(|(own, share)| own.push(share));
        }
        dealt
    }

    /// Each node's shares of other values, which `choice` picks. The first `t` nodes keep the shares that they have.
    pub fn deal_others<F: Field>(&self, values: &[F], choice: u64) -> Vec<Vec<F>> {
        let mut rng = ChaCha20Rng::seed_from_u64(choice);
        let changes: Vec<F> = values.iter().map(|_| F::rand(&mut rng)).collect();
        let mut dealt = self.deal(values);
        for (node, shares) in dealt.iter_mut().enumerate() {
            let gap = |keeper: usize| shamir::point::<F>(node) - shamir::point::<F>(keeper);
            let weight: F = (0..self.threshold()).map(gap).product();
            shares.iter_mut().zip(&changes).for_each(|(share, change)| *share += weight * change);
        }
        dealt
    }

    /// A [`Tamper`] that lets `choice` pick the one key of the fast path which the first `t` nodes lack.
    pub fn choose_hidden_key(threshold: usize, choice: u64) -> impl Fn(usize, usize, u32, &mut Vec<u8>) + Sync {
        move |from, to, step, bytes| {
            // Its first holder draws no other key.
            if (from, step) == (threshold, 1) && to >= threshold {
                bytes[..8].copy_from_slice(&choice.to_le_bytes());
            }
        }
    }

    /// Node 0's material for `demand`.
    pub fn material<F: PrimeField>(&self, demand: Demand) -> Material<F> {
        self.connect(|mut party, rng| preprocess(&mut party, demand, &[0; 32], rng))
            .remove(0)
            .expect("all nodes are honest")
    }

    /// Has each node preprocess for `demand`, then do `work`. Gives each node's result.
    pub fn run<G: CurveGroup, T: Send>(
        &self,
        demand: Demand,
        work: impl Fn(&mut Shares<'_, G>) -> Result<T, Error> + Sync,
    ) -> Vec<Result<T, Error>> {
        self.connect(|mut party, rng| {
            let material = preprocess(&mut party, demand, &[0; 32], rng)?;
            work(&mut Shares::new(party, material, rng.r#gen()))
        })
    }

    /// The same on the fast path. The `demand` is that of the committee's [`Path::fastest`].
    pub fn run_fast<G: CurveGroup, T: Send>(
        &self,
        demand: Demand,
        work: impl Fn(&mut Fast<'_, G>) -> Result<T, Error> + Sync,
    ) -> Vec<Result<T, Error>> {
        self.connect(|mut party, rng| {
            if Path::fastest(self.nodes, self.threshold()) == Path::Keyed {
                return work(&mut Fast::keyed(party, demand, rng.r#gen())?);
            }
            let material = preprocess(&mut party, demand, &[0; 32], rng)?;
            work(&mut Fast::dealt(party, material, rng.r#gen()))
        })
    }

    fn connect<T: Send>(&self, work: impl Fn(Party<'_>, &mut ChaCha20Rng) -> T + Sync) -> Vec<T> {
        let (peers, inboxes): (Vec<_>, Vec<_>) = (0..self.nodes).map(|_| channel()).unzip();
        let node = |me: usize, inbox| {
            let (early, finished, heard) = Default::default();
            let mut wires = Wires { me, net: self, peers: peers.clone(), inbox, early, finished, heard };
            let party = Party::new(me, (0..self.nodes).collect(), self.threshold(), &mut wires);
            let mut rng = ChaCha20Rng::seed_from_u64(self.seed.wrapping_mul(64).wrapping_add(me as u64));
            work(party, &mut rng)
        };
        std::thread::scope(|scope| {
            let node = &node;
            let threads: Vec<_> =
                inboxes.into_iter().enumerate().map(|(me, inbox)| scope.spawn(move || node(me, inbox))).collect();
            threads.into_iter().map(|thread| thread.join().expect("no node panics")).collect()
        })
    }
}
