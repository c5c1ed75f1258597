//! One peer. Frames go to it from a thread of its own, so that a slow or dead peer holds nobody up for long.

use std::io::{self, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use alloy_primitives::{Address, B256};
use ampc_board::abi::Entry;
use rustls::pki_types::ServerName;
use rustls::{ClientConfig, ClientConnection, StreamOwned};

use super::queue::Queue;
use super::tls;
use crate::lock;
use crate::metrics::Metrics;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
const WRITE_TIMEOUT: Duration = Duration::from_secs(120);
const REDIAL_PAUSE: Duration = Duration::from_millis(200);
/// With more than this unsent, the sender waits. A peer that stops reading gets only so much of its
/// time in each period, and after that loses its oldest frames.
const MAX_UNSENT: usize = 48 << 20;
const PATIENCE: Duration = Duration::from_secs(10);
const PATIENCE_PERIOD: Duration = Duration::from_secs(120);

type Stream = StreamOwned<ClientConnection, TcpStream>;

struct Outbox {
    frames: Queue,
    /// When the present period began, and how long senders have waited in it.
    period: Instant,
    waited: Duration,
}

/// What is known of the way to a peer, and from it.
#[derive(Debug, Clone)]
pub(crate) struct Contact {
    pub endpoint: String,
    /// When its last frame came.
    pub heard: Option<Instant>,
    /// Why the last frame could not be sent to it.
    pub trouble: Option<String>,
}

pub(crate) struct Peer {
    pub account: Address,
    pub(super) key: B256,
    /// The endpoint in its entry.
    home: String,
    contact: Mutex<Contact>,
    outbox: Mutex<Outbox>,
    changed: Condvar,
}

impl Peer {
    pub(super) fn start(entry: &Entry, tls: Arc<ClientConfig>, metrics: Metrics) -> io::Result<Arc<Self>> {
        let peer = Arc::new(Self {
            account: entry.account,
            key: entry.transportKey,
            home: entry.endpoint.clone(),
            contact: Mutex::new(Contact { endpoint: entry.endpoint.clone(), heard: None, trouble: None }),
            outbox: Mutex::new(Outbox { frames: Queue::default(), period: Instant::now(), waited: Duration::ZERO }),
            changed: Condvar::new(),
        });
        let dialled = Arc::clone(&peer);
        std::thread::Builder::new().name("dial".into()).spawn(move || dialled.carry(&tls, &metrics))?;
        Ok(peer)
    }

    pub fn contact(&self) -> Contact {
        lock(&self.contact).clone()
    }

    /// Whether a frame has come from it within `time`.
    pub fn heard_within(&self, time: Duration) -> bool {
        lock(&self.contact).heard.is_some_and(|heard| heard.elapsed() <= time)
    }

    pub(super) fn hear(&self) {
        lock(&self.contact).heard = Some(Instant::now());
    }

    /// Dials the endpoint that the peer has `announced` from now on, or its entry's if that is empty.
    pub fn move_to(&self, announced: &str) {
        let endpoint = if announced.is_empty() { &self.home } else { announced };
        let mut contact = lock(&self.contact);
        if contact.endpoint != endpoint {
            tracing::info!(peer = %self.account, ?endpoint, "a peer has moved");
            contact.endpoint = endpoint.into();
        }
    }

    pub(super) fn push(&self, frame: Vec<u8>) {
        let mut outbox = lock(&self.outbox);
        if outbox.period.elapsed() >= PATIENCE_PERIOD {
            outbox.period = Instant::now();
            outbox.waited = Duration::ZERO;
        }
        if outbox.frames.exceeds(MAX_UNSENT) {
            let (start, patience) = (Instant::now(), PATIENCE.saturating_sub(outbox.waited));
            let waited = self.changed.wait_timeout_while(outbox, patience, |outbox| outbox.frames.exceeds(MAX_UNSENT));
            outbox = waited.unwrap_or_else(PoisonError::into_inner).0;
            outbox.waited += start.elapsed();
        }
        while outbox.frames.exceeds(MAX_UNSENT) {
            outbox.frames.pop();
        }
        outbox.frames.push(frame);
        self.changed.notify_all();
    }

    /// Records why the peer cannot be reached, or that it can. Only a change is logged.
    pub(super) fn note_trouble(&self, error: Option<&io::Error>) {
        let trouble = error.map(ToString::to_string);
        let mut contact = lock(&self.contact);
        if contact.trouble != trouble {
            match &trouble {
                Some(trouble) => {
                    tracing::warn!(peer = %self.account, endpoint = ?contact.endpoint, trouble, "cannot reach a peer")
                }
                None => tracing::info!(peer = %self.account, "a peer can be reached again"),
            }
            contact.trouble = trouble;
        }
    }

    fn pop(&self) -> Vec<u8> {
        let mut outbox = lock(&self.outbox);
        loop {
            if let Some(frame) = outbox.frames.pop() {
                self.changed.notify_all();
                return frame;
            }
            outbox = self.changed.wait(outbox).unwrap_or_else(PoisonError::into_inner);
        }
    }

    fn carry(&self, tls: &Arc<ClientConfig>, metrics: &Metrics) {
        // The open connection, and the endpoint that it leads to.
        let mut connection: Option<(String, Stream)> = None;
        loop {
            let frame = self.pop();
            let endpoint = lock(&self.contact).endpoint.clone();
            let write = |mut stream: Stream| stream.write_all(&frame).and_then(|()| stream.flush()).map(|()| stream);
            let old = connection.take().filter(|(dialled, stream)| *dialled == endpoint && is_open(stream));
            let sent =
                old.and_then(|(_, stream)| write(stream).ok()).map_or_else(|| write(connect(&endpoint, tls)?), Ok);
            self.note_trouble(sent.as_ref().err());
            if let Ok(stream) = sent {
                metrics.bytes_sent.inc_by(frame.len() as u64);
                connection = Some((endpoint, stream));
                continue;
            }
            // Whatever still matters is sent again: greetings repeat, and letters are relayed.
            lock(&self.outbox).frames = Queue::default();
            self.changed.notify_all();
            std::thread::sleep(REDIAL_PAUSE);
        }
    }
}

fn connect(endpoint: &str, tls: &Arc<ClientConfig>) -> io::Result<Stream> {
    let mut dialled = Err(io::ErrorKind::AddrNotAvailable.into());
    for address in endpoint.to_socket_addrs()?.take(4) {
        dialled = dialled.or_else(|_: io::Error| TcpStream::connect_timeout(&address, CONNECT_TIMEOUT));
    }
    let mut socket = dialled?;
    socket.set_nodelay(true)?;
    socket.set_read_timeout(Some(CONNECT_TIMEOUT))?;
    socket.set_write_timeout(Some(WRITE_TIMEOUT))?;
    // The peer is known by its key, so the name is a formality.
    let name = ServerName::from(socket.peer_addr()?.ip());
    let mut connection = ClientConnection::new(Arc::clone(tls), name).map_err(io::Error::other)?;
    while connection.is_handshaking() {
        connection.complete_io(&mut socket)?;
    }
    tls::check_version(connection.alpn_protocol())?;
    Ok(StreamOwned::new(connection, socket))
}

/// A peer sends nothing after the handshake, so anything to read means that it has hung up.
/// Without this, the first frame to a restarted peer would vanish.
fn is_open(stream: &Stream) -> bool {
    let peeked = stream.sock.set_nonblocking(true).and_then(|()| stream.sock.peek(&mut [0]));
    stream.sock.set_nonblocking(false).is_ok() && peeked.is_err_and(|error| error.kind() == io::ErrorKind::WouldBlock)
}
