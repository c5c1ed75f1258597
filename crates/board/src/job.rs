//! A job's life, replayed from its logs under the board's rules of order and time. The checks that
//! need cryptography are the caller's.

use std::collections::BTreeMap;

use alloy_primitives::{B256, Bytes, U256, keccak256};

use crate::abi::{self, IBoard, Phase, Record, Schema, Terms};
use crate::{Claim, Event, Round, Violation};

/// One input of a job.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct InputState {
    /// What the board has a digest of.
    pub record: Record,
    /// A complaint or an opening has shown it to be bad.
    pub rejected: bool,
}

impl InputState {
    /// Whether its envelope has come.
    pub fn delivered(&self) -> bool {
        self.record.time != 0
    }

    /// Whether it counts: it is delivered, and not rejected.
    pub fn live(&self) -> bool {
        self.delivered() && !self.rejected
    }
}

/// What a job's proved rounds will change once they settle.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Unsettled {
    /// How many rounds those are.
    pub rounds: u32,
    /// The inputs that they reject.
    pub rejected: u32,
    /// The state commitments after the last of them.
    pub state: Bytes,
}

impl Unsettled {
    /// No round beyond those that `job` has settled.
    pub fn none(job: &Job) -> Self {
        Self { rounds: 0, rejected: 0, state: job.state.clone() }
    }
}

/// A job, as far as its logs have been replayed.
#[derive(Debug, Clone)]
pub struct Job {
    /// Its id.
    pub id: B256,
    /// Its terms.
    pub terms: Terms,
    /// What its programs take in.
    pub schema: Schema,
    /// Its inputs, by number.
    pub inputs: BTreeMap<u32, InputState>,
    /// The current state commitments.
    pub state: Bytes,
    /// What the board's `status` must say after the same logs, but for the block and the successor.
    pub status: abi::Status,
}

impl Job {
    /// A job just opened, on the state `first_state`.
    pub fn new(id: B256, terms: Terms, schema: Schema, first_state: Bytes) -> Self {
        let status = abi::Status {
            phase: Phase::Running,
            openedBlock: 0,
            events: 1,
            inputs: 0,
            delivered: 0,
            rejected: 0,
            rounds: 0,
            program: if let [only] = terms.programs[..] { only } else { B256::ZERO },
            stateDigest: keccak256(&first_state),
            outputsDigest: B256::ZERO,
            successor: B256::ZERO,
        };
        Self { id, terms, schema, inputs: BTreeMap::new(), state: first_state, status }
    }

    /// Whether the replay agrees with the board's storage.
    pub fn agrees_with(&self, stored: &abi::Status) -> bool {
        abi::Status { openedBlock: stored.openedBlock, successor: stored.successor, ..self.status.clone() } == *stored
    }

    /// How many inputs are delivered, and not rejected.
    pub fn live(&self) -> u32 {
        self.status.live()
    }

    /// The round that is due at time `now`, if any.
    pub fn due(&self, now: u64) -> Option<Round> {
        self.due_after(&Unsettled::none(self), now)
    }

    /// The round that is due at time `now`, once the `unsettled` ones have settled.
    pub fn due_after(&self, unsettled: &Unsettled, now: u64) -> Option<Round> {
        let status = &self.status;
        let terms = &self.terms;
        if status.phase != Phase::Running || status.program.is_zero() || now > terms.deadline {
            return None;
        }
        let number = status.rounds.checked_add(unsettled.rounds)?;
        let live = self.live().checked_sub(unsettled.rejected)?;
        let batch = u32::from(self.schema.batch);
        let first = number.checked_mul(batch)?;
        let span = if terms.roster.is_empty() { status.inputs } else { terms.roster.len() as u32 };
        let sealed = status.sealed(terms, now);
        let mut slots = Vec::new();
        if first < span {
            let inputs: Vec<_> = (first..first.checked_add(batch)?).map(|number| self.inputs.get(&number)).collect();
            let delivered = inputs.iter().flatten().filter(|input| input.delivered());
            let waited = delivered.clone().all(|input| now > input.record.time.saturating_add(terms.window.into()));
            if !waited || !(sealed || delivered.count() == inputs.len()) {
                return None;
            }
            slots.extend(
                inputs.iter().map(|input| input.filter(|input| input.live()).map(|input| input.record.clone())),
            );
        } else if !sealed || live < terms.minInputs || number > span.div_ceil(batch.max(1)) {
            return None;
        }
        let old_state = unsettled.state.clone();
        Some(Round { job: self.id, number, first, slots, live, terms: terms.publics.clone(), old_state })
    }

    /// What the proof of knowledge in `submit` or `deliver` of a known input is bound to.
    pub fn claim(&self, number: u32, delivery: bool) -> Option<Claim> {
        let record = &self.inputs.get(&number)?.record;
        let named = delivery || !self.terms.roster.is_empty();
        Some(Claim { client: record.client, number: if named { number } else { 0 }, bound: record.bound })
    }

