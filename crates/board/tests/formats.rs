//! What must stay the same across languages and releases: envelopes, and programs' index keys.

use alloy_primitives::{Address, B256, Bytes, U256};
use ampc_board::{Claim, Committee, Indexed, ProgramError, Sealing};
use ampc_program::shipped::{AUCTION, LOGRANK};
use ampc_snark::encoding::{from_words, read_points};
use ampc_snark::setup::SetupSource;
use ampc_snark::{Bases, Bls12381, Bn254, Curve, CurveId, with_curve};

#[derive(serde::Deserialize)]
#[serde(rename_all = "camelCase")]
struct Vector {
    curve: CurveId,
    job: B256,
    client: Address,
    number: u32,
    bound: U256,
    threshold: usize,
    node_keys: Vec<Bytes>,
    values: Vec<U256>,
    coins: Vec<U256>,
    commitment: Bytes,
    envelope: Bytes,
    proof: Bytes,
}

fn seal<C: Curve>(vector: &Vector) {
    let keys = read_points::<C>(&vector.node_keys.concat(), vector.node_keys.len()).unwrap();
    let committee = Committee::<C> { id: B256::ZERO, threshold: vector.threshold, entries: Vec::new(), keys };
    let sealing =
        Sealing { job: vector.job, committee: &committee, bases: &Bases::pedersen(), groups: vector.values.len() };
    let mut coins = from_words::<C::Scalar>(&vector.coins).unwrap().into_iter();
    let coin = &mut || coins.next().unwrap();
    let openings: Vec<_> = from_words(&vector.values).unwrap().into_iter().map(|value| vec![value, coin()]).collect();
    let claim = Claim { client: vector.client, number: vector.number, bound: vector.bound };
    let (envelope, key) = sealing.share(&openings, coin);
    assert_eq!(sealing.commit(&openings), vector.commitment[..]);
    assert_eq!(envelope, vector.envelope[..]);
    assert_eq!(sealing.prove(claim, &openings, Some((&envelope, key)), coin), vector.proof[..]);
    assert!(sealing.check(claim, &vector.commitment, &vector.envelope, &vector.proof).unwrap().is_some());
}

#[test]
fn rust_seals_the_pages_vectors_byte_for_byte() {
    let vectors: Vec<Vector> = serde_json::from_str(include_str!("../../../web/test/vectors.json")).unwrap();
    assert_eq!(vectors.len(), 8);
    vectors.iter().for_each(|vector| with_curve!(vector.curve, C => seal::<C>(vector)));
}

fn indexed<C: Curve>(source: &str, params: &str) -> Indexed<C> {
    Indexed::build(source, &serde_json::from_str(params).unwrap(), &SetupSource::seeded(B256::repeat_byte(1))).unwrap()
}

/// A program's id covers its source and both index keys. If one of these changes, programs that
/// users have registered no longer check: make a new language version instead.
#[test]
fn the_shipped_programs_keep_their_index_keys() {
    let ids = [
        indexed::<Bn254>(AUCTION, r#"{"batch":4,"bits":24,"deposits":true}"#).id,
        indexed::<Bn254>(AUCTION, r#"{"batch":4,"bits":8,"rule":"first-price"}"#).id,
        indexed::<Bn254>(AUCTION, r#"{"batch":4,"bits":8,"rule":"tender","scheme":"lipmaa"}"#).id,
        indexed::<Bls12381>(AUCTION, r#"{"batch":4,"bits":8,"rule":"uniform","items":2,"scheme":"succ"}"#).id,
        indexed::<Bn254>(LOGRANK, r#"{"bins":2,"hospitals":3,"scheme":"succ"}"#).id,
        indexed::<Bn254>(include_str!("../../../programs/vote.rhai"), r#"{"batch":2}"#).id,
        indexed::<Bn254>(include_str!("../../../programs/salary.rhai"), r#"{"batch":2,"people":4}"#).id,
    ];
    assert_eq!(ids.map(|id| format!("{id}\n")).concat(), include_str!("../../../tests/release/1/program_ids.txt"));
}

#[test]
fn a_key_that_does_not_match_its_source_is_refused() {
    let setups = SetupSource::<Bn254>::seeded(B256::repeat_byte(1));
    let mut registration = indexed::<Bn254>(AUCTION, r#"{"batch":2,"bits":8}"#).registration;
    assert!(Indexed::check(&registration, &setups).is_ok());
    registration.source = registration.source.replace("bid >= terms.reserve", "bid > terms.reserve");
    assert!(matches!(Indexed::check(&registration, &setups), Err(ProgramError::Mismatch)));
}

/// The same promise, for version 2.
#[test]
fn a_program_in_version_2_is_registered_as_such_and_keeps_its_index_keys() {
    let program = indexed::<Bn254>(include_str!("language_2.rhai"), "{}");
    let setups = SetupSource::<Bn254>::seeded(B256::repeat_byte(1));
    let check_as = |language| {
        let mut registration = program.registration.clone();
        registration.language = language;
        Indexed::check(&registration, &setups).map(|checked| checked.id)
    };
    assert_eq!(check_as(2).unwrap(), program.id);
    assert!(matches!(check_as(1), Err(ProgramError::Mismatch)));
    assert!(matches!(check_as(3), Err(ProgramError::Language(3))));
    assert_eq!(program.id.to_string(), "0xd7f32287c627bedb5c6b8e490c54bae209990b7bdabe4e45e892117665f10b09");
}
