//! Puts one committee's part of the docket before a [`Session`].

use std::cell::Cell;
use std::sync::Arc;
use std::time::Instant;

use alloy_primitives::{B256, Bytes, keccak256};
use ampc_board::Round;
use ampc_board::pay::sharing_digest;
use ampc_mpc::{Demand, Error, Party, Path, Supply};
use ampc_snark::Curve;
use ampc_snark::encoding::{Hasher, read_points};
use rand::rngs::OsRng;

use super::docket::{Case, Tip};
use super::holdings::{self, or_log};
use super::programs::Loaded;
use super::{Membership, Node};
use crate::attempt::{
    AccountKeys, Agenda, Certificate, Due, Finished, HandoverWork, Holdings, Missing, Offer, Outcome, Proved, Report,
    RoundWork, Seat, Session, Sharings, Size, Topic, Work,
};
use crate::config::NO_FAST_PATH;

/// The most bytes of results in one message.
const MAX_RESULTS: usize = 8 << 20;

pub(super) fn run<C: Curve>(node: &Node<C>, membership: &Membership<C>) {
    let committee = &membership.committee;
    let keys = AccountKeys { committee, signer: &node.sender.signer };
    let timing = node.config.timing();
    let seat =
        Seat { me: membership.me, nodes: committee.entries.len(), threshold: committee.threshold, keys: &keys, timing };
    let keyed = Path::fastest(seat.nodes, seat.threshold) == Path::Keyed;
    let engine = Engine { node, membership, started: Cell::new(Instant::now()), keyed, last_was_fast: Cell::new(true) };
    let mut link = membership.channel.link(&node.stop);
    let mut session = Session::new(&mut link, seat, &engine, &mut OsRng);
    while session.advance().is_ok() {}
}

struct Engine<'a, C: Curve> {
    node: &'a Node<C>,
    membership: &'a Membership<C>,
    /// When the latest work was taken up.
    started: Cell<Instant>,
    /// Whether the committee's fast path takes its randomness from keys.
    keyed: bool,
    /// Whether the last round that this node worked on took the fast path.
    last_was_fast: Cell<bool>,
}

impl<'a, C: Curve> Engine<'a, C> {
    fn is_own(&self, case: &Case) -> bool {
        case.job.terms.committee == self.membership.committee.id
    }

    /// Looks at the job that `offer` is about, and the tip that it would start from.
    fn look<T>(&self, offer: &Offer, look: impl FnOnce(&Case, Tip) -> Option<T>) -> Option<T> {
        let Topic::Round { job, number } = offer.topic else { return None };
        let tip = Tip { rounds: number, state: offer.state };
        self.node.docket.look(job, |case| self.is_own(case).then(|| look(case, tip)))??
    }

