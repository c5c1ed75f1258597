//! A client's side of a relayer.

use std::time::{Duration, Instant};

use alloy_primitives::B256;
use ampc_board::relay::{Order, Progress, Stage};

/// How long a relayer is waited for, and how long a signed bid lasts where it can expire.
pub const RELAY_TIMEOUT: Duration = Duration::from_secs(900);
const PAUSE: Duration = Duration::from_millis(500);
const MAX_ANSWER: u64 = 1 << 16;

/// Why a relayer has not got an input onto the board.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RelayError {
    /// No answer came, so it may have the request or not.
    #[error("cannot reach the relayer ({0}); check its URL, and the job's status before you send again")]
    Unreachable(String),
    /// It did not take the request, and gave this reason.
    #[error("the relayer refused: {0}")]
    Refused(String),
    /// It took the request, but the transaction failed.
    #[error("the relayer could not send the input: {0}")]
    Failed(String),
    /// It is still trying after [`RELAY_TIMEOUT`]. This URL shows its progress.
    #[error("the input has not landed yet; follow it at {0}")]
    Late(String),
}

/// Hands an order to the relayer at `url`, and waits until it says that it has landed. Gives the transaction, if it names one.
pub fn relay(agent: &ureq::Agent, url: &str, order: &Order) -> Result<Option<B256>, RelayError> {
    let inputs = format!("{}/v1/inputs", url.trim_end_matches('/'));
    let body = serde_json::to_string(order).expect("an order is plain JSON");
    let mut progress = read(agent.post(&inputs).content_type("application/json").send(body))?;
    let own = format!("{inputs}/{}", progress.id);
    let start = Instant::now();
    loop {
        match progress.status {
            Stage::Landed => return Ok(progress.transaction),
            Stage::Failed => return Err(RelayError::Failed(progress.error.unwrap_or_default())),
            _ if start.elapsed() >= RELAY_TIMEOUT => return Err(RelayError::Late(own)),
            Stage::Queued | Stage::Sent => std::thread::sleep(PAUSE),
        }
        // A relayer that restarts still has the request.
        progress = read(agent.get(&own).call()).unwrap_or(progress);
    }
}

fn read(answer: Result<ureq::http::Response<ureq::Body>, ureq::Error>) -> Result<Progress, RelayError> {
    let body = answer.and_then(|mut answer| answer.body_mut().with_config().limit(MAX_ANSWER).read_to_vec());
    let body = body.map_err(|cause| RelayError::Unreachable(cause.to_string()))?;
    serde_json::from_slice(&body).map_err(|_| {
        let refusal = serde_json::from_slice::<serde_json::Value>(&body).unwrap_or_default();
        RelayError::Refused(refusal["error"].as_str().unwrap_or("its answer makes no sense").into())
    })
}
