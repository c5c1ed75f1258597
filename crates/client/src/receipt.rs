//! What a client keeps of its input.

use alloy_primitives::{B256, Bytes, U256};
use ampc_board::Secret;
use serde::{Deserialize, Serialize};

use crate::Error;

const VERSION: u32 = 1;

/// What a client needs to deliver its envelope, or to read its own outputs. It is secret, so it has no `Debug`.
#[derive(Serialize, Deserialize)]
pub struct Receipt {
    version: u32,
    /// The job that the input is for.
    pub job: B256,
    /// The input's commitment, by which it is found on the board.
    pub commitment: Bytes,
    /// The input's numbers, field after field, masks included.
    pub numbers: Vec<U256>,
    openings: Vec<U256>,
}

impl Receipt {
    pub(crate) fn new(job: B256, commitment: Bytes, numbers: Vec<U256>, secret: Secret) -> Self {
        Self { version: VERSION, job, commitment, numbers, openings: secret.0 }
    }

    /// The receipt as it is stored.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a receipt is plain JSON")
    }

    /// Reads a stored receipt. The parser's message is left out, since it could quote a secret.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        let receipt = serde_json::from_str::<Self>(text).ok();
        receipt.filter(|receipt| receipt.version == VERSION).ok_or(Error::BadReceipt)
    }

    pub(crate) fn secret(&self) -> Secret {
        Secret(self.openings.clone())
    }
}
