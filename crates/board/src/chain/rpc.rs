//! JSON-RPC over HTTP. Answers are bounded before they are read, and passing faults are retried.

use std::time::{Duration, Instant};

use alloy_primitives::{Address, B256, Bytes, U64, U256};
use alloy_sol_types::SolCall;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::{Error, artifacts};

const MAX_ANSWER: u64 = 32 << 20;
const REQUEST_TIMEOUT: Duration = Duration::from_secs(30);

/// Which blocks count as final.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Finality {
    /// Those that the chain's own `finalized` tag covers.
    Finalized,
    /// Those with at least this many blocks on top.
    Depth(u64),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Block {
    pub number: u64,
    pub hash: B256,
    pub time: u64,
    #[serde(skip)]
    pub(super) base_fee: u128,
}

#[derive(Clone)]
pub struct Rpc {
    /// It may hold an API key, so messages show only `host`.
    url: String,
    host: String,
    agent: ureq::Agent,
    patience: Duration,
}

/// How one request went wrong.
enum Fault {
    /// Worth another try.
    Passing(Error),
    Final(Error),
}

impl Rpc {
    pub fn new(url: &str) -> Result<Self, Error> {
        let uri: ureq::http::Uri = url.trim().parse().map_err(|_| Error::Url)?;
        let host = uri.host().filter(|_| matches!(uri.scheme_str(), Some("http" | "https"))).ok_or(Error::Url)?;
        let mut config = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .timeout_global(Some(REQUEST_TIMEOUT));
        if matches!(host, "127.0.0.1" | "localhost" | "[::1]") {
            config = config.proxy(None);
        }
        let host = uri.port().map_or_else(|| host.into(), |port| format!("{host}:{port}"));
        Ok(Self { url: url.trim().into(), host, agent: config.build().into(), patience: Duration::from_secs(8) })
    }

    /// Sets for how long passing faults are retried.
    pub fn with_patience(self, patience: Duration) -> Self {
        Self { patience, ..self }
    }

    /// The HTTP client, for requests to other services.
    pub fn agent(&self) -> &ureq::Agent {
        &self.agent
    }

    pub fn request<T: DeserializeOwned>(&self, method: &'static str, params: Value) -> Result<T, Error> {
        let body = json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": params}).to_string();
        let (start, mut pause) = (Instant::now(), Duration::from_millis(20));
        loop {
            match self.try_once(method, &body) {
                Ok(result) => return serde_json::from_value(result).map_err(|_| Error::Nonsense(method)),
                Err(Fault::Passing(error)) if start.elapsed() < self.patience => tracing::debug!(%error, "retrying"),
                Err(Fault::Passing(error) | Fault::Final(error)) => return Err(error),
            }
            std::thread::sleep(pause);
            pause = (2 * pause).min(Duration::from_secs(2));
        }
    }

    fn try_once(&self, method: &'static str, body: &str) -> Result<Value, Fault> {
        let refused = |message: String| Fault::Final(Error::Refused { method, message });
        let busy = |message: String| Fault::Passing(Error::Busy { method, message });
        let unreachable = |cause: ureq::Error| match cause {
            ureq::Error::BodyExceedsLimit(_) => refused("its answer is too large".into()),
            ureq::Error::Timeout(_) => busy(format!("no answer from {} in {REQUEST_TIMEOUT:?}", self.host)),
            cause => Fault::Passing(Error::Unreachable { host: self.host.clone(), cause: cause.to_string() }),
        };
        let mut response =
            self.agent.post(&self.url).content_type("application/json").send(body).map_err(unreachable)?;
        let status = response.status().as_u16();
        let bytes = response.body_mut().with_config().limit(MAX_ANSWER).read_to_vec().map_err(unreachable)?;
        let mut answer: Value = serde_json::from_slice(&bytes).unwrap_or_default();
        let Some(error) = answer.get("error").filter(|error| !error.is_null()) else {
            return match (status, answer.get_mut("result")) {
                (200, Some(result)) => Ok(result.take()),
                (200, None) => Err(Fault::Passing(Error::Nonsense(method))),
                (429 | 500.., _) => Err(busy(format!("HTTP status {status}"))),
                _ => Err(refused(format!("HTTP status {status}"))),
            };
        };
        let text = error["message"].as_str().or(error.as_str()).unwrap_or("no reason given");
        let message: String = text.chars().filter(|c| !c.is_control()).take(300).collect();
        let data = serde_json::from_value::<Bytes>(error["data"].clone()).unwrap_or_default();
        if let Some((name, message)) = artifacts::explain(&data) {
            return Err(Fault::Final(Error::Reverted { name: name.into(), message: message.into() }));
        }
        let lower = message.to_lowercase();
        if lower.contains("revert") {
            return Err(Fault::Final(Error::Reverted { name: "no known error".into(), message }));
        }
        // A block that one server behind a balancer has not seen yet is soon there.
        let passing = ["rate limit", "too many requests", "header not found", "unknown block", "block not found"];
        let passing = status == 429 || error["code"] == 429 || passing.iter().any(|words| lower.contains(words));
        Err(if passing { busy(message) } else { refused(message) })
    }

    pub fn chain_id(&self) -> Result<u64, Error> {
        self.request::<U64>("eth_chainId", json!([])).map(|id| id.to())
    }

    pub fn balance(&self, account: Address) -> Result<U256, Error> {
        self.request("eth_getBalance", json!([account, "latest"]))
    }

    pub fn code(&self, address: Address) -> Result<Bytes, Error> {
        self.request("eth_getCode", json!([address, "latest"]))
    }

    pub fn head(&self) -> Result<Block, Error> {
        self.block(json!("latest"))
    }

    pub fn final_block(&self, finality: Finality) -> Result<Block, Error> {
        match finality {
            Finality::Finalized => self.block(json!("finalized")),
            Finality::Depth(0) => self.head(),
            Finality::Depth(depth) => self.block_at(self.head()?.number.saturating_sub(depth)),
        }
    }

    pub fn block_at(&self, number: u64) -> Result<Block, Error> {
        self.block(json!(U64::from(number)))
    }

    fn block(&self, tag: Value) -> Result<Block, Error> {
        #[derive(Deserialize)]
        #[serde(rename_all = "camelCase")]
        struct Header {
            number: U64,
            hash: B256,
            timestamp: U64,
            base_fee_per_gas: Option<U64>,
        }
        let header: Option<Header> = self.request("eth_getBlockByNumber", json!([tag, false]))?;
        let header = header.ok_or_else(|| Error::Incomplete(format!("it has no block {tag}")))?;
        let base_fee = header.base_fee_per_gas.unwrap_or_default().to();
        Ok(Block { number: header.number.to(), hash: header.hash, time: header.timestamp.to(), base_fee })
    }

    /// Calls a view function, at the head or at block `at`.
    pub fn view<T: SolCall>(&self, to: Address, call: &T, at: Option<u64>) -> Result<T::Return, Error> {
        let tag = at.map_or(json!("latest"), |number| json!(U64::from(number)));
        let answer: Bytes =
            self.request("eth_call", json!([{"to": to, "data": Bytes::from(call.abi_encode())}, tag]))?;
        T::abi_decode_returns_validate(&answer).map_err(|_| Error::Nonsense("eth_call"))
    }
}
