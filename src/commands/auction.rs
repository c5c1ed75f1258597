//! `ampc auction`.

use std::collections::{BTreeMap, BTreeSet};

use alloy_primitives::{Address, B256, U256};
use ampc_board::abi::{self, IAuctionHouse, Phase, Sale, Terms};
use ampc_board::{Board, Call, Event};
use ampc_program::shipped::AUCTION;
use ampc_snark::{Curve, with_curve};
use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use serde_json::json;

use super::connect::Wallet;
use super::job::{Snapshot, Target};
use super::money::{Currency, Till, approve};
use super::open::{Opening, announce, checked_program, open_call};
use crate::auction::{Rule, outcome};
use crate::files::Decimal;
use crate::ui;

/// The most bids in one withdrawal, which keeps it well under the gas cap.
const BIDS_AT_ONCE: usize = 128;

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
    Withdraw {
        /// Who receives it [default: you]
        #[arg(long, value_name = "ADDRESS")]
        to: Option<Address>,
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
    program: B256,
    /// The auction house. A program that takes no deposits, such as a tender's, needs none
    #[arg(long, value_name = "ADDRESS", env = "AMPC_HOUSE")]
    house: Option<Address>,
    /// What is on sale
    #[arg(long, default_value = "")]
    title: String,
    /// The step between bids, such as 0.0001
    #[arg(long, value_name = "AMOUNT")]
    tick: Decimal,
    /// The least bid that counts; in a tender, the most
    #[arg(long, value_name = "AMOUNT")]
    reserve: Option<Decimal>,
    /// Paid with each bid, and lost to the node that shows the bid to be malformed
    #[arg(long, value_name = "AMOUNT")]
    bond: Option<Decimal>,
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
        Command::Withdraw { to, target, wallet } => withdraw(&target, &wallet, to),
    }
}

/// The rule of a registered program, if it is our auction. Any other could reveal or misuse a bid.
pub fn rule_of(program: &abi::Program) -> Result<Rule> {
    let params: serde_json::Value = serde_json::from_str(&program.params).unwrap_or_default();
    let rule = Rule::from_str(params["rule"].as_str().unwrap_or("second-price"), false)
        .ok()
        .filter(|_| program.source == AUCTION);
    rule.context("the program is not the auction that this ampc ships; read its source, and use `ampc job` for it")
}

fn create<C: Curve>(args: &Create, board: &Board) -> Result<()> {
    let (sender, program) = (
        args.opening.wallet.sender(board)?,
        checked_program::<C>(board, &args.opening.chain.setups(board)?, args.program)?,
    );
    let (schema, rule) = (&program.registration.schema, rule_of(&program.registration)?);
    let house =
        schema.boundPerInput.then(|| args.house.context("this program takes deposits; give --house")).transpose()?;
    let paid = args.token.is_some() || args.bond.is_some() || args.lot.is_some();
    ensure!(house.is_some() || !paid, "this program takes no deposits, so --token, --bond and --lot do not apply");
    let (token, places) = (args.token.unwrap_or_default(), args.tick.places as u8);
    let (currency, note) = match house {
        Some(house) => {
            (board.check_house(house).map(|()| Currency::of_token(board, token))??, json!({"title": args.title}))
        }
        None => {
            (Currency::named(places, &args.unit), json!({"title": args.title, "decimals": places, "unit": args.unit}))
        }
    };
    let tick = currency.units(args.tick, "tick")?;
    ensure!(!tick.is_zero(), "the tick must be above zero");
    let reserve = args.reserve.map(|reserve| currency.ticks(reserve, tick, "reserve")).transpose()?;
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
    let Some(house) = house else { return announce(board, &sender, &open_call(board, terms), args.opening.output) };

    let bond = currency.units(args.bond.unwrap_or_default(), "bond")?;
    let sale = Sale { token, bond, lot: args.lot.unwrap_or_default(), lotId: args.lot_id.unwrap_or_default() };
    args.lot.map(|lot| approve(&sender, lot, house, sale.lotId)).transpose()?;
    announce(board, &sender, &Call::new(house, &IAuctionHouse::createCall { terms, sale }), args.opening.output)
}

