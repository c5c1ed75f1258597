//! `ampc job deliver-result`.

use ampc_board::{Call, Sender, SenderSettings};
use anyhow::{Context, Result, ensure};
use serde_json::json;

use super::connect::Wallet;
use super::target::Target;
use crate::ui;

#[derive(clap::Args)]
pub struct Args {
    /// The most gas to pay for the contract's callback
    #[arg(long, value_name = "GAS", default_value_t = 3_000_000)]
    max_gas: u64,
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    wallet: Wallet,
}

pub fn run(args: &Args) -> Result<()> {
    let (board, job) = args.target.connect()?;
    let consumer = board.terms(job)?.gate;
    ensure!(!consumer.is_zero(), "no contract gates this job, so there is nobody to deliver its result to");
    let outputs = board.final_outputs(job)?;
    let outputs = outputs.context("the job has no result; `ampc job status` shows where it stands")?;
    if !board.awaits_result(consumer, job)? {
        let text =
            format!("{consumer} awaits no result of this job: it has had it, or is no consumer. Nothing was sent.");
        return args.target.output.print(&json!({"job": job, "consumer": consumer, "transaction": null}), &text);
    }
    let settings = SenderSettings { gas_cap: args.max_gas, ..args.wallet.settings() };
    let sender = Sender::new(board.rpc.clone(), board.venue.chain_id, args.wallet.signer()?, settings);
    let receipt = ui::step("Delivering the result", || sender.send(&Call::deliver_result(consumer, job, outputs)))
        .with_context(|| format!("{consumer} has not taken the result, and it can be delivered again later"))?;
    let value = json!({"job": job, "consumer": consumer, "transaction": receipt.transaction_hash});
    args.target.output.print(&value, &format!("{consumer} has the result."))
}
