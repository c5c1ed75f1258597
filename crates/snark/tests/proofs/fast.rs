//! The prover on the fast path: one local product, and public sums in slices.

use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed};

use ampc_mpc::{Backend, Error, Fast, Member, wire};
use ampc_snark::{Bn254, Curve, G1, PROVER_RANDOMS, Proof, Scheme, prove, prove_with, verify};
use ampc_testnet::{Net, leaked_dimensions};
use ark_bn254::Fr;
use ark_ec::PrimeGroup;

use crate::fixture::Fixture;
use crate::hiding::{Frozen, Logarithms};

crate::on_both_curves!(fast_proofs_verify_for_every_scheme_and_size);

/// The steps that carry slices, in a committee of four: of u2 and h2, of q, and of the opening.
const SLICES: [u32; 3] = [7, 9, 11];

fn prove_fast<C: Curve>(net: &Net<'_>, fixture: &Fixture<C>) -> Vec<Result<Proof<C>, Error>> {
    let (values, blinds) = (net.deal(&fixture.values), net.deal(&fixture.blinds()));
    net.run_fast(fixture.index.fast_demand(net.threshold()), |fast| {
        let me = fast.shares().party.me;
        let witness = fixture.witness(&values[me], &blinds[me]);
        prove(fast, &fixture.setup, &fixture.index, &fixture.key, &fixture.statement(), witness)
    })
}

fn holds<C: Curve>(fixture: &Fixture<C>, proof: &Proof<C>) -> bool {
    verify(&fixture.setup.tau(), &fixture.key, &fixture.statement(), &proof.to_bytes()).is_ok()
}

fn fast_proofs_verify_for_every_scheme_and_size<C: Curve>() {
    for (scheme, nodes) in Scheme::ALL.into_iter().zip([4, 7, 10]) {
        let (fixture, net) = (Fixture::<C>::new(scheme), Net::honest(nodes, 1));
        let proofs: Vec<_> = prove_fast(&net, &fixture).into_iter().map(Result::unwrap).collect();
        assert!(holds(&fixture, &proofs[0]) && proofs.iter().all(|proof| *proof == proofs[0]), "{scheme}");
    }
}

/// Has node 0 give another slice in `at` to those that it `lies_to`. Gives the proofs, and the last honest step.
fn with_wrong_slice(at: u32, lies_to: fn(usize) -> bool) -> (Vec<Result<bool, Error>>, u32) {
    let (delivered, last) = (AtomicUsize::new(0), AtomicU32::new(0));
    let tamper = |from: usize, to: usize, step: u32, bytes: &mut Vec<u8>| {
        last.fetch_max(if from == 0 { 0 } else { step }, Relaxed);
        if (from, step) == (0, at) && lies_to(to) {
            let slice = bytes.len() - 96..bytes.len() - 32;
            bytes[slice].copy_from_slice(&wire::encode_points(&[G1::<Bn254>::generator()]));
            delivered.fetch_add(1, Relaxed);
        }
    };
    let fixture = Fixture::<Bn254>::new(Scheme::Ped);
    let proofs = prove_fast(&Net { tamper: &tamper, ..Net::honest(4, 2) }, &fixture);
    assert!(delivered.load(Relaxed) > 0);
    (proofs.into_iter().skip(1).map(|proof| Ok(holds(&fixture, &proof?))).collect(), last.load(Relaxed))
}

#[test]
fn a_two_faced_slice_stops_all_nodes_before_the_next_challenge() {
    for at in [SLICES[0], SLICES[1]] {
        assert_eq!(with_wrong_slice(at, |to| to == 1), (vec![Err(Error::Stalled); 3], at + 1));
    }
    // No challenge follows the last.
    assert_eq!(with_wrong_slice(SLICES[2], |to| to == 1).0, [Ok(false), Ok(true), Ok(true)]);
}

#[test]
fn a_slice_that_is_wrong_for_all_alike_shows_in_the_proof() {
    for at in SLICES {
        assert_eq!(with_wrong_slice(at, |_| true), (vec![Ok(false); 3], SLICES[2]));
    }
}

/// The fast backend with the prover's coins and the values that it opens held still, and with or without its shares of zero.
struct Steady<'a, 'b> {
    fast: &'a mut Fast<'b, G1<Bn254>>,
    coins: Vec<Fr>,
    with_zeros: bool,
}

impl Backend<G1<Bn254>> for Steady<'_, '_> {
    fn random(&mut self, count: usize) -> Result<Vec<Fr>, Error> {
        Ok(self.coins.drain(..count).collect())
    }

    fn random_bits(&mut self, _: usize) -> Result<Vec<Fr>, Error> {
        Err(Error::Exhausted)
    }

    fn multiply(&mut self, left: &[Fr], right: &[Fr]) -> Result<Vec<Fr>, Error> {
        self.fast.multiply_last(left, right)
    }

    fn open(&mut self, values: &[Fr]) -> Result<Vec<Fr>, Error> {
        Ok(vec![Fr::from(1); values.len()])
    }

    fn open_points(&mut self, points: &[G1<Bn254>]) -> Result<Vec<G1<Bn254>>, Error> {
        Ok(points.to_vec())
    }

    fn zeros(&mut self, count: usize) -> Result<Vec<Fr>, Error> {
        if self.with_zeros { self.fast.zeros(count) } else { Ok(vec![Fr::from(0); count]) }
    }
}

/// The logarithm of each node's share of h0, q and the opening. The first `t` nodes' keys and shares stay the same.
fn view(fixture: &Fixture<Bn254>, nodes: usize, secrets: u64, hidden_key: u64, with_zeros: bool) -> Vec<[Fr; 3]> {
    let tamper = Net::choose_hidden_key((nodes - 1) / 3, hidden_key);
    let net = Net { tamper: &tamper, ..Net::honest(nodes, 3) };
    let (values, blinds) = (net.deal_others(&fixture.values, secrets), net.deal(&fixture.blinds()));
    let coins = net.deal(&[Fr::from(5); PROVER_RANDOMS]);
    let views = net.run_fast(fixture.index.fast_demand(net.threshold()), |fast| {
        let me = fast.shares().party.me;
        let (mut backend, logarithms) =
            (Steady { fast, coins: coins[me].clone(), with_zeros }, Logarithms(Vec::new().into()));
        let witness = fixture.witness(&values[me], &blinds[me]);
        prove_with(&mut backend, &logarithms, &fixture.index, &fixture.key, &mut Frozen(0), witness)?;
        let [_w, h0, _u1, _h1, _u2, _h2, q, opening] = logarithms.0.into_inner()[..] else {
            panic!("the prover's order changed")
        };
        Ok([h0, q, opening])
    });
    views.into_iter().map(Result::unwrap).collect()
}

#[test]
fn t_nodes_see_only_the_three_points_of_the_proof_but_would_see_more_without_the_zeros() {
    let fixture = Fixture::new(Scheme::Ped);
    for (nodes, t) in [(4, 1), (7, 2)] {
        let h0 = |with_zeros| {
            leaked_dimensions(|secrets, key| {
                view(&fixture, nodes, secrets, key, with_zeros).iter().map(|own| own[0]).collect()
            })
        };
        // One dimension is the point itself, which the proof has and the prover's coins hide.
        assert_eq!((h0(true), h0(false)), (1, 1 + t));
        assert_eq!(leaked_dimensions(|secrets, key| view(&fixture, nodes, secrets, key, true).concat()), 3);
    }
}
