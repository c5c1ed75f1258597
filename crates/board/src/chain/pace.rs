//! How often a chain is worth asking: nothing changes between two blocks, and free endpoints count requests.

use std::collections::VecDeque;
use std::time::Duration;

/// How many of the latest gaps between blocks are remembered, and how many it takes to trust them.
const GAPS: usize = 6;
const ENOUGH_GAPS: usize = 4;
const SLOWEST: Duration = Duration::from_secs(12);

/// Learns a chain's block time from the heads that it is shown.
#[derive(Debug, Default)]
pub struct Pace {
    block: u64,
    time: u64,
    gaps: VecDeque<Duration>,
}

impl Pace {
    /// Notes the head's number and time.
    pub fn observe(&mut self, block: u64, time: u64) {
        if self.time != 0 && block > self.block {
            let blocks = u32::try_from(block - self.block).unwrap_or(u32::MAX);
            self.gaps.push_front(Duration::from_secs(time.saturating_sub(self.time)) / blocks);
            self.gaps.truncate(GAPS);
        }
        self.block = block;
        self.time = time;
    }

    /// The shortest recent time between blocks, up to 12 seconds. Zero until a few have been seen.
    pub fn block_time(&self) -> Duration {
        let shortest = self.gaps.iter().min().filter(|_| self.gaps.len() >= ENOUGH_GAPS);
        shortest.map_or(Duration::ZERO, |gap| SLOWEST.min(*gap))
    }
}
