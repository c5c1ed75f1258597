//! JSON-RPC over HTTP. Answers are bounded before they are read, and passing faults are retried, on
//! each endpoint of a list in turn.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use alloy_primitives::{Address, B256, Bytes, U64, U256};
use alloy_sol_types::SolCall;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::answer::Fault;
use super::endpoints::{self, Endpoints};
use crate::Error;
use crate::abi::IBoard;

/// How often a read that falls short is tried. A lagging endpoint catches up meanwhile.
const TRIES: u32 = 6;

/// Which blocks count as final.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Finality {
    /// Those that the chain's own `finalized` tag covers.
    Finalized,
    /// Those with at least this many blocks on top.
    Depth(u64),
}

/// What is needed of a block's header.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Block {
    /// Its height.
    pub number: u64,
    /// Its hash.
    pub hash: B256,
    /// Its time, in Unix seconds.
    pub time: u64,
    #[serde(skip)]
    pub(super) base_fee: u128,
    #[serde(skip)]
    pub(super) gas_limit: u64,
}

impl Block {
    /// What a unit of gas cost in it, in wei, before any tip. Zero in a block that was read from a file.
    pub fn base_fee(&self) -> u128 {
        self.base_fee
    }
}

/// One chain's JSON-RPC endpoints, which are tried in order.
#[derive(Clone)]
pub struct Rpc {
    pub(super) endpoints: Arc<Endpoints>,
    /// The version of each board that has been asked for it.
    versions: Arc<Mutex<HashMap<Address, u32>>>,
    patience: Duration,
}

impl Rpc {
    /// Takes one URL, or a list of up to 16 for the same chain, parted by commas or spaces.
    pub fn new(url: &str) -> Result<Self, Error> {
        Ok(Self { endpoints: Endpoints::new(url)?.into(), versions: Arc::default(), patience: Duration::from_secs(8) })
    }

    /// The URLs in a list such as [`Self::new`] takes.
    pub fn split(urls: &str) -> Vec<String> {
        endpoints::split(urls)
    }

    /// Sets for how long passing faults are retried.
    pub fn with_patience(self, patience: Duration) -> Self {
        Self { patience, ..self }
    }

    /// The HTTP client, for requests to other services.
    pub fn agent(&self) -> &ureq::Agent {
        &self.endpoints.list[0].agent
    }

    /// Gives the next endpoint in the list its turn.
    pub fn fail_over(&self) {
        self.endpoints.leave(self.endpoints.current());
    }

    /// Calls any method, and tries again after trouble that may pass.
    pub fn request<T: DeserializeOwned>(&self, method: &'static str, params: Value) -> Result<T, Error> {
        let start = Instant::now();
        let mut pause = Duration::from_millis(20);
        loop {
            let error = match self.ask_each(method, &params) {
                Ok(result) => return serde_json::from_value(result).map_err(|_| Error::Nonsense(method)),
                Err(Fault::Passing(error)) if start.elapsed() < self.patience => error,
                Err(Fault::Passing(error) | Fault::Final(error)) => return Err(error),
            };
            tracing::debug!(%error, "retrying");
            std::thread::sleep(pause);
            pause = (2 * pause).min(Duration::from_secs(2));
        }
    }

    /// Asks each endpoint at most once, until one has an answer.
    fn ask_each(&self, method: &'static str, params: &Value) -> Result<Value, Fault> {
        let mut untried = self.endpoints.list.len();
        loop {
            let place = self.endpoints.current();
            let answer = self.endpoints.ask(place, method, params);
            let failed = match &answer {
                Err(Fault::Passing(_)) => true,
                // Any endpoint would refuse some of these. To refuse the others, it must be broken or shut to us.
                Err(Fault::Final(Error::Refused { .. })) => {
                    !matches!(method, "eth_getLogs" | "eth_sendRawTransaction" | "eth_estimateGas")
                }
                _ => false,
            };
            untried -= 1;
            if failed {
                self.endpoints.leave(place);
            }
            if !failed || untried == 0 {
                return answer;
            }
        }
    }

    /// Repeats a read whose logs fall short, on the next endpoint if there is one.
    pub(super) fn until_complete<T>(&self, mut read: impl FnMut() -> Result<T, Error>) -> Result<T, Error> {
        for attempt in 1..TRIES.max(self.endpoints.list.len() as u32) {
            match read() {
                Err(Error::Incomplete(_)) => self.fail_over(),
                result => return result,
            }
            std::thread::sleep(Duration::from_millis(50 << attempt.min(TRIES)));
        }
        read()
    }

    pub(super) fn board_version(&self, board: Address) -> Result<u32, Error> {
        let known = || self.versions.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(version) = known().get(&board) {
            return Ok(*version);
        }
        let version = self.view(board, &IBoard::versionCall {}, None)?;
        known().insert(board, version);
        Ok(version)
    }

    /// The chain's id.
    pub fn chain_id(&self) -> Result<u64, Error> {
        self.request::<U64>("eth_chainId", json!([])).map(|id| id.to())
    }

    /// An account's ETH, in wei.
    pub fn balance(&self, account: Address) -> Result<U256, Error> {
        self.request("eth_getBalance", json!([account, "latest"]))
    }

    /// The code at `address`.
    pub fn code(&self, address: Address) -> Result<Bytes, Error> {
        self.request("eth_getCode", json!([address, "latest"]))
    }

    /// The latest block.
    pub fn head(&self) -> Result<Block, Error> {
        self.block(json!("latest"))
    }

    /// The latest block that counts as final.
    pub fn final_block(&self, finality: Finality) -> Result<Block, Error> {
        match finality {
            Finality::Finalized => self.block(json!("finalized")),
            Finality::Depth(0) => self.head(),
            Finality::Depth(depth) => self.block_at(self.head()?.number.saturating_sub(depth)),
        }
    }

    /// The block with this number.
    pub fn block_at(&self, number: u64) -> Result<Block, Error> {
        self.block(json!(U64::from(number)))
    }

    /// Fails if a reorg has replaced `block`, so that what was read since may be of two chains.
    pub fn check_unchanged(&self, block: &Block) -> Result<(), Error> {
        let replaced = || Error::Incomplete(format!("block {} was replaced while it was read", block.number));
        (self.block_at(block.number)?.hash == block.hash).then_some(()).ok_or_else(replaced)
    }

    fn block(&self, tag: Value) -> Result<Block, Error> {
        #[derive(Deserialize)]
        #[serde(rename_all = "camelCase")]
        struct Header {
            number: U64,
            hash: B256,
            timestamp: U64,
            base_fee_per_gas: Option<U64>,
            gas_limit: Option<U64>,
        }
        let header: Option<Header> = self.request("eth_getBlockByNumber", json!([tag, false]))?;
        let header = header.ok_or_else(|| Error::Incomplete(format!("it has no block {tag}")))?;
        Ok(Block {
            number: header.number.to(),
            hash: header.hash,
            time: header.timestamp.to(),
            base_fee: header.base_fee_per_gas.unwrap_or_default().to(),
            gas_limit: header.gas_limit.unwrap_or(U64::MAX).to(),
        })
    }

    /// Calls a view function, at the head or at block `at`.
    pub fn view<T: SolCall>(&self, to: Address, call: &T, at: Option<u64>) -> Result<T::Return, Error> {
        let tag = at.map_or(json!("latest"), |number| json!(U64::from(number)));
        let answer: Bytes =
            self.request("eth_call", json!([{"to": to, "data": Bytes::from(call.abi_encode())}, tag]))?;
        T::abi_decode_returns_validate(&answer).map_err(|_| Error::Nonsense("eth_call"))
    }
}
