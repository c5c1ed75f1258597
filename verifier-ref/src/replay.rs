//! Replays jobs log by log, redoing each of the board's checks.

use std::collections::BTreeMap;

use ampc_board::abi::{self, IBoard, Phase, Venue};
use ampc_board::{Committee, Envelope, Event, Evidence, Indexed, Job, Round, Violation};
use ampc_snark::setup::SetupSource;
use ampc_snark::{Curve, verify};

use crate::{Export, Failure, JobRecord, NamedOutput, Summary, terms};

/// The most programs that a job's terms may list.
const MAX_PROGRAMS: usize = 16;

struct Replay<C: Curve> {
    venue: Venue,
    committee: Committee<C>,
    programs: Vec<Indexed<C>>,
    job: Job,
    /// The envelopes that a complaint may still be about.
    envelopes: BTreeMap<u32, Envelope<C>>,
    outputs: Vec<NamedOutput>,
}

/// Replays each job of a whole export, and sums up the last.
pub(crate) fn lineage<C: Curve>(export: &Export, setups: &SetupSource<C>) -> Result<Summary, Failure> {
    let (last, earlier) = export.jobs.split_last().ok_or_else(|| Failure::unfinished("the export has no job"))?;
    let wrong = |violation| Failure::wrong(last.id, 0, violation);
    let insecure = setups.provenance().insecure && !export.venue.is_local();
    Violation::unless(!insecure, "setup", "it is made from a public seed, on a chain that is not local")
        .map_err(wrong)?;
    let mut before = None;
    for record in earlier {
        before = Some((Replay::run(export, record, setups, before)?, record));
    }
    Ok(Replay::run(export, last, setups, before)?.summary(earlier))
}

impl<C: Curve> Replay<C> {
    fn run(
        export: &Export,
        record: &JobRecord,
        setups: &SetupSource<C>,
        before: Option<(Self, &JobRecord)>,
    ) -> Result<Self, Failure> {
        let (id, terms) =
            (record.id, record.terms().ok_or_else(|| Failure::unfinished("the job's first log is missing"))?);
        let at_start = |violation| Failure::wrong(id, 0, violation);
        let registered =
            export.committee_of(terms).ok_or_else(|| Failure::unfinished("the job's committee is missing"))?;
        let committee = Committee::new(&export.venue, registered).map_err(at_start)?;
        let few = terms.programs.len() <= MAX_PROGRAMS;
        Violation::unless(few, "terms", "they list too many programs").map_err(at_start)?;
        let listed = terms.programs.iter().filter_map(|id| export.programs.iter().find(|program| program.id() == *id));
        let programs = listed.map(|program| Indexed::check(program, setups)).collect::<Result<Vec<_>, _>>();
        let programs = programs.map_err(|error| Failure::of_program(id, error))?;
        terms::check(terms, &programs).map_err(at_start)?;

        let schema = programs[0].registration.schema.clone();
        let mut first_state = vec![0; usize::from(schema.stateSize) * C::POINT].into();
        if let Some((earlier, stored)) = before {
            let ran = earlier.chosen().map_err(at_start)?;
            terms::check_succession((&earlier.job, stored.status.successor, ran), (id, terms, &programs))
                .map_err(at_start)?;
            first_state = earlier.job.state;
        }
        let job = Job::new(id, terms.clone(), schema, first_state);
        let mut replay =
            Self { venue: export.venue, committee, programs, job, envelopes: BTreeMap::new(), outputs: Vec::new() };
        for logged in &record.logs[1..] {
            let round = replay.job.status.rounds;
            replay.step(&logged.event).map_err(|violation| Failure::wrong(id, round, violation))?;
        }
        if !replay.job.agrees_with(&record.status) {
            return Err(Failure::unfinished(
                "the logs do not lead to the board's stored status; fetch the job again, from another endpoint",
            ));
        }
        Ok(replay)
    }

