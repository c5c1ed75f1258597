//! Pseudorandom secret sharing (Cramer, Damgård and Ishai): shared randomness with no traffic.
//!
//! For each set of `t` *outsiders*, all other members hold one key. A value is the sum of one output of
//! each key, so any `t` members lack a term. A key's term is shared by the polynomial of degree `t` that
//! is the output at 0, and zero at its outsiders.

use ark_ff::{BigInteger, PrimeField};
use rand::{CryptoRng, Rng, SeedableRng};
use rand_chacha::ChaCha20Rng;
use zeroize::Zeroizing;

use super::accord::{Accord, REFUSED};
use crate::{Error, INTEGER_ROOM, Party, decode, shamir};

const KEY_BYTES: usize = 32;

/// Whether the keys are few enough for a sum of their outputs to fit [`INTEGER_ROOM`].
pub(crate) fn keys_are_few(members: usize, threshold: usize) -> bool {
    decode::choose(members, threshold) <= 1 << INTEGER_ROOM
}

/// One key that this member holds.
struct Stream<F> {
    outputs: ChaCha20Rng,
    /// This member's share of an output of 1.
    weight: F,
}

/// One member's keys for one attempt. All holders of a key draw from it in one order.
pub(super) struct Keys<F> {
    streams: Vec<Stream<F>>,
    /// This member's point.
    x: F,
    threshold: usize,
}

impl<F: PrimeField> Keys<F> {
    /// The first holder of each key draws it, and sends it to the others. The `accord`'s next step
    /// has all holders confirm it to each other.
    pub fn agree(party: &mut Party<'_>, accord: &mut Accord, rng: &mut (impl Rng + CryptoRng)) -> Result<Self, Error> {
        let size = party.members.len();
        let own = party.place();
        let holders = |outsiders: &[usize]| (0..size).filter(|place| !outsiders.contains(place)).collect::<Vec<_>>();
        let mut held = decode::all_subsets(size, party.threshold);
        held.retain(|outsiders| !outsiders.contains(&own));

        let mut outgoing = vec![Vec::new(); size];
        for holders in held.iter().map(|outsiders| holders(outsiders)).filter(|holders| holders[0] == own) {
            let key: [u8; KEY_BYTES] = rng.r#gen();
            holders.iter().for_each(|holder| outgoing[*holder].extend(key));
        }
        let incoming = Zeroizing::new(accord.step(party, outgoing)?);

        let x: F = shamir::point(party.me);
        let mut unread: Vec<&[u8]> = incoming.iter().map(Vec::as_slice).collect();
        let mut streams = Vec::new();
        for outsiders in &held {
            let holders = holders(outsiders);
            let (key, rest) = unread[holders[0]].split_first_chunk::<KEY_BYTES>().ok_or(REFUSED)?;
            unread[holders[0]] = rest;
            holders.iter().for_each(|holder| accord.note_key(*holder, key));
            let factor = |outsider: &usize| F::ONE - x / shamir::point::<F>(party.members[*outsider]);
            streams
                .push(Stream { outputs: ChaCha20Rng::from_seed(*key), weight: outsiders.iter().map(factor).product() });
        }
        if unread.iter().any(|rest| !rest.is_empty()) {
            return Err(REFUSED);
        }
        Ok(Self { streams, x, threshold: party.threshold })
    }

    /// Shares of uniform values, at degree `t`.
    pub fn random(&mut self, count: usize) -> Zeroizing<Vec<F>> {
        let mut shares = Zeroizing::new(vec![F::ZERO; count]);
        self.add_outputs(&mut shares, F::ONE);
        shares
    }

    /// Shares of zero, at degree `2t`. With `t` outputs of each key, each is uniform among the sharings
    /// that agree with the shares of any `t` members.
    pub fn zeros(&mut self, count: usize) -> Zeroizing<Vec<F>> {
        let mut shares = Zeroizing::new(vec![F::ZERO; count]);
        for power in 1..=self.threshold as u64 {
            self.add_outputs(&mut shares, self.x.pow([power]));
        }
        shares
    }

    /// A share of the sum of one output below `2^bits` from each key.
    pub fn integer(&mut self, bits: usize) -> F {
        let term = |stream: &mut Stream<F>| {
            let mut output = F::BigInt::default();
            stream.outputs.fill(output.as_mut());
            output >>= (64 * F::BigInt::NUM_LIMBS - bits) as u32;
            stream.weight * F::from_bigint(output).expect("masks are narrower than the modulus")
        };
        self.streams.iter_mut().map(term).sum()
    }

    fn add_outputs(&mut self, shares: &mut [F], scale: F) {
        for stream in &mut self.streams {
            let weight = stream.weight * scale;
            shares.iter_mut().for_each(|share| *share += weight * F::rand(&mut stream.outputs));
        }
    }
}
