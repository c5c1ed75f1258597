//! `ampc devnet`.

mod skip;

use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use alloy_primitives::{Address, B256, U256, keccak256};
use alloy_signer_local::PrivateKeySigner;
use ampc_board::abi::{IAuctionHouse, IBoard, Sale, Terms};
use ampc_board::{Call, deploy_house};
use ampc_program::shipped::AUCTION;
use ampc_snark::{Curve, Scheme, with_curve};
use anyhow::{Context, Result, ensure};
use serde_json::json;

use super::connect::NewSetup;
use super::demo::Committee;
use super::nearby::{Account, DESCRIPTION, MARKER};
use super::pay::await_acceptance;
use super::program::index;
use crate::auction::{Auction, Rule};
use crate::files::write_whole;
use crate::local::{Options, Process, Stack, free_port, stop_on_signal};
use crate::terms::Schedule;
use crate::ui::{self, Output};

const ACCOUNTS: usize = 5;
const ACCEPTANCE_TIMEOUT: Duration = Duration::from_secs(600);
/// 0.0001 ETH and 0.001 ETH.
const TICK: u64 = 100_000_000_000_000;
const BOND: u64 = 10 * TICK;

#[derive(clap::Subcommand)]
enum Action {
    /// Move the chain's clock on to a job's end: its closing, or then the end of its deliveries
    #[command(after_help = "Example:\n  ampc devnet skip --job $JOB")]
    Skip(skip::Args),
}

#[derive(clap::Args)]
#[command(args_conflicts_with_subcommands = true)]
pub struct Args {
    #[command(subcommand)]
    action: Option<Action>,
    /// The folder for devnet.json, the nodes' files and all logs. Commands find one that is here or in ./devnet, or in AMPC_DEVNET
    #[arg(long, value_name = "DIR", default_value = "devnet")]
    dir: PathBuf,
    /// How long the auction takes bids, such as 90s, 10m or 2h
    #[arg(long, value_name = "TIME", default_value = "1h", value_parser = super::time::seconds)]
    closes_in: u64,
    #[command(flatten)]
    committee: Committee,
    #[command(flatten)]
    setup: NewSetup,
    #[command(flatten)]
    output: Output,
}

pub fn run(args: &Args) -> Result<()> {
    if let Some(Action::Skip(args)) = &args.action {
        return skip::run(args);
    }
    stop_on_signal(true)?;
    with_curve!(args.setup.curve()?, C => serve::<C>(args))
}

/// Takes the folder for this devnet, clearing what an earlier one left. The lock lasts as long as the file is open.
fn claim(args: &Args) -> Result<std::fs::File> {
    let dir = &args.dir;
    let marker = dir.join(MARKER);
    let nodes: Vec<PathBuf> = (0..ampc_board::MAX_NODES)
        .map(|number| dir.join(format!("node{number}")))
        .filter(|node| node.exists())
        .collect();
    let own = [DESCRIPTION, "relayer.redb"].map(|name| dir.join(name));
    let foreign = !marker.exists() && (!nodes.is_empty() || own.iter().any(|file| file.exists()));
    ensure!(
        !foreign,
        "{} holds a node's or a relayer's files that are not a devnet's; choose another --dir",
        dir.display()
    );
    let lock = std::fs::create_dir_all(dir).and_then(|()| std::fs::File::create(&marker));
    let lock = lock.with_context(|| format!("cannot write in {}; choose another --dir", dir.display()))?;
    ensure!(
        lock.try_lock().is_ok(),
        "a devnet is running in {} already; stop it, or choose another --dir",
        dir.display()
    );
    nodes.iter().try_for_each(std::fs::remove_dir_all)?;
    own.iter().filter(|file| file.exists()).try_for_each(std::fs::remove_file)?;
    Ok(lock)
}

