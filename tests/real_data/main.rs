//! The product on real auctions, trials and ceremonies. `AMPC_DATA` names their folder.

mod guides;
#[allow(dead_code, reason = "the guides need only some of its faults")]
#[path = "../e2e/proxy.rs"]
mod proxy;
#[path = "../support/mod.rs"]
mod support;

use std::collections::BTreeMap;
use std::fs;

use alloy_primitives::U256;
use ampc::auction::{Auction, Rule, outcome};
use ampc_snark::{Bn254, Scheme};
use support::{ampc, assert_auction, json, run, write};

fn data(path: &str) -> String {
    format!("{}/{path}", std::env::var("AMPC_DATA").expect("set AMPC_DATA to the folder of real data"))
}

fn rows(path: &str) -> Vec<Vec<String>> {
    fs::read_to_string(data(path))
        .unwrap()
        .lines()
        .skip(1)
        .map(|line| line.split(',').map(Into::into).collect())
        .collect()
}

#[test]
fn every_recorded_auction_has_its_recorded_outcome() {
    let expected = rows("auctions/expected.csv");
    assert_eq!(expected.len(), 9);
    for row in expected {
        assert_auction(
            &format!("--bids {} --rule {}", data(&format!("auctions/{}", row[0])), row[1]),
            &[&row[2]],
            Some(&row[3]),
        );
    }
}

#[test]
fn one_auction_ends_alike_with_seven_nodes_and_over_six_batches() {
    let bids = data("auctions/watch_24.csv");
    assert_auction(&format!("--bids {bids} --nodes 7"), &["b0023"], Some("1700.00"));
    assert_eq!(assert_auction(&format!("--bids {bids} --batch 4"), &["b0023"], Some("1700.00"))["rounds"], 7);
}

#[test]
fn the_tender_program_picks_each_highway_contracts_recorded_winner() {
    let auction = Auction { rule: Rule::Tender, items: 1, bits: 40, batch: 4, scheme: Scheme::Ped };
    let program = ampc_program::compile(ampc_program::shipped::AUCTION, &auction.params().unwrap()).unwrap();
    let mut contracts = BTreeMap::<_, Vec<_>>::new();
    rows("auctions/highway_all.csv").into_iter().for_each(|row| contracts.entry(row[0].clone()).or_default().push(row));
    assert_eq!(contracts.len(), 471);
    for (contract, bids) in contracts {
        let inputs: Vec<Vec<U256>> = bids.iter().map(|bid| vec![bid[3].parse().unwrap()]).collect();
        let (winners, _) =
            outcome(program.run_clear::<Bn254>(&[auction.widest_bid()], &inputs).unwrap().last().unwrap());
        assert_eq!(bids[winners[0] as usize][4], "1", "{contract}");
    }
}

#[test]
fn every_trial_matches_its_published_statistic() {
    let expected = rows("survival/expected.csv");
    assert_eq!(expected.len(), 4);
    for row in expected {
        let result = json(&format!("demo logrank --data {}", data(&format!("survival/{}.csv", row[0]))));
        for (field, column) in [("chi2", 9), ("p", 10)] {
            assert!(
                (result[field].as_f64().unwrap() - row[column].parse::<f64>().unwrap()).abs() < 1e-5,
                "{}: {result}",
                row[0]
            );
        }
    }
}

#[test]
fn ceremonies_are_known_by_their_secret_and_serve_several_programs() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).display().to_string();
    let import = |file: &str, name: &str| json(&format!("setup import {file} --out {}", path(name)));
    let (hermez, ethereum) = (data("setups/powersOfTau28_hez_final_11.ptau"), data("setups/trusted_setup.txt"));
    let renamed =
        write(&folder, "powersOfTau28_hez_final_12.ptau", fs::read(data("setups/one_contributor.ptau")).unwrap());
    assert!(import(renamed.to_str().unwrap(), "stranger")["ceremony"].is_null());
    assert_eq!(import(&data("setups/powersOfTau28_hez_final_08.ptau"), "small")["g1_powers"], 511);
    run(&mut ampc(&format!("demo auction --setup {}", path("small"))), "")
        .assert_fails(1, "powersOfTau28_hez_final_11.ptau");

    for (file, curve, ceremony, scheme) in
        [(&hermez, "bn254", "Hermez powers of tau", "ped"), (&ethereum, "bls12-381", "Ethereum KZG ceremony", "succ")]
    {
        let imported = import(file, curve);
        assert_eq!((imported["curve"].as_str(), imported["ceremony"].as_str()), (Some(curve), Some(ceremony)));
        let (setup, export) = (path(curve), path("job.json"));
        let arguments = format!(
            "--bids {} --batch 4 --bits 24 --scheme {scheme} --setup {setup} --export {export}",
            data("auctions/watch_tie.csv")
        );
        assert_auction(&arguments, &["b0004"], Some("155.00"));
        assert_eq!(json(&format!("audit --file {export} --setup {setup}"))["setup"]["ceremony"], ceremony);
        run(&mut ampc(&format!("audit --file {export}")), "").assert_fails(2, "--setup");
        run(&mut ampc(&format!("audit --file {export} --setup {}", path("stranger"))), "").assert_fails(2, "setup");
    }

    json(&format!("setup contribute {} --out {}", path("bn254"), path("ours")));
    let verified = json(&format!("setup verify {}", path("ours")));
    assert_eq!(
        (verified["ceremony"].as_str(), verified["contributions"].as_array().unwrap().len()),
        (Some("Hermez powers of tau"), 1)
    );
    for setup in ["bn254", "ours"] {
        let vote = json(&format!(
            "demo run programs/vote.rhai --inputs examples/votes.csv --param batch=4 --setup {}",
            path(setup)
        ));
        assert_eq!(vote["outputs"]["winner"][0], "2");
    }
}
