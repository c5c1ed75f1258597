//! The relayer's routes, and the limits on who may use them.

use std::collections::HashMap;
use std::net::{IpAddr, SocketAddr, TcpListener};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use alloy_primitives::B256;
use axum::extract::{ConnectInfo, Path, State};
use axum::http::{HeaderValue, StatusCode};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router, middleware};
use serde_json::json;
use tokio::runtime::Runtime;

use crate::{Kind, Order, Progress, Relayer, Stage};

const PAGE: &str = include_str!("../../web/dist/index.html");
const MAX_BODY: usize = 512 << 10;
const BODY_TIMEOUT: Duration = Duration::from_secs(20);
const MAX_QUEUE: u64 = 4096;
/// The most addresses whose rate is tracked in one minute. Further ones wait for the next.
const MAX_CALLERS: usize = 1 << 16;

struct Refusal(StatusCode, String);

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        (self.0, Json(json!({"error": self.1}))).into_response()
    }
}

fn refuse<T>(status: StatusCode, message: impl ToString) -> Result<T, Refusal> {
    Err(Refusal(status, message.to_string()))
}

impl From<redb::Error> for Refusal {
    fn from(error: redb::Error) -> Self {
        tracing::error!(%error, "cannot use the store");
        Self(StatusCode::INTERNAL_SERVER_ERROR, "the relayer cannot use its store; try again later".into())
    }
}

impl From<ampc_board::Error> for Refusal {
    fn from(error: ampc_board::Error) -> Self {
        if matches!(
            error,
            ampc_board::Error::Reverted { .. } | ampc_board::Error::Unknown(..) | ampc_board::Error::Unreadable(..)
        ) {
            return Self(StatusCode::UNPROCESSABLE_ENTITY, error.to_string());
        }
        tracing::warn!(%error, "cannot check a request");
        Self(StatusCode::BAD_GATEWAY, "the relayer cannot reach the chain; try again later".into())
    }
}

struct Service {
    relayer: Arc<Relayer>,
    /// When this minute began, and each caller's requests in it.
    callers: Mutex<(Instant, HashMap<IpAddr, u32>)>,
}

/// Serves until the runtime is dropped.
pub(crate) fn serve(
    relayer: Arc<Relayer>,
    descriptors: &[serde_json::Value],
    listener: TcpListener,
) -> std::io::Result<Runtime> {
    let settings = &relayer.settings;
    let rpcs = ampc_board::Rpc::split(&settings.public_rpc);
    let config = json!({
        "version": 1, "chainId": relayer.board.venue.chain_id, "rpc": rpcs.first(), "rpcs": rpcs, "board": relayer.board.venue.board,
        "house": settings.house, "programs": settings.programs, "descriptors": descriptors, "relayer": ".",
    });
    let router = Router::new()
        .route("/", get(Html(PAGE)))
        .route("/config.json", get(Json(config)))
        .route("/health", get(Json(json!({"status": "ok"}))))
        .route("/v1/inputs", post(submit).options(StatusCode::NO_CONTENT))
        .route("/v1/inputs/{id}", get(status))
        .layer(middleware::map_response(headers))
        .with_state(Arc::new(Service { relayer, callers: Mutex::new((Instant::now(), HashMap::new())) }));

    let runtime =
        tokio::runtime::Builder::new_multi_thread().worker_threads(2).max_blocking_threads(8).enable_all().build()?;
    listener.set_nonblocking(true)?;
    let listener = runtime.block_on(async { tokio::net::TcpListener::from_std(listener) })?;
    runtime.spawn(axum::serve(listener, router.into_make_service_with_connect_info::<SocketAddr>()).into_future());
    Ok(runtime)
}

