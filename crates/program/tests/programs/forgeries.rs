//! A prover who changes one chosen value, and computes the rest honestly from it, is refused.

use alloy_primitives::U256;
use ampc_program::{Hint, Program};

use crate::harness::{F, first_round, integers, revealing};
use crate::operations::OPERATIONS;

/// Applies `forge` to the `nth` hint of this kind. `None` if there are not that many.
fn accepted(program: &Program, inputs: [u64; 2], (kind, nth): (Hint, usize), forge: impl Fn(&mut [F])) -> Option<bool> {
    let (mut seen, givens) = (0, first_round(program, &inputs.map(U256::from)));
    let forged = program.process.evaluate_tampered(&givens, &mut |hint, values| {
        if hint == kind && seen == nth {
            forge(values);
        }
        seen += usize::from(hint == kind);
    });
    let changed = forged.variables != program.process.evaluate_clear(&givens).variables;
    assert_eq!(changed, seen > nth, "the forgery was delivered");
    changed.then(|| program.process.r1cs().is_satisfied(&forged.variables))
}

#[test]
fn no_operation_has_a_second_witness() {
    let one = F::from(1);
    for (expression, _) in OPERATIONS {
        let program = revealing(expression, (8, 8), 1);
        for inputs in [[200, 7], [9, 9], [0, 0], [255, 0]] {
            let refuses = |kind, forge: &dyn Fn(&mut [F])| {
                (0..).map_while(|nth| accepted(&program, inputs, (kind, nth), forge)).all(|ok| !ok)
            };
            // Flipping the top bit alone is a comparison's lie. Moving its weight to the lowest keeps the sum.
            assert!(refuses(Hint::Bits, &|bits| bits[bits.len() - 1] = one - bits[bits.len() - 1]), "{expression}");
            let keeping_the_sum = |bits: &mut [F]| {
                bits[bits.len() - 1] += one;
                bits[0] -= F::from(if bits.len() > 1 { 1u64 << (bits.len() - 1) } else { 2 });
            };
            assert!(refuses(Hint::Bits, &keeping_the_sum), "{expression}");
            assert!(refuses(Hint::Product, &|product| product[0] += one), "{expression}");
            // The remainder follows: quotient − 1 comes with remainder + divisor.
            assert!(refuses(Hint::Quotient, &|quotient| quotient[0] -= one), "{expression}");
            assert!(refuses(Hint::Quotient, &|quotient| quotient[0] += one), "{expression}");
        }
    }
}

#[test]
fn a_quotient_in_the_field_is_no_quotient() {
    let program = revealing("a / b", (8, 8), 1);
    assert_eq!(
        accepted(&program, [200, 7], (Hint::Quotient, 0), |quotient| quotient[0] = F::from(200) / F::from(7)),
        Some(false)
    );
}

#[test]
fn a_false_top_is_refused() {
    // The values are 9, 5, 9, 3. A key is 4 · value + 3 − place, and a payload 2 · key + tag.
    let program =
        revealing("{ let top = top_k([a, b, a, 3], [1, 0, 0, 0], 2); [top[0].index, top[1].index] }", (4, 4), 1);
    let item =
        |value: u64, place: u64, tag: u64| [F::from(4 * value + 3 - place), F::from(2 * (4 * value + 3 - place) + tag)];
    let honest =
        program.process.evaluate_tampered(&first_round(&program, &[9, 5].map(U256::from)), &mut |hint, top| {
            assert!(hint != Hint::Top || top == [item(9, 0, 1), item(9, 2, 0)].concat());
        });
    assert_eq!(integers(&honest.outputs), integers(&[0, 2].map(F::from)));
    for (lie, top) in [
        ("one winner named twice", [item(9, 0, 1), item(9, 0, 1)]),
        ("the last winner named twice", [item(9, 2, 0), item(9, 2, 0)]),
        ("a tie to the later input", [item(9, 2, 0), item(9, 0, 1)]),
        ("a winner left out", [item(9, 0, 1), item(5, 1, 0)]),
        ("an invented winner", [item(12, 0, 1), item(9, 2, 0)]),
        ("an invented runner-up", [item(9, 0, 1), item(7, 2, 0)]),
        ("another tag", [item(9, 0, 0), item(9, 2, 0)]),
    ] {
        assert_eq!(
            accepted(&program, [9, 5], (Hint::Top, 0), |claimed| claimed.copy_from_slice(&top.concat())),
            Some(false),
            "{lie}"
        );
    }
}

#[test]
fn the_circuit_checks_the_inputs_bounds_too() {
    let program = revealing("a + b", (8, 8), 1);
    for outside in [F::from(256), F::from(-1)] {
        let mut givens = first_round(&program, &[U256::ZERO; 2]);
        givens.inputs[0] = outside;
        assert!(!program.process.r1cs().is_satisfied(&program.process.evaluate_clear(&givens).variables));
    }
}
