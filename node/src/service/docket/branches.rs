//! A job's rounds that are proved, but not final. Two results of one round differ only in their blinds,
//! but each later round builds on one of them, so they form a tree. The chain decides which branch stays.

use std::collections::BTreeMap;

use alloy_primitives::B256;
use ampc_board::abi::Status;

use crate::attempt::Proved;

/// Where a job stands after some rounds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Tip {
    pub rounds: u32,
    /// The digest of its state.
    pub state: B256,
}

impl Tip {
    pub fn of(status: &Status) -> Self {
        Self { rounds: status.rounds, state: status.stateDigest }
    }

    pub fn before(proved: &Proved) -> Self {
        Self { rounds: proved.round, state: proved.old_state }
    }

    pub fn after(proved: &Proved) -> Self {
        Self { rounds: proved.round.saturating_add(1), state: proved.state_after() }
    }
}

/// Each result, by the tip that it leads to.
#[derive(Default)]
pub(crate) struct Branches(BTreeMap<Tip, Proved>);

impl Branches {
    pub fn has(&self, tip: Tip) -> bool {
        self.0.contains_key(&tip)
    }

    pub fn add(&mut self, proved: Proved) {
        self.0.insert(Tip::after(&proved), proved);
    }

    /// Drops the results of the first `rounds` rounds.
    pub fn forget(&mut self, rounds: u32) {
        self.0.retain(|tip, _| tip.rounds > rounds);
    }

    /// The results that lead from `root` to `tip`, oldest first.
    pub fn path(&self, root: Tip, mut tip: Tip) -> Option<Vec<&Proved>> {
        let mut path = Vec::new();
        while tip.rounds > root.rounds {
            let proved = self.0.get(&tip)?;
            tip = Tip::before(proved);
            path.push(proved);
        }
        path.reverse();
        (tip == root).then_some(path)
    }

    /// The furthest tip that `root` leads to. Nodes with the same results pick the same.
    pub fn furthest(&self, root: Tip) -> Tip {
        self.0.keys().rev().copied().find(|tip| self.path(root, *tip).is_some()).unwrap_or(root)
    }
}
