//! `ampc relayer`.

use std::net::{SocketAddr, TcpListener};
use std::path::PathBuf;

use alloy_primitives::{Address, B256};
use ampc_board::{Sender, SenderSettings};
use ampc_relayer::{Consumer, Extras, Settings};
use anyhow::{Context, Result, ensure};

use super::connect::{Chain, Wallet};
use super::descriptor::Descriptor;
use super::id::{self, Id};
use super::money::Currency;
use super::service::Logs;
use crate::files::Amount;

#[derive(clap::Args)]
pub struct Args {
    /// Where to serve HTTP. Put a TLS proxy in front of a public one
    #[arg(long, value_name = "IP:PORT", default_value = "127.0.0.1:8400")]
    listen: SocketAddr,
    /// A program that the page trusts and the relayer pays for. Its keys are checked at start. May be repeated
    #[arg(long = "program", value_name = "ID", required_unless_present = "consumers")]
    programs: Vec<Id>,
    /// A consumer contract that the relayer pays to hand results to, or `any` on a local chain. May be repeated
    #[arg(long = "consumer", value_name = "ADDRESS", value_parser = consumer)]
    consumers: Vec<Consumer>,
    /// The auction house that the page uses
    #[arg(long, value_name = "ADDRESS", env = "AMPC_HOUSE")]
    house: Option<Address>,
    /// The RPC URLs that the page uses, parted by commas. Everyone can read them [default, on a local chain: --rpc]
    #[arg(long, value_name = "URL")]
    public_rpc: Option<String>,
    /// Where accepted inputs are kept
    #[arg(long, value_name = "FILE", default_value = "relayer.redb")]
    store: PathBuf,
    /// The most requests a minute from one IP address
    #[arg(long, value_name = "N", default_value_t = 600)]
    rate: u32,
    /// The most ETH to spend in a day
    #[arg(long, value_name = "ETH", default_value = "1")]
    budget: Amount,
    /// The most gas to pay for one input or result
    #[arg(long, value_name = "GAS", default_value_t = 3_000_000)]
    max_gas: u64,
    #[command(flatten)]
    logs: Logs,
    #[command(flatten)]
    chain: Chain,
    #[command(flatten)]
    wallet: Wallet,
}

fn consumer(text: &str) -> Result<Consumer, &'static str> {
    match text {
        "any" => Ok(Consumer::Any),
        _ => text.parse().map(Consumer::At).map_err(|_| "write an address of 40 hex digits, or `any`"),
    }
}

pub fn run(args: Args) -> Result<()> {
    let board = args.chain.connect()?;
    ensure!(
        board.venue.is_local() || !args.consumers.contains(&Consumer::Any),
        "with `--consumer any`, strangers' contracts could use up the budget; name each consumer's address"
    );
    let programs = id::programs(&args.programs, &board)?;
    let public_rpc = args.public_rpc.clone().or(board.venue.is_local().then(|| args.chain.rpc.clone()));
    let public_rpc =
        public_rpc.context("give --public-rpc: the page's visitors see that URL, so it must hold no API key")?;
    let budget = Currency::eth().units(&args.budget, "budget")?;
    let limits = SenderSettings { gas_cap: args.max_gas, exclusive: true, ..args.wallet.settings() };
    let sender = Sender::new(board.rpc.clone(), board.venue.chain_id, args.wallet.signer()?, limits);
    ensure!(
        budget >= sender.worst_cost(),
        "--budget does not cover one input at --max-gas and --fee-cap; raise it, or lower those"
    );
    // The page cannot index, so it relies on this check.
    let describe = |id: &B256| Ok(serde_json::to_value(Descriptor::of_registered(&args.chain, &board, *id)?)?);
    let mut extras = Extras::default();
    extras.descriptors = programs.iter().map(describe).collect::<Result<_>>()?;
    extras.consumers = args.consumers;
    let listener = TcpListener::bind(args.listen)
        .with_context(|| format!("cannot listen on {}; choose another --listen", args.listen))?;
    let stop = args.logs.start()?;
    tracing::info!(page = %format!("http://{}/", listener.local_addr()?), account = %sender.address(), "started");
    let settings = Settings { store: args.store, house: args.house, programs, public_rpc, rate: args.rate, budget };
    Ok(ampc_relayer::run_with(settings, extras, board, sender, listener, &stop)?)
}
