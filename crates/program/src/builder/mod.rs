//! Records operations on values that carry their range. It offers no unchecked hint, so every
//! circuit that it builds has one output for each input.

mod arithmetic;
mod bits;
mod division;
mod equality;
mod lookup;
mod random;
mod rounding;
mod sort;
mod top;

use std::collections::HashMap;

use alloy_primitives::{I256, U256};

pub use lookup::Row;
pub(crate) use random::{SEED_BITS, Seeds};
pub(crate) use sort::FEW;
pub use top::Ranked;

use crate::circuit::InputRange;
use crate::graph::{Node, Op, SharedSum, Sum, Wire};
use crate::{Circuit, Output, Recipient, SLACK};

/// Every value stays within ±2^200, which leaves room below the modulus for a mask.
pub(crate) const VALUE_BITS: usize = 200;
/// The most terms in one procedure's constraints.
const MAX_TERMS: usize = 1 << 21;
/// A rough count of a procedure's material, which bounds the compiler's work. [`crate::Excess`] has the real limit.
const MAX_WORK: usize = 1 << 23;
const MAX_OUTPUTS: usize = 1024;

/// Why an operation cannot be recorded.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum BuildError {
    /// A value could leave ±2^200.
    #[error(
        "this could overflow: values must stay within ±2^200; narrow an operand with `min`, or declare a smaller maximum"
    )]
    Overflow,
    /// An operand could be other than 0 or 1.
    #[error("this needs a value that is 0 or 1, such as a comparison's result")]
    NotBoolean,
    /// An operand could be negative.
    #[error("this needs a value that cannot be negative; use `max(x, 0)` or `abs(x)`")]
    Negative,
    /// The procedure is past the limit on its size.
    #[error("the circuit is too large; use a smaller batch, fewer bits or fewer operations")]
    TooLarge,
    /// Any other mistake, in words.
    #[error("{0}")]
    Misuse(String),
}

pub(crate) type Built<T = Value> = Result<T, BuildError>;

/// An integer of the computation, with the range that it is known to lie in.
#[derive(Debug, Clone)]
pub struct Value {
    sum: SharedSum,
    low: I256,
    high: I256,
}

impl Value {
    /// A number that is known at compile time.
    pub fn constant(value: I256) -> Built {
        let sum = if value.is_zero() { Vec::new() } else { vec![(0, value)] };
        Self { sum: sum.into(), low: value, high: value }.checked()
    }

    /// The constant `2^exponent`.
    pub fn power_of_two(exponent: usize) -> Built {
        if exponent > VALUE_BITS { Err(BuildError::Overflow) } else { Self::constant(I256::ONE << exponent) }
    }

    /// The least and the most that it can be.
    pub fn range(&self) -> (I256, I256) {
        (self.low, self.high)
    }

    /// The number, if its range holds just one.
    pub fn as_constant(&self) -> Option<I256> {
        (self.low == self.high).then_some(self.low)
    }

    /// The bits that the largest value takes.
    pub(crate) fn width(&self) -> Built<usize> {
        if self.low.is_negative() { Err(BuildError::Negative) } else { Ok(self.high.into_raw().bit_len()) }
    }

    pub(crate) fn same_as(&self, other: &Self) -> bool {
        self.sum == other.sum
    }

    fn wire(wire: Wire, low: I256, high: I256) -> Self {
        Self { sum: [(wire, I256::ONE)].into(), low, high }
    }

    /// The same value, in a range that follows from how it was made.
    pub(crate) fn within(self, low: I256, high: I256) -> Self {
        Self { low: self.low.max(low), high: self.high.min(high), ..self }
    }

    /// The same value, which is known to equal one of `candidates`.
    fn one_of<'a>(self, candidates: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut low = I256::MAX;
        let mut high = I256::MIN;
        for candidate in candidates {
            low = low.min(candidate.low);
            high = high.max(candidate.high);
        }
        self.within(low, high)
    }

    fn checked(self) -> Built {
        let limit = U256::ONE << VALUE_BITS;
        let fits = [self.low, self.high].iter().all(|end| end.unsigned_abs() <= limit);
        let tame = self.sum.iter().all(|(_, coefficient)| coefficient.unsigned_abs() <= limit << SLACK);
        (fits && tame).then_some(self).ok_or(BuildError::Overflow)
    }

    fn operand(&self) -> Sum {
        self.sum[..].into()
    }
}

impl From<i64> for Value {
    fn from(value: i64) -> Self {
        Self::constant(I256::unchecked_from(value)).expect("64 bits are in range")
    }
}

/// Builds one procedure.
pub struct Builder {
    circuit: Circuit,
    /// For each wire, whether it is secret.
    wires: Vec<bool>,
    /// Decompositions already made, by value and width.
    known_bits: HashMap<(SharedSum, usize), Wire>,
    /// Wires already given to long sums.
    known_sums: HashMap<SharedSum, Wire>,
    /// Zero tests already made, by value.
    known_zeros: HashMap<SharedSum, Wire>,
    terms: usize,
    work: usize,
}

