//! Prices calls, sends them, and sees them mined.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use alloy_consensus::{SignableTransaction, TxEip1559};
use alloy_primitives::{Address, B256, Bytes, U64, U256, address};
use alloy_signer_local::PrivateKeySigner;
use alloy_sol_types::SolCall;
use serde_json::json;

use super::offer::Pending;
use crate::{Error, Receipt, Rpc};

/// Osaka's cap on a transaction's gas. A chain that estimates more has no such cap.
const OSAKA_GAS_CAP: u64 = 1 << 24;
/// Other transactions may come first, and leave a call two fresh storage words to fill, at Amsterdam's price.
const GAS_MARGIN: u64 = 230_000;
const GWEI: u128 = 1_000_000_000;
/// Where the OP Stack and Scroll keep the contract that prices a transaction's bytes.
const DATA_FEE_ORACLES: [Address; 2] =
    [address!("0x420000000000000000000000000000000000000F"), address!("0x5300000000000000000000000000000000000002")];
const LONGEST_PAUSE: Duration = Duration::from_secs(3);

alloy_sol_types::sol! {
    function getL1Fee(bytes unsigned) external view returns (uint256);
}

/// A transaction that is yet to be priced and signed.
#[derive(Debug, Clone)]
pub struct Call {
    /// `None` deploys `data`.
    pub to: Option<Address>,
    /// The calldata.
    pub data: Bytes,
    /// The wei to send along.
    pub value: U256,
}

impl Call {
    /// A call of the contract at `to`, with no ETH.
    pub fn new(to: Address, call: &impl SolCall) -> Self {
        Self { to: Some(to), data: call.abi_encode().into(), value: U256::ZERO }
    }

    /// The same call, with `value` wei.
    pub fn paying(self, value: U256) -> Self {
        Self { value, ..self }
    }
}

/// The limits within which a [`Sender`] pays.
#[derive(Debug, Clone, Copy)]
pub struct SenderSettings {
    /// The most wei to pay for a unit of gas.
    pub fee_cap: u128,
    /// The most gas for one call. The block's limit applies in any case.
    pub gas_cap: u64,
    /// How long an offer may wait before a better one is made.
    pub patience: Duration,
    /// Nothing else sends from this account, so a waiting transaction is a leftover to replace.
    pub exclusive: bool,
}

impl Default for SenderSettings {
    fn default() -> Self {
        Self { fee_cap: 200 * GWEI, gas_cap: u64::MAX, patience: Duration::from_secs(30), exclusive: false }
    }
}

/// An account that sends transactions.
pub struct Sender {
    /// The way to its chain.
    pub rpc: Rpc,
    /// Its key.
    pub signer: PrivateKeySigner,
    chain_id: u64,
    /// Its limits.
    pub settings: SenderSettings,
    /// The nonce after the last call seen mined, which a lagging endpoint may not know yet.
    mined: Mutex<u64>,
    /// Those of [`DATA_FEE_ORACLES`] that this chain may have.
    oracles: Mutex<Vec<Address>>,
}

impl Sender {
    /// The account of `signer` on one chain.
    pub fn new(rpc: Rpc, chain_id: u64, signer: PrivateKeySigner, settings: SenderSettings) -> Self {
        Self { rpc, signer, chain_id, settings, mined: Mutex::new(0), oracles: Mutex::new(DATA_FEE_ORACLES.into()) }
    }

