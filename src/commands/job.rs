//! `ampc job`.

use std::path::{Path, PathBuf};

use alloy_primitives::{Address, B256, U256};
use ampc_board::abi::{IBoard, IBoard2, IExpiry, Phase, Terms};
use ampc_board::{Board, Call, Indexed, ProgramError};
use ampc_client::Error;
use ampc_snark::{Curve, with_curve};
use anyhow::{Context, Result, bail, ensure};
use serde_json::json;

use super::connect::Wallet;
use super::id::{self, Id};
use super::money::Currency;
use super::open::{Opening, checked_program};
use super::pay::{collect_pot, fund_call};
use super::program::{Publics, warn_of_open_seeds};
use super::submit::{Route, Visit, read_receipt};
use super::target::Target;
use super::{deliver_result, listing, outputs, snapshot};
use crate::files::{Amount, Reading, read_input_table};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Open a job
    #[command(
        after_help = "Example:\n  ampc job open --committee $COMMITTEE --program $PROGRAM --closes-in 2h --min-inputs 5"
    )]
    Open(Box<Open>),
    /// Send one sealed input
    #[command(after_help = "Example:\n  ampc job submit --job $JOB --inputs mine.csv")]
    Submit(Submit),
    /// Deliver the envelope of a two-phase input, once the job has closed
    #[command(after_help = "Example:\n  ampc job deliver --receipt receipt.json")]
    Deliver(Route),
    /// Hand a finished job's result to the contract that opened it. Anyone may
    #[command(after_help = "Example:\n  ampc job deliver-result --job $JOB")]
    DeliverResult(deliver_result::Args),
    /// As a job's chooser, pick its program
    #[command(after_help = "Example:\n  ampc job choose --job $JOB --program $PROGRAM")]
    Choose {
        /// One of the programs in the job's terms
        #[arg(long, value_name = "ID")]
        program: Id,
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
    /// List the board's latest jobs
    #[command(after_help = "Example:\n  ampc job list --last 50")]
    List(listing::Args),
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
pub struct Open {
    /// The program. Give several, and the chooser picks one later
    #[arg(long = "program", value_name = "ID", required = true)]
    programs: Vec<Id>,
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
    successors: Vec<Id>,
    /// Who may continue the job [default: you]
    #[arg(long, value_name = "ADDRESS", requires = "successors")]
    continuer: Option<Address>,
    /// Start from the final state of this finished job
    #[arg(long, value_name = "JOB")]
    continues: Option<Id>,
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
    job: Id,
    /// A table with a column for each of the program's inputs, and one row
    #[arg(long, value_name = "CSV")]
    inputs: PathBuf,
    /// The public bound on the first value, if the program has one per input [default: the widest]
    #[arg(long, value_name = "N")]
    bound: Option<U256>,
    /// Send it through this contract, which gates the job. You pay for whatever its code does
    #[arg(long, value_name = "ADDRESS", conflicts_with = "relayer")]
    gate: Option<Address>,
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
            let receipt = read_receipt(route.receipt.as_deref().context("give the input's --receipt")?)?;
            let board = route.chain.connect()?;
            with_curve!(board.curve, C => Visit::<C>::new(&route, board, receipt.job)?.deliver(&receipt))
        }
        Command::DeliverResult(args) => deliver_result::run(&args),
        Command::Choose { program, target, wallet } => target.send(&wallet, "The program is chosen.", |board, job| {
            Ok(Call::new(board.venue.board, &IBoard::chooseProgramCall { job, program: program.program(board)? }))
        }),
        Command::Expire { target, wallet } => target.send(&wallet, "The job has expired.", |board, job| {
            Ok(Call::new(board.venue.board, &IBoard::expireCall { job }))
        }),
        Command::Fund { amount, target, wallet } => {
            target.send(&wallet, "The pot is funded.", |board, job| fund_call(board, job, &amount))
        }
        Command::List(args) => listing::jobs(&args),
        Command::Refund { target, wallet } => refund(&target, &wallet),
        Command::Status { receipt, target } => status(&target, receipt.as_deref()),
    }
}

