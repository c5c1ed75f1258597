//! What a committee signs outside attempts: that it accepts a job, or approves a handover. Each node
//! that agrees signs, and they take turns at posting `n − t` signatures.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use alloy_primitives::{Address, B256, FixedBytes};
use ampc_board::abi::{Acceptance, IBoard2, Phase, Quorum};
use ampc_board::pay::{acceptance_digest, handover_digest};
use ampc_board::{Call, Error};
use ampc_snark::Curve;

use super::heir::Heir;
use super::note::{MAX_LISTED, Word};
use crate::attempt::{AccountKeys, Certificate, Keyring};
use crate::lock;
use crate::service::docket::{Case, Promise};
use crate::service::{Membership, Node};

#[derive(Clone)]
enum Matter {
    /// After a handover, with the old committee's word on the sharing that this node holds.
    Accept {
        promise: Promise,
        handed: Option<Certificate>,
    },
    Approve {
        heir: B256,
    },
}

impl Matter {
    fn digest(&self, job: B256) -> B256 {
        match self {
            Self::Accept { promise, handed } => acceptance_digest(
                job,
                promise.rate,
                promise.pot,
                handed.as_ref().map_or(B256::ZERO, |handed| handed.sharing),
            ),
            Self::Approve { heir } => handover_digest(job, *heir),
        }
    }
}

struct Motion {
    job: B256,
    committee: B256,
    matter: Matter,
    own: FixedBytes<65>,
    signatures: BTreeMap<usize, FixedBytes<65>>,
    /// The nodes whose signatures have been checked, good or not.
    heard: BTreeSet<usize>,
    /// When `n − t` had signed.
    carried: Option<Instant>,
    /// When this node last had its turn.
    tried: Option<Instant>,
}

#[derive(Default)]
pub(super) struct Motions {
    /// By the digest that is signed.
    open: BTreeMap<B256, Motion>,
    /// The approvals that the board has, by digest.
    approved: BTreeSet<B256>,
}

impl Motions {
    pub fn own_signatures(&self) -> BTreeMap<B256, FixedBytes<65>> {
        self.open.iter().take(MAX_LISTED).map(|(digest, motion)| (*digest, motion.own)).collect()
    }

    pub fn tick<C: Curve>(&mut self, node: &Node<C>, heir: &Heir<C>, words: &BTreeMap<Address, Word>) {
        self.table(node, heir);
        for (digest, motion) in &mut self.open {
            let membership = &node.memberships[&motion.committee];
            motion.count(*digest, membership, words);
            if !motion.is_own_turn(node, membership) || node.errands.has(*digest) {
                continue;
            }
            motion.tried = Some(Instant::now());
            match motion.is_on_board(node) {
                Ok(true) => self.approved.extend(matches!(motion.matter, Matter::Approve { .. }).then_some(*digest)),
                Ok(false) => node.errands.add(*digest, motion.call(node)),
                Err(error) => return tracing::warn!(job = %motion.job, %error, "cannot read a job's acceptance"),
            }
        }
    }

    /// Signs what the docket calls for, and drops the rest.
    fn table<C: Curve>(&mut self, node: &Node<C>, heir: &Heir<C>) {
        let head_time = lock(&node.vitals).head_time;
        let mut wanted = BTreeMap::new();
        for case in node.docket.cases().values() {
            for matter in matters(node, heir, case, head_time) {
                wanted.insert(matter.digest(case.job.id), (case.job.id, case.job.terms.committee, matter));
            }
        }
        self.approved.retain(|digest| wanted.contains_key(digest));
        wanted.retain(|digest, _| !self.approved.contains(digest));
        self.open.retain(|digest, _| wanted.contains_key(digest));
        for (digest, (job, committee, matter)) in wanted {
            self.open.entry(digest).or_insert_with(|| {
                let membership = &node.memberships[&committee];
                let own = AccountKeys { committee: &membership.committee, signer: &node.sender.signer }.sign(digest);
                let signatures = BTreeMap::from([(membership.me, own)]);
                Motion { job, committee, matter, own, signatures, heard: BTreeSet::new(), carried: None, tried: None }
            });
        }
    }
}

/// What this node would sign about one job.
fn matters<C: Curve>(node: &Node<C>, heir: &Heir<C>, case: &Case, head_time: u64) -> Vec<Matter> {
    let terms = &case.job.terms;
    if !case.is_running() {
        let heirs =
            node.config.policy.hand_to.iter().filter(|heir| **heir != terms.committee && case.head.successor.is_zero());
        return heirs.map(|heir| Matter::Approve { heir: *heir }).collect();
    }
    let Some(promise) = case.promise.filter(|_| case.head.phase == Phase::Running) else { return Vec::new() };
    if case.origin.crossing.is_some_and(|crossing| crossing.job == case.job.id) {
        return heir.held(case.job.id).map(|handed| Matter::Accept { promise, handed: Some(handed.clone()) }).collect();
    }
    // An acceptance is for clients, and a closed job gets no more of them.
    Vec::from_iter((!case.head.closed(terms, head_time)).then_some(Matter::Accept { promise, handed: None }))
}

impl Motion {
    fn count<C: Curve>(
        &mut self,
        digest: B256,
        Membership { committee, .. }: &Membership<C>,
        words: &BTreeMap<Address, Word>,
    ) {
        for (number, entry) in committee.entries.iter().enumerate() {
            let Some(signature) = words.get(&entry.account).and_then(|word| word.signatures.get(&digest)) else {
                continue;
            };
            if self.heard.insert(number) && committee.signed_by(number, digest, signature.as_slice()) {
                self.signatures.insert(number, *signature);
            }
        }
        if self.signatures.len() >= committee.quorum() {
            self.carried.get_or_insert_with(Instant::now);
        }
    }

    fn is_own_turn<C: Curve>(&self, node: &Node<C>, membership: &Membership<C>) -> bool {
        let Some(carried) = self.carried else { return false };
        if let Some(tried) = self.tried {
            return tried.elapsed() >= node.turn();
        }
        // Tools vouch only for the members that signed, so the last ones get a moment.
        let all = self.signatures.len() == membership.committee.entries.len();
        let moment = if all { Default::default() } else { node.heartbeat() };
        carried.elapsed() >= moment + (node.heartbeat() + node.turn()) * node.place_in_turn(membership, self.job, 0)
    }

    fn is_on_board<C: Curve>(&self, node: &Node<C>) -> Result<bool, Error> {
        let job = self.job;
        if let Matter::Approve { heir } = self.matter {
            return node.board.view(IBoard2::handoverApprovedCall { job, committee: heir }, None);
        }
        let accepted = node.board.service(job)?.is_some_and(|service| service.is_accepted());
        if accepted {
            tracing::info!(%job, "the committee has accepted the job");
            node.update(job, Case::note_acceptance);
        }
        Ok(accepted)
    }

    fn call<C: Curve>(&self, node: &Node<C>) -> Call {
        let (board, job, quorum) = (node.board.venue.board, self.job, Quorum::of(&self.signatures));
        match self.matter.clone() {
            Matter::Approve { heir } => {
                Call::new(board, &IBoard2::approveHandoverCall { job, committee: heir, quorum })
            }
            Matter::Accept { promise, handed } => {
                let nobody = Quorum { signers: 0, signatures: Default::default() };
                let (sharing, old) = handed.map_or((B256::ZERO, nobody), |handed| (handed.sharing, handed.quorum));
                let acceptance = Acceptance { job, pot: promise.pot.saturating_to(), sharing, quorum, oldQuorum: old };
                Call::new(board, &IBoard2::acceptCall { acceptance })
            }
        }
    }
}
