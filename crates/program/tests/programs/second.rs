//! Each operation of version 2 agrees with integer arithmetic, and has no second result.

use std::cmp::Reverse;

use alloy_primitives::{I256, U256};
use ampc_mpc::{Backend, Error, Plain};
use ampc_program::{Hint, Number, Program};
use ampc_snark::encoding::to_word;
use ampc_snark::{Bn254, G1};
use proptest::collection::vec;
use proptest::prelude::*;
use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;

use crate::harness::{F, first_round, integers, seeded, three_ways};
use crate::jobs::{against_forgers, in_the_clear, play, program};

type Meaning = fn(i128, i128) -> Vec<i128>;

fn floor(a: i128, b: i128) -> i128 {
    if b == 0 { 0 } else { (a * b.signum()).div_euclid(b.abs()) }
}

fn rest(a: i128, b: i128) -> i128 {
    if b == 0 { 0 } else { a - floor(a, b) * b }
}

fn item(list: &[i128], index: i128) -> i128 {
    usize::try_from(index).ok().and_then(|index| list.get(index).copied()).unwrap_or(0)
}

const OPERATIONS: [(&str, Meaning); 16] = [
    ("[a == b, a != b, a == -1, a + b == 0]", |a, b| [a == b, a != b, a == -1, a + b == 0].map(i128::from).into()),
    ("[a / b, a % b]", |a, b| vec![floor(a, b), rest(a, b)]),
    ("[abs(a) / b, a % abs(b)]", |a, b| vec![floor(a.abs(), b), rest(a, b.abs())]),
    ("[a / 7, a % 7, a / -4, a % -4, a >> 2]", |a, _| vec![floor(a, 7), rest(a, 7), floor(a, -4), rest(a, -4), a >> 2]),
    ("div_fixed(a, b, 10)", |a, b| vec![floor(a << 10, b)]),
    ("[sqrt(abs(a)), sqrt(b * b), sqrt(max(b * b - 1, 0))]", |a, b| {
        vec![a.abs().isqrt(), b.abs(), (b.abs() - 1).max(0)]
    }),
    ("[at([b, 7, -b], a), at([5], a), at([], a)]", |a, b| vec![item(&[b, 7, -b], a), item(&[5], a), 0]),
    ("at([a, 1, 2, 3, 4, b], b % 7)", |a, b| vec![item(&[a, 1, 2, 3, 4, b], rest(b, 7))]),
    ("at([#{x: [a, 1]}, #{x: [2, b]}], a % 3).x", |a, b| vec![item(&[a, 2], rest(a, 3)), item(&[1, b], rest(a, 3))]),
    ("update([1, a, 3], a, b)", |a, b| (0..).zip([1, a, 3]).map(|(i, old)| if i == a { b } else { old }).collect()),
    ("one_hot(a % 7 - 1, 5)", |a, _| (0..5).map(|place| i128::from(place == rest(a, 7) - 1)).collect()),
    ("select(a > b, [a, 1], [b, 2])", |a, b| if a > b { vec![a, 1] } else { vec![b, 2] }),
    ("sort([a, b, 0, a])", |a, b| {
        let mut list = vec![a, b, 0, a];
        list.sort_unstable();
        list
    }),
    ("{ let s = sort_by([#{k: a, v: 1}, #{k: b, v: 2}, #{k: a, v: 3}], \"k\"); [s[0].v, s[1].v, s[2].v] }", |a, b| {
        let mut list = [(a, 1), (b, 2), (a, 3)];
        list.sort_by_key(|(key, _)| *key);
        list.map(|(_, value)| value).into()
    }),
    ("{ let s = top_k([#{k: a, v: 1}, #{k: b, v: a}, #{k: a, v: 3}], \"k\", 2); [s[0].v, s[1].v] }", |a, b| {
        let mut list = [(a, 1), (b, a), (a, 3)];
        list.sort_by_key(|(key, _)| Reverse(*key));
        vec![list[0].1, list[1].1]
    }),
    ("{ let t = top_k([a, b], [b, a], 1)[0]; [t.value, t.index, t.tag] }", |a, b| {
        vec![a.max(b), i128::from(b > a), a.min(b)]
    }),
];

