//! Version 2 of the language on real nodes: each program of the gallery, through the commands that users have.

use alloy_primitives::B256;
use ampc::local::Stack;
use ampc_board::Sender;
use ampc_board::abi::Phase;
use ampc_snark::Bn254;
use serde_json::{Value, json};

use crate::rig::{PATIENCE, as_user, stack};
use crate::support::{Ran, ampc, run, write};

struct Exhibit {
    script: &'static str,
    params: &'static str,
    /// More arguments of `job open`.
    terms: &'static str,
    /// A header, and a line for each client.
    table: &'static str,
}

const GALLERY: [Exhibit; 7] = [
    Exhibit {
        script: "token_sale",
        params: "bids=3 batch=2",
        terms: "--term supply=10",
        table: "price,quantity\n2.5,8\n0.99,5\n3,7",
    },
    Exhibit { script: "regression", params: "batch=3", terms: "", table: "x,y\n-1,3.25\n0,0.5\n2,-5" },
    Exhibit { script: "lottery", params: "entrants=2 batch=2", terms: "--two-phase", table: "tickets\n0\n9" },
    Exhibit { script: "double_auction", params: "prices=4 batch=2", terms: "", table: "price,quantity\n3,5\n2,-6" },
    Exhibit { script: "wage_gap", params: "smallest_group=1 batch=2", terms: "", table: "woman,pay\nyes,500\nno,400" },
    Exhibit { script: "intersection", params: "size=3", terms: "", table: "id_0,id_1,id_2\n7,9,0\n9,4,0" },
    Exhibit { script: "ranked_choice", params: "candidates=2 batch=1", terms: "", table: "choice_0,choice_1\n0,1" },
];

fn ask(stack: &Stack<Bn254>, user: &Sender, arguments: &str) -> Ran {
    run(as_user(stack, user, arguments).current_dir(&stack.family.folder), "")
}

fn id(answer: Ran, field: &str) -> B256 {
    answer.json()[field].as_str().unwrap().parse().unwrap()
}

struct Started {
    program: B256,
    job: B256,
}

/// Registers the program, opens a job, and fills it. The receipts are `SCRIPT-NUMBER.json`.
fn start(stack: &Stack<Bn254>, Exhibit { script, params, terms, table }: &Exhibit) -> Started {
    let path = format!("{}/programs/{script}.rhai", env!("CARGO_MANIFEST_DIR"));
    std::fs::copy(path, stack.family.folder.join("script.rhai")).unwrap();
    let params: String = params.split(' ').map(|param| format!(" --param {param}")).collect();
    let program = id(ask(stack, &stack.owner, &format!("program register script.rhai {params}")), "program");
    let (header, rows) = table.split_once('\n').unwrap();
    let open = format!("job open --program {program} --max-inputs {} --window 2s {terms}", rows.lines().count());
    let job = id(ask(stack, &stack.owner, &open), "job");

    let mut clients = Vec::new();
    for (number, row) in rows.lines().enumerate() {
        let client = stack.anvil.account().unwrap();
        write(&stack.family.folder, "input.csv", format!("{header}\n{row}\n"));
        ask(stack, &client, &format!("job submit --job {job} --inputs input.csv --receipt {script}-{number}.json"))
            .json();
        clients.push(client);
    }
    for (number, client) in clients.iter().enumerate().filter(|_| terms.contains("--two-phase")) {
        ask(stack, client, &format!("job deliver --receipt {script}-{number}.json")).json();
    }
    Started { program, job }
}

#[test]
fn the_gallery_runs_on_real_nodes() {
    let mut stack = stack::<Bn254>();
    stack.start_nodes(0..4).unwrap();
    let started = GALLERY.each_ref().map(|exhibit| start(&stack, exhibit));
    let results = [
        json!({"price": ["2.50"]}),
        json!({"slope": ["-2.7500"], "intercept": ["0.5000"]}),
        json!({"winner": ["2"]}),
        json!({"price": ["2"]}),
        json!({"enough": ["1"], "gap": ["-25.00"], "deviation": ["50"]}),
        json!({"common": ["1"]}),
        json!({"winner": ["0"]}),
    ];
    for (Started { job, .. }, result) in started.iter().zip(results) {
        stack.wait(*job, PATIENCE, |status| status.phase != Phase::Running).unwrap();
        assert_eq!(ask(&stack, &stack.owner, &format!("job status --job {job}")).json()["outputs"], result);
    }

    let [sale, regression, lottery, _, _, intersection, _] = &started;
    let answer = |arguments: String| ask(&stack, &stack.owner, &arguments).json();
    for (number, tokens) in ["3", "0", "7"].into_iter().enumerate() {
        let status = answer(format!("job status --job {} --receipt token_sale-{number}.json", sale.job));
        assert_eq!(status["outputs"]["tokens"], json!([tokens]));
    }
    for job in [sale.job, lottery.job] {
        assert_eq!(answer(format!("audit --job {job}"))["audit"], "pass");
    }
    let board = format!("--rpc {} --board {}", stack.anvil.url, stack.board.venue.board);
    let audit = run(&mut ampc(&format!("audit --job {} {board}", regression.job)), "");
    assert!(audit.code == Some(0) && audit.out.contains("slope = -2.7500"), "{}{}", audit.out, audit.err);

    let descriptor = |started: &Started| -> Value {
        run(&mut ampc(&format!("program export --program {} {board}", started.program)), "").json()
    };
    assert_eq!(descriptor(intersection)["version"], 1);
    assert_eq!(descriptor(lottery)["inputs"][1]["kind"], "seed");
    let signed =
        json!({"name": "x", "kind": "single", "count": 1, "max": "0x30d40", "offset": "0x186a0", "decimals": 2});
    assert_eq!(descriptor(regression)["inputs"][0], signed);
    let sale = descriptor(sale);
    assert_eq!(sale["version"], 2);
    assert_eq!(sale["finalize"][1], json!({"name": "tokens", "count": 3, "mask": "mask", "owners": [0, 1, 2]}));

    let one_phase = ask(&stack, &stack.owner, &format!("job open --program {} --max-inputs 2", lottery.program));
    assert!(one_phase.err.contains("could read the seeds"), "{}", one_phase.err);
}

#[test]
fn program_run_reads_signs_and_decimals_and_gives_its_warnings() {
    let folder = tempfile::tempdir().unwrap();
    let try_out = |script: &str, table: &str| {
        let inputs = write(&folder, "inputs.csv", table);
        run(&mut ampc(&format!("program run {script} --inputs {}", inputs.display())), "")
    };
    let regression = "programs/regression.rhai";
    assert_eq!(try_out(regression, "x;y\n−1,5;(3)\n0,5;1\n").out, "slope = 2.0000\nintercept = 0.0000\n");
    try_out(regression, "x,y\n1,2\n-1000.01,2\n")
        .assert_fails(1, "line 3: the x \"-1000.01\" is not a number from -1000.00 to");
    try_out(regression, "x,y\n1,0.0001\n").assert_fails(1, "at most 2 decimal place(s)");
    try_out("programs/token_sale.rhai", "price,quantity\n-1,2\n").assert_fails(1, "is negative");

    for (script, table, warning) in [
        ("programs/token_sale.rhai", "price,quantity\n1,2\n", "warning: the term `supply` is not set"),
        ("programs/vote.rhai", "weight,choice\n", "warning: the file has no inputs"),
        ("crates/program/tests/scripts/forgot_state.rhai", "x\n7\n", "warning: line 4: `process` changes `best`"),
    ] {
        let ran = try_out(script, table);
        assert!(ran.code == Some(0) && ran.err.contains(warning), "{}", ran.err);
    }
}
