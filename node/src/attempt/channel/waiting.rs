//! One member's messages that have not been asked for yet.

use std::collections::BTreeMap;
use std::time::Duration;

use alloy_primitives::Bytes;

use crate::attempt::Size;

/// How long a channel waits for a message when it is only polled.
pub(super) const MOMENT: Duration = Duration::from_millis(10);
/// A member with this much waiting is far ahead.
const FAR_AHEAD: usize = 32 << 20;
/// What a waiting message is counted as, on top of its payload.
const OVERHEAD: usize = 1024;
/// The most that using one item of material makes an honest member send.
const BYTES_PER_ITEM: usize = 128;

pub(super) struct Waiting {
    by_step: BTreeMap<u32, Bytes>,
    bytes: usize,
    /// More than an honest member sends in the whole attempt.
    capacity: usize,
}

impl Waiting {
    pub fn new(size: Size) -> Self {
        let capacity = 2 * FAR_AHEAD + BYTES_PER_ITEM * size.demand.total() + OVERHEAD * size.steps;
        Self { by_step: BTreeMap::new(), bytes: 0, capacity }
    }

    pub fn has(&self, step: u32) -> bool {
        self.by_step.contains_key(&step)
    }

    pub fn is_far_ahead(&self) -> bool {
        self.bytes >= FAR_AHEAD
    }

    /// Keeps a step's first message, if there is room.
    pub fn put(&mut self, step: u32, payload: Bytes) {
        if self.bytes < self.capacity && !self.has(step) {
            self.insert(step, payload);
        }
    }

    /// Keeps a message, room or not.
    pub fn insert(&mut self, step: u32, payload: Bytes) {
        self.bytes += payload.len() + OVERHEAD;
        self.by_step.insert(step, payload);
    }

    /// The message of `step`. Earlier ones are dropped.
    pub fn take(&mut self, step: u32) -> Option<Bytes> {
        while let Some(first) = self.by_step.first_entry().filter(|first| *first.key() <= step) {
            let (found, payload) = first.remove_entry();
            self.bytes -= payload.len() + OVERHEAD;
            if found == step {
                return Some(payload);
            }
        }
        None
    }
}
