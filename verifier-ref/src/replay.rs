//! Replays jobs log by log, redoing each of the board's checks.

use std::collections::{BTreeMap, BTreeSet};

use ampc_board::abi::{self, IBoard, Phase, Venue};
use ampc_board::{Committee, Envelope, Event, Evidence, Indexed, Job, Logged, Round, Violation};
use ampc_snark::setup::SetupSource;
use ampc_snark::{Curve, verify};
use rayon::prelude::*;

use crate::report::phase_name;
use crate::{Export, Failure, InputHistory, JobRecord, NamedOutput, Source, Summary, inputs, terms};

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
    masked: BTreeSet<(u32, String)>,
}

/// What a client has sent: an input, or the envelope of one.
struct Sent<'a> {
    number: u32,
    delivery: bool,
    envelope: &'a [u8],
    proof: &'a [u8],
}

impl<'a> Sent<'a> {
    fn of(event: &'a Event) -> Option<Self> {
        match event {
            Event::InputSubmitted(IBoard::InputSubmitted { number, envelope, proof, .. }) => {
                Some(Self { number: *number, delivery: false, envelope, proof })
            }
            Event::EnvelopeDelivered(IBoard::EnvelopeDelivered { number, envelope, proof, .. }) => {
                Some(Self { number: *number, delivery: true, envelope, proof })
            }
            _ => None,
        }
    }
}

/// A replay on either curve that can go on.
pub(crate) trait Resume {
    /// Whether `logs` are right, agree with `stored` if that is of the same moment, and leave the job running.
    fn resume(&mut self, logs: &[Logged], stored: &abi::Status) -> bool;
}

impl<C: Curve> Resume for Replay<C> {
    fn resume(&mut self, logs: &[Logged], stored: &abi::Status) -> bool {
        self.play(logs).is_ok()
            && self.job.status.phase == Phase::Running
            && (self.job.status.events < stored.events || self.job.agrees_with(stored))
    }
}

/// What the replay of a right job gives.
pub(crate) struct Passed {
    pub summary: Summary,
    pub inputs: Vec<InputHistory>,
    pub masked: BTreeSet<(u32, String)>,
    pub decimals: BTreeMap<String, u32>,
    pub replay: Box<dyn Resume>,
}

/// Replays each job of a whole export, and sums up the last.
pub(crate) fn lineage<C: Curve>(export: &Export, setups: &SetupSource<C>, source: Source) -> Result<Passed, Failure> {
    let (last, earlier) = export.jobs.split_last().ok_or_else(|| Failure::unfinished("the export has no job"))?;
    let wrong = |violation| Failure::wrong(last.id, 0, violation);
    let insecure = setups.provenance().insecure && !export.venue.is_local();
    Violation::unless(!insecure, "setup", "it is made from a public seed, on a chain that is not local")
        .map_err(wrong)?;
    let mut before = None;
    for record in earlier {
        before = Some((Replay::run(export, record, setups, before, source)?, record));
    }
    let replay = Replay::run(export, last, setups, before, source)?;
    Ok(Passed {
        summary: replay.summary(earlier),
        inputs: inputs::histories(&last.logs, replay.job.schema.batch.into()),
        masked: replay.masked.clone(),
        decimals: replay.decimals(),
        replay: Box::new(replay),
    })
}

impl<C: Curve> Replay<C> {
    fn run(
        export: &Export,
        record: &JobRecord,
        setups: &SetupSource<C>,
        before: Option<(Self, &JobRecord)>,
        source: Source,
    ) -> Result<Self, Failure> {
        let id = record.id;
        let terms = record.terms().ok_or_else(|| Failure::unfinished("the job's first log is missing"))?;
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
        let mut replay = Self {
            venue: export.venue,
            committee,
            programs,
            job,
            envelopes: BTreeMap::new(),
            outputs: Vec::new(),
            masked: BTreeSet::new(),
        };
        replay.play(&record.logs[1..])?;
        if !replay.job.agrees_with(&record.status) {
            let advice = source.advice();
            return Err(Failure::unfinished(format!("the logs do not lead to the board's stored status; {advice}")));
        }
        Ok(replay)
    }

    fn play(&mut self, logs: &[Logged]) -> Result<(), Failure> {
        let is_input = |logged: &Logged| Sent::of(&logged.event).is_some();
        for run in logs.chunk_by(|a, b| is_input(a) && is_input(b)) {
            let job = self.job.id;
            let round = self.job.status.rounds;
            let applied = run.iter().try_for_each(|logged| self.step(&logged.event));
            applied.and_then(|()| self.check_inputs(run)).map_err(|violation| Failure::wrong(job, round, violation))?;
        }
        Ok(())
    }

    fn step(&mut self, event: &Event) -> Result<(), Violation> {
        let round = if let Event::RoundSettled(settled) = event { self.job.due(settled.time) } else { None };
        self.job.apply(event)?;
        match (event, round) {
            (Event::ComplaintUpheld(complaint), _) => self.check_complaint(complaint),
            (Event::RoundSettled(settled), Some(round)) => self.check_round(&round, settled),
            _ => Ok(()),
        }
    }

    /// Checks the inputs among `logs`, which have been applied, on all cores.
    fn check_inputs(&mut self, logs: &[Logged]) -> Result<(), Violation> {
        let inputs = logs.par_iter().filter_map(|logged| Sent::of(&logged.event));
        let checked: Vec<_> = inputs.map(|input| (input.number, self.check_input(&input))).collect();
        for (number, envelope) in checked {
            self.envelopes.extend(envelope?.map(|envelope| (number, envelope)));
        }
        Ok(())
    }

    fn check_input(
        &self,
        &Sent { number, delivery, envelope, proof }: &Sent<'_>,
    ) -> Result<Option<Envelope<C>>, Violation> {
        let claim = self.job.claim(number, delivery).expect("the input has been applied");
        let sealing = self.programs[0].sealing(self.job.id, &self.committee, number);
        let checked = sealing.check(claim, &self.job.inputs[&number].record.commitment, envelope, proof);
        checked.map_err(|fault| Violation::new(fault.check, format!("input {number}: {}", fault.detail)))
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
        let masked = circuit.names().iter().filter(|output| output.mask.is_some());
        let masked: Vec<_> = masked.map(|output| (round.number, output.name.clone())).collect();
        self.outputs.extend(named);
        self.masked.extend(masked);
        self.envelopes = self.envelopes.split_off(&(round.first + round.slots.len() as u32));
        Ok(())
    }

    fn chosen(&self) -> Result<&Indexed<C>, Violation> {
        let chosen = self.programs.iter().find(|program| program.id == self.job.status.program);
        chosen.ok_or_else(|| Violation::new("choice of program", "no program was chosen"))
    }

    fn decimals(&self) -> BTreeMap<String, u32> {
        let Ok(chosen) = self.chosen() else { return BTreeMap::new() };
        self.outputs
            .iter()
            .map(|output| (output.name.clone(), chosen.program.manifest.decimals(&output.name)))
            .collect()
    }

    fn summary(&self, earlier: &[JobRecord]) -> Summary {
        let status = &self.job.status;
        let inputs = &self.job.inputs;
        Summary {
            phase: phase_name(status.phase),
            program: status.program,
            inputs: status.inputs,
            rejected: inputs.iter().filter(|(_, input)| input.rejected).map(|(number, _)| *number).collect(),
            absent: inputs.iter().filter(|(_, input)| !input.delivered()).map(|(number, _)| *number).collect(),
            rounds: status.rounds,
            outputs: self.outputs.clone(),
            predecessors: earlier.iter().map(|record| record.id).collect(),
        }
    }
}
