//! `ampc demo`, as a user runs it.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

use crate::rig::eventually;
use crate::support::{ampc, assert_auction, json, run, write};

fn with_file(rows: &str, arguments: &str, winners: &[&str], price: Option<&str>) {
    let folder = tempfile::tempdir().unwrap();
    let file = write(&folder, "bids.csv", format!("bidder,bid\n{}", rows.replace(' ', "\n")));
    assert_auction(&format!("--bids {} {arguments}", file.display()), winners, price);
}

#[test]
fn the_built_in_auction_runs_and_its_export_is_audited_offline() {
    let folder = tempfile::tempdir().unwrap();
    let export = folder.path().join("job.json");
    let result = assert_auction(&format!("--batch 4 --export {}", export.display()), &["b3"], Some("275.00"));
    assert_eq!([&result["inputs"], &result["rounds"], &result["proof_bytes"]], [6, 3, 576]);
    assert!(
        result["gas"]["input"].as_u64() > Some(21_000)
            && result["gas"]["settle"].as_array().unwrap().len() == 3
            && result["seconds"].is_number()
    );
    assert_eq!(json(&format!("audit --file {}", export.display()))["setup"]["insecure"], true);

    let whole: Value = serde_json::from_slice(&std::fs::read(&export).unwrap()).unwrap();
    let audit = |change: &dyn Fn(&mut Value)| {
        let mut changed = whole.clone();
        change(&mut changed);
        assert_ne!(changed, whole);
        run(ampc("audit --file").arg(write(&folder, "changed.json", changed.to_string())), "")
    };
    let rounds: Vec<usize> =
        (0..10).filter(|log| whole["jobs"][0]["logs"][log]["event"]["RoundSettled"].is_object()).collect();
    let proof = |round: usize| format!("/jobs/0/logs/{}/event/RoundSettled/proof", rounds[round]);
    audit(&|job| *job.pointer_mut(&proof(1)).unwrap() = whole.pointer(&proof(0)).unwrap().clone())
        .assert_fails(1, "round 1: proof");
    audit(&|job| drop(job["jobs"][0]["logs"].as_array_mut().unwrap().remove(2))).assert_fails(2, "missing");
    audit(&|job| job["version"] = 2.into()).assert_fails(2, "upgrade ampc");
    run(&mut ampc("audit --file no-such-file.json"), "").assert_fails(2, "no-such-file.json");
}

#[test]
fn auctions_with_no_bid_that_counts_have_no_winner() {
    with_file("", "", &[], None);
    with_file("a,0 b,4", "--reserve 5", &[], None);
}

#[test]
fn a_lone_bid_at_the_reserve_wins_and_pays_it() {
    with_file("a,7.50", "--reserve 7.5", &["a"], Some("7.50"));
}

#[test]
fn equal_bids_of_the_widest_amount_go_to_the_earlier() {
    with_file("z,0 a,18446744073709551615 b,18446744073709551615", "", &["a"], Some("18446744073709551615"));
}

#[test]
fn each_rule_prices_as_it_says() {
    assert_auction("--rule uniform --items 3", &["b3", "b4", "b6"], Some("120.00"));
    assert_auction("--rule tender --two-phase", &["b5"], Some("42.00"));
}

#[test]
fn every_scheme_gives_the_same_result_on_bn254() {
    assert_auction("--scheme lipmaa --batch 4", &["b3"], Some("275.00"));
    assert_auction("--scheme succ --batch 4 --two-phase", &["b3"], Some("275.00"));
}

#[test]
fn every_scheme_gives_the_same_result_on_bls12_381() {
    for scheme in ["ped", "lipmaa", "succ"] {
        assert_eq!(
            assert_auction(&format!("--curve bls12-381 --scheme {scheme}"), &["b3"], Some("275.00"))["proof_bytes"],
            720
        );
    }
}

#[test]
fn up_to_t_nodes_may_be_offline_and_more_ends_with_a_message() {
    assert_auction("--offline 1", &["b3"], Some("275.00"));
    run(&mut ampc("demo auction --offline 2"), "").assert_fails(1, "only 2 of 4 nodes are online");
}

#[test]
fn the_logrank_test_runs_under_each_scheme() {
    for scheme in ["ped", "lipmaa", "succ"] {
        let result = json(&format!("demo logrank --scheme {scheme} --hospitals 4 --grid 5,10,15"));
        // By exact fractions, from examples/trial.csv.
        assert!(
            (result["chi2"].as_f64().unwrap() - 5.9559539357).abs() < 1e-9
                && (result["p"].as_f64().unwrap() - 0.0146676641).abs() < 1e-9,
            "{result}"
        );
    }
}

