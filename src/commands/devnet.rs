//! `ampc devnet`.

use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use alloy_primitives::{Address, U256};
use ampc_board::abi::{IAuctionHouse, IBoard, Sale, Terms};
use ampc_board::{Call, deploy_house};
use ampc_program::shipped::AUCTION;
use ampc_snark::{Curve, Scheme, with_curve};
use anyhow::{Context, Result, ensure};
use serde_json::json;

use super::connect::NewSetup;
use super::demo::Committee;
use super::pay::await_acceptance;
use super::program::index;
use crate::auction::{Auction, Rule};
use crate::files::write_whole;
use crate::local::{Options, Stack, free_port, stop_on_signal};
use crate::terms::Schedule;
use crate::ui::{self, Output};

/// Marks a folder as a devnet's, whose nodes a later devnet may replace.
const MARKER: &str = "devnet.lock";
const ACCEPTANCE_TIMEOUT: Duration = Duration::from_secs(600);
/// 0.0001 ETH and 0.001 ETH.
const TICK: u64 = 100_000_000_000_000;
const BOND: u64 = 10 * TICK;

#[derive(clap::Args)]
pub struct Args {
    /// The folder for devnet.json, the nodes' files and all logs
    #[arg(long, value_name = "DIR", default_value = "devnet")]
    dir: PathBuf,
    /// How long the auction takes bids, such as 90s, 10m or 2h
    #[arg(long, value_name = "TIME", default_value = "1h", value_parser = super::open::seconds)]
    closes_in: u64,
    #[command(flatten)]
    committee: Committee,
    #[command(flatten)]
    setup: NewSetup,
    #[command(flatten)]
    output: Output,
}

pub fn run(args: &Args) -> Result<()> {
    stop_on_signal(true)?;
    with_curve!(args.setup.curve()?, C => serve::<C>(args))
}

/// Takes the folder for this devnet, clearing what an earlier one left. The lock lasts as long as the file is open.
fn claim(args: &Args) -> Result<std::fs::File> {
    let (dir, marker) = (&args.dir, args.dir.join(MARKER));
    let nodes: Vec<PathBuf> = (0..ampc_board::MAX_NODES)
        .map(|number| dir.join(format!("node{number}")))
        .filter(|node| node.exists())
        .collect();
    let own = ["devnet.json", "relayer.redb"].map(|name| dir.join(name));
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
    let (options, setups) = (args.committee.options(&args.setup)?, args.setup.source::<C>()?);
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
    let board = stack.board.venue.board;
    let house = deploy_house(&stack.owner, board, &[program.id])?;

    let schedule = Schedule { closes_in: args.closes_in, deliver_within: None, window: 3, grace: 86_400 };
    let terms = Terms {
        committee: stack.committee.id,
        programs: vec![program.id],
        publics: vec![U256::ZERO],
        tick: U256::from(TICK),
        note: json!({"title": "Devnet auction"}).to_string(),
        ..schedule.draft_for(&stack.board, 1024, auction.batch)?
    };
    let sale = Sale { token: Address::ZERO, bond: U256::from(BOND), lot: Address::ZERO, lotId: U256::ZERO };
    let job = stack
        .owner
        .send(&Call::new(house, &IAuctionHouse::createCall { terms, sale }))?
        .event::<IBoard::JobOpened>(board)?
        .job;

    let listen = format!("127.0.0.1:{}", free_port()?);
    let mut command = Command::new(&stack.options.binary);
    command.args([
        "relayer",
        "--listen",
        &listen,
        "--rpc",
        &stack.anvil.url,
        "--board",
        &board.to_string(),
        "--budget",
        "1000",
    ]);
    command
        .args(["--house", &house.to_string(), "--program", &program.id.to_string(), "--store"])
        .arg(stack.family.folder.join("relayer.redb"));
    command
        .env("AMPC_PRIVATE_KEY", stack.anvil.account()?.signer.to_bytes().to_string())
        .env_remove("AMPC_KEYSTORE")
        .env_remove("AMPC_SETUP");
    let mut relayer =
        stack.family.spawn(command.envs(args.setup.setup.iter().map(|setup| ("AMPC_SETUP", setup))), "relayer.log")?;

    let page = format!("http://{listen}/");
    let mut services = vec![(&mut relayer, listen)];
    services.extend(
        stack
            .nodes
            .iter_mut()
            .filter_map(|node| node.process.as_mut().zip(node.config.monitor.map(|address| address.to_string()))),
    );
    for (process, address) in services {
        while !stack
            .anvil
            .rpc
            .agent()
            .get(format!("http://{address}/health"))
            .call()
            .is_ok_and(|answer| answer.status().is_success())
        {
            process.check_running("a service")?;
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    let accepted = !await_acceptance(&stack.board, job, ACCEPTANCE_TIMEOUT)?.is_empty();
    ensure!(accepted, "the nodes have not accepted the auction; see their logs in {}", args.dir.display());

    let node = |node: &crate::local::LocalNode| json!({"pid": node.process.as_ref().map(|p| p.child.id()), "config": node.config_path, "monitor": node.config.monitor});
    let nodes: Vec<_> = stack.nodes.iter().map(node).collect();
    let (rpc, committee) = (&stack.anvil.url, stack.committee.id);
    let value = json!({
        "version": 1, "rpc": rpc, "chain_id": stack.anvil.chain_id, "board": board, "house": house, "committee": committee,
        "program": program.id, "job": job, "page": page, "nodes": nodes,
    });
    write_whole(&args.dir.join("devnet.json"), 0o644, |file| Ok(serde_json::to_writer_pretty(file, &value)?))?;
    let text = format!(
        "page   {page}\nrpc    {rpc} (chain {})\nboard  {board}\nnodes  committee {committee}\njob    {job}\nsetup  {}\n\
         Anvil's usual test accounts have ETH. Stop with Ctrl-C.",
        stack.anvil.chain_id,
        setups.provenance()
    );
    args.output.print(&value, &text)?;
    // Nodes may be killed and restarted by hand, so only the chain's end stops the devnet.
    loop {
        std::thread::sleep(Duration::from_millis(200));
        let processes = stack.nodes.iter_mut().filter_map(|node| node.process.as_mut());
        processes.chain([&mut relayer]).try_for_each(|process| process.child.try_wait().map(drop))?;
        stack.anvil.rpc.chain_id().context("the devnet's chain has stopped")?;
    }
}