    /// Takes in the job's next log.
    pub fn apply(&mut self, event: &Event) -> Result<(), Violation> {
        Violation::unless(self.status.phase == Phase::Running, "order", "the job goes on after it has ended")?;
        Violation::unless(event.job() == self.id, "order", "a log belongs to another job")?;
        match event {
            Event::JobOpened(_) => return Err(Violation::new("order", "the job is opened twice")),
            Event::ProgramChosen(chosen) => {
                let allowed = chosen.chooser == self.terms.chooser && self.terms.programs.contains(&chosen.program);
                Violation::unless(
                    allowed && self.status.program.is_zero(),
                    "choice of program",
                    "the terms do not allow it",
                )?;
                self.status.program = chosen.program;
            }
            Event::InputSubmitted(input) => self.submit(input)?,
            Event::EnvelopeDelivered(delivery) => self.deliver(delivery)?,
            Event::ComplaintUpheld(complaint) => {
                let ends = self.reject(complaint.number)?.time.saturating_add(self.terms.window.into());
                Violation::unless(complaint.time <= ends, "complaint", "it comes after the input's window")?;
            }
            Event::RoundSettled(settled) => self.settle(settled)?,
            Event::JobExpired(expired) => {
                Violation::unless(
                    self.status.expirable(&self.terms, expired.time),
                    "expiry",
                    "the job could still finish",
                )?;
                self.status.phase = Phase::Expired;
            }
        }
        self.status.events += 1;
        Ok(())
    }

    /// Drops the records of the batches already settled, which a node needs no longer.
    pub fn forget_settled(&mut self) {
        self.inputs = self.inputs.split_off(&self.status.rounds.saturating_mul(self.schema.batch.into()));
    }

    fn submit(&mut self, input: &IBoard::InputSubmitted) -> Result<(), Violation> {
        let terms = &self.terms;
        let number = input.number;
        let fault = |what: &str| format!("input {number} {what}");
        Violation::unless(
            input.time != 0 && !self.status.closed(terms, input.time),
            "input",
            fault("comes after closing"),
        )?;
        let placed = match terms.roster.is_empty() {
            true => number == self.status.inputs,
            false => terms.roster.get(number as usize) == Some(&input.client) && !self.inputs.contains_key(&number),
        };
        Violation::unless(placed, "input", fault("is out of order, or not its client's place in the roster"))?;
        let most = self.schema.bounds.first().filter(|_| self.schema.boundPerInput).unwrap_or(&U256::ZERO);
        Violation::unless(input.bound <= *most, "input", fault("has a bound that the schema does not allow"))?;
        let whole = terms.deliverBy == 0;
        Violation::unless(input.envelope.is_empty() != whole, "input", fault("has its envelope at the wrong time"))?;
        self.inputs.insert(number, InputState { record: input.record(), rejected: false });
        self.status.inputs += 1;
        self.status.delivered += u32::from(whole);
        Ok(())
    }

    fn deliver(&mut self, delivery: &IBoard::EnvelopeDelivered) -> Result<(), Violation> {
        let timely = self.status.closed(&self.terms, delivery.time) && !self.status.sealed(&self.terms, delivery.time);
        let input = self.inputs.get_mut(&delivery.number).filter(|input| !input.delivered());
        let Some(input) = input.filter(|_| timely && delivery.time != 0 && !delivery.envelope.is_empty()) else {
            return Err(Violation::new(
                "delivery",
                format!("input {} is not waiting for an envelope", delivery.number),
            ));
        };
        (input.record.time, input.record.envelopeHash) = (delivery.time, keccak256(&delivery.envelope));
        self.status.delivered += 1;
        Ok(())
    }

    fn reject(&mut self, number: u32) -> Result<&Record, Violation> {
        let input = self.inputs.get_mut(&number).filter(|input| input.live());
        let input = input.ok_or_else(|| Violation::new("rejection", format!("input {number} is not live")))?;
        input.rejected = true;
        self.status.rejected += 1;
        Ok(&input.record)
    }

    fn settle(&mut self, settled: &IBoard::RoundSettled) -> Result<(), Violation> {
        Violation::unless(
            settled.round == self.status.rounds,
            "order",
            format!("round {} comes out of turn", settled.round),
        )?;
        let round = self.due(settled.time).filter(|round| round.last() == settled.last);
        let round = round
            .ok_or_else(|| Violation::new("order", "the round was not due: an input or a window was still open"))?;
        for opening in &settled.openings {
            Violation::unless(round.record(opening.number).is_some(), "rejection", "an opening is not of this batch")?;
            self.reject(opening.number)?;
        }
        if !settled.newState.is_empty() {
            self.state = settled.newState.clone();
            self.status.stateDigest = keccak256(&self.state);
        }
        self.status.rounds += 1;
        if settled.last {
            self.status.phase = Phase::Finished;
            self.status.outputsDigest = abi::words_digest(&settled.outputs);
        }
        Ok(())
    }
}

impl IBoard::InputSubmitted {
    /// What the board remembers of this input.
    pub fn record(&self) -> Record {
        let time = if self.envelope.is_empty() { 0 } else { self.time };
        Record {
            client: self.client,
            bound: self.bound,
            time,
            commitment: self.commitment.clone(),
            envelopeHash: keccak256(&self.envelope),
        }
    }
}

impl abi::Status {
    /// How many inputs are delivered, and not rejected.
    pub fn live(&self) -> u32 {
        self.delivered.saturating_sub(self.rejected)
    }

    /// Whether no more inputs can come, since the job is full or its time is up.
    pub fn closed(&self, terms: &Terms, now: u64) -> bool {
        now >= terms.closesAt || self.inputs >= terms.maxInputs
    }

    /// Whether no more envelopes can come.
    pub fn sealed(&self, terms: &Terms, now: u64) -> bool {
        self.closed(terms, now) && (now >= terms.deliverBy || self.delivered == self.inputs)
    }

    /// Whether anyone may end the job: it is past its deadline, or has too few inputs.
    pub fn expirable(&self, terms: &Terms, now: u64) -> bool {
        self.phase == Phase::Running
            && (now > terms.deadline || (self.sealed(terms, now) && self.live() < terms.minInputs))
    }
}
