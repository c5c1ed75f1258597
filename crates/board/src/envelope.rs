//! Inputs on the wire: commitments, the nodes' encrypted shares, and the proof of knowledge.

use alloy_primitives::{Address, B256, U256, keccak256};
use ampc_mpc::shamir;
use ampc_snark::encoding::{
    Hasher, Malformed, Reader, WORD, from_words, point_bytes, read_points, scalar_bytes, to_word,
};
use ampc_snark::{Bases, Curve, G1, Point};
use ark_ec::{AffineRepr, CurveGroup};
use ark_ff::AdditiveGroup;
use zeroize::Zeroizing;

use crate::{Committee, Violation};

/// What an input's proof is bound to, besides its job and its own bytes.
#[derive(Debug, Clone, Copy)]
pub struct Claim {
    /// The client's account.
    pub client: Address,
    /// Its place in the roster, or the input's number when delivering. Else zero.
    pub number: u32,
    /// The input's own bound, or zero.
    pub bound: U256,
}

/// How inputs are made and read in one slot of one job. An *opening* is a commitment's values,
/// then its blind.
pub struct Sealing<'a, C: Curve> {
    /// The job that the input is for.
    pub job: B256,
    /// The nodes that it is shared among.
    pub committee: &'a Committee<C>,
    /// The bases of its commitments.
    pub bases: &'a Bases<C>,
    /// The commitments in an input.
    pub groups: usize,
}

/// An envelope whose proof of knowledge has been checked.
#[derive(Debug, Clone)]
pub struct Envelope<C: Curve> {
    /// `A_0 … A_t`, each with a point a group.
    coefficients: Vec<Point<C>>,
    pub(crate) key: Point<C>,
    ciphertext: Vec<U256>,
}

