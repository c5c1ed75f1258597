//! Up to `t` Byzantine nodes, in each phase of a round, on a seeded network.
//!
//! `AMPC_SEEDS=1000` runs more seeds, and `AMPC_SEED=N` replays one.

mod mocks;
mod network;
mod world;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::LazyLock;

use alloy_primitives::U256;
use ampc_mpc::{shamir, wire};
use ampc_node::attempt::{Message, NodeSet};
use ampc_snark::{Bn254, G1, verify};
use ark_ec::{AffineRepr, PrimeGroup};
use rand::seq::index;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha20Rng;

use mocks::Fault::{self, *};
use mocks::{ONLINE, Phase};
use world::{F, Run, Scenario, VENUE, World};

const FAULTS: [Fault; 8] = [Silent, WrongShares, TwoFaced, Replayer, BadDealer, WrongTriple, FalseAccuser, BadLeader];
const PHASES: [Phase; 3] = [Phase::Preprocessing, Phase::Evaluation, Phase::Proving];

static WORLDS: LazyLock<[World; 2]> = LazyLock::new(|| [World::new(4), World::new(7)]);

/// Every 48 seeds cover each fault, in each phase, at both sizes.
fn scenario(seed: u64) -> (&'static World, Scenario) {
    let (world, fault, phase) =
        (&WORLDS[seed as usize % 2], FAULTS[seed as usize / 2 % 8], PHASES[seed as usize / 16 % 3]);
    let (nodes, t, mut rng) =
        (world.committee.entries.len(), world.committee.threshold, ChaCha20Rng::seed_from_u64(seed));
    // The first nodes lead first.
    let faulty: NodeSet =
        if fault == BadLeader { (0..t).collect() } else { index::sample(&mut rng, nodes, t).into_iter().collect() };
    let forgetful = (0..nodes).filter(|node| !faulty.contains(*node)).take(rng.gen_range(0..=1)).collect();
    let secrets = [rng.gen_range(0..=12), rng.gen_range(0..=12), rng.gen_range(-1..=14)];
    let stocked = (0..[0, nodes - 1, nodes, nodes][rng.gen_range(0..4)]).collect();
    (world, Scenario { seed, fault: Some((fault, phase)), faulty, secrets, forgetful, stocked })
}

fn assert_right_result(world: &World, scenario: &Scenario, run: &Run) {
    let settlement = run.settlement.as_ref().unwrap_or_else(|| panic!("no result in {scenario:?}: {:?}", run.reports));
    let (good, bad): (Vec<i64>, Vec<i64>) = scenario.secrets.iter().partition(|secret| (0..=12).contains(*secret));
    assert_eq!(settlement.outputs, [U256::from(*good.iter().max().unwrap())], "{scenario:?}");
    let openings: Vec<_> = settlement.rejections.iter().map(|rejection| rejection.opening.clone()).collect();
    assert_eq!(openings.len(), bad.len(), "{scenario:?}");
    openings.iter().for_each(|opening| run.round.check_opening(&world.program, opening).unwrap());
    let statement =
        run.round.statement(&VENUE, &world.program, &openings, &settlement.outputs, &settlement.newState).unwrap();
    assert_eq!(
        verify(&world.program.setup.tau(), &world.program.process.key, &statement, &settlement.proof),
        Ok(()),
        "{scenario:?}"
    );
    assert!(world.committee.approved(settlement.digest(), settlement.signers, &settlement.signatures), "{scenario:?}");
}

