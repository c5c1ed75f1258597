//! Evaluates a graph in the clear.

use std::cmp::Reverse;

use alloy_primitives::U256;
use ampc_snark::encoding::{from_word, to_word};
use ark_ff::{BigInt, PrimeField};

use crate::graph::{Node, Op, value_of};
use crate::{Assignment, Circuit, Givens};

/// A kind of value that the prover chooses, and the constraints then check.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Hint {
    /// The product of two values.
    Product,
    /// A value's bits, or the one bit that says whether it is zero.
    Bits,
    /// A quotient, or the inverse that shows a value not to be zero.
    Quotient,
    /// Key and payload of each of the claimed top.
    Top,
}

impl Circuit {
    /// Evaluates on plain values.
    pub fn evaluate_clear<F: PrimeField<BigInt = BigInt<4>>>(&self, givens: &Givens<F>) -> Assignment<F> {
        self.evaluate_tampered(givens, &mut |_, _| {})
    }

    /// Lets `tamper` change each chosen value, and computes all later ones from the changed ones.
    /// This is how to test that the constraints refuse a consistent forgery.
    pub fn evaluate_tampered<F: PrimeField<BigInt = BigInt<4>>>(
        &self,
        givens: &Givens<F>,
        tamper: &mut dyn FnMut(Hint, &mut [F]),
    ) -> Assignment<F> {
        let mut wires = self.start(givens);
        for node in &self.nodes {
            let mut values = in_the_clear(&node.op, &wires);
            match node.op {
                Op::Product(..) => tamper(Hint::Product, &mut values),
                Op::Bits { .. } => tamper(Hint::Bits, &mut values),
                Op::Quotient { .. } => tamper(Hint::Quotient, &mut values),
                Op::Top { .. } => tamper(Hint::Top, &mut values),
                Op::IsZero { .. } => {
                    let (flag, inverse) = values.split_at_mut(1);
                    tamper(Hint::Bits, flag);
                    tamper(Hint::Quotient, inverse);
                }
                Op::Sum(_) | Op::Zero(_) => {}
            }
            store(&mut wires, node, &values);
        }
        self.assignment(&wires)
    }

    pub(crate) fn start<F: PrimeField>(&self, givens: &Givens<F>) -> Vec<F> {
        let mut wires = vec![F::ZERO; self.wires];
        wires[0] = F::ONE;
        for (places, values) in
            [(&self.publics, &givens.publics), (&self.old_state, &givens.state), (&self.inputs, &givens.inputs)]
        {
            assert_eq!(places.len(), values.len(), "the givens have the circuit's shape");
            places.iter().zip(values).for_each(|(wire, value)| wires[*wire as usize] = *value);
        }
        wires
    }
}

pub(crate) fn store<F: Copy>(wires: &mut [F], node: &Node, values: &[F]) {
    wires[node.wire as usize..][..values.len()].copy_from_slice(values);
}

/// An operation's meaning. On shares it serves where the operation is linear in the secrets.
pub(crate) fn in_the_clear<F: PrimeField<BigInt = BigInt<4>>>(op: &Op, wires: &[F]) -> Vec<F> {
    let integer = |sum| to_word(value_of(sum, wires));
    match op {
        Op::Zero(_) => Vec::new(),
        Op::Sum(sum) => vec![value_of(sum, wires)],
        Op::Product(a, b) => vec![value_of(a, wires) * value_of(b, wires)],
        Op::Bits { value, width } => {
            let value = integer(value);
            (0..*width).map(|bit| value.bit(bit).into()).collect()
        }
        Op::Quotient { dividend, divisor, .. } => {
            let quotient = integer(dividend).checked_div(integer(divisor)).unwrap_or(U256::ZERO);
            vec![from_word(quotient).expect("a quotient is at most its dividend")]
        }
        Op::IsZero { value, .. } => match value_of(value, wires).inverse() {
            Some(inverse) => vec![F::ZERO, inverse],
            None => vec![F::ONE, F::ZERO],
        },
        Op::Top { items, count, .. } => {
            let mut items: Vec<[F; 2]> =
                items.iter().map(|item| item.each_ref().map(|sum| value_of(sum, wires))).collect();
            items.sort_by_key(|[key, _]| Reverse(*key));
            items[..*count].concat()
        }
    }
}
