//! A list of endpoints for one chain, and which of them is in use.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use alloy_primitives::U64;
use serde_json::{Value, json};
use ureq::tls::{Certificate, RootCerts, TlsConfig};

use super::answer::{self, Fault};
use crate::Error;

const MAX_ENDPOINTS: usize = 16;
const MAX_ANSWER: u64 = 32 << 20;
/// How long an answer may take: from the only endpoint, and from one of several.
const SOLE_TIMEOUT: Duration = Duration::from_secs(30);
const LISTED_TIMEOUT: Duration = Duration::from_secs(10);
/// After this long on a later endpoint, the first gets another chance.
const RETURN_AFTER: Duration = Duration::from_secs(300);
pub(super) const WIDEST_RANGE: u64 = 1 << 14;

/// Mozilla's roots, and the system's, which is where an operator puts a private CA.
static ROOTS: LazyLock<RootCerts> = LazyLock::new(|| {
    let system = rustls_native_certs::load_native_certs().certs;
    let all = webpki_root_certs::TLS_SERVER_ROOT_CERTS.iter().chain(&system);
    all.map(|der| Certificate::from_der(der).to_owned()).collect::<Vec<_>>().into()
});

pub(super) struct Endpoint {
    /// It may hold an API key, so messages show only `host`.
    url: String,
    pub host: String,
    pub agent: ureq::Agent,
    /// The most blocks in one request for logs, as far as it has shown.
    pub range: AtomicU64,
    /// Requests for logs that it has answered since it last refused one.
    pub streak: AtomicU64,
    on_our_chain: AtomicBool,
}

impl Endpoint {
    fn new(url: &str, timeout: Duration) -> Result<Self, Error> {
        let uri: ureq::http::Uri = url.parse().map_err(|_| Error::Url)?;
        let host = uri.host().filter(|_| matches!(uri.scheme_str(), Some("http" | "https"))).ok_or(Error::Url)?;
        let mut config = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .timeout_global(Some(timeout))
            .tls_config(TlsConfig::builder().root_certs(ROOTS.clone()).build());
        if matches!(host, "127.0.0.1" | "localhost" | "[::1]") {
            config = config.proxy(None);
        }
        Ok(Self {
            url: url.into(),
            host: uri.port().map_or_else(|| host.into(), |port| format!("{host}:{port}")),
            agent: config.build().into(),
            range: WIDEST_RANGE.into(),
            streak: 0.into(),
            on_our_chain: false.into(),
        })
    }

    fn post(&self, method: &'static str, params: &Value) -> Result<Value, Fault> {
        let unreachable = |cause: ureq::Error| match cause {
            ureq::Error::BodyExceedsLimit(_) => Fault::refused(method, "its answer is too large".into()),
            ureq::Error::Timeout(_) => Fault::busy(method, format!("no answer from {} in time", self.host)),
            cause => Fault::Passing(Error::Unreachable { host: self.host.clone(), cause: cause.to_string() }),
        };
        let body = json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": params}).to_string();
        let mut response =
            self.agent.post(&self.url).content_type("application/json").send(&body).map_err(unreachable)?;
        let bytes = response.body_mut().with_config().limit(MAX_ANSWER).read_to_vec().map_err(unreachable)?;
        answer::result(method, response.status().as_u16(), &bytes)
    }
}

/// The endpoint in use, by its place in the list.
struct Choice {
    place: usize,
    since: Instant,
}

pub(super) struct Endpoints {
    pub list: Vec<Endpoint>,
    choice: Mutex<Choice>,
    /// The chain of the first endpoint that answered, to which the others are held.
    chain_id: OnceLock<u64>,
}

/// The URLs in a list. They are parted by spaces, or by a comma that another URL follows.
pub(super) fn split(urls: &str) -> Vec<String> {
    let spaced = urls.replace(",http://", " http://").replace(",https://", " https://");
    spaced.split_whitespace().map(|url| url.trim_end_matches(',').into()).collect()
}

impl Endpoints {
    pub fn new(urls: &str) -> Result<Self, Error> {
        let urls = split(urls);
        let timeout = match urls.len() {
            1 => SOLE_TIMEOUT,
            2..=MAX_ENDPOINTS => LISTED_TIMEOUT,
            _ => return Err(Error::Url),
        };
        let list = urls.iter().map(|url| Endpoint::new(url, timeout)).collect::<Result<_, _>>()?;
        Ok(Self { list, choice: Mutex::new(Choice { place: 0, since: Instant::now() }), chain_id: OnceLock::new() })
    }

    /// The place of the endpoint to ask.
    pub fn current(&self) -> usize {
        let mut choice = self.choice.lock().unwrap_or_else(PoisonError::into_inner);
        if choice.since.elapsed() >= RETURN_AFTER {
            choice.place = 0;
        }
        choice.place
    }

    /// Moves on from the endpoint at `place`, unless another thread has.
    pub fn leave(&self, place: usize) {
        let mut choice = self.choice.lock().unwrap_or_else(PoisonError::into_inner);
        if choice.place == place && self.list.len() > 1 {
            *choice = Choice { place: (place + 1) % self.list.len(), since: Instant::now() };
            tracing::debug!(from = self.list[place].host, to = self.list[choice.place].host, "changing endpoints");
        }
    }

    /// One request to the endpoint at `place`.
    pub fn ask(&self, place: usize, method: &'static str, params: &Value) -> Result<Value, Fault> {
        let endpoint = &self.list[place];
        if self.list.len() > 1 && !endpoint.on_our_chain.load(Ordering::Relaxed) {
            self.check_chain(endpoint).map_err(Fault::Passing)?;
        }
        endpoint.post(method, params)
    }

    fn check_chain(&self, endpoint: &Endpoint) -> Result<(), Error> {
        let method = "eth_chainId";
        let answer =
            endpoint.post(method, &json!([])).map_err(|(Fault::Passing(error) | Fault::Final(error))| error)?;
        let found: u64 = serde_json::from_value::<U64>(answer).map_err(|_| Error::Nonsense(method))?.to();
        let wanted = *self.chain_id.get_or_init(|| found);
        if found != wanted {
            let cause = format!("it is for chain {found}, and another in the list for chain {wanted}");
            return Err(Error::Unreachable { host: endpoint.host.clone(), cause });
        }
        endpoint.on_our_chain.store(true, Ordering::Relaxed);
        Ok(())
    }
}
