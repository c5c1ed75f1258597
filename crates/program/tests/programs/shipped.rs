//! The shipped programs against plain references.

use std::cmp::Reverse;

use alloy_primitives::U256;
use ampc_program::shipped::{AUCTION, LOGRANK};
use ampc_program::{Param, compile};
use ampc_snark::Bn254;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::harness::{job, params, seeded};

/// The price, then the winners' numbers plus one, by sorting.
fn by_sorting(rule: &str, items: usize, reserve: u64, bids: &[u64]) -> Vec<u64> {
    let counts = |bid: u64| bid > 0 && if rule == "tender" { bid <= reserve } else { bid >= reserve };
    let mut ranked: Vec<(u64, u64)> = bids.iter().copied().zip(1..).filter(|(bid, _)| counts(*bid)).collect();
    ranked.sort_by_key(|(bid, _)| Reverse(if rule == "tender" { u64::MAX - bid } else { *bid }));
    let price = match (ranked.first(), rule) {
        (None, _) => 0,
        (Some((own, _)), "first-price" | "tender") => *own,
        _ => ranked.get(items).map_or(reserve, |(bid, _)| *bid),
    };
    let mut winners: Vec<u64> = ranked.iter().take(items).map(|(_, number)| *number).collect();
    winners.sort_unstable();
    winners.resize(items, 0);
    [vec![price], winners].concat()
}

#[test]
fn auctions_agree_with_a_sort() {
    for (rule, items) in [("second-price", 1), ("first-price", 1), ("tender", 1), ("uniform", 3)] {
        // Few distinct amounts, so that ties, zeros and bids at the reserve are common.
        let amounts = [0, 1, 2, 5, u64::MAX - 1, u64::MAX];
        let cases = (
            prop_oneof![Just(64u32), 1..8u32],
            prop_oneof![1..5i64, Just(12)],
            0..6usize,
            vec(0..6usize, 0..14),
            any::<bool>(),
        );
        let agrees = |(bits, batch, reserve, bids, deposits): (u32, i64, usize, Vec<usize>, bool)| {
            let amount = |choice: usize| amounts[choice] & (u64::MAX >> (64 - bits));
            let mut params = params(&[("bits", bits.into()), ("batch", batch), ("items", items as i64)]);
            params.extend([("rule".into(), Param::Text(rule.into())), ("deposits".into(), Param::Flag(deposits))]);
            let bids: Vec<u64> = bids.into_iter().map(amount).collect();
            let inputs: Vec<_> = bids.iter().map(|bid| vec![*bid]).collect();
            let outputs = job(&compile(AUCTION, &params).unwrap(), &[amount(reserve)], &inputs);
            prop_assert_eq!(outputs, by_sorting(rule, items, amount(reserve), &bids), "{}", rule);
            Ok(())
        };
        seeded(12).run(&cases, agrees).unwrap();
    }
}

fn textbook_chi2(table: &[u64]) -> f64 {
    let (mut n1, mut n2, mut gap, mut variance) = (0.0, 0.0, 0.0, 0.0);
    for [d1, d2, c1, c2] in table.as_chunks().0.iter().rev().map(|bin| bin.map(|count| count as f64)) {
        (n1, n2) = (n1 + d1 + c1, n2 + d2 + c2);
        let (d, n) = (d1 + d2, n1 + n2);
        gap += if n > 0.0 { d1 - d * n1 / n } else { 0.0 };
        variance += if n > 1.0 { d * (n - d) * n1 * n2 / (n * n * (n - 1.0)) } else { 0.0 };
    }
    gap * gap / variance
}

