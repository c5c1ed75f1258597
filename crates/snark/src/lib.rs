//! The proof system: Marlin for R1CS over KZG, with part of the statement known to the verifier
//! only through commitments. `docs/proof.md` has the derivation, and names follow it.

#![warn(missing_docs)]

mod curve;
pub mod encoding;
mod index;
mod inputs;
mod key;
mod msm;
mod poly;
mod proof;
mod prover;
mod r1cs;
pub mod setup;
mod statement;
mod transcript;
mod verifier;

pub use curve::{Bls12381, Bn254, Curve, CurveId, G1, G2, Point};
pub use index::Index;
pub use inputs::{Bases, Response, Scheme};
pub use key::IndexKey;
pub use proof::Proof;
pub use prover::{PROVER_RANDOMS, prove, prove_with};
pub use r1cs::{Combination, Layout, R1cs, Roster};
pub use setup::{Commit, Setup};
pub use statement::{Statement, Witness};
pub use transcript::{Challenges, Transcript};
pub use verifier::{Refusal, verify};
