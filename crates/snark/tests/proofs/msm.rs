//! Multi-scalar multiplication, against arkworks' own.

use ampc_snark::{Curve, G1, Point};
use ark_ec::{AffineRepr, VariableBaseMSM};
use ark_ff::{AdditiveGroup, Field, UniformRand};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha20Rng;

crate::on_both_curves!(random_sums_agree_at_every_size, repeated_opposite_and_zero_points_and_extreme_scalars_agree);

fn random<C: Curve>(count: usize, rng: &mut impl Rng) -> Vec<C::Scalar> {
    (0..count).map(|_| C::Scalar::rand(rng)).collect()
}

fn random_sums_agree_at_every_size<C: Curve>() {
    let rng = &mut ChaCha20Rng::seed_from_u64(1);
    let (bases, scalars) = (C::multiples(&random::<C>(20_000, rng)), random::<C>(20_000, rng));
    for size in [0, 1, 16, 17, 399, 400, 1025, 4100, 20_000] {
        let expected = G1::<C>::msm_unchecked(&bases[..size], &scalars[..size]);
        assert_eq!(C::msm(&bases, &scalars[..size]), expected, "{size} scalars");
        assert_eq!(C::msm(&bases[..size], &scalars), expected, "{size} bases");
    }
}

fn repeated_opposite_and_zero_points_and_extreme_scalars_agree<C: Curve>() {
    let rng = &mut ChaCha20Rng::seed_from_u64(2);
    let (one, g) = (C::Scalar::ONE, Point::<C>::generator());
    let half = one.double().inverse().unwrap();
    let points = [g, -g, Point::<C>::zero(), C::pedersen_h()];
    let extremes = [half, half - one, -one, one, C::Scalar::ZERO, u128::MAX.into(), C::Scalar::rand(rng)];
    for (kinds, values) in (1..=points.len()).flat_map(|kinds| (1..=extremes.len()).map(move |values| (kinds, values)))
    {
        let bases: Vec<_> = (0..500).map(|_| *points[..kinds].choose(rng).unwrap()).collect();
        let scalars: Vec<_> = (0..500).map(|_| *extremes[..values].choose(rng).unwrap()).collect();
        assert_eq!(C::msm(&bases, &scalars), G1::<C>::msm_unchecked(&bases, &scalars), "{kinds}, {values}");
    }
}
