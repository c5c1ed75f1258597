//! `ampc node status`.

use std::net::{Ipv4Addr, SocketAddr};
use std::time::Duration;

use ampc_node::Config;
use ampc_node::status::Status;
use anyhow::{Context, Result, ensure};

use crate::ui::{Output, duration};

const MAX_STATUS: u64 = 64 << 20;

pub fn run(config: &Config, output: Output) -> Result<()> {
    let monitor =
        config.monitor.context("the node serves no status; set `monitor` in its configuration, and restart it")?;
    let monitor =
        if monitor.ip().is_unspecified() { SocketAddr::from((Ipv4Addr::LOCALHOST, monitor.port())) } else { monitor };
    let agent =
        ureq::Agent::config_builder().proxy(None).timeout_global(Some(Duration::from_secs(10))).build().new_agent();
    let answer = agent.get(format!("http://{monitor}/status")).call();
    let body = answer.and_then(|mut answer| answer.body_mut().with_config().limit(MAX_STATUS).read_to_vec());
    let body = body.with_context(|| format!("no node answers at {monitor}; start it with `ampc node run`"))?;
    let status: Status =
        serde_json::from_slice(&body).with_context(|| format!("what answers at {monitor} is no ampc node"))?;
    output.print(&status, &describe(&status))?;
    ensure!(status.problems.is_empty(), "the node is unhealthy: {}", status.problems.join("; "));
    Ok(())
}

fn describe(status: &Status) -> String {
    let mut lines = vec![format!("node      {}", status.account)];
    lines.push(format!("health    {}", if status.problems.is_empty() { "ok" } else { "FAILING" }));
    lines.push(format!("chain     at block {}, final at {}", status.head_block, status.final_block));
    for peer in &status.peers {
        let heard = if peer.heard { "heard" } else { "NOT heard" };
        let dialled =
            peer.trouble.as_ref().map_or_else(String::new, |trouble| format!(", and cannot be dialled: {trouble}"));
        lines.push(format!("peer      {} at {:?}: {heard}{dialled}", peer.account, peer.endpoint));
    }
    for job in &status.jobs {
        lines.push(format!("job       {}", job.job));
        let due = job.due_for_secs.map_or_else(String::new, |seconds| format!(" (due for {})", duration(seconds)));
        lines.push(format!("          waits for {}{due}", job.waiting_for));
        if job.running {
            lines.push(format!(
                "          {} inputs; rounds: {} proved, {} mined, {} final; deadline in {}",
                job.inputs,
                job.proved_rounds,
                job.mined_rounds,
                job.final_rounds,
                duration(job.deadline_in_secs)
            ));
        }
    }
    lines.extend(status.declined.iter().map(|declined| format!("declined  {}: {}", declined.job, declined.reason)));
    lines.join("\n")
}
