//! The gallery's programs against plain references.

use std::cell::Cell;
use std::cmp::Reverse;
use std::fmt::Debug;

use alloy_primitives::U256;
use ampc_program::{Program, compile_noting};
use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;

use crate::harness::{F, params, seeded, three_ways};
use crate::jobs::{Played, in_the_clear, play};

const CASES: u32 = 40;

/// A script of the gallery, which must compile without a warning.
fn script(name: &str, numbers: &[(&str, i64)]) -> Program {
    let source = std::fs::read_to_string(format!("{}/../../programs/{name}.rhai", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let mut notes = Vec::new();
    let program = compile_noting(&source, &params(numbers), &mut notes).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(notes, []);
    program
}

/// Plays jobs of up to `most` inputs, a few of them rejected. The first is also run on shares, and against the constraints.
fn check<Input: Debug + Clone + Into<Vec<i64>>>(
    program: &Program,
    terms: impl Strategy<Value = Vec<u64>>,
    (input, most): (impl Strategy<Value = Input>, usize),
    reference: impl Fn(&Played, &[u64], &[Option<Input>]),
) {
    let shared = Cell::new(false);
    let agrees = |(terms, inputs, coins): (Vec<u64>, Vec<Option<Input>>, u64)| {
        let evaluate = if inputs.len() >= 2 && !shared.replace(true) { three_ways } else { in_the_clear };
        let typed: Vec<_> = inputs.iter().map(|input| input.clone().map(Into::into)).collect();
        reference(&play(program, &terms, &typed, coins, evaluate), &terms, &inputs);
        Ok(())
    };
    seeded(CASES).run(&(terms, vec(weighted(0.85, input), 0..=most), any::<u64>()), agrees).unwrap();
    assert!(shared.get());
}

fn no_terms() -> impl Strategy<Value = Vec<u64>> {
    Just(Vec::new())
}

fn floor(a: i128, b: i128) -> i64 {
    if b == 0 { 0 } else { a.div_euclid(b) as i64 }
}

#[test]
fn the_double_auction_finds_the_lowest_price_at_which_supply_covers_demand() {
    let program = script("double_auction", &[("prices", 6), ("batch", 4)]);
    check(&program, no_terms(), ([0..6i64, -9..10], 9), |played, _, orders| {
        let covered = |price: &i64| {
            let orders = || orders.iter().flatten();
            let demand: i64 = orders().filter(|[limit, size]| *size > 0 && limit >= price).map(|[_, size]| size).sum();
            let supply: i64 = orders().filter(|[limit, size]| *size < 0 && limit <= price).map(|[_, size]| -size).sum();
            supply >= demand
        };
        assert_eq!(played.result("price"), [(0..6).find(covered).unwrap_or(6)]);
    });
}

#[test]
fn the_token_sale_fills_the_highest_bids_and_tells_each_bidder_its_own() {
    for size in [5, 18] {
        let program = script("token_sale", &[("bids", size), ("batch", 8)]);
        check(&program, vec(0..40u64, 1), ([0..5i64, 0..9], size as usize), |played, terms, bids| {
            let mut book: Vec<(usize, [i64; 2])> = (0..).zip(bids).filter_map(|(n, bid)| Some((n, (*bid)?))).collect();
            book.sort_by_key(|(_, [price, _])| Reverse(*price));
            let mut left = terms[0] as i64;
            let mut clearing = 0;
            for (number, [price, quantity]) in book {
                let tokens = if price > 0 { quantity.min(left) } else { 0 };
                left -= tokens;
                clearing = if tokens > 0 { price } else { clearing };
                assert_eq!(played.told("tokens", number), [tokens]);
            }
            assert_eq!(played.result("price"), [clearing]);
            assert_eq!(played.result("tokens"), [0; 0]);
        });
    }
}

#[test]
fn the_wage_gap_is_told_only_of_groups_that_are_large_enough() {
    let program = script("wage_gap", &[("smallest_group", 2), ("batch", 4)]);
    check(&program, no_terms(), ([0..=1i64, 0..=10_000_000], 10), |played, _, people| {
        let pays = |woman: i64| -> Vec<i128> {
            people.iter().flatten().filter(|[own, _]| *own == woman).map(|[_, pay]| i128::from(*pay)).collect()
        };
        let [men, women] = [0, 1].map(pays);
        let enough = men.len().min(women.len()) >= 2;
        assert_eq!(played.result("enough"), [i64::from(enough)]);
        if !enough {
            return assert_eq!([played.result("gap"), played.result("deviation")], [[0], [0]]);
        }
        let mean = |pays: &[i128]| pays.iter().sum::<i128>() as f64 / pays.len() as f64;
        let all = [&men[..], &women].concat();
        let variance = all.iter().map(|pay| (*pay as f64 - mean(&all)).powi(2)).sum::<f64>() / all.len() as f64;
        assert_eq!(played.result("gap"), [(1e4 * (1.0 - mean(&women) / mean(&men))).floor() as i64]);
        assert_eq!(played.result("deviation"), [variance.sqrt() as i64]);
    });
}

#[test]
fn the_regression_is_exact_to_four_places() {
    let program = script("regression", &[("batch", 4)]);
    check(&program, no_terms(), ([-100_000..=100_000i64, -100_000..=100_000], 7), |played, _, points| {
        // By differences between pairs of points, which the script does not use.
        let points: Vec<[i128; 2]> = points.iter().flatten().map(|point| point.map(i128::from)).collect();
        let (mut run, mut rise, mut height) = (0, 0, 0);
        for (place, [x, y]) in points.iter().enumerate() {
            for [other_x, other_y] in &points[..place] {
                run += (x - other_x).pow(2);
                rise += (x - other_x) * (y - other_y);
                height += (x - other_x) * (x * other_y - y * other_x);
            }
        }
        assert_eq!(played.result("slope"), [floor(10_000 * rise, run)]);
        assert_eq!(played.result("intercept"), [floor(100 * height, run)]);
    });
}

#[test]
fn the_intersection_counts_common_ids() {
    let program = script("intersection", &[("size", 6)]);
    let id = prop_oneof![0..8i64, Just(i64::from(u32::MAX))];
    check(&program, no_terms(), (vec(id, 6), 2), |played, _, lists| {
        let common = match lists {
            [Some(first), Some(second)] => first.iter().filter(|id| **id != 0 && second.contains(id)).count(),
            _ => 0,
        };
        assert_eq!(played.result("common"), [common as i64]);
    });
}

#[test]
fn the_lottery_picks_the_holder_of_the_drawn_ticket() {
    let program = script("lottery", &[("entrants", 7), ("batch", 3)]);
    check(&program, no_terms(), ((0..4i64).prop_map(|held| [held]), 7), |played, _, entrants| {
        let holders =
            (1..).zip(entrants).flat_map(|(holder, entry)| vec![holder; entry.map_or(0, |[held]| held as usize)]);
        let holders: Vec<i64> = holders.collect();
        let seed: U256 = played.numbers.values().map(|numbers| numbers[1]).sum::<U256>() % (U256::ONE << 160);
        let drawn = usize::try_from((seed * U256::from(holders.len())) >> 160).unwrap();
        assert_eq!(played.result("winner"), [holders.get(drawn).copied().unwrap_or(0)]);
    });
}

#[test]
fn the_ranked_choice_vote_agrees_with_a_count_by_hand() {
    for candidates in [3, 4] {
        let program = script("ranked_choice", &[("candidates", candidates), ("batch", 8)]);
        let everyone: Vec<i64> = (0..candidates).collect();
        let ballot = prop_oneof![4 => Just(everyone.clone()).prop_shuffle(), 1 => vec(0..candidates, everyone.len())];
        check(&program, no_terms(), (ballot, 14), |played, _, ballots| {
            let valid = || ballots.iter().flatten().filter(|ballot| everyone.iter().all(|one| ballot.contains(one)));
            let mut running = everyone.clone();
            while running.len() > 1 {
                let votes = |one: i64| valid().filter(|b| b.iter().find(|c| running.contains(c)) == Some(&one)).count();
                let last = running.iter().copied().min_by_key(|one| votes(*one));
                running.retain(|one| Some(*one) != last);
            }
            assert_eq!(played.result("winner"), running);
        });
    }
}

#[test]
fn a_sale_of_256_bids_and_an_intersection_of_200_ids_fit() {
    let constraints = |program: Program| [program.process, program.finalize].map(|c| c.r1cs::<F>().constraints());
    let sale = constraints(script("token_sale", &[("bids", 256)]));
    assert!(sale.iter().sum::<usize>() < 300_000, "{sale:?}");
    let intersection = constraints(script("intersection", &[("size", 200)]));
    assert!(intersection.iter().sum::<usize>() < 120_000, "{intersection:?}");
}
