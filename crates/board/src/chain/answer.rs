//! What an endpoint's answer means: a result, a contract's refusal, or trouble that may pass.

use alloy_json_rpc::ErrorPayload;
use alloy_primitives::Bytes;
use serde_json::Value;

use crate::{Error, artifacts};

/// How deep in an error's data a contract's own refusal is looked for.
const MAX_NESTING: usize = 4;
/// Passing trouble that alloy does not know. A block that one server behind a balancer lacks is soon there.
const PASSING: [&str; 3] = ["unknown block", "block not found", "capacity"];

/// How one request went wrong.
pub(super) enum Fault {
    /// Worth another try, or another endpoint.
    Passing(Error),
    Final(Error),
}

impl Fault {
    pub fn busy(method: &'static str, message: String) -> Self {
        Self::Passing(Error::Busy { method, message })
    }

    pub fn refused(method: &'static str, message: String) -> Self {
        Self::Final(Error::Refused { method, message })
    }
}

/// The result in an HTTP answer to `method`.
pub(super) fn result(method: &'static str, status: u16, body: &[u8]) -> Result<Value, Fault> {
    let mut answer: Value = serde_json::from_slice(body).unwrap_or_default();
    if let Some(error) = answer.get("error").filter(|error| !error.is_null()) {
        return Err(fault(method, status, error));
    }
    match (status, answer.get_mut("result")) {
        (200, Some(result)) => Ok(result.take()),
        (200, None) => Err(Fault::Passing(Error::Nonsense(method))),
        (429 | 500.., _) => Err(Fault::busy(method, format!("HTTP status {status}"))),
        _ => Err(Fault::refused(method, format!("HTTP status {status}"))),
    }
}

fn fault(method: &'static str, status: u16, error: &Value) -> Fault {
    let text = error["message"].as_str().or(error.as_str()).unwrap_or("no reason given");
    let message: String = text.chars().filter(|c| !c.is_control()).take(300).collect();
    if let Some(reverted) = known_revert(&error["data"], MAX_NESTING) {
        return Fault::Final(reverted);
    }
    let lower = message.to_lowercase();
    if lower.contains("revert") {
        return Fault::Final(Error::Reverted { name: "no known error".into(), message });
    }
    let code = error["code"].as_i64().unwrap_or_default();
    let payload = ErrorPayload::<()> { code, message: lower.clone().into(), data: None };
    // Infura's code for a rate limit also marks a range of logs that is too wide, which waiting does not mend.
    let too_wide = method == "eth_getLogs" && ["range", "results"].iter().any(|word| lower.contains(word));
    let passing = status == 429 || payload.is_retry_err() || PASSING.iter().any(|words| lower.contains(words));
    if passing && !too_wide { Fault::busy(method, message) } else { Fault::refused(method, message) }
}

/// One of our contracts' errors. Providers nest it under any name, with any message, and some put a word before it.
fn known_revert(data: &Value, depth: usize) -> Option<Error> {
    match data {
        Value::String(text) => {
            let bytes: Bytes = text.rsplit(' ').next()?.parse().ok()?;
            let (name, message) = artifacts::explain(&bytes)?;
            Some(Error::Reverted { name: name.into(), message: message.into() })
        }
        Value::Object(fields) if depth > 0 => fields.values().find_map(|field| known_revert(field, depth - 1)),
        _ => None,
    }
}
