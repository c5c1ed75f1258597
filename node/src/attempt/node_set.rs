//! Sets of node numbers.

use std::ops::{BitAnd, Sub};

use serde::{Deserialize, Serialize};

/// A set of node numbers.
#[derive(Debug, Default, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct NodeSet(pub u32);

impl NodeSet {
    /// Whether `node` is in the set.
    pub fn contains(self, node: usize) -> bool {
        node < 32 && self.0 >> node & 1 == 1
    }

    /// Its nodes, rising.
    pub fn nodes(self) -> impl Iterator<Item = usize> {
        (0..32).filter(move |node| self.contains(*node))
    }

    /// How many nodes it has.
    pub fn size(self) -> usize {
        self.0.count_ones() as usize
    }

    /// Whether it has no node.
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The set and `node`.
    pub fn with(self, node: usize) -> Self {
        Self(self.0 | 1 << node)
    }

    /// The set but for `node`.
    pub fn without(self, node: usize) -> Self {
        Self(self.0 & !(1 << node))
    }

    /// Those of its nodes that are `wanted`.
    pub fn filter(self, wanted: impl Fn(usize) -> bool) -> Self {
        self.nodes().filter(|node| wanted(*node)).collect()
    }
}

impl FromIterator<usize> for NodeSet {
    fn from_iter<I: IntoIterator<Item = usize>>(nodes: I) -> Self {
        nodes.into_iter().fold(Self::default(), Self::with)
    }
}

impl Sub for NodeSet {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl BitAnd for NodeSet {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}
