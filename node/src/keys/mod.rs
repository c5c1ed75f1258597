//! A node's long-term keys: its account, its encryption key and its transport key. With these
//! alone, a node can rejoin its committee.

mod sealed;

use std::fs::{self, OpenOptions};
use std::io::Write;
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::path::Path;

use alloy_primitives::{B256, B512};
use alloy_signer_local::PrivateKeySigner;
use ampc_board::abi::{Entry, Venue};
use ampc_board::sign_entry;
use ampc_snark::Curve;
use ark_ff::PrimeField;
use rand::Rng;
use rand::rngs::OsRng;
use serde::{Deserialize, Serialize};
use zeroize::{Zeroize, Zeroizing};

use crate::{Error, Identity};
use sealed::Sealed;

const VERSION: u32 = 1;

/// A node's secret keys.
#[derive(Serialize, Deserialize)]
pub struct Keys {
    version: u32,
    account: B256,
    /// Twice a scalar's width, so that it is uniform modulo either curve's order.
    encryption: B512,
    transport: B256,
}

impl Drop for Keys {
    fn drop(&mut self) {
        [&mut self.account[..], &mut self.encryption[..], &mut self.transport[..]]
            .into_iter()
            .for_each(Zeroize::zeroize);
    }
}

impl Keys {
    /// Fresh keys, from the system's randomness.
    pub fn generate() -> Self {
        let mut keys = Self {
            version: VERSION,
            account: PrivateKeySigner::random().to_bytes(),
            encryption: B512::ZERO,
            transport: B256::ZERO,
        };
        OsRng.fill(&mut keys.encryption[..]);
        OsRng.fill(&mut keys.transport[..]);
        keys
    }

    /// Writes a new file that only its owner can read. It never replaces one.
    pub fn create(&self, path: &Path) -> Result<(), Error> {
        write_new(path, &self.to_json())
    }

    /// The same, encrypted under `password`.
    pub fn create_encrypted(&self, path: &Path, password: &str) -> Result<(), Error> {
        let sealed = Sealed::new(self.to_json().as_bytes(), password);
        write_new(path, &serde_json::to_string_pretty(&sealed).expect("a sealed file is plain JSON"))
    }

    /// Reads a file that is not encrypted.
    pub fn load(path: &Path) -> Result<Self, Error> {
        Self::load_with(path, || Err(Error::Config(format!("the key file {} needs its password", path.display()))))
    }

    /// Reads any key file. `password` is asked only if the file is encrypted.
    pub fn load_with<E: From<Error>>(
        path: &Path,
        password: impl FnOnce() -> Result<Zeroizing<String>, E>,
    ) -> Result<Self, E> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let fault = |what: &str| Error::Config(format!("the key file {} {what}", path.display()));
        let damaged = || fault("is damaged; restore it from its backup");
        if fs::metadata(path).map_err(Error::file(path))?.permissions().mode() & 0o077 != 0 {
            return Err(fault("can be read by other users; run `chmod 600` on it").into());
        }
        let mut text = Zeroizing::new(fs::read(path).map_err(Error::file(path))?);
        // A parser's message could quote a key, so it is not passed on.
        match serde_json::from_slice::<Versioned>(&text).map_err(|_| damaged())?.version {
            VERSION => {}
            sealed::VERSION => {
                let sealed =
                    serde_json::from_slice::<Sealed>(&text).ok().filter(Sealed::is_whole).ok_or_else(damaged)?;
                text = sealed.open(&password()?).ok_or_else(|| fault("does not open; check the password"))?;
            }
            _ => return Err(fault("is of a later format; upgrade ampc").into()),
        }
        let keys = serde_json::from_slice::<Self>(&text).ok();
        Ok(keys.filter(|keys| PrivateKeySigner::from_bytes(&keys.account).is_ok()).ok_or_else(damaged)?)
    }

    fn to_json(&self) -> Zeroizing<String> {
        serde_json::to_string_pretty(self).expect("keys are plain JSON").into()
    }

    /// The key of its account.
    pub fn signer(&self) -> PrivateKeySigner {
        PrivateKeySigner::from_bytes(&self.account).expect("the key was checked when it was made or loaded")
    }

    /// The key that opens its envelopes.
    pub fn encryption<C: Curve>(&self) -> C::Scalar {
        C::Scalar::from_be_bytes_mod_order(&self.encryption[..])
    }

    /// The key of its links to peers.
    pub fn identity(&self) -> Identity {
        Identity::new(&self.transport.0)
    }

    /// The signed entry to hand to whoever forms the committee.
    pub fn entry<C: Curve>(&self, venue: &Venue, endpoint: &str) -> Entry {
        sign_entry::<C>(venue, &self.signer(), &self.encryption::<C>(), self.identity().public(), endpoint)
    }
}

fn write_new(path: &Path, text: &str) -> Result<(), Error> {
    let file = OpenOptions::new().write(true).create_new(true).mode(0o600).open(path);
    file.and_then(|mut file| writeln!(file, "{text}").and_then(|()| file.sync_all())).map_err(Error::file(path))
}
