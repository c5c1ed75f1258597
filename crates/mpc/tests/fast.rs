//! The fast path: what it computes, what it sends, when it stops, and what `t` nodes see.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use ampc_mpc::{Backend, Demand, Error, Exchange, INTEGER_ROOM, Member, Pairs, Path, wire};
use ampc_testnet::{Net, leaked_dimensions};
use ark_bn254::{Fr, G1Projective as G};
use ark_ec::PrimeGroup;
use ark_ff::{BigInteger, PrimeField};

const KEYS: u32 = 1;
const SQUARES: u32 = 2;
const ROOTS: u32 = 3;
const READY: u32 = 4;
const BITS: Demand = Demand { randoms: 0, bits: 64, triples: 0 };

fn numbers(count: u64) -> Vec<Fr> {
    (0..count).map(|i| Fr::from(i * i + 7)).collect()
}

/// Changes a message's first scalar.
fn change(bytes: &mut [u8], how: impl Fn(Fr) -> Fr) {
    let first = wire::decode_scalars::<Fr>(&bytes[..32], 1).unwrap()[0];
    bytes[..32].copy_from_slice(&wire::encode_scalars(&[how(first)]));
}

#[test]
fn only_3t_plus_1_members_take_it_and_only_small_committees_have_keys() {
    let paths = [(3, 1), (4, 1), (6, 2), (7, 2), (8, 2), (9, 2), (10, 3), (30, 10), (32, 10)];
    let paths = paths.map(|(members, threshold)| Path::fastest(members, threshold));
    use Path::*;
    assert_eq!(paths, [Refereed, Keyed, Refereed, Keyed, Keyed, Dealt, Dealt, Refereed, Dealt]);
}

#[test]
fn products_are_right_bits_are_bits_and_integers_are_bounded() {
    for nodes in [4, 5, 7, 8, 10] {
        let (net, values) = (Net::honest(nodes, 1), numbers(20));
        let dealt = net.deal(&values);
        for result in net.run_fast::<G, _>(Demand { randoms: 0, bits: 64 + 400, triples: 40 }, |fast| {
            let own = dealt[fast.shares().party.me].clone();
            let squares = Pairs { left: own.clone(), right: own.clone() };
            let answers = fast.exchange(&Exchange { multiply: squares.clone(), open: own, open_products: squares })?;
            let bits = fast.random_bits(64)?;
            let integers = (0..8).map(|_| fast.random_integer(50)).collect::<Result<Vec<_>, _>>()?;
            // The robust opening takes only sharings of degree t.
            let shares = fast.shares();
            Ok(([shares.open(&answers.products)?, shares.open(&bits)?, shares.open(&integers)?], answers))
        }) {
            let ([products, bits, integers], answers) = result.unwrap();
            let squares: Vec<Fr> = values.iter().map(|x| x * x).collect();
            assert_eq!([products, answers.opened_products, answers.opened], [squares.clone(), squares, values.clone()]);
            let count = |value: u64| bits.iter().filter(|bit| **bit == Fr::from(value)).count();
            assert!(count(0) + count(1) == 64 && count(0) > 16 && count(1) > 16);
            let widest = integers.iter().map(|integer| integer.into_bigint().num_bits() as usize).max().unwrap();
            assert!((50..=50 + INTEGER_ROOM).contains(&widest), "{nodes} nodes: {widest} bits");
        }
    }
}

#[test]
fn among_four_a_product_takes_64_bytes_and_a_bit_48() {
    let bytes = |bits: usize, products: usize| {
        let (net, zeros) = (Net::honest(4, 2), vec![Fr::from(0); products]);
        let results = net.run_fast::<G, _>(Demand { bits, ..BITS }, |fast| fast.multiply(&zeros, &zeros));
        assert!(results.iter().all(Result::is_ok));
        net.bytes.load(Relaxed)
    };
    assert_eq!(bytes(400, 1400) - bytes(400, 400), 64_000);
    assert_eq!(bytes(1400, 400) - bytes(400, 400), 48_000);
}