    fn round_work(&self, offer: &Offer) -> Option<Prepared<'a, C>> {
        let (round, program, state_key) = self.look(offer, |case, tip| {
            // Work on a branch that the chain has passed over would look like progress, and be none.
            case.branches.path(case.mined_tip(), tip)?;
            Some((case.round_at(tip)?, case.job.status.program, case.state_key(tip.state)?))
        })?;
        let program =
            self.node.program(program).inspect_err(|error| tracing::error!(%error, "cannot load a program")).ok()?;
        let threshold = self.membership.committee.threshold;
        let (holdings, sharings) = or_log(self.node.held_for(&round, &program.indexed, state_key, threshold))?;
        Some(Prepared { node: self.node, membership: self.membership, program, round, state_key, holdings, sharings })
    }

    fn handover_work(&self, offer: &Offer) -> Option<HandoverWork<'a, C>> {
        let (node, committee) = (self.node, &self.membership.committee);
        let (job, state, state_key, bequest) = self.look(offer, |case, tip| {
            let bequest = case.bequest.clone().filter(|_| tip == case.final_tip())?;
            Some((case.job.id, case.job.state.clone(), case.state_key(tip.state)?, bequest))
        })?;
        let heir = node.partner(&node.config.policy.hand_to, bequest.committee)?;
        let held = or_log(node.held_state(&state, state_key, committee.threshold))?;
        let (shares, sharings) = held.map(|held| (held.shares, held.sharings)).unzip();
        Some(HandoverWork {
            committee,
            signer: &node.sender.signer,
            job,
            successor: bequest.successor,
            degree: heir.threshold,
            state_key,
            commitments: read_points::<C>(&state, state.len() / C::POINT).ok()?,
            shares,
            sharings: sharings.unwrap_or_default(),
            keep: Box::new(move |sharing, dealt| {
                let digest = sharing_digest(bequest.successor, sharing);
                or_log(node.store.keep_dealt(job, digest, &holdings::encode_dealt::<C>(dealt))).is_some()
            }),
        })
    }

    /// Logs and counts how an attempt ended.
    fn record(&self, topic: Topic, Report { view, members, stocked, outcome }: Report, fast: bool) {
        let (metrics, members) = (&self.node.metrics, tracing::field::debug(members.nodes().collect::<Vec<_>>()));
        let _spans = match topic {
            Topic::Round { job, number } => {
                let job = tracing::info_span!("job", id = %job).entered();
                Some((tracing::info_span!("round", number).entered(), job))
            }
            Topic::Stock(_) => None,
        };
        match (outcome, topic) {
            (Ok(_), Topic::Stock(_)) => tracing::info!(view, members, "material is in stock"),
            (Ok(liars), Topic::Round { .. }) => {
                metrics.rounds.inc();
                metrics.fast_rounds.inc_by(fast.into());
                self.last_was_fast.set(fast);
                metrics.liars.inc_by(liars.size() as u64);
                let liars: Vec<usize> = liars.nodes().collect();
                let seconds = self.started.get().elapsed().as_secs_f32();
                tracing::info!(view, members, fast, stocked, ?liars, seconds, "the round is proved");
            }
            (Err(Error::Cancelled), Topic::Round { .. }) => self.last_was_fast.set(fast),
            (Err(Error::Cancelled), Topic::Stock(_)) => {}
            (Err(error), _) => {
                metrics.attempts_failed.inc();
                tracing::warn!(view, members, fast, %error, "an attempt failed");
            }
        }
    }

    /// The cheap checks come first.
    fn adopt_certificate(&self, certificate: Certificate) -> Option<bool> {
        let is_known = |case: &Case| {
            let bequest = case.bequest.as_ref().filter(|bequest| bequest.successor == certificate.successor)?;
            self.is_own(case).then_some(bequest.certificate.is_some())
        };
        if self.node.docket.look(certificate.job, is_known)?? {
            return Some(false);
        }
        if !certificate.holds(&self.membership.committee) {
            return None;
        }
        self.node.update(certificate.job, |case| {
            let bequest = case.bequest.as_mut().filter(|bequest| bequest.successor == certificate.successor)?;
            bequest.certificate.get_or_insert(certificate);
            Some(true)
        })?
    }
}

/// As many of the first `results` as one message takes.
fn pack(results: Vec<&Proved>) -> Vec<Bytes> {
    let mut bytes = 0;
    let fits = |result: &Bytes| {
        bytes += result.len();
        bytes <= MAX_RESULTS
    };
    results.into_iter().map(Proved::to_bytes).take_while(fits).collect()
}