/// A program whose `process` reveals `expression` of each slot's `a` and `b`, which lie within these maxima.
fn revealing(expression: &str, [a, b]: [i128; 2], batch: usize) -> Program {
    let source = format!(
        "language(2); input_signed(\"a\", {a}); input_signed(\"b\", {b});
         fn process(batch, state, terms) {{ for slot in batch {{ let a = slot.a; let b = slot.b; reveal(\"out\", {expression}); }} }}
         fn finalize(state, terms) {{}}"
    );
    program(&source, &[("batch", batch as i64)])
}

fn committed(pairs: &[[i128; 2]], maxima: [i128; 2]) -> Vec<U256> {
    pairs.iter().flat_map(|[a, b]| [a + maxima[0], b + maxima[1]]).map(U256::from).collect()
}

fn expected(pairs: &[[i128; 2]], meaning: Meaning) -> Vec<I256> {
    pairs.iter().flat_map(|[a, b]| meaning(*a, *b)).map(I256::unchecked_from).collect()
}

#[test]
fn the_protocols_and_the_constraints_agree_with_integers_at_any_width() {
    let maximum = || (1..=60u32, any::<u64>()).prop_map(|(bits, noise)| i128::from(noise >> (64 - bits)).max(1));
    for (expression, meaning) in OPERATIONS {
        let agrees = |(maxima, random): ([i128; 2], [[i64; 2]; 2])| {
            let [a, b] = maxima;
            let mut pairs = vec![[-a, -b], [-a, b], [a, -1], [-1, 0], [0, 0], [1, 1], [a, b]];
            pairs.extend(random.map(|[x, y]| [i128::from(x) % (a + 1), i128::from(y) % (b + 1)]));
            let program = revealing(expression, maxima, pairs.len());
            let givens = first_round(&program, &committed(&pairs, maxima));
            let mut backend = Plain(ChaCha20Rng::seed_from_u64(random[0][0] as u64));
            let round = program.process.evaluate::<Bn254>(&mut backend, &givens).unwrap();
            prop_assert_eq!(integers(&round.outputs), expected(&pairs, meaning), "{}", expression);
            prop_assert!(program.process.r1cs().is_satisfied(&round.variables), "{}", expression);
            Ok(())
        };
        seeded(6).run(&([maximum(), maximum()], any::<[[i64; 2]; 2]>()), agrees).unwrap();
    }
}

#[test]
fn four_nodes_get_the_same_on_shares() {
    let maxima = [1000, 70];
    let pairs = [[-1000, 70], [2, 2], [0, 0], [999, -13]];
    for (expression, meaning) in OPERATIONS {
        let program = revealing(expression, maxima, pairs.len());
        let outputs = three_ways(&program.process, &first_round(&program, &committed(&pairs, maxima))).outputs;
        assert_eq!(integers(&outputs), expected(&pairs, meaning), "{expression}");
    }
}

#[test]
fn every_pair_of_small_operands_is_right_and_meets_the_constraints() {
    for (expression, meaning) in OPERATIONS {
        for maxima in [[1, 1], [4, 3], [7, 8]] {
            let program = revealing(expression, maxima, 1);
            let r1cs = program.process.r1cs();
            for pair in (-maxima[0]..=maxima[0]).flat_map(|a| (-maxima[1]..=maxima[1]).map(move |b| [a, b])) {
                let round = program.process.evaluate_clear(&first_round(&program, &committed(&[pair], maxima)));
                assert_eq!(integers(&round.outputs), expected(&[pair], meaning), "{expression} of {pair:?}");
                assert!(r1cs.is_satisfied(&round.variables), "{expression} of {pair:?}");
            }
        }
    }
}

#[test]
fn no_operation_has_a_second_result() {
    for (expression, _) in OPERATIONS {
        let program = revealing(expression, [15, 15], 1);
        for pair in [[-13, 4], [2, 2], [0, 0], [15, -15]] {
            against_forgers(&program.process, &first_round(&program, &committed(&[pair], [15, 15])));
        }
    }
}

#[test]
fn a_false_equality_is_refused_whatever_inverse_comes_with_it() {
    let program = revealing("a == b", [15, 15], 1);
    let r1cs = program.process.r1cs();
    for (pair, lie) in [([3, 3], 0), ([3, 5], 1)] {
        for inverse in [F::from(0), F::from(1), F::from(1) / F::from(-2)] {
            let givens = first_round(&program, &committed(&[pair], [15, 15]));
            // The last lone bit is the flag. The slot's presence is the only other one.
            let mut lone_bits = 0;
            let forged = program.process.evaluate_tampered(&givens, &mut |hint, values| {
                lone_bits += usize::from(hint == Hint::Bits && values.len() == 1);
                match hint {
                    Hint::Bits if lone_bits == 2 => values[0] = F::from(lie),
                    Hint::Quotient => values[0] = inverse,
                    _ => {}
                }
            });
            assert!(forged.outputs == [F::from(lie)] && !r1cs.is_satisfied(&forged.variables));
        }
    }
}

#[test]
fn equality_takes_two_constraints_and_works_at_the_widest() {
    let constraints = |expression| revealing(expression, [1 << 60, 1 << 60], 1).process.r1cs::<F>().constraints();
    assert_eq!(constraints("a == b"), constraints("a - b") + 2);

    let maxima = [1 << 60, 1 << 60];
    let pairs = [[1 << 60, -(1 << 60)], [1 << 60, 1 << 60], [1, 0], [0, 0]];
    let program = revealing("(a << 140) == (b << 140)", maxima, pairs.len());
    let outputs = three_ways(&program.process, &first_round(&program, &committed(&pairs, maxima))).outputs;
    assert_eq!(outputs, [0, 1, 0, 1].map(F::from));
}

/// Notes all that a committee would see.
struct Spy {
    plain: Plain<ChaCha20Rng>,
    opened: Vec<U256>,
}

impl Backend<G1<Bn254>> for Spy {
    fn random(&mut self, count: usize) -> Result<Vec<F>, Error> {
        Backend::<G1<Bn254>>::random(&mut self.plain, count)
    }

    fn random_bits(&mut self, count: usize) -> Result<Vec<F>, Error> {
        Backend::<G1<Bn254>>::random_bits(&mut self.plain, count)
    }

    fn multiply(&mut self, left: &[F], right: &[F]) -> Result<Vec<F>, Error> {
        Backend::<G1<Bn254>>::multiply(&mut self.plain, left, right)
    }

    fn open(&mut self, values: &[F]) -> Result<Vec<F>, Error> {
        self.opened.extend(values.iter().map(|value| to_word(*value)));
        Ok(values.to_vec())
    }

    fn open_points(&mut self, points: &[G1<Bn254>]) -> Result<Vec<G1<Bn254>>, Error> {
        Ok(points.to_vec())
    }
}

#[test]
fn a_zero_test_opens_values_of_the_same_size_for_zero_as_for_others() {
    let program = revealing("a == b", [15, 15], 1);
    let widest_openings = |pair: [i128; 2]| {
        let mut widest = Vec::new();
        for coins in 0..32 {
            let mut spy = Spy { plain: Plain(ChaCha20Rng::seed_from_u64(coins)), opened: Vec::new() };
            program.process.evaluate::<Bn254>(&mut spy, &first_round(&program, &committed(&[pair], [15, 15]))).unwrap();
            assert!(spy.opened.iter().all(|opened| opened.bit_len() > 30), "something small was opened");
            widest.resize(spy.opened.len(), 0);
            widest.iter_mut().zip(spy.opened).for_each(|(most, opened)| *most = opened.bit_len().max(*most));
        }
        widest
    };
    let for_zero = widest_openings([7, 7]);
    assert_eq!(for_zero, widest_openings([15, -15]));
    // The gap has 5 bits and a sign. The last opening is any field element.
    assert!(for_zero.contains(&(6 + ampc_program::SLACK)) && for_zero.last() == Some(&254), "{for_zero:?}");
}

#[test]
fn lists_of_any_length_are_sorted_stably_and_their_top_is_found() {
    let source = r#"language(2);
        const N = param("n", 1);
        input_signed("key", 3, N);
        fn process(batch, state, terms) {
            let records = [];
            for (key, place) in batch[0].key { records.push(#{ key: key, place: place }); }
            for record in sort_by(records, "key") { reveal("rising", record.place); }
            for record in top_k(records, "key", N / 2 + 1) { reveal("top", record.place); }
            for ranked in top_k(batch[0].key, N) { reveal("falling", ranked.index); }
        }
        fn finalize(state, terms) {}"#;
    for length in (1..=20).chain([31, 32, 33, 45]) {
        let program = program(source, &[("n", length as i64), ("batch", 1)]);
        let sorts = |keys: Vec<i64>| {
            let played = play(&program, &[], &[Some(keys.clone())], 0, in_the_clear);
            let mut places: Vec<i64> = (0..length as i64).collect();
            places.sort_by_key(|place| keys[*place as usize]);
            prop_assert_eq!(&played.read(0, "rising", None), &places);
            places.sort_by_key(|place| Reverse(keys[*place as usize]));
            prop_assert_eq!(&played.read(0, "top", None), &places[..length / 2 + 1]);
            prop_assert_eq!(played.read(0, "falling", None), places);
            Ok(())
        };
        seeded(8).run(&vec(-3..=3i64, length), sorts).unwrap();
    }
}

#[test]
fn signed_inputs_tallies_and_state_hold_zero_for_a_rejected_input() {
    let source = r#"language(2);
        input_signed("x", 50); input_signed("pair", 5, 2);
        tally_signed("total", 50, 2); state_signed("least", 50);
        fn process(batch, state, terms) {
            for slot in batch {
                reveal("seen", [slot.x] + slot.pair);
                add_to("total", slot, [slot.x, slot.pair[1] - 3]);
                state.least = min(state.least, slot.x);
            }
            state
        }
        fn finalize(state, terms) { reveal("total", state.total); reveal("least", state.least); }"#;
    let program = program(source, &[("batch", 2)]);
    let inputs = [None, Some(vec![-50, 5, -5]), Some(vec![20, 0, 1])];
    for evaluate in [three_ways, against_forgers] {
        let played = play(&program, &[], &inputs, 0, evaluate);
        assert_eq!(played.read(0, "seen", None), [0, 0, 0, -50, 5, -5]);
        assert_eq!(played.result("total"), [-30, -10]);
        assert_eq!(played.result("least"), [-50]);
    }
}

#[test]
fn a_successor_must_agree_on_signs_and_can_neither_keep_inputs_nor_draw() {
    let manifest = |declarations: &str| {
        let source = format!(
            "language(2); max_inputs(2); input(\"x\", 5); {declarations} fn process(b, s, t) {{}} fn finalize(s, t) {{}}"
        );
        program(&source, &[]).manifest
    };
    let signed = manifest("state_signed(\"s\", 9);");
    assert!(signed.can_follow(&signed) && !manifest("state(\"s\", 9);").can_follow(&signed));
    let keeping = manifest("keep_inputs();");
    assert!(!keeping.can_follow(&keeping));
    let drawing = manifest("input_seeds(1);");
    assert!(!drawing.can_follow(&drawing));
}

#[test]
fn typed_numbers_are_committed_exactly_or_refused() {
    let source = "language(2); input_signed(\"x\", 10_00); decimals(\"x\", 2); input_mask(\"mask\", 1); input_seeds(1);
        fn process(batch, state, terms) {} fn finalize(state, terms) {}";
    let manifest = program(source, &[]).manifest;
    let prepare = |text: &str| manifest.prepare(&[text.parse().unwrap()], &mut rand::rngs::OsRng);
    for (typed, committed) in [("-10", 0), ("-0.010", 999), ("0", 1000), ("+.5", 1050), ("10.00", 2000)] {
        assert_eq!(prepare(typed).unwrap().values[0], U256::from(committed), "{typed}");
    }
    for typed in ["-10.01", "10.01", "0.001"] {
        let error = prepare(typed).err().unwrap().to_string();
        assert_eq!(error, "`x` must be a number from -10.00 to 10.00 with at most 2 decimal place(s)");
    }
    let [first, second] = ["1", "1"].map(|typed| prepare(typed).unwrap().numbers);
    assert!(first[1] != second[1] && first[2] != second[2], "masks and seeds are fresh");
    for text in ["", "-", ".", "1e3", "--1", "1.2.3", "1,5", &"9".repeat(80)] {
        assert!(text.parse::<Number>().is_err(), "{text}");
    }
    assert_eq!("-0.05".parse::<Number>().unwrap().to_string(), "-0.05");
}
