//! Signs letters, and seals those that go through the leader.
//!
//! A member's seed for an attempt gives its ticket, which is an X25519 public key, and all that it
//! draws in preprocessing. So the ticket commits it to the seed, and the seed lets the leader redo every
//! letter, sealed or not.

use std::cell::RefCell;
use std::collections::BTreeMap;

use alloy_primitives::{B256, FixedBytes};
use alloy_signer::SignerSync;
use alloy_signer_local::PrivateKeySigner;
use ampc_board::Committee;
use ampc_snark::Curve;
use ampc_snark::encoding::Hasher;
use aws_lc_rs::agreement::{self, PrivateKey, UnparsedPublicKey, X25519};
use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha20Rng;
use sha2::{Digest, Sha256};
use zeroize::Zeroizing;

use super::{Letter, Receipt};

/// This node's signing key, and the other nodes' public ones.
pub trait Keyring {
    /// This node's signature.
    fn sign(&self, digest: B256) -> FixedBytes<65>;
    /// Whether `node` made `signature`.
    fn verify(&self, node: usize, digest: B256, signature: &FixedBytes<65>) -> bool;
    /// Whether only a node can make its signatures. If not, no letter is ever taken from a third party.
    fn is_binding(&self) -> bool {
        true
    }
}

/// The accounts in a committee's entries.
pub struct AccountKeys<'a, C: Curve> {
    /// Has the other nodes' accounts.
    pub committee: &'a Committee<C>,
    /// The key of this node's own.
    pub signer: &'a PrivateKeySigner,
}

impl<C: Curve> Keyring for AccountKeys<'_, C> {
    fn sign(&self, digest: B256) -> FixedBytes<65> {
        self.signer.sign_message_sync(digest.as_slice()).expect("a local key can sign").as_bytes().into()
    }

    fn verify(&self, node: usize, digest: B256, signature: &FixedBytes<65>) -> bool {
        self.committee.signed_by(node, digest, signature.as_slice())
    }
}

impl Letter {
    /// Signs the letter as it stands.
    pub fn signed(mut self, keys: &dyn Keyring) -> Self {
        self.signature = keys.sign(self.receipt().digest(self.attempt, self.to));
        self
    }

    /// What its recipient keeps.
    pub fn receipt(&self) -> Receipt {
        let Self { step, from, sealed, signature, .. } = *self;
        Receipt { step, from, sealed, hash: hash(&self.payload), signature }
    }
}

impl Receipt {
    /// Whether its sender signed such a letter to `to`.
    pub(super) fn holds(&self, attempt: B256, to: usize, keys: &dyn Keyring) -> bool {
        keys.verify(self.from, self.digest(attempt, to), &self.signature)
    }

    fn digest(&self, attempt: B256, to: usize) -> B256 {
        let route = Hasher::tagged("ampc/letter").bytes(attempt).number(self.from as u64).number(to as u64);
        route.number(self.step.into()).number(self.sealed.into()).bytes(self.hash).finish()
    }
}

pub(super) fn hash(payload: &[u8]) -> B256 {
    B256::new(Sha256::digest(payload).into())
}

/// One member's secret for one attempt.
pub(super) struct Seed {
    pub bytes: Zeroizing<[u8; 32]>,
    pub ticket: B256,
    key: PrivateKey,
    /// The secret that it has in common with each other ticket that it has met.
    shared: RefCell<BTreeMap<B256, Zeroizing<Vec<u8>>>>,
}

/// Which letter a key stream is for.
#[derive(Clone, Copy)]
pub(super) struct Route {
    pub attempt: B256,
    pub step: u32,
    pub from: usize,
    pub to: usize,
}

impl Seed {
    pub fn new(bytes: [u8; 32]) -> Self {
        let secret = Zeroizing::new(Hasher::tagged("ampc/ticket").bytes(bytes).finish().0);
        let key = PrivateKey::from_private_key(&X25519, &secret[..]).expect("any 32 bytes are an X25519 key");
        let ticket = B256::from_slice(key.compute_public_key().expect("an X25519 key has a public half").as_ref());
        Self { bytes: bytes.into(), ticket, key, shared: RefCell::default() }
    }

    /// Encrypts or decrypts a letter between this member and the holder of the `other` ticket. The
    /// signature is what authenticates it.
    pub fn seal(&self, other: B256, route: Route, payload: &[u8]) -> Vec<u8> {
        if payload.is_empty() {
            return Vec::new();
        }
        // A ticket of small order gives no secret. Only its own maker's letters are then in the open.
        let agree =
            || agreement::agree(&self.key, UnparsedPublicKey::new(&X25519, other), (), |shared| Ok(shared.to_vec()));
        let mut known = self.shared.borrow_mut();
        let shared = known.entry(other).or_insert_with(|| agree().unwrap_or_default().into());
        let key = Hasher::tagged("ampc/sealed").bytes(route.attempt).number(route.step.into());
        let key = key.number(route.from as u64).number(route.to as u64).bytes(&shared[..]);
        let mut stream = vec![0; payload.len()];
        ChaCha20Rng::from_seed(key.finish().0).fill_bytes(&mut stream);
        stream.iter_mut().zip(payload).for_each(|(byte, plain)| *byte ^= plain);
        stream
    }
}
