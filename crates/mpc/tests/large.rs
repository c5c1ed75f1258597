//! The largest committee, with its liars heard first. `--nocapture` shows each step's CPU time.

use std::collections::VecDeque;
use std::time::Instant;

use ampc_mpc::handover::{Piece, inherit};
use ampc_mpc::{Backend, Channel, Committed, Demand, Error, Material, Need, Party, Shares, shamir, wire};
use ampc_testnet::Net;
use ark_bn254::{Fr, G1Affine, G1Projective as G};
use ark_ec::{AffineRepr, CurveGroup, PrimeGroup};
use ark_ff::UniformRand;
use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;

const NODES: usize = 32;
const T: usize = 10;

/// Gives one node each step's messages in the order of their senders, and one at a time.
struct Recorded(Vec<VecDeque<(usize, Vec<u8>)>>);

impl Channel for Recorded {
    fn send(&mut self, _: usize, _: u32, _: &[u8]) {}

    fn receive(&mut self, step: u32, _: Need) -> Result<(usize, Vec<u8>), Error> {
        self.0[step as usize - 1].pop_front().ok_or(Error::Stalled)
    }
}

fn bases() -> Vec<G1Affine> {
    vec![G1Affine::generator(), (G::generator() * Fr::from(99u64)).into_affine()]
}

fn commit(words: &[Fr]) -> G {
    bases()[0] * words[0] + bases()[1] * words[1]
}

#[test]
fn points_open_with_ten_liars_first() {
    for seed in 0..8 {
        let mut rng = ChaCha20Rng::seed_from_u64(seed);
        let secrets = [Fr::rand(&mut rng), Fr::rand(&mut rng)];
        let shares = secrets.map(|secret| shamir::share(secret, T, NODES, &mut rng));
        let mut message = |node: usize| {
            let lie = if node < T { Fr::rand(&mut rng) } else { Fr::from(0) };
            (node, wire::encode_points(&[G::generator() * (shares[0][node] + lie), G::generator() * shares[1][node]]))
        };
        let mut channel = Recorded(vec![(0..NODES).map(&mut message).collect()]);
        let party = Party::new(NODES - 1, (0..NODES).collect(), T, &mut channel);
        let mut backend = Shares::<G>::new(party, Material::default(), [seed as u8; 32]);
        let start = Instant::now();
        let opened = backend.open_points(&[G::generator(); 2]).unwrap();
        println!("opening points took {:?}", start.elapsed());
        assert_eq!(opened, secrets.map(|secret| G::generator() * secret));
        assert!(backend.liars.iter().copied().eq(0..T));
    }
}

#[test]
fn eleven_good_holders_restore_a_value_though_ten_liars_come_first() {
    let mut rng = ChaCha20Rng::seed_from_u64(1);
    let polynomials: [Vec<Fr>; 2] = std::array::from_fn(|_| (0..=T).map(|_| Fr::rand(&mut rng)).collect());
    let coefficients: Vec<G1Affine> =
        (0..=T).map(|i| commit(&[polynomials[0][i], polynomials[1][i]]).into_affine()).collect();
    // Messages are recorded at the last node, and then played to it again with the liars first.
    let heard = std::sync::Mutex::new(Vec::new());
    let tamper = |from: usize, to: usize, step: u32, bytes: &mut Vec<u8>| {
        if to == NODES - 1 {
            heard.lock().unwrap().push((step, from, bytes.clone()));
        }
    };
    let item = |node: usize| {
        let lie = Fr::from(u64::from(node < T));
        let shares =
            polynomials.iter().map(|polynomial| shamir::evaluate(polynomial, shamir::point(node)) + lie).collect();
        [Committed::<G> { bases: bases(), commitment: coefficients[0], shares: (node <= 2 * T).then_some(shares) }]
    };
    let sharing = [coefficients[1..].to_vec()];
    let demand = Demand { randoms: 2, ..Demand::default() };
    let results = Net { tamper: &tamper, ..Net::honest(NODES, 1) }.run::<G, _>(demand, |backend| {
        let restored = backend.recover_with(&item(backend.party.me), &sharing)?;
        Ok(restored.concat())
    });
    let restored: Vec<Vec<Fr>> = results.into_iter().map(Result::unwrap).collect();
    let last: Vec<usize> = (NODES - T - 1..NODES).collect();
    let weights = shamir::weights(&last, Fr::from(0));
    for word in 0..2 {
        assert_eq!(
            last.iter().zip(&weights).map(|(node, weight)| restored[*node][word] * weight).sum::<Fr>(),
            polynomials[word][0]
        );
    }

    let mut heard = heard.into_inner().unwrap();
    heard.sort();
    let end = heard.last().unwrap().0;
    let of_step = |step: u32| {
        heard.iter().filter(|message| message.0 == step).map(|(_, from, bytes)| (*from, bytes.clone())).collect()
    };
    let mut steps: Vec<VecDeque<_>> = vec![of_step(end - 1), of_step(end)];
    steps[0]
        .iter_mut()
        .take(T)
        .for_each(|(node, bytes)| *bytes = wire::encode_points(&[G::generator() * Fr::from(*node as u64 + 2)]));
    let mut channel = Recorded(steps);
    let material = Net::honest(4, 2).material(demand);
    let mut backend = Shares::<G>::new(Party::new(NODES - 1, (0..NODES).collect(), T, &mut channel), material, [0; 32]);
    let start = Instant::now();
    backend.recover_with(&item(NODES - 1), &sharing).unwrap();
    println!("catching up took {:?}", start.elapsed());
    assert!(backend.liars.iter().copied().eq(0..T));
}

#[test]
fn a_handover_from_seven_nodes_to_ten_survives_liars_and_gives_t_heirs_nothing() {
    let (old, degree, words) = (Net::honest(7, 3), 3, [Fr::from(5), Fr::from(77)]);
    let held = old.deal(&words);
    let dealt = old.run::<G, _>(Demand { randoms: 2 * degree, ..Demand::default() }, |backend| {
        // The first two deal shares that are wrong.
        let me = backend.party.me;
        let own = held[me].iter().map(|share| *share + Fr::from(u64::from(me < 2))).collect();
        Ok(backend.deal(&bases(), &[own], degree)?.remove(0))
    });
    let dealt: Vec<_> = dealt.into_iter().map(Result::unwrap).collect();
    let coefficients = dealt[6].coefficients();
    assert_eq!(coefficients[0], commit(&words));

    let share_of = |heir: usize, givers: usize| {
        let mut pieces: Vec<Piece<G>> = dealt.iter().map(|dealt| dealt.piece(heir)).collect();
        // The second also gives a sharing that its wrong shares fit.
        pieces[1].sharing = vec![commit(&pieces[1].words), G::default(), G::default()];
        let pieces: Vec<_> = pieces.iter().enumerate().take(givers).collect();
        inherit(&bases(), &coefficients, heir, &pieces, 2)
    };
    assert_eq!(share_of(0, 4), None, "two good pieces are too few");
    let value_from = |heirs: &[usize]| {
        let weights = shamir::weights(heirs, Fr::from(0));
        heirs.iter().zip(weights).map(|(heir, weight)| share_of(*heir, 5).unwrap()[0] * weight).sum::<Fr>()
    };
    assert_eq!([value_from(&[0, 1, 2, 3]), value_from(&[2, 5, 8, 9])], [words[0]; 2]);
    assert_ne!(value_from(&[0, 1, 2]), words[0], "the new sharing has the new degree");
}
