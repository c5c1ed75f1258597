//! `ampc auction bid`.

use std::io::{BufRead, IsTerminal, Read};

use alloy_primitives::U256;
use ampc_board::Board;
use ampc_board::abi::Permit;
use ampc_board::pay::Listing;
use ampc_client::{Escrow, Joined, Payment};
use ampc_snark::Curve;
use anyhow::{Context, Result, anyhow, ensure};
use zeroize::Zeroizing;

use super::id::Id;
use super::money::Till;
use super::submit::{Route, Visit};
use crate::auction::{Rule, rule_of};
use crate::files::Amount;
use crate::ui;

#[derive(clap::Args)]
pub struct Args {
    /// The auction's job
    #[arg(long, value_name = "ID")]
    job: Id,
    /// What to escrow. It is public and caps the bid, so deposit more than you bid to hide it
    #[arg(long, value_name = "AMOUNT")]
    deposit: Option<Amount>,
    #[command(flatten)]
    pub route: Route,
}

/// The bid is a secret, so it is never an argument, and no message repeats it.
fn read_bid() -> Result<Amount> {
    let mut line = Zeroizing::new(String::new());
    if std::io::stdin().is_terminal() {
        *line = rpassword::prompt_password("Your bid (not shown): ")?;
        ensure!(
            *line == *Zeroizing::new(rpassword::prompt_password("Once more: ")?),
            "the two amounts differ; nothing was sent"
        );
    } else {
        std::io::stdin().lock().take(256).read_line(&mut line).context("cannot read the bid from standard input")?;
    }
    ensure!(!line.trim().is_empty(), "no bid was given; type it at the prompt, or pipe it in");
    line.trim_start_matches('\u{feff}').parse().map_err(|fault| anyhow!("cannot use the bid: {fault}"))
}

pub fn run<C: Curve>(args: &Args, board: Board) -> Result<()> {
    let job = args.job.job(&board)?;
    let visit = Visit::<C>::new(&args.route, board, job)?;
    let Joined { board, terms, program, .. } = &visit.joined;
    let schema = &program.registration.schema;
    let rule = rule_of(&program.registration)?;
    let Till { currency, escrow } = Till::of_job(board, job, terms)?;
    let cleared = visit.vet(escrow.as_ref())?;
    ensure!(escrow.is_some() || args.deposit.is_none(), "this auction takes no deposit; leave --deposit out");
    ensure!(
        escrow.is_none() || args.deposit.is_some(),
        "this auction takes a deposit; give --deposit, at least as large as your bid"
    );

    let tick = terms.tick.max(U256::ONE);
    let widest = schema.bounds[0];
    let reserve = terms.publics[0];
    let bid = currency.ticks(&read_bid()?, tick, "bid")?;
    ensure!(bid <= widest, "the bid is above this auction's largest, {}", currency.show(widest.saturating_mul(tick)));
    let counts = !bid.is_zero() && if rule == Rule::Tender { bid <= reserve } else { bid >= reserve };
    ensure!(
        counts,
        "the bid is zero or misses the reserve of {}, so it could not win; nothing was sent",
        currency.show(reserve.saturating_mul(tick))
    );
    let (Some(Listing { house, sale, entry_fee, .. }), Some(deposit)) = (escrow, &args.deposit) else {
        return visit.submit(&cleared, vec![bid], None, None);
    };

    let deposit = currency.units(deposit, "deposit")?;
    let bound = widest.min(deposit / tick);
    ensure!(bid <= bound, "the bid is above its deposit; raise --deposit. Nothing was sent");
    let total = deposit.checked_add(sale.bond).context("the deposit is too large")?;
    if !entry_fee.is_zero() {
        ui::note(&format!("The entry fee of {} pays the committee, and does not come back.", currency.show(entry_fee)));
    }
    let (value, permit) = if sale.token.is_zero() {
        ensure!(args.route.relayer.is_none(), "a relayer cannot pay a deposit in ETH; leave --relayer out");
        (total, Permit::NONE)
    } else {
        let payment = Payment { token: sale.token, house, amount: total, deadline: terms.closesAt };
        (U256::ZERO, ui::step("Approving the auction house", || payment.allow(board, &visit.sender))?)
    };
    visit.submit(&cleared, vec![bid], Some(bound), Some(Escrow { house, deposit, value, permit }))
}
