//! What can go wrong on the way to the board, and on it.

use alloy_primitives::{Address, B256, U256};
use ampc_snark::setup::SetupError;

use crate::ProgramError;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the RPC URL is not valid; give one such as http://127.0.0.1:8545")]
    Url,
    #[error("cannot reach the RPC endpoint at {host} ({cause}); check the URL, and that the endpoint is up")]
    Unreachable { host: String, cause: String },
    #[error("the RPC endpoint refused {method}: {message}")]
    Refused { method: &'static str, message: String },
    #[error("the RPC endpoint is too busy for {method} ({message}); try again later, or use another")]
    Busy { method: &'static str, message: String },
    #[error("the RPC endpoint's answer to {0} makes no sense; try another endpoint")]
    Nonsense(&'static str),
    #[error("the RPC endpoint's history is incomplete ({0}); it may be pruned or lagging, so try again or use another")]
    Incomplete(String),
    #[error("the contract refused: {message} ({name})")]
    Reverted { name: String, message: String },
    #[error("there is no ampc board at {0}; check the address, and that the RPC endpoint is for the right chain")]
    NoBoard(Address),
    #[error("the board has format version {0}, which this ampc does not know; upgrade ampc")]
    Version(u32),
    #[error("the contract at {0} is not the one that this ampc ships; do not use it unless you have read its code")]
    ForeignCode(Address),
    #[error("this chain lacks the standard CREATE2 factory at {0}; install that first, or use a chain that has it")]
    NoFactory(Address),
    #[error("the board has no {0} {1}; check the id and the board's address")]
    Unknown(&'static str, B256),
    #[error("{0} {1} has text that is not UTF-8, so no node serves it; register or open it again with valid text")]
    Unreadable(&'static str, B256),
    #[error("the account {account} has {balance} wei, and this transaction may cost {needed}; fund it")]
    Poor { account: Address, balance: U256, needed: U256 },
    #[error("gas costs {price} wei, above the fee cap of {cap}; wait, or raise the cap")]
    TooDear { price: u128, cap: u128 },
    #[error("transaction {0} has not been mined ({1}); it may still be, so look it up before you send it again")]
    Stuck(B256, String),
    #[error("transaction {transaction} was mined, but reverted; the board's state changed while it was waiting")]
    Failed { transaction: B256, fee: U256 },
    #[error(
        "the endpoint refuses any transaction that may cost over 1 ETH (geth's --rpc.txfeecap), and this one takes \
         {gas} gas at {price} wei; wait for cheaper gas, or use an endpoint without that cap"
    )]
    EndpointFeeCap { gas: u64, price: u128 },
    #[error("{0}")]
    Input(String),
    #[error(transparent)]
    Violation(#[from] Violation),
    #[error(transparent)]
    Program(#[from] ProgramError),
    #[error(transparent)]
    Setup(#[from] SetupError),
}

/// A rule of the board that a job's history breaks.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{check}: {detail}")]
pub struct Violation {
    pub check: &'static str,
    pub detail: String,
}

impl Violation {
    pub fn new(check: &'static str, detail: impl ToString) -> Self {
        Self { check, detail: detail.to_string() }
    }

    pub fn unless(holds: bool, check: &'static str, detail: impl ToString) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(Self::new(check, detail)) }
    }
}