impl Default for Builder {
    fn default() -> Self {
        Self {
            circuit: Circuit::default(),
            wires: vec![false],
            known_bits: HashMap::new(),
            known_sums: HashMap::new(),
            known_zeros: HashMap::new(),
            terms: 0,
            work: 0,
        }
    }
}

impl Builder {
    /// The next public value. Whoever builds the statement vouches that it is at most `max`.
    pub fn public(&mut self, max: U256) -> Built {
        self.circuit.publics.push(self.wires.len() as Wire);
        self.given(false, max)
    }

    /// The next value of the old state. The round that wrote it proved that it is at most `max`.
    pub fn old_state(&mut self, max: U256) -> Built {
        self.circuit.old_state.push(self.wires.len() as Wire);
        self.given(true, max)
    }

    /// The same, for one that was proved to lie between `−max` and `max`.
    pub fn old_signed_state(&mut self, max: U256) -> Built {
        let value = self.old_state(max)?;
        Ok(Value { low: -value.high, ..value })
    }

    /// The next value of the batch, constrained to lie between 0 and `bound`.
    pub fn input(&mut self, bound: &Value) -> Built {
        let width = bound.width()?;
        self.circuit.inputs.push(self.wires.len() as Wire);
        let value = self.given(true, bound.high.into_raw())?;
        let first_wire = |bits: Vec<Value>| bits.first().map(|bit| bit.sum[0].0);
        let mut range = InputRange { value_bits: first_wire(self.decompose(&value, width)?), room_bits: None };
        if bound.as_constant() != Some((I256::ONE << width) - I256::ONE) {
            let room = self.sub(bound, &value)?;
            range.room_bits = first_wire(self.decompose(&room, width)?);
        }
        self.circuit.ranges.push(range);
        Ok(value)
    }

    /// Makes `values` the next public outputs.
    pub fn reveal(&mut self, name: &str, values: &[Value], mask: Option<String>) -> Built<()> {
        if self.circuit.outputs.len() + values.len() > MAX_OUTPUTS {
            return Err(BuildError::Misuse(format!("a procedure has at most {MAX_OUTPUTS} outputs")));
        }
        self.circuit.outputs.extend(values.iter().map(Value::operand));
        match self.circuit.names.last_mut() {
            Some(last) if last.name == name && last.mask == mask => last.count += values.len(),
            _ => self.circuit.names.push(Output { name: name.into(), count: values.len(), mask }),
        }
        Ok(())
    }

    /// Makes `masked` the next output. It is under the mask that `recipient` has in the input field `mask`.
    pub(crate) fn reveal_to(&mut self, name: &str, masked: Value, mask: &str, recipient: Recipient) -> Built<()> {
        self.circuit.recipients.insert(self.circuit.outputs.len(), recipient);
        self.reveal(name, &[masked], Some(mask.into()))
    }

    /// Ends the procedure. With no `new_state`, the state stays as it is.
    pub fn finish(mut self, new_state: &[Value]) -> Circuit {
        self.circuit.new_state = new_state.iter().map(Value::operand).collect();
        self.circuit.wires = self.wires.len();
        self.circuit
    }

    fn given(&mut self, secret: bool, max: U256) -> Built {
        self.wires.push(secret);
        let max = I256::try_from(max).map_err(|_| BuildError::Overflow)?;
        Value::wire(self.wires.len() as Wire - 1, I256::ZERO, max).checked()
    }

    /// Adds an operation that takes about `work` items of material on shares. Gives its first wire.
    fn push(&mut self, op: Op, work: usize) -> Built<Wire> {
        let operands = op.operands();
        let is_secret = |sum: &&&Sum| sum.iter().any(|(wire, _)| self.wires[*wire as usize]);
        let secrets = operands.iter().filter(is_secret).count();
        let interactive = match op {
            Op::Sum(_) | Op::Zero(_) => false,
            Op::Product(..) => secrets == 2,
            Op::Bits { .. } | Op::IsZero { .. } | Op::Quotient { .. } | Op::Top { .. } => secrets > 0,
        };
        let terms = operands.iter().map(|sum| sum.len()).sum::<usize>();
        self.spend(terms + 2 * op.wires() + 1, work * usize::from(interactive))?;

        let wire = self.wires.len() as Wire;
        self.wires.resize(self.wires.len() + op.wires(), secrets > 0);
        self.circuit.nodes.push(Node { op, wire, interactive });
        Ok(wire)
    }

    fn spend(&mut self, terms: usize, work: usize) -> Built<()> {
        self.terms += terms;
        self.work += work;
        (self.terms <= MAX_TERMS && self.work <= MAX_WORK).then_some(()).ok_or(BuildError::TooLarge)
    }

    fn require_zero(&mut self, value: &Value) -> Built<()> {
        self.push(Op::Zero(value.operand()), 0).map(drop)
    }
}
