//! `ampc logrank`: a study's coordinator and its hospitals.

use std::path::PathBuf;

use ampc_board::Board;
use ampc_board::abi::{self, Terms};
use ampc_program::shipped::LOGRANK;
use ampc_snark::{Curve, Scheme, with_curve};
use anyhow::{Context, Result, ensure};

use serde_json::json;

use super::id::Id;
use super::open::Opening;
use super::patients::Patients;
use super::program::{index, register};
use super::snapshot::summary;
use super::submit::{Route, Visit};
use super::target::Target;
use crate::files::Decimal;
use crate::logrank::{Study, describe, statistic, two_groups};
use crate::ui;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Open a study. Its grid and its groups' labels are public, so fix them before seeing any data
    #[command(
        after_help = "Example:\n  ampc logrank open --committee $COMMITTEE --roster hospitals.csv --groups drug,placebo --grid 30,60,90"
    )]
    Open(Open),
    /// As a hospital, bin your patients and send the sealed counts
    #[command(after_help = "Example:\n  ampc logrank submit --job $JOB --data patients.csv")]
    Submit(Submit),
    /// Show where a study stands, and its result
    #[command(after_help = "Example:\n  ampc logrank status --job $JOB")]
    Status(Target),
}

#[derive(clap::Args)]
pub struct Open {
    /// The times at which bins start
    #[arg(long, value_name = "T1,T2,…", value_delimiter = ',', required = true)]
    grid: Vec<Decimal>,
    /// The two groups' labels
    #[arg(long, value_name = "A,B", value_delimiter = ',', required = true)]
    groups: Vec<String>,
    /// The study's title
    #[arg(long, default_value = "Logrank test")]
    title: String,
    /// How hospitals commit to their tables
    #[arg(long, value_name = "ped|lipmaa|succ", default_value = "succ")]
    scheme: Scheme,
    #[command(flatten)]
    opening: Opening,
}

#[derive(clap::Args)]
pub struct Submit {
    /// The study's job
    #[arg(long, value_name = "ID")]
    job: Id,
    /// A table with a row for each patient. Only sealed counts leave this machine
    #[arg(long, value_name = "FILE")]
    data: PathBuf,
    /// Show the counts, and send nothing
    #[arg(long)]
    dry_run: bool,
    /// On a terminal, do not ask whether the counts are right
    #[arg(long)]
    yes: bool,
    #[command(flatten)]
    route: Route,
    #[command(flatten)]
    patients: Patients,
}

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::Open(args) => {
            args.opening.chain.connect().and_then(|board| with_curve!(board.curve, C => open::<C>(&args, &board)))
        }
        Command::Submit(args) => {
            args.route.chain.connect().and_then(|board| with_curve!(board.curve, C => submit::<C>(&args, board)))
        }
        Command::Status(target) => {
            let snapshot = target.look()?;
            study(
                &snapshot.terms,
                &snapshot.board.program(*snapshot.terms.programs.first().context("the job lists no program")?)?,
            )?;
            let (mut value, mut lines) = summary(&snapshot);
            let result = snapshot.final_outputs().map(statistic).transpose()?;
            (value["chi2"], value["p"]) = (result.map(|result| result.0).into(), result.map(|result| result.1).into());
            result.into_iter().for_each(|(chi2, p)| lines.add("result", describe(chi2, p)));
            target.output.print(&value, &lines.to_string())
        }
    }
}

/// The job's study, if it runs our logrank program and nothing else can get at its state.
fn study(terms: &Terms, program: &abi::Program) -> Result<Study> {
    let ours = Study::is_run_by(terms, program) && terms.successors.is_empty();
    let study = serde_json::from_str::<Study>(&terms.note).ok().filter(|_| ours);
    let study = study
        .context("the job is not a plain logrank study; read its terms and programs, and use `ampc job` for it")?;
    Study::new(&study.title, study.grid, study.groups)
}

fn open<C: Curve>(args: &Open, board: &Board) -> Result<()> {
    let study = Study::new(&args.title, args.grid.clone(), two_groups(&args.groups)?)?;
    let note = study.note()?;
    let hospitals = args.opening.roster()?.len();
    let sender = args.opening.wallet.sender(board)?;
    ensure!(hospitals > 0, "a study admits its hospitals by a list; give --roster");
    let program = index::<C>(LOGRANK, &study.params(hospitals, args.scheme), &args.opening.chain.setups(board)?)?;
    let least = args.opening.min_inputs.unwrap_or(hospitals as u32);
    register(board, &sender, &program)?;
    let terms = Terms { minInputs: least, note, ..args.opening.terms(board, sender.address(), &program)? };
    args.opening.open(board, &sender, terms, program.registration.schema.batch)
}

fn submit<C: Curve>(args: &Submit, board: Board) -> Result<()> {
    let mut patients = args.patients.read(&args.data)?;
    let job = args.job.job(&board)?;
    let visit = Visit::<C>::new(&args.route, board, job)?;
    let joined = &visit.joined;
    let study = study(&joined.terms, &joined.program.registration)?;
    let named = args.patients.groups()?;
    let fits = named.is_none_or(|named| study.groups.iter().all(|label| named.contains(label)));
    ensure!(fits, "the study compares the groups {:?}, so --groups must name those", study.groups);
    study.snap(&mut patients);
    let counts = study.bin(&patients).with_context(|| args.data.display().to_string())?;
    let least = joined.terms.minInputs;
    let most = joined.terms.maxInputs;
    ui::note(&format!(
        "{} patients in {} bins. The result needs {least} of {most} hospitals.",
        patients.len(),
        study.grid.len() + 1
    ));
    ui::note(&study.census(&patients));
    if args.dry_run {
        return args.route.output.print(&json!({"job": job, "sent": false}), "Nothing was sent.");
    }
    let cleared = visit.vet(None)?;
    ensure!(
        args.yes || ui::confirm("Are those counts right?")?,
        "nothing was sent; --event-value says how the file codes its events"
    );
    visit.submit(&cleared, counts, None, None)
}