#[test]
fn logrank_agrees_with_the_textbook_on_shares() {
    let program = compile(LOGRANK, &params(&[("bins", 3), ("hospitals", 4), ("batch", 3)])).unwrap();
    let tables = [
        [2, 0, 1, 0, 1, 1, 0, 0, 0, 0, 0, 0],
        [0, 1, 0, 2, 3, 0, 0, 1, 0, 1, 0, 0],
        [0; 12],
        [1, 0, 0, 0, 0, 0, 0, 4, 0, 0, 0, 0],
    ];
    let total: Vec<u64> = (0..12).map(|i| tables.iter().map(|table| table[i]).sum()).collect();
    let outputs = job(&program, &[], &tables.map(Vec::from));
    assert!(outputs[1] == 1 && (outputs[0] as f64 / 2f64.powi(40) - textbook_chi2(&total)).abs() < 1e-9);
    for undefined in [
        [0, 0, 3, 4, 0, 0, 0, 0, 0, 0, 1, 1],
        [2, 0, 1, 0, 1, 0, 0, 0, 0, 0, 5, 0],
        [9000, 1, 9000, 0, 0, 0, 0, 5, 0, 0, 0, 0],
    ] {
        assert_eq!(job(&program, &[], &[undefined.into()]), [0, 0], "no events, an empty group, or too many patients");
    }
}

#[test]
fn logrank_is_exact_for_ten_thousand_patients_on_the_largest_grid() {
    let program = compile(LOGRANK, &params(&[("bins", 513), ("hospitals", 1), ("batch", 1)])).unwrap();
    let even: Vec<u64> = (0..4 * 513).map(|i| (i * i * 31 + i / 7) % 10).collect();
    let apart: Vec<u64> = (0..4 * 513).map(|i| if i % 4 == u64::from(i > 1024) { 19 } else { 0 }).collect();
    // One patient against 9,999: the variance is tiny, and the statistic huge.
    let mut lopsided = vec![0; 4 * 513];
    (lopsided[0], lopsided[4 * 512 + 3]) = (1, 9999);
    for table in [even, apart, lopsided] {
        let input = program.manifest.pack(&table.iter().map(|count| U256::from(*count)).collect::<Vec<_>>()).unwrap();
        let outputs = program.run_clear::<Bn254>(&[], &[input]).unwrap().pop().unwrap();
        let chi2 = f64::from(outputs[0]) / 2f64.powi(40);
        assert!(table.iter().sum::<u64>() > 9000 && (chi2 - textbook_chi2(&table)).abs() < 1e-6, "{chi2}");
    }
}

#[test]
fn the_vote_reveals_the_weighted_winner_alone() {
    let program = compile(include_str!("../../../../programs/vote.rhai"), &params(&[("batch", 3)])).unwrap();
    assert_eq!(job(&program, &[], &[vec![40, 0], vec![25, 2], vec![20, 2], vec![10, 1]]), [2]);
    assert_eq!(job(&program, &[], &[vec![5, 3], vec![5, 1]]), [1]);
}

#[test]
fn the_survey_reveals_the_mean_and_the_median() {
    let program =
        compile(include_str!("../../../../programs/salary.rhai"), &params(&[("people", 5), ("batch", 2)])).unwrap();
    for (salaries, expected) in
        [(&[][..], [0, 0]), (&[7], [7, 7]), (&[10, 90, 21, 0], [30, 15]), (&[5, 1, 100, 3, 3], [22, 3])]
    {
        assert_eq!(job(&program, &[], &salaries.iter().map(|salary| vec![*salary]).collect::<Vec<_>>()), expected);
    }
}

#[test]
fn a_private_output_is_read_by_its_client_alone_and_an_empty_slot_tells_nothing() {
    let source = r#"input("x", 9); input_mask("mask", 99);
        fn process(batch, state, terms) { for slot in batch { reveal_to("out", slot.x + 50, slot.mask); } }
        fn finalize(state, terms) {}"#;
    let program = compile(source, &params(&[("batch", 3)])).unwrap();
    let inputs = [1, 2].map(|x| vec![U256::from(x), program.manifest.inputs[1].draw_mask(&mut rand::rngs::OsRng)]);
    let outputs = program.run_clear::<Bn254>(&[], &inputs).unwrap().remove(0);
    let read = |client: usize| {
        outputs.iter().map(|output| program.manifest.unmask("mask", &inputs[client], *output)).collect::<Vec<_>>()
    };
    assert_eq!(read(0), [Some(U256::from(51)), None, None]);
    assert_eq!(read(1), [None, Some(U256::from(52)), None]);
    assert_eq!(outputs[2], U256::ZERO);
}
