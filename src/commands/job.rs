//! `ampc job`.

use std::path::PathBuf;

use alloy_primitives::{Address, B256, U256};
use ampc_board::abi::{self, IBoard, IBoard2, IExpiry, Phase, Terms};
use ampc_board::{Board, Call, Event, Logged};
use ampc_program::compile_registered;
use ampc_snark::{Curve, with_curve};
use anyhow::{Context, Result, bail, ensure};
use serde_json::{Value, json};

use super::connect::{Chain, Wallet};
use super::money::Currency;
use super::open::{Opening, checked_program};
use super::outputs::Named;
use super::pay::{collect_pot, fund_call, signers};
use super::program::Publics;
use super::submit::{Joined, Receipt, Route};
use crate::files::{Amount, Reading, read_inputs};
use crate::ui::{self, Output};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Open a job
    #[command(
        after_help = "Example:\n  ampc job open --committee $COMMITTEE --program $PROGRAM --closes-in 2h --min-inputs 5"
    )]
    Open(Open),
    /// Send one sealed input
    #[command(after_help = "Example:\n  ampc job submit --job $JOB --inputs mine.csv")]
    Submit(Submit),
    /// Deliver the envelope of a two-phase input, once the job has closed
    #[command(after_help = "Example:\n  ampc job deliver --receipt receipt.json")]
    Deliver(Route),
    /// As a job's chooser, pick its program
    #[command(after_help = "Example:\n  ampc job choose --job $JOB --program $PROGRAM")]
    Choose {
        /// One of the programs in the job's terms
        #[arg(long, value_name = "ID")]
        program: B256,
        #[command(flatten)]
        target: Target,
        #[command(flatten)]
        wallet: Wallet,
    },
    /// End a job that is past its deadline, or has too few inputs
    #[command(after_help = "Example:\n  ampc job expire --job $JOB")]
    Expire {
        #[command(flatten)]
        target: Target,
        #[command(flatten)]
        wallet: Wallet,
    },
    /// Add to the pot that pays a job's committee
    #[command(after_help = "Example:\n  ampc job fund --job $JOB --amount 0.01")]
    Fund {
        /// How much, in ETH
        #[arg(long, value_name = "ETH")]
        amount: Amount,
        #[command(flatten)]
        target: Target,
        #[command(flatten)]
        wallet: Wallet,
    },
    /// Take back what is left of your part of an ended job's pot
    #[command(after_help = "Example:\n  ampc job refund --job $JOB")]
    Refund {
        #[command(flatten)]
        target: Target,
        #[command(flatten)]
        wallet: Wallet,
    },
    /// Show where a job stands, and its outputs
    #[command(after_help = "Example:\n  ampc job status --job $JOB")]
    Status {
        /// Your input's receipt, to read the outputs that are for you alone
        #[arg(long, value_name = "FILE")]
        receipt: Option<PathBuf>,
        #[command(flatten)]
        target: Target,
    },
}

#[derive(clap::Args)]
pub struct Target {
    /// The job
    #[arg(long, value_name = "ID")]
    pub job: B256,
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub chain: Chain,
}

#[derive(clap::Args)]
pub struct Open {
    /// The program. Give several, and the chooser picks one later
    #[arg(long = "program", value_name = "ID", required = true)]
    programs: Vec<B256>,
    /// Who picks among several programs [default: you]
    #[arg(long, value_name = "ADDRESS")]
    chooser: Option<Address>,
    #[command(flatten)]
    publics: Publics,
    /// The only address that may submit inputs
    #[arg(long, value_name = "ADDRESS")]
    gate: Option<Address>,
    /// A program under which the job's final state may be continued, once. May be repeated
    #[arg(long = "successor", value_name = "ID")]
    successors: Vec<B256>,
    /// Who may continue the job [default: you]
    #[arg(long, value_name = "ADDRESS", requires = "successors")]
    continuer: Option<Address>,
    /// Start from the final state of this finished job
    #[arg(long, value_name = "JOB")]
    continues: Option<B256>,
    /// A title for people
    #[arg(long, default_value = "")]
    title: String,
    #[command(flatten)]
    opening: Opening,
}

