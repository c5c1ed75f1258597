//! Runs a procedure three ways: in the clear, on shares, and against its constraints.

use alloy_primitives::{I256, U256};
use ampc_mpc::{Backend, Member, Meter, Shares};
use ampc_program::{Assignment, Circuit, Givens, Param, Params, Program, compile, signed};
use ampc_snark::encoding::{from_words, to_word};
use ampc_snark::{Bn254, G1};
use ampc_testnet::Net;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

pub type F = <Bn254 as ampc_snark::Curve>::Scalar;

pub fn seeded(cases: u32) -> TestRunner {
    let config = Config { cases, failure_persistence: None, ..Config::default() };
    TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha))
}

pub fn params(numbers: &[(&str, i64)]) -> Params {
    numbers.iter().map(|(name, number)| (name.to_string(), Param::Number(*number))).collect()
}

/// A program whose `process` reveals `expression` of each slot's `a` and `b`, of these widths.
pub fn revealing(expression: &str, widths: (usize, usize), batch: usize) -> Program {
    let source = format!(
        "input(\"a\", pow2({}) - 1); input(\"b\", pow2({}) - 1);
         fn process(batch, state, terms) {{ for slot in batch {{ let a = slot.a; let b = slot.b; reveal(\"out\", {expression}); }} }}
         fn finalize(state, terms) {{}}",
        widths.0, widths.1
    );
    compile(&source, &params(&[("batch", batch as i64)])).unwrap()
}

/// The givens of the first round, with all slots present.
pub fn first_round(program: &Program, inputs: &[U256]) -> Givens<F> {
    let manifest = &program.manifest;
    let publics =
        manifest.process_publics(&manifest.public_bounds(), 0, &vec![Some(manifest.bounds()[0]); manifest.batch]);
    Givens {
        publics: from_words(&publics).unwrap(),
        state: vec![F::from(0); manifest.state_size()],
        inputs: from_words(inputs).unwrap(),
    }
}

/// Evaluates in the clear, and checks that four nodes get the same on shares, that the constraints
/// accept it, and that they refuse it with any one result changed.
pub fn three_ways(circuit: &Circuit, givens: &Givens<F>) -> Assignment<F> {
    let clear = circuit.evaluate_clear(givens);
    let r1cs = circuit.r1cs();
    assert!(r1cs.is_satisfied(&clear.variables));
    let (outputs, state) =
        (1 + givens.publics.len(), 1 + givens.publics.len() + clear.outputs.len() + givens.state.len());
    for variable in
        (outputs..outputs + clear.outputs.len()).take(8).chain((state..state + clear.new_state.len()).take(8))
    {
        let mut changed = clear.variables.clone();
        changed[variable] += F::from(1);
        assert!(!r1cs.is_satisfied(&changed));
    }

    let net = Net::honest(4, to_word(clear.variables.iter().sum::<F>()).as_limbs()[0]);
    let (state, inputs) = (net.deal(&givens.state), net.deal(&givens.inputs));
    let own =
        |me: usize| Givens { publics: givens.publics.clone(), state: state[me].clone(), inputs: inputs[me].clone() };
    let on_refereed_path = |shares: &mut Shares<'_, G1<Bn254>>| {
        let own = own(shares.party.me);
        let shared = circuit.evaluate::<Bn254>(shares, &own)?;
        shares.open(&shared.variables)
    };
    // Preprocessing is slow, and the protocols are the same, so every other case has it.
    let refereed =
        if net.seed.is_multiple_of(2) { net.run(circuit.cost::<Bn254>().demand, on_refereed_path) } else { Vec::new() };
    let mut meter = Meter::default();
    circuit.evaluate::<Bn254>(&mut meter, givens).unwrap();
    let fast = net.run_fast(meter.keyed(), |fast| {
        let own = own(fast.shares().party.me);
        let shared = circuit.evaluate::<Bn254>(fast, &own)?;
        fast.shares().open(&shared.variables)
    });
    for opened in refereed.into_iter().chain(fast) {
        assert!(opened.unwrap() == clear.variables, "shares and plain values disagree");
    }
    clear
}

pub fn integers(values: &[F]) -> Vec<I256> {
    values.iter().map(|value| signed::<Bn254>(to_word(*value))).collect()
}

/// Runs a whole job three ways, and gives its final outputs.
pub fn job(program: &Program, terms: &[u64], inputs: &[Vec<u64>]) -> Vec<u64> {
    let words = |numbers: &[u64]| numbers.iter().map(|number| U256::from(*number)).collect::<Vec<_>>();
    let (manifest, terms) = (&program.manifest, words(terms));
    let inputs: Vec<Vec<U256>> = inputs.iter().map(|numbers| manifest.pack(&words(numbers)).unwrap()).collect();
    let mut state = vec![F::from(0); manifest.state_size()];
    for (round, batch) in inputs.chunks(manifest.batch).enumerate() {
        // The tightest bound that an input can have is its own value.
        let slots: Vec<_> = (0..manifest.batch).map(|slot| batch.get(slot).map(|input| input[0])).collect();
        let mut values = batch.concat();
        values.resize(manifest.batch * manifest.bounds().len(), U256::ZERO);
        let publics = from_words(&manifest.process_publics(&terms, round * manifest.batch, &slots)).unwrap();
        state =
            three_ways(&program.process, &Givens { publics, state, inputs: from_words(&values).unwrap() }).new_state;
    }
    let publics = from_words(&manifest.finalize_publics(&terms, inputs.len())).unwrap();
    let outputs: Vec<U256> = three_ways(&program.finalize, &Givens { publics, state, inputs: Vec::new() })
        .outputs
        .into_iter()
        .map(to_word)
        .collect();
    assert_eq!(program.run_clear::<Bn254>(&terms, &inputs).unwrap().last(), Some(&outputs));
    outputs.iter().map(|output| output.to()).collect()
}