/// A page hosted elsewhere may call the relayer, but no site may frame the page.
async fn headers(mut response: Response) -> Response {
    for (name, value) in [
        ("access-control-allow-origin", "*"),
        ("access-control-allow-headers", "content-type"),
        ("content-security-policy", "frame-ancestors 'none'"),
        ("x-content-type-options", "nosniff"),
        ("cache-control", "no-store"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

async fn status(State(service): State<Arc<Service>>, Path(id): Path<String>) -> Result<Json<Progress>, Refusal> {
    let known = id.parse::<B256>().ok().map(|id| service.relayer.ledger.progress(id)).transpose()?.flatten();
    known.map_or_else(
        || refuse(StatusCode::NOT_FOUND, "the relayer has no request with this id"),
        |known| Ok(Json(known)),
    )
}

async fn submit(
    State(service): State<Arc<Service>>,
    ConnectInfo(caller): ConnectInfo<SocketAddr>,
    body: axum::body::Body,
) -> Result<Json<Progress>, Refusal> {
    service.count(caller.ip())?;
    let Ok(Ok(body)) = tokio::time::timeout(BODY_TIMEOUT, axum::body::to_bytes(body, MAX_BODY)).await else {
        return refuse(
            StatusCode::PAYLOAD_TOO_LARGE,
            format!("a request must be at most {MAX_BODY} bytes, and arrive promptly"),
        );
    };
    let order = serde_json::from_slice(&body)
        .or_else(|cause| refuse(StatusCode::BAD_REQUEST, format!("the request is malformed: {cause}")))?;
    let accepted = tokio::task::spawn_blocking(move || service.accept(&order)).await;
    accepted
        .or_else(|_| refuse(StatusCode::INTERNAL_SERVER_ERROR, "the relayer is stopping; try again later"))?
        .map(Json)
}

impl Service {
    fn count(&self, caller: IpAddr) -> Result<(), Refusal> {
        // One IPv6 user has a whole /64.
        let caller = match caller.to_canonical() {
            IpAddr::V6(address) => IpAddr::V6((address.to_bits() >> 64 << 64).into()),
            address => address,
        };
        let (since, counts) = &mut *self.callers.lock().unwrap_or_else(PoisonError::into_inner);
        if since.elapsed() >= Duration::from_secs(60) {
            (*since, *counts) = (Instant::now(), HashMap::new());
        }
        let room = counts.len() < MAX_CALLERS || counts.contains_key(&caller);
        match room.then(|| counts.entry(caller).or_default()) {
            Some(count) if *count < self.relayer.settings.rate => {
                *count += 1;
                Ok(())
            }
            _ => refuse(StatusCode::TOO_MANY_REQUESTS, "too many requests; try again in a minute"),
        }
    }

    /// Queues a request that would succeed now, within the relayer's limits.
    fn accept(&self, order: &Order) -> Result<Progress, Refusal> {
        let request = &order.request;
        let relayer = &self.relayer;
        let settings = &relayer.settings;
        if request.kind == Kind::Bid && settings.house.is_none() {
            return refuse(StatusCode::UNPROCESSABLE_ENTITY, "this relayer serves no auction house");
        }
        let id = request.digest(&relayer.board.venue, settings.house.unwrap_or_default());
        // A reorg may have undone a request that had landed.
        if let Some(known) = relayer.ledger.progress(id)?
            && (known.status.is_under_way() || (known.status == Stage::Landed && relayer.has_landed(id, request)?))
        {
            return Ok(known);
        }
        if relayer.ledger.queued()? >= MAX_QUEUE || relayer.is_spent()? {
            return refuse(
                StatusCode::SERVICE_UNAVAILABLE,
                "the relayer is full, or has spent today's budget; send the input yourself, or try later",
            );
        }
        if !relayer.serves_job(request.input.job)? {
            return refuse(
                StatusCode::FORBIDDEN,
                "this relayer does not pay for that job's program; send the input yourself",
            );
        }
        match relayer.sender.simulate(&relayer.call(order)) {
            Ok(gas) if gas <= relayer.sender.settings.gas_cap => Ok(relayer.ledger.accept(id, order)?),
            Ok(gas) => refuse(
                StatusCode::FORBIDDEN,
                format!("the input takes {gas} gas, more than this relayer pays for; send it yourself"),
            ),
            Err(_) if relayer.has_landed(id, request)? => {
                Ok(Progress { id, status: Stage::Landed, transaction: None, error: None })
            }
            Err(error) => Err(error.into()),
        }
    }
}
