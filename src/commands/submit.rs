//! What every command that sends an input shares: its flags, its receipt's file, and its report.

use std::path::{Path, PathBuf};

use alloy_primitives::{B256, U256, keccak256};
use ampc_board::pay::Listing;
use ampc_board::{Board, Sender};
use ampc_client::{Cleared, Error, Escrow, Joined, Landed, Receipt, Sealed};
use ampc_snark::Curve;
use anyhow::{Result, anyhow, ensure};
use serde_json::json;

use super::connect::{Chain, Wallet, warn_of_unknown_ceremony};
use super::vet::{Waivers, vet};
use crate::files::{read_text, write_whole};
use crate::ui::{self, Output};

pub fn read_receipt(path: &Path) -> Result<Receipt> {
    let receipt = Receipt::from_json(&read_text(path, 16 << 20, None)?);
    receipt.map_err(|_| anyhow!("{} is not a receipt that this ampc wrote", path.display()))
}

#[derive(clap::Args)]
pub struct Route {
    /// Have this relayer pay the gas
    #[arg(long, value_name = "URL")]
    pub relayer: Option<String>,
    /// The secret file that a two-phase input or a private output needs [default: a new file here]
    #[arg(long, value_name = "FILE")]
    pub receipt: Option<PathBuf>,
    #[command(flatten)]
    waivers: Waivers,
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub chain: Chain,
    #[command(flatten)]
    pub wallet: Wallet,
}

/// One client's visit to one job.
pub struct Visit<'a, C: Curve> {
    pub joined: Joined<C>,
    pub sender: Sender,
    pub way: ampc_client::Route<'a>,
    route: &'a Route,
}

impl<'a, C: Curve> Visit<'a, C> {
    pub fn new(route: &'a Route, board: Board, job: B256) -> Result<Self> {
        let setups = route.chain.setups::<C>(&board)?;
        let sender = route.wallet.sender(&board)?;
        warn_of_unknown_ceremony(setups.provenance());
        let joined = ui::step("Checking the program's keys against its source", || Joined::new(board, &setups, job))?;
        let way = route.relayer.as_deref().map_or(ampc_client::Route::Direct, ampc_client::Route::Relayer);
        Ok(Self { joined, sender, way, route })
    }

    pub fn vet(&self, listing: Option<&Listing>) -> Result<Cleared<'_, C>> {
        vet(&self.joined, listing, self.route.waivers)
    }

    /// Seals `numbers` and sends them. `bound` is the input's own, if the program has one per input.
    pub fn submit(
        &self,
        cleared: &Cleared<'_, C>,
        numbers: Vec<U256>,
        bound: Option<U256>,
        escrow: Option<Escrow>,
    ) -> Result<()> {
        let job = self.joined.job;
        let sealed = cleared.seal(self.sender.address(), numbers, bound)?;
        // The receipt is on disk before anything is sent, so no input is ever stranded.
        let path = self.keep_receipt(&sealed)?;
        let sent = ui::step("Sending the sealed input", || self.joined.submit(&self.sender, self.way, &sealed, escrow));
        if let Err(Error::Relay { revocable: Some(name), .. }) = &sent {
            ui::note(&format!(
                "warning: the signed bid could still land within 15 minutes. Before you bid again, wait, or run \
                 `ampc auction revoke --job {job} --bid {name}`"
            ));
        }
        let Landed { number, transaction } = sent?;

        let mut text = format!("The input is on the board as number {number}.\n");
        if let Some(path) = &path {
            text += &format!("Keep {} secret and safe.\n", path.display());
        }
        if self.joined.terms.deliverBy != 0 {
            text += "After closing, run `ampc job deliver --receipt FILE`, or the input is left out and any deposit is forfeit.";
        }
        self.route
            .output
            .print(&json!({"job": job, "number": number, "transaction": transaction, "receipt": path}), &text)
    }

    /// The second step of a two-phase job.
    pub fn deliver(&self, receipt: &Receipt) -> Result<()> {
        let Landed { number, transaction } =
            ui::step("Sending the sealed input", || self.joined.deliver(&self.sender, self.way, receipt))?;
        let value = json!({"job": self.joined.job, "number": number, "transaction": transaction});
        self.route.output.print(&value, "The envelope is delivered.")
    }

    /// Writes the receipt, if it was asked for or will be needed.
    fn keep_receipt(&self, sealed: &Sealed) -> Result<Option<PathBuf>> {
        let path = match &self.route.receipt {
            Some(path) => path.clone(),
            None if sealed.needs_receipt => {
                format!("receipt-{}.json", &keccak256(&sealed.input.commitment).to_string()[2..12]).into()
            }
            None => return Ok(None),
        };
        ensure!(!path.exists(), "{} exists, and may be another input's receipt; name a new file", path.display());
        write_whole(&path, 0o600, |file| file.write_all(sealed.receipt.to_json().as_bytes()))?;
        Ok(Some(path))
    }
}
