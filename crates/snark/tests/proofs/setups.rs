//! Importing, storing and updating setups.

use std::io::Cursor;

use ampc_snark::setup::{SetupError, import, import_curve};
use ampc_snark::{Bls12381, Bn254, Curve, G2, Point, Setup};
use ark_ec::short_weierstrass::{Affine, SWCurveConfig};
use ark_ec::{AffineRepr, CurveGroup};
use ark_ff::{BigInteger, Field, PrimeField};
use ark_serialize::CanonicalSerialize;
use rand::rngs::OsRng;

const POWERS: usize = 16;

crate::on_both_curves!(
    a_ptau_file_is_read_as_far_as_asked,
    a_damaged_ptau_file_is_refused,
    contributions_form_a_checked_chain
);

fn powers<P: SWCurveConfig>(tau: u64) -> Vec<Affine<P>> {
    (0..POWERS as u64).map(|i| (Affine::<P>::generator() * P::ScalarField::from(tau).pow([i])).into_affine()).collect()
}

fn section<P: SWCurveConfig>(points: &[Affine<P>]) -> Vec<u8> {
    let coordinates = points
        .iter()
        .flat_map(|point| [point.x, point.y])
        .flat_map(|c| c.to_base_prime_field_elements().collect::<Vec<_>>());
    let montgomery = |c: <P::BaseField as Field>::BasePrimeField| {
        let bits = 8 * c.into_bigint().to_bytes_le().len() as u64;
        (c * <P::BaseField as Field>::BasePrimeField::from(2u64).pow([bits])).into_bigint().to_bytes_le()
    };
    coordinates.flat_map(montgomery).collect()
}

fn ptau<C: Curve>(g1: &[Point<C>], g2: &[G2<C>]) -> Vec<u8> {
    let modulus = C::Base::MODULUS.to_bytes_le();
    let header = [&(modulus.len() as u32).to_le_bytes()[..], &modulus, &[3, 0, 0, 0, 3, 0, 0, 0]].concat();
    let mut file = b"ptau\x01\0\0\0\x03\0\0\0".to_vec();
    for (kind, body) in (1u32..).zip([header, section(g1), section(g2)]) {
        file.extend([&kind.to_le_bytes()[..], &(body.len() as u64).to_le_bytes(), &body].concat());
    }
    file
}

fn imported<C: Curve>(file: &[u8], powers: usize) -> Result<Setup<C>, SetupError> {
    import(&mut Cursor::new(file), powers)
}

fn stored<C: Curve>(setup: &Setup<C>) -> Vec<u8> {
    let mut file = Vec::new();
    setup.write(&mut file).unwrap();
    file
}

fn a_ptau_file_is_read_as_far_as_asked<C: Curve>() {
    let mut g1 = powers(5);
    g1.swap(10, 11);
    let setup = imported::<C>(&ptau::<C>(&g1, &powers(5)), 10).unwrap();
    assert_eq!((setup.powers(), setup.provenance().ceremony), (&g1[..10], None));
    assert_eq!(Setup::<C>::read(&mut Cursor::new(stored(&setup)), 4).unwrap().powers(), &g1[..4]);
    let message = setup.require(5000).unwrap_err().to_string();
    assert!(message.contains("needs 5000") && message.contains("https://"), "{message}");
}

fn a_damaged_ptau_file_is_refused<C: Curve>() {
    let (mut swapped, mut g2) = (powers(5), powers(5));
    let whole = ptau::<C>(&swapped, &g2);
    swapped.swap(10, 11);
    assert!(matches!(imported::<C>(&ptau::<C>(&swapped, &g2), 99), Err(SetupError::NotPowers)));
    assert!(matches!(imported::<C>(&ptau::<C>(&powers(6), &g2), 99), Err(SetupError::NotPowers)));
    g2.swap(4, 5);
    assert!(matches!(imported::<C>(&ptau::<C>(&powers(5), &g2), 99), Err(SetupError::NotPowers)));
    assert!(
        (4..whole.len()).step_by(37).all(|cut| matches!(imported::<C>(&whole[..cut], 2), Err(SetupError::Truncated)))
    );
    assert!(matches!(imported::<C>(b"\n<!DOCTYPE html><title>404</title>", 99), Err(SetupError::WebPage)));
    assert!(matches!(imported::<C>(b"", 99), Err(SetupError::UnknownFormat)));
}