/// Honest shares of one opening lie on one polynomial only if all were taken at one challenge. And
/// a share comes up twice only if its mask does. Gives the number of shares compared, which is
/// zero if the attempt had just `t + 1` honest members.
fn assert_nothing_opened_twice(world: &World, scenario: &Scenario, run: &Run) -> usize {
    let (mut openings, mut seen) = (BTreeMap::<_, BTreeMap<usize, &[u8]>>::new(), HashMap::new());
    for sent in run.log.iter().filter(|sent| !scenario.faulty.contains(sent.from)) {
        if let Ok(Message::Step { attempt, step: step @ ONLINE.., payload }) = Message::from_bytes(&sent.frame) {
            let earlier = openings.entry((attempt, step)).or_default().insert(sent.from, payload);
            assert!(earlier.is_none_or(|earlier| earlier == payload), "two openings in one step of {scenario:?}");
        }
    }
    let (t, mut checked) = (world.committee.threshold, 0);
    for (step, shares) in &openings {
        let nodes: Vec<usize> = shares.keys().copied().collect();
        let mut folded = Vec::new();
        for payload in shares.values() {
            if let Some(points) = wire::decode_points::<G1<Bn254>>(payload, payload.len() / 64) {
                folded.push(points.iter().map(|point| point.into_group()).sum());
            } else if let Some(scalars) = wire::decode_scalars::<F>(payload, payload.len() / 32) {
                // The opening of an input that is out of bounds is its own share, and has no mask.
                for share in scalars.iter().filter(|share| !run.dealt.contains(share)) {
                    assert!(seen.insert(*share, *step).is_none(), "material used twice in {scenario:?}");
                }
                folded.push(G1::<Bn254>::generator() * shamir::evaluate(&scalars, F::from(3)));
            }
        }
        for (node, own) in nodes.iter().zip(&folded).skip(t + 1) {
            let weights = shamir::weights::<F>(&nodes[..=t], shamir::point(*node));
            assert_eq!(
                folded.iter().zip(weights).map(|(share, weight)| *share * weight).sum::<G1<Bn254>>(),
                *own,
                "two challenges in {scenario:?}"
            );
            checked += 1;
        }
    }
    assert!(openings.len() >= 10, "the openings were seen in {scenario:?}");
    checked
}

fn number_from(variable: &str) -> Option<u64> {
    std::env::var(variable).ok().map(|text| text.parse().unwrap())
}

#[test]
fn t_byzantine_nodes_change_nothing_and_learn_nothing() {
    let seeds = number_from("AMPC_SEED").map_or(0..number_from("AMPC_SEEDS").unwrap_or(48), |seed| seed..seed + 1);
    let (mut views, mut compared, runs) = (BTreeMap::<u32, usize>::new(), 0, seeds.clone().count());
    let mut from_stock = 0;
    for seed in seeds {
        let (world, scenario) = scenario(seed);
        let run = world.run(&scenario);
        assert!(run.delivered > 0, "the fault was not delivered in {scenario:?}");
        assert_right_result(world, &scenario, &run);
        compared += assert_nothing_opened_twice(world, &scenario, &run);
        let stocked: BTreeSet<_> =
            run.reports.iter().filter(|report| report.stocked).map(|report| report.view).collect();
        assert!(stocked.len() <= 1, "a stock went into two attempts in {scenario:?}");
        let settled = run.reports.iter().find(|report| report.outcome.is_ok()).unwrap();
        from_stock += usize::from(settled.stocked);
        let view = settled.view;
        *views.entry(view).or_default() += 1;
        if let Some((
            Silent | WrongShares | TwoFaced | Replayer | BadDealer | WrongTriple,
            Phase::Evaluation | Phase::Proving,
        )) = scenario.fault
        {
            assert_eq!(view, 0, "liars in the online phase cost no restart: {scenario:?}");
        }
    }
    assert!(runs == 1 || compared > 5 * runs, "too few shares were compared: {compared}");
    assert!(runs == 1 || from_stock > runs / 10, "too few rounds settled from stock: {from_stock}");
    println!("runs by the view that settled: {views:?}; from stock: {from_stock}");
}

#[test]
fn a_seed_replays() {
    let (world, scenario) = scenario(4);
    assert!(world.run(&scenario).log == world.run(&scenario).log);
    assert!(world.run(&scenario).log != world.run(&Scenario { seed: 5, ..scenario }).log);
}

#[test]
fn a_bad_dealer_is_left_out_of_the_next_attempt() {
    let scenario =
        Scenario { fault: Some((BadDealer, Phase::Preprocessing)), faulty: NodeSet(0b100), ..Scenario::default() };
    let run = WORLDS[0].run(&scenario);
    assert_right_result(&WORLDS[0], &scenario, &run);
    assert!(run.reports.iter().any(|report| report.outcome == Err(ampc_mpc::Error::Accused(vec![2]))));
}

#[test]
fn a_faulty_member_cannot_hold_an_honest_one_in_an_attempt_that_the_others_have_left() {
    for seed in 0..4 {
        let fault = Some((Holder, Phase::Preprocessing));
        let scenario = Scenario { seed, fault, faulty: NodeSet(1), ..Scenario::default() };
        let run = WORLDS[0].run(&scenario);
        assert!(run.delivered > 0);
        assert_right_result(&WORLDS[0], &scenario, &run);
        assert_eq!(run.reports.iter().find(|report| report.outcome.is_ok()).unwrap().view, 1, "{:?}", run.reports);
    }
}
