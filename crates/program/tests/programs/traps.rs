//! What would surprise a script's reader: version 1 keeps it and warns, and version 2 refuses it or does as expected.

use ampc_program::{Note, NoteKind, Program, ScriptError, compile, compile_noting, shipped};

use crate::harness::{F, params};
use crate::jobs::{in_the_clear, play, program};

const SECOND: &str = "language(2);";

fn noted(source: &str) -> (Result<Program, ScriptError>, Vec<Note>) {
    let mut notes = Vec::new();
    (compile_noting(source, &params(&[("batch", 1)]), &mut notes), notes)
}

/// A script whose first line starts with `top`, and whose third is `body`.
fn script(top: &str, body: &str) -> String {
    format!(
        "{top} input(\"x\", 100); input_mask(\"mask\", 255); state(\"best\", 100); tally(\"total\", 100, 1);\n\
         fn process(batch, state, terms) {{ let slot = batch[0]; let x = slot.x;\n{body}\n}}\n\
         fn finalize(state, terms) {{}}"
    )
}

/// What `body` reveals as `y` when `x` is 7.
fn result(top: &str, body: &str) -> Vec<i64> {
    play(&program(&script(top, body), &[("batch", 1)]), &[], &[Some(vec![7])], 0, in_the_clear).read(0, "y", None)
}

#[track_caller]
fn assert_refused(top: &str, body: &str, words: &str) {
    let error = noted(&script(top, body)).0.expect_err(body);
    assert!(error.line == Some(3) && error.message.contains(words), "{body}: {error}");
}

#[track_caller]
fn assert_warns(top: &str, body: &str, words: &str) {
    let (program, notes) = noted(&script(top, body));
    program.expect(body);
    let warns = |note: &Note| note.kind == NoteKind::Warning && note.line == 3 && note.message.contains(words);
    assert!(matches!(&notes[..], [note] if warns(note)), "{body}: {notes:?}");
}

#[test]
fn plain_integers_keep_their_results_in_version_1_and_are_right_or_refused_in_version_2() {
    for (expression, first, warning, second) in [
        ("x * (1 << 64) > 0", 0, "64 bits", Some(1)),
        ("x * (1 << 63) > 0", 0, "64 bits", Some(1)),
        ("x * (10^6)", 84, "exclusive or", None),
        ("{ let n = 10; n ^= 6; n }", 12, "exclusive or", None),
        ("x + 3 >> 1", 8, "parentheses", None),
        ("1 << 3 - 1", 7, "parentheses", None),
        ("2 * abs(x) >> 1", 6, "parentheses", None),
        ("-7 / 2", -3, "toward zero", Some(-4)),
        ("-7 % 2", -1, "toward zero", Some(1)),
        ("{ let n = 7; for i in 0..1 { n /= -2; } n }", -3, "toward zero", Some(-4)),
    ] {
        let body = format!("reveal(\"y\", {expression});");
        assert_eq!(result("", &body), [first], "{expression}");
        assert_warns("", &body, warning);
        match second {
            Some(second) => assert_eq!(result(SECOND, &body), [second], "{expression}"),
            None => assert_refused(SECOND, &body, warning),
        }
    }
    let (_, notes) = noted(include_str!("../scripts/plain_integers.rhai"));
    assert_eq!(notes.iter().map(|note| note.line).collect::<Vec<_>>(), [5, 6, 7, 8, 9]);
}

#[test]
fn a_change_to_the_state_that_would_be_lost_is_flagged() {
    for (body, words) in
        [("state.best = max(state.best, x);", "does not return it"), ("state.total = [x]; state", "only `add_to`")]
    {
        assert_warns("", body, words);
        assert_refused(SECOND, body, words);
    }
    for top in ["", SECOND] {
        assert_warns(top, "let copy = state; copy.best = x; state", "in a copy");
    }
    assert_warns(SECOND, "let list = [1, 2]; update(list, x, 0); state", "gives a new list");
    let (_, notes) = noted(include_str!("../scripts/forgot_state.rhai"));
    assert!(notes.len() == 1 && notes[0].to_string().starts_with("warning: line 4: `process` changes `best`"));
}

