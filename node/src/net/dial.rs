//! Sends to one peer from a thread of its own, so that a slow or dead peer holds nobody up.

use std::io::{self, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use rustls::pki_types::ServerName;
use rustls::{ClientConfig, ClientConnection, StreamOwned};

use crate::backlog::Backlog;
use crate::lock;
use crate::metrics::Metrics;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
const WRITE_TIMEOUT: Duration = Duration::from_secs(30);
const REDIAL_PAUSE: Duration = Duration::from_millis(200);

type Stream = StreamOwned<ClientConnection, TcpStream>;

#[derive(Default)]
pub(super) struct Outbox {
    frames: Mutex<Backlog<Vec<u8>>>,
    filled: Condvar,
}

impl Outbox {
    pub fn start(endpoint: String, tls: Arc<ClientConfig>, metrics: Metrics) -> io::Result<Arc<Self>> {
        let outbox = Arc::new(Self::default());
        let queue = Arc::clone(&outbox);
        std::thread::Builder::new().name("dial".into()).spawn(move || {
            let mut stream = None;
            loop {
                let frame = queue.pop();
                let sent = stream
                    .take()
                    .filter(is_open)
                    .map_or_else(|| connect(&endpoint, &tls), Ok)
                    .and_then(|mut stream| stream.write_all(&frame).and_then(|()| stream.flush()).map(|()| stream));
                match sent {
                    Ok(open) => {
                        metrics.bytes_sent.inc_by(frame.len() as u64);
                        stream = Some(open);
                    }
                    Err(error) => {
                        // Whatever still matters is sent again: greetings repeat, and attempts restart.
                        tracing::debug!(endpoint, %error, "cannot reach a peer");
                        lock(&queue.frames).retain(|_| false);
                        std::thread::sleep(REDIAL_PAUSE);
                    }
                }
            }
        })?;
        Ok(outbox)
    }

    pub fn push(&self, frame: Vec<u8>) {
        let bytes = frame.len();
        lock(&self.frames).push(frame, bytes);
        self.filled.notify_one();
    }

    fn pop(&self) -> Vec<u8> {
        let mut frames = lock(&self.frames);
        loop {
            match frames.take(|_| true) {
                Some(frame) => return frame,
                None => frames = self.filled.wait(frames).unwrap_or_else(PoisonError::into_inner),
            }
        }
    }
}

fn connect(endpoint: &str, tls: &Arc<ClientConfig>) -> io::Result<Stream> {
    let mut addresses = endpoint.to_socket_addrs()?.take(4);
    let socket = addresses.find_map(|address| TcpStream::connect_timeout(&address, CONNECT_TIMEOUT).ok());
    let socket = socket.ok_or(io::ErrorKind::ConnectionRefused)?;
    socket.set_nodelay(true)?;
    socket.set_read_timeout(Some(CONNECT_TIMEOUT))?;
    socket.set_write_timeout(Some(WRITE_TIMEOUT))?;
    // The peer is known by its key, so the name is a formality.
    let name = ServerName::from(socket.peer_addr()?.ip());
    Ok(StreamOwned::new(ClientConnection::new(Arc::clone(tls), name).map_err(io::Error::other)?, socket))
}

/// A peer sends nothing after the handshake, so anything to read means that it has hung up.
/// Without this, the first frame to a restarted peer would vanish.
fn is_open(stream: &Stream) -> bool {
    let peeked = stream.sock.set_nonblocking(true).and_then(|()| stream.sock.peek(&mut [0]));
    stream.sock.set_nonblocking(false).is_ok() && peeked.is_err_and(|error| error.kind() == io::ErrorKind::WouldBlock)
}
