//! A measure that lasts twice as many rounds each time that it is taken.

/// The first time, it lasts this many rounds.
const FIRST_PAUSE: u64 = 8;

/// Its methods are told how many `rounds` this node has seen results of.
#[derive(Default, Clone, Copy)]
pub(super) struct Pause {
    offences: u32,
    until: u64,
}

impl Pause {
    pub fn start(&mut self, rounds: u64) {
        if !self.holds(rounds) {
            self.until = rounds.saturating_add(FIRST_PAUSE << self.offences.min(48));
            self.offences += 1;
        }
    }

    pub fn holds(&self, rounds: u64) -> bool {
        rounds < self.until
    }

    /// Ends it early. The next is still twice as long.
    pub fn lift(&mut self) {
        self.until = 0;
    }
}
