//! Gets accepted requests mined, within the day's budget.

use std::sync::PoisonError;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use alloy_primitives::{B256, U256};
use ampc_board::abi::{IAuctionHouse, IBoard, Terms};
use ampc_board::{Call, Receipt};

use crate::expiry::Watched;
use crate::results::Deliveries;
use crate::{Error, Kind, Order, Progress, Relayer, Request, Stage};

/// The most transactions under way together.
pub(crate) const AT_ONCE: usize = 16;
const IDLE: Duration = Duration::from_millis(100);
const RETRY: Duration = Duration::from_secs(2);

impl Relayer {
    pub(crate) fn carry(&self, stop: &AtomicBool) -> Result<(), Error> {
        let mut watched = Watched::default();
        let mut deliveries = Deliveries::default();
        while !stop.load(Ordering::Relaxed) {
            let outcome = self.carry_oldest().and(self.expire(&mut watched)).and(self.deliver_results(&mut deliveries));
            match outcome {
                Ok(()) => std::thread::sleep(IDLE),
                Err(Error::Board(error)) => {
                    tracing::warn!(%error, "cannot relay; trying again");
                    std::thread::sleep(RETRY);
                }
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Whether the relayer pays for jobs with these terms.
    pub(crate) fn serves(&self, terms: &Terms) -> bool {
        terms.programs.iter().all(|program| self.settings.programs.contains(program))
    }

    /// The same of a job. Storage names its program, once that is chosen, so no log is needed.
    pub(crate) fn serves_job(&self, job: B256) -> Result<bool, ampc_board::Error> {
        let known = || self.served.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(served) = known().get(&job) {
            return Ok(*served);
        }
        let chosen = self.board.status(job, None)?.program;
        let served = if chosen.is_zero() {
            self.serves(&self.board.terms(job)?)
        } else {
            self.settings.programs.contains(&chosen)
        };
        known().insert(job, served);
        Ok(served)
    }

    pub(crate) fn call(&self, order: &Order) -> Call {
        order.call(&self.board.venue, self.settings.house.unwrap_or_default())
    }

    pub(crate) fn has_landed(&self, digest: B256, request: &Request) -> Result<bool, ampc_board::Error> {
        match self.settings.house.filter(|_| request.kind == Kind::Bid) {
            Some(house) => self.board.rpc.view(house, &IAuctionHouse::signatureUsedCall { digest }, None),
            None => self.board.view(IBoard::signatureUsedCall { digest }, None),
        }
    }

    fn carry_oldest(&self) -> Result<(), Error> {
        let oldest = self.ledger.oldest(AT_ONCE)?;
        let calls: Vec<Call> = oldest.iter().map(|(_, _, order)| self.call(order)).collect();
        let mut hashes = vec![None; calls.len()];
        let results = self.pay_for(&calls, &mut |i, hash| {
            if hashes[i].replace(hash) != Some(hash) {
                let (place, id, _) = oldest[i];
                let noted = self
                    .ledger
                    .update(place, &Progress { id, status: Stage::Sent, transaction: Some(hash), error: None });
                noted.unwrap_or_else(|error| tracing::warn!(%error, "cannot note a transaction"));
            }
        })?;
        let mut trouble = None;
        for ((place, id, order), result) in oldest.into_iter().zip(results) {
            use ampc_board::Error::{Failed, Input, Refused, Reverted};
            let (status, transaction, error) = match result {
                Ok(receipt) => (Stage::Landed, Some(receipt.transaction_hash), None),
                // It may have landed before a crash, or through someone else.
                Err(_) if self.has_landed(id, &order.request)? => (Stage::Landed, None, None),
                // A call that runs out of gas, or is too large, is refused with no revert. Kept, it would block the queue.
                Err(
                    error @ (Reverted { .. }
                    | Failed { .. }
                    | Input(_)
                    | Refused { method: "eth_estimateGas" | "eth_sendRawTransaction", .. }),
                ) => (Stage::Failed, None, Some(error.to_string())),
                Err(error) => {
                    trouble = Some(error);
                    continue;
                }
            };
            tracing::info!(%id, ?status, error, "a request is done");
            self.ledger.update(place, &Progress { id, status, transaction, error })?;
        }
        trouble.map_or(Ok(()), |error| Err(error.into()))
    }

    /// Sends as many of `calls` as today's budget covers at their worst. That much is charged
    /// beforehand, so neither a crash nor a transaction that reverts gets past the budget.
    pub(crate) fn pay_for(
        &self,
        calls: &[Call],
        offered: &mut dyn FnMut(usize, B256),
    ) -> Result<Vec<Result<Receipt, ampc_board::Error>>, Error> {
        let count = calls.len().min(self.affordable()?);
        if count == 0 {
            return Ok(Vec::new());
        }
        let worst = self.sender.worst_cost();
        self.paying.store(true, Ordering::Relaxed);
        self.ledger.charge(worst * U256::from(count), U256::ZERO)?;
        let results = self.sender.send_all(&calls[..count], offered);
        let cost = |result: &Result<Receipt, ampc_board::Error>| match result {
            Ok(receipt) => receipt.fee(),
            Err(ampc_board::Error::Failed { fee, .. }) => *fee,
            Err(ampc_board::Error::Stuck(..)) => worst,
            Err(_) => U256::ZERO,
        };
        self.ledger.charge(results.iter().map(cost).sum(), worst * U256::from(count))?;
        self.paying.store(false, Ordering::Relaxed);
        Ok(results)
    }

    /// Whether today's budget is used up. While calls are under way, most of their charge is still to come back.
    pub(crate) fn is_spent(&self) -> Result<bool, redb::Error> {
        Ok(!self.paying.load(Ordering::Relaxed) && self.affordable()? == 0)
    }

    /// How many more transactions today's budget is sure to cover.
    fn affordable(&self) -> Result<usize, redb::Error> {
        let left = self.settings.budget.saturating_sub(self.ledger.spent_today()?);
        Ok((left / self.sender.worst_cost().max(U256::ONE)).saturating_to())
    }
}
