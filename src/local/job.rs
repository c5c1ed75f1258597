//! Takes one job through a local stack, playing its creator, every client, and the auditor.

use std::time::Duration;

use alloy_primitives::{Address, B256, U256};
use ampc_audit::{Export, Report, audit};
use ampc_board::abi::{IAuctionHouse, IBoard, Input, Permit, Phase, Sale, Terms};
use ampc_board::{Call, Client, Event, Indexed, Receipt, Sender, deploy_house};
use ampc_snark::{Curve, Scheme};
use anyhow::{Context, Result, bail};

use super::Stack;
use crate::terms::Schedule;
use crate::ui::{self, Step};

const DAY: u64 = 86_400;
/// The longest that one round may take on a slow machine.
const PATIENCE: Duration = Duration::from_secs(1800);
/// What a tick is worth in wei, and each bid's bond.
const TICK: u64 = 1_000_000_000;
const BOND: u64 = 1_000_000_000_000_000;

/// One job to run.
#[derive(Debug, Default, Clone)]
pub struct Plan {
    /// The values of the script's terms.
    pub publics: Vec<U256>,
    /// Each client's committed values.
    pub inputs: Vec<Vec<U256>>,
    /// With fewer live inputs, the job expires.
    pub min_inputs: u32,
    /// Admit the clients by a roster, even under Ped.
    pub roster: bool,
    /// Send commitments first, and envelopes after closing.
    pub two_phase: bool,
    /// Go through an auction house, with the widest bid as each deposit.
    pub deposits: bool,
    /// The terms' note.
    pub note: String,
}

/// What the chain says of a finished job.
pub struct Outcome {
    /// The job, as an auditor fetches it.
    pub export: Export,
    /// Its audit.
    pub report: Report,
    /// Each round's outputs.
    pub outputs: Vec<Vec<U256>>,
    /// The gas of each input.
    pub input_gas: Vec<u64>,
    /// The gas of each settlement.
    pub settle_gas: Vec<u64>,
}

/// A job that has been opened, with an account for each client.
pub struct Opened {
    /// Its id.
    pub job: B256,
    /// Its terms.
    pub terms: Terms,
    /// A funded account for each input.
    pub clients: Vec<Sender>,
    /// Its auction house, if it takes deposits.
    pub house: Option<Address>,
}

impl<C: Curve> Stack<C> {
    /// Opens the job, sends every input, waits for the committee, pays out, and audits.
    pub fn run(&mut self, program: &Indexed<C>, plan: &Plan) -> Result<Outcome> {
        let opened = self.open(program, plan, |_| {})?;
        self.submit_all(program, plan, &opened)?;
        self.close(&opened)?;
        let online = self.nodes.iter().filter(|node| node.process.is_some()).count();
        let quorum = self.committee.quorum();
        if online < quorum {
            self.let_expire(&opened, plan)?;
            bail!(
                "no result: only {online} of {} nodes are online, and a round needs {quorum} (at most t = {} may be offline). \
                 The job expired and revealed nothing, and any deposits went back",
                self.nodes.len(),
                self.committee.threshold
            );
        }
        let span = if opened.terms.roster.is_empty() { plan.inputs.len() } else { opened.terms.roster.len() };
        let step =
            Step::counted("The nodes compute and prove each round", span.div_ceil(program.program.manifest.batch) + 1);
        self.wait(opened.job, PATIENCE, |status| {
            step.reach(status.rounds as usize);
            status.phase != Phase::Running
        })?;
        drop(step);
        let outcome = ui::step("Auditing the job from chain data", || self.outcome(opened.job))?;
        self.withdraw_all(&opened, plan, outcome.outputs.last().context("the job expired before its first round")?)?;
        Ok(outcome)
    }

    /// Registers the program and opens a job for the plan, with the terms that `adjust` leaves.
    pub fn open(&self, program: &Indexed<C>, plan: &Plan, adjust: impl FnOnce(&mut Terms)) -> Result<Opened> {
        self.register(program)?;
        let board = self.board.venue.board;
        let manifest = &program.program.manifest;
        let clients = (0..plan.inputs.len().max(1)).map(|_| self.anvil.account()).collect::<Result<Vec<_>>>()?;
        let schedule =
            Schedule { closes_in: DAY, deliver_within: plan.two_phase.then_some(DAY), window: 2, grace: DAY };
        let listed = plan.roster || manifest.scheme != Scheme::Ped;
        let mut terms = Terms {
            creator: self.owner.address(),
            committee: self.committee.id,
            programs: vec![program.id],
            publics: plan.publics.clone(),
            minInputs: plan.min_inputs,
            roster: clients.iter().filter(|_| listed).map(Sender::address).collect(),
            tick: U256::from(if plan.deposits { TICK } else { 1 }),
            note: plan.note.clone(),
            ..schedule.draft(self.anvil.rpc.head()?.time, clients.len() as u32, manifest.batch as u16)
        };
        adjust(&mut terms);
        let house = plan.deposits.then(|| deploy_house(&self.owner, board, &[program.id])).transpose()?;
        let sale = Sale { token: Address::ZERO, bond: U256::from(BOND), lot: Address::ZERO, lotId: U256::ZERO };
        let call = match house {
            Some(house) => Call::new(house, &IAuctionHouse::createCall { terms, sale }),
            None => Call::new(board, &IBoard::openJobCall { terms }),
        };
        let IBoard::JobOpened { job, terms, .. } = self.owner.send(&call)?.event(board)?;
        Ok(Opened { job, terms, clients, house })
    }