#[test]
fn sound_scripts_get_no_warning() {
    let body = r##"let a = (x + 3) >> 1; let b = -1 << 2; let c = [x >> 1, 1 + 2]; let d = "1 + 2 >> 3"; /* 1 + /* */ 2 >> 1 */
        let e = #"1 + " 2 >> 3"#; let f = `1 + ${x >> 1} ] >> 2`; let g = '"'; if 1 + 1 == 4 >> 1 { state.best = x; } // 1 + 2 >> 3
        let h = -8 / 2; let i = 1 ^ 0; state"##;
    let shipped = [shipped::AUCTION, shipped::LOGRANK, include_str!("../../../../programs/vote.rhai")];
    for source in [script("", body), script(SECOND, body)].iter().map(String::as_str).chain(shipped) {
        let (program, notes) = noted(source);
        assert!(program.is_ok() && notes.is_empty(), "{:?} {notes:?}", program.err());
    }
}

#[test]
fn errors_are_in_the_scripts_own_words() {
    for top in ["", SECOND] {
        for (body, words) in [
            ("let list = [1, 2]; reveal(\"y\", list[x]);", "use `at(list, index)`"),
            ("let list = [1, 2]; list[x] = 1;", "`update(list, index, item)`"),
            ("reveal(\"y\", x * 1.5);", "no floats"),
            ("reveal(\"y\", x * 1e6);", "no floats"),
            ("reveal(\"y\", state.total[0]);", "`total` is a tally"),
            ("for i in 0..x { }", "loop's bounds"),
            ("language(2);", "first statement"),
        ] {
            assert_refused(top, body, words);
        }
    }
    assert_refused("", "at([1], x);", "starts with `language(2);`");
    let top = "language(2); const N = 4; const TABLE = [1, 2]; input_seeds(1); max_inputs(2); keep_inputs();";
    for (body, words) in [
        ("N = 5;", "constant"),
        ("let N = 5;", "is a constant"),
        ("for (i, N) in [1] { }", "is a constant"),
        ("TABLE.push(3);", "is a constant"),
        ("TABLE[2];", "no such item"),
        ("TABLE[x];", "use `at(list, index)`"),
        ("sqrt(x - 1);", "negative"),
        ("sort_by([#{a: x}], \"b\");", "the field \"b\""),
        ("at([#{a: x}, #{b: x}], x);", "one shape"),
        ("update([[1, 2]], x, [1]);", "one shape"),
        ("top_k([#{a: x}], \"a\", 2);", "a count from 1"),
        ("random(6);", "`finalize` only"),
        ("slot.seed_0;", "unknown name"),
        ("state.seed_0;", "unknown name"),
        ("assert(N > 4, \"N is too small\");", "N is too small"),
        ("assert(x < 100);", "do not show"),
        ("1 / 0;", "divided by zero"),
        ("1 << 201;", "overflow"),
        (
            "let m = kept_inputs()[0].mask; reveal_to(\"y\", 1, m); reveal_to(\"y\", 1, kept_inputs()[0].mask);",
            "one output only",
        ),
        ("reveal_to(\"y\", 1, at(kept_inputs(), x).mask);", "straight from"),
        ("reveal_to(\"y\", 1, slot.mask, x);", "0 or 1"),
    ] {
        assert_refused(top, body, words);
    }
    for (top, words) in [
        ("language(3);", "upgrade ampc"),
        ("language(2); decimals(\"z\", 2);", "no input, term or output"),
        ("language(2); keep_inputs();", "lower `max_inputs`"),
        ("language(2); const T = top_k([1, 2], 1);", "not worked out at compile time"),
        ("language(2); ampc__define(\"N\", 1);", "reserved"),
    ] {
        let error = noted(&script(top, "")).0.expect_err(top);
        assert!(error.message.contains(words), "{top}: {error}");
    }
}

