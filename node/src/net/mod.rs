//! The peer network: mutual TLS, with both sides known by the keys on the board.
//!
//! Each node dials each other node to send, and accepts to receive. A frame is its length as four
//! big-endian bytes, then the 32-byte name of its round, then the message.

mod dial;
mod inbox;
mod listen;
mod tls;

use std::io::{self, Read};
use std::net::TcpListener;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use alloy_primitives::B256;
use ampc_board::abi::Entry;

pub use tls::Identity;

use crate::attempt::{Cancelled, Link};
use crate::metrics::Metrics;
use dial::Outbox;
use inbox::Inbox;

/// The longest frame. It has room for any step's message, with its tags.
pub const MAX_FRAME: usize = ampc_mpc::MAX_MESSAGE + (1 << 20);
/// How soon a waiting round notices that it is cancelled.
const CANCEL_CHECK: Duration = Duration::from_millis(100);

/// Reads one frame: its round's name and its message. Memory grows only with bytes really sent.
pub fn read_frame(stream: &mut impl Read) -> io::Result<(B256, Vec<u8>)> {
    let (mut length, mut round) = ([0; 4], B256::ZERO);
    stream.read_exact(&mut length)?;
    let length = u32::from_be_bytes(length) as usize;
    let Some(length) = length.checked_sub(round.len()).filter(|_| length <= MAX_FRAME) else {
        return Err(io::Error::new(io::ErrorKind::InvalidData, "a frame's length is outside the limits"));
    };
    stream.read_exact(round.as_mut_slice())?;
    let mut message = Vec::new();
    stream.take(length as u64).read_to_end(&mut message)?;
    if message.len() == length { Ok((round, message)) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
}

pub struct Peers {
    inbox: Arc<Inbox>,
    /// `None` at this node's own number.
    outboxes: Vec<Option<Arc<Outbox>>>,
    started: Instant,
}

impl Peers {
    /// Starts the threads that accept on `listener` and dial the other `entries`.
    pub(crate) fn start(
        listener: TcpListener,
        identity: &Identity,
        entries: &[Entry],
        me: usize,
        metrics: &Metrics,
    ) -> io::Result<Self> {
        let inbox = Arc::new(Inbox::new(entries.len()));
        let keys: Vec<B256> = entries.iter().map(|entry| entry.transportKey).collect();
        listen::start(listener, identity.server(keys.clone()), keys, Arc::clone(&inbox), metrics.clone())?;
        let outbox = |(node, entry): (usize, &Entry)| {
            (node != me)
                .then(|| Outbox::start(entry.endpoint.clone(), identity.client(entry.transportKey), metrics.clone()))
                .transpose()
        };
        Ok(Self {
            inbox,
            outboxes: entries.iter().enumerate().map(outbox).collect::<Result<_, _>>()?,
            started: Instant::now(),
        })
    }

    /// The links of the round with this name, until `cancelled` is set.
    pub(crate) fn link<'a>(&'a self, round: B256, cancelled: &'a AtomicBool) -> impl Link + 'a {
        RoundLink { peers: self, round, cancelled, next: 0 }
    }
}

struct RoundLink<'a> {
    peers: &'a Peers,
    round: B256,
    cancelled: &'a AtomicBool,
    /// Senders are served in turn, so that none can crowd the others out.
    next: usize,
}

impl Link for RoundLink<'_> {
    fn send(&mut self, to: usize, message: Vec<u8>) {
        if let Some(outbox) = &self.peers.outboxes[to] {
            let length = (self.round.len() + message.len()) as u32;
            outbox.push([&length.to_be_bytes()[..], &self.round[..], &message].concat());
        }
    }

    fn receive(&mut self, deadline: Duration) -> Result<Option<(usize, Vec<u8>)>, Cancelled> {
        while !self.cancelled.load(Ordering::Relaxed) {
            let left = deadline.saturating_sub(self.now());
            let frame = self.peers.inbox.take(self.round, self.next, left.min(CANCEL_CHECK));
            if frame.is_some() || left.is_zero() {
                self.next = frame.as_ref().map_or(0, |(from, _)| from + 1);
                return Ok(frame);
            }
        }
        Err(Cancelled)
    }

    fn now(&self) -> Duration {
        self.peers.started.elapsed()
    }
}

impl Drop for RoundLink<'_> {
    fn drop(&mut self) {
        self.peers.inbox.close(self.round);
    }
}
