//! The job that a command is about.

use alloy_primitives::B256;
use ampc_board::{Board, Call};
use ampc_client::Snapshot;
use anyhow::Result;
use serde_json::json;

use super::connect::{Chain, Wallet};
use super::id::Id;
use crate::ui::{self, Output};

#[derive(clap::Args)]
pub struct Target {
    /// The job. As for any id, its first digits will do
    #[arg(long, value_name = "ID")]
    pub job: Id,
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub chain: Chain,
}

impl Target {
    pub fn connect(&self) -> Result<(Board, B256)> {
        let board = self.chain.connect()?;
        let job = self.job.job(&board)?;
        Ok((board, job))
    }

    /// Sends one call about the job, and then says `done`.
    pub fn send(&self, wallet: &Wallet, done: &str, call: impl FnOnce(&Board, B256) -> Result<Call>) -> Result<()> {
        let (board, job) = self.connect()?;
        let call = call(&board, job)?;
        let sender = wallet.sender(&board)?;
        let receipt = ui::step("Sending the transaction", || sender.send(&call))?;
        self.output.print(&json!({"job": job, "transaction": receipt.transaction_hash}), done)
    }

    pub fn look(&self) -> Result<Snapshot> {
        let (board, job) = self.connect()?;
        Ok(Snapshot::take(board, job)?)
    }
}
