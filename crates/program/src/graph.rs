//! The graph of operations. It holds integers, so one graph serves both curves.

use std::rc::Rc;

use alloy_primitives::I256;
use ark_ff::{BigInt, PrimeField};

/// A value of the graph. Wire 0 is the constant 1.
pub(crate) type Wire = u32;

/// A sum of `coefficient · wire`, in rising order of wire and with no zero coefficient.
pub(crate) type Sum = Box<[(Wire, I256)]>;

/// The same, cheap to pass around while a graph is built.
pub(crate) type SharedSum = Rc<[(Wire, I256)]>;

#[derive(Debug, Clone)]
pub(crate) enum Op {
    /// A wire for a long sum, so that each use of it takes one position.
    Sum(Sum),
    Product(Sum, Sum),
    /// The bits of a value below `2^width`, lowest first.
    Bits {
        value: Sum,
        width: usize,
    },
    /// The quotient, for a divisor of at least 1. The builder adds the constraints on it.
    Quotient {
        dividend: Sum,
        divisor: Sum,
        widths: (usize, usize),
    },
    /// Of `[key, payload]` items with distinct keys below `2^width`, the `count` with the largest
    /// keys, largest first. The builder adds the constraints on them.
    Top {
        items: Vec<[Sum; 2]>,
        width: usize,
        count: usize,
    },
    /// Whether a value strictly within `±2^width` is zero, and then its inverse, or zero if it has none.
    IsZero {
        value: Sum,
        width: usize,
    },
    /// A constraint, with no wire of its own.
    Zero(Sum),
}

impl Op {
    pub fn operands(&self) -> Vec<&Sum> {
        match self {
            Self::Sum(value) | Self::Zero(value) | Self::Bits { value, .. } | Self::IsZero { value, .. } => vec![value],
            Self::Product(a, b) | Self::Quotient { dividend: a, divisor: b, .. } => vec![a, b],
            Self::Top { items, .. } => items.as_flattened().iter().collect(),
        }
    }

    pub fn wires(&self) -> usize {
        match self {
            Self::Zero(_) => 0,
            Self::Sum(_) | Self::Product(..) | Self::Quotient { .. } => 1,
            Self::IsZero { .. } => 2,
            Self::Bits { width, .. } => *width,
            Self::Top { count, .. } => 2 * count,
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Node {
    pub op: Op,
    /// The first of the operation's wires.
    pub wire: Wire,
    /// Whether, on shares, it takes messages.
    pub interactive: bool,
}

pub(crate) fn to_field<F: PrimeField<BigInt = BigInt<4>>>(value: I256) -> F {
    let magnitude = F::from_bigint(BigInt(value.unsigned_abs().into_limbs())).expect("the builder bounds coefficients");
    if value.is_negative() { -magnitude } else { magnitude }
}

pub(crate) fn value_of<F: PrimeField<BigInt = BigInt<4>>>(sum: &Sum, wires: &[F]) -> F {
    let term = |&(wire, coefficient): &(Wire, I256)| match wires[wire as usize] {
        value if coefficient == I256::ONE => value,
        value => value * to_field::<F>(coefficient),
    };
    sum.iter().map(term).sum()
}
