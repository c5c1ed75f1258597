//! A verifier written from `docs/proof.md` and `docs/formats.md`. It knows τ, and takes its challenges from the caller.

use alloy_primitives::{B256, U256, keccak256};
use ampc_mpc::Plain;
use ampc_snark::encoding::{Hasher, from_words, g2_bytes, point_bytes, scalar_bytes, to_word};
use ampc_snark::{Curve, G1, G2, Point, Proof, Statement, prove};
use ark_ec::{AffineRepr, CurveGroup, PrimeGroup};
use ark_ff::{Field, PrimeField};
use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;

use crate::fixture::{Fixture, SEED};

pub fn tau<C: Curve>() -> C::Scalar {
    Hasher::default().bytes(keccak256("ampc/insecure-setup")).bytes(SEED).challenge()
}

/// The generator of the subgroup of this size.
pub fn root<C: Curve>(size: usize) -> C::Scalar {
    let base = C::Scalar::from(if C::POINT == 64 { 5u64 } else { 7 });
    base.pow((to_word(-C::Scalar::ONE) / U256::from(size)).as_limbs())
}

pub fn vanishing<F: Field>(size: usize, at: F) -> F {
    at.pow([size as u64]) - F::ONE
}

/// The Lagrange polynomial of `point` in a subgroup of this size.
pub fn lagrange<F: Field>(size: usize, point: F, at: F) -> F {
    point * vanishing(size, at) / (F::from(size as u64) * (at - point))
}

pub struct Claim<C: Curve> {
    pub commitment: G1<C>,
    pub point: C::Scalar,
    pub value: C::Scalar,
}

/// A proof, with the statement and the challenges that it is judged under.
pub struct Trial<'a, C: Curve> {
    pub fixture: &'a Fixture<C>,
    pub statement: Statement<C>,
    pub proof: Proof<C>,
    pub start: B256,
    /// α, η, β, γ, ξ, ζ.
    pub challenges: [C::Scalar; 6],
}

impl<'a, C: Curve> Trial<'a, C> {
    /// What the honest prover makes of `statement` with the fixture's witness.
    pub fn new(fixture: &'a Fixture<C>, statement: Statement<C>) -> Self {
        let (mut plain, witness) =
            (Plain(ChaCha20Rng::seed_from_u64(2)), fixture.witness(&fixture.values, &fixture.blinds()));
        let proof = prove(&mut plain, &fixture.setup, &fixture.index, &fixture.key, &statement, witness).unwrap();
        let start = Hasher::default()
            .bytes(statement.context)
            .bytes(keccak256(g2_bytes::<C>(&(G2::<C>::generator() * tau::<C>()).into_affine())))
            .bytes(keccak256(fixture.key.to_bytes()))
            .words(statement.publics.clone())
            .bytes(point_bytes::<C>(&statement.commitments))
            .bytes(point_bytes::<C>(&[statement.roster_sum]))
            .finish();
        let (bytes, mut transcript) = (proof.to_bytes(), start);
        let mut rest = &bytes[..];
        let challenges = [(3, 0), (0, 3), (2, 0), (2, 4), (0, 2), (1, 0)].map(|(points, scalars)| {
            let message = rest.split_off(..points * C::POINT + scalars * 32).unwrap();
            transcript = keccak256([&transcript[..], message].concat());
            C::Scalar::from_be_bytes_mod_order(&transcript[..])
        });
        Self { fixture, statement, proof, start, challenges }
    }

    /// The weight of statement slot `slot` at β.
    pub fn weight(&self, slot: usize) -> C::Scalar {
        lagrange(self.fixture.key.m, self.fixture.key.rho.pow([slot as u64]), self.challenges[2])
    }

    pub fn claims(&self) -> [Claim<C>; 6] {
        let (key, p, [alpha, eta, beta, gamma, ..]) = (&self.fixture.key, &self.proof, self.challenges);
        let ([sigma_a, sigma_b, sigma_c], [row, col, rowcol, val_a, val_b, val_c]) = (p.sigma, key.commitments);
        let publics: Vec<C::Scalar> = from_words(&self.statement.publics).unwrap();
        let x =
            self.weight(0) + (1..).zip(publics).map(|(slot, value)| self.weight(slot) * value).sum::<C::Scalar>() + p.v;
        let sigma = sigma_a + eta * sigma_b + eta * eta * sigma_c;
        let e = p.u2_next - p.u2_here + p.theta / C::Scalar::from(key.k as u64);
        let (v_alpha, v_beta) = (vanishing(key.n, alpha), vanishing(key.n, beta));
        let outer = (p.w * vanishing(key.m, beta) + self.statement.roster_sum) * p.theta + p.u1 - p.h1 * v_beta;
        let inner = (rowcol.into_group() - row * beta - col * alpha) * e
            - (val_b * eta + val_c * (eta * eta) + val_a) * (v_alpha * v_beta)
            - p.h2 * vanishing(key.k, gamma);
        let claim = |commitment, point, value| Claim { commitment, point, value };
        [
            claim(p.h0.into_group(), alpha, (sigma_a * sigma_b - sigma_c) / v_alpha),
            claim(outer, beta, p.u1_next + sigma / C::Scalar::from(key.n as u64) - p.theta * x),
            claim(p.u1.into_group(), key.omega * beta, p.u1_next),
            claim(inner, gamma, -e * alpha * beta),
            claim(p.u2.into_group(), gamma, p.u2_here),
            claim(p.u2.into_group(), key.g * gamma, p.u2_next),
        ]
    }

    /// `F`, the claims folded into one point.
    pub fn folded(&self) -> G1<C> {
        let [.., xi, zeta] = self.challenges;
        let term = |(i, claim): (u64, Claim<C>)| {
            (claim.commitment - G1::<C>::generator() * claim.value) * (xi.pow([i]) / (zeta - claim.point))
        };
        (0..).zip(self.claims()).map(term).sum()
    }

    pub fn holds(&self) -> bool {
        let p = &self.proof;
        let committed = self.statement.commitments.iter().chain([&p.blinder]);
        let sum: G1<C> =
            (1 + self.fixture.key.publics..).zip(committed).map(|(slot, point)| *point * self.weight(slot)).sum();
        sum == Point::<C>::generator() * p.v + C::pedersen_h() * p.pi
            && self.folded() - p.q + p.opening * self.challenges[5] == p.opening * tau::<C>()
    }
}

/// A roster client's bases, as the board takes them.
pub fn bases<C: Curve>(fixture: &Fixture<C>, client: usize, values: usize) -> Vec<u8> {
    let (m, d, tau) = (fixture.key.m, values.next_power_of_two(), tau::<C>());
    let point = |value: usize| root::<C>(m).pow([(1 + 2 * client + value * m / d) as u64]);
    let logarithms = (0..values).map(|value| lagrange(m, point(value), tau)).chain([vanishing(m, tau)]);
    let points: Vec<_> = logarithms.map(|logarithm| (Point::<C>::generator() * logarithm).into_affine()).collect();
    let in_g2 = |power: usize| g2_bytes::<C>(&(G2::<C>::generator() * tau.pow([power as u64])).into_affine());
    let block = [scalar_bytes::<C>(&[point(0).pow([d as u64])]), in_g2(d), in_g2(m)].concat();
    [point_bytes::<C>(&points), if fixture.scheme == ampc_snark::Scheme::Succ { block } else { Vec::new() }].concat()
}
