//! A new node's side of a handover. It gathers its shares of each sharing that the old committee has
//! signed, and learns from the board which one counts.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use alloy_primitives::{Address, B256};
use ampc_board::Committee;
use ampc_mpc::handover::{Piece, inherit};
use ampc_mpc::wire;
use ampc_snark::encoding::point_bytes;
use ampc_snark::{Bases, Curve, G1, Point};

use super::Post;
use super::note::{Note, Parcel};
use crate::attempt::{Certificate, name_of_sharing};
use crate::service::Node;
use crate::service::holdings::{self, STATE_WORDS, or_log, split};

/// Once the board has named a sharing, it is asked this much less often. A reorg could still change it.
const SLOWER: u32 = 16;

/// What is known of the handover to one job.
struct Claim<C: Curve> {
    predecessor: B256,
    old_committee: B256,
    committee: B256,
    /// The number of commitments in the state.
    size: usize,
    /// The sharing that the board has accepted.
    accepted: Option<B256>,
    /// Each old node's latest, by its number.
    certificates: BTreeMap<usize, Certificate>,
    /// By sharing.
    pieces: BTreeMap<B256, Pieces<C>>,
    /// The sharings that this node has its shares of.
    held: BTreeSet<B256>,
    asked_peers: Option<Instant>,
    asked_board: Option<Instant>,
}

/// One sharing's pieces, by the old node that gave them.
type Pieces<C> = BTreeMap<usize, Vec<Piece<G1<C>>>>;

/// By the job that takes the state over.
pub(super) struct Heir<C: Curve>(BTreeMap<B256, Claim<C>>);

impl<C: Curve> Default for Heir<C> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<C: Curve> Heir<C> {
    /// The certificates of the sharings that this node holds for `job`.
    pub fn held(&self, job: B256) -> impl Iterator<Item = &Certificate> {
        let claim = self.0.get(&job).into_iter();
        claim.flat_map(|claim| {
            claim.certificates.values().filter(|certificate| claim.held.contains(&certificate.sharing))
        })
    }

    pub fn tick(&mut self, node: &Node<C>, post: &mut Post) {
        let cases = node.docket.cases();
        self.0.retain(|job, _| cases.get(job).is_some_and(|case| case.is_running() && case.has_inherited_state()));
        for (job, case) in cases.iter().filter(|(_, case)| case.is_running() && case.has_inherited_state()) {
            let Some(crossing) = case.origin.crossing.filter(|crossing| crossing.job == *job) else { continue };
            self.0.entry(*job).or_insert_with(|| Claim {
                predecessor: case.job.terms.predecessor,
                old_committee: crossing.old_committee,
                committee: case.job.terms.committee,
                size: case.job.schema.stateSize.into(),
                accepted: None,
                certificates: BTreeMap::new(),
                pieces: BTreeMap::new(),
                held: BTreeSet::new(),
                asked_peers: None,
                asked_board: None,
            });
        }
        drop(cases);
        for (job, claim) in &mut self.0 {
            claim.ask_board(node, *job);
            claim.ask_peers(node, post, *job);
        }
    }

    pub fn hear_certificate(&mut self, node: &Node<C>, post: &mut Post, from: Address, certificate: Certificate) {
        let job = certificate.successor;
        let Some(claim) = self.0.get_mut(&job) else { return };
        let Some((old, giver)) = claim.giver(node, from) else { return };
        if claim.certificates.get(&giver) == Some(&certificate) || !certificate.holds(old) {
            return;
        }
        let new = !claim.sharings().contains(&certificate.sharing);
        claim.certificates.insert(giver, certificate);
        let wanted = claim.sharings();
        claim.pieces.retain(|sharing, _| wanted.contains(sharing));
        if new {
            claim.asked_peers = None;
            claim.ask_peers(node, post, job);
        }
    }

    pub fn hear_parcel(&mut self, node: &Node<C>, from: Address, parcel: &Parcel) {
        let job = parcel.successor;
        let Some(claim) = self.0.get_mut(&job) else { return };
        let Some(sharing) = claim.take_parcel(node, from, parcel) else { return };
        tracing::info!(%job, %sharing, "took shares of the state over");
        claim.held.insert(sharing);
        claim.pieces.remove(&sharing);
        node.update(job, |_| {});
    }
}