fn open<C: Curve>(args: &Open, board: &Board) -> Result<()> {
    let sender = args.opening.wallet.sender(board)?;
    let setups = args.opening.chain.setups::<C>(board)?;
    let me = sender.address();
    let program_ids = id::programs(&args.programs, board)?;
    let successor_ids = id::programs(&args.successors, board)?;
    let predecessor = args.continues.as_ref().map(|id| id.job(board)).transpose()?;

    let load = |id: &B256| checked_program(board, &setups, *id);
    let programs = program_ids.iter().map(load).collect::<Result<Vec<_>>>()?;
    let successors = successor_ids.iter().map(load).collect::<Result<Vec<_>>>()?;
    let earlier = predecessor.map(|job| load(&board.status(job, None)?.program)).transpose()?;
    check_succession(earlier.as_slice(), &programs)?;
    check_succession(&programs, &successors)?;

    let draft = args.opening.terms(board, me, &programs[0])?;
    if let Some(job) = predecessor {
        check_handover(board, job, draft.committee)?;
    }
    let terms = Terms {
        programs: program_ids,
        chooser: args.chooser.unwrap_or(if programs.len() > 1 { me } else { Address::ZERO }),
        publics: args.publics.values(&programs[0].program.manifest)?,
        gate: args.gate.unwrap_or_default(),
        predecessor: predecessor.unwrap_or_default(),
        successors: successor_ids,
        continuer: args.continuer.unwrap_or(if successors.is_empty() { Address::ZERO } else { me }),
        note: json!({"title": args.title}).to_string(),
        ..draft
    };
    warn_of_open_seeds(&programs[0].program.manifest, &terms);
    args.opening.open(board, &sender, terms, programs[0].registration.schema.batch)
}

/// Checks that each of the `later` programs can start from the state that each of the `earlier` leaves.
fn check_succession<C: Curve>(earlier: &[Indexed<C>], later: &[Indexed<C>]) -> Result<()> {
    for before in earlier {
        for after in later {
            ensure!(after.program.manifest.can_follow(&before.program.manifest), ProgramError::Succession);
        }
    }
    Ok(())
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
    let job = args.job.job(&board)?;
    let mut visit = Visit::<C>::new(&args.route, board, job)?;
    if let Some(gate) = args.gate {
        visit.way = ampc_client::Route::Gate(gate);
    }
    let program = &visit.joined.program;
    match visit.joined.entrance(visit.sender.address(), visit.way) {
        Err(error @ Error::Gated(_)) => {
            bail!("{error}; for an auction, use `ampc auction bid`, and for a contract that you trust, give --gate")
        }
        entrance => entrance?,
    };
    let has_own_bound = program.registration.schema.boundPerInput;
    ensure!(args.bound.is_none() || has_own_bound, "this program's bounds are fixed; leave --bound out");
    let rows = read_input_table(&args.inputs, &program.program.manifest, args.reading.clone())?;
    let Ok([numbers]) = <[_; 1]>::try_from(rows) else {
        bail!("{} must have exactly one row: a client sends its own input", args.inputs.display());
    };
    warn_of_open_seeds(&program.program.manifest, &visit.joined.terms);
    visit.submit(&visit.vet(None)?, numbers, args.bound, None)
}

fn refund(target: &Target, wallet: &Wallet) -> Result<()> {
    let (board, job) = target.connect()?;
    let sender = wallet.sender(&board)?;
    let running = board.status(job, None)?.phase == Phase::Running;
    let ended = !running || board.view(IExpiry::canExpireCall { job }, None)?;
    ensure!(ended, "the job has not ended yet; `ampc job status` shows where it stands");
    let amount = collect_pot(&board, &sender, job, sender.address())?;
    let eth = Currency::eth();
    target.output.print(&json!({"job": job, "amount": eth.amount(amount)}), &format!("{} came back.", eth.show(amount)))
}

fn status(target: &Target, receipt: Option<&Path>) -> Result<()> {
    let receipt = receipt.map(read_receipt).transpose()?;
    let job = target.look()?;
    let (mut value, mut lines) = snapshot::summary(&job);
    snapshot::describe_terms(&job.terms, &mut value, &mut lines);
    outputs::describe_by_round(&job.outputs(receipt.as_ref())?, &mut value, &mut lines);
    target.output.print(&value, &lines.to_string())
}