#[test]
fn the_tutorials_program_does_what_the_tutorial_says() {
    let tutorial = include_str!("../../docs/tutorial.md");
    let block =
        |language: &str| tutorial.split(&format!("```{language}\n")).nth(1).unwrap().split("```").next().unwrap();
    let folder = tempfile::tempdir().unwrap();
    write(&folder, "pledges.rhai", block("rust"));
    write(&folder, "pledges.csv", block("csv"));
    let ran: Vec<_> = block("sh")
        .lines()
        .map(|line| run(ampc(line.strip_prefix("ampc ").unwrap()).current_dir(&folder), ""))
        .collect();
    assert!(ran.len() == 3 && ran.iter().all(|ran| ran.code == Some(0)) && ran[0].out.contains("constraints"));
    assert!(ran[1].out == block("text") && ran[2].out.contains(block("text")), "{}{}", ran[1].out, ran[2].out);
}

#[test]
fn bad_input_is_refused_before_anything_starts() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name, text| write(&folder, name, text).display().to_string();
    for (arguments, words) in [
        ("auction --bids nowhere.csv".into(), "cannot read nowhere.csv"),
        (format!("auction --bids {}", file("a", "bidder,bid\na,5\n\nb,-3\n")), "line 4: the bid \"-3\" is negative"),
        (format!("auction --bids {}", file("b", "bidder,bid\na,lots\n")), "line 2: the bid \"lots\" is not a number"),
        (
            format!("auction --bids {}", file("c", "bidder,bid\na,18446744073709551616\n")),
            "line 2: the bid 18446744073709551616 does not fit 64 bits",
        ),
        ("auction --bits 8".into(), "raise --bits"),
        ("auction --nodes 3".into(), "from 4 to 32"),
        ("auction --nodes 33".into(), "from 4 to 32"),
        ("auction --items 2".into(), "--rule uniform"),
        ("auction --export nowhere/job.json".into(), "cannot write"),
        (format!("logrank --data {}", file("d", "time,event,group\n1,0,a\n2,0,b\n")), "no patient has an event"),
        (format!("logrank --data {}", file("e", "time,event,group\n1,1,a\n2,0,A\n")), "other group is empty"),
        (
            format!("logrank --data {}", file("f", "time,event,group\n1,1,a\n2,0,b\n3,1,c\n")),
            "line 4: \"c\" is a third group",
        ),
        (
            format!(
                "logrank --data {}",
                write(
                    &folder,
                    "g",
                    (0..513).fold("time,event,group\n600,0,0\n".to_string(), |s, i| format!("{s}{i},1,{}\n", i % 2))
                )
                .display()
            ),
            "--grid",
        ),
    ] {
        let ran = run(&mut ampc(&format!("demo {arguments}")), "");
        ran.assert_fails(1, words);
        assert_eq!(ran.err.lines().count(), 1, "{}", ran.err);
    }
}

/// The live processes that have `marker` in their environment.
fn descendants(marker: &str) -> usize {
    let has_marker = |entry: &std::fs::DirEntry| {
        std::fs::read(entry.path().join("environ")).is_ok_and(|bytes| String::from_utf8_lossy(&bytes).contains(marker))
    };
    std::fs::read_dir("/proc").unwrap().flatten().filter(has_marker).count()
}

#[test]
fn no_child_outlives_the_demo_however_it_ends() {
    for (arguments, signal) in [("", None), ("--offline 2", None), ("", Some(Signal::INT)), ("", Some(Signal::KILL))] {
        let folder = tempfile::tempdir().unwrap();
        let marker = folder.path().display().to_string();
        let mut demo = ampc(&format!("demo auction {arguments}"))
            .env("TMPDIR", &marker)
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(demo.stderr.take().unwrap()).lines();
        assert!(lines.any(|line| line.unwrap().starts_with("Sending")) && descendants(&marker) >= 4);
        if let Some(signal) = signal {
            kill_process(Pid::from_child(&demo), signal).unwrap();
        }
        assert_eq!(demo.wait().unwrap().success(), arguments.is_empty() && signal.is_none());
        eventually("the children are gone", || descendants(&marker) == 0);
        assert!(
            signal == Some(Signal::KILL)
                || std::fs::read_dir(&folder)
                    .unwrap()
                    .flatten()
                    .all(|entry| !entry.file_name().to_string_lossy().starts_with("ampc-"))
        );
    }
}