impl<C: Curve> Claim<C> {
    /// The old committee, and the number in it of the node with this account.
    fn giver<'n>(&self, node: &'n Node<C>, account: Address) -> Option<(&'n Committee<C>, usize)> {
        let old = node.partner(&node.config.policy.take_from, self.old_committee)?;
        Some((old, old.number_of(account)?))
    }

    /// The sharings that may count.
    fn sharings(&self) -> BTreeSet<B256> {
        let certified = || self.certificates.values().map(|certificate| certificate.sharing).collect();
        self.accepted.map_or_else(certified, |accepted| [accepted].into())
    }

    fn ask_board(&mut self, node: &Node<C>, job: B256) {
        let pause = node.heartbeat() * if self.accepted.is_some() { SLOWER } else { 1 };
        if self.asked_board.is_some_and(|asked| asked.elapsed() < pause) {
            return;
        }
        self.asked_board = Some(Instant::now());
        match node.board.service(job) {
            Ok(service) => {
                self.accepted = service.map(|service| service.sharing).filter(|sharing| !sharing.is_zero());
                node.update(job, |case| case.sharing = self.accepted.unwrap_or_default());
            }
            Err(error) => tracing::warn!(%job, %error, "cannot read a job's acceptance"),
        }
    }

    fn ask_peers(&mut self, node: &Node<C>, post: &mut Post, job: B256) {
        let Some(old) = node.partner(&node.config.policy.take_from, self.old_committee) else { return };
        if self.asked_peers.is_some_and(|asked| asked.elapsed() < node.heartbeat()) {
            return;
        }
        self.asked_peers = Some(Instant::now());
        if self.accepted.is_none() {
            post.send_to_all(old, &Note::Want { job: self.predecessor, sharing: None });
        }
        for sharing in self.sharings() {
            let key = node.docket.look(job, |case| case.handed_key(sharing));
            if key.and_then(|key| or_log(node.store.state(key))?).is_some() {
                self.held.insert(sharing);
            } else {
                post.send_to_all(old, &Note::Want { job: self.predecessor, sharing: Some(sharing) });
            }
        }
    }

    /// Gives the parcel's sharing if this node now has its shares of it, on disk.
    fn take_parcel(&mut self, node: &Node<C>, from: Address, parcel: &Parcel) -> Option<B256> {
        let (old, giver) = self.giver(node, from)?;
        let sharing = name_of_sharing(&parcel.coefficients);
        if self.held.contains(&sharing) || !self.sharings().contains(&sharing) {
            return None;
        }
        let given = self.pieces.entry(sharing).or_default();
        if given.contains_key(&giver) {
            return None;
        }
        let words = split(&wire::decode_scalars(&parcel.words, self.size * STATE_WORDS)?, STATE_WORDS);
        let points = wire::decode_points::<G1<C>>(&parcel.sharings, self.size * (old.threshold + 1))?;
        let sharings = split(&projective::<C>(&points), old.threshold + 1);
        given.insert(giver, words.into_iter().zip(sharings).map(|(words, sharing)| Piece { words, sharing }).collect());
        if given.len() <= old.threshold {
            return None;
        }

        let membership = &node.memberships[&self.committee];
        let degree = membership.committee.threshold;
        let coefficients =
            split(&wire::decode_points::<G1<C>>(&parcel.coefficients, self.size * (degree + 1))?, degree + 1);
        let bases = Bases::<C>::pedersen().points;
        let mut shares = Vec::new();
        for (place, polynomial) in coefficients.iter().enumerate() {
            let pieces: Vec<_> = given.iter().map(|(giver, pieces)| (*giver, &pieces[place])).collect();
            shares.push(inherit(&bases, &projective::<C>(polynomial), membership.me, &pieces, old.threshold)?);
        }
        let (key, state) =
            node.docket.look(parcel.successor, |case| (case.handed_key(sharing), case.origin.state.clone()))?;
        let secrets: Vec<Point<C>> = coefficients.iter().map(|polynomial| polynomial[0]).collect();
        if point_bytes::<C>(&secrets) != state[..] {
            tracing::error!(job = %parcel.successor, "the old committee has signed a sharing of another state: more than t of it are faulty");
            return None;
        }
        let higher: Vec<_> = coefficients.iter().map(|polynomial| polynomial[1..].to_vec()).collect();
        or_log(node.store.keep_state(key, parcel.successor, 0, &holdings::encode::<C>(&shares, &higher)))?;
        Some(sharing)
    }
}

fn projective<C: Curve>(points: &[Point<C>]) -> Vec<G1<C>> {
    points.iter().map(|point| (*point).into()).collect()
}