impl<C: Curve> Sealing<'_, C> {
    /// For each group, the commitments to its sharing's `t` higher coefficients.
    pub fn sharings(&self, envelope: &Envelope<C>) -> Vec<Vec<Point<C>>> {
        let of_group =
            |group: usize| envelope.coefficients.chunks(self.groups).skip(1).map(|level| level[group]).collect();
        (0..self.groups).map(of_group).collect()
    }

    /// The bytes of an input's commitments, one for each of `openings`.
    pub fn commit(&self, openings: &[Vec<C::Scalar>]) -> Vec<u8> {
        point_bytes::<C>(&G1::<C>::normalize_batch(
            &openings.iter().map(|words| self.bases.commit(words)).collect::<Vec<_>>(),
        ))
    }

    /// Shares the openings among the nodes. Gives the envelope and its secret key `e`.
    pub fn share(&self, openings: &[Vec<C::Scalar>], coin: &mut dyn FnMut() -> C::Scalar) -> (Vec<u8>, C::Scalar) {
        let mut coefficients = Zeroizing::new(vec![openings.to_vec()]);
        for _ in 0..self.committee.threshold {
            coefficients.push(openings.iter().map(|words| words.iter().map(|_| coin()).collect()).collect());
        }
        let secret = coin();
        let key = (Point::<C>::generator() * secret).into_affine();
        let mut envelope: Vec<u8> = coefficients[1..].iter().flat_map(|level| self.commit(level)).collect();
        envelope.extend(point_bytes::<C>(&[key]));
        for (node, node_key) in self.committee.keys.iter().enumerate() {
            let shared = (*node_key * secret).into_affine();
            let width = self.bases.points.len();
            for word in 0..self.words() {
                let term = |sum, level: &Vec<Vec<C::Scalar>>| {
                    sum * shamir::point::<C::Scalar>(node) + level[word / width][word % width]
                };
                let share = coefficients.iter().rev().fold(C::Scalar::ZERO, term);
                envelope.extend((to_word(share) ^ self.pad(key, shared, node, word)).to_be_bytes::<WORD>());
            }
        }
        (envelope, secret)
    }

    /// Proves knowledge of the openings and, if there is an envelope, of its key.
    pub fn prove(
        &self,
        claim: Claim,
        openings: &[Vec<C::Scalar>],
        envelope: Option<(&[u8], C::Scalar)>,
        coin: &mut dyn FnMut() -> C::Scalar,
    ) -> Vec<u8> {
        let nonces = Zeroizing::new(self.bases.points.iter().map(|_| coin()).collect::<Vec<_>>());
        let key_nonce = envelope.map(|_| coin());
        let announced = [Some(self.bases.commit(&nonces)), key_nonce.map(|nonce| Point::<C>::generator() * nonce)];
        let announced: Vec<Point<C>> = announced.into_iter().flatten().map(G1::<C>::into_affine).collect();
        let challenge = self.challenge(claim, &self.commit(openings), envelope.map_or(&[], |e| e.0), &announced);
        let key_response = key_nonce.zip(envelope).map(|(nonce, (_, secret))| nonce + challenge * secret);
        let opening = self.bases.respond(&nonces, openings, challenge).to_bytes();
        [scalar_bytes::<C>(&[challenge]), opening, scalar_bytes::<C>(key_response.as_slice())].concat()
    }

    /// Checks an input as the board does on arrival. `envelope` is empty before a two-phase delivery.
    pub fn check(
        &self,
        claim: Claim,
        commitment: &[u8],
        envelope: &[u8],
        proof: &[u8],
    ) -> Result<Option<Envelope<C>>, Violation> {
        let read = || -> Result<_, Malformed> {
            let commitments = read_points::<C>(commitment, self.groups)?;
            let parsed = (!envelope.is_empty()).then(|| self.read(&commitments, envelope)).transpose()?;
            let mut reader = Reader(proof);
            let challenge = reader.scalar::<C>()?;
            let response = self.bases.read_response(&mut reader)?;
            let mut announced = vec![self.bases.announcement(&commitments, challenge, &response)];
            if let Some(parsed) = &parsed {
                announced.push(Some(
                    (Point::<C>::generator() * reader.scalar::<C>()? - parsed.key * challenge).into_affine(),
                ));
            }
            reader.end()?;
            Ok((parsed, challenge, announced.into_iter().collect::<Option<Vec<_>>>()))
        };
        let (parsed, challenge, announced) = read().map_err(|cause| Violation::new("input encoding", cause))?;
        let holds =
            announced.is_some_and(|announced| challenge == self.challenge(claim, commitment, envelope, &announced));
        Violation::unless(holds, "proof of knowledge", "it does not hold for this job, client and envelope")
            .map(|()| parsed)
    }

    /// A node's shares of one group's opening, under `shared = k · E`, if they match the commitments.
    pub fn decrypt(
        &self,
        envelope: &Envelope<C>,
        node: usize,
        shared: Point<C>,
        group: usize,
    ) -> Option<Vec<C::Scalar>> {
        let width = self.bases.points.len();
        let plain = |word| envelope.ciphertext[node * self.words() + word] ^ self.pad(envelope.key, shared, node, word);
        let shares = from_words(&(group * width..(group + 1) * width).map(plain).collect::<Vec<_>>()).ok()?;
        let levels = envelope.coefficients.chunks(self.groups).rev();
        let x = [node as u64 + 1];
        let expected = levels.fold(G1::<C>::ZERO, |sum, level| ark_ec::PrimeGroup::mul_bigint(&sum, x) + level[group]);
        (self.bases.commit(&shares) == expected).then_some(shares)
    }

    fn read(&self, commitments: &[Point<C>], bytes: &[u8]) -> Result<Envelope<C>, Malformed> {
        let mut reader = Reader(bytes);
        let coefficients = [commitments, &reader.points::<C>(self.committee.threshold * self.groups)?].concat();
        let key = reader.finite_point::<C>()?;
        let ciphertext =
            (0..self.committee.keys.len() * self.words()).map(|_| reader.word()).collect::<Result<_, _>>()?;
        reader.end().map(|()| Envelope { coefficients, key, ciphertext })
    }

    /// The words that one node gets.
    fn words(&self) -> usize {
        self.groups * self.bases.points.len()
    }

    fn pad(&self, key: Point<C>, shared: Point<C>, node: usize, word: usize) -> U256 {
        Hasher::default()
            .bytes(self.job)
            .points::<C>(&[key, shared])
            .number(node as u64)
            .number(word as u64)
            .finish()
            .into()
    }

    fn challenge(&self, claim: Claim, commitment: &[u8], envelope: &[u8], announced: &[Point<C>]) -> C::Scalar {
        let hasher = Hasher::tagged("ampc/input").bytes(self.job).address(claim.client).number(claim.number.into());
        hasher
            .word(claim.bound)
            .bytes(keccak256(commitment))
            .bytes(keccak256(envelope))
            .points::<C>(announced)
            .challenge()
    }
}