/// Each input's bidder, and the inputs that were rejected or never delivered.
fn bids(snapshot: &Snapshot) -> (BTreeMap<u32, Address>, BTreeSet<u32>) {
    let (mut bidders, mut out) = (BTreeMap::new(), BTreeSet::new());
    for logged in &snapshot.logs {
        match &logged.event {
            Event::InputSubmitted(input) => {
                bidders.insert(input.number, input.client);
                out.extend(input.envelope.is_empty().then_some(input.number));
            }
            Event::EnvelopeDelivered(delivery) => out.retain(|number| *number != delivery.number),
            Event::ComplaintUpheld(complaint) => out.extend([complaint.number]),
            Event::RoundSettled(round) => out.extend(round.openings.iter().map(|opening| opening.number)),
            _ => {}
        }
    }
    (bidders, out)
}

fn status(target: &Target) -> Result<()> {
    let snapshot = target.look()?;
    let rule =
        rule_of(&snapshot.board.program(*snapshot.terms.programs.first().context("the job lists no program")?)?)?;
    let (currency, tick) =
        (Till::of_job(&snapshot.board, snapshot.job, &snapshot.terms)?.currency, snapshot.terms.tick.max(U256::ONE));
    let ((mut value, mut text), (bidders, _)) = (snapshot.summary(), bids(&snapshot));
    let (numbers, price) = outcome(snapshot.final_outputs().unwrap_or_default());
    let winners: Vec<Address> = numbers.iter().filter_map(|number| bidders.get(number).copied()).collect();
    let price = price.map(|price| price.saturating_mul(tick));
    text += &format!("rule    {}, in ticks of {}\n", rule.name(), currency.show(tick));
    text.extend(winners.iter().zip(&numbers).map(|(winner, number)| format!("winner  {winner} (bid {number})\n")));
    text.extend(
        snapshot
            .final_outputs()
            .map(|_| price.map_or("winner  none".into(), |price| format!("price   {}", currency.show(price)))),
    );
    (value["rule"], value["winners"], value["price"]) =
        (json!(rule.name()), json!(winners), json!(price.map(|price| currency.amount(price))));
    target.output.print(&value, &text)
}

fn withdraw(target: &Target, wallet: &Wallet, to: Option<Address>) -> Result<()> {
    let snapshot = target.look()?;
    let (board, job, sender) = (&snapshot.board, snapshot.job, wallet.sender(&snapshot.board)?);
    let Till { currency, escrow } = Till::of_job(board, job, &snapshot.terms)?;
    let (house, seller, sale) = escrow.context("this auction holds no deposits")?;
    let ended = snapshot.status.phase != Phase::Running || snapshot.status.expirable(&snapshot.terms, snapshot.now);
    ensure!(ended, "the auction has not ended yet; `ampc auction status` shows where it stands");

    let (account, outputs) = (sender.address(), snapshot.final_outputs().unwrap_or_default().to_vec());
    let ((bidders, out), (winners, _), to) = (bids(&snapshot), outcome(&outputs), to.unwrap_or(account));
    let concerns_me =
        |(number, bidder): &(&u32, &Address)| **bidder == account || winners.contains(number) || out.contains(number);
    let numbers: Vec<u32> = bidders.iter().filter(concerns_me).map(|(number, _)| *number).collect();
    let mut total = U256::ZERO;
    for numbers in numbers.chunks(BIDS_AT_ONCE) {
        let owed = board.rpc.view(
            house,
            &IAuctionHouse::owedCall { job, outputs: outputs.clone(), numbers: numbers.into(), account },
            None,
        )?;
        if !owed.is_zero() {
            let call = Call::new(
                house,
                &IAuctionHouse::withdrawCall { job, outputs: outputs.clone(), numbers: numbers.into(), to },
            );
            ui::step("Withdrawing", || sender.send(&call))?;
            total = total.saturating_add(owed);
        }
    }
    let heir = winners.first().and_then(|winner| bidders.get(winner)).unwrap_or(&seller);
    let lot = !sale.lot.is_zero()
        && *heir == account
        && !board.rpc.view(house, &IAuctionHouse::auctionCall { job }, None)?.lotClaimed;
    if lot {
        ui::step("Claiming the lot", || {
            sender.send(&Call::new(house, &IAuctionHouse::claimLotCall { job, outputs, to }))
        })?;
    }
    let text = format!("{}{} went to {to}.", currency.show(total), if lot { " and the lot" } else { "" });
    target.output.print(&json!({"job": job, "amount": currency.amount(total), "lot": lot, "to": to}), &text)
}
