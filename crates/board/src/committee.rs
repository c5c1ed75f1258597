//! Committees, and the entries that their nodes sign.

use std::collections::{BTreeMap, HashSet};

use alloy_primitives::{Address, B256, Signature, keccak256};
use alloy_signer::SignerSync;
use alloy_signer_local::PrivateKeySigner;
use ampc_snark::encoding::{Hasher, Malformed, Reader, point_bytes, scalar_bytes};
use ampc_snark::{Curve, Point};
use ark_ec::{AffineRepr, CurveGroup};
use ark_ff::UniformRand;
use rand::rngs::OsRng;

use crate::Violation;
use crate::abi::{Entry, IBoard, Quorum, Venue};

/// The smallest committee that withstands one faulty node.
pub const MIN_NODES: usize = 4;
/// The largest committee that a board takes.
pub const MAX_NODES: usize = 32;
const SIGNATURE: usize = 65;

/// A committee whose entries have been checked.
#[derive(Debug, Clone)]
pub struct Committee<C: Curve> {
    /// The hash of its threshold and entries.
    pub id: B256,
    /// The most nodes that may be faulty.
    pub threshold: usize,
    /// Each node's entry, by node number.
    pub entries: Vec<Entry>,
    /// Each node's encryption key, by node number.
    pub keys: Vec<Point<C>>,
}

impl<C: Curve> Committee<C> {
    /// Checks a registered committee's size and entries.
    pub fn new(venue: &Venue, registered: &IBoard::CommitteeRegistered) -> Result<Self, Violation> {
        let entries = registered.entries.clone();
        let threshold = usize::from(registered.threshold);
        let sized = (MIN_NODES..=MAX_NODES).contains(&entries.len()) && threshold >= 1 && entries.len() > 3 * threshold;
        Violation::unless(
            sized,
            "committee",
            "it needs 4 to 32 nodes, and at least 3t + 1 for a threshold t of 1 or more",
        )?;
        let parts =
            entries.iter().flat_map(|e| [e.account.as_slice(), &e.encryptionKey[..], e.transportKey.as_slice()]);
        Violation::unless(
            parts.collect::<HashSet<_>>().len() == 3 * entries.len(),
            "committee",
            "two nodes share a key",
        )?;
        let keys = entries.iter().map(|entry| check_entry::<C>(venue, entry)).collect::<Result<_, _>>()?;
        Ok(Self { id: registered.id(), threshold, entries, keys })
    }

    /// `n − t`.
    pub fn quorum(&self) -> usize {
        self.entries.len() - self.threshold
    }

    /// The number of the node with this account.
    pub fn number_of(&self, account: Address) -> Option<usize> {
        self.entries.iter().position(|entry| entry.account == account)
    }

    /// Whether `signature` is that node's, on `digest`.
    pub fn signed_by(&self, node: usize, digest: B256, signature: &[u8]) -> bool {
        self.entries.get(node).is_some_and(|entry| signer(digest, signature) == Some(entry.account))
    }

    /// Whether at least `n − t` nodes, the bits of `signers`, signed `digest`.
    pub fn approved(&self, digest: B256, signers: u32, signatures: &[u8]) -> bool {
        let count = signers.count_ones() as usize;
        let nodes = (0..MAX_NODES).filter(|node| signers >> node & 1 == 1);
        count >= self.quorum()
            && signatures.len() == count * SIGNATURE
            && nodes.zip(signatures.chunks(SIGNATURE)).all(|(node, signature)| self.signed_by(node, digest, signature))
    }
}

impl Quorum {
    /// Packs signatures, given by their signers' numbers.
    pub fn of(signatures: &BTreeMap<usize, impl AsRef<[u8]>>) -> Self {
        Self {
            signers: signatures.keys().fold(0, |signers, node| signers | 1 << node),
            signatures: signatures.values().flat_map(AsRef::as_ref).collect(),
        }
    }
}

/// Who signed `digest`, if the signature is in the one form that the board takes.
fn signer(digest: B256, bytes: &[u8]) -> Option<Address> {
    let signature = Signature::from_raw(bytes).ok().filter(|s| s.normalize_s().is_none() && s.as_bytes() == bytes)?;
    signature.recover_address_from_msg(digest).ok()
}

fn entry_digest(venue: &Venue, entry: &Entry) -> B256 {
    let hasher = venue.hasher("ampc/entry").address(entry.account).bytes(&entry.encryptionKey);
    hasher.bytes(entry.transportKey).bytes(keccak256(&entry.endpoint)).finish()
}

fn key_challenge<C: Curve>(digest: B256, announcement: ampc_snark::G1<C>) -> C::Scalar {
    Hasher::default().bytes(digest).points::<C>(&[announcement.into_affine()]).challenge()
}

/// A node's entry, with its signature and the proof that it holds its encryption key.
pub fn sign_entry<C: Curve>(
    venue: &Venue,
    account: &PrivateKeySigner,
    secret: &C::Scalar,
    transport_key: B256,
    endpoint: &str,
) -> Entry {
    let generator = Point::<C>::generator();
    let mut entry = Entry {
        account: account.address(),
        encryptionKey: point_bytes::<C>(&[(generator * secret).into_affine()]).into(),
        transportKey: transport_key,
        endpoint: endpoint.into(),
        keyProof: Default::default(),
        signature: Default::default(),
    };
    let digest = entry_digest(venue, &entry);
    let nonce = C::Scalar::rand(&mut OsRng);
    let challenge = key_challenge::<C>(digest, generator * nonce);
    entry.keyProof = scalar_bytes::<C>(&[challenge, nonce + challenge * secret]).into();
    entry.signature = account.sign_message_sync(digest.as_slice()).expect("a local key can sign").as_bytes().into();
    entry
}

/// The entry's encryption key, if its signature and its proof hold on this board.
pub fn check_entry<C: Curve>(venue: &Venue, entry: &Entry) -> Result<Point<C>, Violation> {
    let digest = entry_digest(venue, entry);
    let proved = || -> Result<Option<Point<C>>, Malformed> {
        let mut key_bytes = Reader(&entry.encryptionKey);
        let mut proof = Reader(&entry.keyProof);
        let key = key_bytes.finite_point::<C>()?;
        let challenge = proof.scalar::<C>()?;
        let response = proof.scalar::<C>()?;
        key_bytes.end().and(proof.end())?;
        Ok((challenge == key_challenge::<C>(digest, Point::<C>::generator() * response - key * challenge))
            .then_some(key))
    };
    let key = proved().ok().flatten().filter(|_| signer(digest, &entry.signature) == Some(entry.account));
    key.ok_or_else(|| {
        Violation::new("committee", format!("the entry of {} is altered, or was made for another board", entry.account))
    })
}