fn serve<C: Curve>(args: &Args) -> Result<()> {
    let options = args.committee.options(&args.setup)?;
    let setups = args.setup.source::<C>()?;
    let _lock = claim(args)?;
    let auction = Auction {
        rule: Rule::SecondPrice,
        items: 1,
        bits: 24,
        batch: if args.setup.setup.is_some() { 4 } else { 16 },
        scheme: Scheme::Ped,
    };
    let program = index(AUCTION, &auction.params()?, &setups)?;
    let mut stack = ui::step("Starting the chain and the nodes", || {
        Stack::start(Options { folder: Some(args.dir.clone()), ..options }, &setups)
    })?;
    stack.start_nodes(0..stack.nodes.len())?;
    stack.register(&program)?;
    let house = deploy_house(&stack.owner, stack.board.venue.board, &[program.id])?;
    let job = open_auction(args, &stack, house, program.id, auction.batch)?;
    let accounts = fund_accounts(&stack)?;

    let listen = format!("127.0.0.1:{}", free_port()?);
    let mut relayer = start_relayer(&stack, &listen, house, program.id)?;
    await_health(stack.anvil.rpc.agent(), &mut relayer, &listen)?;
    for node in &mut stack.nodes {
        if let Some((process, monitor)) = node.process.as_mut().zip(node.config.monitor) {
            await_health(stack.anvil.rpc.agent(), process, &monitor.to_string())?;
        }
    }
    let accepted = !await_acceptance(&stack.board, job, ACCEPTANCE_TIMEOUT)?.is_empty();
    ensure!(accepted, "the nodes have not accepted the auction; see their logs in {}", args.dir.display());

    let node = |node: &crate::local::LocalNode| json!({"pid": node.process.as_ref().map(|p| p.child.id()), "config": node.config_path, "monitor": node.config.monitor});
    let nodes: Vec<_> = stack.nodes.iter().map(node).collect();
    let page = format!("http://{listen}/");
    let rpc = &stack.anvil.url;
    let chain_id = stack.anvil.chain_id;
    let board = stack.board.venue.board;
    let committee = stack.committee.id;
    let setup = args.setup.setup.as_deref().map(std::path::absolute).transpose()?;
    let value = json!({
        "version": 1, "rpc": rpc, "chain_id": chain_id, "board": board, "house": house, "committee": committee,
        "program": program.id, "job": job, "page": page, "nodes": nodes, "accounts": accounts, "setup": setup,
    });
    write_whole(&args.dir.join(DESCRIPTION), 0o644, |file| Ok(serde_json::to_writer_pretty(file, &value)?))?;

    let mut text = format!(
        "page   {page}\nrpc    {rpc} (chain {chain_id})\nboard  {board}\nnodes  committee {committee}\njob    {job}\n\
         setup  {}\n\nThese accounts have ETH. Everyone knows their keys, so use them on no other chain:\n",
        setups.provenance()
    );
    text.extend(accounts.iter().map(|Account { address, key }| format!("  {address}  {key}\n")));
    text += &next_commands(args, job)?;
    args.output.print(&value, &text)?;
    watch(args, &mut stack, relayer)
}

fn open_auction<C: Curve>(args: &Args, stack: &Stack<C>, house: Address, program: B256, batch: u16) -> Result<B256> {
    let schedule = Schedule { closes_in: args.closes_in, deliver_within: None, window: 3, grace: 86_400 };
    let terms = Terms {
        committee: stack.committee.id,
        programs: vec![program],
        publics: vec![U256::ZERO],
        tick: U256::from(TICK),
        note: json!({"title": "Devnet auction"}).to_string(),
        ..schedule.draft_for(&stack.board, 1024, batch)?
    };
    let sale = Sale { token: Address::ZERO, bond: U256::from(BOND), lot: Address::ZERO, lotId: U256::ZERO };
    let receipt = stack.owner.send(&Call::new(house, &IAuctionHouse::createCall { terms, sale }))?;
    Ok(receipt.event::<IBoard::JobOpened>(stack.board.venue.board)?.job)
}