fn contributions_form_a_checked_chain<C: Curve>() {
    let origin = imported::<C>(&ptau::<C>(&powers(5), &powers(5)), 99).unwrap();
    let (first, other) = (origin.clone().contribute(&mut OsRng), origin.clone().contribute(&mut OsRng));
    let second = first.clone().contribute(&mut OsRng);
    let read = |file: Vec<u8>| Setup::<C>::read(&mut Cursor::new(file), 99);
    let checked = read(stored(&second)).unwrap();
    assert_eq!((checked.receipts().len(), checked.receipts()[0]), (2, first.receipts()[0]));
    assert_ne!(checked.tau(), origin.tau());

    // The header has 32 bytes, and is followed by the origin and the contributions.
    let (start, size) = (32 + 2 * C::POINT, 2 * C::POINT + 64);
    let spliced = |into: &Setup<C>| {
        [&stored(into)[..start], &stored(&other)[start..][..size], &stored(into)[start + size..]].concat()
    };
    assert!(matches!(read(spliced(&second)), Err(SetupError::Contribution(2))));
    assert!(matches!(read(spliced(&first)), Err(SetupError::Unrelated)));
}

#[test]
fn ethereums_text_format_reads_alike_however_it_was_saved() {
    fn line(point: &impl CanonicalSerialize) -> String {
        let mut bytes = Vec::new();
        point.serialize_compressed(&mut bytes).unwrap();
        alloy_primitives::hex::encode(bytes) + "\n"
    }
    let (g1, g2): (Vec<Point<Bls12381>>, Vec<G2<Bls12381>>) = (powers(5), powers(5));
    let in_g1: String = g1.iter().map(line).collect();
    let text = format!("{POWERS}\n{POWERS}\n{in_g1}{}{in_g1}", g2.iter().map(line).collect::<String>());
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for file in [text.clone().into_bytes(), text.to_uppercase().replace('\n', "\r\n").into_bytes(), utf16] {
        assert_eq!(import_curve(&mut Cursor::new(&file)).unwrap(), Bls12381::ID);
        assert_eq!(imported::<Bls12381>(&file, 99).unwrap().powers(), g1);
    }
    assert!(matches!(imported::<Bls12381>(&text.as_bytes()[..text.len() - 9], 2), Err(SetupError::Truncated)));
}

#[test]
fn a_secret_that_anyone_could_find_is_refused() {
    type F = <Bn254 as Curve>::Scalar;
    let check = |tau: F| {
        let scalars: Vec<F> = (0..POWERS as u64).map(|i| tau.pow([i])).collect();
        let g2: Vec<_> = scalars.iter().map(|scalar| (G2::<Bn254>::generator() * scalar).into_affine()).collect();
        imported::<Bn254>(&ptau::<Bn254>(&Bn254::multiples(&scalars), &g2), 99).unwrap().check_secret()
    };
    let root = |order| <F as ark_ff::FftField>::get_root_of_unity(order).unwrap();
    for weak in [
        F::from(1),
        F::from(2),
        F::from(-1),
        F::from(4_000_000_000u64),
        F::from(-123_456_789),
        root(3),
        root(1 << 28).pow([12_345]),
    ] {
        assert!(matches!(check(weak), Err(SetupError::WeakSecret)), "{weak}");
    }
    check(F::from(7).pow([99])).unwrap();

    let mut file = ptau::<Bn254>(&powers(5), &powers(5));
    file[8] += 1;
    file.extend([&7u32.to_le_bytes()[..], &4u64.to_le_bytes(), &[0; 4]].concat());
    let contributed = |file: &[u8]| ampc_snark::setup::check_contributed(&mut Cursor::new(file));
    assert!(matches!(contributed(&file), Err(SetupError::NoContribution)));
    *file.last_mut().unwrap() = 1;
    contributed(&file).unwrap();
}
