//! Accepts peers. Strangers get a bounded number of handshakes, and each member one connection.

use std::collections::{BTreeMap, VecDeque};
use std::io;
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use alloy_primitives::B256;
use rustls::{ServerConfig, ServerConnection, StreamOwned};

use super::{Channel, Identity, Peer, read_frame, tls};
use crate::lock;
use crate::metrics::Metrics;

/// With more handshakes than this under way, the oldest is cut off.
const MAX_HANDSHAKES: usize = 128;
const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(10);
const STACK: usize = 256 << 10;

struct Listener {
    tls: Arc<ServerConfig>,
    peers: Vec<Arc<Peer>>,
    /// The peers' keys, in their order.
    keys: Vec<B256>,
    channels: Arc<Mutex<BTreeMap<B256, Arc<Channel>>>>,
    metrics: Metrics,
    handshakes: Mutex<VecDeque<Arc<TcpStream>>>,
    /// Each peer's latest connection.
    members: Mutex<Vec<Option<Arc<TcpStream>>>>,
}

pub(super) fn start(
    socket: TcpListener,
    identity: &Identity,
    peers: Vec<Arc<Peer>>,
    channels: Arc<Mutex<BTreeMap<B256, Arc<Channel>>>>,
    metrics: Metrics,
) -> io::Result<()> {
    let keys: Vec<B256> = peers.iter().map(|peer| peer.key).collect();
    let members = Mutex::new(vec![None; keys.len()]);
    let tls = identity.server(keys.clone());
    let listener = Arc::new(Listener { tls, peers, keys, channels, metrics, handshakes: Mutex::default(), members });
    let accept = move || {
        for stream in socket.incoming() {
            if let Err(error) = stream.and_then(|stream| listener.admit(Arc::new(stream))) {
                tracing::debug!(%error, "cannot accept a connection");
                std::thread::sleep(Duration::from_millis(50));
            }
        }
    };
    std::thread::Builder::new().name("listen".into()).spawn(accept).map(drop)
}

fn hang_up(stream: Option<Arc<TcpStream>>) {
    if let Some(stream) = stream {
        // It fails only if the other side has hung up already.
        stream.shutdown(Shutdown::Both).ok();
    }
}

impl Listener {
    fn admit(self: &Arc<Self>, stream: Arc<TcpStream>) -> io::Result<()> {
        let mut handshakes = lock(&self.handshakes);
        if handshakes.len() >= MAX_HANDSHAKES {
            hang_up(handshakes.pop_front());
        }
        handshakes.push_back(Arc::clone(&stream));
        let listener = Arc::clone(self);
        let serve = move || {
            let greeted = listener.handshake(&stream);
            lock(&listener.handshakes).retain(|other| !Arc::ptr_eq(other, &stream));
            let known = greeted.is_ok();
            let error = greeted.and_then(|(from, connection)| listener.read(from, connection, &stream)).err();
            if let Some(error) = error.filter(|error| !known || error.kind() == io::ErrorKind::InvalidData) {
                listener.metrics.peers_refused.inc();
                tracing::debug!(%error, "refused a connection");
            }
            hang_up(Some(stream));
        };
        std::thread::Builder::new().name("peer".into()).stack_size(STACK).spawn(serve).map(drop)
    }

    /// A peer's number comes from the key that it proved, never from its word.
    fn handshake(&self, mut stream: &TcpStream) -> io::Result<(usize, ServerConnection)> {
        stream.set_read_timeout(Some(HANDSHAKE_TIMEOUT))?;
        stream.set_write_timeout(Some(HANDSHAKE_TIMEOUT))?;
        let mut connection = ServerConnection::new(Arc::clone(&self.tls)).map_err(io::Error::other)?;
        while connection.is_handshaking() {
            connection.complete_io(&mut stream)?;
        }
        let presented = connection.peer_certificates().and_then(<[_]>::first);
        let from = presented.and_then(|key| tls::position(&self.keys, key)).ok_or(io::ErrorKind::PermissionDenied)?;
        tls::check_version(connection.alpn_protocol())
            .inspect_err(|error| self.peers[from].note_trouble(Some(error)))?;
        stream.set_read_timeout(None).map(|()| (from, connection))
    }

    fn read(&self, from: usize, connection: ServerConnection, stream: &Arc<TcpStream>) -> io::Result<()> {
        hang_up(lock(&self.members)[from].replace(Arc::clone(stream)));
        let is_latest = || lock(&self.members)[from].as_ref().is_some_and(|latest| Arc::ptr_eq(latest, stream));
        let mut reader = StreamOwned::new(connection, &**stream);
        loop {
            let (name, message) = read_frame(&mut reader)?;
            self.peers[from].hear();
            let channel = lock(&self.channels).get(&name).cloned();
            if let Some(channel) = channel {
                channel.put(self.keys[from], message, is_latest);
            }
        }
    }
}