#[test]
fn no_secret_is_touched_after_a_cheat_with_the_keys_or_the_bits() {
    type Cheat = (&'static str, u32, fn(usize, &mut Vec<u8>));
    // Node 0 cheats. It also hears itself, so a lie to all leaves its digests like the others'.
    let cheats: [Cheat; 7] = [
        ("unequal keys", KEYS, |to, bytes| bytes[0] ^= u8::from(to == 1)),
        ("one key too many", KEYS, |_, bytes| drop(bytes.splice(0..0, [0; 32]))),
        ("a wrong square", SQUARES, |to, bytes| change(bytes, |share| share + Fr::from(to == 1))),
        ("a wrong root for all", ROOTS, |_, bytes| change(bytes, |root| root + root)),
        ("a zero root for all", ROOTS, |_, bytes| change(bytes, |_| Fr::from(0))),
        ("the other root for one", ROOTS, |to, bytes| change(bytes, |root| if to == 1 { -root } else { root })),
        ("a wrong share of the check", READY, |to, bytes| bytes[0] ^= u8::from(to != 0)),
    ];
    for (nodes, (name, at, cheat)) in [4, 7].into_iter().flat_map(|nodes| cheats.map(|cheat| (nodes, cheat))) {
        let delivered = AtomicUsize::new(0);
        let tamper = |from: usize, to: usize, step: u32, bytes: &mut Vec<u8>| {
            let before = bytes.clone();
            if (from, step) == (0, at) {
                cheat(to, bytes);
            }
            delivered.fetch_add(usize::from(*bytes != before), Relaxed);
        };
        let results = Net { tamper: &tamper, ..Net::honest(nodes, 3) }.run_fast::<G, _>(BITS, |_| Ok(()));
        assert!(delivered.load(Relaxed) > 0, "{name} was not delivered");
        assert!(results[1..].iter().all(|result| *result == Err(Error::Stalled)), "{name}, {nodes} nodes: {results:?}");
    }
}

#[test]
fn keys_are_confirmed_before_ready_even_with_no_bits_to_make() {
    let last = AtomicUsize::new(0);
    let tamper = |from: usize, to: usize, step: u32, bytes: &mut Vec<u8>| {
        bytes[0] ^= u8::from((from, to, step) == (0, 1, KEYS));
        last.fetch_max(if from == 1 { step as usize } else { 0 }, Relaxed);
    };
    let results = Net { tamper: &tamper, ..Net::honest(4, 3) }.run_fast::<G, _>(Demand::default(), |_| Ok(()));
    assert!(results.iter().all(Result::is_err));
    assert_eq!(last.load(Relaxed), 2, "the victim stops before the third step, which is \"ready\"");
}

#[test]
fn a_wrong_share_at_degree_2t_is_refused_by_whoever_gets_it_whole_or_hashed() {
    for (nodes, victim) in [4, 7].into_iter().flat_map(|nodes| (2..nodes).map(move |victim| (nodes, victim))) {
        for points in [false, true] {
            let tamper = |from: usize, to: usize, step: u32, bytes: &mut Vec<u8>| {
                if from < (nodes - 1) / 3 && (to, step) == (victim, READY + 1) {
                    match points {
                        true => bytes[..64].copy_from_slice(&wire::encode_points(&[G::generator()])),
                        false => bytes[0] ^= 1,
                    }
                }
            };
            let net = Net { tamper: &tamper, ..Net::honest(nodes, 4) };
            let dealt = net.deal(&numbers(1));
            let results = net.run_fast::<G, _>(BITS, |fast| {
                let own = dealt[fast.shares().party.me].clone();
                if points {
                    return Ok(fast.open_points(&[G::generator() * (own[0] * own[0])])?[0]);
                }
                let open_products = Pairs { left: own.clone(), right: own };
                Ok(G::generator()
                    * fast.exchange(&Exchange { open_products, ..Exchange::default() })?.opened_products[0])
            });
            for (node, result) in results.into_iter().enumerate() {
                assert_eq!(
                    result,
                    if node == victim { Err(Error::Stalled) } else { Ok(G::generator() * Fr::from(49)) }
                );
            }
        }
    }
}

/// Every node's share in the opening of one product, as it is sent, or with its share of zero taken out.
/// The first `t` nodes' keys and shares stay the same.
fn view_of_a_product(nodes: usize, secrets: u64, hidden_key: u64, with_zero: bool) -> Vec<Fr> {
    let (sent, choose) = (Mutex::new(BTreeMap::new()), Net::choose_hidden_key((nodes - 1) / 3, hidden_key));
    let tamper = |from: usize, to: usize, step: u32, bytes: &mut Vec<u8>| {
        choose(from, to, step, bytes);
        if step == READY + 1 && (to + 1) % nodes == from {
            sent.lock().unwrap().insert(from, wire::decode_scalars::<Fr>(&bytes[..32], 1).unwrap()[0]);
        }
    };
    let net = Net { tamper: &tamper, ..Net::honest(nodes, 5) };
    let dealt = net.deal_others(&numbers(2), secrets);
    let products = net.run_fast::<G, _>(BITS, |fast| {
        let own = &dealt[fast.shares().party.me];
        Ok(fast.multiply(&own[..1], &own[1..])?[0])
    });
    let sent: Vec<Fr> = sent.lock().unwrap().values().copied().collect();
    if with_zero {
        return sent;
    }
    // A node's share of the product is the opened value less its share of r.
    let weights = ampc_mpc::shamir::weights(&(0..nodes).collect::<Vec<_>>(), Fr::from(0));
    let opened: Fr = sent.iter().zip(weights).map(|(share, weight)| *share * weight).sum();
    dealt.iter().zip(products).map(|(own, product)| own[0] * own[1] + opened - product.unwrap()).collect()
}

#[test]
fn what_t_nodes_see_of_a_product_does_not_depend_on_the_secrets_but_would_without_the_zero() {
    for (nodes, t) in [(4, 1), (7, 2)] {
        assert_eq!(leaked_dimensions(|secrets, key| view_of_a_product(nodes, secrets, key, true)), 0);
        assert_eq!(leaked_dimensions(|secrets, key| view_of_a_product(nodes, secrets, key, false)), t);
    }
}
