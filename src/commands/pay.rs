//! A job's pay: what its creator offers, what the job will cost, and the committee's acceptance.

use std::time::{Duration, Instant};

use alloy_primitives::{Address, B256, U256};
use ampc_board::abi::{IBoard2, Terms};
use ampc_board::pay::Tariff;
use ampc_board::{Board, Call, Sender};
use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::money::Currency;
use super::time::seconds;
use crate::files::Amount;
use crate::ui;

/// The least gas that any input takes, which bounds what filling a job costs from below.
const LEAST_INPUT_GAS: u64 = 100_000;
const LOCAL_WAIT: u64 = 30;
const PUBLIC_WAIT: u64 = 300;
const LONGEST_PAUSE: Duration = Duration::from_secs(6);

#[derive(clap::Args)]
#[command(next_help_heading = "The committee's pay")]
pub struct Pay {
    /// What each round pays the committee, in ETH. It must cover each node's price [default: nothing]
    #[arg(long, value_name = "ETH")]
    rate: Option<Amount>,
    /// What to put into the pot that pays the rate. What is left comes back [default: the least that nodes accept]
    #[arg(long, value_name = "ETH", requires = "rate")]
    pot: Option<Amount>,
    /// How long to wait for the committee to accept the job [default: 5m, or 30s on a local chain]
    #[arg(long, value_name = "TIME", value_parser = seconds)]
    wait: Option<u64>,
    /// Do not wait for that
    #[arg(long, conflicts_with = "wait")]
    no_wait: bool,
}

/// What each input of a job must bring, and what of it never comes back.
#[derive(Default)]
pub struct Stake {
    pub currency: Option<Currency>,
    pub locked: U256,
    pub entry_fee: U256,
    pub in_token: bool,
}

/// A job's pay, worked out.
pub struct Budget {
    pub rate: U256,
    pub pot: U256,
    least_pot: U256,
    rounds: u64,
    stake: Stake,
}

impl Pay {
    pub fn budget(&self, board: &Board, terms: &Terms, batch: u16, stake: Stake) -> Result<Budget> {
        let rate = Currency::eth().units(&self.rate.clone().unwrap_or_default(), "rate")?;
        ensure!(rate.bit_len() <= 96, "the rate is too large");
        let paid = !rate.is_zero() || !stake.entry_fee.is_zero();
        ensure!(
            !paid || board.has_additions()?,
            "this board is of version 1, and has no pay; leave --rate and --entry-fee out"
        );
        let entry_fee = if stake.in_token { U256::ZERO } else { stake.entry_fee };
        let least_pot = Tariff { rate, entry_fee }.least_pot(terms, batch);
        let pot = self.pot.as_ref().map_or(Ok(least_pot), |pot| Currency::eth().units(pot, "pot"))?;
        Ok(Budget { rate, pot, least_pot, rounds: terms.rounds_for(terms.maxInputs, batch), stake })
    }

    /// How long to wait for acceptance.
    pub fn patience(&self, board: &Board) -> Duration {
        let default = if board.venue.is_local() { LOCAL_WAIT } else { PUBLIC_WAIT };
        Duration::from_secs(if self.no_wait { 0 } else { self.wait.unwrap_or(default) })
    }
}

impl Budget {
    /// What the job costs its creator, and what filling it would cost an attacker, as JSON and as text.
    pub fn describe(&self, board: &Board, terms: &Terms) -> Result<(Value, String)> {
        let eth = Currency::eth();
        let most = self.pot.min(self.rate.saturating_mul(U256::from(self.rounds)));
        let mut text = match self.rate.is_zero() {
            true => "It pays the committee nothing for its rounds.\n".into(),
            false => format!(
                "It costs {} a round, and at most {} for up to {} rounds. What is left of the pot of {} comes back.\n",
                eth.show(self.rate),
                eth.show(most),
                self.rounds,
                eth.show(self.pot)
            ),
        };
        let mut value = json!({"rate": eth.amount(self.rate), "pot": eth.amount(self.pot), "most": eth.amount(most), "rounds": self.rounds});
        let open_to_all = terms.roster.is_empty() && (terms.gate.is_zero() || self.stake.currency.is_some());
        if !open_to_all {
            return Ok((value, text));
        }
        let places = U256::from(terms.maxInputs);
        let gas = places * U256::from(LEAST_INPUT_GAS) * U256::from(board.rpc.head()?.base_fee());
        text += &format!("Filling its {places} places would cost an attacker at least {} in gas today", eth.show(gas));
        value["filling"] = json!({"gas": eth.amount(gas)});
        if let Some(currency) = &self.stake.currency {
            let fees = places.saturating_mul(self.stake.entry_fee);
            let locked = places.saturating_mul(self.stake.locked);
            text += &format!(
                ", and {} in entry fees, with {} locked meanwhile",
                currency.show(fees),
                currency.show(locked)
            );
            value["filling"]["fees"] = json!(currency.amount(fees));
            value["filling"]["locked"] = json!(currency.amount(locked));
        }
        Ok((value, text + ".\n"))
    }

    /// Why no node has accepted, as far as a creator can tell.
    pub fn explain_absence(&self, job: B256) -> String {
        let cause = match self.pot < self.least_pot {
            true => format!(
                "The pot is short: `ampc job fund --job {job} --amount {}` fills it.",
                Currency::eth().amount(self.least_pot - self.pot)
            ),
            false => "Nodes sign only if they are up, and their policy allows its creator or seller, its program, its \
                      window, its length, its bond and its rate. An operator's `ampc node status` names the reason."
                .into(),
        };
        format!("The committee has NOT accepted the job, so clients will send it no input. {cause}")
    }
}

/// Waits until the committee has accepted the job, and gives the members that signed.
pub fn await_acceptance(board: &Board, job: B256, patience: Duration) -> Result<Vec<Address>> {
    let _step = (!patience.is_zero()).then(|| ui::Step::new("Waiting for the committee to accept the job"));
    let start = Instant::now();
    loop {
        let signers = board.signers(job)?;
        if !signers.is_empty() || start.elapsed() >= patience {
            return Ok(signers);
        }
        std::thread::sleep((start.elapsed() / 4).clamp(Duration::from_millis(100), LONGEST_PAUSE));
    }
}

pub fn fund_call(board: &Board, job: B256, amount: &Amount) -> Result<Call> {
    let service = board.service(job)?.context("this board is of version 1, and has no pots")?;
    ensure!(!service.rate.is_zero(), "the job has no rate, so a pot would pay nobody");
    let fund = IBoard2::fundCall { job, rate: service.rate };
    Ok(Call::new(board.venue.board, &fund).paying(Currency::eth().units(amount, "amount")?))
}

/// What an ended job's pot owes `account`, as a member and as a funder.
pub fn owed_by_pot(board: &Board, job: B256, account: Address) -> Result<U256> {
    if !board.has_additions()? {
        return Ok(U256::ZERO);
    }
    let owed = board.view(IBoard2::payOwedCall { job, account }, None)?;
    Ok(owed.earned.saturating_add(owed.refund))
}

/// Takes that for the sender.
pub fn collect_pot(board: &Board, sender: &Sender, job: B256, to: Address) -> Result<U256> {
    let owed = owed_by_pot(board, job, sender.address())?;
    if !owed.is_zero() {
        let call = Call::new(board.venue.board, &IBoard2::collectPayCall { jobs: vec![job], to });
        ui::step("Collecting from the pot", || sender.send(&call))?;
    }
    Ok(owed)
}
