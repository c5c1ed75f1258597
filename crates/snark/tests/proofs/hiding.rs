//! With the challenges held still, all that a proof gives away is an affine function of the
//! prover's coins. It is uniform, and so hides the witness, exactly if that function has full rank.

use std::cell::RefCell;

use ampc_mpc::{Backend, Error, shamir};
use ampc_snark::encoding::Hasher;
use ampc_snark::{Bn254, Challenges, Commit, G1, PROVER_RANDOMS, Point, Scheme, prove_with};
use ark_bn254::Fr;
use ark_ec::PrimeGroup;
use ark_ff::{FftField, Field, Zero};
use ark_poly::{EvaluationDomain, Radix2EvaluationDomain};

use crate::fixture::Fixture;

const EXPOSED: usize = 12;

fn fixed(label: u64) -> Fr {
    Hasher::default().number(label).challenge()
}

/// Stands in for the setup, and notes each commitment's logarithm.
pub struct Logarithms(pub RefCell<Vec<Fr>>);

impl Commit<Bn254> for Logarithms {
    fn commit(&self, coefficients: &[Fr]) -> G1<Bn254> {
        self.0.borrow_mut().push(shamir::evaluate(coefficients, fixed(0)));
        G1::<Bn254>::generator()
    }
}

pub struct Frozen(pub u64);

impl Challenges<Bn254> for Frozen {
    fn draw(&mut self, _: &[Point<Bn254>], _: &[Fr]) -> Fr {
        self.0 += 1;
        fixed(self.0)
    }
}

/// Gives the prover chosen coins, and notes `z_A` and `z_B` at τ.
struct Rigged(Vec<Fr>, Vec<Fr>);

impl Backend<G1<Bn254>> for Rigged {
    fn random(&mut self, count: usize) -> Result<Vec<Fr>, Error> {
        Ok(self.0.drain(..count).collect())
    }

    fn random_bits(&mut self, _: usize) -> Result<Vec<Fr>, Error> {
        Err(Error::Exhausted)
    }

    fn multiply(&mut self, left: &[Fr], right: &[Fr]) -> Result<Vec<Fr>, Error> {
        let coset = Radix2EvaluationDomain::new_coset(left.len(), Fr::GENERATOR).unwrap();
        self.1 = [left, right].map(|values| shamir::evaluate(&coset.ifft(values), fixed(0))).into();
        Ok(left.iter().zip(right).map(|(a, b)| a * b).collect())
    }

    fn open(&mut self, values: &[Fr]) -> Result<Vec<Fr>, Error> {
        Ok(values.to_vec())
    }

    fn open_points(&mut self, points: &[G1<Bn254>]) -> Result<Vec<G1<Bn254>>, Error> {
        Ok(points.to_vec())
    }
}

fn exposed(fixture: &Fixture<Bn254>, coins: Vec<Fr>) -> [Fr; EXPOSED] {
    let (mut backend, logarithms) = (Rigged(coins, Vec::new()), Logarithms(RefCell::default()));
    let witness = fixture.witness(&fixture.values, &fixture.blinds());
    let proof = prove_with(&mut backend, &logarithms, &fixture.index, &fixture.key, &mut Frozen(0), witness).unwrap();
    let (&[w, h0, u1, h1, ..], &[z_a, z_b]) = (&logarithms.0.into_inner()[..], &backend.1[..]) else {
        panic!("the prover's order changed")
    };
    // h0 is not affine in the coins, but follows from the three that are.
    let z_c = z_a * z_b - h0 * (fixed(0).pow([fixture.key.n as u64]) - Fr::ONE);
    let [sigma_a, sigma_b, sigma_c] = proof.sigma;
    [z_a, z_b, z_c, w, sigma_a, sigma_b, sigma_c, u1, h1, proof.u1_next, proof.v, proof.pi]
}

/// The rank of the map from the coins, but for those `taken_out`, to what is exposed.
fn rank(scheme: Scheme, taken_out: std::ops::Range<usize>) -> usize {
    let fixture = Fixture::new(scheme);
    let coins = |moved| {
        (0..PROVER_RANDOMS)
            .map(|i| if taken_out.contains(&i) { Fr::zero() } else { fixed(100 + i as u64) + Fr::from(i == moved) })
            .collect()
    };
    let base = exposed(&fixture, coins(PROVER_RANDOMS));
    let movement = |coin| exposed(&fixture, coins(coin)).iter().zip(base).map(|(moved, base)| *moved - base).collect();
    ampc_testnet::rank((0..PROVER_RANDOMS).map(movement).collect())
}

#[test]
fn all_that_a_proof_gives_away_is_uniform() {
    for scheme in Scheme::ALL {
        assert_eq!(rank(scheme, 0..0), EXPOSED, "{scheme}");
    }
}

#[test]
fn each_mask_is_needed() {
    for (mask, coins) in [("the rows", 0..6), ("the blinder", 6..8), ("w", 8..10), ("u1", 10..14)] {
        assert!(rank(Scheme::Lipmaa, coins) < EXPOSED, "without the mask of {mask}");
    }
}
