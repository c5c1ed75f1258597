//! What the members of one attempt compute to hand a finished job's state to another committee.

use alloy_primitives::B256;
use alloy_signer_local::PrivateKeySigner;
use ampc_board::Committee;
use ampc_board::abi::Quorum;
use ampc_board::pay::sharing_digest;
use ampc_mpc::handover::Dealt;
use ampc_mpc::{Committed, Demand, Error, Party, Supply, wire};
use ampc_snark::encoding::Hasher;
use ampc_snark::{Bases, Curve, G1, Point};
use serde::{Deserialize, Serialize};

use super::compute::{FIXED_STEPS, collect_signatures};
use super::{Finished, Missing, Openings, Outcome, Size, Work};

/// A state's commitment has a value and a blind.
const WORDS: usize = 2;

/// The word of `n − t` old nodes that they hold their parts of one new sharing.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Certificate {
    /// The finished job.
    pub job: B256,
    pub successor: B256,
    pub sharing: B256,
    pub quorum: Quorum,
}

impl Certificate {
    pub fn holds<C: Curve>(&self, old: &Committee<C>) -> bool {
        old.approved(sharing_digest(self.successor, self.sharing), self.quorum.signers, &self.quorum.signatures)
    }
}

/// What names a new sharing: the encoded commitments to its polynomials' coefficients.
pub(crate) fn name_of_sharing(coefficients: &[u8]) -> B256 {
    Hasher::tagged("ampc/coefficients").bytes(coefficients).finish()
}

/// Writes a node's part in the sharing with this name to disk. False if it cannot.
type Keep<'a, C> = Box<dyn Fn(B256, &[Dealt<G1<C>>]) -> bool + 'a>;

/// One old node's part in one handover.
pub(crate) struct HandoverWork<'a, C: Curve> {
    pub committee: &'a Committee<C>,
    pub signer: &'a PrivateKeySigner,
    pub job: B256,
    pub successor: B256,
    /// The new committee's threshold.
    pub degree: usize,
    /// Names the state, and the sharing of it that `shares` are of.
    pub state_key: B256,
    pub commitments: Vec<Point<C>>,
    pub shares: Option<Openings<C>>,
    pub sharings: Vec<Vec<Point<C>>>,
    pub keep: Keep<'a, C>,
}

impl<C: Curve> Work<C::Scalar> for HandoverWork<'_, C> {
    fn digest(&self) -> B256 {
        Hasher::tagged("ampc/bequest").bytes(self.job).bytes(self.successor).bytes(self.state_key).finish()
    }

    fn missing(&self) -> Missing {
        Missing { state: self.shares.is_none(), ..Missing::default() }
    }

    fn size(&self, missing: Missing) -> Size {
        let words = WORDS * self.commitments.len();
        let masks = if missing.state { words } else { 0 };
        // Opening a sharing costs about as much as this many powers of a proof.
        let powers = self.commitments.len() * (self.degree + 1) * (self.committee.threshold + 1).pow(2);
        Size {
            demand: Demand { randoms: masks + words * self.degree, ..Demand::default() },
            steps: FIXED_STEPS,
            powers,
        }
    }

    fn run(
        &self,
        party: Party<'_>,
        missing: Missing,
        supply: Supply<C::Scalar>,
        seed: [u8; 32],
    ) -> Result<Finished, Error> {
        let bases = Bases::<C>::pedersen().points;
        let mut member = supply.backend::<G1<C>>(party, seed)?;
        let backend = member.shares();
        let item = |(place, commitment): (usize, &Point<C>)| Committed {
            bases: bases.clone(),
            commitment: *commitment,
            shares: self.shares.as_ref().map(|shares| shares[place].clone()),
        };
        let state = match self.shares.as_ref().filter(|_| !missing.state) {
            Some(shares) => shares.clone(),
            None => backend
                .recover_with(&self.commitments.iter().enumerate().map(item).collect::<Vec<_>>(), &self.sharings)?,
        };
        let dealt = backend.deal(&bases, &state, self.degree)?;
        let coefficients: Vec<G1<C>> = dealt.iter().flat_map(Dealt::coefficients).collect();
        let sharing = name_of_sharing(&wire::encode_points(&coefficients));
        // A signature promises that this node can give each new node its piece, so the disk comes first.
        if !(self.keep)(sharing, &dealt) {
            return Err(Error::Stalled);
        }
        let digest = sharing_digest(self.successor, sharing);
        let quorum = collect_signatures(&mut backend.party, self.committee, self.signer, digest)?;
        let certificate = Certificate { job: self.job, successor: self.successor, sharing, quorum };
        Ok(Finished {
            result: Outcome::Handover(certificate).to_bytes(),
            liars: backend.liars.iter().copied().collect(),
        })
    }
}
