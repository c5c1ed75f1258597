//! Frames that have arrived, until their round asks for them.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use alloy_primitives::B256;

use crate::backlog::Backlog;
use crate::lock;

/// How many ended rounds are remembered, so that their late frames take no room.
const CLOSED_ROUNDS: usize = 64;

struct Queues {
    by_sender: Vec<Backlog<(B256, Vec<u8>)>>,
    closed: VecDeque<B256>,
}

pub(super) struct Inbox {
    queues: Mutex<Queues>,
    arrived: Condvar,
}

impl Inbox {
    pub fn new(nodes: usize) -> Self {
        let queues = Queues { by_sender: (0..nodes).map(|_| Backlog::default()).collect(), closed: VecDeque::new() };
        Self { queues: Mutex::new(queues), arrived: Condvar::new() }
    }

    pub fn put(&self, from: usize, round: B256, message: Vec<u8>) {
        let (mut queues, bytes) = (lock(&self.queues), message.capacity());
        if !queues.closed.contains(&round) {
            queues.by_sender[from].push((round, message), bytes);
            self.arrived.notify_all();
        }
    }

    /// A frame of `round`, looking at sender `first` first, and waiting at most `wait`.
    pub fn take(&self, round: B256, first: usize, wait: Duration) -> Option<(usize, Vec<u8>)> {
        let mut found = None;
        let still_waiting = |queues: &mut Queues| {
            queues.closed.retain(|closed| *closed != round);
            let nodes = queues.by_sender.len();
            let from =
                |node: usize| Some((node % nodes, queues.by_sender[node % nodes].take(|frame| frame.0 == round)?.1));
            found = (first..first + nodes).find_map(from);
            found.is_none()
        };
        drop(
            self.arrived
                .wait_timeout_while(lock(&self.queues), wait, still_waiting)
                .unwrap_or_else(PoisonError::into_inner),
        );
        found
    }

    /// Drops `round`'s frames, now and until it is asked for again.
    pub fn close(&self, round: B256) {
        let mut queues = lock(&self.queues);
        queues.by_sender.iter_mut().for_each(|backlog| backlog.retain(|frame| frame.0 != round));
        queues.closed.push_front(round);
        queues.closed.truncate(CLOSED_ROUNDS);
    }
}
