//! Openings at degree `2t` that are checked against every member's share.

use ark_ec::CurveGroup;
use ark_ff::{AdditiveGroup, PrimeField, UniformRand};

use super::accord::{Accord, REFUSED};
use crate::digest::hash;
use crate::open::weighted_sum;
use crate::shares::CHUNK;
use crate::{Error, Party, Shares, shamir, wire};

/// Opens values. A member gets the shares of the `2t` that follow it in a ring. Those and its own fix
/// what the others' must be, so a hash of these is enough.
pub(super) fn scalars<F: PrimeField>(
    party: &mut Party<'_>,
    accord: &mut Accord,
    shares: &[F],
) -> Result<Vec<F>, Error> {
    let size = party.members.len();
    let degree = 2 * party.threshold;
    let own = party.place();
    let ring: Vec<usize> = (0..size).map(|ahead| (own + ahead) % size).collect();
    let (near, far) = ring.split_at(degree + 1);
    let base: Vec<usize> = near.iter().map(|place| party.members[*place]).collect();

    let mut opened = Vec::with_capacity(shares.len());
    for chunk in shares.chunks(CHUNK) {
        let whole = wire::encode_scalars(chunk);
        let digest = hash([&whole]);
        let message = |to: usize| match (own + size - to) % size {
            0 => Vec::new(),
            behind if behind <= degree => whole.clone(),
            _ => digest.to_vec(),
        };
        let incoming = accord.step(party, (0..size).map(message).collect())?;

        let mut vectors = vec![chunk.to_vec()];
        for place in &near[1..] {
            vectors.push(wire::decode_scalars(&incoming[*place], chunk.len()).ok_or(REFUSED)?);
        }
        for place in far {
            let expected = shamir::combine(&shamir::weights(&base, shamir::point(party.members[*place])), &vectors);
            if incoming[*place] != hash([wire::encode_scalars(&expected)]) {
                return Err(REFUSED);
            }
        }
        opened.extend(shamir::combine(&shamir::weights(&base, F::ZERO), &vectors));
    }
    Ok(opened)
}

/// What a step with points gives.
pub(super) struct Points<G> {
    pub opened: Vec<G>,
    /// The sums of all members' slices. Nothing has checked them.
    pub totals: Vec<G>,
}

/// Opens the points that this member has `shares` of, and adds up all members' `slices`.
pub(super) fn points<G: CurveGroup>(
    member: &mut Shares<'_, G>,
    accord: &mut Accord,
    shares: &[G],
    slices: &[G],
) -> Result<Points<G>, Error> {
    let party = &mut member.party;
    let message = wire::encode_points(&[shares, slices].concat());
    let incoming = accord.step(party, vec![message; party.members.len()])?;
    let decode = |bytes: &Vec<u8>| wire::decode_points::<G>(bytes, shares.len() + slices.len()).ok_or(REFUSED);
    let vectors: Vec<Vec<G::Affine>> = incoming.iter().map(decode).collect::<Result<_, _>>()?;
    let column = |position: usize| vectors.iter().map(move |vector| &vector[position]);

    let degree = 2 * party.threshold;
    let check = parity_check::<G::ScalarField>(&party.members, degree, &mut member.rng);
    if (0..shares.len()).any(|position| !weighted_sum::<G>(column(position), &check).is_zero()) {
        return Err(REFUSED);
    }
    let weights = shamir::weights(&party.members[..=degree], G::ScalarField::ZERO);
    let opened = (0..shares.len()).map(|position| weighted_sum(column(position), &weights)).collect();

    let total = |position: usize| column(shares.len() + position).fold(G::ZERO, |sum, slice| sum + slice);
    let totals: Vec<G> = (0..slices.len()).map(total).collect();
    if !totals.is_empty() {
        accord.note(&[wire::encode_points(&totals)]);
    }
    Ok(Points { opened, totals })
}

/// Secret weights under which the shares of `nodes` sum to zero if they have this degree, and else almost never.
fn parity_check<F: PrimeField>(nodes: &[usize], degree: usize, rng: &mut impl rand::Rng) -> Vec<F> {
    let (base, others) = nodes.split_at(degree + 1);
    let mut check = vec![F::ZERO; base.len()];
    for node in others {
        let scale: F = UniformRand::rand(rng);
        for (sum, weight) in check.iter_mut().zip(shamir::weights::<F>(base, shamir::point(*node))) {
            *sum += scale * weight;
        }
        check.push(-scale);
    }
    check
}
