//! The contracts' types, and the hashes that name them. `docs/formats.md` defines each.

use alloy_primitives::{Address, B256, U256, keccak256};
use alloy_sol_types::{Eip712Domain, SolStruct, SolValue, eip712_domain};
use ampc_snark::encoding::Hasher;

pub use generated::*;

#[allow(clippy::too_many_arguments, reason = "events' constructors are generated")]
#[allow(missing_docs, reason = "`contracts/src/interfaces` documents these")]
mod generated {
    include!(concat!(env!("OUT_DIR"), "/abi.rs"));
}

/// The version of the contracts that this release deploys. It also works with every earlier one.
pub const VERSION: u32 = 2;

/// One board on one chain. Every name and signature is bound to it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Venue {
    /// The chain's id.
    pub chain_id: u64,
    /// The board's address.
    pub board: Address,
}

impl Venue {
    /// The id of the job with these terms.
    pub fn job_id(&self, terms: &Terms) -> B256 {
        keccak256((U256::from(self.chain_id), self.board, terms.clone()).abi_encode_params())
    }

    /// What a round's proof is bound to.
    pub fn context(&self, job: B256, round: u32) -> B256 {
        self.hasher("ampc/round").bytes(job).number(round.into()).finish()
    }

    /// Whether the chain is one on which an insecure setup is allowed.
    pub fn is_local(&self) -> bool {
        matches!(self.chain_id, 1337 | 31337)
    }

    pub(crate) fn hasher(&self, tag: &str) -> Hasher {
        Hasher::tagged(tag).number(self.chain_id).address(self.board)
    }

    /// What a client signs to have someone else send `input` to the board.
    pub fn input_digest(&self, input: &Input) -> B256 {
        let Input { job, client, number, bound, commitment, envelope, .. } = input.clone();
        let domain =
            eip712_domain!(name: "ampc Board", version: "1", chain_id: self.chain_id, verifying_contract: self.board,);
        typed::Input { job, client, number, bound, commitment, envelope }.eip712_signing_hash(&domain)
    }

    /// What a bidder signs to have someone else send `input` to an auction house.
    pub fn bid_digest(&self, house: Address, input: &Input, deposit: U256) -> B256 {
        typed_bid(input, deposit).eip712_signing_hash(&self.house_domain(house))
    }

    /// The same, for a signature that is void after the time `expiry`. A house of version 1 takes none.
    pub fn timed_bid_digest(&self, house: Address, input: &Input, deposit: U256, expiry: u64) -> B256 {
        typed::TimedBid { bid: typed_bid(input, deposit), expiry }.eip712_signing_hash(&self.house_domain(house))
    }

    fn house_domain(&self, house: Address) -> Eip712Domain {
        eip712_domain!(name: "ampc AuctionHouse", version: "1", chain_id: self.chain_id, verifying_contract: house,)
    }
}

fn typed_bid(input: &Input, deposit: U256) -> typed::Bid {
    let Input { job, client, number, bound, commitment, envelope, .. } = input.clone();
    typed::Bid { job, client, number, bound, commitment, envelope, deposit }
}

mod typed {
    alloy_sol_types::sol! {
        struct Input { bytes32 job; address client; uint32 number; uint256 bound; bytes commitment; bytes envelope; }
        struct Bid { bytes32 job; address client; uint32 number; uint256 bound; bytes commitment; bytes envelope; uint256 deposit; }
        struct TimedBid { Bid bid; uint64 expiry; }
    }
}

impl Program {
    /// The hash that names the program.
    pub fn id(&self) -> B256 {
        keccak256(self.abi_encode())
    }
}

impl IBoard::CommitteeRegistered {
    /// The hash that names the committee.
    pub fn id(&self) -> B256 {
        keccak256((u16::from(self.threshold), self.entries.clone()).abi_encode_params())
    }
}

impl Record {
    /// What the board stores of the input.
    pub fn digest(&self) -> B256 {
        let hasher = Hasher::default().address(self.client).word(self.bound).number(self.time);
        hasher.bytes(keccak256(&self.commitment)).bytes(self.envelopeHash).finish()
    }
}

impl Permit {
    /// No permit.
    pub const NONE: Self = Self { deadline: U256::ZERO, v: 0, r: B256::ZERO, s: B256::ZERO };
}

/// The hash of a list of words, such as a round's outputs.
pub fn words_digest(words: &[U256]) -> B256 {
    Hasher::default().words(words.iter().copied()).finish()
}

/// The board's running digest of a job's rounds, after one more.
pub fn rounds_digest(before: B256, round: &IBoard::RoundSettled) -> B256 {
    Hasher::default().bytes(before).bytes(words_digest(&round.outputs)).bytes(keccak256(&round.proof)).finish()
}

/// What nodes sign to say that they hold shares of the new state.
pub fn settlement_digest(job: B256, round: u32, outputs: &[U256], new_state: &[u8], openings: &[Opening]) -> B256 {
    let rejected: Vec<U256> = openings.iter().map(|opening| U256::from(opening.number)).collect();
    let hasher = Hasher::tagged("ampc/settlement").bytes(job).number(round.into()).bytes(words_digest(outputs));
    hasher.bytes(keccak256(new_state)).bytes(words_digest(&rejected)).finish()
}
