//! A round's result as nodes hand it to each other: a settlement, less what each can supply for itself.

use alloy_primitives::{B256, Bytes, U256, keccak256};
use ampc_board::abi::{self, IBoard, Opening, Settlement, Venue};
use ampc_board::{Committee, Indexed, Round};
use ampc_snark::{Curve, verify};
use serde::{Deserialize, Serialize};

use super::Certificate;
use super::message::encode;

/// Any attempt's result.
#[derive(Serialize, Deserialize)]
pub(crate) enum Outcome {
    Round(Proved),
    Handover(Certificate),
}

impl Outcome {
    pub fn to_bytes(&self) -> Bytes {
        encode(self).into()
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        postcard::from_bytes(bytes).ok()
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Proved {
    pub job: B256,
    pub round: u32,
    /// The digest of the state that it starts from.
    pub old_state: B256,
    pub outputs: Vec<U256>,
    pub new_state: Bytes,
    pub openings: Vec<Opening>,
    pub proof: Bytes,
    pub signers: u32,
    pub signatures: Bytes,
}

impl Proved {
    pub fn of(settlement: Settlement) -> Self {
        Self {
            job: settlement.job,
            round: settlement.round,
            old_state: keccak256(&settlement.oldState),
            outputs: settlement.outputs,
            new_state: settlement.newState,
            openings: settlement.rejections.into_iter().map(|rejection| rejection.opening).collect(),
            proof: settlement.proof,
            signers: settlement.signers,
            signatures: settlement.signatures,
        }
    }

    /// A settlement that has been mined, after the state with digest `old_state`.
    pub fn mined(log: IBoard::RoundSettled, old_state: B256) -> Self {
        let IBoard::RoundSettled { job, round, outputs, newState, openings, proof, signers, signatures, .. } = log;
        Self { job, round, old_state, outputs, new_state: newState, openings, proof, signers, signatures }
    }

    pub fn to_bytes(&self) -> Bytes {
        Outcome::Round(self.clone()).to_bytes()
    }

    /// The digest of the state that it leaves.
    pub fn state_after(&self) -> B256 {
        if self.new_state.is_empty() { self.old_state } else { keccak256(&self.new_state) }
    }

    /// Whether `n − t` members have signed it.
    pub fn is_signed<C: Curve>(&self, committee: &Committee<C>) -> bool {
        let digest = abi::settlement_digest(self.job, self.round, &self.outputs, &self.new_state, &self.openings);
        committee.approved(digest, self.signers, &self.signatures)
    }

    /// Whether the board would take it as the settlement of `round`, if it [is signed](Self::is_signed).
    pub fn is_proved<C: Curve>(&self, venue: &Venue, program: &Indexed<C>, round: &Round) -> bool {
        let (circuit, keyed) = program.procedure(round.last());
        (self.job, self.round, self.old_state) == (round.job, round.number, keccak256(&round.old_state))
            && self.outputs.len() == circuit.output_count()
            && self.openings.iter().all(|opening| round.check_opening(program, opening).is_ok())
            && round
                .statement(venue, program, &self.openings, &self.outputs, &self.new_state)
                .is_ok_and(|statement| verify(&program.setup.tau(), &keyed.key, &statement, &self.proof).is_ok())
    }

    /// The settlement to post.
    pub fn settlement<C: Curve>(&self, program: &Indexed<C>, round: &Round) -> Settlement {
        let Self { outputs, new_state, openings, proof, signers, signatures, .. } = self.clone();
        Settlement { signers, signatures, ..round.settlement(program, &openings, outputs, new_state, proof) }
    }
}
