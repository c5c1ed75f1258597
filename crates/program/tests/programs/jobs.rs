//! Whole jobs on typed numbers, with inputs that may be rejected, and a prover who tries to cheat in each round.

use std::collections::BTreeMap;

use alloy_primitives::U256;
use ampc_program::{Assignment, Circuit, Givens, Hint, Number, Program, Revealed, compile};
use ampc_snark::Bn254;
use ampc_snark::encoding::{from_words, to_word};
use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;

use crate::harness::{F, params};

/// Runs one round.
pub type Evaluator = fn(&Circuit, &Givens<F>) -> Assignment<F>;

pub fn program(source: &str, numbers: &[(&str, i64)]) -> Program {
    compile(source, &params(numbers)).unwrap_or_else(|error| panic!("{error}"))
}

/// A job that has run.
pub struct Played<'a> {
    program: &'a Program,
    /// The numbers of each input that counted, with its masks and seeds.
    pub numbers: BTreeMap<usize, Vec<U256>>,
    pub rounds: Vec<Vec<U256>>,
}

/// Each input is in the script's whole units, or `None` if it is rejected. `coins` draws the masks and seeds.
pub fn play<'a>(
    program: &'a Program,
    terms: &[u64],
    inputs: &[Option<Vec<i64>>],
    coins: u64,
    evaluate: Evaluator,
) -> Played<'a> {
    let manifest = &program.manifest;
    let terms: Vec<U256> = terms.iter().map(|term| U256::from(*term)).collect();
    let mut rng = ChaCha20Rng::seed_from_u64(coins);
    let mut played = Played { program, numbers: BTreeMap::new(), rounds: Vec::new() };
    let mut state = vec![F::from(0); manifest.state_size()];
    for first in (0..inputs.len()).step_by(manifest.batch) {
        let mut slots = Vec::new();
        let mut values = Vec::new();
        for number in first..first + manifest.batch {
            let input = inputs.get(number).and_then(Option::as_ref);
            slots.push(input.map(|_| manifest.bounds()[0]));
            let Some(units) = input else {
                values.extend(vec![U256::ZERO; manifest.bounds().len()]);
                continue;
            };
            let columns = manifest.columns().into_iter().zip(units);
            let typed: Vec<Number> = columns
                .map(|(column, units)| Number::new(Number::from(*units).units(), column.scale.decimals))
                .collect();
            let prepared = manifest.prepare(&typed, &mut rng).unwrap();
            values.extend(prepared.values);
            played.numbers.insert(number, prepared.numbers);
        }
        let publics = from_words(&manifest.process_publics(&terms, first, &slots)).unwrap();
        let round =
            evaluate(&program.process, &Givens { publics, state: state.clone(), inputs: from_words(&values).unwrap() });
        played.rounds.push(round.outputs.into_iter().map(to_word).collect());
        if program.process.writes_state() {
            state = round.new_state;
        }
    }
    let publics = from_words(&manifest.finalize_publics(&terms, played.numbers.len())).unwrap();
    let last = evaluate(&program.finalize, &Givens { publics, state, inputs: Vec::new() });
    played.rounds.push(last.outputs.into_iter().map(to_word).collect());
    played
}

impl Played<'_> {
    /// What the client with this input number reads in one round, in whole units.
    pub fn read(&self, round: usize, name: &str, reader: Option<usize>) -> Vec<i64> {
        let own = self.numbers.clone().into_iter().filter(|(number, _)| Some(*number) == reader).collect();
        let last = round + 1 == self.rounds.len();
        let revealed = self.program.revealed::<Bn254>(round, last, &self.rounds[round], &own);
        let named = revealed.into_iter().filter(|output| output.name == name);
        named.flat_map(|Revealed { values, .. }| values).map(|value| value.units().as_i64()).collect()
    }

    /// The same, in `finalize`.
    pub fn told(&self, name: &str, reader: usize) -> Vec<i64> {
        self.read(self.rounds.len() - 1, name, Some(reader))
    }

    /// A public output of `finalize`.
    pub fn result(&self, name: &str) -> Vec<i64> {
        self.read(self.rounds.len() - 1, name, None)
    }
}

pub fn in_the_clear(circuit: &Circuit, givens: &Givens<F>) -> Assignment<F> {
    circuit.evaluate_clear(givens)
}

/// Changes each chosen value in turn, in several ways, computes the rest honestly, and checks that the constraints
/// refuse it. The one value that is free is the "inverse" of a zero, on which nothing depends.
pub fn against_forgers(circuit: &Circuit, givens: &Givens<F>) -> Assignment<F> {
    let r1cs = circuit.r1cs();
    let mut hints = 0;
    let honest = circuit.evaluate_tampered(givens, &mut |_, _| hints += 1);
    assert!(r1cs.is_satisfied(&honest.variables));
    let forgeries: [fn(&mut [F]); 4] = [
        |values| values[0] += F::from(1),
        |values| values[0] -= F::from(1),
        |values| values[values.len() - 1] = F::from(1) - values[values.len() - 1],
        // Bits that are moved this way keep their sum.
        |values| {
            values[0] += F::from(2);
            values[1 % values.len()] -= F::from(1);
        },
    ];
    for target in 0..hints {
        for forge in forgeries {
            let mut seen = 0;
            let mut may_be_free = false;
            let forged = circuit.evaluate_tampered(givens, &mut |hint, values| {
                if seen == target && !values.is_empty() {
                    may_be_free = hint == Hint::Quotient && values == [F::from(0)];
                    forge(values);
                }
                seen += 1;
            });
            let changes = forged.variables.iter().zip(&honest.variables).filter(|(a, b)| a != b).count();
            if changes > 0 && r1cs.is_satisfied(&forged.variables) {
                assert!(may_be_free && changes == 1, "hint {target} has a second witness");
                assert!(forged.outputs == honest.outputs && forged.new_state == honest.new_state);
            }
        }
    }
    honest
}
