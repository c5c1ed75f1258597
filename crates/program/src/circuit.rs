//! One procedure's graph, and its constraints.

use std::collections::BTreeMap;

use ampc_snark::{Layout, R1cs, Roster};
use ark_ff::{BigInt, PrimeField};

use crate::Recipient;
use crate::graph::{Node, Op, Sum, Wire, to_field, value_of};

/// A named run of outputs.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Output {
    /// The name that the script gave it.
    pub name: String,
    /// How many values it has.
    pub count: usize,
    /// For outputs to single clients: the input field that holds their masks.
    pub mask: Option<String>,
}

/// The first wires of the decompositions that hold one input to its bound. One with no bits has none.
#[derive(Debug, Clone, Copy)]
pub(crate) struct InputRange {
    pub value_bits: Option<Wire>,
    /// Those of `bound − value`.
    pub room_bits: Option<Wire>,
}

/// One procedure: its graph of operations, from which come its constraints and its evaluation.
#[derive(Debug, Clone, Default)]
pub struct Circuit {
    pub(crate) nodes: Vec<Node>,
    pub(crate) wires: usize,
    pub(crate) publics: Vec<Wire>,
    pub(crate) old_state: Vec<Wire>,
    pub(crate) inputs: Vec<Wire>,
    /// One for each of the inputs.
    pub(crate) ranges: Vec<InputRange>,
    pub(crate) outputs: Vec<Sum>,
    pub(crate) names: Vec<Output>,
    /// Whom each masked output is for, by its place among the outputs.
    pub(crate) recipients: BTreeMap<usize, Recipient>,
    pub(crate) new_state: Vec<Sum>,
    /// Set if the inputs are under Lipmaa or Succ commitments.
    pub(crate) roster: Option<Roster>,
}

/// What a procedure starts from: plain values, or shares of the secret ones.
pub struct Givens<F> {
    /// The public values before the outputs.
    pub publics: Vec<F>,
    /// The state that the last round left.
    pub state: Vec<F>,
    /// The batch's committed values, slot after slot.
    pub inputs: Vec<F>,
}

/// What a procedure yields.
pub struct Assignment<F> {
    /// The outputs, in the order of [`Circuit::names`].
    pub outputs: Vec<F>,
    /// Empty if the procedure does not write the state.
    pub new_state: Vec<F>,
    /// Every variable of the constraints.
    pub variables: Vec<F>,
}

impl Circuit {
    /// The outputs' names, in order.
    pub fn names(&self) -> &[Output] {
        &self.names
    }

    /// Whom the output at this place is for, if a script masked it.
    pub fn recipient(&self, place: usize) -> Option<Recipient> {
        self.recipients.get(&place).copied()
    }

    /// How many values the procedure reveals.
    pub fn output_count(&self) -> usize {
        self.outputs.len()
    }

    /// Whether the procedure leaves a new state.
    pub fn writes_state(&self) -> bool {
        !self.new_state.is_empty()
    }

    /// Givens of the right shape, for a dry run.
    pub(crate) fn zeros<F: PrimeField>(&self) -> Givens<F> {
        let zeros = |wires: &[Wire]| vec![F::ZERO; wires.len()];
        Givens { publics: zeros(&self.publics), state: zeros(&self.old_state), inputs: zeros(&self.inputs) }
    }

    /// The shape of the procedure's statement.
    pub fn layout(&self) -> Layout {
        let pedersen_inputs = if self.roster.is_some() { 0 } else { self.inputs.len() };
        Layout {
            publics: self.publics.len() + self.outputs.len(),
            committed: self.old_state.len() + self.new_state.len() + pedersen_inputs,
            roster: self.roster,
        }
    }

    /// The procedure's constraints.
    pub fn r1cs<F: PrimeField<BigInt = BigInt<4>>>(&self) -> R1cs<F> {
        let (variables, count) = self.variables();
        let mut r1cs = R1cs::new(self.layout(), count - self.layout().first_witness());
        let lower = |sum: &Sum| -> Vec<(usize, F)> {
            sum.iter().map(|(w, c)| (variables[*w as usize], to_field(*c))).collect()
        };
        for node in &self.nodes {
            let own = |offset: usize| [(variables[node.wire as usize + offset], F::ONE)];
            match &node.op {
                Op::Sum(sum) => require_equal(&mut r1cs, lower(sum), &own(0)),
                Op::Zero(sum) => require_equal(&mut r1cs, lower(sum), &[]),
                Op::Product(a, b) => r1cs.constrain(&lower(a), &lower(b), &own(0)),
                Op::Bits { value, width } => {
                    (0..*width).for_each(|bit| r1cs.constrain(&own(bit), &own(bit), &own(bit)));
                    let powers = std::iter::successors(Some(F::ONE), |power| Some(power.double()));
                    let weighted: Vec<_> = (0..*width).map(|bit| own(bit)[0].0).zip(powers).collect();
                    require_equal(&mut r1cs, lower(value), &weighted);
                }
                Op::IsZero { value, .. } => {
                    let [(flag, _)] = own(0);
                    // For zero, the first forces the flag to 1. For any other value, the second forces it to 0.
                    r1cs.constrain(&lower(value), &own(1), &[(variables[0], F::ONE), (flag, -F::ONE)]);
                    r1cs.constrain(&lower(value), &own(0), &[]);
                }
                Op::Quotient { .. } | Op::Top { .. } => {}
            }
        }
        for (variable, sum) in self.results() {
            require_equal(&mut r1cs, lower(sum), &[(variable, F::ONE)]);
        }
        r1cs
    }

    pub(crate) fn assignment<F: PrimeField<BigInt = BigInt<4>>>(&self, wires: &[F]) -> Assignment<F> {
        let (numbers, count) = self.variables();
        let mut variables = vec![F::ZERO; count];
        numbers.iter().zip(wires).for_each(|(variable, value)| variables[*variable] = *value);
        self.results().for_each(|(variable, sum)| variables[variable] = value_of(sum, wires));
        let values = |sums: &[Sum]| sums.iter().map(|sum| value_of(sum, wires)).collect();
        Assignment { outputs: values(&self.outputs), new_state: values(&self.new_state), variables }
    }

    /// The outputs and the new state, each with its variable.
    fn results(&self) -> impl Iterator<Item = (usize, &Sum)> {
        let outputs = 1 + self.publics.len();
        let new_state = outputs + self.outputs.len() + self.old_state.len();
        (outputs..).zip(&self.outputs).chain((new_state..).zip(&self.new_state))
    }

    /// Each wire's variable, and the number of variables.
    fn variables(&self) -> (Vec<usize>, usize) {
        let mut variables = vec![0; self.wires];
        let mut next = 1;
        let computed: Vec<Wire> = self.nodes.iter().flat_map(|n| n.wire..n.wire + n.op.wires() as Wire).collect();
        let runs = [
            (&self.publics, self.outputs.len()),
            (&self.old_state, self.new_state.len()),
            (&self.inputs, 0),
            (&computed, 0),
        ];
        for (wires, results) in runs {
            wires.iter().zip(next..).for_each(|(wire, variable)| variables[*wire as usize] = variable);
            next += wires.len() + results;
        }
        (variables, next)
    }
}

/// A linear constraint, written `0 · 0 = left − right` so that it takes no position for the constant.
fn require_equal<F: PrimeField>(r1cs: &mut R1cs<F>, mut left: Vec<(usize, F)>, right: &[(usize, F)]) {
    left.extend(right.iter().map(|(variable, coefficient)| (*variable, -*coefficient)));
    r1cs.constrain(&[], &[], &left);
}
