//! `ampc program test` and `check`, prefixes, and errors as JSON.

use alloy_primitives::{Address, B256, U256};
use ampc::local::Stack;
use ampc::terms::Schedule;
use ampc_board::abi::{IBoard, Terms};
use ampc_board::fit::Shape;
use ampc_board::{Call, Indexed};
use ampc_snark::{Bls12381, Bn254, Curve};
use serde_json::{Value, json};

use crate::rig::{as_user, refusal, setups, stack};
use crate::support::{Ran, ampc, json, run, write};

const SUMS: &str = r#"
    let scale = param("scale", 1);
    input("x", 100, 2);
    term("less", 100 * scale);
    tally("sum", 127, 2);
    fn process(batch, state, terms) { for slot in batch { add_to("sum", slot, slot.x); } }
    fn finalize(state, terms) { reveal("sums", state.sum); reveal("gap", state.sum[0] - terms.less); }
"#;

fn test_cases(cases: &str) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    write(&folder, "sums.rhai", SUMS);
    write(&folder, "sums.test.toml", cases);
    write(&folder, "x.csv", "x_0;x_1\n1;2\n3;4\n");
    run(ampc("program test sums.rhai --json").current_dir(&folder), "")
}

#[test]
fn cases_pass_only_when_every_expected_output_is_right() {
    let ran = test_cases(
        r#"case = [
            { name = "inline", terms = { less = 9 }, inputs = [{ x = [1, true] }], expect = { sums = [1, 1], gap = -8 } },
            { name = "table", params = { scale = 2 }, terms = { less = 200 }, table = "x.csv", expect = { gap = "-196.0" } },
            { name = "wrong", inputs = [{ x = [1, 2] }], expect = { sums = [1, 3], gap = -1 } },
            { name = "short", inputs = [{ x = [1, 2] }], expect = { sums = 1 } },
            { name = "no output", inputs = [], expect = { sum = [] } },
            { name = "no input", inputs = [{ y = 1 }], expect = { gap = 0 } },
            { name = "too large", inputs = [{ x = [0, 101] }], expect = { gap = 0 } },
            { name = "separator", inputs = [{ x = [0, "1,0"] }], expect = { gap = 0 } },
        ]"#,
    );
    assert_eq!(ran.code, Some(1), "{}", ran.err);
    let report: Value = serde_json::from_str(&ran.out).unwrap();
    assert_eq!(json!([report["passed"], report["error"]]), json!([2, "6 of 8 cases failed"]), "{report}");
    let faults = |case: usize| report["cases"][case]["faults"].to_string();
    assert_eq!(faults(2), r#"["gap: expected -1, found 1","sums: expected [1, 3], found [1, 2]"]"#);
    for (case, words) in (3..).zip(["found [1, 2]", "has no output", "takes no input", "0 to 100", "is not a number"]) {
        assert!(faults(case).contains(words), "{}", faults(case));
    }
}

#[test]
fn cases_take_signs_and_decimal_places_and_round_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let script = r#"
        language(2);
        input_signed("x", 1000); decimals("x", 2); decimals("y", 2);
        fn process(batch, state, terms) { reveal("y", batch[0].x); }
        fn finalize(state, terms) { reveal("count", terms.count); }
    "#;
    write(&folder, "echo.rhai", script);
    let cases = r#"case = [
        { name = "exact", inputs = [{ x = -1.5 }], expect = { y = "-1.50", count = 1 } },
        { name = "too fine", inputs = [{ x = 0.001 }], expect = { y = 0 } },
    ]"#;
    write(&folder, "echo.test.toml", cases);
    let ran = run(ampc("program test echo.rhai").current_dir(&folder), "");
    ran.assert_fails(1, "ok    exact\nFAIL  too fine\n        input 0: `x` must be");
}

#[test]
fn a_file_of_cases_that_would_test_nothing_is_refused() {
    for (cases, words) in [
        ("", "it has no cases"),
        ("version = 2", "upgrade ampc"),
        ("[[case]]\nname = 'a'\ninputs = []\nexpect = {}", "expects nothing"),
        ("[[case]]\nname = 'a'\nexpect = { gap = 0 }", "either `inputs` or `table`"),
        ("[[case]]\nname = 'a'\ninputs = []\nterm = {}", "line 4: unknown field `term`"),
        ("[[case]]\nname = “a”", "straight quotes"),
    ] {
        test_cases(cases).assert_fails(1, words);
    }
}

#[test]
fn under_json_a_failure_is_one_object() {
    for (arguments, code, words) in [
        ("program check nowhere.rhai", 1, "cannot read nowhere.rhai"),
        ("program check", 2, "<FILE>"),
        ("job status --job 0x1", 2, "at least the first 4"),
        ("audit --file nowhere.json", 2, "cannot read nowhere.json"),
    ] {
        let ran = run(ampc(arguments).arg("--json"), "");
        let failure: Value = serde_json::from_str(&ran.out).unwrap();
        assert!(ran.code == Some(code) && failure["error"].as_str().unwrap().contains(words), "{arguments}: {failure}");
    }
}

