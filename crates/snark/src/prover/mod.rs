//! The one prover, for plain values and for shares. Every step is linear in the secrets but one
//! product, so a node runs it on its shares and the committee opens what is sent.

mod inner;
mod opening;
mod outer;
mod rowcheck;

use ampc_mpc::{Backend, Error, Sliced};
use ark_ec::CurveGroup;
use ark_ff::Field;

use crate::index::ROW_MASKS;
use crate::poly::{self, Domain, dot, evaluate, vanishing};
use crate::verifier::claim_points;
use crate::{
    Bases, Challenges, Commit, Curve, G1, Index, IndexKey, Point, Proof, Setup, Statement, Transcript, Witness,
};

/// The random values of one proof, in order: six for the mask rows, the blinder and its blind,
/// two that mask `w`, and four that mask `u1`.
pub const PROVER_RANDOMS: usize = ROW_MASKS + 2 + 2 + 4;

/// The points that the one product reaches: `h0`, `q` and the opening. Each is masked by a share of zero.
pub(crate) const PROVER_ZEROS: usize = 3;

/// Proves `statement`. The witness must meet the constraints, because a failed proof can leak it.
///
/// # Panics
/// If the setup is too small for the index, or the witness has not the index's shape.
pub fn prove<C: Curve>(
    backend: &mut dyn Backend<G1<C>>,
    setup: &Setup<C>,
    index: &Index<C>,
    key: &IndexKey<C>,
    statement: &Statement<C>,
    witness: Witness<C>,
) -> Result<Proof<C>, Error> {
    prove_with(backend, setup, index, key, &mut Transcript::new(&setup.tau(), key, statement), witness)
}

/// [`prove`] with the commitments and challenges in the caller's hands, to analyse what it reveals.
pub fn prove_with<C: Curve>(
    backend: &mut dyn Backend<G1<C>>,
    setup: &dyn Commit<C>,
    index: &Index<C>,
    key: &IndexKey<C>,
    transcript: &mut dyn Challenges<C>,
    mut witness: Witness<C>,
) -> Result<Proof<C>, Error> {
    assert_eq!(witness.values.len() + ROW_MASKS, index.columns.len(), "one value a variable");
    assert_eq!(witness.blinds.len(), key.committed, "one blind a commitment");
    let coins = backend.random(PROVER_RANDOMS)?;
    let (row_masks, coins) = coins.split_at(ROW_MASKS);
    let (blinder, w_mask, u1_mask) = (&coins[..2], &coins[2..4], &coins[4..]);
    witness.values.extend(row_masks);
    let h = Domain::<C>::new(index.n);

    let z = rowcheck::Assignment::new(index, &h, &witness, blinder[0], w_mask);
    let mut rows = rowcheck::Rows::new(backend, index, &h, &witness.values)?;
    add_zero(backend, &mut rows.h0)?;
    let sent = [setup.commit(&z.w), setup.commit(&rows.h0), Bases::<C>::pedersen().commit(blinder)];
    let [w, h0, blinder_commitment] = open_points::<C, 3>(backend, sent)?;
    let alpha = transcript.draw(&[w, h0, blinder_commitment], &[]);

    let at_alpha = poly::lagrange(index.n, &h.points, alpha);
    let sigma = open::<C, 3>(backend, rows.products.each_ref().map(|product| dot(product, &at_alpha)))?;
    let eta = transcript.draw(&[], &sigma);

    let outer = outer::Sum::new(index, &h, &z, &at_alpha, eta, evaluate(&sigma, eta), u1_mask);
    let [u1, h1] = open_points::<C, 2>(backend, [setup.commit(&outer.u1), setup.commit(&outer.h1)])?;
    let beta = transcript.draw(&[u1, h1], &[]);

    // The inner sum is about the matrices alone, so every node knows it in the clear.
    let inner = inner::Sum::new(index, &h, &at_alpha, alpha, eta, beta);
    let sent = [&inner.u2, &inner.h2].map(|f| commit_sliced(backend, setup, f, 0));
    let [u2, h2] = open_sliced::<C, 2>(backend, sent)?;
    let weights = &key.slot_weights(beta)[1 + key.publics..];
    let committed = &witness.values[1 + key.publics..][..key.committed];
    let v = dot(weights, &[committed, &blinder[..1]].concat());
    let pi = dot(weights, &[&witness.blinds, &blinder[1..]].concat());
    let [v, pi, u1_next] = open::<C, 3>(backend, [v, pi, evaluate(&outer.u1, beta * key.omega)])?;
    let theta = inner.theta;
    backend.agree()?;
    let gamma = transcript.draw(&[u2, h2], &[theta, v, pi, u1_next]);

    let [u2_here, u2_next] = [gamma, gamma * key.g].map(|point| evaluate(&inner.u2, point));
    let xi = transcript.draw(&[], &[u2_here, u2_next]);

    let e = u2_next - u2_here + theta / C::Scalar::from(key.k as u64);
    let one = C::Scalar::ONE;
    let outer_claim = [
        (theta * vanishing(key.m, beta), &z.w[..]),
        (theta, &z.roster),
        (one, &outer.u1),
        (-vanishing(key.n, beta), &outer.h1),
    ];
    let inner_claim = [(e, &inner.bottom[..]), (-one, &inner.top), (-vanishing(key.k, gamma), &inner.h2)];
    let (outer_claim, inner_claim) = (opening::mix(&outer_claim), opening::mix(&inner_claim));
    let claims = opening::Claims {
        polynomials: [&rows.h0, &outer_claim, &outer.u1, &inner_claim, &inner.u2, &inner.u2],
        points: claim_points(key, alpha, beta, gamma),
        xi,
    };
    // Above the degree of `u1`, only the inner sum's polynomials add to the last two.
    let secret = outer.u1.len();
    let mut quotient = claims.quotient();
    add_zero(backend, &mut quotient)?;
    let sent = commit_sliced(backend, setup, &quotient, secret);
    let [q] = open_sliced::<C, 1>(backend, [sent])?;
    backend.agree()?;
    let zeta = transcript.draw(&[q], &[]);

    // No challenge follows, so a cheat's slice can only spoil the proof.
    let mut opening = claims.opening(&quotient, zeta);
    add_zero(backend, &mut opening)?;
    let sent = commit_sliced(backend, setup, &opening, secret);
    let [opening] = open_sliced::<C, 1>(backend, [sent])?;
    let blinder = blinder_commitment;
    Ok(Proof { w, h0, blinder, sigma, u1, h1, u2, h2, theta, v, pi, u1_next, u2_here, u2_next, q, opening })
}