#[derive(clap::Args)]
pub struct Submit {
    /// The job
    #[arg(long, value_name = "ID")]
    job: B256,
    /// A table with a column for each of the program's inputs, and one row
    #[arg(long, value_name = "CSV")]
    inputs: PathBuf,
    /// The public bound on the first value, if the program has one per input [default: the widest]
    #[arg(long, value_name = "N")]
    bound: Option<U256>,
    #[command(flatten)]
    route: Route,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::Open(args) => {
            args.opening.chain.connect().and_then(|board| with_curve!(board.curve, C => open::<C>(&args, &board)))
        }
        Command::Submit(args) => {
            args.route.chain.connect().and_then(|board| with_curve!(board.curve, C => submit::<C>(&args, board)))
        }
        Command::Deliver(route) => {
            let (receipt, board) = (
                Receipt::read(route.receipt.as_deref().context("give the input's --receipt")?)?,
                route.chain.connect()?,
            );
            with_curve!(board.curve, C => Joined::<C>::new(&route, board, receipt.job)?.deliver(receipt))
        }
        Command::Choose { program, target, wallet } => target.send(
            &wallet,
            Call::new(target.chain.board, &IBoard::chooseProgramCall { job: target.job, program }),
            "The program is chosen.",
        ),
        Command::Expire { target, wallet } => target.send(
            &wallet,
            Call::new(target.chain.board, &IBoard::expireCall { job: target.job }),
            "The job has expired.",
        ),
        Command::Fund { amount, target, wallet } => {
            target.send(&wallet, fund_call(&target.chain.connect()?, target.job, &amount)?, "The pot is funded.")
        }
        Command::Refund { target, wallet } => refund(&target, &wallet),
        Command::Status { receipt, target } => status(&target, receipt.as_deref().map(Receipt::read).transpose()?),
    }
}

impl Target {
    pub fn send(&self, wallet: &Wallet, call: Call, done: &str) -> Result<()> {
        let sender = wallet.sender(&self.chain.connect()?)?;
        let receipt = ui::step("Sending the transaction", || sender.send(&call))?;
        self.output.print(&json!({"job": self.job, "transaction": receipt.transaction_hash}), done)
    }

    pub fn look(&self) -> Result<Snapshot> {
        Snapshot::take(self.chain.connect()?, self.job)
    }
}

/// A job as the head of the chain has it.
pub struct Snapshot {
    pub board: Board,
    pub job: B256,
    pub terms: Terms,
    pub status: abi::Status,
    pub logs: Vec<Logged>,
    /// Each round's outputs.
    rounds: Vec<Vec<U256>>,
    pub now: u64,
    /// The members that have accepted it. A board of version 1 has no acceptance.
    signers: Option<Vec<Address>>,
}

impl Snapshot {
    pub fn take(board: Board, job: B256) -> Result<Self> {
        let terms = board.terms(job)?;
        let head = board.rpc.head()?;
        let (status, logs) = board.history(job, head.number)?;
        let outputs = |logged: &Logged| {
            if let Event::RoundSettled(round) = &logged.event { Some(round.outputs.clone()) } else { None }
        };
        let rounds: Vec<Vec<U256>> = logs.iter().filter_map(outputs).collect();
        let stored = status.phase != Phase::Finished
            || rounds.last().is_some_and(|last| abi::words_digest(last) == status.outputsDigest);
        ensure!(stored, "the endpoint's logs do not match the board's stored result; try another endpoint");
        let signers = board.has_additions()?.then(|| signers(&board, job)).transpose()?;
        Ok(Self { board, job, terms, status, logs, rounds, now: head.time, signers })
    }

    pub fn final_outputs(&self) -> Option<&[U256]> {
        self.rounds.last().filter(|_| self.status.phase == Phase::Finished).map(Vec::as_slice)
    }

    /// What every status report starts with, as JSON and as text.
    pub fn summary(&self) -> (Value, String) {
        let (status, terms, now) = (&self.status, &self.terms, self.now);
        let (phase, detail) = match status.phase {
            Phase::Finished => ("finished", String::new()),
            Phase::Running if status.expirable(terms, now) => ("expiring", "; anyone can run `ampc job expire`".into()),
            Phase::Running if !status.closed(terms, now) => {
                ("open", format!(" for {}", ui::duration(terms.closesAt - now)))
            }
            Phase::Running if !status.sealed(terms, now) => {
                ("delivering", format!(" for {}", ui::duration(terms.deliverBy - now)))
            }
            Phase::Running if status.program.is_zero() => {
                ("choosing", format!("; {} has yet to pick the program", terms.chooser))
            }
            Phase::Running => ("computing", String::new()),
            _ => ("expired", String::new()),
        };
        let (inputs, rejected, absent) =
            (status.inputs, status.rejected, status.inputs.saturating_sub(status.delivered));
        let value = json!({
            "job": self.job, "phase": phase, "inputs": inputs, "rejected": rejected, "undelivered": absent, "rounds": status.rounds,
            "program": status.program, "committee": terms.committee, "closes_at": terms.closesAt, "deadline": terms.deadline, "note": terms.note,
            "accepted": self.signers.as_ref().map(|signers| !signers.is_empty()), "signers": self.signers,
        });
        let mut text = format!(
            "job     {}\nphase   {phase}{detail}\ninputs  {inputs} ({rejected} rejected, {absent} undelivered)\nrounds  {} proved\n",
            self.job, status.rounds
        );
        text.extend(self.signers.iter().map(|signers| match signers.len() {
            0 => "nodes   have not accepted it\n".into(),
            count => format!("nodes   {count} have accepted it\n"),
        }));
        (value, text)
    }
}