    /// The account's address.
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
        let mut waiting = Vec::new();
        let mut results = BTreeMap::new();
        for (place, call) in calls.iter().enumerate() {
            let tag = if self.settings.exclusive { "latest" } else { "pending" };
            let nonce = if waiting.is_empty() { self.count(tag).map(|count| count.max(next)) } else { Ok(next) };
            match nonce.and_then(|nonce| self.start(call, nonce)) {
                Ok(pending) => {
                    next = pending.transaction.nonce.saturating_add(1);
                    offered(place, pending.hash());
                    waiting.push((place, pending));
                }
                Err(error) => results.extend([(place, Err(error))]),
            }
        }
        let start = Instant::now();
        loop {
            waiting.retain_mut(|(place, pending)| {
                let outcome = pending.advance(self).transpose();
                offered(*place, pending.hash());
                outcome.map(|result| results.insert(*place, result)).is_none()
            });
            if waiting.is_empty() {
                break;
            }
            let longest = LONGEST_PAUSE.min(self.settings.patience);
            std::thread::sleep((start.elapsed() / 2).min(longest).max(Duration::from_millis(1)));
        }
        if !self.settings.exclusive && results.values().all(Result::is_ok) {
            *mined = next;
        }
        results.into_values().collect()
    }

    pub(super) fn count(&self, tag: &str) -> Result<u64, Error> {
        self.rpc.request::<U64>("eth_getTransactionCount", json!([self.address(), tag])).map(|count| count.to())
    }

    /// The gas that the call takes now, or why it would revert.
    pub fn simulate(&self, call: &Call) -> Result<u64, Error> {
        let request = json!({"from": self.address(), "to": call.to, "data": call.data, "value": call.value});
        // Some endpoints simulate on top of waiting transactions, and so of a leftover copy of this call.
        let params = if self.settings.exclusive { json!([request, "latest"]) } else { json!([request]) };
        self.rpc.request::<U64>("eth_estimateGas", params).map(|gas| gas.to())
    }

    /// Simulates and prices the call, and makes its first offer.
    fn start(&self, call: &Call, nonce: u64) -> Result<Pending, Error> {
        let account = self.address();
        let balance = self.rpc.balance(account)?;
        let affordable = |needed| if balance < needed { Err(Error::Poor { account, balance, needed }) } else { Ok(()) };
        affordable(call.value.max(U256::ONE))?;

        let gas = self.simulate(call)?;
        let head = self.rpc.head()?;
        let gas_cap = self.settings.gas_cap.min(head.gas_limit);
        if gas > gas_cap {
            return Err(Error::Input(format!("the transaction takes {gas} gas, above the cap of {gas_cap}")));
        }
        let gas_cap = if gas <= OSAKA_GAS_CAP { gas_cap.min(OSAKA_GAS_CAP) } else { gas_cap };
        let price = head.base_fee;
        let cap = self.settings.fee_cap;
        if price > cap {
            return Err(Error::TooDear { price, cap });
        }
        let tip = self.rpc.request::<U64>("eth_maxPriorityFeePerGas", json!([])).map_or(GWEI, |tip| tip.to()).max(1);
        let transaction = TxEip1559 {
            chain_id: self.chain_id,
            nonce,
            gas_limit: gas.saturating_add(gas / 8 + GAS_MARGIN).min(gas_cap),
            max_fee_per_gas: (2 * price + tip).min(cap),
            max_priority_fee_per_gas: tip.min(cap),
            to: call.to.into(),
            value: call.value,
            input: call.data.clone(),
            ..TxEip1559::default()
        };
        let for_gas = U256::from(transaction.max_fee_per_gas) * U256::from(transaction.gas_limit);
        affordable(for_gas.saturating_add(self.data_fee(&transaction)?).saturating_add(call.value))?;
        Pending::start(self, transaction, price)
    }

    /// What a rollup charges for the transaction's bytes, beside its gas. Zero on other chains.
    fn data_fee(&self, transaction: &TxEip1559) -> Result<U256, Error> {
        let mut oracles = self.oracles.lock().unwrap_or_else(PoisonError::into_inner);
        while let Some(oracle) = oracles.first() {
            match self.rpc.view(*oracle, &getL1FeeCall { unsigned: transaction.encoded_for_signing().into() }, None) {
                Err(Error::Nonsense(_) | Error::Reverted { .. }) => oracles.remove(0),
                fee => return fee,
            };
        }
        Ok(U256::ZERO)
    }
}
