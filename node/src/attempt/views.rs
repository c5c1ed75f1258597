//! One view number for the whole committee, and what a member holds against the view's leader.
//!
//! A node *wishes* for the next view when it has had enough of a leader. It joins in a wish that
//! `t + 1` nodes have, and is in the highest view that `n − t` wish for. So `t` nodes can neither
//! remove a leader nor keep one, and a lone node never runs ahead.

use std::time::Duration;

use super::{Timing, Waits};

/// The allowance grows by `t` each time that the view's successes double, from this many on.
const REFILL: u64 = 4;
/// How often in a row a leader may pass over the round that is first in order.
const MAX_OVERTAKES: u32 = 16;
/// Waits double at most this often.
const MAX_DOUBLINGS: u32 = 5;

/// This node's account of the present leader.
#[derive(Default)]
struct Ledger {
    /// Failed attempts since the last result.
    in_a_row: usize,
    /// The same, for rounds that nobody was promised.
    unpromised: usize,
    /// Failed and overlong attempts, across rounds.
    strikes: usize,
    successes: u64,
    overtakes: u32,
}

pub(super) struct Views {
    pub view: u32,
    pub wish: u32,
    nodes: usize,
    threshold: usize,
    ledger: Ledger,
    timing: Timing,
    doublings: u32,
    /// Views that have passed since the last result, or the last doubling.
    fruitless: usize,
    /// The highest view since the last result. Faulty nodes can make a node enter and leave one many times.
    highest: u32,
    /// While no promised round is due: the doublings that there were when one last was.
    owed_doublings: Option<u32>,
}

impl Views {
    pub fn new(nodes: usize, threshold: usize, timing: Timing) -> Self {
        Self {
            view: 0,
            wish: 0,
            nodes,
            threshold,
            ledger: Ledger::default(),
            timing,
            doublings: 0,
            fruitless: 0,
            highest: 0,
            owed_doublings: None,
        }
    }

    pub fn leader(&self) -> usize {
        self.view as usize % self.nodes
    }

    /// The waits now in force.
    pub fn timing(&self) -> Timing {
        Timing { gather: self.timing.gather * (1 << self.doublings), step: self.timing.step * (1 << self.doublings) }
    }

    /// Follows the other nodes' latest `wishes`.
    pub fn follow(&mut self, mut wishes: Vec<u32>) {
        let highest = |wishes: &mut Vec<u32>, place: usize| {
            wishes.sort_unstable();
            wishes.iter().rev().nth(place).copied().unwrap_or(0)
        };
        self.wish = self.wish.max(highest(&mut wishes, self.threshold));
        wishes.push(self.wish);
        let view = highest(&mut wishes, self.nodes - self.threshold - 1);
        if view == self.view {
            return;
        }
        self.view = view;
        self.ledger = Ledger::default();
        self.fruitless += usize::from(view > self.highest);
        self.highest = self.highest.max(view);
        // One of those leaders was honest, so it is the network that is slow.
        if self.fruitless > self.threshold {
            self.doublings = MAX_DOUBLINGS.min(self.doublings + 1);
            self.fruitless = 0;
        }
    }

    /// Hears whether a promised round is due. Other rounds can fail on a timely network, so the waits
    /// that they doubled do not carry over to it.
    pub fn owe(&mut self, owing: bool) {
        if !owing {
            self.owed_doublings.get_or_insert(self.doublings);
        } else if let Some(doublings) = self.owed_doublings.take() {
            self.doublings = self.doublings.min(doublings);
            self.fruitless = 0;
        }
    }

    pub fn is_owing(&self) -> bool {
        self.owed_doublings.is_none()
    }

    /// Whether this node still takes the leader's proposals.
    pub fn has_patience(&self) -> bool {
        self.ledger.in_a_row <= self.threshold
    }

    pub fn wish_for_next(&mut self) {
        self.wish = self.wish.max(self.view.saturating_add(1));
    }

    /// A round is done, with this node or without it.
    pub fn progressed(&mut self) {
        self.ledger.in_a_row = 0;
        self.ledger.unpromised = 0;
        self.ledger.successes += 1;
        self.fruitless = 0;
        self.highest = self.view;
    }

    /// `stalled` says that the attempt went on for longer than an honest leader would have let it.
    pub fn failed(&mut self, stalled: bool) {
        self.ledger.in_a_row += if stalled { self.threshold + 1 } else { 1 };
        self.strike();
    }

    /// [`Self::failed`], for a round that nobody was promised. It counts only while no promised one is due.
    pub fn failed_unpromised(&mut self, stalled: bool) {
        if self.is_owing() {
            return;
        }
        self.ledger.unpromised += if stalled { self.threshold + 1 } else { 1 };
        if self.ledger.unpromised > self.threshold {
            self.wish_for_next();
        }
    }

    /// `overtook` says that another round, which `n − t` nodes offered, was ahead of this one.
    pub fn succeeded(&mut self, elapsed: Duration, waits: &Waits, overtook: bool) {
        if elapsed > waits.overlong() {
            self.strike();
        } else if elapsed < waits.total / 8 {
            self.doublings = self.doublings.saturating_sub(1);
        }
        self.ledger.overtakes = if overtook { self.ledger.overtakes + 1 } else { 0 };
        if self.ledger.overtakes > MAX_OVERTAKES {
            self.wish_for_next();
        }
    }

    fn strike(&mut self) {
        self.ledger.strikes += 1;
        let refills = (self.ledger.successes / REFILL + 1).ilog2() as usize;
        if !self.has_patience() || self.ledger.strikes > self.threshold * (1 + refills) {
            self.wish_for_next();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TIMING: Timing = Timing { gather: Duration::from_secs(10), step: Duration::from_secs(20) };

    #[test]
    fn a_wish_that_flickers_doubles_no_wait() {
        let mut views = Views::new(4, 1, TIMING);
        views.wish_for_next();
        for _ in 0..20 {
            views.follow(vec![1, 0, 1]);
            assert_eq!(views.view, 1);
            views.follow(vec![1, 0, 0]);
            assert_eq!(views.view, 0);
        }
        assert_eq!(views.timing().step, TIMING.step);
        views.follow(vec![2, 2, 2]);
        assert_eq!(views.timing().step, 2 * TIMING.step);
    }
}
