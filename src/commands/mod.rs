//! The command line.

mod auction;
mod audit;
mod bid;
mod cases;
mod committee;
mod connect;
mod deliver_result;
mod demo;
mod deploy;
mod describe;
mod descriptor;
mod devnet;
mod id;
mod init;
mod job;
mod keystore;
mod listing;
mod logrank;
mod money;
mod nearby;
mod node;
mod open;
mod outputs;
mod patients;
mod pay;
mod program;
mod relayer;
mod result;
mod service;
mod setup;
mod snapshot;
mod submit;
mod target;
mod time;
mod types;
mod vet;
mod withdraw;

use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

pub use committee::EntryFile;

use crate::ui;

/// Auditable MPC as a service: a committee computes on sealed inputs, and a contract checks its proof.
#[derive(Parser)]
#[command(name = "ampc", version, after_help = "Example:\n  ampc demo auction")]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Start a project: a script with its tests, a contract, and clients for Node and the browser
    #[command(after_help = "Example:\n  ampc init pledges")]
    Init(init::Args),
    /// Run a whole job on a local chain, with real nodes
    #[command(subcommand, after_help = "Example:\n  ampc demo auction --rule first-price")]
    Demo(demo::Command),
    /// Replay jobs from chain data. Exits with 0 if right, 1 if wrong, 2 if it could not finish
    #[command(
        after_help = "Examples:\n  ampc audit --rpc $RPC --board $BOARD --job $JOB\n  ampc audit --file job.json"
    )]
    Audit(audit::Args),
    /// Sell and bid
    #[command(subcommand, after_help = "Example:\n  ampc auction status --rpc $RPC --board $BOARD --job $JOB")]
    Auction(auction::Command),
    /// Run a logrank study among hospitals
    #[command(subcommand, after_help = "Example:\n  ampc logrank submit --job $JOB --data patients.csv")]
    Logrank(logrank::Command),
    /// Check, test and register scripts
    #[command(subcommand, after_help = "Example:\n  ampc program check programs/salary.rhai")]
    Program(ProgramCommand),
    /// Open and take part in jobs of any program
    #[command(subcommand, after_help = "Example:\n  ampc job status --rpc $RPC --board $BOARD --job $JOB")]
    Job(job::Command),
    /// Import, update and check universal setups
    #[command(
        subcommand,
        after_help = "Example:\n  ampc setup import powersOfTau28_hez_final_16.ptau --out hermez.setup"
    )]
    Setup(setup::Command),
    /// Deploy a board, with an auction program and its auction house
    #[command(after_help = "Example:\n  ampc deploy --rpc $RPC --setup hermez.setup --keystore deployer.json")]
    Deploy(deploy::Args),
    /// Set up and run a committee node
    #[command(subcommand, after_help = "Example:\n  ampc node run --config node/node.toml")]
    Node(node::Command),
    /// Form committees
    #[command(subcommand, after_help = "Example:\n  ampc committee register a.json b.json c.json d.json")]
    Committee(committee::Command),
    /// Serve the bidder's page, and pay the gas for signed inputs
    #[command(after_help = "Example:\n  ampc relayer --house $HOUSE --program $PROGRAM --public-rpc $PUBLIC_RPC")]
    Relayer(relayer::Args),
    /// Keep a local chain, nodes, relayer, page and open auction running until stopped
    #[command(after_help = "Examples:\n  ampc devnet --dir devnet\n  ampc devnet skip --job $JOB")]
    Devnet(devnet::Args),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(ampc completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Subcommand)]
enum ProgramCommand {
    #[command(flatten)]
    Other(program::Command),
    /// Run a script's test cases in the clear. Exits with 1 if one fails
    #[command(after_help = cases::EXAMPLE)]
    Test(cases::Args),
}

/// Runs the command that this process's arguments name.
pub fn main() -> ExitCode {
    let cli = match parse() {
        Ok(cli) => cli,
        Err(error) => return misuse(&error),
    };
    let result = match cli.command {
        Command::Audit(args) => return audit::run(&args),
        Command::Init(args) => init::run(&args),
        Command::Demo(command) => demo::run(command),
        Command::Auction(command) => auction::run(command),
        Command::Logrank(command) => logrank::run(command),
        Command::Program(ProgramCommand::Test(args)) => cases::run(&args),
        Command::Program(ProgramCommand::Other(command)) => program::run(command),
        Command::Job(command) => job::run(command),
        Command::Setup(command) => setup::run(command),
        Command::Deploy(args) => deploy::run(&args),
        Command::Node(command) => node::run(command),
        Command::Committee(command) => committee::run(command),
        Command::Relayer(args) => relayer::run(args),
        Command::Devnet(args) => devnet::run(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "ampc", &mut script);
            std::io::Write::write_all(&mut std::io::stdout(), &script).map_err(Into::into)
        }
    };
    result.map_or_else(|error| fail(&error, ExitCode::FAILURE), |()| ExitCode::SUCCESS)
}

fn parse() -> Result<Cli, clap::Error> {
    let command = match nearby::devnet() {
        Some(devnet) => devnet.supply(Cli::command()),
        None => Cli::command(),
    };
    Cli::from_arg_matches(&command.try_get_matches()?)
}

/// Prints the help that was asked for, or what is wrong with the arguments.
fn misuse(error: &clap::Error) -> ExitCode {
    error.print().ok();
    if !error.use_stderr() {
        return ExitCode::SUCCESS;
    }
    let text = error.to_string();
    let cause = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
    if error.kind() == ErrorKind::MissingRequiredArgument && cause.contains("--rpc") && cause.contains("--board") {
        ui::note("No devnet is running in this folder. With `ampc devnet` running here, neither flag is needed.");
    }
    ui::fail_in_json(&cause.split_whitespace().collect::<Vec<_>>().join(" "));
    ExitCode::from(2)
}

fn fail(error: &anyhow::Error, code: ExitCode) -> ExitCode {
    // Some errors quote their cause and pass it on too.
    let mut message = error.to_string();
    for cause in error.chain().skip(1).map(ToString::to_string) {
        if !message.contains(&cause) {
            message = format!("{message}: {cause}");
        }
    }
    ui::note(&format!("error: {message}"));
    ui::fail_in_json(&message);
    code
}
