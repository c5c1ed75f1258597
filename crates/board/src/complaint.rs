//! A node's view of an envelope: its shares, or evidence that they are bad.

use alloy_primitives::{B256, Bytes};
use ampc_snark::encoding::{Hasher, Malformed, Reader, point_bytes, read_points, scalar_bytes};
use ampc_snark::{Curve, G1, Point};
use ark_ec::{AffineRepr, CurveGroup};
use ark_ff::UniformRand;
use rand::rngs::OsRng;

use crate::{Envelope, Sealing, Violation, abi};

/// A node's key to one envelope, with a proof that it is the right key.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Evidence {
    /// The number of the node that complains.
    pub node: u8,
    /// Which of the input's commitments its share does not match.
    pub group: u16,
    /// The key that opens the node's part of the envelope.
    pub shared_key: Vec<u8>,
    /// The proof that this key is the right one.
    pub proof: Vec<u8>,
}

impl Evidence {
    /// The complaint, with what the board wants resupplied.
    pub fn complaint(
        self,
        job: B256,
        number: u32,
        record: abi::Record,
        envelope: Bytes,
        bases: abi::Bases,
    ) -> abi::Complaint {
        let Self { node, group, shared_key, proof } = self;
        abi::Complaint {
            job,
            number,
            node,
            group,
            sharedKey: shared_key.into(),
            proof: proof.into(),
            record,
            envelope,
            bases,
        }
    }
}

impl<C: Curve> Sealing<'_, C> {
    /// This node's shares of each group's opening, or the evidence for a complaint. It takes a
    /// checked envelope: the key to one whose sender does not know `e` could open someone else's.
    pub fn open(
        &self,
        envelope: &Envelope<C>,
        number: u32,
        node: usize,
        secret: &C::Scalar,
    ) -> Result<Vec<Vec<C::Scalar>>, Evidence> {
        let shared = (envelope.key * secret).into_affine();
        let group = |group| {
            self.decrypt(envelope, node, shared, group)
                .ok_or_else(|| self.evidence(envelope, number, node, secret, group))
        };
        (0..self.groups).map(group).collect()
    }

    /// Reveals this node's key to the envelope.
    pub fn evidence(
        &self,
        envelope: &Envelope<C>,
        number: u32,
        node: usize,
        secret: &C::Scalar,
        group: usize,
    ) -> Evidence {
        let shared = (envelope.key * secret).into_affine();
        let nonce = C::Scalar::rand(&mut OsRng);
        let announced = [Point::<C>::generator() * nonce, envelope.key * nonce];
        let challenge = self.complaint_challenge(envelope, number, node, shared, announced);
        let proof = scalar_bytes::<C>(&[challenge, nonce + challenge * secret]);
        Evidence { node: node as u8, group: group as u16, shared_key: point_bytes::<C>(&[shared]), proof }
    }

    /// Checks a complaint as the board does.
    pub fn check_complaint(&self, envelope: &Envelope<C>, number: u32, evidence: &Evidence) -> Result<(), Violation> {
        let node = usize::from(evidence.node);
        let group = usize::from(evidence.group);
        Violation::unless(
            node < self.committee.keys.len() && group < self.groups,
            "complaint",
            "it names no node or no value",
        )?;
        let read = || -> Result<_, Malformed> {
            let mut reader = Reader(&evidence.proof);
            let parts = (read_points::<C>(&evidence.shared_key, 1)?[0], reader.scalar::<C>()?, reader.scalar::<C>()?);
            reader.end().map(|()| parts)
        };
        let (shared, challenge, response) = read().map_err(|cause| Violation::new("complaint", cause))?;
        let announced = [
            Point::<C>::generator() * response - self.committee.keys[node] * challenge,
            envelope.key * response - shared * challenge,
        ];
        let proved = challenge == self.complaint_challenge(envelope, number, node, shared, announced);
        Violation::unless(proved, "complaint", format!("the key to input {number} is not the node's own"))?;
        let bad = self.decrypt(envelope, node, shared, group).is_none();
        Violation::unless(bad, "complaint", format!("node {node}'s share of input {number} is good"))
    }

    fn complaint_challenge(
        &self,
        envelope: &Envelope<C>,
        number: u32,
        node: usize,
        shared: Point<C>,
        announced: [G1<C>; 2],
    ) -> C::Scalar {
        let hasher = Hasher::tagged("ampc/complaint").bytes(self.job).number(number.into()).number(node as u64);
        let hasher = hasher.points::<C>(&[self.committee.keys[node], envelope.key, shared]);
        hasher.points::<C>(&G1::<C>::normalize_batch(&announced)).challenge()
    }
}
