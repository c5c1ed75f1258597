//! The compiled contracts, and the messages of their errors.

use std::collections::HashMap;
use std::sync::LazyLock;

use alloy_primitives::{Bytes, Selector};
use ampc_snark::CurveId;
use serde::Deserialize;

/// One compiled contract.
#[derive(Debug, Deserialize)]
pub struct Artifact {
    /// The code that deploys it, before the constructor's arguments.
    pub bytecode: Bytes,
    runtime: Bytes,
    /// For each immutable, the places in `runtime` that the constructor fills with it.
    immutables: Vec<Vec<usize>>,
}

macro_rules! artifact {
    ($name:literal) => {
        serde_json::from_str(include_str!(concat!("../../../contracts/artifacts/", $name, ".json")))
            .expect("artifacts are valid")
    };
}

impl Artifact {
    /// The board.
    pub fn board() -> Self {
        artifact!("Board")
    }

    /// The auction house.
    pub fn house() -> Self {
        artifact!("AuctionHouse")
    }

    /// The verifier of proofs on `curve`.
    pub fn verifier(curve: CurveId) -> Self {
        match curve {
            CurveId::Bn254 => artifact!("VerifierBn254"),
            CurveId::Bls12381 => artifact!("VerifierBls12381"),
        }
    }

    /// The checker of committees, terms and inputs on `curve`.
    pub fn input_checker(curve: CurveId) -> Self {
        match curve {
            CurveId::Bn254 => artifact!("InputCheckerBn254"),
            CurveId::Bls12381 => artifact!("InputCheckerBls12381"),
        }
    }

    /// The part of a board's code that does not fit in the board.
    pub fn annex() -> Self {
        artifact!("BoardAnnex")
    }

    pub(crate) fn board_v1() -> Self {
        artifact!("v1/Board")
    }

    pub(crate) fn house_v1() -> Self {
        artifact!("v1/AuctionHouse")
    }

    pub(crate) fn verifier_v1(curve: CurveId) -> Self {
        match curve {
            CurveId::Bn254 => artifact!("v1/VerifierBn254"),
            CurveId::Bls12381 => artifact!("v1/VerifierBls12381"),
        }
    }

    pub(crate) fn input_checker_v1(curve: CurveId) -> Self {
        match curve {
            CurveId::Bn254 => artifact!("v1/InputCheckerBn254"),
            CurveId::Bls12381 => artifact!("v1/InputCheckerBls12381"),
        }
    }

    /// Whether `code` is this contract, with one value for each immutable.
    pub fn matches(&self, code: &[u8]) -> bool {
        let mut expected = self.runtime.to_vec();
        if expected.len() != code.len() {
            return false;
        }
        for places in &self.immutables {
            places.iter().for_each(|&place| expected[place..][..32].copy_from_slice(&code[places[0]..][..32]));
        }
        expected == code
    }
}

/// The name and message of the error with which one of our contracts reverted.
pub(crate) fn explain(data: &[u8]) -> Option<(&'static str, &'static str)> {
    #[derive(Deserialize)]
    struct Known {
        name: String,
        message: String,
    }
    static ERRORS: LazyLock<HashMap<Selector, Known>> = LazyLock::new(|| artifact!("errors"));
    ERRORS.get(&Selector::new(*data.first_chunk()?)).map(|known| (&known.name[..], &known.message[..]))
}
