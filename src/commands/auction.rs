//! `ampc auction`.

use alloy_primitives::{Address, B256, U256};
use ampc_board::abi::{self, IAuctionHouse, IAuctionHouse2, Sale, Terms};
use ampc_board::{Board, Call};
use ampc_client::{Snapshot, approve};
use ampc_snark::{Curve, with_curve};
use anyhow::{Context, Result, ensure};
use serde_json::json;

use super::connect::Wallet;
use super::id::Id;
use super::money::{Currency, Till, find_listing};
use super::open::{Opening, checked_program};
use super::pay::Stake;
use super::result::AuctionResult;
use super::snapshot::summary;
use super::target::Target;
use crate::auction::{Rule, rule_of, rule_of_job};
use crate::files::Amount;
use crate::ui;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Open an auction, with you as the seller
    #[command(
        after_help = "Example:\n  ampc auction create --house $HOUSE --committee $COMMITTEE --program $PROGRAM --tick 0.0001 --title 'A watch'"
    )]
    Create(Box<Create>),
    /// Send a sealed bid. The amount is read from a prompt or standard input, never from an argument
    #[command(after_help = "Example:\n  ampc auction bid --job $JOB --deposit 2")]
    Bid(super::bid::Args),
    /// Show where an auction stands, and its outcome
    #[command(after_help = "Example:\n  ampc auction status --job $JOB")]
    Status(Target),
    /// Take what an ended auction owes you: refunds, the price, bonds, or the lot
    #[command(after_help = "Example:\n  ampc auction withdraw --job $JOB")]
    Withdraw(super::withdraw::Args),
    /// Void a bid that you signed for a relayer, and that has not landed
    #[command(after_help = "Example:\n  ampc auction revoke --job $JOB --bid $NAME")]
    Revoke {
        /// The bid's name, as `ampc auction bid` printed it
        #[arg(long, value_name = "NAME")]
        bid: B256,
        #[command(flatten)]
        target: Target,
        #[command(flatten)]
        wallet: Wallet,
    },
}

#[derive(clap::Args)]
pub struct Create {
    /// The auction program, as `ampc deploy` printed it
    #[arg(long, value_name = "ID")]
    program: Id,
    /// The auction house. A program that takes no deposits, such as a tender's, needs none
    #[arg(long, value_name = "ADDRESS", env = "AMPC_HOUSE")]
    house: Option<Address>,
    /// What is on sale
    #[arg(long, default_value = "")]
    title: String,
    /// The step between bids, such as 0.0001
    #[arg(long, value_name = "AMOUNT")]
    tick: Amount,
    /// The least bid that counts; in a tender, the most
    #[arg(long, value_name = "AMOUNT")]
    reserve: Option<Amount>,
    /// Paid with each bid, and lost if the bid is shown to be malformed
    #[arg(long, value_name = "AMOUNT")]
    bond: Option<Amount>,
    /// The part of the bond that goes to the committee, and never comes back. It makes filling the auction dear
    #[arg(long, value_name = "AMOUNT")]
    entry_fee: Option<Amount>,
    /// The ERC-20 that deposits are in [default: ETH]
    #[arg(long, value_name = "ADDRESS")]
    token: Option<Address>,
    /// The ERC-721 of the lot, which the house holds until the auction ends
    #[arg(long, value_name = "ADDRESS", requires = "lot_id")]
    lot: Option<Address>,
    /// The lot's token id
    #[arg(long, value_name = "N", requires = "lot")]
    lot_id: Option<U256>,
    /// Without deposits: the name of the currency that bids are in
    #[arg(long, value_name = "NAME", default_value = "")]
    unit: String,
    #[command(flatten)]
    opening: Opening,
}

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::Create(args) => {
            args.opening.chain.connect().and_then(|board| with_curve!(board.curve, C => create::<C>(&args, &board)))
        }
        Command::Bid(args) => args
            .route
            .chain
            .connect()
            .and_then(|board| with_curve!(board.curve, C => super::bid::run::<C>(&args, board))),
        Command::Status(target) => status(&target),
        Command::Withdraw(args) => super::withdraw::run(&args),
        Command::Revoke { bid, target, wallet } => target.send(&wallet, "The bid is void.", |board, job| {
            ensure!(
                board.has_additions()?,
                "a house of version 1 cannot revoke a bid; take its token allowance back instead"
            );
            let listing = find_listing(board, job, &[])?.context("this auction holds no deposits")?;
            Ok(Call::new(listing.house, &IAuctionHouse2::revokeCall { name: bid }))
        }),
    }
}

