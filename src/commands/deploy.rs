//! `ampc deploy`.

use ampc_board::abi::Venue;
use ampc_board::{Board, Rpc, Sender, deploy_board, deploy_house};
use ampc_program::shipped::AUCTION;
use ampc_snark::{Curve, CurveId, Scheme, with_curve};
use anyhow::{Result, ensure};
use serde_json::json;

use super::connect::{NewSetup, Wallet, warn_of_unknown_ceremony};
use super::program::{index, register};
use crate::auction::{Auction, Rule};
use crate::ui::{self, Output};

#[derive(clap::Args)]
pub struct Args {
    /// The chain's RPC endpoint
    #[arg(long, value_name = "URL", env = "AMPC_RPC", hide_env_values = true)]
    rpc: String,
    #[command(flatten)]
    setup: NewSetup,
    /// The auction rules to register. The house is pinned to those that take deposits
    #[arg(
        long = "rule",
        value_name = "RULE",
        value_delimiter = ',',
        default_value = "second-price",
        ignore_case = true
    )]
    rules: Vec<Rule>,
    /// The items of the uniform rule
    #[arg(long, value_name = "K", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=16))]
    items: u8,
    /// The width of a bid, in bits
    #[arg(long, value_name = "W", default_value_t = 32, value_parser = clap::value_parser!(u8).range(1..=64))]
    bits: u8,
    /// Bids in one round [default: the most that take no longer to prove than 32]
    #[arg(long, value_name = "B", value_parser = clap::value_parser!(u16).range(1..=256))]
    batch: Option<u16>,
    /// Deploy the board alone, with no auction program and no house
    #[arg(long, conflicts_with = "rules")]
    board_only: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    wallet: Wallet,
}

pub fn run(args: &Args) -> Result<()> {
    with_curve!(args.setup.curve()?, C => deploy::<C>(args))
}

fn deploy<C: Curve>(args: &Args) -> Result<()> {
    let rpc = Rpc::new(&args.rpc)?;
    let chain_id = rpc.chain_id()?;
    ensure!(
        args.setup.setup.is_some() || Venue { chain_id, board: Default::default() }.is_local(),
        "chain {chain_id} is not a local one, so it needs a real setup; make one with `ampc setup import`, and give it with --setup"
    );
    if C::ID == CurveId::Bn254 && !(Venue { chain_id, board: Default::default() }).is_local() {
        ui::note(
            "note: BN254 gives about 100 bits of security at best, and inputs stay on chain for good: whoever breaks the \
             curve later reads them all. Use BLS12-381 where the chain has its precompiles; see docs/security.md",
        );
    }
    let setups = args.setup.source::<C>()?;
    let sender = Sender::new(rpc.clone(), chain_id, args.wallet.signer()?, args.wallet.settings());

    if args.setup.setup.is_some() {
        setups.check_secret()?;
        warn_of_unknown_ceremony(setups.provenance());
    }

    // Indexing comes first, so that a setup that is too small costs no gas.
    let mut programs = Vec::new();
    for &rule in args.rules.iter().filter(|_| !args.board_only) {
        let items = if rule == Rule::Uniform { args.items } else { 1 };
        let auction = Auction { rule, items, bits: args.bits, batch: args.batch.unwrap_or(32), scheme: Scheme::Ped };
        let auction = if args.batch.is_some() { auction } else { auction.widened()? };
        programs.push((auction, index(AUCTION, &auction.params()?, &setups)?));
    }
    let board = Board::connect(rpc, ui::step("Deploying the board", || deploy_board(&sender, &setups))?)?;
    ui::note(&format!("The board is at {}", board.venue.board));
    programs.iter().try_for_each(|(_, program)| register(&board, &sender, program).map(drop))?;
    let pinned: Vec<_> =
        programs.iter().filter(|(auction, _)| auction.takes_deposits()).map(|(_, program)| program.id).collect();
    let house = (!pinned.is_empty())
        .then(|| ui::step("Deploying the auction house", || deploy_house(&sender, board.venue.board, &pinned)));
    let house = house.transpose()?;

    let mut text = format!("board    {}\ncurve    {}\nsetup    {}\n", board.venue.board, C::ID, setups.provenance());
    text.extend(house.map(|house| format!("house    {house}\n")));
    text.extend(
        programs.iter().map(|(auction, program)| format!("program  {} ({})\n", program.id, auction.rule.name())),
    );
    let programs: serde_json::Value =
        programs.iter().map(|(auction, program)| (auction.rule.name(), program.id.to_string())).collect();
    let value = json!({"chain_id": chain_id, "board": board.venue.board, "house": house, "programs": programs, "curve": C::ID, "setup": setups.provenance()});
    args.output.print(&value, &text)
}
