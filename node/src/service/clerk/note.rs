//! The clerks' messages.

use std::collections::{BTreeMap, BTreeSet};

use alloy_primitives::{B256, Bytes, FixedBytes};
use serde::{Deserialize, Serialize};

use crate::attempt::Certificate;

/// The most signatures, and the most jobs, in a word.
pub(super) const MAX_LISTED: usize = 4096;
/// The most bytes in any note but a parcel.
const MAX_SHORT: usize = 1 << 20;
/// The first byte of a [`Note::Parcel`].
const PARCEL: u8 = 0;

/// What a node has to say at present. Each replaces its last.
#[derive(Debug, Default, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Word {
    /// Its signatures, by the digest that each is on.
    pub signatures: BTreeMap<B256, FixedBytes<65>>,
    /// The jobs that it serves, and that have work.
    pub serving: BTreeSet<B256>,
}

/// One old node's pieces for one new node. The lists are encoded, and in the order of the state.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Parcel {
    pub successor: B256,
    /// The commitments to the new polynomials' coefficients. They name the sharing.
    pub coefficients: Bytes,
    pub words: Bytes,
    pub sharings: Bytes,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Note {
    Parcel(Parcel),
    Word(Word),
    /// From a new node to an old one, about the finished `job`: "my parcel of this sharing", or with none, "your certificate".
    Want {
        job: B256,
        sharing: Option<B256>,
    },
    Certificate(Certificate),
}

impl Note {
    pub fn to_bytes(&self) -> Vec<u8> {
        postcard::to_allocvec(self).expect("notes are plain data")
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let bounded = bytes.len() <= MAX_SHORT || bytes.first() == Some(&PARCEL);
        bounded.then(|| postcard::from_bytes(bytes).ok())?
    }
}
