//! A loopback proxy in front of anvil, which misbehaves as real endpoints do.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use alloy_primitives::U64;
use ampc_board::Rpc;
use serde_json::{Value, json};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fault {
    /// Refuses more than 10 blocks of logs, with HTTP 400.
    RangeCap,
    /// Refuses more than two logs in one answer.
    ResultCap,
    /// Never answers the first request for more than 10 blocks of logs, however often it is repeated.
    Stall,
    RateLimit,
    /// Hangs up after passing the request on.
    Hangup,
    /// Now and then leaves the newest log out, as a server behind its own head does.
    Lag,
    FailedSend,
    Underpriced,
    /// Says that it took a transaction, and loses it.
    DroppedSend,
    /// Always leaves a log out of a longer list.
    MissingLogs,
    /// Has no logs up to the block that `prune` names, or none at all.
    Pruned,
    /// Says that a limit is reached, with HTTP 200.
    Throttle,
    /// Puts a revert's data two levels down, under a message that does not say "revert".
    NestedRevert,
    /// Its finalized block is [`FINALITY_LAG`] behind its head.
    SlowFinality,
    /// Has the state of only its last 128 blocks.
    StateGone,
    /// Its block numbers are [`SHIFT`] ahead of the EVM's, as on Arbitrum.
    Shifted,
}

pub const FINALITY_LAG: u64 = 900;
pub const SHIFT: u64 = 1_000_000;

/// Sees each request first, and may give the answer.
type Hook = Box<dyn FnMut(&Value) -> Option<Value> + Send>;

#[derive(Default)]
struct Tally {
    requests: usize,
    pruned_up_to: Option<u64>,
    chances: BTreeMap<Fault, usize>,
    delivered: BTreeMap<Fault, usize>,
    stalled: Option<Value>,
}

#[derive(Clone)]
pub struct Proxy {
    pub url: String,
    upstream: (Rpc, String),
    faults: Vec<Fault>,
    tally: Arc<Mutex<Tally>>,
    hook: Arc<Mutex<Option<Hook>>>,
}