fn create<C: Curve>(args: &Create, board: &Board) -> Result<()> {
    let sender = args.opening.wallet.sender(board)?;
    let program = checked_program::<C>(board, &args.opening.chain.setups(board)?, args.program.program(board)?)?;
    let schema = &program.registration.schema;
    let rule = rule_of(&program.registration)?;
    let house =
        schema.boundPerInput.then(|| args.house.context("this program takes deposits; give --house")).transpose()?;
    let paid = args.token.is_some() || args.bond.is_some() || args.entry_fee.is_some() || args.lot.is_some();
    ensure!(
        house.is_some() || !paid,
        "this program takes no deposits, so --token, --bond, --entry-fee and --lot do not apply"
    );
    let token = args.token.unwrap_or_default();
    let places = args.tick.number.places as u8;
    let (currency, note) = match house {
        Some(house) => {
            (board.check_house(house).map(|()| Currency::of_token(board, token))??, json!({"title": args.title}))
        }
        None => {
            let mut written = [Some(&args.tick), args.reserve.as_ref()]
                .into_iter()
                .flatten()
                .filter_map(|amount| amount.currency.as_ref());
            let unit = written
                .next()
                .filter(|_| args.unit.is_empty())
                .map_or(args.unit.clone(), |currency| currency.as_written().into());
            (Currency::named(places, &unit), json!({"title": args.title, "decimals": places, "unit": unit}))
        }
    };
    let tick = currency.units(&args.tick, "tick")?;
    ensure!(!tick.is_zero(), "the tick must be above zero");
    let reserve = args.reserve.as_ref().map(|reserve| currency.ticks(reserve, tick, "reserve")).transpose()?;
    let reserve = reserve.unwrap_or(if rule == Rule::Tender { schema.bounds[0] } else { U256::ZERO });
    ensure!(
        reserve <= schema.bounds[0],
        "the reserve is above the largest bid, {}; use a larger tick",
        currency.show(schema.bounds[0].saturating_mul(tick))
    );
    let terms = Terms {
        publics: vec![reserve],
        tick,
        note: note.to_string(),
        ..args.opening.terms(board, sender.address(), &program)?
    };
    let Some(house) = house else { return args.opening.open(board, &sender, terms, schema.batch) };

    let entry_fee = currency.units(&args.entry_fee.clone().unwrap_or_default(), "entry fee")?;
    let bond = args.bond.as_ref().map_or(Ok(entry_fee), |bond| currency.units(bond, "bond"))?;
    ensure!(entry_fee <= bond, "the entry fee is a part of the bond, so it cannot be larger; raise --bond");
    let least_deposit = if board.has_additions()? { reserve.max(U256::ONE).saturating_mul(tick) } else { U256::ZERO };
    let locked = least_deposit.saturating_add(bond - entry_fee);
    let stake = Stake { currency: Some(currency), locked, entry_fee, in_token: !token.is_zero() };
    let budget = args.opening.pay.budget(board, &terms, schema.batch, stake)?;
    let sale = Sale { token, bond, lot: args.lot.unwrap_or_default(), lotId: args.lot_id.unwrap_or_default() };
    if let Some(lot) = args.lot {
        ui::step("Approving the auction house", || approve(&sender, lot, house, sale.lotId))?;
    }
    let call = if budget.rate.is_zero() && entry_fee.is_zero() {
        Call::new(house, &IAuctionHouse::createCall { terms, sale })
    } else {
        let pay = abi::Pay { rate: budget.rate.to(), entryFee: entry_fee };
        Call::new(house, &IAuctionHouse2::createPaidCall { terms, sale, pay }).paying(budget.pot)
    };
    args.opening.announce(board, &sender, &call, &budget)
}

fn status(target: &Target) -> Result<()> {
    let snapshot = target.look()?;
    let Snapshot { board, job, terms, logs, .. } = &snapshot;
    let rule = rule_of_job(terms, &board.program(*terms.programs.first().context("the job lists no program")?)?)?;
    let currency = Till::of_job(board, *job, terms)?.currency;
    let (mut value, mut lines) = summary(&snapshot);
    AuctionResult::new(rule, terms, currency, logs, snapshot.final_outputs()).describe(&mut value, &mut lines);
    target.output.print(&value, &lines.to_string())
}
