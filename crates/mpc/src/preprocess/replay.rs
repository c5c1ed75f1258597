//! Runs all members of a batch honestly from their seeds, to compare with what they really sent.

use ark_ff::PrimeField;

use super::Replayed;
use super::maker::Maker;
use crate::Demand;

pub(super) struct Deviation {
    /// The batch's step, from 0.
    pub step: usize,
    /// The nodes whose messages deviate in it.
    pub senders: Vec<usize>,
}

/// The first of the batch's first `steps` steps in which a message `deviates`.
pub(super) fn first_deviation<F: PrimeField>(
    members: &[usize],
    threshold: usize,
    batch: Demand,
    seeds: &[[u8; 32]],
    steps: usize,
    deviates: &mut dyn FnMut(Replayed<'_>) -> bool,
) -> Option<Deviation> {
    let start = |(node, seed): (&usize, &[u8; 32])| Maker::<F>::start(*node, members, threshold, batch, *seed);
    let (mut makers, mut outgoing): (Vec<_>, Vec<_>) = members.iter().zip(seeds).map(start).unzip();
    for step in 0..steps {
        let mut senders = Vec::new();
        for (&from, sent) in members.iter().zip(&outgoing) {
            let mut messages = members.iter().zip(sent);
            if messages.any(|(&to, payload)| deviates(Replayed { step: step as u32, from, to, payload })) {
                senders.push(from);
            }
        }
        if !senders.is_empty() {
            return Some(Deviation { step, senders });
        }
        let mut next = Vec::new();
        for (place, maker) in makers.iter_mut().enumerate() {
            let incoming: Vec<_> = outgoing.iter_mut().map(|sent| std::mem::take(&mut sent[place])).collect();
            next.push(maker.hear(step, &incoming).expect("an honest run has no malformed message"));
        }
        outgoing = next;
    }
    None
}