fn open<C: Curve, const N: usize>(
    backend: &mut dyn Backend<G1<C>>,
    values: [C::Scalar; N],
) -> Result<[C::Scalar; N], Error> {
    backend.open(&values).map(|opened| std::array::from_fn(|i| opened[i]))
}

fn open_points<C: Curve, const N: usize>(
    backend: &mut dyn Backend<G1<C>>,
    points: [G1<C>; N],
) -> Result<[Point<C>; N], Error> {
    backend.open_points(&points).map(|opened| std::array::from_fn(|i| opened[i].into_affine()))
}

/// Adds a share of zero to the constant term, on which no later quotient depends.
fn add_zero<G: CurveGroup>(backend: &mut dyn Backend<G>, f: &mut [G::ScalarField]) -> Result<(), Error> {
    f[0] += backend.zeros(1)?[0];
    Ok(())
}

/// This member's part of the commitment to `f`, of whose coefficients only the first `secret` are not public.
fn commit_sliced<C: Curve>(
    backend: &dyn Backend<G1<C>>,
    setup: &dyn Commit<C>,
    f: &[C::Scalar],
    secret: usize,
) -> Sliced<G1<C>> {
    let (low, high) = f.split_at(secret.min(f.len()));
    match backend.slice(high.len()) {
        Some(own) => Sliced {
            shared: (!low.is_empty()).then(|| setup.commit(low)),
            slice: setup.commit_from(low.len() + own.start, &high[own]),
        },
        None if low.is_empty() => Sliced { shared: None, slice: setup.commit(f) },
        None => Sliced { shared: Some(setup.commit(f)), slice: G1::<C>::default() },
    }
}

fn open_sliced<C: Curve, const N: usize>(
    backend: &mut dyn Backend<G1<C>>,
    points: [Sliced<G1<C>>; N],
) -> Result<[Point<C>; N], Error> {
    backend.open_sliced(&points).map(|opened| std::array::from_fn(|i| opened[i].into_affine()))
}
