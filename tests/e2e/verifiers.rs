//! The Rust and Solidity verifiers get the same good and damaged proofs, and agree on each.

use alloy_primitives::{Address, B256, Bytes, U256};
use alloy_sol_types::SolValue;
use ampc::local::{Anvil, Family};
use ampc_board::abi::{IVerifier, Venue};
use ampc_board::artifacts::Artifact;
use ampc_mpc::Plain;
use ampc_snark::encoding::{Reader, g2_bytes, point_bytes, to_word};
use ampc_snark::{
    Bases, Bls12381, Bn254, Curve, Index, Layout, Point, R1cs, Roster, Scheme, Statement, Witness, prove, verify,
};
use ark_ec::{AffineRepr, CurveGroup};
use ark_ff::Field;
use rand::rngs::OsRng;

use crate::rig::setups;

const VENUE: Venue = Venue { chain_id: 31337, board: Address::repeat_byte(1) };
/// The proof's elements in order: true for a point.
const ELEMENTS: &[u8; 18] = b"pppsssppppsssssspp";

fn agree<C: Curve>() {
    // The public value is a Pedersen value times a roster value, plus a Pedersen zero at infinity.
    let layout =
        Layout { publics: 1, committed: 2, roster: Some(Roster { scheme: Scheme::Lipmaa, clients: 1, values: 1 }) };
    let (mut r1cs, one) = (R1cs::new(layout, 0), C::Scalar::ONE);
    r1cs.constrain(&[(2, one)], &[(4, one)], &[(1, one), (3, -one)]);
    let index = Index::<C>::new(r1cs);
    let setup = setups::<C>().get(index.powers()).unwrap();
    let key = index.key(&setup, B256::ZERO).unwrap();
    let commit = |bases: &Bases<C>, words: [u64; 2]| bases.commit(&words.map(Into::into)).into_affine();
    let mut good = Statement::<C>::new(
        VENUE.context(B256::ZERO, 0),
        vec![U256::from(21)],
        vec![commit(&Bases::pedersen(), [3, 11]), Point::<C>::zero()],
    );
    good.interpolate(Scheme::Lipmaa, &[commit(&Bases::setup(&setup, layout).unwrap()[0], [7, 13])]);
    let witness = Witness {
        values: [1u64, 21, 3, 0, 7].map(Into::into).into(),
        blinds: vec![11u64.into(), 0u64.into()],
        roster_blind: 13u64.into(),
    };
    let proof = prove(&mut Plain(OsRng), &setup, &index, &key, &good, witness).unwrap().to_bytes();

    let family = Family::new(None).unwrap();
    let anvil = Anvil::start(&family, &[]).unwrap();
    let arguments = (Bytes::from(g2_bytes::<C>(&setup.tau())),).abi_encode_params();
    let verifier = anvil.account().unwrap().create(&[&Artifact::verifier(C::ID).bytecode, &arguments]).unwrap();
    let accepted = |statement: &Statement<C>, proof: &[u8]| {
        let call = IVerifier::verifyCall {
            context: statement.context,
            key: key.to_bytes().into(),
            publics: statement.publics.clone(),
            commitments: point_bytes::<C>(&statement.commitments).into(),
            rosterSum: point_bytes::<C>(&[statement.roster_sum]).into(),
            proof: proof.to_vec().into(),
        };
        let on_chain = anvil.rpc.view(verifier, &call, None).map(drop);
        assert!(matches!(on_chain, Ok(()) | Err(ampc_board::Error::Reverted { .. })), "{on_chain:?}");
        assert_eq!(verify(&setup.tau(), &key, statement, proof).is_ok(), on_chain.is_ok(), "the verifiers disagree");
        on_chain.is_ok()
    };
    assert!(accepted(&good, &proof));

    let (modulus, moved) =
        (to_word(-one) + U256::ONE, |point: Point<C>| (point + Point::<C>::generator()).into_affine());
    let (mut offset, mut at_infinity) = (0, proof.clone());
    for kind in ELEMENTS {
        let mut reader = Reader(&proof[offset..]);
        let replacements = if *kind == b'p' {
            let point = reader.point::<C>().unwrap();
            let mut off_curve = point_bytes::<C>(&[point]);
            off_curve[C::POINT - 1] ^= 1;
            at_infinity[offset..][..C::POINT].fill(0);
            // On BLS12-381 nearly every point of the curve is outside the subgroup. BN254 has none such.
            let outside = (1u64..20)
                .filter_map(|x| Point::<C>::get_point_from_x_unchecked(x.into(), false))
                .find(|p| !p.is_in_correct_subgroup_assuming_on_curve());
            let outside = outside.map(|stray| point_bytes::<C>(&[(point + stray).into_affine()]));
            [point_bytes::<C>(&[moved(point)]), off_curve, vec![0; C::POINT]].into_iter().chain(outside).collect()
        } else {
            let word = reader.word().unwrap();
            vec![(word + U256::ONE).to_be_bytes_vec(), (word + modulus).to_be_bytes_vec()]
        };
        for replacement in &replacements {
            assert!(
                !accepted(&good, &[&proof[..offset], replacement, &proof[offset + replacement.len()..]].concat()),
                "byte {offset}"
            );
        }
        offset += replacements[0].len();
    }
    assert_eq!(offset, proof.len());
    for damaged in [at_infinity, vec![0; offset], proof[..offset - 1].to_vec(), [&proof[..], &[0]].concat(), Vec::new()]
    {
        assert!(!accepted(&good, &damaged));
    }

    let elsewhere = |context| Statement { context, ..good.clone() };
    for statement in [
        Statement { publics: vec![U256::from(22)], ..good.clone() },
        Statement { publics: vec![U256::from(21) + modulus], ..good.clone() },
        Statement { publics: Vec::new(), ..good.clone() },
        Statement { commitments: vec![moved(good.commitments[0]), good.commitments[1]], ..good.clone() },
        Statement { commitments: vec![good.commitments[0]], ..good.clone() },
        Statement { roster_sum: moved(good.roster_sum), ..good.clone() },
        elsewhere(VENUE.context(B256::with_last_byte(1), 0)),
        elsewhere(VENUE.context(B256::ZERO, 1)),
        elsewhere(Venue { board: Address::repeat_byte(2), ..VENUE }.context(B256::ZERO, 0)),
        elsewhere(Venue { chain_id: 1, ..VENUE }.context(B256::ZERO, 0)),
    ] {
        assert!(!accepted(&statement, &proof));
    }
}

#[test]
fn both_verifiers_agree_on_bn254() {
    agree::<Bn254>();
}

#[test]
fn both_verifiers_agree_on_bls12_381() {
    agree::<Bls12381>();
}
