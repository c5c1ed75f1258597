//! A node's place in its committee.

use std::time::Duration;

use super::{Keyring, NodeSet, Timing};

/// A node's place in its committee.
#[derive(Clone, Copy)]
pub struct Seat<'a> {
    /// This node's number.
    pub me: usize,
    /// `n`.
    pub nodes: usize,
    /// `t`.
    pub threshold: usize,
    /// Signs and checks letters.
    pub keys: &'a dyn Keyring,
    /// How long it waits.
    pub timing: Timing,
}

impl Seat<'_> {
    pub(super) fn quorum(&self) -> usize {
        self.nodes - self.threshold
    }

    pub(super) fn everyone(&self) -> NodeSet {
        (0..self.nodes).collect()
    }

    /// A node that has not greeted for this long is taken to be down.
    pub(super) fn quiet_after(&self) -> Duration {
        12 * self.timing.gather
    }
}
