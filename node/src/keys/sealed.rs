//! An encrypted key file: a plain one under AES-256-GCM, with a key that scrypt makes from the password.

use alloy_primitives::{B256, Bytes};
use ampc_snark::encoding::Hasher;
use aws_lc_rs::aead::{AES_256_GCM, Aad, LessSafeKey, NONCE_LEN, Nonce, UnboundKey};
use rand::Rng;
use rand::rngs::OsRng;
use serde::{Deserialize, Serialize};
use zeroize::Zeroizing;

/// It fixes scrypt's cost too, so that no file can ask for more.
pub(super) const VERSION: u32 = 2;
const SCRYPT_LOG_N: u8 = 17;
const SCRYPT_R: u32 = 8;
const SCRYPT_P: u32 = 1;
/// Each file has a salt, and so a key, of its own.
const NONCE: [u8; NONCE_LEN] = [0; NONCE_LEN];

#[derive(Serialize, Deserialize)]
pub(super) struct Sealed {
    version: u32,
    salt: B256,
    ciphertext: Bytes,
    /// Tells a damaged file from a wrong password.
    checksum: B256,
}

impl Sealed {
    pub fn new(plain: &[u8], password: &str) -> Self {
        let salt = B256::new(OsRng.r#gen());
        let mut ciphertext = Vec::with_capacity(plain.len() + AES_256_GCM.tag_len());
        ciphertext.extend(plain);
        key(password, salt)
            .seal_in_place_append_tag(Nonce::assume_unique_for_key(NONCE), Aad::empty(), &mut ciphertext)
            .expect("a key file is short");
        Self { version: VERSION, salt, checksum: checksum(salt, &ciphertext), ciphertext: ciphertext.into() }
    }

    pub fn is_whole(&self) -> bool {
        self.checksum == checksum(self.salt, &self.ciphertext)
    }

    pub fn open(&self, password: &str) -> Option<Zeroizing<Vec<u8>>> {
        let mut buffer = Zeroizing::new(self.ciphertext.to_vec());
        let plain =
            key(password, self.salt).open_in_place(Nonce::assume_unique_for_key(NONCE), Aad::empty(), &mut buffer);
        plain.ok().map(|plain| plain.to_vec().into())
    }
}

fn key(password: &str, salt: B256) -> LessSafeKey {
    let cost = scrypt::Params::new(SCRYPT_LOG_N, SCRYPT_R, SCRYPT_P).expect("the cost is within scrypt's limits");
    let mut bytes = Zeroizing::new([0; 32]);
    scrypt::scrypt(password.as_bytes(), salt.as_slice(), &cost, &mut *bytes).expect("scrypt gives 32 bytes");
    LessSafeKey::new(UnboundKey::new(&AES_256_GCM, &*bytes).expect("the key has 32 bytes"))
}

fn checksum(salt: B256, ciphertext: &[u8]) -> B256 {
    Hasher::default().bytes(salt).bytes(ciphertext).finish()
}
