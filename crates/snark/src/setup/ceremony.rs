//! Recognises public ceremonies by their τ in G2. A file's name proves nothing.

use std::fmt::{self, Display};

use alloy_primitives::{B256, b256, keccak256};
use serde::Serialize;

use super::Setup;
use crate::Curve;
use crate::encoding::g2_bytes;

/// The Keccak-256 of each ceremony's τ in G2, in the chain's encoding.
const KNOWN: [(B256, &str); 2] = [
    (b256!("0x5736faa81ef252f765fecc3ba80c8bf4d0c048018479d90226905df3f03c0d36"), "Hermez powers of tau"),
    (b256!("0x41be2ba5a82594c4645b379d55d48e70494b4d7c37c127f32e1da3287ce08918"), "Ethereum KZG ceremony"),
];

/// Where a setup's secret comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub struct Provenance {
    /// The public ceremony that the setup is, or builds on.
    pub ceremony: Option<&'static str>,
    /// The checked contributions on top of the imported file.
    pub contributions: usize,
    /// Made from a public seed, so anyone can forge proofs.
    pub insecure: bool,
}

impl<C: Curve> Setup<C> {
    /// Where the setup's secret comes from, as far as that is known.
    pub fn provenance(&self) -> Provenance {
        let origin = keccak256(g2_bytes::<C>(&self.history.origin));
        let ceremony = KNOWN.iter().find(|(digest, _)| *digest == origin).map(|(_, name)| *name);
        Provenance { ceremony, contributions: self.history.contributions.len(), insecure: self.seeded }
    }
}

impl Display for Provenance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.insecure {
            return f.write_str("INSECURE: made from a public seed, for local chains only");
        }
        f.write_str(self.ceremony.unwrap_or("unknown ceremony: trust it only if you trust one of its makers"))?;
        match self.contributions {
            0 => Ok(()),
            count => write!(f, ", with {count} further contribution(s)"),
        }
    }
}
