//! Opens the keystores that geth and ethers open. The usual library takes only some of them, and
//! does not say why it refuses the others.

use std::num::NonZeroU32;

use alloy_primitives::{Address, B256, hex, keccak256};
use alloy_signer_local::PrivateKeySigner;
use anyhow::{Context, Result, anyhow, bail, ensure};
use aws_lc_rs::cipher::{AES_128, DecryptingKey, DecryptionContext, PaddedBlockDecryptingKey, UnboundCipherKey};
use aws_lc_rs::pbkdf2;
use serde_json::Value;
use unicode_normalization::UnicodeNormalization;
use zeroize::Zeroizing;

/// The most that a file may ask of scrypt, as n · r for memory and n · r · p for time, and of PBKDF2.
const MAX_SCRYPT_MEMORY: u64 = 1 << 23;
const MAX_SCRYPT_WORK: u64 = 1 << 24;
const MAX_ITERATIONS: u64 = 10_000_000;
const PRESALE_ITERATIONS: NonZeroU32 = NonZeroU32::new(2000).expect("it is not zero");

enum Derivation {
    Scrypt(scrypt::Params),
    Pbkdf2(pbkdf2::Algorithm, NonZeroU32),
}

enum Form {
    /// Version 3, with AES in counter mode, or version 1, with CBC.
    Keystore { derivation: Derivation, salt: Vec<u8>, mac: Vec<u8>, is_version_1: bool },
    /// A wallet of the 2014 sale, which holds a seed and has no MAC.
    Presale,
}

pub struct Keystore {
    form: Form,
    iv: [u8; 16],
    ciphertext: Vec<u8>,
    address: Option<Address>,
}

fn bytes(json: &Value, path: &str) -> Result<Vec<u8>> {
    let bytes = json.pointer(path).and_then(Value::as_str).and_then(|text| hex::decode(text).ok());
    bytes
        .with_context(|| format!("the keystore's `{path}` is missing, or is not hex; restore the file from its backup"))
}

/// Some tools write numbers as text.
fn number(json: &Value, path: &str) -> Result<u64> {
    let number = json.pointer(path).and_then(|value| value.as_u64().or_else(|| value.as_str()?.parse().ok()));
    number.with_context(|| {
        format!("the keystore's `{path}` is missing, or is not a number; restore the file from its backup")
    })
}

impl Derivation {
    fn parse(json: &Value) -> Result<Self> {
        let parameter = |name: &str| number(json, &format!("/crypto/kdfparams/{name}"));
        let too_dear = "the keystore asks for more work than the limit; export the key again with the usual settings";
        ensure!(parameter("dklen")? >= 32, "the keystore's `dklen` is below 32; restore the file from its backup");
        match (json["crypto"]["kdf"].as_str(), json["crypto"]["kdfparams"]["prf"].as_str()) {
            (Some("scrypt"), _) => {
                let n = parameter("n")?;
                let r = parameter("r")?;
                let p = parameter("p")?;
                let memory = n.saturating_mul(r);
                ensure!(
                    memory <= MAX_SCRYPT_MEMORY
                        && memory.saturating_mul(p) <= MAX_SCRYPT_WORK
                        && r.saturating_mul(p) <= 1 << 16,
                    too_dear
                );
                let sound = (n > 1 && n.is_power_of_two())
                    .then(|| scrypt::Params::new(n.ilog2() as u8, r as u32, p as u32).ok());
                sound
                    .flatten()
                    .map(Self::Scrypt)
                    .context("the keystore's scrypt settings make no sense; restore the file from its backup")
            }
            (Some("pbkdf2"), Some(prf @ ("hmac-sha256" | "hmac-sha512"))) => {
                let iterations = parameter("c")?;
                ensure!(iterations <= MAX_ITERATIONS, too_dear);
                let algorithm =
                    if prf == "hmac-sha256" { pbkdf2::PBKDF2_HMAC_SHA256 } else { pbkdf2::PBKDF2_HMAC_SHA512 };
                Ok(Self::Pbkdf2(algorithm, NonZeroU32::new(iterations as u32).context("the keystore's `c` is zero")?))
            }
            _ => bail!(
                "the keystore derives its key by neither scrypt nor PBKDF2 with SHA-2; export the key again from its wallet"
            ),
        }
    }

    fn key(&self, password: &[u8], salt: &[u8]) -> Zeroizing<[u8; 32]> {
        let mut key = Zeroizing::new([0; 32]);
        match self {
            Self::Scrypt(cost) => scrypt::scrypt(password, salt, cost, &mut *key).expect("scrypt gives 32 bytes"),
            Self::Pbkdf2(algorithm, iterations) => pbkdf2::derive(*algorithm, *iterations, salt, password, &mut *key),
        }
        key
    }
}

