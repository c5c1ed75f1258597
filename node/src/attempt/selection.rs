//! The leader's choice of members.

use std::collections::{BTreeSet, VecDeque};

use super::NodeSet;

/// How many sets one search looks at. It is enough for all sets of up to 16 nodes.
const SEARCH_LIMIT: usize = 1 << 16;

/// Remembers which sets have failed in this round.
#[derive(Default)]
pub(super) struct Selection {
    failed: BTreeSet<NodeSet>,
}

impl Selection {
    pub fn failed(&mut self, members: NodeSet) {
        self.failed.insert(members);
    }

    /// A largest set of at least `quorum` of the `ready` nodes, with no accusation inside it, that
    /// has not failed. Liars can accuse an honest node and then stall the smaller set without being
    /// named, so every other set is tried before one that failed. `accused` has each node's list.
    pub fn choose(&mut self, ready: NodeSet, quorum: usize, accused: &[NodeSet]) -> NodeSet {
        self.search(ready, quorum, accused).unwrap_or_else(|| {
            self.failed.retain(|failed| failed.0 & !ready.0 != 0);
            // Late messages can make honest nodes accuse each other, until no clean set is left.
            self.search(ready, quorum, accused).unwrap_or(ready)
        })
    }

    fn search(&self, ready: NodeSet, quorum: usize, accused: &[NodeSet]) -> Option<NodeSet> {
        let (mut queue, mut seen) = (VecDeque::from([ready]), BTreeSet::new());
        while let Some(set) = queue.pop_front() {
            let dispute = set.nodes().find_map(|a| Some([NodeSet(accused[a].0 & set.0).without(a).nodes().next()?, a]));
            let suspects: Vec<usize> = match dispute {
                Some(pair) => pair.into(),
                None if self.failed.contains(&set) => set.nodes().collect(),
                None => return Some(set),
            };
            if set.size() > quorum && seen.len() < SEARCH_LIMIT {
                queue
                    .extend(suspects.into_iter().map(|node| set.without(node)).filter(|smaller| seen.insert(*smaller)));
            }
        }
        None
    }
}