fn open<C: Curve>(args: &Open, board: &Board) -> Result<()> {
    let (sender, setups) = (args.opening.wallet.sender(board)?, args.opening.chain.setups::<C>(board)?);
    let (me, load) = (sender.address(), |id: &B256| checked_program(board, &setups, *id));
    let programs = args.programs.iter().map(load).collect::<Result<Vec<_>>>()?;
    let successors = args.successors.iter().map(load).collect::<Result<Vec<_>>>()?;
    let earlier = args.continues.map(|job| load(&board.status(job, None)?.program)).transpose()?;
    for (before, after) in [(earlier.as_slice(), &programs), (&programs, &successors)] {
        let fits = before
            .iter()
            .all(|before| after.iter().all(|after| after.program.manifest.can_follow(&before.program.manifest)));
        ensure!(fits, ampc_board::ProgramError::Succession);
    }
    args.continues.map(|job| check_handover(board, job, args.opening.committee)).transpose()?;
    let terms = Terms {
        programs: args.programs.clone(),
        chooser: args.chooser.unwrap_or(if programs.len() > 1 { me } else { Address::ZERO }),
        publics: args.publics.values(&programs[0].program.manifest)?,
        gate: args.gate.unwrap_or_default(),
        predecessor: args.continues.unwrap_or_default(),
        successors: args.successors.clone(),
        continuer: args.continuer.unwrap_or(if successors.is_empty() { Address::ZERO } else { me }),
        note: json!({"title": args.title}).to_string(),
        ..args.opening.terms(board, me, &programs[0])?
    };
    args.opening.open(board, &sender, terms, programs[0].registration.schema.batch)
}

/// Checks that `job` may be continued under `committee`.
fn check_handover(board: &Board, job: B256, committee: B256) -> Result<()> {
    let Some(progress) = board.survey(&[job])?.jobs.pop().and_then(|standing| standing.progress) else { return Ok(()) };
    ensure!(
        progress.committee == committee || board.view(IBoard2::handoverApprovedCall { job, committee }, None)?,
        "the finished job's committee has not approved a handover to {committee}; its operators list that under \
         `hand_to`, and their nodes approve once the job is final"
    );
    Ok(())
}

fn submit<C: Curve>(args: &Submit, board: Board) -> Result<()> {
    let joined = Joined::<C>::new(&args.route, board, args.job)?;
    let (schema, gate) = (&joined.program.registration.schema, joined.terms.gate);
    ensure!(
        gate.is_zero() || gate == joined.sender.address(),
        "only the gate {gate} submits to this job; for an auction, use `ampc auction bid`"
    );
    ensure!(args.bound.is_none() || schema.boundPerInput, "this program's bounds are fixed; leave --bound out");
    let Ok([numbers]) =
        <[_; 1]>::try_from(read_inputs(&args.inputs, &joined.program.program.manifest, args.reading.clone())?)
    else {
        bail!("{} must have exactly one row: a client sends its own input", args.inputs.display());
    };
    joined.vet(None)?;
    joined.submit(numbers, if schema.boundPerInput { args.bound.unwrap_or(schema.bounds[0]) } else { U256::ZERO }, None)
}

fn refund(target: &Target, wallet: &Wallet) -> Result<()> {
    let board = target.chain.connect()?;
    let sender = wallet.sender(&board)?;
    let running = board.status(target.job, None)?.phase == Phase::Running;
    let ended = !running || board.view(IExpiry::canExpireCall { job: target.job }, None)?;
    ensure!(ended, "the job has not ended yet; `ampc job status` shows where it stands");
    let amount = collect_pot(&board, &sender, target.job, sender.address())?;
    let eth = Currency::eth();
    target
        .output
        .print(&json!({"job": target.job, "amount": eth.amount(amount)}), &format!("{} came back.", eth.show(amount)))
}

fn status(target: &Target, receipt: Option<Receipt>) -> Result<()> {
    ensure!(receipt.as_ref().is_none_or(|receipt| receipt.job == target.job), "the receipt is for another job");
    let snapshot = target.look()?;
    let (mut value, text) = snapshot.summary();
    let mut named = Named::default();
    if !snapshot.rounds.is_empty() {
        let registered = snapshot.board.program(snapshot.status.program)?;
        let program = compile_registered(&registered.source, &serde_json::from_str(&registered.params)?)?;
        let own = receipt.map(|receipt| receipt.numbers);
        named = Named::new(
            snapshot.board.curve,
            &program,
            &snapshot.rounds,
            snapshot.final_outputs().is_some(),
            own.as_slice(),
        );
    }
    value["outputs"] = named.json();
    target.output.print(&value, &(text + named.text().as_str()))
}
