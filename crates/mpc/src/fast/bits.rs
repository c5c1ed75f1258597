//! Random bits from keys. For a random `r`, one member (its *king*) gets `r²`, and answers `1/r` up to sign.
//!
//! Its last step is the fast path's "ready". A member gets there only with its keys confirmed, and passes only
//! if all heard the same roots. A king could else give one member the other root, which squares to 1 as well.

use ark_ff::{PrimeField, batch_inversion};
use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;
use zeroize::Zeroizing;

use super::accord::{Accord, REFUSED};
use super::keys::Keys;
use super::open;
use crate::shares::CHUNK;
use crate::{Error, Party, shamir, wire};

/// This member's shares of `count` checked bits.
pub(super) fn make<F: PrimeField>(
    party: &mut Party<'_>,
    accord: &mut Accord,
    keys: &mut Keys<F>,
    count: usize,
) -> Result<Zeroizing<Vec<F>>, Error> {
    let mut signs = keys.random(count);
    // Even with no bits to make, some step before "ready" must confirm the keys.
    if count == 0 {
        accord.settle(party)?;
    }
    for values in signs.chunks_mut(CHUNK * party.members.len()) {
        let scales = inverse_roots(party, accord, values, &keys.zeros(values.len()))?;
        values.iter_mut().zip(scales).for_each(|(value, scale)| *value *= scale);
    }

    // The coin follows from the kings' answers, so they cannot fit their errors to it.
    let coin = F::rand(&mut ChaCha20Rng::from_seed(accord.common()));
    let errors = signs.iter().fold(F::ZERO, |sum, sign| sum * coin + sign.square() - F::ONE);
    if open::scalars(party, accord, &[errors + keys.zeros(1)[0]])? != [F::ZERO] {
        return Err(REFUSED);
    }
    let half = F::from(2u64).inverse().expect("the modulus is odd");
    signs.iter_mut().for_each(|sign| *sign = (*sign + F::ONE) * half);
    Ok(signs)
}

/// What the kings say is `±1/r`, for each of the `values`. Each king has one run of them.
fn inverse_roots<F: PrimeField>(
    party: &mut Party<'_>,
    accord: &mut Accord,
    values: &[F],
    zeros: &[F],
) -> Result<Vec<F>, Error> {
    let kings = party.members.len();
    let realm = |king: usize| values.len() * king / kings..values.len() * (king + 1) / kings;
    let squares: Vec<F> = values.iter().zip(zeros).map(|(value, zero)| value.square() + zero).collect();
    let outgoing = (0..kings).map(|king| wire::encode_scalars(&squares[realm(king)])).collect();
    let incoming = accord.step(party, outgoing)?;

    let own = realm(party.place()).len();
    let shares = incoming.iter().map(|bytes| wire::decode_scalars(bytes, own).ok_or(REFUSED));
    let shares: Vec<Vec<F>> = shares.collect::<Result<_, _>>()?;
    let degree = 2 * party.threshold;
    if shamir::first_mismatch(&party.members, &shares, degree).is_some() {
        return Err(REFUSED);
    }
    let squares = shamir::combine(&shamir::weights(&party.members[..=degree], F::ZERO), &shares);
    let mut roots: Vec<F> = squares.iter().map(|square| square.sqrt().ok_or(REFUSED)).collect::<Result<_, _>>()?;
    batch_inversion(&mut roots);

    let answers = accord.step(party, vec![wire::encode_scalars(&roots); kings])?;
    accord.note(&answers);
    let mut scales = Vec::with_capacity(values.len());
    for (king, answer) in answers.iter().enumerate() {
        scales.extend(wire::decode_scalars::<F>(answer, realm(king).len()).ok_or(REFUSED)?);
    }
    Ok(scales)
}