impl Keystore {
    /// Checks all that can be checked without the password.
    pub fn parse(text: &str) -> Result<Self> {
        let json: Value = serde_json::from_str(&text.to_lowercase()).unwrap_or_default();
        let address = json["address"].as_str().or(json["ethaddr"].as_str()).and_then(|address| address.parse().ok());
        let short_iv = || anyhow!("the keystore's IV does not have 16 bytes; restore the file from its backup");
        if json["encseed"].is_string() && address.is_some() {
            let sealed = bytes(&json, "/encseed")?;
            let (iv, ciphertext) = sealed.split_first_chunk().ok_or_else(short_iv)?;
            return Ok(Self { form: Form::Presale, iv: *iv, ciphertext: ciphertext.into(), address });
        }
        ensure!(json["crypto"].is_object(), "it is not a keystore; make one with `cast wallet new FOLDER`");
        let is_version_1 = match json["crypto"]["cipher"].as_str() {
            Some("aes-128-ctr") => false,
            Some("aes-128-cbc") if number(&json, "/version")? == 1 => true,
            _ => bail!("the keystore's cipher is not aes-128-ctr; export the key again from its wallet"),
        };
        let salt = bytes(&json, "/crypto/kdfparams/salt")?;
        let mac = bytes(&json, "/crypto/mac")?;
        let ciphertext = bytes(&json, "/crypto/ciphertext")?;
        let whole = mac.len() == 32 && (16..=48).contains(&ciphertext.len());
        ensure!(whole, "the keystore's MAC or ciphertext has the wrong length; restore the file from its backup");
        Ok(Self {
            form: Form::Keystore { derivation: Derivation::parse(&json)?, salt, mac, is_version_1 },
            iv: bytes(&json, "/crypto/cipherparams/iv")?.try_into().map_err(|_| short_iv())?,
            ciphertext,
            address,
        })
    }

    /// geth takes a password as it is typed, or the first line of a file, and ethers normalises it first.
    pub fn open(&self, password: &str) -> Result<PrivateKeySigner> {
        let mut forms = Zeroizing::new(vec![password.into(), password.nfkc().collect::<String>()]);
        forms.extend(password.lines().next().map(String::from));
        forms.dedup();
        let key = forms
            .iter()
            .find_map(|password| self.decrypt(password.as_bytes()))
            .context("it does not open; check the password")?;
        // Old geth wrote a key without its leading zeros.
        let signer = key
            .filter(|key| key.len() <= 32)
            .and_then(|key| PrivateKeySigner::from_bytes(&B256::left_padding_from(&key)).ok());
        signer
            .filter(|signer| self.address.is_none_or(|address| address == signer.address()))
            .context("the password is right, but the key is not that of the keystore's address; restore the file from its backup")
    }

    /// `None` if the password is wrong. Else the key, unless it is damaged.
    fn decrypt(&self, password: &[u8]) -> Option<Option<Zeroizing<Vec<u8>>>> {
        let Form::Keystore { derivation, salt, mac, is_version_1 } = &self.form else {
            let key = Derivation::Pbkdf2(pbkdf2::PBKDF2_HMAC_SHA256, PRESALE_ITERATIONS).key(password, password);
            let key = keccak256(&*self.aes(&key[..16], true)?);
            return (Some(PrivateKeySigner::from_bytes(&key).ok()?.address()) == self.address)
                .then(|| Some(key.to_vec().into()));
        };
        let key = derivation.key(password, salt);
        let opens = keccak256([&key[16..], &self.ciphertext].concat())[..] == mac[..];
        opens.then(|| {
            if *is_version_1 { self.aes(&keccak256(&key[..16])[..16], true) } else { self.aes(&key[..16], false) }
        })
    }

    fn aes(&self, key: &[u8], in_blocks: bool) -> Option<Zeroizing<Vec<u8>>> {
        let key = UnboundCipherKey::new(&AES_128, key).ok()?;
        let context = DecryptionContext::Iv128(self.iv.into());
        let mut buffer = Zeroizing::new(self.ciphertext.clone());
        let plain = match in_blocks {
            true => PaddedBlockDecryptingKey::cbc_pkcs7(key).ok()?.decrypt(&mut buffer, context),
            false => DecryptingKey::ctr(key).ok()?.decrypt(&mut buffer, context),
        };
        Some(plain.ok()?.to_vec().into())
    }
}
