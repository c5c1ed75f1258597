//! The proof system: Marlin for R1CS over KZG, with part of the statement known to the verifier
//! only through commitments. `docs/proof.md` has the derivation, and names follow it.
//!
//! ```
//! use alloy_primitives::{B256, U256};
//! use ampc_mpc::Plain;
//! use ampc_snark::{Bn254, Index, Layout, R1cs, Setup, Statement, Witness, prove, verify};
//! use ark_bn254::Fr;
//!
//! // The variables are 1, the public 49, and its secret root.
//! let mut r1cs = R1cs::new(Layout { publics: 1, committed: 0, roster: None }, 1);
//! let only = |variable| [(variable, Fr::from(1))];
//! r1cs.constrain(&only(2), &only(2), &only(1));
//! let index = Index::<Bn254>::new(r1cs);
//! let setup = Setup::insecure(B256::ZERO, index.powers());
//! let key = index.key(&setup, B256::ZERO)?;
//!
//! let statement = Statement::new(B256::ZERO, vec![U256::from(49)], Vec::new());
//! let witness = Witness::new([1, 49, 7].map(Fr::from).to_vec(), Vec::new());
//! let proof = prove(&mut Plain(rand::rngs::OsRng), &setup, &index, &key, &statement, witness)?;
//! verify(&setup.tau(), &key, &statement, &proof.to_bytes())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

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
