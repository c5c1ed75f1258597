//! Openings, preprocessing and recovery, with and without liars.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use ampc_mpc::{Backend, Committed, Demand, Error, wire};
use ampc_testnet::Net;
use ark_bn254::{Fr, G1Affine, G1Projective as G};
use ark_ec::{AffineRepr, CurveGroup, PrimeGroup};

/// The first step after one batch of preprocessing and the agreement.
const ONLINE: u32 = 11;
const SOME: Demand = Demand { randoms: 8, bits: 64, triples: 64 };

fn numbers(count: u64) -> Vec<Fr> {
    (0..count).map(|i| Fr::from(i * i + 7)).collect()
}

#[test]
fn preprocessed_triples_multiply_and_bits_are_bits() {
    for nodes in [4, 7, 10] {
        let (net, values) = (Net::honest(nodes, 1), numbers(64));
        let dealt = net.deal(&values);
        for result in net.run::<G, _>(SOME, |shares| {
            let own = &dealt[shares.party.me];
            let (squares, bits) = (shares.multiply(own, own)?, shares.random_bits(64)?);
            Ok((shares.open(&squares)?, shares.open(&bits)?))
        }) {
            let (squares, bits) = result.unwrap();
            assert_eq!(squares, values.iter().map(|x| x * x).collect::<Vec<_>>());
            let count = |value: u64| bits.iter().filter(|bit| **bit == Fr::from(value)).count();
            assert!(count(0) + count(1) == 64 && count(0) > 16 && count(1) > 16);
        }
    }
}

#[test]
fn material_is_consumed_by_use() {
    for result in Net::honest(4, 2).run::<G, _>(SOME, |shares| Ok((shares.random(8)?.len(), shares.random(1)))) {
        assert_eq!(result, Ok((8, Err(Error::Exhausted))));
    }
}

#[test]
fn t_liars_are_corrected_in_short_and_long_openings() {
    for (nodes, length) in [(4, 3), (7, 3), (7, 5000), (13, 5000)] {
        let (t, lies) = ((nodes - 1) / 3, AtomicUsize::new(0));
        let tamper = |from: usize, to: usize, step, bytes: &mut Vec<u8>| {
            if from < t && step >= ONLINE && to != from {
                // Each liar spoils another position, and tells each peer something else.
                let position = 32 * (from % (bytes.len() / 32));
                bytes[position] ^= 1 + to as u8;
                lies.fetch_add(1, Relaxed);
            }
        };
        let (net, values) = (Net { tamper: &tamper, ..Net::honest(nodes, 3) }, numbers(length));
        let dealt = net.deal(&values);
        let results = net.run::<G, _>(SOME, |shares| Ok((shares.open(&dealt[shares.party.me])?, shares.liars.clone())));
        for (opened, liars) in results.into_iter().skip(t).map(Result::unwrap) {
            assert_eq!(opened, values);
            assert!(liars.iter().all(|liar| *liar < t));
        }
        assert!(lies.into_inner() >= t * (nodes - 1));
    }
}

#[test]
fn more_than_t_liars_stall_an_opening_rather_than_change_it() {
    let tamper = |from: usize, _, step, bytes: &mut Vec<u8>| {
        if from < 2 && step >= ONLINE {
            bytes[from] ^= 1;
        }
    };
    let net = Net { tamper: &tamper, ..Net::honest(4, 4) };
    let dealt = net.deal(&numbers(1));
    assert_eq!(net.run::<G, _>(SOME, |shares| shares.open(&dealt[shares.party.me])), vec![Err(Error::Stalled); 4]);
}

#[test]
fn points_open_despite_t_liars() {
    let lies = AtomicUsize::new(0);
    let tamper = |from: usize, to: usize, step, bytes: &mut Vec<u8>| {
        if from < 2 && step >= ONLINE && to != from {
            *bytes = wire::encode_points(&[G::generator() * Fr::from(to as u64 + 1); 2]);
            lies.fetch_add(1, Relaxed);
        }
    };
    let (net, values) = (Net { tamper: &tamper, ..Net::honest(7, 5) }, numbers(2));
    let lift = |values: &[Fr]| values.iter().map(|x| G::generator() * x).collect::<Vec<_>>();
    let dealt = net.deal(&values);
    for opened in net.run::<G, _>(SOME, |shares| shares.open_points(&lift(&dealt[shares.party.me]))).into_iter().skip(2)
    {
        assert_eq!(opened.unwrap(), lift(&values));
    }
    assert_eq!(lies.into_inner(), 12);
}

