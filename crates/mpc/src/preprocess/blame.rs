//! Finds who spoiled a batch. The batch holds no secret and is thrown away, so every member
//! reveals its seed, replays the honest run, and compares it with what it heard.

use ark_ff::PrimeField;

use super::maker::{self, Maker};
use super::{Hash, hash};
use crate::{Demand, Error, Party};

/// The steps that [`find`] takes.
pub(super) const STEPS: u32 = 2;

/// The members that this node accuses. `heard` has the digest of each message, step by step.
pub(super) fn find<F: PrimeField>(
    party: &mut Party<'_>,
    batch: Demand,
    seed: [u8; 32],
    heard: &[Vec<Hash>],
) -> Result<Vec<usize>, Error> {
    party.broadcast(&seed);
    let seeds = party.gather()?;
    let (step, suspects) = first_deviation::<F>(party, batch, &seeds, heard)?;

    // An honest member passes on the error of whoever wronged it first, and accuses that one.
    // So a suspect is excused if it saw other seeds, or a deviation at an earlier step.
    let seen = hash(&seeds);
    party.broadcast(&[&seen[..], &[step as u8]].concat());
    let reports = party.gather()?;
    let guilty = |place: &usize| match reports[*place].split_at_checked(seen.len()) {
        Some((theirs, &[their_step])) => theirs == seen && usize::from(their_step) >= step,
        _ => true,
    };
    Ok(suspects.into_iter().filter(guilty).map(|place| party.members[place]).collect())
}

/// The first step at which this node heard something else than in the honest run, and from whom.
fn first_deviation<F: PrimeField>(
    party: &Party<'_>,
    batch: Demand,
    seeds: &[Vec<u8>],
    heard: &[Vec<Hash>],
) -> Result<(usize, Vec<usize>), Error> {
    let (mut makers, mut outgoing) = (Vec::new(), Vec::new());
    for (&node, seed) in party.members.iter().zip(seeds) {
        let seed = seed[..].try_into().map_err(|_| Error::Accused(vec![node]))?;
        let (maker, messages) = Maker::<F>::start(node, &party.members, party.threshold, batch, seed);
        makers.push(maker);
        outgoing.push(messages);
    }
    let mine = party.members.partition_point(|&node| node < party.me);
    for (step, heard) in heard.iter().enumerate() {
        let deviates = |from: &usize| hash([&outgoing[*from][mine]]) != heard[*from];
        let suspects: Vec<usize> = (0..makers.len()).filter(deviates).collect();
        if !suspects.is_empty() {
            return Ok((step, suspects));
        }
        let advance = |(to, maker): (usize, &mut Maker<F>)| {
            let incoming: Vec<_> = outgoing.iter_mut().map(|sent| std::mem::take(&mut sent[to])).collect();
            maker.hear(step, &incoming).expect("an honest run has no malformed message")
        };
        outgoing = makers.iter_mut().enumerate().map(advance).collect();
    }
    Ok((maker::STEPS, Vec::new()))
}
