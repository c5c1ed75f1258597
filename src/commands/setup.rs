//! `ampc setup`.

use std::path::{Path, PathBuf};

use ampc_snark::setup::{MAX_POWERS, check_contributed, curve_of, import, import_curve};
use ampc_snark::{Curve, Setup, with_curve};
use anyhow::{Context, Result};
use serde_json::json;

use super::connect::open;
use crate::files::{check_distinct, check_writable, write_whole};
use crate::ui::{self, Output};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Read and check a snarkjs .ptau file, or Ethereum's trusted_setup.txt
    #[command(after_help = "Example:\n  ampc setup import powersOfTau28_hez_final_16.ptau --out hermez.setup")]
    Import {
        /// The ceremony's file
        file: PathBuf,
        /// Where to write the setup
        #[arg(long, value_name = "SETUP")]
        out: PathBuf,
        /// The most powers to read; `ampc program check` says how many a program needs
        #[arg(long, value_name = "N", default_value_t = (1 << 20) + 4, value_parser = clap::value_parser!(u32).range(2..=MAX_POWERS as i64))]
        powers: u32,
        #[command(flatten)]
        output: Output,
    },
    /// Mix a secret of your own into a setup, with a proof that it builds on the last
    #[command(after_help = "Example:\n  ampc setup contribute hermez.setup --out ours.setup")]
    Contribute {
        /// The setup to build on
        setup: PathBuf,
        /// Where to write the new setup
        #[arg(long, value_name = "SETUP")]
        out: PathBuf,
        #[command(flatten)]
        output: Output,
    },
    /// Check every power and every contribution of a setup
    #[command(after_help = "Example:\n  ampc setup verify ours.setup")]
    Verify {
        /// The setup
        setup: PathBuf,
        #[command(flatten)]
        output: Output,
    },
}

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::Import { file, out, powers, output } => {
            check_distinct(&out, [file.as_path()])?;
            check_writable(&out)?;
            let mut reader = open(&file)?;
            let name = || file.display().to_string();
            with_curve!(import_curve(&mut reader).with_context(name)?, C => {
                let setup = ui::step("Reading and checking the powers", || import::<C>(&mut reader, powers as usize));
                let setup = setup.and_then(|setup| check_contributed(&mut reader).map(|()| setup));
                finish(&setup.with_context(name)?, Some(&out), output)
            })
        }
        Command::Contribute { setup, out, output } => {
            check_distinct(&out, [setup.as_path()])?;
            check_writable(&out)?;
            with_curve!(curve_of(&mut open(&setup)?)?, C => {
                let before = read::<C>(&setup)?;
                finish(&ui::step("Mixing a fresh secret in", || before.contribute(&mut rand::rngs::OsRng)), Some(&out), output)
            })
        }
        Command::Verify { setup, output } => {
            with_curve!(curve_of(&mut open(&setup)?)?, C => finish(&read::<C>(&setup)?, None, output))
        }
    }
}

fn read<C: Curve>(path: &Path) -> Result<Setup<C>> {
    let mut file = open(path)?;
    ui::step("Checking the setup", || Setup::read(&mut file, MAX_POWERS)).with_context(|| path.display().to_string())
}

fn finish<C: Curve>(setup: &Setup<C>, out: Option<&Path>, output: Output) -> Result<()> {
    setup.check_secret()?;
    out.map(|out| write_whole(out, 0o644, |mut file| setup.write(&mut file))).transpose()?;
    let provenance = setup.provenance();
    let powers = setup.powers().len();
    let receipts = setup.receipts();
    let mut text =
        format!("curve     {}\npowers    {powers} in G1, all of one secret\nceremony  {provenance}\n", C::ID);
    text.extend(receipts.iter().zip(1..).map(|(receipt, number)| format!("contribution {number}: {receipt}\n")));
    output.print(
        &json!({"curve": C::ID, "g1_powers": powers, "ceremony": provenance.ceremony, "contributions": receipts}),
        &text,
    )
}
