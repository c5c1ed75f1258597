//! Seeded mutation fuzzing of the decoders that take hostile bytes. None may panic, and none may
//! take a changed input for the original. `AMPC_FUZZ_SECONDS` runs each for that long.

use std::time::{Duration, Instant};

use alloy_primitives::B256;
use ampc::local::Outcome;
use ampc_audit::{Export, Verdict, audit};
use ampc_board::{Claim, Event};
use ampc_node::attempt::{Hello, Letter, Message, NodeSet, Notice, Offer, Proposal, Results, Topic};
use ampc_snark::{Bn254, IndexKey, Proof, Scheme};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha20Rng;
use serde_json::{Value, json};

use crate::rig::{auction, plan, stack};

fn repeat(name: &str, least: u64, mut case: impl FnMut(&mut ChaCha20Rng)) {
    let time = Duration::from_secs(std::env::var("AMPC_FUZZ_SECONDS").map_or(0, |seconds| seconds.parse().unwrap()));
    let start = Instant::now();
    let cases = (0..)
        .take_while(|seed| *seed < least || start.elapsed() < time)
        .map(|seed| case(&mut ChaCha20Rng::seed_from_u64(seed)))
        .count();
    println!("{name}: {cases} cases");
}

fn mutate(original: &[u8], rng: &mut ChaCha20Rng) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..rng.gen_range(1..4) {
        let start = rng.gen_range(0..=bytes.len()) & if rng.r#gen() { !31 } else { !0 };
        let span = start..bytes.len().min(start + [1, 4, 32, 64, 999].choose(rng).unwrap());
        match rng.gen_range(0..6) {
            0 => bytes[span].fill(*[0, 0xff, 0x30].choose(rng).unwrap()),
            1 => rng.fill(&mut bytes[span]),
            2 => drop(bytes.drain(span)),
            3 => bytes.extend_from_within(span),
            4 => bytes.rotate_left(start),
            _ => bytes[span].iter_mut().take(1).for_each(|byte| *byte ^= 1 << rng.gen_range(0..8)),
        }
    }
    bytes
}

/// Changes one value somewhere inside `value`.
fn mutate_json(value: &mut Value, rng: &mut ChaCha20Rng) {
    match value {
        Value::Object(map) => {
            let place = rng.gen_range(0..map.len());
            let name = if map.contains_key("jobs") && rng.r#gen() {
                "jobs"
            } else {
                ["logs", "event"].into_iter().find(|name| map.contains_key(*name) && rng.r#gen()).unwrap_or("")
            };
            let name = if name.is_empty() { map.keys().nth(place).unwrap().clone() } else { name.into() };
            mutate_json(&mut map[&name], rng);
        }
        Value::Array(list) if !list.is_empty() => {
            let (a, b) = (rng.gen_range(0..list.len()), rng.gen_range(0..list.len()));
            match rng.gen_range(0..12) {
                0 => drop(list.remove(a)),
                1 => list.push(list[a].clone()),
                2 => list.swap(a, b),
                _ => mutate_json(&mut list[a], rng),
            }
        }
        Value::String(text) => {
            let bytes = alloy_primitives::hex::decode(&*text).unwrap_or_default();
            *text = alloy_primitives::hex::encode_prefixed(mutate(&bytes, rng));
        }
        Value::Bool(flag) => *flag ^= true,
        _ => {
            *value = [json!(0), json!(1), json!(255), json!(u32::MAX), json!(u64::MAX), json!(["0x1"]), Value::Null]
                .choose(rng)
                .unwrap()
                .clone()
        }
    }
}

