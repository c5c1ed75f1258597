//! Bids in an ETH auction on a local BN254 board, from a client written with the `ethers` crate.
//!
//! ```sh
//! echo 42 | AMPC_PRIVATE_KEY=0x… cargo run --example ethers_bid -- RPC BOARD JOB DEPOSIT_IN_TICKS
//! ```

mod bid;

use anyhow::{Context, bail};

fn main() -> anyhow::Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [rpc, board, job, deposit] = &arguments[..] else {
        bail!("give RPC BOARD JOB DEPOSIT_IN_TICKS, and the bid in ticks on standard input")
    };
    let key = std::env::var("AMPC_PRIVATE_KEY").ok().context("set AMPC_PRIVATE_KEY")?;
    let ticks = std::io::read_to_string(std::io::stdin())?.trim().parse()?;
    println!("{:?}", bid::bid(rpc, board.parse()?, job.parse()?, &key, ticks, deposit.parse()?)?);
    Ok(())
}
