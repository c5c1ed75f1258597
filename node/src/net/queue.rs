//! A queue of frames that knows when it is full.

use std::collections::VecDeque;

/// What a frame is counted as, on top of its bytes.
const OVERHEAD: usize = 1024;

#[derive(Default)]
pub(super) struct Queue {
    frames: VecDeque<Vec<u8>>,
    bytes: usize,
}

impl Queue {
    pub fn exceeds(&self, limit: usize) -> bool {
        self.bytes > limit
    }

    pub fn push(&mut self, frame: Vec<u8>) {
        self.bytes += frame.capacity() + OVERHEAD;
        self.frames.push_back(frame);
    }

    pub fn pop(&mut self) -> Option<Vec<u8>> {
        self.frames.pop_front().inspect(|frame| self.bytes -= frame.capacity() + OVERHEAD)
    }
}