impl Proxy {
    pub fn start(upstream: &str, faults: &[Fault]) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let proxy = Self {
            url,
            upstream: (Rpc::new(upstream).unwrap(), upstream.into()),
            faults: faults.into(),
            tally: Arc::default(),
            hook: Arc::default(),
        };
        let serving = proxy.clone();
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let proxy = serving.clone();
                std::thread::spawn(move || while proxy.serve(&mut &stream).is_some() {});
            }
        });
        proxy
    }

    pub fn requests(&self) -> usize {
        self.tally.lock().unwrap().requests
    }

    pub fn prune(&self, up_to: u64) {
        self.tally.lock().unwrap().pruned_up_to = Some(up_to);
    }

    pub fn intercept(&self, hook: impl FnMut(&Value) -> Option<Value> + Send + 'static) {
        *self.hook.lock().unwrap() = Some(Box::new(hook));
    }

    #[track_caller]
    pub fn assert_delivered(&self, faults: &[Fault]) {
        let delivered = self.tally.lock().unwrap().delivered.clone();
        assert!(faults.iter().all(|fault| delivered.contains_key(fault)), "{delivered:?}");
    }

    /// Whether `fault` strikes now: the first time that it `can`, and every `period`-th after.
    fn strikes(&self, fault: Fault, can: bool, period: usize) -> bool {
        if !can || !self.faults.contains(&fault) {
            return false;
        }
        let mut tally = self.tally.lock().unwrap();
        let chances = tally.chances.entry(fault).or_default();
        *chances += 1;
        let strikes = (*chances - 1).is_multiple_of(period);
        if strikes {
            *tally.delivered.entry(fault).or_default() += 1;
        }
        strikes
    }

    /// Answers one request.
    pub fn serve(&self, stream: &mut (impl Read + Write)) -> Option<()> {
        let mut reader = BufReader::new(&mut *stream);
        let headers: Vec<String> =
            reader.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
        let mut body =
            vec![
                0;
                headers.iter().find_map(|line| line.to_lowercase().strip_prefix("content-length: ")?.parse().ok())?
            ];
        reader.read_exact(&mut body).ok()?;
        let (status, answer) = self.answer(serde_json::from_slice(&body).ok()?)?;
        let answer = answer.to_string();
        stream
            .write_all(format!("HTTP/1.1 {status} -\r\ncontent-length: {}\r\n\r\n{answer}", answer.len()).as_bytes())
            .ok()
    }

    fn answer(&self, mut request: Value) -> Option<(u16, Value)> {
        self.tally.lock().unwrap().requests += 1;
        if let Some(answer) = self.hook.lock().unwrap().as_mut().and_then(|hook| hook(&request)) {
            return Some((200, answer));
        }
        if self.strikes(Fault::SlowFinality, request["params"][0] == "finalized", 1) {
            request["params"][0] = json!(U64::from(self.upstream.0.head().ok()?.number.saturating_sub(FINALITY_LAG)));
        }
        let shifted = self.strikes(Fault::Shifted, true, 1);
        if shifted {
            let tags = match request["method"].as_str()? {
                "eth_getBlockByNumber" => &["/params/0"][..],
                "eth_call" => &["/params/1"],
                _ => &["/params/0/fromBlock", "/params/0/toBlock"],
            };
            tags.iter().for_each(|tag| shift(request.pointer_mut(tag), |number| number.saturating_sub(SHIFT)));
        }
        let (status, mut answer) = self.pass_on(&request)?;
        if shifted {
            shift_numbers(&mut answer);
        }
        if self.strikes(Fault::NestedRevert, answer["error"]["data"].is_string(), 1) {
            let nested = json!({"originalError": {"code": 3, "data": answer["error"]["data"]}});
            answer["error"] = json!({"code": -32603, "message": "Internal JSON-RPC error.", "data": nested});
        }
        Some((status, answer))
    }

    fn pass_on(&self, request: &Value) -> Option<(u16, Value)> {
        let error = |status, message: &str| Some((status, json!({"error": {"code": -32000, "message": message}})));
        let block = |name: &str| {
            serde_json::from_value::<U64>(request["params"][0][name].clone()).unwrap_or_default().to::<u64>()
        };
        let (logs, send) = (request["method"] == "eth_getLogs", request["method"] == "eth_sendRawTransaction");
        let wide = logs && block("toBlock") >= block("fromBlock") + 10;
        let first_wide = wide && self.tally.lock().unwrap().stalled.get_or_insert_with(|| request.clone()) == request;
        if self.strikes(Fault::Stall, first_wide, 1) {
            std::thread::sleep(std::time::Duration::from_secs(240));
        }
        let pruned = logs && self.tally.lock().unwrap().pruned_up_to.is_none_or(|last| block("fromBlock") <= last);
        let mut blocks = request["params"].as_array().into_iter().flatten().skip(1);
        let asked = blocks.find_map(|block| serde_json::from_value::<U64>(block.clone()).ok());
        let is_old = |block: U64| self.upstream.0.head().is_ok_and(|head| block.to::<u64>() + 128 < head.number);
        let refusals = [
            (Fault::StateGone, asked.is_some_and(is_old), 1, 200, "missing trie node"),
            (Fault::Throttle, true, 11, 200, "request limit reached"),
            (Fault::RateLimit, true, 17, 429, "slow down"),
            (Fault::RangeCap, wide, 1, 400, "upgrade your plan"),
            (Fault::Pruned, pruned, 1, 200, "pruned history unavailable"),
            (Fault::FailedSend, send, 4, 200, "internal error"),
            (Fault::Underpriced, send, 4, 200, "transaction underpriced"),
        ];
        if let Some((.., status, message)) =
            refusals.into_iter().find(|(fault, can, period, ..)| self.strikes(*fault, *can, *period))
        {
            return error(status, message);
        }
        if self.strikes(Fault::DroppedSend, send, 4) {
            return Some((200, json!({"result": alloy_primitives::B256::ZERO})));
        }
        let mut response = self
            .upstream
            .0
            .agent()
            .post(&self.upstream.1)
            .content_type("application/json")
            .send(request.to_string())
            .ok()?;
        let mut answer: Value = serde_json::from_slice(&response.body_mut().read_to_vec().ok()?).ok()?;
        if self.strikes(Fault::Hangup, true, 13) {
            return None;
        }
        if let Some(found) = answer["result"].as_array_mut().filter(|found| logs && !found.is_empty()) {
            if self.strikes(Fault::ResultCap, found.len() > 2, 1) {
                return error(200, "query returned more than 2 results");
            }
            if self.strikes(Fault::Lag, true, 23) || self.strikes(Fault::MissingLogs, found.len() > 1, 1) {
                found.pop();
            }
        }
        Some((200, answer))
    }
}

/// Changes a block number. A tag such as "latest" stays.
fn shift(value: Option<&mut Value>, change: impl Fn(u64) -> u64) {
    if let Some(value) = value
        && let Ok(number) = serde_json::from_value::<U64>(value.clone())
    {
        *value = json!(U64::from(change(number.to())));
    }
}

fn shift_numbers(answer: &mut Value) {
    for name in ["number", "blockNumber"] {
        shift(answer.get_mut(name), |number| number + SHIFT);
    }
    match answer {
        Value::Array(items) => items.iter_mut().for_each(shift_numbers),
        Value::Object(fields) => fields.values_mut().for_each(shift_numbers),
        _ => {}
    }
}
