//! A queue of one peer's messages, bounded in number and in bytes. When full it drops the oldest:
//! a lost message costs an attempt at worst.

use std::collections::VecDeque;

const MAX_BYTES: usize = 48 << 20;
const MAX_MESSAGES: usize = 2048;

pub(crate) struct Backlog<T> {
    items: VecDeque<(T, usize)>,
    bytes: usize,
}

impl<T> Default for Backlog<T> {
    fn default() -> Self {
        Self { items: VecDeque::new(), bytes: 0 }
    }
}

impl<T> Backlog<T> {
    pub fn push(&mut self, item: T, bytes: usize) {
        self.items.push_back((item, bytes));
        self.bytes += bytes;
        while self.bytes > MAX_BYTES || self.items.len() > MAX_MESSAGES {
            self.take(|_| true);
        }
    }

    /// Takes out the oldest item that is `wanted`.
    pub fn take(&mut self, wanted: impl Fn(&T) -> bool) -> Option<T> {
        let (item, bytes) = self.items.remove(self.items.iter().position(|(item, _)| wanted(item))?)?;
        self.bytes -= bytes;
        Some(item)
    }

    pub fn retain(&mut self, keep: impl Fn(&T) -> bool) {
        self.items.retain(|(item, _)| keep(item));
        self.bytes = self.items.iter().map(|(_, bytes)| bytes).sum();
    }
}