#[test]
fn functions_see_constants_and_may_change_their_copies() {
    let top = "language(2); const N = 2; const TABLE = [[1, 2], [3, 4]]; const WIDE = 1 << 70;
        fn next(n) { n += 1; n } fn size() { N } const M = size() + 1;";
    let body = "let copy = TABLE; copy[0][0] = 9; copy.push(N); copy[2] += 1; let map = #{ N: N }; assert(x <= 100);
        reveal(\"y\", [next(N), M, TABLE[-1][N - 1], TABLE[0][0], copy[0][0], copy[2], map.N, WIDE >> 69, sqrt(17)]);";
    assert_eq!(result(top, body), [3, 3, 4, 1, 9, 3, 2, 2, 4]);
}

#[test]
fn print_shows_ranges_even_if_the_script_then_fails() {
    let (program, notes) =
        noted(&script(SECOND, r#"print([x - 1, #{a: true}]); print(`x is ${x}`); print("\x1b[2J"); assert(false);"#));
    assert!(program.is_err());
    assert_eq!(
        notes.iter().map(Note::to_string).collect::<Vec<_>>(),
        ["line 3: [a value from -1 to 99, #{a: true}]", "line 3: x is a value from 0 to 100", "line 3: \\u{1b}[2J"]
    );
}

#[test]
fn a_script_of_version_1_may_have_its_own_function_called_language() {
    let top = "language(2); fn language(n) {}";
    assert_eq!(result(top, "reveal(\"y\", -7 / 2);"), [-3]);
    assert_eq!(program(&script(top, ""), &[]).manifest.language(), 1);
    assert_eq!(program(&script("// First.\nlanguage( 2 );", ""), &[]).manifest.language(), 2);
}

#[test]
fn an_index_is_charged_for_one_item() {
    let lookup = program(include_str!("../scripts/lookup.rhai"), &[("size", 1024)]);
    let played = play(&lookup, &[], &[Some(vec![1000])], 0, in_the_clear);
    assert_eq!(played.read(0, "value", Some(0)), [(7 * 1000 * 1000 + 3) % 1000]);
}

#[test]
fn version_2_is_bounded_too() {
    let top = "language(2); const BIG = fill(30000, 0);";
    for (body, words) in [
        ("loop { }", "too many steps"),
        ("loop { let a = BIG; }", "too many list items"),
        ("let a = [BIG]; loop { let b = a[0]; }", "too many list items"),
        ("let big = BIG; let a = [[0]]; loop { a[0][{ let a = big; let b = a; 0 }]; }", "too many list items"),
        ("sort(BIG);", "too large"),
        ("loop { one_hot(1, 30000); }", "too many list items"),
    ] {
        let error = noted(&script(top, body)).0.expect_err(body);
        assert!(error.message.contains(words), "{body}: {error}");
    }
}

#[test]
fn an_auction_of_256_bids_takes_under_300_000_constraints() {
    let source = include_str!("../scripts/easyauction.rhai");
    assert!(compile(source, &params(&[("book", 256)])).is_err());
    let second = format!("{SECOND}{source}");
    let large = program(&second, &[("book", 256)]);
    let constraints = [&large.process, &large.finalize].map(|circuit| circuit.r1cs::<F>().constraints());
    assert!(constraints.iter().all(|count| *count < 300_000), "{constraints:?}");

    // At 20 bids version 2 sorts, where version 1 holds a tournament.
    let bids: Vec<_> = (0..19).map(|bid| Some(vec![bid * 7 % 5, 10 + bid])).collect();
    let [first, second] =
        [source, &second].map(|source| play(&program(source, &[("book", 20)]), &[150], &bids, 0, in_the_clear).rounds);
    assert_eq!(first, second);
}
