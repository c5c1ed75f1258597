//! One round: its batch, and the statement that the board builds for it.

use alloy_primitives::{B256, Bytes, U256};
use ampc_program::Slot;
use ampc_snark::encoding::{Hasher, from_words, read_points};
use ampc_snark::{Curve, Point, Scheme, Statement};
use ark_ec::CurveGroup;

use crate::abi::{self, Opening, Record, Venue};
use crate::{Indexed, Violation};

/// One round that is due: all that its statement is made from, but for its outputs.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Round {
    /// The job's id.
    pub job: B256,
    /// The round's place in the job, from 0.
    pub number: u32,
    /// The input number of the batch's first slot.
    pub first: u32,
    /// Each slot's input, if it is live. `finalize` has no slots.
    pub slots: Vec<Option<Record>>,
    /// The job's live inputs, which only `finalize` is told.
    pub live: u32,
    /// The terms' public values.
    pub terms: Vec<U256>,
    /// The commitments to the state that it starts from.
    pub old_state: Bytes,
}

impl Round {
    /// Whether it runs `finalize`.
    pub fn last(&self) -> bool {
        self.slots.is_empty()
    }

    /// The record of the input with this `number`, if that is live and in this batch.
    pub fn record(&self, number: u32) -> Option<&Record> {
        self.slots.get(number.checked_sub(self.first)? as usize)?.as_ref()
    }

    /// The live inputs, with their numbers.
    pub fn inputs(&self) -> impl Iterator<Item = (u32, &Record)> {
        self.slots.iter().zip(self.first..).filter_map(|(record, number)| Some((number, record.as_ref()?)))
    }

    /// Covers everything that the round's result depends on.
    pub fn digest(&self, program: B256) -> B256 {
        let hasher = Hasher::tagged("ampc/agreement").bytes(self.job).bytes(program).number(self.number.into());
        let hasher = hasher.number(if self.last() { self.live.into() } else { 0 }).bytes(&self.old_state);
        self.slots
            .iter()
            .fold(hasher, |hasher, slot| hasher.bytes(slot.as_ref().map(Record::digest).unwrap_or_default()))
            .finish()
    }

    /// The slots once `openings` have rejected theirs.
    fn accepted<'a>(&'a self, openings: &'a [Opening]) -> impl Iterator<Item = Option<&'a Record>> {
        let kept = |number| openings.iter().all(|opening| opening.number != number);
        self.slots.iter().zip(self.first..).map(move |(record, number)| record.as_ref().filter(|_| kept(number)))
    }

    /// The public values before the outputs.
    pub fn publics<C: Curve>(&self, program: &Indexed<C>, openings: &[Opening]) -> Vec<U256> {
        let manifest = &program.program.manifest;
        if self.last() {
            return manifest.finalize_publics(&self.terms, self.live as usize);
        }
        let slots: Vec<Slot> = self.accepted(openings).map(|record| record.map(|record| record.bound)).collect();
        manifest.process_publics(&self.terms, self.first as usize, &slots)
    }

    /// What the round's proof must show, as the board builds it.
    pub fn statement<C: Curve>(
        &self,
        venue: &Venue,
        program: &Indexed<C>,
        openings: &[Opening],
        outputs: &[U256],
        new_state: &[u8],
    ) -> Result<Statement<C>, Violation> {
        let (manifest, (circuit, _)) = (&program.program.manifest, program.procedure(self.last()));
        let points =
            |bytes: &[u8], count| read_points::<C>(bytes, count).map_err(|cause| Violation::new("commitments", cause));
        let written = if circuit.writes_state() { manifest.state_size() } else { 0 };
        let state = [points(&self.old_state, manifest.state_size())?, points(new_state, written)?].concat();
        let publics = [&self.publics(program, openings), outputs].concat();
        let mut statement = Statement::new(venue.context(self.job, self.number), publics, state);
        let groups = program.groups().0;
        for record in self.accepted(openings) {
            let commitments =
                record.map_or(Ok(vec![Point::<C>::identity(); groups]), |record| points(&record.commitment, groups))?;
            statement.interpolate(manifest.scheme, &commitments);
        }
        Ok(statement)
    }

    /// Checks that `opening` opens a commitment of the batch to a value out of bounds.
    pub fn check_opening<C: Curve>(&self, program: &Indexed<C>, opening: &Opening) -> Result<(), Violation> {
        let fault = |what: &str| Violation::new("rejection", format!("the opening of input {} {what}", opening.number));
        let ((groups, width), group) = (program.groups(), usize::from(opening.group));
        let record = self.record(opening.number).ok_or_else(|| fault("is not of this batch"))?;
        let words = from_words(&opening.words).ok().filter(|words| words.len() == width + 1 && group < groups);
        let words = words.ok_or_else(|| fault("is malformed, or has a word that is not below the modulus"))?;
        let opened = program.bases(opening.number).commit(&words).into_affine();
        if !read_points::<C>(&record.commitment, groups).is_ok_and(|commitments| commitments[group] == opened) {
            return Err(fault("does not match its commitment"));
        }
        let bounds = &program.bounds_of(record.bound)[group * width..][..width];
        bounds
            .iter()
            .zip(&opening.words)
            .any(|(bound, value)| value > bound)
            .then_some(())
            .ok_or_else(|| fault("is within bounds"))
    }

    /// The settlement with everything that the board wants resupplied, and no signatures yet.
    pub fn settlement<C: Curve>(
        &self,
        program: &Indexed<C>,
        openings: &[Opening],
        outputs: Vec<U256>,
        new_state: Bytes,
        proof: Bytes,
    ) -> abi::Settlement {
        let rejection = |opening: &Opening| {
            let record = self.record(opening.number)?.clone();
            Some(abi::Rejection { opening: opening.clone(), record, bases: program.proved_bases(opening.number) })
        };
        let resupplied = self.inputs().filter(|_| program.program.manifest.scheme == Scheme::Ped);
        abi::Settlement {
            job: self.job,
            round: self.number,
            outputs,
            newState: new_state,
            rejections: openings.iter().filter_map(rejection).collect(),
            proof,
            signatures: Bytes::new(),
            signers: 0,
            key: program.procedure(self.last()).1.key.to_bytes().into(),
            oldState: self.old_state.clone(),
            publics: self.terms.clone(),
            records: resupplied.map(|(_, record)| record.clone()).collect(),
        }
    }
}

impl abi::Settlement {
    /// What the nodes sign.
    pub fn digest(&self) -> B256 {
        let openings: Vec<Opening> = self.rejections.iter().map(|rejection| rejection.opening.clone()).collect();
        abi::settlement_digest(self.job, self.round, &self.outputs, &self.newState, &openings)
    }
}
