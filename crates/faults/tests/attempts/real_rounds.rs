//! The same adversaries against a real round: real signatures, catching up, rejections and a proof.

use std::collections::{BTreeMap, HashMap};
use std::sync::LazyLock;
use std::time::Duration;

use alloy_primitives::U256;
use ampc_faults::{Plan, Reign, Sabotage, Trick, Weather};
use ampc_mpc::{shamir, wire};
use ampc_node::attempt::{Message, NodeSet};
use ampc_snark::{Bn254, G1, verify};
use ark_ec::{AffineRepr, PrimeGroup};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha20Rng;

use crate::world::{F, Run, Scenario, VENUE, World};

pub static WORLDS: LazyLock<[World; 2]> = LazyLock::new(|| [World::new(4), World::new(7)]);

fn scenario(seed: u64, plan: Plan) -> (&'static World, Scenario) {
    let world = &WORLDS[usize::from(seed % 4 == 3)];
    let (nodes, t) = (world.committee.entries.len(), world.committee.threshold);
    let mut rng = ChaCha20Rng::seed_from_u64(seed);
    // Under a lawful reign it makes no odds who leads, so there an honest node does.
    let first = usize::from(matches!(plan, Plan::Fixed(Reign::Lawful, _)));
    let faulty: NodeSet = (first..first + t).collect();
    let forgetful = (0..nodes).rev().take(rng.gen_range(0..=1)).collect();
    let secrets = [rng.gen_range(0..=12), rng.gen_range(0..=12), rng.gen_range(-1..=14)];
    let stocked = (0..[0, nodes - 1, nodes, nodes][rng.gen_range(0..4)]).collect();
    // These are about refereed attempts, so the faulty nodes turn the fast path down.
    (
        world,
        Scenario {
            seed,
            plan,
            sabotage: Sabotage::Decline,
            weather: Weather::CALM,
            faulty,
            secrets,
            forgetful,
            stocked,
        },
    )
}

pub fn assert_right_result(world: &World, scenario: &Scenario, run: &Run) {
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
    let (mut openings, mut seen) = (BTreeMap::<_, BTreeMap<usize, _>>::new(), HashMap::new());
    for (from, frame) in &run.log {
        if let Ok(Message::Step { attempt, step, payload }) = Message::from_bytes(frame) {
            openings.entry((attempt, step)).or_default().insert(*from, payload);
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

fn plans() -> impl Iterator<Item = (u64, Plan)> {
    let tricks = Trick::all().into_iter().map(|trick| Plan::Fixed(Reign::Lawful, trick));
    (0..).zip(tricks.chain(Reign::ALL.map(|reign| Plan::Fixed(reign, Trick::LieOnline))))
}

#[test]
fn t_byzantine_nodes_change_nothing_and_learn_nothing() {
    let (mut compared, mut from_stock) = (0, 0);
    for (seed, plan) in plans() {
        let (world, scenario) = scenario(seed, plan);
        let run = world.run(&scenario);
        assert!(run.delivered > 0, "the fault was not delivered in {scenario:?}");
        assert_right_result(world, &scenario, &run);
        compared += assert_nothing_opened_twice(world, &scenario, &run);
        from_stock += usize::from(run.reports.iter().any(|report| report.stocked && report.outcome.is_ok()));
        if matches!(plan, Plan::Fixed(Reign::Lawful, trick) if !trick.gets_caught()) {
            let failed = |error: &ampc_mpc::Error| *error != ampc_mpc::Error::Cancelled;
            assert!(
                !run.reports.iter().any(|report| report.outcome.as_ref().is_err_and(failed)),
                "{scenario:?}: {:?}",
                run.reports
            );
        }
    }
    assert!(
        compared > 200 && from_stock > 2,
        "{compared} shares were compared, and {from_stock} rounds came from stock"
    );
}

#[test]
fn nor_do_they_when_honest_messages_are_late_and_nodes_restart() {
    let mut compared = 0;
    for (seed, plan) in plans().step_by(3) {
        let (world, mut scenario) = scenario(seed, plan);
        scenario.weather = Weather::storm(Duration::from_secs(400));
        let run = world.run(&scenario);
        assert_right_result(world, &scenario, &run);
        compared += assert_nothing_opened_twice(world, &scenario, &run);
    }
    assert!(compared > 50, "{compared} shares were compared");
}
