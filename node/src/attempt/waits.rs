//! How long each part of an attempt may take. A member works these out for itself, from the
//! attempt's size and its own settings, so nothing that a leader says can stretch them.

use std::time::Duration;

use ampc_mpc::Schedule;

use super::{Size, Timing};

/// The time allowed for making one item of material, for using it, and for one power of a proof.
const MAKING: Duration = Duration::from_micros(50);
const USING: Duration = Duration::from_micros(25);
const PROVING: Duration = Duration::from_micros(200);
/// One network round may take this fraction of [`Timing::step`].
const HOPS_PER_STEP: u32 = 40;
/// One honest member may lag behind another by this fraction of the time for computing.
const LAGS_IN_COMPUTING: u32 = 4;

/// The waits of one attempt.
#[derive(Debug, Default, Clone, Copy, PartialEq, Eq)]
pub struct Waits {
    /// From confirming until a member reports that it is stuck.
    pub direct: Duration,
    /// How long in all the leader waits for one member, once `n − t` have answered.
    pub lateness: Duration,
    /// From confirming until "ready" must be over.
    pub preprocessing: Duration,
    /// From confirming until the attempt must be over.
    pub total: Duration,
    /// How far one honest member's computing may lag behind another's at the end.
    pub lag: Duration,
}

impl Waits {
    /// The waits for work of this `size` that is made on `schedule`, in a committee of `nodes`.
    pub fn new(timing: Timing, size: Size, schedule: &Schedule, nodes: usize, threshold: usize) -> Self {
        let times = |each: Duration, count: usize| each.saturating_mul(count.try_into().unwrap_or(u32::MAX));
        let hop = timing.step / HOPS_PER_STEP;
        let batches = schedule.batches();
        let making = times(MAKING, batches.iter().map(|batch| batch.total()).sum());
        let later_steps = schedule.steps_of(0).len() * batches.len().saturating_sub(1);
        let direct = timing.step / 2 + making + times(hop, later_steps);
        // Relayed letters all pass through one node, and a replay does every member's part of a batch.
        let relayed = direct + times(making, nodes) / 2;
        let replay = times(MAKING, nodes * batches.first().map_or(0, |batch| batch.total())) / 2;
        let preprocessing = direct + relayed + times(direct, threshold) + replay + timing.gather / 4;

        let computing = times(USING, size.demand.total()) + times(PROVING, size.powers);
        let online = if size.steps == 0 { Duration::ZERO } else { timing.step + times(hop, size.steps) + computing };
        let lag = if size.steps == 0 { Duration::ZERO } else { computing / LAGS_IN_COMPUTING };
        Self { direct, lateness: direct, preprocessing, total: preprocessing + online, lag }
    }

    /// From confirming until a leader that is already computing has read every honest member's "stuck".
    pub(super) fn last_call(&self) -> Duration {
        self.direct * 3 / 2 + self.lag
    }

    /// [`Self::preprocessing`], for a member that has said "ready". The leader may then be computing when
    /// a member is stuck, the others when it asks for their letters, and again when it gives its verdict.
    pub(super) fn after_ready(&self) -> Duration {
        self.preprocessing + 3 * self.lag
    }

    /// From joining a fast attempt until it must be over. It has no time for a referee.
    pub fn fast_total(&self) -> Duration {
        self.direct + (self.total - self.preprocessing)
    }

    /// How long one step of a fast attempt may take: a member may have all its computing to do in it.
    pub fn fast_step(&self) -> Duration {
        self.direct + self.computing()
    }

    /// The time allowed for all of one member's computing after "ready".
    pub(super) fn computing(&self) -> Duration {
        LAGS_IN_COMPUTING * self.lag
    }

    /// An attempt that succeeds later than this still counts against its leader.
    pub fn overlong(&self) -> Duration {
        self.total * 2 / 3
    }
}

impl Timing {
    /// How long a leader may take to propose, after an attempt with this `lag`.
    pub fn for_leader(&self, lag: Duration) -> Duration {
        2 * (self.gather + lag)
    }

    /// How long a round that nobody was promised may keep a promised one waiting.
    pub(super) fn for_unpromised(&self) -> Duration {
        2 * self.step
    }

    /// How long messages that are surely on their way are waited for.
    pub(super) fn grace(&self) -> Duration {
        self.gather / 8
    }
}
