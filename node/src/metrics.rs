//! `/metrics` for Prometheus, and `/health`. Neither shows anything that depends on a secret.

use std::io;
use std::net::TcpListener;
use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use axum::http::{StatusCode, header};
use axum::routing::get;
use axum::{Json, Router};
use prometheus_client::metrics::{counter::Counter, gauge::Gauge};
use prometheus_client::registry::Registry;
use serde_json::json;

macro_rules! metrics {
    ($($name:ident: $kind:ty = $help:literal,)*) => {
        #[derive(Clone, Default)]
        pub(crate) struct Metrics {
            $(#[doc = $help] pub $name: $kind,)*
        }

        impl Metrics {
            fn registry(&self) -> Registry {
                let mut registry = Registry::with_prefix("ampc");
                $(registry.register(stringify!($name), $help, self.$name.clone());)*
                registry
            }
        }
    };
}

metrics! {
    final_block: Gauge = "The number of the last final block seen",
    last_poll_seconds: Gauge = "The Unix time of the last good answer from the chain",
    balance_gwei: Gauge = "The balance of the node's account",
    jobs: Gauge = "Jobs being served",
    rounds: Counter = "Rounds that this node helped to prove",
    attempts_failed: Counter = "Attempts that ended without a settlement",
    liars: Counter = "Times that a peer was caught sending a wrong share",
    complaints: Counter = "Complaints that this node got upheld",
    settlements: Counter = "Settlements that this node posted",
    bytes_sent: Counter = "Bytes sent to peers",
    peers_refused: Counter = "Connections refused for their key or their frames",
}

pub(crate) fn unix_time() -> i64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs() as i64)
}

impl Metrics {
    /// Serves both pages. The node is unhealthy with no funds, or after `stale` seconds without the chain.
    pub fn serve(&self, listener: TcpListener, stale: i64) -> io::Result<()> {
        let (registry, metrics) = (Arc::new(self.registry()), self.clone());
        let scrape = move || async move {
            let mut text = String::new();
            prometheus_client::encoding::text::encode(&mut text, &registry).expect("writing to a string cannot fail");
            ([(header::CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")], text)
        };
        let health = move || async move {
            let (code, status) =
                match (unix_time() - metrics.last_poll_seconds.get() <= stale, metrics.balance_gwei.get() > 0) {
                    (true, true) => (StatusCode::OK, "ok"),
                    (false, _) => (StatusCode::SERVICE_UNAVAILABLE, "the RPC endpoint does not answer"),
                    (_, false) => (StatusCode::SERVICE_UNAVAILABLE, "the node's account is empty"),
                };
            (
                code,
                Json(json!({"status": status, "final_block": metrics.final_block.get(), "jobs": metrics.jobs.get()})),
            )
        };
        let router = Router::new().route("/metrics", get(scrape)).route("/health", get(health));
        listener.set_nonblocking(true)?;
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let serve =
            move || runtime.block_on(async { axum::serve(tokio::net::TcpListener::from_std(listener)?, router).await });
        std::thread::Builder::new().name("monitor".into()).spawn(serve).map(drop)
    }
}
