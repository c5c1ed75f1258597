//! The one hash between nodes.

use sha2::{Digest, Sha256};

pub(crate) type Hash = [u8; 32];

/// SHA-256 of `parts`, each after its length.
pub(crate) fn hash(parts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Hash {
    let mut context = Sha256::new();
    for part in parts {
        context.update((part.as_ref().len() as u64).to_le_bytes());
        context.update(part.as_ref());
    }
    context.finalize().into()
}
