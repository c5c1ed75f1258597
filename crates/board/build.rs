//! Joins the contracts' interface files into one `sol!` call, so that Rust and Solidity share one ABI.

use std::{env, fs, io, path::Path};

fn main() -> io::Result<()> {
    let mut joined = String::new();
    for name in ["Types", "Types2", "IBoard", "IBoard2", "IExpiry", "IVerifier", "IAuctionHouse", "IAuctionHouse2"] {
        let path = format!("../../contracts/src/interfaces/{name}.sol");
        println!("cargo::rerun-if-changed={path}");
        let skipped =
            |line: &&str| ["pragma ", "import ", "//"].iter().any(|start| line.trim_start().starts_with(start));
        joined.extend(fs::read_to_string(path)?.lines().filter(|line| !skipped(line)).flat_map(|line| [line, "\n"]));
    }
    let derives = "Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize";
    let out = env::var_os("OUT_DIR").expect("cargo sets OUT_DIR");
    fs::write(
        Path::new(&out).join("abi.rs"),
        format!("alloy_sol_types::sol! {{ #![sol(extra_derives({derives}))] {joined} }}"),
    )
}
