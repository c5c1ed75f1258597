//! What a mined transaction cost, and what it logged.

use alloy_primitives::{Address, B256, U64, U256};
use alloy_sol_types::SolEvent;
use serde::Deserialize;
use serde_json::json;

use super::logs::Log;
use crate::{Error, Rpc};

/// A mined transaction.
#[derive(Debug, Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Receipt {
    /// Its hash.
    pub transaction_hash: B256,
    /// The contract that it deployed, if any.
    pub contract_address: Option<Address>,
    gas_used: U64,
    effective_gas_price: U64,
    /// What a rollup charges, beside gas, for posting the transaction's bytes.
    l1_fee: Option<U256>,
    status: U64,
    logs: Vec<Log>,
}

impl Receipt {
    /// The gas that it used.
    pub fn gas(&self) -> u64 {
        self.gas_used.to()
    }

    /// What the gas and any data fee cost, in wei.
    pub fn fee(&self) -> U256 {
        let for_gas = U256::from(self.gas_used) * U256::from(self.effective_gas_price);
        for_gas.saturating_add(self.l1_fee.unwrap_or_default())
    }

    pub(super) fn reverted(&self) -> bool {
        self.status.is_zero()
    }

    /// The first log of this kind from the contract at `address`.
    pub fn event<T: SolEvent>(&self, address: Address) -> Result<T, Error> {
        self.events(address).next().ok_or(Error::Nonsense("eth_getTransactionReceipt"))
    }

    /// Every log of this kind from the contract at `address`.
    pub fn events<T: SolEvent>(&self, address: Address) -> impl Iterator<Item = T> {
        let logs = self.logs.iter().filter(move |log| log.address == address);
        logs.filter_map(|log| T::decode_raw_log_validate(&log.topics, &log.data).ok())
    }
}

impl Rpc {
    /// A transaction's receipt, once it has been mined.
    pub fn receipt(&self, transaction: B256) -> Result<Option<Receipt>, Error> {
        self.request("eth_getTransactionReceipt", json!([transaction]))
    }
}
