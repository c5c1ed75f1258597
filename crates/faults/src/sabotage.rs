//! What the faulty nodes do on the fast path.

use std::ops::RangeInclusive;

use rand::Rng;

/// The fast path's steps up to "ready", where it has keys: the keys, the squares, their roots, and the check.
pub const FAST_READY: u32 = 4;

/// What one faulty member does to a message.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Harm {
    /// Sends it to nobody.
    Silent,
    /// Sends all honest members the same wrong value.
    Wrong,
    /// Sends one victim a wrong value.
    TwoFaced,
    /// Sends one victim a message that is cut short.
    CutShort,
    /// Sends it late, but not so late that the attempt ends.
    Late,
}

impl Harm {
    /// Those that make an attempt fail.
    pub const FATAL: [Self; 4] = [Self::Silent, Self::Wrong, Self::TwoFaced, Self::CutShort];
}

/// The faulty nodes' plan for fast attempts.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Sabotage {
    /// They say that they will not take the fast path.
    Decline,
    /// They keep to its rules.
    Behave,
    /// The first of them does this harm in these steps.
    At(RangeInclusive<u32>, Harm),
    /// The same, with a fatal harm and a first step that are drawn for each attempt.
    Drawn,
}

impl Sabotage {
    /// The harm of one step, in the attempt that `rng` is for.
    pub(crate) fn harm(&self, step: u32, rng: &mut impl Rng) -> Option<Harm> {
        match self {
            Self::Decline | Self::Behave => None,
            Self::At(steps, harm) => steps.contains(&step).then_some(*harm),
            Self::Drawn => {
                let harm = Harm::FATAL[rng.gen_range(0..Harm::FATAL.len())];
                (step >= rng.gen_range(1..=FAST_READY)).then_some(harm)
            }
        }
    }
}