/// A script with little to prove, whose inputs are wide.
fn wide(scheme: &str, batch: usize, values: usize) -> String {
    format!(
        r#"param("scheme", "{scheme}"); param("batch", {batch}); max_inputs({batch});
        for i in 0..{values} {{ input(`x${{i}}`, 1); }}
        tally("n", 1, 1);
        fn process(batch, state, terms) {{ for slot in batch {{ add_to("n", slot, slot.x0); }} }}
        fn finalize(state, terms) {{ reveal("n", state.n); }}"#
    )
}

/// Opens the largest job that `check` allows, and the next larger.
fn assert_check_agrees<C: Curve>(stack: &Stack<C>, source: &str) {
    let file = write(&stack.family.folder, "wide.rhai", source);
    let jobs = json(&format!("program check {} --curve {}", file.display(), C::ID))["jobs"].clone();
    let program = Indexed::<C>::build(source, &Default::default(), &setups()).unwrap();
    stack.register(&program).unwrap();
    let open = |inputs: u32| {
        let schedule = Schedule { closes_in: 1000, deliver_within: None, window: 2, grace: 0 };
        let listed = if jobs["needs_roster"] == true { inputs } else { 0 };
        let terms = Terms {
            creator: stack.owner.address(),
            committee: stack.committee.id,
            programs: vec![program.id],
            roster: (1..=listed).map(|place| Address::from_word(U256::from(place).into())).collect(),
            ..schedule.draft_for(&stack.board, inputs, 1).unwrap()
        };
        stack.owner.send(&Call::new(stack.board.venue.board, &IBoard::openJobCall { terms }))
    };
    let most = jobs["max_inputs"].as_u64().unwrap() as u32;
    open(most).unwrap();
    assert!(["TooMuchGas", "TooManyBytes"].contains(&refusal(open(most + 1)).as_str()), "{jobs}");
}

#[test]
fn check_draws_the_line_where_the_board_does() {
    let on_bn254 = stack::<Bn254>();
    assert_check_agrees(&on_bn254, &wide("ped", 128, 2));
    assert_check_agrees(&on_bn254, &wide("succ", 16, 80));
    assert_check_agrees(&stack::<Bls12381>(), &wide("lipmaa", 16, 80));

    let file = write(&on_bn254.family.folder, "unusable.rhai", wide("ped", 16, 200));
    let checked = json(&format!("program check {}", file.display()));
    assert_eq!(json!([checked["jobs"]["usable"], checked["inputs"][199]["columns"]]), json!([false, ["x199"]]));
}

#[test]
fn the_gas_that_check_gives_is_near_that_of_real_transactions() {
    let mut stack = stack::<Bn254>();
    stack.start_nodes(0..4).unwrap();
    for (scheme, batch, values) in [("ped", 4, 1), ("ped", 2, 12), ("lipmaa", 2, 12), ("succ", 2, 12)] {
        let source = wide(scheme, batch, values);
        let program = Indexed::<Bn254>::build(&source, &Default::default(), &setups()).unwrap();
        let plan = ampc::local::Plan { inputs: vec![vec![U256::ONE; values]; batch], ..Default::default() };
        let outcome = stack.run(&program, &plan).unwrap();
        let gas = Shape::of(&source, &program.program).usual_gas();
        let real = [outcome.input_gas[batch - 1], outcome.settle_gas[0], outcome.settle_gas[1]];
        let estimates = [gas.input, gas.process, gas.finalize];
        let is_near = real.iter().zip(estimates).all(|(real, estimate)| real.abs_diff(estimate) * 100 <= real * 15);
        assert!(is_near, "{scheme}, {batch} inputs of {values}: {estimates:?}, and really {real:?}");
    }
}

#[test]
fn a_prefix_that_two_ids_share_is_refused() {
    let stack = stack::<Bn254>();
    let program = Indexed::<Bn254>::build(&wide("ped", 1, 1), &Default::default(), &setups()).unwrap();
    stack.register(&program).unwrap();
    let schedule = Schedule { closes_in: 1000, deliver_within: None, window: 2, grace: 0 };
    let first = Terms {
        creator: stack.owner.address(),
        committee: stack.committee.id,
        programs: vec![program.id],
        ..schedule.draft_for(&stack.board, 1, 1).unwrap()
    };
    let id = |terms: &Terms| stack.board.venue.job_id(terms);
    let job = id(&first);
    let mut salted = (0u64..).map(|salt| Terms { salt: B256::from(U256::from(salt)), ..first.clone() });
    let second = salted.find(|terms| id(terms)[..2] == job[..2]).unwrap();
    for terms in [first, second] {
        stack.owner.send(&Call::new(stack.board.venue.board, &IBoard::openJobCall { terms })).unwrap();
    }
    let status = |digits: usize| {
        run(&mut as_user(&stack, &stack.owner, &format!("job status --job {}", &job.to_string()[2..][..digits])), "")
    };
    status(4).assert_fails(1, "2 jobs start with");
    assert_eq!(status(20).json()["job"], json!(job));
}