    fn step(&mut self, event: &Event) -> Result<(), Violation> {
        let round = if let Event::RoundSettled(settled) = event { self.job.due(settled.time) } else { None };
        self.job.apply(event)?;
        match (event, round) {
            (Event::InputSubmitted(input), _) => self.check_input(input.number, false, &input.envelope, &input.proof),
            (Event::EnvelopeDelivered(input), _) => self.check_input(input.number, true, &input.envelope, &input.proof),
            (Event::ComplaintUpheld(complaint), _) => self.check_complaint(complaint),
            (Event::RoundSettled(settled), Some(round)) => self.check_round(&round, settled),
            _ => Ok(()),
        }
    }

    fn check_input(&mut self, number: u32, delivery: bool, envelope: &[u8], proof: &[u8]) -> Result<(), Violation> {
        let claim = self.job.claim(number, delivery).expect("the input was just applied");
        let sealing = self.programs[0].sealing(self.job.id, &self.committee, number);
        let checked = sealing.check(claim, &self.job.inputs[&number].record.commitment, envelope, proof);
        let checked =
            checked.map_err(|fault| Violation::new(fault.check, format!("input {number}: {}", fault.detail)))?;
        self.envelopes.extend(checked.map(|envelope| (number, envelope)));
        Ok(())
    }

    fn check_complaint(&mut self, complaint: &IBoard::ComplaintUpheld) -> Result<(), Violation> {
        let IBoard::ComplaintUpheld { number, node, group, sharedKey, proof, .. } = complaint.clone();
        let envelope = self
            .envelopes
            .remove(&number)
            .ok_or_else(|| Violation::new("complaint", "its input is already settled"))?;
        let evidence = Evidence { node, group, shared_key: sharedKey.into(), proof: proof.into() };
        self.programs[0].sealing(self.job.id, &self.committee, number).check_complaint(&envelope, number, &evidence)
    }

    fn check_round(&mut self, round: &Round, settled: &IBoard::RoundSettled) -> Result<(), Violation> {
        let program = self.chosen()?;
        let (circuit, keyed) = program.procedure(round.last());
        settled.openings.iter().try_for_each(|opening| round.check_opening(program, opening))?;
        let statement =
            round.statement(&self.venue, program, &settled.openings, &settled.outputs, &settled.newState)?;
        verify(&program.setup.tau(), &keyed.key, &statement, &settled.proof)
            .map_err(|refusal| Violation::new("proof", refusal))?;
        let digest =
            abi::settlement_digest(round.job, round.number, &settled.outputs, &settled.newState, &settled.openings);
        let approved = self.committee.approved(digest, settled.signers, &settled.signatures);
        Violation::unless(approved, "signatures", "fewer than n − t nodes signed the settlement")?;

        let mut values = settled.outputs.iter().copied();
        let named = circuit.names().iter().map(|output| NamedOutput {
            round: round.number,
            name: output.name.clone(),
            values: values.by_ref().take(output.count).collect(),
        });
        let named: Vec<_> = named.collect();
        self.outputs.extend(named);
        self.envelopes = self.envelopes.split_off(&(round.first + round.slots.len() as u32));
        Ok(())
    }

    fn chosen(&self) -> Result<&Indexed<C>, Violation> {
        let chosen = self.programs.iter().find(|program| program.id == self.job.status.program);
        chosen.ok_or_else(|| Violation::new("choice of program", "no program was chosen"))
    }

    fn summary(self, earlier: &[JobRecord]) -> Summary {
        let (status, inputs) = (&self.job.status, &self.job.inputs);
        Summary {
            phase: match status.phase {
                Phase::Finished => "finished",
                Phase::Expired => "expired",
                _ => "running",
            },
            program: status.program,
            inputs: status.inputs,
            rejected: inputs.iter().filter(|(_, input)| input.rejected).map(|(number, _)| *number).collect(),
            absent: inputs.iter().filter(|(_, input)| !input.delivered()).map(|(number, _)| *number).collect(),
            rounds: status.rounds,
            outputs: self.outputs,
            predecessors: earlier.iter().map(|record| record.id).collect(),
        }
    }
}