    /// The client at `place`, whose own bound, if it has one, is the widest.
    pub fn client<'a>(&'a self, program: &'a Indexed<C>, opened: &'a Opened, place: usize) -> Client<'a, C> {
        let schema = &program.registration.schema;
        let bound = if schema.boundPerInput { schema.bounds[0] } else { U256::ZERO };
        Client {
            job: opened.job,
            terms: &opened.terms,
            committee: &self.committee,
            program,
            address: opened.clients[place].address(),
            bound,
        }
    }

    /// Sends `input` from the account of the client at `place`, with a deposit if there is a house.
    pub fn submit(&self, opened: &Opened, place: usize, input: Input) -> Result<Receipt, ampc_board::Error> {
        let deposit = input.bound * opened.terms.tick;
        opened.clients[place].send(&match opened.house {
            Some(house) => Call::new(house, &IAuctionHouse::bidCall { input, deposit, permit: Permit::NONE })
                .paying(deposit + U256::from(BOND)),
            None => Call::new(self.board.venue.board, &IBoard::submitCall { input }),
        })
    }

    /// Sends every input of the plan. In two phases, it then closes the job and delivers them.
    pub fn submit_all(&self, program: &Indexed<C>, plan: &Plan, opened: &Opened) -> Result<()> {
        let step = Step::counted(
            format!("Sending {} sealed inputs, each from its own account", plan.inputs.len()),
            plan.inputs.len(),
        );
        let mut secrets = Vec::new();
        for (place, values) in plan.inputs.iter().enumerate() {
            let client = self.client(program, opened, place);
            secrets.push(client.hide(values)?);
            self.submit(opened, place, client.submission(&secrets[place])?)?;
            step.reach(place + 1);
        }
        drop(step);
        if plan.two_phase {
            self.close(opened)?;
            let step = Step::counted("The job has closed; delivering the envelopes", secrets.len());
            for (place, secret) in secrets.iter().enumerate() {
                let input = self.client(program, opened, place).delivery(secret, place as u32)?;
                opened.clients[place].send(&Call::new(
                    self.board.venue.board,
                    &IBoard::deliverCall { input, signature: Default::default() },
                ))?;
                step.reach(place + 1);
            }
        }
        Ok(())
    }

    /// A full job is closed already. Any other closes when the clock is moved on.
    pub fn close(&self, opened: &Opened) -> Result<()> {
        let full = self.board.status(opened.job, None)?.inputs == opened.terms.maxInputs;
        if full { Ok(()) } else { self.anvil.skip_to(opened.terms.closesAt) }
    }

    fn let_expire(&self, opened: &Opened, plan: &Plan) -> Result<()> {
        ui::step("Too few nodes are online; moving the clock past the job's deadline", || {
            self.anvil.skip_to(opened.terms.deadline + 1)
        })?;
        self.owner.send(&Call::new(self.board.venue.board, &IBoard::expireCall { job: opened.job }))?;
        self.withdraw_all(opened, plan, &[])
    }

    /// Has the seller and each bidder take what the house owes them, which must be all that it holds.
    fn withdraw_all(&self, opened: &Opened, plan: &Plan, outputs: &[U256]) -> Result<()> {
        let Some(house) = opened.house else { return Ok(()) };
        let step = Step::counted("Paying the seller, and refunding the rest", plan.inputs.len() + 1);
        let bidders =
            opened.clients.iter().zip(0..plan.inputs.len() as u32).map(|(bidder, number)| (bidder, vec![number]));
        let seller = Some((&self.owner, crate::auction::outcome(outputs).0)).filter(|(_, winners)| !winners.is_empty());
        for (done, (account, numbers)) in seller.into_iter().chain(bidders).enumerate() {
            let withdraw = IAuctionHouse::withdrawCall {
                job: opened.job,
                outputs: outputs.into(),
                numbers,
                to: account.address(),
            };
            account.send(&Call::new(house, &withdraw))?;
            step.reach(done + 1);
        }
        let left = self.anvil.rpc.balance(house)?;
        anyhow::ensure!(left.is_zero(), "the auction house still holds {left} wei after everyone has withdrawn");
        Ok(())
    }

    /// Reads the job back from the chain, and audits it.
    pub fn outcome(&self, job: B256) -> Result<Outcome> {
        // Anvil shows a block's state a moment before its number, so one more block settles both.
        self.anvil.rpc.request::<serde_json::Value>("evm_mine", serde_json::json!([]))?;
        let export = Export::fetch(&self.board, job, self.anvil.rpc.head()?)?;
        let report = audit(&export, self.options.setup.as_deref());
        let mut outputs = Vec::new();
        let mut input_gas = Vec::new();
        let mut settle_gas = Vec::new();
        for logged in export.jobs.last().iter().flat_map(|job| &job.logs) {
            let gas = || {
                anyhow::Ok(self.anvil.rpc.receipt(logged.transaction)?.context("the chain has lost a receipt")?.gas())
            };
            match &logged.event {
                Event::InputSubmitted(_) => input_gas.push(gas()?),
                Event::RoundSettled(round) => {
                    outputs.push(round.outputs.clone());
                    settle_gas.push(gas()?);
                }
                _ => {}
            }
        }
        Ok(Outcome { export, report, outputs, input_gas, settle_gas })
    }
}
