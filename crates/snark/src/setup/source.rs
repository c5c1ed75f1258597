//! Gives out a setup of the size that a program needs, from a seed or a file.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use alloy_primitives::B256;

use super::{MAX_POWERS, Provenance, Setup, SetupError};
use crate::encoding::g2_bytes;
use crate::{Curve, G2};

enum Origin {
    Seed(B256),
    File(PathBuf),
}

/// Keeps the largest prefix asked for so far.
pub struct SetupSource<C: Curve> {
    origin: Origin,
    tau: G2<C>,
    provenance: Provenance,
    loaded: Mutex<Arc<Setup<C>>>,
}

impl Origin {
    fn load<C: Curve>(&self, powers: usize) -> Result<Setup<C>, SetupError> {
        match self {
            Self::Seed(seed) => Ok(Setup::insecure(*seed, powers.min(MAX_POWERS))),
            Self::File(path) => {
                let named = |e: std::io::Error| std::io::Error::new(e.kind(), format!("{}: {e}", path.display()));
                Setup::read(&mut BufReader::new(File::open(path).map_err(named)?), powers)
            }
        }
    }
}

impl<C: Curve> SetupSource<C> {
    /// Setups whose τ anyone can compute from `seed`. For local chains only.
    pub fn seeded(seed: B256) -> Self {
        Self::new(Origin::Seed(seed), Setup::insecure(seed, 2))
    }

    /// Setups from an imported file.
    pub fn file(path: &Path) -> Result<Self, SetupError> {
        let origin = Origin::File(path.into());
        let setup = origin.load(2)?;
        setup.glance_at_secret()?;
        Ok(Self::new(origin, setup))
    }

    /// The setup that a board was deployed with: made from its seed, or else read from `file`.
    pub fn of_board(tau: &[u8], seed: B256, file: Option<&Path>) -> Result<Self, SetupError> {
        let source = match file {
            Some(path) => Self::file(path)?,
            None if seed.is_zero() => return Err(SetupError::FileNeeded),
            None => Self::seeded(seed),
        };
        (g2_bytes::<C>(&source.tau) == tau).then_some(source).ok_or(SetupError::OtherSetup)
    }

    fn new(origin: Origin, setup: Setup<C>) -> Self {
        Self { origin, tau: setup.tau(), provenance: setup.provenance(), loaded: Mutex::new(Arc::new(setup)) }
    }

    /// τ in G2, which all its setups share.
    pub fn tau(&self) -> G2<C> {
        self.tau
    }

    /// Where the secret comes from, as far as that is known.
    pub fn provenance(&self) -> Provenance {
        self.provenance
    }

    /// [`Setup::check_secret`], on the first few thousand powers.
    pub fn check_secret(&self) -> Result<(), SetupError> {
        self.origin.load::<C>(4096)?.check_secret()
    }

    /// The seed of an insecure setup, else zero.
    pub fn seed(&self) -> B256 {
        match self.origin {
            Origin::Seed(seed) => seed,
            Origin::File(_) => B256::ZERO,
        }
    }

    /// A setup with at least `powers` powers.
    pub fn get(&self, powers: usize) -> Result<Arc<Setup<C>>, SetupError> {
        let mut loaded = self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        if loaded.powers().len() < powers {
            let larger = self.origin.load::<C>(powers)?;
            if larger.tau() != self.tau {
                return Err(SetupError::OtherSetup);
            }
            *loaded = Arc::new(larger);
        }
        loaded.require(powers)?;
        Ok(Arc::clone(&loaded))
    }
}
