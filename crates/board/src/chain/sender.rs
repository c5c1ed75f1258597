//! Sends transactions, and sees them mined: it offers a dropped one again and outbids a stalled
//! one. Every offer for one call has the same nonce, so the call runs at most once.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use alloy_consensus::{SignableTransaction, TxEip1559};
use alloy_eips::eip2718::Encodable2718;
use alloy_primitives::{Address, B256, Bytes, U64, U256};
use alloy_signer::SignerSync;
use alloy_signer_local::PrivateKeySigner;
use alloy_sol_types::{SolCall, SolEvent};
use serde::Deserialize;
use serde_json::json;

use super::logs::Log;
use crate::{Error, Rpc};

/// Ethereum's cap on one transaction's gas.
const MAX_GAS: u64 = 1 << 24;
const GWEI: u128 = 1_000_000_000;
/// How many times a call is offered before the sender gives up on it.
const MAX_OFFERS: u32 = 12;

#[derive(Debug, Clone)]
pub struct Call {
    /// `None` deploys `data`.
    pub to: Option<Address>,
    pub data: Bytes,
    pub value: U256,
}

impl Call {
    pub fn new(to: Address, call: &impl SolCall) -> Self {
        Self { to: Some(to), data: call.abi_encode().into(), value: U256::ZERO }
    }

