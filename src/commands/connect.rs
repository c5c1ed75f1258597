//! The arguments that name a board, a setup and a wallet.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use alloy_primitives::{Address, B256};
use alloy_signer_local::PrivateKeySigner;
use ampc_board::{Board, Rpc, Sender, SenderSettings};
use ampc_snark::setup::{Provenance, SetupSource, curve_of};
use ampc_snark::{Curve, CurveId};
use anyhow::{Context, Result, anyhow, bail};
use zeroize::Zeroizing;

use super::keystore::Keystore;
use super::nearby;
use crate::files::read_text;

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "Chain")]
pub struct Chain {
    /// The chain's RPC endpoint, or several parted by commas, which are tried in order [default: a devnet running in this folder]
    #[arg(long, value_name = "URL", env = "AMPC_RPC", hide_env_values = true)]
    pub rpc: String,
    /// The board's address
    #[arg(long, value_name = "ADDRESS", env = "AMPC_BOARD")]
    pub board: Address,
    /// The board's setup, unless it is made from a seed
    #[arg(long, value_name = "SETUP", env = "AMPC_SETUP")]
    pub setup: Option<PathBuf>,
}

impl Chain {
    /// Connects to a board that runs our own contracts.
    pub fn connect(&self) -> Result<Board> {
        let board = Board::connect(Rpc::new(&self.rpc)?, self.board)?;
        board.check_code()?;
        if let Some(devnet) = nearby::devnet() {
            crate::ui::note(&format!(
                "Using the devnet in {}, which is for tests only",
                std::path::absolute(&devnet.folder)?.display()
            ));
        } else if !board.seed.is_zero() {
            crate::ui::note(
                "warning: this board's setup is INSECURE: it is made from a public seed, for local chains only",
            );
        }
        Ok(board)
    }

    pub fn setups<C: Curve>(&self, board: &Board) -> Result<SetupSource<C>> {
        Ok(board.setup(self.setup.as_deref())?)
    }
}

/// The setup of a board that is yet to be deployed.
#[derive(Debug, Clone, clap::Args)]
pub struct NewSetup {
    /// The curve [default: the setup's, else bn254]
    #[arg(long, value_name = "bn254|bls12-381")]
    pub curve: Option<CurveId>,
    /// A setup from `ampc setup import`. Without it, a local chain gets an insecure one from a seed
    #[arg(long, value_name = "SETUP")]
    pub setup: Option<PathBuf>,
}

impl NewSetup {
    pub fn curve(&self) -> Result<CurveId> {
        let own = self.setup.as_deref().map(|path| anyhow::Ok(curve_of(&mut open(path)?)?)).transpose()?;
        Ok(self.curve.or(own).unwrap_or(CurveId::Bn254))
    }

    pub fn source<C: Curve>(&self) -> Result<SetupSource<C>> {
        Ok(match &self.setup {
            Some(path) => SetupSource::file(path)?,
            None => SetupSource::seeded(rand::random::<[u8; 32]>().into()),
        })
    }
}

/// Whoever knows a setup's secret can prove any result.
pub fn warn_of_unknown_ceremony(provenance: Provenance) {
    if provenance.ceremony.is_none() && !provenance.insecure {
        crate::ui::note(
            "warning: the setup comes from an unknown ceremony. If all who made it collude, they can prove any result; \
             trust it only if you trust one of them",
        );
    }
}

pub fn open(path: &Path) -> Result<std::io::BufReader<std::fs::File>> {
    let file = std::fs::File::open(path)
        .map_err(|cause| anyhow!("cannot read {}: {cause}; check the path", path.display()))?;
    Ok(std::io::BufReader::new(file))
}

#[derive(Debug, Clone, clap::Args)]
#[command(
    next_help_heading = "Wallet (without --keystore, the key is read from AMPC_PRIVATE_KEY, else it is a devnet's first)"
)]
pub struct Wallet {
    /// An encrypted keystore, as Foundry, geth or ethers writes it
    #[arg(long, value_name = "FILE", env = "AMPC_KEYSTORE")]
    keystore: Option<PathBuf>,
    /// A file with the keystore's password [default: AMPC_PASSWORD, else a prompt]
    #[arg(long, value_name = "FILE")]
    password_file: Option<PathBuf>,
    /// The most to pay for a unit of gas, in gwei
    #[arg(long, value_name = "GWEI", default_value_t = 50)]
    fee_cap: u64,
}

impl Wallet {
    pub fn settings(&self) -> SenderSettings {
        SenderSettings { fee_cap: u128::from(self.fee_cap) * 1_000_000_000, ..SenderSettings::default() }
    }

    pub fn sender(&self, board: &Board) -> Result<Sender> {
        Ok(Sender::new(board.rpc.clone(), board.venue.chain_id, self.signer()?, self.settings()))
    }

    pub fn signer(&self) -> Result<PrivateKeySigner> {
        let Some(keystore) = &self.keystore else {
            let on_devnet = || Some(nearby::devnet()?.accounts.first()?.key.to_string());
            let key = Zeroizing::new(
                std::env::var("AMPC_PRIVATE_KEY")
                    .ok()
                    .or_else(on_devnet)
                    .context("no wallet; give --keystore, or set AMPC_PRIVATE_KEY")?,
            );
            let key = key.trim().parse::<B256>().ok().and_then(|key| PrivateKeySigner::from_bytes(&key).ok());
            return key.context("AMPC_PRIVATE_KEY is not a private key; it takes 64 hex digits");
        };
        let name = || keystore.display().to_string();
        let keystore = Keystore::parse(&read_text(keystore, 1 << 16, None)?).with_context(name)?;
        keystore.open(&read_password(self.password_file.as_deref(), "keystore")?).with_context(name)
    }
}

/// The password of `what`: from `file`, else AMPC_PASSWORD, else a prompt.
pub fn read_password(file: Option<&Path>, what: &str) -> Result<Zeroizing<String>> {
    Ok(Zeroizing::new(match (file, std::env::var("AMPC_PASSWORD")) {
        (Some(file), _) => Zeroizing::new(read_text(file, 4096, None)?).trim_end_matches('\n').into(),
        (None, Ok(password)) => password,
        (None, Err(_)) if std::io::stdin().is_terminal() => {
            rpassword::prompt_password(format!("The {what}'s password: "))?
        }
        (None, Err(_)) => bail!("the {what} needs its password; give --password-file, or set AMPC_PASSWORD"),
    }))
}
