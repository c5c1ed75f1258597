//! One conversation among numbered nodes, and the frames that have arrived in it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use alloy_primitives::B256;

use super::Peer;
use super::queue::Queue;
use crate::attempt::{Cancelled, Link, NodeSet};
use crate::lock;

/// With more than this from one sender, its connection is not read.
const MAX_UNREAD: usize = 16 << 20;
/// How soon a waiting thread notices that it is no longer wanted.
const CANCEL_CHECK: Duration = Duration::from_millis(200);

struct Inbox {
    by_sender: Vec<Queue>,
    /// The reader has other news to look at.
    woken: bool,
}

pub(crate) struct Channel {
    name: B256,
    /// `None` at this node's own number.
    members: Vec<Option<Arc<Peer>>>,
    inbox: Mutex<Inbox>,
    arrived: Condvar,
    room: Condvar,
}

impl Channel {
    pub(super) fn new(name: B256, members: Vec<Option<Arc<Peer>>>) -> Self {
        let inbox = Inbox { by_sender: members.iter().map(|_| Queue::default()).collect(), woken: false };
        Self { name, members, inbox: Mutex::new(inbox), arrived: Condvar::new(), room: Condvar::new() }
    }

    /// Files a frame from the holder of `key`, if that is a member. It waits for room while it is `wanted`.
    pub(super) fn put(&self, key: B256, frame: Vec<u8>, wanted: impl Fn() -> bool) {
        let is_sender = |member: &Option<Arc<Peer>>| member.as_ref().is_some_and(|peer| peer.key == key);
        let Some(from) = self.members.iter().position(is_sender) else { return };
        let mut inbox = lock(&self.inbox);
        while inbox.by_sender[from].exceeds(MAX_UNREAD) {
            if !wanted() {
                return;
            }
            inbox = self.room.wait_timeout(inbox, CANCEL_CHECK).unwrap_or_else(PoisonError::into_inner).0;
        }
        inbox.by_sender[from].push(frame);
        self.arrived.notify_one();
    }

    /// Makes the reader's present or next wait end early.
    pub fn wake(&self) {
        lock(&self.inbox).woken = true;
        self.arrived.notify_one();
    }

    pub fn send(&self, to: usize, message: &[u8]) {
        if let Some(peer) = &self.members[to] {
            let length = (self.name.len() + message.len()) as u32;
            peer.push([&length.to_be_bytes()[..], &self.name[..], message].concat());
        }
    }

    /// The links of the channel's one reader, until `stop` is set.
    pub fn link<'a>(&'a self, stop: &'a AtomicBool) -> impl Link + 'a {
        ChannelLink { channel: self, stop, started: Instant::now(), next: 0, held: NodeSet::default() }
    }
}

struct ChannelLink<'a> {
    channel: &'a Channel,
    stop: &'a AtomicBool,
    started: Instant,
    /// Senders are served in turn, so that none can crowd the others out.
    next: usize,
    held: NodeSet,
}

impl Link for ChannelLink<'_> {
    fn send(&mut self, to: usize, message: Vec<u8>) {
        self.channel.send(to, &message);
    }

    fn receive(&mut self, deadline: Duration) -> Result<Option<(usize, Vec<u8>)>, Cancelled> {
        let mut inbox = lock(&self.channel.inbox);
        let nodes = inbox.by_sender.len();
        while !self.stop.load(Ordering::Relaxed) {
            let senders = (0..nodes).map(|turn| (self.next + turn) % nodes);
            for from in senders.filter(|from| !self.held.contains(*from)) {
                let was_full = inbox.by_sender[from].exceeds(MAX_UNREAD);
                let Some(frame) = inbox.by_sender[from].pop() else { continue };
                if was_full {
                    self.channel.room.notify_all();
                }
                self.next = from + 1;
                return Ok(Some((from, frame)));
            }
            let left = deadline.saturating_sub(self.now());
            if std::mem::take(&mut inbox.woken) || left.is_zero() {
                return Ok(None);
            }
            let waited = self.channel.arrived.wait_timeout(inbox, left.min(CANCEL_CHECK));
            inbox = waited.unwrap_or_else(PoisonError::into_inner).0;
        }
        Err(Cancelled)
    }

    fn now(&self) -> Duration {
        self.started.elapsed()
    }

    fn hold(&mut self, senders: NodeSet) {
        self.held = senders;
    }
}
