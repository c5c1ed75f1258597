//! The peer network: mutual TLS, with both sides known by the keys on the board.
//!
//! Each node dials each other node to send, and accepts to receive. A frame is its length as four
//! big-endian bytes, then the 32-byte name of its channel, then the message. No queue between two
//! nodes drops a frame while the recipient keeps reading: a full one makes the sender wait.

mod channel;
mod dial;
mod listen;
mod queue;
mod tls;

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use alloy_primitives::{Address, B256};
use ampc_board::abi::Entry;

pub(crate) use channel::Channel;
pub(crate) use dial::Peer;
pub use tls::Identity;

use crate::lock;
use crate::metrics::Metrics;

/// The longest frame. It has room for any step's message, with its tags.
pub const MAX_FRAME: usize = ampc_mpc::MAX_MESSAGE + (1 << 20);

/// Reads one frame: its channel's name and its message. Memory grows only with bytes really sent.
pub fn read_frame(stream: &mut impl Read) -> io::Result<(B256, Vec<u8>)> {
    let (mut length, mut channel) = ([0; 4], B256::ZERO);
    stream.read_exact(&mut length)?;
    let length = u32::from_be_bytes(length) as usize;
    let Some(length) = length.checked_sub(channel.len()).filter(|_| length <= MAX_FRAME) else {
        return Err(io::Error::new(io::ErrorKind::InvalidData, "a frame's length is outside the limits"));
    };
    stream.read_exact(channel.as_mut_slice())?;
    let mut message = Vec::new();
    stream.take(length as u64).read_to_end(&mut message)?;
    if message.len() == length { Ok((channel, message)) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
}

/// This node's connections to the members of all its committees.
pub(crate) struct Network {
    /// By account and transport key.
    peers: BTreeMap<(Address, B256), Arc<Peer>>,
    channels: Arc<Mutex<BTreeMap<B256, Arc<Channel>>>>,
}

impl Network {
    /// Starts the threads that accept on `listener`, and that dial each of `entries` but this node's own.
    /// Of a node's several entries, the last has its endpoint.
    pub fn start<'e>(
        listener: TcpListener,
        identity: &Identity,
        own: Address,
        entries: impl Iterator<Item = &'e Entry>,
        metrics: &Metrics,
    ) -> io::Result<Self> {
        let others = entries.filter(|entry| entry.account != own);
        let latest: BTreeMap<_, _> = others.map(|entry| ((entry.account, entry.transportKey), entry)).collect();
        let mut peers = BTreeMap::new();
        for (name, entry) in latest {
            peers.insert(name, Peer::start(entry, identity.client(entry.transportKey), metrics.clone())?);
        }
        let channels = Arc::default();
        listen::start(listener, identity, peers.values().cloned().collect(), Arc::clone(&channels), metrics.clone())?;
        Ok(Self { peers, channels })
    }

    pub fn peers(&self) -> impl Iterator<Item = &Arc<Peer>> {
        self.peers.values()
    }

    /// The peer with this entry, unless the entry is this node's own.
    pub fn peer(&self, entry: &Entry) -> Option<&Arc<Peer>> {
        self.peers.get(&(entry.account, entry.transportKey))
    }

    /// Opens the channel with this name among the nodes with these `entries`, numbered in their order.
    pub fn open(&self, name: B256, entries: &[Entry]) -> Arc<Channel> {
        self.open_among(name, entries.iter().map(|entry| self.peer(entry).cloned()).collect())
    }

    /// Opens a channel among all of [`Self::peers`], numbered in that order.
    pub fn open_to_all(&self, name: B256) -> Arc<Channel> {
        self.open_among(name, self.peers().cloned().map(Some).collect())
    }

    fn open_among(&self, name: B256, members: Vec<Option<Arc<Peer>>>) -> Arc<Channel> {
        let channel = Arc::new(Channel::new(name, members));
        lock(&self.channels).insert(name, Arc::clone(&channel));
        channel
    }
}
