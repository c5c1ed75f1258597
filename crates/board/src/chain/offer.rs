//! One transaction on its way: it is offered again when dropped, and at higher fees when stalled.
//! Every offer has the same nonce, so the call runs at most once.

use std::time::{Duration, Instant};

use alloy_consensus::{SignableTransaction, TxEip1559};
use alloy_eips::eip2718::Encodable2718;
use alloy_primitives::{B256, Bytes};
use alloy_signer::SignerSync;
use serde_json::json;

use crate::{Error, Receipt, Sender};

/// How many offers in a row may be refused, and how many may be made in all.
const MAX_REFUSALS: u32 = 12;
const MAX_OFFERS: u32 = 120;
/// The most that geth lets one transaction's gas cost, unless its operator says otherwise.
const GETH_FEE_CAP: u128 = 1_000_000_000_000_000_000;
/// Refusals that neither time nor a higher fee mends.
const PERMANENT: [&str; 9] = [
    "oversized data",
    "too large",
    "exceeds block gas limit",
    "gas limit too high",
    "intrinsic gas too",
    "floor data gas",
    "initcode size",
    "invalid sender",
    "type not supported",
];

pub(super) struct Pending {
    pub transaction: TxEip1559,
    /// The most wei to offer for a unit of gas.
    ceiling: u128,
    hashes: Vec<B256>,
    offers: u32,
    /// Refusals since the endpoint last took an offer.
    refusals: u32,
    next_offer: Instant,
    trouble: String,
}

impl Pending {
    /// Makes the first offer. If that fails, the nonce is still free.
    pub fn start(sender: &Sender, transaction: TxEip1559, base_fee: u128) -> Result<Self, Error> {
        let mut pending = Self {
            transaction,
            ceiling: sender.settings.fee_cap,
            hashes: Vec::new(),
            offers: 0,
            refusals: 0,
            next_offer: Instant::now(),
            trouble: "it is waiting".into(),
        };
        let Some(Error::Refused { method, message }) = pending.offer(sender) else { return Ok(pending) };
        let lower = message.to_lowercase();
        if PERMANENT.iter().any(|words| lower.contains(words)) {
            let message = format!("{message}. Sending it again will not help; make it smaller, or use another chain");
            return Err(Error::Refused { method, message });
        }
        if !is_fee_cap(&lower) {
            return Ok(pending);
        }
        // The cap is on what the gas may cost, so a leaner offer can pass.
        let too_dear = Error::EndpointFeeCap { gas: pending.transaction.gas_limit, price: base_fee };
        pending.ceiling = GETH_FEE_CAP / u128::from(pending.transaction.gas_limit.max(1));
        if pending.ceiling <= base_fee || pending.ceiling >= pending.transaction.max_fee_per_gas {
            return Err(too_dear);
        }
        pending.transaction.max_fee_per_gas = pending.ceiling;
        pending.transaction.max_priority_fee_per_gas =
            pending.transaction.max_priority_fee_per_gas.min(pending.ceiling);
        match pending.offer(sender) {
            Some(Error::Refused { message, .. }) if is_fee_cap(&message) => Err(too_dear),
            _ => Ok(pending),
        }
    }

    /// The latest offer's hash.
    pub fn hash(&self) -> B256 {
        self.hashes.last().copied().unwrap_or_default()
    }

    /// Makes the next offer if one is due, and gives the receipt once any offer has been mined.
    pub fn advance(&mut self, sender: &Sender) -> Result<Option<Receipt>, Error> {
        let due = Instant::now() >= self.next_offer;
        let nonce = self.transaction.nonce;
        let replaced = due && self.offers > 2 && sender.count("latest").is_ok_and(|count| count > nonce);
        let hopeless = replaced || (due && (self.refusals >= MAX_REFUSALS || self.offers >= MAX_OFFERS));
        for hash in self.hashes.iter().rev() {
            match sender.rpc.receipt(*hash) {
                Ok(Some(receipt)) if receipt.reverted() => {
                    return Err(Error::Failed { transaction: *hash, fee: receipt.fee() });
                }
                Ok(Some(receipt)) => return Ok(Some(receipt)),
                Ok(None) => {}
                Err(error) => self.trouble = error.to_string(),
            }
        }
        if hopeless {
            return Err(Error::Stuck(self.hash(), self.trouble.clone()));
        }
        if due {
            self.raise(sender.rpc.head().map_or(0, |head| head.base_fee));
            self.offer(sender);
        }
        Ok(None)
    }

    /// Raises both fees by a quarter. A pool wants a tenth, so if that does not fit they stay as they are.
    fn raise(&mut self, base_fee: u128) {
        let more = |fee: u128| fee.saturating_add(fee / 4 + 1);
        let enough = |new: u128, old: u128| new > old && new - old >= old.div_ceil(10);
        let transaction = &mut self.transaction;
        let fee = more(transaction.max_fee_per_gas).max(2 * base_fee).min(self.ceiling);
        let tip = more(transaction.max_priority_fee_per_gas).min(fee);
        if enough(fee, transaction.max_fee_per_gas) && enough(tip, transaction.max_priority_fee_per_gas) {
            transaction.max_fee_per_gas = fee;
            transaction.max_priority_fee_per_gas = tip;
        } else {
            self.trouble = format!("it offers all that the fee cap allows, and gas costs {base_fee} wei");
        }
    }

    /// Sends the transaction as it stands. Gives the endpoint's refusal, if any.
    fn offer(&mut self, sender: &Sender) -> Option<Error> {
        let signature = sender.signer.sign_hash_sync(&self.transaction.signature_hash()).expect("a local key can sign");
        let signed = self.transaction.clone().into_signed(signature);
        let repeated = self.hash() == *signed.hash();
        // Even an offer that seems refused may have got through, so its hash is watched.
        self.hashes.extend((!repeated).then_some(*signed.hash()));
        self.offers += 1;
        let raw = Bytes::from(signed.encoded_2718());
        let refusal = sender.rpc.request::<B256>("eth_sendRawTransaction", json!([raw])).err();
        let mut wait = sender.settings.patience;
        match refusal.as_ref().map(ToString::to_string) {
            // The pool holds this offer or an earlier one, and nothing better can be made: only waiting helps.
            Some(text) if is_known(&text) || (repeated && (text.contains("underpriced") || is_fee_cap(&text))) => {}
            Some(text) => {
                tracing::debug!(refusal = text, "an offer was refused");
                if is_fee_cap(&text) {
                    self.ceiling = self.transaction.max_fee_per_gas;
                }
                self.trouble = text;
                self.refusals += 1;
                wait = wait.min(Duration::from_millis(250) * self.refusals);
            }
            None => self.refusals = 0,
        }
        self.next_offer = Instant::now() + wait;
        refusal
    }
}

fn is_fee_cap(refusal: &str) -> bool {
    refusal.contains("exceeds the configured cap")
}

fn is_known(refusal: &str) -> bool {
    let letters = refusal.to_lowercase().replace([' ', '_'], "");
    ["alreadyknown", "knowntransaction", "alreadyimported"].iter().any(|words| letters.contains(words))
}
