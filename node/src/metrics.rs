//! What a node counts, for Prometheus. Nothing here depends on a secret.

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::registry::Registry;

/// Gauges with one label, as its name and its value.
type Labelled = Family<[(&'static str, String); 1], Gauge>;

macro_rules! metrics {
    ($($name:ident: $kind:ty = $help:literal,)*) => {
        #[derive(Clone, Default)]
        pub(crate) struct Metrics {
            $(#[doc = $help] pub $name: $kind,)*
        }

        impl Metrics {
            pub fn registry(&self) -> Registry {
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
    fast_rounds: Counter = "Those of them that took the fast path",
    attempts_failed: Counter = "Attempts that ended without a settlement",
    liars: Counter = "Times that a peer was caught sending a wrong share",
    complaints: Counter = "Complaints that this node got upheld",
    settlements: Counter = "Settlements that this node posted",
    bytes_sent: Counter = "Bytes sent to peers",
    peers_refused: Counter = "Connections refused for their key or their frames",
    healthy: Gauge = "1 while /health passes, else 0",
    peer_heard: Labelled = "1 for each peer that has been heard from lately, else 0",
    oldest_due_round_seconds: Gauge = "How long the oldest round that is due has waited",
    job_deadline_seconds: Labelled = "The time to the deadline of each running job that has inputs",
    base_fee_gwei: Gauge = "What a unit of gas costs",
    settlements_reverted: Counter = "Settlements of this node's that were mined, and reverted",
}
