//! An old node's side of a handover: it gives each new node its own pieces, and nobody else.

use std::collections::HashMap;
use std::time::Instant;

use alloy_primitives::{Address, B256};
use ampc_board::pay::sharing_digest;
use ampc_mpc::handover::Dealt;
use ampc_mpc::wire;
use ampc_snark::Curve;

use super::Post;
use super::note::{Note, Parcel};
use crate::service::Node;
use crate::service::holdings::{decode_dealt, or_log};

/// When each node was last sent its parcel of each sharing. Making one is real work.
#[derive(Default)]
pub(super) struct Estate(HashMap<(Address, B256), Instant>);

impl Estate {
    /// Answers a [`Note::Want`].
    pub fn answer<C: Curve>(
        &mut self,
        node: &Node<C>,
        post: &mut Post,
        asker: Address,
        job: B256,
        sharing: Option<B256>,
    ) {
        if let Some(note) = self.note_for(node, asker, job, sharing) {
            post.send(asker, &note);
        }
    }

    fn note_for<C: Curve>(&mut self, node: &Node<C>, asker: Address, job: B256, sharing: Option<B256>) -> Option<Note> {
        let (bequest, own, size) = node.docket.look(job, |case| {
            Some((case.bequest.clone()?, case.job.terms.committee, usize::from(case.job.schema.stateSize)))
        })??;
        let heir = node.partner(&node.config.policy.hand_to, bequest.committee)?;
        let number = heir.number_of(asker)?;
        let Some(sharing) = sharing else { return bequest.certificate.map(Note::Certificate) };

        // The successor is part of the key, so a sharing that was made for one committee never serves another.
        let held = or_log(node.store.dealt(job, sharing_digest(bequest.successor, sharing)))??;
        self.0.retain(|_, sent| sent.elapsed() < node.heartbeat() / 2);
        if self.0.contains_key(&(asker, sharing)) {
            return None;
        }
        self.0.insert((asker, sharing), Instant::now());
        let dealt = decode_dealt::<C>(&held, size, node.memberships[&own].committee.threshold, heir.threshold)?;
        let coefficients: Vec<_> = dealt.iter().flat_map(Dealt::coefficients).collect();
        let pieces: Vec<_> = dealt.iter().map(|dealt| dealt.piece(number)).collect();
        let words: Vec<_> = pieces.iter().flat_map(|piece| piece.words.clone()).collect();
        let sharings: Vec<_> = pieces.iter().flat_map(|piece| piece.sharing.clone()).collect();
        Some(Note::Parcel(Parcel {
            successor: bequest.successor,
            coefficients: wire::encode_points(&coefficients).into(),
            words: wire::encode_scalars(&words).into(),
            sharings: wire::encode_points(&sharings).into(),
        }))
    }
}
