//! The verifier. The Solidity one has the same steps under the same names.

use ark_ec::{AffineRepr, CurveGroup};
use ark_ff::{Field, Zero};

use crate::encoding::{Malformed, from_words};
use crate::poly::{dot, vanishing};
use crate::{Challenges, Curve, G1, G2, IndexKey, Point, Proof, Statement, Transcript};

/// The check at which a proof was refused.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    /// The counts of public values and of commitments.
    #[error("the statement does not have the shape that the key asks for")]
    Shape,
    /// The proof's length, and the range of each word and point.
    #[error("the proof or a public value is malformed: {0}")]
    Range(#[from] Malformed),
    /// That no challenge is a point of a domain, or of a claim.
    #[error("a challenge fell on a forbidden point")]
    Challenge,
    /// That `v` and `π` open the weighted sum of the commitments.
    #[error("the proof does not match the committed values")]
    Pedersen,
    /// The one opening of all six claims.
    #[error("the proof's pairing check fails")]
    Opening,
}

struct Drawn<F> {
    alpha: F,
    eta: F,
    beta: F,
    gamma: F,
    zeta: F,
    /// The weight `ξⁱ / (ζ − point)` of each of the six claims.
    claims: [F; 6],
}

/// Checks `proof` against the setup whose τ in G2 is `tau`.
pub fn verify<C: Curve>(tau: &G2<C>, key: &IndexKey<C>, statement: &Statement<C>, proof: &[u8]) -> Result<(), Refusal> {
    check_shape(key, statement)?;
    let (publics, proof) = check_ranges(statement, proof)?;
    let drawn = draw_challenges(Transcript::new(tau, key, statement), key, &proof)?;
    let weights = key.slot_weights(drawn.beta);
    check_pedersen(statement, &proof, &weights[1 + key.publics..])?;
    let x_beta = weights[0] + dot(&weights[1..], &publics) + proof.v;
    let folded = fold_claims(key, statement, &proof, &drawn, x_beta);
    check_opening(tau, &proof, folded)
}

fn check_shape<C: Curve>(key: &IndexKey<C>, statement: &Statement<C>) -> Result<(), Refusal> {
    let fits = statement.publics.len() == key.publics && statement.commitments.len() == key.committed;
    let room = key.publics + key.committed + 2 <= key.m && key.m <= key.n;
    (fits && room).then_some(()).ok_or(Refusal::Shape)
}

fn check_ranges<C: Curve>(statement: &Statement<C>, proof: &[u8]) -> Result<(Vec<C::Scalar>, Proof<C>), Refusal> {
    Ok((from_words(&statement.publics)?, Proof::from_bytes(proof)?))
}

fn draw_challenges<C: Curve>(
    mut transcript: impl Challenges<C>,
    key: &IndexKey<C>,
    proof: &Proof<C>,
) -> Result<Drawn<C::Scalar>, Refusal> {
    let alpha = transcript.draw(&[proof.w, proof.h0, proof.blinder], &[]);
    let eta = transcript.draw(&[], &proof.sigma);
    let beta = transcript.draw(&[proof.u1, proof.h1], &[]);
    let gamma = transcript.draw(&[proof.u2, proof.h2], &[proof.theta, proof.v, proof.pi, proof.u1_next]);
    let xi = transcript.draw(&[], &[proof.u2_here, proof.u2_next]);
    let zeta = transcript.draw(&[proof.q], &[]);
    if vanishing(key.n, alpha).is_zero() || vanishing(key.n, beta).is_zero() {
        return Err(Refusal::Challenge);
    }
    let mut claims = claim_points(key, alpha, beta, gamma);
    for (i, claim) in claims.iter_mut().enumerate() {
        *claim = xi.pow([i as u64]) * (zeta - *claim).inverse().ok_or(Refusal::Challenge)?;
    }
    Ok(Drawn { alpha, eta, beta, gamma, zeta, claims })
}

/// Where the six claims are made: on `h0`, the outer sum, `u1`, the inner sum, and twice on `u2`.
pub(crate) fn claim_points<C: Curve>(
    key: &IndexKey<C>,
    alpha: C::Scalar,
    beta: C::Scalar,
    gamma: C::Scalar,
) -> [C::Scalar; 6] {
    [alpha, beta, beta * key.omega, gamma, gamma, gamma * key.g]
}

/// `Σ ℓ_j(β) C_j = v G + π H`, the blinder included.
fn check_pedersen<C: Curve>(statement: &Statement<C>, proof: &Proof<C>, weights: &[C::Scalar]) -> Result<(), Refusal> {
    let points = [&statement.commitments[..], &[proof.blinder, Point::<C>::generator(), C::pedersen_h()]].concat();
    let sum = C::msm(&points, &[weights, &[-proof.v, -proof.pi]].concat());
    sum.is_zero().then_some(()).ok_or(Refusal::Pedersen)
}

/// The commitment to `Σ weight · (polynomial − value) − q + ζ · opening`, which is `τ · opening`
/// if all six claims hold.
fn fold_claims<C: Curve>(
    key: &IndexKey<C>,
    statement: &Statement<C>,
    proof: &Proof<C>,
    drawn: &Drawn<C::Scalar>,
    x_beta: C::Scalar,
) -> G1<C> {
    let Drawn { alpha, eta, beta, gamma, zeta, claims } = *drawn;
    let [rowcheck, outer, u1_next, inner, u2_here, u2_next] = claims;
    let ([sigma_a, sigma_b, sigma_c], theta) = (proof.sigma, proof.theta);
    let (v_alpha, v_beta) = (vanishing(key.n, alpha), vanishing(key.n, beta));
    let sigma = sigma_a + eta * (sigma_b + eta * sigma_c);
    let e = proof.u2_next - proof.u2_here + theta / C::Scalar::from(key.k as u64);
    let val = -inner * v_alpha * v_beta;
    let values = [
        (sigma_a * sigma_b - sigma_c) / v_alpha,
        proof.u1_next + sigma / C::Scalar::from(key.n as u64) - theta * x_beta,
        proof.u1_next,
        -e * alpha * beta,
        proof.u2_here,
        proof.u2_next,
    ];
    let [row, col, rowcol, val_a, val_b, val_c] = key.commitments;
    let terms = [
        (proof.h0, rowcheck),
        (proof.w, outer * theta * vanishing(key.m, beta)),
        (statement.roster_sum, outer * theta),
        (proof.u1, outer + u1_next),
        (proof.h1, -outer * v_beta),
        (row, -inner * e * beta),
        (col, -inner * e * alpha),
        (rowcol, inner * e),
        (val_a, val),
        (val_b, val * eta),
        (val_c, val * eta * eta),
        (proof.h2, -inner * vanishing(key.k, gamma)),
        (proof.u2, u2_here + u2_next),
        (Point::<C>::generator(), -dot(&claims, &values)),
        (proof.opening, zeta),
    ];
    C::msm(&terms.map(|term| term.0), &terms.map(|term| term.1)) - proof.q
}

fn check_opening<C: Curve>(tau: &G2<C>, proof: &Proof<C>, folded: G1<C>) -> Result<(), Refusal> {
    let pairs = [(folded.into_affine(), G2::<C>::generator()), (-proof.opening, *tau)];
    C::pairings_cancel(&pairs).then_some(()).ok_or(Refusal::Opening)
}
