//! What can go wrong on the way to the board, and on it.

use alloy_primitives::{Address, B256, U256};
use ampc_snark::setup::SetupError;

use crate::ProgramError;

/// Why the board could not be read, or a transaction did not go through.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// An endpoint's URL cannot be parsed.
    #[error("the RPC URL is not valid; give one such as http://127.0.0.1:8545")]
    Url,
    /// No endpoint answers.
    #[error("cannot reach the RPC endpoint at {host} ({cause}); check the URL, and that the endpoint is up")]
    Unreachable {
        /// The host alone, since a URL can hold an API key.
        host: String,
        /// What the connection reported.
        cause: String,
    },
    /// The endpoint answered with an error that will not pass.
    #[error("the RPC endpoint refused {method}: {message}")]
    Refused {
        /// The JSON-RPC method.
        method: &'static str,
        /// The endpoint's words.
        message: String,
    },
    /// The endpoint was still limiting or failing requests after every retry.
    #[error("the RPC endpoint is too busy for {method} ({message}); try again later, or use another")]
    Busy {
        /// The JSON-RPC method.
        method: &'static str,
        /// The endpoint's words.
        message: String,
    },
    /// The answer to this method has the wrong form.
    #[error("the RPC endpoint's answer to {0} makes no sense; try another endpoint")]
    Nonsense(&'static str),
    /// Logs or state are missing, or do not match the board's storage.
    #[error("the RPC endpoint's history is incomplete ({0}); it may be pruned or lagging, so try again or use another")]
    Incomplete(String),
    /// A call or a simulation reverted.
    #[error("the contract refused: {message} ({name})")]
    Reverted {
        /// The error's name, if it is one of our contracts'.
        name: String,
        /// What it means.
        message: String,
    },
    /// Nothing at this address answers as a board.
    #[error("there is no ampc board at {0}; check the address, and that the RPC endpoint is for the right chain")]
    NoBoard(Address),
    /// The board is of a later version.
    #[error("the board has format version {0}, which this ampc does not know; upgrade ampc")]
    Version(u32),
    /// The contract at this address is not ours.
    #[error("the contract at {0} is not the one that this ampc ships; do not use it unless you have read its code")]
    ForeignCode(Address),
    /// The chain has no CREATE2 factory at this address.
    #[error("this chain lacks the standard CREATE2 factory at {0}; install that first, or use a chain that has it")]
    NoFactory(Address),
    /// The board has no job, program or committee with this id.
    #[error("the board has no {0} {1}; check the id and the board's address")]
    Unknown(&'static str, B256),
    /// The log of this job, program or committee cannot be decoded.
    #[error("{0} {1} has text that is not UTF-8, so no node serves it; register or open it again with valid text")]
    Unreadable(&'static str, B256),
    /// The account cannot pay for the transaction.
    #[error("the account {account} has {balance} wei, and this transaction may cost {needed}; fund it")]
    Poor {
        /// The sender.
        account: Address,
        /// What it has, in wei.
        balance: U256,
        /// The most that the transaction can cost, in wei.
        needed: U256,
    },
    /// The base fee is above the sender's cap.
    #[error("gas costs {price} wei, above the fee cap of {cap}; wait, or raise the cap")]
    TooDear {
        /// The base fee, in wei.
        price: u128,
        /// The cap, in wei.
        cap: u128,
    },
    /// This transaction was sent, and its fate is unknown.
    #[error("transaction {0} has not been mined ({1}); it may still be, so look it up before you send it again")]
    Stuck(B256, String),
    /// A transaction passed its simulation, and reverted when it was mined.
    #[error("transaction {transaction} was mined, but reverted; the board's state changed while it was waiting")]
    Failed {
        /// Its hash.
        transaction: B256,
        /// What it cost, in wei.
        fee: U256,
    },
    /// The endpoint will not pass on so dear a transaction.
    #[error(
        "the endpoint refuses any transaction that may cost over 1 ETH (geth's --rpc.txfeecap), and this one takes \
         {gas} gas at {price} wei; wait for cheaper gas, or use an endpoint without that cap"
    )]
    EndpointFeeCap {
        /// The transaction's gas.
        gas: u64,
        /// Its price for a unit of gas, in wei.
        price: u128,
    },
    /// What the caller gave cannot be used, for this reason.
    #[error("{0}")]
    Input(String),
    /// What the chain shows breaks one of the board's rules.
    #[error(transparent)]
    Violation(#[from] Violation),
    /// A program cannot be used.
    #[error(transparent)]
    Program(#[from] ProgramError),
    /// The setup cannot be used.
    #[error(transparent)]
    Setup(#[from] SetupError),
}

/// A rule of the board that a job's history breaks.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{check}: {detail}")]
pub struct Violation {
    /// The rule's name.
    pub check: &'static str,
    /// How it is broken.
    pub detail: String,
}

impl Violation {
    /// A breach of the rule `check`.
    pub fn new(check: &'static str, detail: impl ToString) -> Self {
        Self { check, detail: detail.to_string() }
    }

    /// That breach, unless the rule `holds`.
    pub fn unless(holds: bool, check: &'static str, detail: impl ToString) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(Self::new(check, detail)) }
    }
}
