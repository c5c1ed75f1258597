//! Preprocessing whose faults a referee sorts out. A member that finds a batch spoiled just stops, and
//! says so. All that a member draws follows from one seed, so the referee can replay any batch.

use ark_ff::PrimeField;

use super::maker::{self, Maker};
use super::{BATCH_BUDGET, hash, replay};
use crate::{Demand, Error, Material, Party, wire};

/// The steps of one batch.
const BATCH_STEPS: u32 = maker::STEPS as u32;

/// A batch that had a malformed message, or failed a check.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Spoiled {
    /// Its number, from 0.
    pub batch: u32,
}

/// One message of an honest run.
pub struct Replayed<'a> {
    /// The step, as the channel numbers it.
    pub step: u32,
    /// The sender's node number.
    pub from: usize,
    /// The recipient's node number.
    pub to: usize,
    /// What an honest sender sends.
    pub payload: &'a [u8],
}

/// The batches in which some members make what an attempt needs, and the steps that those take.
///
/// Steps count from 1. After the batches come two with empty messages: "passed", then "ready".
#[derive(Debug, Clone)]
pub struct Schedule {
    batches: Vec<Demand>,
    members: usize,
}

impl Schedule {
    /// The schedule on which `members` nodes make `demand`.
    pub fn new(mut demand: Demand, members: usize) -> Self {
        let mut batches = Vec::new();
        while demand.total() > 0 {
            batches.push(demand.split_off(BATCH_BUDGET / members.max(4)));
        }
        Self { batches, members }
    }

    /// What each batch makes.
    pub fn batches(&self) -> &[Demand] {
        &self.batches
    }

    /// The steps of one batch.
    pub fn steps_of(&self, batch: u32) -> std::ops::Range<u32> {
        let first = batch.saturating_mul(BATCH_STEPS).saturating_add(1);
        first..first.saturating_add(BATCH_STEPS)
    }

    /// The step in which a member says that it has passed every check. It then reports no batch as spoiled.
    pub fn passed_step(&self) -> u32 {
        self.steps_of(self.batches.len() as u32).start
    }

    /// The step in which a member says that all have passed. It then never reveals its seed.
    pub fn ready_step(&self) -> u32 {
        self.passed_step() + 1
    }

    /// No honest member's message of `step` has more bytes.
    pub fn longest_message<F: PrimeField>(&self, step: u32, threshold: usize) -> usize {
        let batch = step.checked_sub(1).and_then(|step| self.batches.get((step / BATCH_STEPS) as usize));
        // A deal is the longest: at most six sharings an item, of which each member deals its part.
        let scalars = batch.map_or(0, |batch| (6 * batch.total() + 9) / (self.members - threshold) + 4);
        scalars * wire::scalar_size::<F>()
    }

    /// This member's material, once every member has said "ready".
    pub fn make<F: PrimeField>(
        &self,
        party: &mut Party<'_>,
        seed: &[u8; 32],
    ) -> Result<Result<Material<F>, Spoiled>, Error> {
        let total = self.batches.iter().fold(Demand::default(), |sum, batch| sum + *batch);
        let mut material = Material::with_capacity(total);
        for (batch, demand) in (0..).zip(&self.batches) {
            let (mut maker, mut outgoing) =
                Maker::start(party.me, &party.members, party.threshold, *demand, batch_seed(seed, batch));
            for step in 0..maker::STEPS {
                party.scatter(outgoing);
                let Ok(next) = maker.hear(step, &party.gather()?) else { return Ok(Err(Spoiled { batch })) };
                outgoing = next;
            }
            if !maker.passed() {
                return Ok(Err(Spoiled { batch }));
            }
            maker.finish(&mut material);
        }
        for _ in [self.passed_step(), self.ready_step()] {
            party.broadcast(&[]);
            party.gather()?;
        }
        Ok(Ok(material))
    }

    /// Replays a batch from its `members`' `seeds`. Gives the senders of the first step in which a
    /// message `deviates`, or nobody. A later deviation may be an honest member passing an error on.
    pub fn first_deviators<F: PrimeField>(
        &self,
        Spoiled { batch }: Spoiled,
        members: &[usize],
        threshold: usize,
        seeds: &[[u8; 32]],
        deviates: &mut dyn FnMut(Replayed<'_>) -> bool,
    ) -> Vec<usize> {
        let Some(demand) = self.batches.get(batch as usize) else { return Vec::new() };
        let seeds: Vec<[u8; 32]> = seeds.iter().map(|seed| batch_seed(seed, batch)).collect();
        let first = self.steps_of(batch).start;
        let mut numbered = |message: Replayed<'_>| deviates(Replayed { step: first + message.step, ..message });
        let found = replay::first_deviation::<F>(members, threshold, *demand, &seeds, maker::STEPS, &mut numbered);
        found.map(|deviation| deviation.senders).unwrap_or_default()
    }
}

fn batch_seed(seed: &[u8; 32], batch: u32) -> [u8; 32] {
    hash([&b"ampc/batch"[..], seed, &batch.to_be_bytes()])
}
