//! Finds who spoiled a batch. The batch holds no secret and is thrown away, so every member
//! reveals its seed, replays the honest run, and compares it with what it heard.

use ark_ff::PrimeField;

use super::replay::{self, Deviation};
use super::{Hash, Replayed, hash, maker};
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
    let seed_of = |(node, seed): (&usize, &Vec<u8>)| seed[..].try_into().map_err(|_| Error::Accused(vec![*node]));
    let revealed = party.members.iter().zip(&seeds).map(seed_of).collect::<Result<Vec<[u8; 32]>, _>>()?;
    let place = |node: usize| party.members.partition_point(|member| *member < node);
    let mut deviates =
        |sent: Replayed<'_>| sent.to == party.me && hash([sent.payload]) != heard[sent.step as usize][place(sent.from)];
    let found =
        replay::first_deviation::<F>(&party.members, party.threshold, batch, &revealed, heard.len(), &mut deviates);
    let Deviation { step, senders } = found.unwrap_or(Deviation { step: maker::STEPS, senders: Vec::new() });
    let suspects: Vec<usize> = senders.into_iter().map(place).collect();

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