#[test]
fn peer_frames() {
    let attempt = B256::repeat_byte(7);
    let offer =
        Offer { topic: Topic::Round { job: attempt, number: 300 }, state: attempt, missing: Default::default() };
    let (members, tickets) = (NodeSet(0b1011), vec![attempt; 3]);
    let proposal =
        Proposal { view: 1, offer, digest: attempt, members, tickets, stock: attempt, relayed: true, fast: false };
    let (payload, signature) = (vec![1; 128].into(), Default::default());
    let letter = Letter { attempt, step: 2, from: 1, to: 3, sealed: true, payload, signature };
    let results = Results::new(&[vec![1; 200].into(), vec![2; 9].into()]);
    let messages = [
        Message::Hello(Hello { view: 3, ticket: Some(attempt), offers: vec![offer; 2], ..Hello::default() }),
        Message::Propose { proposal, ancestry: results.clone() },
        Message::Notice { attempt, notice: Notice::Testimony { seed: attempt, receipts: vec![letter.receipt(); 3] } },
        Message::Letter(letter),
        Message::Step { attempt, step: 9, payload: vec![1; 128].into() },
        Message::Results(results),
    ];
    repeat("peer frames", 20_000, |rng| {
        let body = [&attempt[..], &messages.choose(rng).unwrap().to_bytes()].concat();
        let bytes = mutate(&[&(body.len() as u32).to_be_bytes()[..], &body].concat(), rng);
        let Ok((_, body)) = ampc_node::read_frame(&mut &bytes[..]) else { return };
        let Ok(message) = Message::from_bytes(&body) else { return };
        assert_eq!(Message::from_bytes(&message.to_bytes()).as_ref(), Ok(&message));
        if let Message::Results(results) = &message {
            assert!(results.iter().map(<[u8]>::len).sum::<usize>() < body.len());
        }
        if let Message::Step { payload, .. } = message {
            let scalars = ampc_mpc::wire::decode_scalars::<<Bn254 as ampc_snark::Curve>::Scalar>(&payload, 4);
            assert!(scalars.is_none_or(|scalars| ampc_mpc::wire::encode_scalars(&scalars) == payload[..]));
            assert!(
                ampc_mpc::wire::decode_points::<ampc_snark::G1<Bn254>>(&payload, 2)
                    .is_none_or(|points| points.len() == 2)
            );
        }
    });
}

#[test]
fn envelopes_proofs_and_exported_jobs() {
    let (mut stack, program) = (stack::<Bn254>(), auction(Scheme::Ped, 2));
    stack.start_nodes(0..4).unwrap();
    let Outcome { export, report, .. } = stack.run(&program, &plan(&[5, 9, 7])).unwrap();
    let committee = stack.committee.clone();
    drop(stack);
    let logs = &export.jobs[0].logs;
    let (Event::InputSubmitted(input), Event::RoundSettled(round)) = (&logs[1].event, &logs.last().unwrap().event)
    else {
        panic!("the job is whole")
    };

    let (sealing, claim) =
        (program.sealing(input.job, &committee, 0), Claim { client: input.client, number: 0, bound: input.bound });
    let envelopes = || {
        repeat("envelopes", 1000, |rng| {
            let whole = [&input.commitment, &input.envelope, &input.proof].map(|part| part.to_vec());
            let (mut parts, which) = (whole.clone(), rng.gen_range(0..3));
            parts[which] = mutate(&parts[which], rng);
            assert_eq!(sealing.check(claim, &parts[0], &parts[1], &parts[2]).is_ok(), parts == whole);
        });
    };
    let proofs = || {
        repeat("proofs and keys", 5000, |rng| {
            let (proof, key) = (mutate(&round.proof, rng), mutate(&program.registration.process.key, rng));
            assert!(Proof::<Bn254>::from_bytes(&proof).ok().is_none_or(|read| read.to_bytes() == proof));
            assert!(IndexKey::<Bn254>::from_bytes(&key).ok().is_none_or(|read| read.to_bytes() == key));
        });
    };
    let exports = || {
        repeat("exported jobs", 60, |rng| {
            let mut changed = json!(export);
            mutate_json(&mut changed, rng);
            let Ok(changed) = Export::from_json(&changed.to_string()) else { return };
            let verdict = audit(&changed, None);
            assert!(verdict.verdict != Verdict::Pass || verdict.summary == report.summary, "a changed result passed");
        });
    };
    std::thread::scope(|scope| {
        scope.spawn(envelopes);
        scope.spawn(proofs);
        exports();
    });
}