    pub fn paying(self, value: U256) -> Self {
        Self { value, ..self }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct SenderSettings {
    /// The most wei to pay for a unit of gas.
    pub fee_cap: u128,
    /// The most gas for one call.
    pub gas_cap: u64,
    /// How long an offer may wait before a better one is made.
    pub patience: Duration,
    /// Nothing else sends from this account, so a waiting transaction is a leftover to replace.
    pub exclusive: bool,
}

impl Default for SenderSettings {
    fn default() -> Self {
        Self { fee_cap: 200 * GWEI, gas_cap: MAX_GAS, patience: Duration::from_secs(30), exclusive: false }
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Receipt {
    pub transaction_hash: B256,
    pub contract_address: Option<Address>,
    gas_used: U64,
    effective_gas_price: U64,
    status: U64,
    logs: Vec<Log>,
}

impl Receipt {
    pub fn gas(&self) -> u64 {
        self.gas_used.to()
    }

    /// What the gas cost, in wei.
    pub fn fee(&self) -> U256 {
        U256::from(self.gas_used) * U256::from(self.effective_gas_price)
    }

    /// The first log of this kind from the contract at `address`.
    pub fn event<T: SolEvent>(&self, address: Address) -> Result<T, Error> {
        let mut logs = self.logs.iter().filter(|log| log.address == address);
        logs.find_map(|log| T::decode_raw_log_validate(&log.topics, &log.data).ok())
            .ok_or(Error::Nonsense("eth_getTransactionReceipt"))
    }
}

impl Rpc {
    pub fn receipt(&self, transaction: B256) -> Result<Option<Receipt>, Error> {
        self.request("eth_getTransactionReceipt", json!([transaction]))
    }
}

/// A call on its way.
struct Pending {
    transaction: TxEip1559,
    hashes: Vec<B256>,
    offers: u32,
    next_offer: Instant,
    trouble: String,
}

impl Pending {
    /// The latest offer's hash. Zero before the first.
    fn hash(&self) -> B256 {
        self.hashes.last().copied().unwrap_or_default()
    }

    /// The most that the call costs at its present price, in wei.
    fn cost(&self) -> U256 {
        let fee = U256::from(self.transaction.max_fee_per_gas) * U256::from(self.transaction.gas_limit);
        fee.saturating_add(self.transaction.value)
    }
}

pub struct Sender {
    pub rpc: Rpc,
    pub signer: PrivateKeySigner,
    chain_id: u64,
    pub settings: SenderSettings,
    /// The nonce after the last call seen mined, which a lagging endpoint may not know yet.
    mined: Mutex<u64>,
}

impl Sender {
    pub fn new(rpc: Rpc, chain_id: u64, signer: PrivateKeySigner, settings: SenderSettings) -> Self {
        Self { rpc, signer, chain_id, settings, mined: Mutex::new(0) }
    }

    pub fn address(&self) -> Address {
        self.signer.address()
    }

    /// The most wei that one call's gas can cost.
    pub fn worst_cost(&self) -> U256 {
        U256::from(self.settings.fee_cap) * U256::from(self.settings.gas_cap)
    }

    /// Simulates the call, sends it, and waits until it is mined.
    pub fn send(&self, call: &Call) -> Result<Receipt, Error> {
        self.send_all(std::slice::from_ref(call), &mut |_, _| {}).remove(0)
    }

    /// Sends independent calls together, so that they can share a block. `offered` hears of each
    /// call's place and its latest hash.
    pub fn send_all(&self, calls: &[Call], offered: &mut dyn FnMut(usize, B256)) -> Vec<Result<Receipt, Error>> {
        let mut mined = self.mined.lock().unwrap_or_else(PoisonError::into_inner);
        // After a failure the chain is believed again: a reorg may have undone what was seen.
        let mut next = std::mem::take(&mut *mined);
        let (mut waiting, mut results) = (Vec::new(), BTreeMap::new());
        for (place, call) in calls.iter().enumerate() {
            let tag = if self.settings.exclusive { "latest" } else { "pending" };
            let nonce = if waiting.is_empty() { self.count(tag).map(|count| count.max(next)) } else { Ok(next) };
            match nonce.and_then(|nonce| self.prepare(call, nonce)) {
                Ok(pending) => {
                    next = pending.transaction.nonce.saturating_add(1);
                    waiting.push((place, pending));
                }
                Err(error) => results.extend([(place, Err(error))]),
            }
        }
        let mut pause = Duration::from_millis(1);
        loop {
            waiting.retain_mut(|(place, pending)| {
                let outcome = self.advance(pending).transpose();
                offered(*place, pending.hash());
                outcome.map(|result| results.insert(*place, result)).is_none()
            });
            if waiting.is_empty() {
                break;
            }
            std::thread::sleep(pause);
            pause = (2 * pause).min(Duration::from_millis(500));
        }
        if !self.settings.exclusive && results.values().all(Result::is_ok) {
            *mined = next;
        }
        results.into_values().collect()
    }

    fn count(&self, tag: &str) -> Result<u64, Error> {
        self.rpc.request::<U64>("eth_getTransactionCount", json!([self.address(), tag])).map(|count| count.to())
    }

    /// The gas that the call takes now, or why it would revert.
    pub fn simulate(&self, call: &Call) -> Result<u64, Error> {
        let request = json!({"from": self.address(), "to": call.to, "data": call.data, "value": call.value});
        // Some endpoints simulate on top of waiting transactions, and so of a leftover copy of this call.
        let params = if self.settings.exclusive { json!([request, "latest"]) } else { json!([request]) };
        self.rpc.request::<U64>("eth_estimateGas", params).map(|gas| gas.to())
    }

    /// Simulates and prices the call. Nothing is sent until [`Self::advance`].
    fn prepare(&self, call: &Call, nonce: u64) -> Result<Pending, Error> {
        let (account, balance) = (self.address(), self.rpc.balance(self.address())?);
        let affordable = |needed| if balance < needed { Err(Error::Poor { account, balance, needed }) } else { Ok(()) };
        affordable(call.value.max(U256::ONE))?;
        let gas = self.simulate(call)?;
        if gas > self.settings.gas_cap {
            return Err(Error::Input(format!(
                "the transaction takes {gas} gas, above the cap of {}",
                self.settings.gas_cap
            )));
        }
        let (price, cap) = (self.rpc.head()?.base_fee, self.settings.fee_cap);
        if price > cap {
            return Err(Error::TooDear { price, cap });
        }
        let tip = self.rpc.request::<U64>("eth_maxPriorityFeePerGas", json!([])).map_or(GWEI, |tip| tip.to()).max(1);
        let transaction = TxEip1559 {
            chain_id: self.chain_id,
            nonce,
            // Other transactions may come first, and leave this one a fresh storage slot to fill.
            gas_limit: gas.saturating_add(gas / 8 + 50_000).min(self.settings.gas_cap),
            max_fee_per_gas: (2 * price + tip).min(cap),
            max_priority_fee_per_gas: tip.min(cap),
            to: call.to.into(),
            value: call.value,
            input: call.data.clone(),
            ..TxEip1559::default()
        };
        let pending = Pending {
            transaction,
            hashes: Vec::new(),
            offers: 0,
            next_offer: Instant::now(),
            trouble: "it is waiting".into(),
        };
        affordable(pending.cost()).map(|()| pending)
    }

    /// Makes the next offer if one is due, and gives the receipt once any offer has been mined.
    fn advance(&self, pending: &mut Pending) -> Result<Option<Receipt>, Error> {
        let due = Instant::now() >= pending.next_offer;
        let replaced =
            due && pending.offers > 2 && self.count("latest").is_ok_and(|count| count > pending.transaction.nonce);
        let hopeless = replaced || (due && pending.offers >= MAX_OFFERS);
        if due && !hopeless {
            self.offer(pending);
        }
        for hash in pending.hashes.iter().rev() {
            match self.rpc.receipt(*hash) {
                Ok(Some(receipt)) if receipt.status.is_zero() => {
                    return Err(Error::Failed { transaction: *hash, fee: receipt.fee() });
                }
                Ok(Some(receipt)) => return Ok(Some(receipt)),
                Ok(None) => {}
                Err(error) => pending.trouble = error.to_string(),
            }
        }
        if hopeless { Err(Error::Stuck(pending.hash(), pending.trouble.clone())) } else { Ok(None) }
    }

    fn offer(&self, pending: &mut Pending) {
        let transaction = &mut pending.transaction;
        if pending.offers > 0 {
            let floor = self.rpc.head().map_or(0, |head| 2 * head.base_fee);
            let raise = |fee: u128| fee.saturating_add(fee / 4 + 1);
            transaction.max_fee_per_gas = raise(transaction.max_fee_per_gas).max(floor).min(self.settings.fee_cap);
            transaction.max_priority_fee_per_gas =
                raise(transaction.max_priority_fee_per_gas).min(transaction.max_fee_per_gas);
        }
        let signature = self.signer.sign_hash_sync(&transaction.signature_hash()).expect("a local key can sign");
        let signed = transaction.clone().into_signed(signature);
        // Even an offer that seems refused may have got through, so its hash is watched.
        pending.hashes.push(*signed.hash());
        pending.hashes.dedup();
        pending.offers += 1;
        let mut wait = self.settings.patience;
        if let Err(error) =
            self.rpc.request::<B256>("eth_sendRawTransaction", json!([Bytes::from(signed.encoded_2718())]))
        {
            tracing::debug!(%error, "an offer was refused");
            pending.trouble = error.to_string();
            wait = wait.min(Duration::from_millis(250) * pending.offers);
        }
        pending.next_offer = Instant::now() + wait;
    }
}
