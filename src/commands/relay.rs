//! A client's side of a relayer.

use std::time::{Duration, Instant};

use alloy_primitives::B256;
use ampc_relayer::{Order, Progress, Stage};
use anyhow::{Context, Result, anyhow, bail, ensure};

/// How long a relayer is waited for, and how long a signed bid lasts where it can expire.
pub const RELAY_TIMEOUT: Duration = Duration::from_secs(900);

/// Hands an order to a relayer, and waits until it says that it has landed. Gives the transaction, if it names one.
pub fn relay(agent: &ureq::Agent, relayer: &str, order: &Order) -> Result<Option<B256>> {
    let post = agent.post(format!("{relayer}/v1/inputs")).content_type("application/json");
    let mut progress = read(post.send(serde_json::to_string(order)?))?;
    let start = Instant::now();
    while progress.status != Stage::Landed {
        if progress.status == Stage::Failed {
            bail!("the relayer could not send the input: {}", progress.error.unwrap_or_default());
        }
        ensure!(
            start.elapsed() < RELAY_TIMEOUT,
            "the input has not landed yet; follow it at {relayer}/v1/inputs/{}",
            progress.id
        );
        std::thread::sleep(Duration::from_millis(500));
        progress = read(agent.get(format!("{relayer}/v1/inputs/{}", progress.id)).call()).unwrap_or(progress);
    }
    Ok(progress.transaction)
}

fn read(answer: Result<ureq::http::Response<ureq::Body>, ureq::Error>) -> Result<Progress> {
    let body = answer.and_then(|mut answer| answer.body_mut().with_config().limit(1 << 16).read_to_vec());
    let body = body.context("cannot reach the relayer; check its URL, and `ampc job status` before you send again")?;
    let refusal = serde_json::from_slice::<serde_json::Value>(&body).unwrap_or_default();
    let reason = refusal["error"].as_str().unwrap_or("its answer makes no sense");
    serde_json::from_slice(&body).map_err(|_| anyhow!("the relayer refused: {reason}"))
}
