//! Merkle trees over rosters and bases.

use alloy_primitives::B256;
use ampc_snark::encoding::Hasher;

/// The root over `leaves`, and the siblings from leaf `index` up.
pub fn prove(mut leaves: Vec<B256>, mut index: usize) -> (B256, Vec<B256>) {
    leaves.resize(leaves.len().next_power_of_two(), B256::ZERO);
    let mut path = Vec::new();
    while leaves.len() > 1 {
        path.push(leaves[index ^ 1]);
        leaves = leaves.chunks(2).map(|pair| Hasher::default().bytes(pair[0]).bytes(pair[1]).finish()).collect();
        index /= 2;
    }
    (leaves[0], path)
}

/// The leaves for a list of items, each with its place.
pub fn leaves(items: impl Iterator<Item = impl AsRef<[u8]>>) -> Vec<B256> {
    items.zip(0..).map(|(item, place)| Hasher::default().number(place).bytes(item).finish()).collect()
}
