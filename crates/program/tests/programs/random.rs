//! Random values follow from the counted clients' seeds, and from nothing else.

use std::collections::BTreeMap;

use alloy_primitives::U256;

use crate::harness::three_ways;
use crate::jobs::{against_forgers, in_the_clear, play, program};

fn drawing(seeds: usize, body: &str) -> String {
    format!(
        "language(2); input(\"x\", 9); input_seeds({seeds}); max_inputs(8); param(\"batch\", 2);
         fn process(batch, state, terms) {{}}
         fn finalize(state, terms) {{ {body} }}"
    )
}

#[test]
fn draws_are_the_digits_of_the_seeds_sum_and_no_prover_can_change_them() {
    let program =
        program(&drawing(1, "reveal(\"draws\", [random(1000), random(terms.count), random(0), random(77)]);"), &[]);
    let inputs = [Some(vec![1]), None, Some(vec![2]), Some(vec![3]), None];
    for (coins, evaluate) in (0..).zip([three_ways, against_forgers, in_the_clear, in_the_clear]) {
        let played = play(&program, &[], &inputs, coins, evaluate);
        let one = U256::ONE << 160;
        let mut fraction: U256 = played.numbers.values().map(|numbers| numbers[1]).sum::<U256>() % one;
        let digits = [1000, 3, 1, 77].map(|outcomes| {
            let scaled = fraction * U256::from(outcomes);
            fraction = scaled % one;
            i64::try_from(scaled >> 160).unwrap()
        });
        assert_eq!(played.result("draws"), digits);
    }
}

#[test]
fn a_shuffle_gives_each_order_equally_often() {
    let program = program(&drawing(1, "reveal(\"order\", shuffle([1, 2, 3, 4]));"), &[]);
    let mut counts = BTreeMap::<Vec<i64>, u32>::new();
    for coins in 0..2400 {
        *counts.entry(play(&program, &[], &[Some(vec![0])], coins, in_the_clear).result("order")).or_default() += 1;
    }
    assert!(counts.len() == 24 && counts.keys().all(|order| (1..=4).all(|item| order.contains(&item))));
    // With 23 degrees of freedom, a fair shuffle is above 50 once in a thousand times.
    let chi_squared: u32 = counts.values().map(|count| count.abs_diff(100).pow(2)).sum::<u32>() / 100;
    assert!(chi_squared < 50, "{counts:?}");
}

#[test]
fn a_shuffle_moves_whole_records_and_no_prover_can_change_it() {
    let body = "let all = []; for i in 0..5 { all.push(#{ a: i, b: terms.count - i }); }
        for record in shuffle(all) { reveal(\"a\", record.a); reveal(\"b\", record.b); }";
    let program = program(&drawing(1, body), &[]);
    for evaluate in [three_ways, against_forgers] {
        let played = play(&program, &[], &[Some(vec![0]), Some(vec![0])], 5, evaluate);
        let mut moved = played.result("a");
        assert_eq!(played.result("b"), moved.iter().map(|a| 2 - a).collect::<Vec<_>>());
        moved.sort_unstable();
        assert_eq!(moved, [0, 1, 2, 3, 4]);
    }
}

#[test]
fn a_seed_gives_120_bits_and_then_the_next_one_is_used() {
    let body = "for i in 0..4 { reveal(\"draws\", random(pow2(40))); }";
    let error = ampc_program::compile(&drawing(1, body), &Default::default()).unwrap_err();
    assert!(error.message.contains("more seeds"), "{error}");

    let program = program(&drawing(2, body), &[]);
    let played = play(&program, &[], &[Some(vec![0])], 1, in_the_clear);
    let digit = |seed: usize, place: usize| {
        let shifted: U256 = played.numbers[&0][1 + seed] >> (120 - 40 * place);
        i64::try_from(shifted % (U256::ONE << 40)).unwrap()
    };
    assert_eq!(played.result("draws"), [digit(1, 0), digit(1, 1), digit(1, 2), digit(0, 0)]);
}
