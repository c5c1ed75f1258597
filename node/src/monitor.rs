//! Serves `/health`, `/status` and `/metrics`.

use std::io;
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use axum::routing::get;
use axum::{Json, Router};
use prometheus_client::registry::Registry;
use serde_json::json;

use crate::lock;
use crate::status::Status;

pub(crate) struct Monitor {
    pub registry: Registry,
    pub status: Mutex<Status>,
}

impl Monitor {
    /// Serves from a thread of its own.
    pub fn serve(self: Arc<Self>, listener: TcpListener) -> io::Result<()> {
        let router = Router::new().route("/metrics", get(metrics)).route("/health", get(health));
        let router = router.route("/status", get(status)).with_state(self);
        listener.set_nonblocking(true)?;
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let serve =
            move || runtime.block_on(async { axum::serve(tokio::net::TcpListener::from_std(listener)?, router).await });
        std::thread::Builder::new().name("monitor".into()).spawn(serve).map(drop)
    }
}

async fn metrics(State(monitor): State<Arc<Monitor>>) -> impl IntoResponse {
    let mut text = String::new();
    prometheus_client::encoding::text::encode(&mut text, &monitor.registry).expect("writing to a string cannot fail");
    ([(header::CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")], text)
}

async fn health(State(monitor): State<Arc<Monitor>>) -> impl IntoResponse {
    let Status { problems, final_block, jobs, .. } = &*lock(&monitor.status);
    let code = if problems.is_empty() { StatusCode::OK } else { StatusCode::SERVICE_UNAVAILABLE };
    let first = problems.first().map_or("ok", String::as_str);
    let running = jobs.iter().filter(|job| job.running).count();
    (code, Json(json!({"status": first, "problems": problems, "final_block": final_block, "jobs": running})))
}

async fn status(State(monitor): State<Arc<Monitor>>) -> Json<Status> {
    Json(lock(&monitor.status).clone())
}