#[test]
fn any_spoiled_step_of_preprocessing_fails_for_all_and_only_the_culprit_is_accused() {
    for (nodes, spoiled, last, everyone) in
        [4, 7].into_iter().flat_map(|n| (1..=6).flat_map(move |s| (0..4).map(move |c| (n, s, c & 1 == 0, c > 1))))
    {
        // The last of a deal may be a sharing that nothing uses.
        let last = last && spoiled != 1;
        let lies = AtomicUsize::new(0);
        let tamper = |from, to, step, bytes: &mut Vec<u8>| {
            if from == 1 && step == spoiled && (to == 2 || (everyone && to != 1)) {
                let position = if last { bytes.len() - 32 } else { 0 };
                bytes[position] ^= 1;
                lies.fetch_add(1, Relaxed);
            }
        };
        let results = Net { tamper: &tamper, ..Net::honest(nodes, 6) }.run::<G, _>(SOME, |_| Ok(()));
        assert!(lies.into_inner() > 0);
        let case = format!("{nodes} nodes, step {spoiled}, last {last}, everyone {everyone}");
        assert_eq!(results[2], Err(Error::Accused(vec![1])), "{case}");
        for (_, result) in results.iter().enumerate().filter(|(node, _)| *node != 1) {
            assert!(
                matches!(result, Err(Error::Accused(nodes)) if nodes.iter().all(|node| *node == 1)),
                "{case}: {result:?}"
            );
        }
    }
}

#[test]
fn a_king_who_gives_everyone_the_same_wrong_product_is_caught() {
    let tamper = |from, _, step, bytes: &mut Vec<u8>| {
        if (from, step) == (1, 3) {
            bytes[0] ^= 1;
        }
    };
    let results = Net { tamper: &tamper, ..Net::honest(4, 7) }.run::<G, _>(SOME, |_| Ok(()));
    assert_eq!(results, vec![Err(Error::Accused(vec![1])); 4]);
}

#[test]
fn t_plus_one_good_holders_restore_values_for_everyone() {
    let (net, words) = (Net::honest(7, 8), numbers(2));
    let bases = vec![G1Affine::generator(), (G::generator() * Fr::from(99u64)).into_affine()];
    let commitment = (bases[0] * words[0] + bases[1] * words[1]).into_affine();
    let dealt = net.deal(&words);
    for opened in net.run::<G, _>(SOME, |shares| {
        // The first two items have the same good holders, and the third has others.
        let me = shares.party.me;
        let items = [0, 0, 3].map(|shift| match (me + shift) % 7 {
            0 | 1 => Some(numbers(2)),
            2 | 3 => None,
            _ => Some(dealt[me].clone()),
        });
        let restored =
            shares.recover(&items.map(|held| Committed { bases: bases.clone(), commitment, shares: held }))?;
        Ok((shares.open(&restored.concat())?, shares.liars.len()))
    }) {
        assert_eq!(opened.unwrap(), (words.repeat(3), 0));
    }
}

#[test]
fn a_member_cannot_learn_a_bit_by_guessing_it() {
    // With one bit and four members, king 2 opens its Δr and king 3 answers with its scale. Node 1
    // offsets Δr, then offsets its share of the check by what that error is if the guess is right.
    for (seed, guess) in (0..4).flat_map(|seed| [(seed, 1), (seed, -1)]) {
        let scale = std::sync::OnceLock::<Fr>::new();
        let tamper = |from, to, step, bytes: &mut Vec<u8>| {
            let mut words: Vec<Fr> = wire::decode_scalars(bytes, bytes.len() / 32).unwrap_or_default();
            match (from, to, step) {
                (1, 2, 2) => words[0] += Fr::from(1),
                (3, 1, 3) => scale.set(words[0]).unwrap(),
                (1, _, 5) => words[1] -= *scale.get().unwrap() * Fr::from(guess),
                _ => return,
            }
            *bytes = wire::encode_scalars(&words);
        };
        let results = Net { tamper: &tamper, ..Net::honest(4, seed) }
            .run::<G, _>(Demand { bits: 1, ..Demand::default() }, |_| Ok(()));
        assert!(scale.get().is_some() && results.iter().all(Result::is_err), "seed {seed}, guess {guess}");
    }
}

#[test]
fn the_largest_deal_fits_a_message() {
    struct Longest(usize);
    impl ampc_mpc::Channel for Longest {
        fn send(&mut self, _: usize, _: u32, payload: &[u8]) {
            self.0 = self.0.max(payload.len());
        }

        fn receive(&mut self, _: u32, _: ampc_mpc::Need) -> Result<(usize, Vec<u8>), Error> {
            Err(Error::Stalled)
        }
    }
    // The fewer the members, the more each deals.
    let (mut longest, demand) = (Longest(0), Demand { triples: 1 << 19, ..Demand::default() });
    let mut party = ampc_mpc::Party::new(0, vec![0, 1, 2], 1, &mut longest);
    assert!(ampc_mpc::preprocess::<Fr>(&mut party, demand, &[0; 32], &mut rand::rngs::OsRng).is_err());
    assert!((1 << 20..=ampc_mpc::MAX_MESSAGE).contains(&longest.0), "{}", longest.0);
}
