//! A node's shares, between the store and an attempt.

use std::collections::BTreeMap;

use alloy_primitives::B256;
use ampc_board::{Indexed, Round};
use ampc_mpc::handover::Dealt;
use ampc_mpc::wire;
use ampc_snark::encoding::{point_bytes, read_points};
use ampc_snark::{Curve, G1, Point};
use ark_ff::AdditiveGroup;

use super::Node;
use crate::attempt::{Holdings, Openings, Sharings};
use crate::store::{Held, Stored};

/// A state's commitment has a value and a blind.
pub(super) const STATE_WORDS: usize = 2;

/// Shares of some commitments, and for each of those its sharing's higher coefficients, if they are known.
pub(super) struct Holding<C: Curve> {
    pub shares: Openings<C>,
    pub sharings: Vec<Vec<Point<C>>>,
}

/// The form of a holding.
#[derive(Clone, Copy)]
struct Shape {
    commitments: usize,
    words: usize,
    threshold: usize,
}

pub(super) fn encode<C: Curve>(shares: &Openings<C>, sharings: &[Vec<Point<C>>]) -> Held {
    Held { shares: wire::encode_scalars(&shares.concat()), sharings: point_bytes::<C>(&sharings.concat()) }
}

fn decode<C: Curve>(held: &Held, shape: Shape) -> Option<Holding<C>> {
    let shares = wire::decode_scalars(&held.shares, shape.commitments * shape.words)?;
    let sharings = read_points::<C>(&held.sharings, shape.commitments * shape.threshold).unwrap_or_default();
    Some(Holding { shares: split(&shares, shape.words), sharings: split(&sharings, shape.threshold) })
}

pub(super) fn split<T: Clone>(items: &[T], size: usize) -> Vec<Vec<T>> {
    items.chunks(size).map(<[T]>::to_vec).collect()
}

pub(super) fn encode_dealt<C: Curve>(dealt: &[Dealt<G1<C>>]) -> Held {
    let shares: Vec<_> = dealt.iter().flat_map(|dealt| dealt.shares.concat()).collect();
    let sharings: Vec<_> = dealt.iter().flat_map(|dealt| dealt.sharings.concat()).collect();
    Held { shares: wire::encode_scalars(&shares), sharings: wire::encode_points(&sharings) }
}

/// A node's part in a handover of `size` commitments, from the `old` threshold to the `new`.
pub(super) fn decode_dealt<C: Curve>(held: &Held, size: usize, old: usize, new: usize) -> Option<Vec<Dealt<G1<C>>>> {
    let coefficients = size * (new + 1);
    let shares = split(&wire::decode_scalars(&held.shares, coefficients * STATE_WORDS)?, STATE_WORDS);
    let points = wire::decode_points::<G1<C>>(&held.sharings, coefficients * (old + 1))?;
    let sharings = split(&points.into_iter().map(Into::into).collect::<Vec<G1<C>>>(), old + 1);
    let parts = split(&shares, new + 1).into_iter().zip(split(&sharings, new + 1));
    Some(parts.map(|(shares, sharings)| Dealt { shares, sharings }).collect())
}

/// Whether these are the commitments of a state that has never been written. Every node has its shares: zeros.
pub(super) fn is_blank(state: &[u8]) -> bool {
    state.iter().all(|byte| *byte == 0)
}

impl<C: Curve> Node<C> {
    /// This node's shares of the `state` that the store has under `key`.
    pub(super) fn held_state(&self, state: &[u8], key: B256, threshold: usize) -> Stored<Option<Holding<C>>> {
        let commitments = state.len() / C::POINT;
        if is_blank(state) {
            return Ok(Some(Holding {
                shares: vec![vec![C::Scalar::ZERO; STATE_WORDS]; commitments],
                sharings: vec![vec![Point::<C>::identity(); threshold]; commitments],
            }));
        }
        Ok(self.store.state(key)?.and_then(|held| decode(&held, Shape { commitments, words: STATE_WORDS, threshold })))
    }

    /// All that this node holds for `round`.
    pub(super) fn held_for(
        &self,
        round: &Round,
        program: &Indexed<C>,
        state_key: B256,
        threshold: usize,
    ) -> Stored<(Holdings<C>, Sharings<C>)> {
        let mut holdings = Holdings { state: None, inputs: BTreeMap::new() };
        let mut sharings = Sharings { state: Vec::new(), inputs: BTreeMap::new() };
        if let Some(state) = self.held_state(&round.old_state, state_key, threshold)? {
            holdings.state = Some(state.shares);
            sharings.state = state.sharings;
        }
        let (commitments, values) = program.groups();
        let shape = Shape { commitments, words: values + 1, threshold };
        for (number, _) in round.inputs() {
            if let Some(input) = self.store.input(round.job, number)?.and_then(|held| decode::<C>(&held, shape)) {
                holdings.inputs.insert(number, input.shares);
                sharings.inputs.insert(number, input.sharings);
            }
        }
        Ok((holdings, sharings))
    }
}

/// Logs a failure of the store. The caller goes on as if the store had nothing.
pub(super) fn or_log<T>(result: Stored<T>) -> Option<T> {
    result.inspect_err(|error| tracing::error!(%error, "cannot use the store; check the disk")).ok()
}
