//! Each operation agrees with integer arithmetic: in the clear, on shares, and in its constraints.

use alloy_primitives::{I256, U256};
use ampc_mpc::Plain;
use ampc_program::within_bounds;
use ampc_snark::Bn254;
use ampc_snark::encoding::from_word;
use proptest::prelude::*;
use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;

use crate::harness::{F, first_round, integers, revealing, seeded, three_ways};

type Meaning = fn(I256, I256) -> Vec<I256>;

fn int(value: impl Into<i64>) -> I256 {
    I256::unchecked_from(value.into())
}

fn over(a: I256, b: I256) -> I256 {
    a.checked_div(b).unwrap_or_default()
}

pub const OPERATIONS: [(&str, Meaning); 24] = [
    ("a + b", |a, b| vec![a + b]),
    ("a - b", |a, b| vec![a - b]),
    ("(a - b) * (7 - a)", |a, b| vec![(a - b) * (int(7) - a)]),
    ("a < b", |a, b| vec![int(a < b)]),
    ("a <= b", |a, b| vec![int(a <= b)]),
    ("a > b", |a, b| vec![int(a > b)]),
    ("-a >= b - 5", |a, b| vec![int(-a >= b - int(5))]),
    ("a == b", |a, b| vec![int(a == b)]),
    ("a != b", |a, b| vec![int(a != b)]),
    ("(a > 0) & (b > 0)", |a, b| vec![int(a.is_positive() && b.is_positive())]),
    ("(a > 0) | !(b > 0)", |a, b| vec![int(a.is_positive() || !b.is_positive())]),
    ("(a > 0) ^ (b > 0)", |a, b| vec![int(a.is_positive() != b.is_positive())]),
    ("select(a > b, -a, b)", |a, b| vec![if a > b { -a } else { b }]),
    ("min(a, b)", |a, b| vec![a.min(b)]),
    ("max(a, b)", |a, b| vec![a.max(b)]),
    ("abs(a - b)", |a, b| vec![(a - b).abs()]),
    ("a / b", |a, b| vec![over(a, b)]),
    ("a % b", |a, b| vec![a.checked_rem(b).unwrap_or_default()]),
    ("div_fixed(a, b, 20)", |a, b| vec![over(a << 20, b)]),
    ("[a / 10, a >> 3, b << 2]", |a, b| vec![a / int(10), a >> 3, b << 2]),
    ("bits(a)[0] + pack(bits(b), 1)", |a, b| vec![int(a.bit(0)) + b]),
    ("unpack(a, 32, 2)", |a, _| vec![a % (int(1) << 32), a >> 32]),
    ("sum([a, b, a, 3])", |a, b| vec![a + b + a + int(3)]),
    ("{ let top = top_k([a, b, a], [b, a, 1], 2); [top[0].value, top[0].index, top[1].index, top[0].tag] }", |a, b| {
        vec![a.max(b), int(b > a), int(if a > b { 2 } else { i64::from(a == b) as i32 }), if b > a { a } else { b }]
    }),
];

/// Zero, one and the top of the range against each other, equal operands, and random ones of any length.
fn operands((wa, wb): (usize, usize), random: &[[u64; 4]]) -> Vec<[U256; 2]> {
    let top = |width: usize| (U256::ONE << width) - U256::ONE;
    let ends = |width| [U256::ZERO, U256::ONE, top(width)];
    let draw = |limbs: [u64; 4], width: usize| U256::from_limbs(limbs) & top(1 + limbs[3] as usize % width);
    let mut pairs: Vec<_> = ends(wa).into_iter().flat_map(|a| ends(wb).map(|b| [a, b])).collect();
    pairs.push([draw(random[0], wa.min(wb)); 2]);
    pairs.extend(random.chunks(2).map(|pair| [draw(pair[0], wa), draw(pair[1], wb)]));
    pairs
}

fn expected(pairs: &[[U256; 2]], meaning: Meaning) -> Vec<I256> {
    pairs.iter().flat_map(|[a, b]| meaning(I256::from_raw(*a), I256::from_raw(*b))).collect()
}

#[test]
fn plain_values_shares_and_constraints_agree() {
    for (expression, meaning) in OPERATIONS {
        let agrees = |(widths, random): ((usize, usize), [[u64; 4]; 6])| {
            let pairs = operands(widths, &random);
            let program = revealing(expression, widths, pairs.len());
            let outputs = three_ways(&program.process, &first_round(&program, pairs.as_flattened())).outputs;
            prop_assert_eq!(integers(&outputs), expected(&pairs, meaning), "{}", expression);
            Ok(())
        };
        seeded(3).run(&((1..=64usize, 1..=64usize), any::<[[u64; 4]; 6]>()), agrees).unwrap();
    }
}

#[test]
fn the_division_protocol_is_exact_at_every_width() {
    let widths =
        prop_oneof![(1..=192usize).prop_flat_map(|a| (Just(a), 1..=(200 - a).min(192))), (1..=8usize, 1..=8usize)];
    let exact = |(widths, random): ((usize, usize), [[u64; 4]; 16])| {
        let mut pairs = operands(widths, &random);
        // Dividends at and just below a multiple of the divisor are where rounding would show.
        let multiples: Vec<_> = pairs.iter().filter(|[_, b]| !b.is_zero()).map(|[a, b]| [*a - *a % *b, *b]).collect();
        pairs.extend(multiples.iter().flat_map(|[a, b]| [[*a, *b], [a.saturating_sub(U256::ONE), *b]]));
        let program = revealing("a / b", widths, pairs.len());
        let mut backend = Plain(ChaCha20Rng::seed_from_u64(random[0][0]));
        let outputs = program
            .process
            .evaluate::<Bn254>(&mut backend, &first_round(&program, pairs.as_flattened()))
            .unwrap()
            .outputs;
        prop_assert_eq!(integers(&outputs), expected(&pairs, |a, b| vec![over(a, b)]));
        Ok(())
    };
    seeded(60).run(&(widths, any::<[[u64; 4]; 16]>()), exact).unwrap();
}

#[test]
fn the_bound_test_refuses_whatever_is_outside() {
    let mut backend = Plain(ChaCha20Rng::seed_from_u64(1));
    for most in [U256::from(255), U256::from(200), U256::ONE << 192] {
        for bound in [U256::ZERO, most / U256::from(2), most] {
            let at: F = from_word(bound).unwrap();
            let values =
                [F::from(0), at, at + F::from(1), F::from(-1), at + F::from(256), at - F::from(1) / F::from(2)];
            let passed =
                within_bounds::<Bn254>(&mut backend, &values.map(|value| (value, bound, most)), bound == most).unwrap();
            assert_eq!(passed, [true, true, false, false, false, false], "bound {bound} of {most}");
        }
    }
}
