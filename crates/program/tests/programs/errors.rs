//! A bad script gets an error with its line, and a hostile one is refused by the sandbox's counts.

use ampc_program::{Params, ScriptError, compile};

use crate::harness::params;

/// Compiles a script whose third line is `body`.
fn error(body: &str) -> ScriptError {
    let source = format!(
        "input(\"x\", pow2(64) - 1); input_mask(\"mask\", 255); state(\"best\", 100); tally(\"total\", 10, 1);\n\
         fn process(batch, state, terms) {{ let slot = batch[0]; let x = slot.x;\n{body}\n}}\n\
         fn finalize(state, terms) {{}}\nfn again(n) {{ again(n + 1) }}"
    );
    compile(&source, &params(&[("batch", 1)])).expect_err(body)
}

#[test]
fn errors_point_at_the_line() {
    for (body, words) in [
        ("reveal(\"y\", x * x * x * x);", "overflow"),
        ("if x > 3 { reveal(\"y\", 1); }", "select"),
        ("while x > 3 { }", "select"),
        ("let both = x > 3 && x < 9;", "select"),
        ("reveal(\"y\", nothing);", "unknown name `nothing`"),
        ("reveal(\"y\", slot.nothing);", "unknown name `nothing`"),
        ("sqrt(x);", "unknown function"),
        ("reveal(\"y\", (x - 5) / 3);", "negative"),
        ("reveal(\"y\", select(x, 1, 2));", "0 or 1"),
        ("add_to(\"total\", slot, x);", "overflow"),
        ("add_to(\"total\", slot, 1); add_to(\"total\", slot, 1);", "only once"),
        ("reveal_to(\"y\", x, slot.mask);", "too large for its mask"),
        ("reveal_to(\"y\", 1, slot.mask); reveal_to(\"z\", 2, slot.mask);", "one output only"),
        ("input(\"late\", 5);", "top of the script"),
        ("let = 5;", "variable"),
    ] {
        let error = error(body);
        assert!(error.line == Some(3) && error.message.contains(words), "{body}: {error}");
    }
}

#[test]
fn a_state_that_could_overflow_is_refused() {
    let error = error("state.best += x; state");
    assert!(error.line == Some(2) && error.message.contains("overflow `state.best`"), "{error}");
}

#[test]
fn endless_deep_and_huge_scripts_are_refused() {
    for (body, words) in [
        ("loop { }", "too many steps"),
        ("again(0);", "nested too deeply"),
        (&format!("let y = {}1{};", "(".repeat(5000), ")".repeat(5000)), "complexity"),
        ("let a = [1]; loop { a = a + a; }", "too large"),
        ("let a = [1]; loop { a = [a]; }", "too many list items"),
        ("let a = fill(30000, 0); loop { let b = a; }", "too many list items"),
        ("loop { fill(30000, fill(30000, 0)); }", "too many list items"),
        ("let s = \"ab\"; loop { s += s; }", "too large"),
        ("for i in 1..1000000 { let y = x > i; }", "circuit is too large"),
        ("top_k(fill(5000, x), 2500);", "circuit is too large"),
        (&format!("let m = #{{ {}: 0 }}; fill(32000, m);", "k".repeat(20_000)), "too many list items"),
        (&" ".repeat(40_000), "longer than"),
    ] {
        let error = error(body);
        assert!(error.message.contains(words), "{}: {error}", &body[..body.len().min(60)]);
    }
}

#[test]
fn scripts_reach_no_clock_file_or_float() {
    for body in [
        "timestamp();",
        "import \"x\" as y;",
        "let y = 1.5;",
        "eval(\"1\");",
        "try { x / 0; } catch { }",
        "switch x { 1 => 2 }",
        "let f = || 1;",
    ] {
        assert_eq!(error(body).line, Some(3), "{body}");
    }
}

#[test]
fn a_missing_procedure_and_an_unknown_parameter_are_named() {
    let missing = compile("input(\"x\", 1); fn process(batch, state, terms) {}", &Params::new()).unwrap_err();
    assert!(missing.message.contains("fn finalize(state, terms)"), "{missing}");
    let unknown = compile(ampc_program::shipped::AUCTION, &params(&[("bitz", 8)])).unwrap_err();
    assert!(unknown.message.contains("no parameter \"bitz\""), "{unknown}");
}

#[test]
fn the_declarations_have_one_budget_too() {
    let error = compile("let a = fill(500, 1); for i in 0..11000 { top_k(a, 500); }", &Params::new()).unwrap_err();
    assert!(error.message.contains("circuit is too large"), "{error}");
}

#[test]
fn one_wide_division_does_not_widen_the_narrow_ones_beside_it() {
    let source = |wide: &str| {
        format!(
            "input(\"a\", 1); input(\"b\", 3); input(\"w\", pow2(100) - 1); input(\"v\", pow2(100) - 1);
             fn process(batch, state, terms) {{ let s = batch[0]; {wide} for i in 0..7000 {{ let r = s.a / s.b; }} }}
             fn finalize(state, terms) {{}}"
        )
    };
    let items = |wide| {
        compile(&source(wide), &params(&[("batch", 1)])).unwrap().process.cost::<ampc_snark::Bn254>().demand.total()
    };
    let (alone, beside) = (items(""), items("reveal(\"q\", s.w / s.v);"));
    assert!((alone + 1..alone + 10_000).contains(&beside), "{alone}, then {beside}");
}

#[test]
fn a_script_is_held_to_its_real_demand_and_its_network_rounds_but_a_registered_one_still_compiles() {
    for (body, words) in [
        ("let y = s.a; for i in 0..5000 { y = y * s.a; } reveal(\"y\", y);", "network rounds, and the limit is 4096"),
        (
            "let y = fill(4, s.a); for i in 0..540 { y[i % 4] = top_k(fill(24, y[i % 4]), 1)[0].value; }",
            "random bits and multiplications",
        ),
    ] {
        let source = format!(
            "input(\"a\", 1);

             fn process(batch, state, terms) {{ let s = batch[0]; {body} }}
             fn finalize(state, terms) {{}}"
        );
        let params = params(&[("batch", 1)]);
        let error = compile(&source, &params).map(drop).unwrap_err();
        assert!(error.line == Some(3) && error.message.contains(words), "{error}");
        ampc_program::compile_registered(&source, &params).unwrap();
    }
}