/// The keys are public, and the same each time, so that a wallet imports them once.
fn fund_accounts<C: Curve>(stack: &Stack<C>) -> Result<Vec<Account>> {
    let mut accounts = Vec::new();
    for number in 0..ACCOUNTS {
        let key = keccak256(format!("ampc/devnet/{number}"));
        let address = PrivateKeySigner::from_bytes(&key)?.address();
        stack.anvil.fund(address)?;
        accounts.push(Account { address, key });
    }
    Ok(accounts)
}

fn start_relayer<C: Curve>(stack: &Stack<C>, listen: &str, house: Address, program: B256) -> Result<Process> {
    let mut command = Command::new(&stack.options.binary);
    command.args(["relayer", "--listen", listen, "--budget", "1000", "--consumer", "any"]);
    command.args(["--rpc", &stack.anvil.url, "--board", &stack.board.venue.board.to_string()]);
    command.args(["--house", &house.to_string(), "--program", &program.to_string()]);
    command.arg("--store").arg(stack.family.folder.join("relayer.redb"));
    command.env("AMPC_PRIVATE_KEY", stack.anvil.account()?.signer.to_bytes().to_string());
    command.env_remove("AMPC_KEYSTORE").env_remove("AMPC_SETUP");
    if let Some(setup) = &stack.options.setup {
        command.env("AMPC_SETUP", setup);
    }
    stack.family.spawn(&mut command, "relayer.log")
}

fn await_health(agent: &ureq::Agent, process: &mut Process, address: &str) -> Result<()> {
    while !agent.get(format!("http://{address}/health")).call().is_ok_and(|answer| answer.status().is_success()) {
        process.check_running("a service")?;
        std::thread::sleep(Duration::from_millis(50));
    }
    Ok(())
}

fn next_commands(args: &Args, job: B256) -> Result<String> {
    let is_found =
        [".", "devnet"].iter().any(|folder| std::fs::canonicalize(folder).ok() == args.dir.canonicalize().ok());
    let place = match is_found {
        true => "in this folder".into(),
        false => format!("with AMPC_DEVNET={}", std::path::absolute(&args.dir)?.display()),
    };
    let job = super::id::short(job);
    Ok(format!(
        "\nIn another terminal, {place}, commands use this devnet and the first account:\n  \
         ampc job list\n  \
         echo 0.25 | ampc auction bid --job {job} --deposit 1\n  \
         ampc devnet skip --job {job}\n  \
         ampc auction status --job {job}\n\n\
         Stop with Ctrl-C."
    ))
}

/// Says when a process ends. Nodes may be killed and restarted by hand, so only the chain's end stops the devnet.
fn watch<C: Curve>(args: &Args, stack: &mut Stack<C>, relayer: Process) -> Result<()> {
    let mut relayer = Some(relayer);
    loop {
        std::thread::sleep(Duration::from_millis(200));
        for (number, node) in stack.nodes.iter_mut().enumerate() {
            if let Some(ending) = take_ended(&mut node.process, &format!("node {number}")) {
                ui::note(&format!(
                    "warning: {ending}\nA round needs {} of the {} nodes. To start it again: ampc node run --config {}",
                    stack.committee.quorum(),
                    stack.committee.entries.len(),
                    node.config_path.display()
                ));
            }
        }
        if let Some(ending) = take_ended(&mut relayer, "the relayer") {
            ui::note(&format!("warning: {ending}\nIts log is in {}. Restart the devnet.", args.dir.display()));
        }
        stack.anvil.rpc.chain_id().context("the devnet's chain has stopped")?;
    }
}

/// How the process has ended, once.
fn take_ended(process: &mut Option<Process>, name: &str) -> Option<anyhow::Error> {
    let ending = process.as_mut()?.check_running(name).err()?;
    *process = None;
    Some(ending)
}