impl<C: Curve> Agenda<C::Scalar> for Engine<'_, C> {
    fn revision(&self) -> u64 {
        2 * self.node.docket.revision() + u64::from(self.last_was_fast.get())
    }

    fn due(&self) -> Vec<Due> {
        let cases = self.node.docket.cases();
        let mut due: Vec<Due> =
            cases.values().filter(|case| self.is_own(case)).filter_map(|case| Some(case.due?.what)).collect();
        due.sort_by_key(|due| due.order(0));
        due.truncate(self.node.config.policy.max_jobs);
        due
    }

    fn stock(&self) -> Option<Demand> {
        // The next round is likely to have no use for one.
        if self.keyed && self.last_was_fast.get() {
            return None;
        }
        let cases = self.node.docket.cases();
        let own = cases.values().filter(|case| self.is_own(case));
        if own.clone().any(|case| case.due.is_some()) {
            return None;
        }
        own.filter(|case| case.stock.is_some()).min_by_key(|case| case.moment)?.stock
    }

    fn allows_fast(&self) -> bool {
        std::env::var_os(NO_FAST_PATH).is_none()
    }

    fn work(&self, offer: &Offer) -> Option<Box<dyn Work<C::Scalar> + '_>> {
        self.started.set(Instant::now());
        match self.look(offer, |case, _| Some(case.is_running()))? {
            true => Some(Box::new(self.round_work(offer)?)),
            false => Some(Box::new(self.handover_work(offer)?)),
        }
    }

    fn results_for(&self, offer: &Offer) -> Vec<Bytes> {
        let results = self.look(offer, |case, tip| {
            if let Some(certificate) = case.bequest.as_ref().and_then(|bequest| bequest.certificate.clone()) {
                return Some(vec![Outcome::Handover(certificate).to_bytes()]);
            }
            let best = Some(case.best_tip()).filter(|best| best.rounds > tip.rounds)?;
            case.branches.path(tip, best).or_else(|| case.path(best)).map(pack)
        });
        results.unwrap_or_default()
    }

    fn ancestry(&self, offer: &Offer) -> Vec<Bytes> {
        self.look(offer, |case, tip| case.path(tip).map(pack)).unwrap_or_default()
    }

    fn adopt(&self, result: &[u8]) -> Option<bool> {
        match Outcome::from_bytes(result)? {
            Outcome::Round(proved) if self.node.docket.look(proved.job, |case| self.is_own(case))? => {
                self.node.adopt(proved)
            }
            Outcome::Round(_) => None,
            Outcome::Handover(certificate) => self.adopt_certificate(certificate),
        }
    }

    fn report(&self, topic: Topic, report: Report) {
        self.record(topic, report, false);
    }

    fn report_fast(&self, topic: Topic, report: Report) {
        self.record(topic, report, true);
    }

    fn nudge(&self) {
        self.node.news.ring();
    }
}

/// One round, with all that it needs out of the store.
struct Prepared<'a, C: Curve> {
    node: &'a Node<C>,
    membership: &'a Membership<C>,
    program: Arc<Loaded<C>>,
    round: Round,
    state_key: B256,
    holdings: Holdings<C>,
    sharings: Sharings<C>,
}

impl<C: Curve> Prepared<'_, C> {
    fn work(&self) -> RoundWork<'_, C> {
        RoundWork {
            venue: self.node.board.venue,
            committee: &self.membership.committee,
            signer: &self.node.sender.signer,
            program: &self.program.indexed,
            round: &self.round,
            holdings: &self.holdings,
            sharings: Some(&self.sharings),
            evaluation: self.program.cost(self.round.last()),
            keep: Box::new(|commitments, shares, sharings| {
                let held = holdings::encode::<C>(shares, sharings);
                or_log(self.node.store.keep_state(keccak256(commitments), self.round.job, self.round.number, &held))
                    .is_some()
            }),
        }
    }
}

impl<C: Curve> Work<C::Scalar> for Prepared<'_, C> {
    /// The key covers the sharing, after a handover.
    fn digest(&self) -> B256 {
        Hasher::default().bytes(self.work().digest()).bytes(self.state_key).finish()
    }

    fn missing(&self) -> Missing {
        self.work().missing()
    }

    fn size(&self, missing: Missing) -> Size {
        self.work().size(missing)
    }

    fn fast_demand(&self, missing: Missing, path: Path) -> Option<Demand> {
        self.work().fast_demand(missing, path)
    }

    fn run(
        &self,
        party: Party<'_>,
        missing: Missing,
        supply: Supply<C::Scalar>,
        seed: [u8; 32],
    ) -> Result<Finished, Error> {
        self.work().run(party, missing, supply, seed)
    }
}
