//! `ampc devnet`, and the commands that find it.

use serde_json::{Value, json};

use crate::rig::eventually;
use crate::support::run;
use crate::tutorial::Terminals;

#[test]
fn a_devnet_is_found_from_its_folder_runs_its_next_commands_and_tells_of_a_dead_node() {
    let mut terminals = Terminals::new();
    let devnet = terminals.leave_running("ampc devnet", "Stop with Ctrl-C");
    let described = std::fs::read_to_string(terminals.folder.join("devnet/devnet.json")).unwrap();
    let described: Value = serde_json::from_str(&described).unwrap();
    let [job, program] = ["job", "program"].map(|name| described[name].as_str().unwrap());

    terminals.enter(&format!("kill -9 {}", described["nodes"][3]["pid"]));
    eventually("it tells of the node", || devnet.log().contains("node 3 has ended"));
    let log = devnet.log();
    let next: Vec<&str> = log.lines().filter(|line| line.starts_with("  ") && line.contains("ampc ")).collect();
    let printed = terminals.enter(&next.join("\n"));
    assert!(printed.contains("Devnet auction") && printed.contains("Skipped "), "{printed}");

    let ampc = |arguments: &str| run(&mut terminals.shell(&format!("ampc {arguments} --json")), "");
    let status = || ampc(&format!("auction status --job {}", &job[2..8])).json();
    eventually("the auction finishes", || status()["phase"] == "finished");
    assert_eq!(status()["winners"], json!([described["accounts"][0]["address"]]));
    assert_eq!(ampc(&format!("audit --job {}", &job[..8])).json()["audit"], "pass");
    let listed = ampc("job list").json();
    assert_eq!(json!([listed["jobs"][0]["job"], listed["jobs"][0]["inputs"], listed["count"]]), json!([job, 1, 1]));
    let listed = ampc("program list").json();
    assert_eq!(json!([listed["programs"][0]["program"], listed["programs"][0]["jobs"]]), json!([program, 1]));
    let shown = ampc(&format!("program show --source --program {}", &program[..8])).json();
    assert_eq!(json!([shown["program"], shown["source"]]), json!([program, ampc_program::shipped::AUCTION]));

    let other = if job.starts_with("0x0") { "ffff" } else { "0000" };
    ampc(&format!("job status --job {other}")).assert_fails(1, "has no job whose id starts with");
    ampc("devnet skip").assert_fails(1, "no job is running");
    // A command that names a chain takes nothing from the devnet, its key least of all.
    let named = format!("--rpc {} --board {}", described["rpc"], described["board"]);
    ampc(&format!("job expire --job {job} {named}")).assert_fails(1, "no wallet");
    devnet.kill().unwrap();
    ampc("job list").assert_fails(2, "No devnet is running");
}
