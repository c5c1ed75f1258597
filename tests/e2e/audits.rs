//! The audit, as a bidder reads it.

use alloy_primitives::Address;
use ampc::local::{Opened, Plan, Stack};
use ampc_snark::{Bn254, Scheme};
use serde_json::{Value, json};

use crate::cheating_clients::Table;
use crate::proxy::{Fault, Proxy};
use crate::rig::{PATIENCE, as_user, assert_finishes, auction, plan, stack};
use crate::support::{ampc, json, run, write};

/// A finished auction whose bids lost, won, had a bad share, and were out of bounds.
fn finished() -> (Stack<Bn254>, Opened) {
    let (mut stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 2));
    stack.start_nodes(0..4).unwrap();
    let note = json!({"title": "A watch\naudit    pass"}).to_string();
    let opened =
        stack.open(&program, &Plan { deposits: true, note, ..plan(&[0; 4]) }, |terms| terms.window = 600).unwrap();
    let table = Table { stack: &stack, program: &program, opened: &opened };
    table.send(0, table.honest(0, 25));
    table.send(1, table.honest(1, 90));
    table.send(2, table.garbage_for(2, &[3]));
    table.send(3, table.crafted(3, 256, None, |_| {}));
    stack.wait(opened.job, PATIENCE, |status| status.rejected == 1).unwrap();
    stack.anvil.skip_to(stack.anvil.rpc.head().unwrap().time + 601).unwrap();
    assert_finishes(&mut stack, opened.job, &[25, 2]);
    (stack, opened)
}

#[test]
fn the_report_says_who_won_at_what_price_and_what_became_of_each_bid() {
    let (stack, opened) = finished();
    let ask = |arguments: String| {
        run(&mut as_user(&stack, &stack.owner, &format!("{arguments} --job {}", opened.job)), "").json()
    };
    let (audit, status) = (ask("audit".into()), ask("auction status".into()));
    for field in ["rule", "winners", "price", "unit"] {
        assert_eq!(audit[field], status[field], "{field}");
    }
    let winner = opened.clients[1].address();
    assert_eq!(json!([audit["winners"], audit["price"], audit["unit"]]), json!([[winner], "0.000000025", "ETH"]));
    assert_eq!(audit["outputs"][1]["values"], json!(["0x2"]), "the raw outputs stay");

    let input = |place: usize| {
        ask(format!("audit --client {}", opened.clients[place].address()))["client"]["inputs"][0].clone()
    };
    let told = |input: Value| {
        json!([input["fate"], input["cover"]["round"], input["rejection"]["kind"], input["rejection"]["node"]])
    };
    assert_eq!(told(input(0)), json!(["lost", 0, null, null]));
    assert_eq!(told(input(1)), json!(["won", 0, null, null]));
    assert_eq!(told(input(2)), json!(["rejected", null, "bad_share", 3]));
    assert_eq!(told(input(3)), json!(["rejected", null, "out_of_bounds", null]));
    assert_eq!(ask(format!("audit --client {}", Address::ZERO))["client"]["inputs"], json!([]));

    let (url, board) = (&stack.anvil.url, stack.board.venue.board);
    let text =
        run(&mut ampc(&format!("audit --rpc {url} --board {board} --job {} --client {winner}", opened.job)), "").out;
    println!("{text}");
    for line in
        [&format!("winner   {winner} (bid 1)"), "price    0.000000025 ETH", "input    1 won", "title    A watch audit"]
    {
        assert!(text.lines().any(|own| own.starts_with(line)), "{line}: {text}");
    }
    assert_eq!(text.lines().filter(|line| line.starts_with("audit ")).count(), 1);
    assert!(text.contains("\nchecked ") && text.contains("\ntrusted ") && !text.contains("winners ="));
}

#[test]
fn a_rewritten_export_is_found_out_by_the_board_s_storage_alone() {
    let (stack, opened) = finished();
    let file = stack.family.folder.join("job.json");
    run(&mut as_user(&stack, &stack.owner, &format!("audit --job {} --export {}", opened.job, file.display())), "")
        .json();
    let whole: Value = serde_json::from_slice(&std::fs::read(&file).unwrap()).unwrap();
    let pruned = Proxy::start(&stack.anvil.url, &[Fault::Pruned]);
    let audit = |export: &Value, rpc: &str| {
        let file = write(&stack.family.folder, "changed.json", export.to_string());
        run(ampc(&format!("audit --json {rpc} --file")).arg(file).env("AMPC_RPC", "http://127.0.0.1:1"), "")
    };
    let tied = format!("--rpc {}", pruned.url);
    let report = audit(&whole, &tied).json();
    assert_eq!(
        json!([report["source"], report["price"], report["unit"]]),
        json!(["file and chain", "0.000000025", "ETH"])
    );

    // The same job, cut after its first bid and let expire.
    let mut forged = whole.clone();
    let job = &mut forged["jobs"][0];
    let mut expiry = job["logs"][1].clone();
    expiry["event"] = json!({"JobExpired": {"job": opened.job, "time": opened.terms.deadline + 1}});
    job["logs"] = json!([job["logs"][0], job["logs"][1], expiry]);
    job["digests"] = json!([job["digests"][0]]);
    let mut status = stack.board.status(opened.job, None).unwrap();
    status.phase = ampc_board::abi::Phase::Expired;
    (status.events, status.inputs, status.delivered, status.rejected, status.rounds) = (3, 1, 1, 0, 0);
    (status.stateDigest, status.outputsDigest) = (alloy_primitives::keccak256([0; 4 * 64]), Default::default());
    job["status"] = json!(status);
    let offline = audit(&forged, "").json();
    assert_eq!(json!([offline["phase"], offline["source"]]), json!(["expired", "file"]));
    assert!(offline["trusted"][0].as_str().unwrap().contains("known_code"));
    audit(&forged, &tied).assert_fails(2, "there the job is finished, with 4 inputs");

    let mut lying = whole.clone();
    (lying["known_code"], lying["currency"]["symbol"]) = (false.into(), "BTC".into());
    let report = audit(&lying, &tied).json();
    assert_eq!(json!([report["known_code"], report["unit"]]), json!([true, "ETH"]));

    let mut edited = whole.clone();
    edited["jobs"][0]["logs"][1]["event"]["InputSubmitted"]["proof"] =
        whole["jobs"][0]["logs"][2]["event"]["InputSubmitted"]["proof"].clone();
    audit(&edited, "").assert_fails(1, "proof of knowledge");
    audit(&edited, &format!("--rpc {}", stack.anvil.url)).assert_fails(2, "the file has been edited");
    edited["curve"] = "x\naudit    pass".into();
    assert_eq!(audit(&edited, "").err.lines().count(), 1);

    let mut damaged = whole;
    damaged["jobs"][0]["logs"].as_array_mut().unwrap().remove(1);
    let ran = audit(&damaged, "");
    ran.assert_fails(2, "the file is damaged");
    assert!(!ran.out.contains("endpoint"));
}

#[test]
fn the_published_export_passes() {
    let report = json("audit --file docs/vectors/export.json");
    assert_eq!(json!([report["audit"], report["inputs"], report["rule"]]), json!(["pass", 3, "second-price"]));
}
