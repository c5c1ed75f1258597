//! Openings that correct up to `t` liars. A value is accepted once `2t + 1` shares lie on one
//! polynomial of degree `t`, so all honest nodes accept the same value and none waits for more.

use ark_ec::CurveGroup;
use ark_ff::{AdditiveGroup, PrimeField};

use crate::{Error, Shares, decode, shamir, wire};

/// Below this length a second network round costs more than it saves in traffic.
const LONG: usize = 2048;

impl<G: CurveGroup> Shares<'_, G> {
    pub(crate) fn open_scalars(&mut self, shares: &[G::ScalarField]) -> Result<Vec<G::ScalarField>, Error> {
        // With t = 1, batch reconstruction sends as much as a direct opening.
        if shares.len() >= LONG && self.party.threshold > 1 {
            return self.open_batched(shares);
        }
        self.party.broadcast(&wire::encode_scalars(shares));
        self.collect_secrets(shares.len())
    }

    /// Reads `t + 1` values at a time as a polynomial, and opens its value at each member's point
    /// to that member alone. Those values are in turn shares of the polynomial.
    fn open_batched(&mut self, shares: &[G::ScalarField]) -> Result<Vec<G::ScalarField>, Error> {
        let width = self.party.threshold + 1;
        let count = shares.len().div_ceil(width);
        let members = self.party.members.clone();
        self.party.scatter(members.iter().map(|&to| {
            let x = shamir::point(to);
            wire::encode_scalars(&shares.chunks(width).map(|c| shamir::evaluate(c, x)).collect::<Vec<_>>())
        }));
        let mine = self.collect_secrets(count)?;
        self.party.broadcast(&wire::encode_scalars(&mine));
        let (nodes, vectors) = self.collect::<G::ScalarField>(count)?;
        let basis = shamir::basis::<G::ScalarField>(&nodes);
        let coefficient = |i: usize| basis.iter().zip(&vectors).map(|(b, v)| b[i % width] * v[i / width]).sum();
        Ok((0..shares.len()).map(coefficient).collect())
    }

    fn collect_secrets(&mut self, count: usize) -> Result<Vec<G::ScalarField>, Error> {
        let (nodes, vectors) = self.collect(count)?;
        Ok(shamir::combine(&shamir::weights(&nodes, G::ScalarField::ZERO), &vectors))
    }

    /// The vectors of `t + 1` nodes that `t` more nodes confirm.
    fn collect<F: PrimeField>(&mut self, count: usize) -> Result<(Vec<usize>, Vec<Vec<F>>), Error> {
        let t = self.party.threshold;
        let (mut nodes, mut vectors) = (Vec::new(), Vec::<Vec<F>>::new());
        loop {
            let (from, vector) = self.receive_decoded(|bytes| wire::decode_scalars(bytes, count))?;
            nodes.push(from);
            vectors.push(vector);
            while nodes.len() > 2 * t {
                let Some(position) = shamir::first_mismatch(&nodes[..=2 * t], &vectors, t) else {
                    nodes.truncate(t + 1);
                    vectors.truncate(t + 1);
                    return Ok((nodes, vectors));
                };
                let column: Vec<F> = vectors.iter().map(|vector| vector[position]).collect();
                let Some(liars) = decode::liars(&nodes, &column, t) else { break };
                self.liars.extend(liars);
                (nodes, vectors) = nodes.into_iter().zip(vectors).filter(|(n, _)| !self.liars.contains(n)).unzip();
            }
        }
    }

    /// The next well-formed message from a node that has not been caught lying.
    fn receive_decoded<T>(&mut self, decode: impl Fn(&[u8]) -> Option<T>) -> Result<(usize, T), Error> {
        loop {
            let (from, bytes) = self.party.receive()?;
            if let Some(message) = self.decoded(from, || decode(&bytes)) {
                return Ok((from, message));
            }
        }
    }

    /// A message, unless its sender has been caught lying, or is caught now by a malformed one.
    pub(crate) fn decoded<T>(&mut self, from: usize, decode: impl FnOnce() -> Option<T>) -> Option<T> {
        let message = if self.liars.contains(&from) { None } else { decode() };
        self.liars.extend(message.is_none().then_some(from));
        message
    }
}

pub(crate) fn weighted_sum<'a, G: CurveGroup>(
    points: impl Iterator<Item = &'a G::Affine>,
    weights: &[G::ScalarField],
) -> G {
    points.zip(weights).map(|(point, weight)| G::from(*point) * weight).sum()
}
