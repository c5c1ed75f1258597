//! The fast path against the same adversaries, at each of its steps.

use std::collections::BTreeMap;
use std::time::Duration;

use ampc_faults::{FAST_READY, Harm, Plan, Reign, Sabotage, Scenario, Trick, Weather};
use ampc_node::attempt::{Message, NodeSet};

use crate::real_rounds::{WORLDS, assert_right_result};
use crate::within_bound;
use crate::world::{self, Run, World};

const MEEK: Plan = Plan::Fixed(Reign::Lawful, Trick::SilentOnline);

#[test]
fn with_no_cheat_every_round_takes_the_fast_path() {
    for nodes in [4, 5, 7, 10] {
        let outcome = Scenario { sabotage: Sabotage::Behave, rounds: 3, ..Scenario::worst(nodes, MEEK, 0) }.run();
        assert_eq!(outcome.done_fast, [true; 3], "{nodes} nodes: {outcome:?}");
        assert_eq!((outcome.failed_fast, outcome.failed_attempts), (vec![0; 3], vec![0; 3]));
    }
}

#[test]
fn each_harm_in_each_step_costs_one_fast_attempt() {
    // After "ready", the stand-in round has three openings.
    let cases = (1..=FAST_READY + 3).flat_map(|step| Harm::FATAL.map(|harm| Sabotage::At(step..=step, harm)));
    for (seed, sabotage) in (0..).zip(cases) {
        for (nodes, reign) in [(4, Reign::Lawful), (7, Reign::Lawful), (4, Reign::Censor)] {
            let worst = Scenario::worst(nodes, Plan::Fixed(reign, Trick::LieOnline), seed);
            let scenario = Scenario { sabotage: sabotage.clone(), ..worst };
            let outcome = within_bound(&scenario);
            assert!(outcome.sabotaged > 0, "no fault was delivered in {scenario:?}");
            // One victim of the last opening leaves enough others to sign.
            assert!(outcome.failed_fast == [1] || outcome.done_fast == [true], "{scenario:?}: {outcome:?}");
        }
    }
}

#[test]
fn after_each_failure_the_fast_path_is_closed_for_twice_as_long() {
    let outcome = Scenario { rounds: 60, ..Scenario::worst(4, MEEK, 1) }.run();
    let tried: Vec<usize> = (0..60).filter(|round| outcome.failed_fast[*round] == 1).collect();
    assert_eq!(tried, [0, 8, 24, 56]);
}

#[test]
fn a_member_that_only_dawdles_closes_the_fast_path_too() {
    let sabotage = Sabotage::At(1..=2, Harm::Late);
    let outcome = within_bound(&Scenario { sabotage, rounds: 9, ..Scenario::worst(4, MEEK, 2) });
    assert!(outcome.sabotaged > 0);
    assert_eq!(outcome.done_fast, [true, false, false, false, false, false, false, false, false], "{outcome:?}");
}

#[test]
fn a_slow_fast_attempt_does_not_cost_an_honest_leader_its_view() {
    // Two late steps in a row cost one wait, so these end just within the deadline. The cheat then spoils one refereed attempt.
    let worst = Scenario::worst(4, Plan::Fixed(Reign::Lawful, Trick::WrongValue { step: 1 }), 3);
    let sabotage = Sabotage::At(1..=7, Harm::Late);
    let outcome = within_bound(&Scenario { faulty: [1].into_iter().collect(), sabotage, rounds: 2, ..worst });
    assert_eq!(
        (&outcome.done_fast[..], &outcome.failed_attempts[..]),
        (&[true, false][..], &[0, 1][..]),
        "{outcome:?}"
    );
    assert!(outcome.done_after[0] > Duration::from_secs(75), "{outcome:?}");
}

#[test]
fn with_no_timing_at_all_fast_rounds_are_right_too() {
    let (mut fast, mut failed) = (0, 0);
    for seed in 0..60 {
        let weather = Weather::storm(Duration::from_secs(300));
        let worst = Scenario::worst([4, 7, 10][seed as usize % 3], MEEK, seed);
        let outcome = Scenario { sabotage: Sabotage::Behave, weather, rounds: 3, ..worst }.run();
        fast += outcome.done_fast.iter().filter(|fast| **fast).count();
        failed += outcome.failed_fast.iter().sum::<usize>();
    }
    assert!(fast > 10 && failed > 10, "{fast} fast rounds, and {failed} failures");
}

/// A real round that catches a node up and rejects an input. An honest node leads.
fn real_round(world: &World, seed: u64, sabotage: Sabotage) -> Run {
    let scenario = world::Scenario {
        seed,
        plan: MEEK,
        sabotage,
        weather: Weather::CALM,
        faulty: (1..=world.committee.threshold).collect(),
        secrets: [3, 9, 14],
        forgetful: [0].into_iter().collect(),
        stocked: NodeSet::default(),
    };
    let run = world.run(&scenario);
    assert_right_result(world, &scenario, &run);
    run
}

/// The last step that each honest node sent in the run's first attempt, which is the fast one.
fn last_steps(run: &Run) -> Vec<u32> {
    let (mut first, mut last) = (None, BTreeMap::new());
    for (from, frame) in &run.log {
        if let Ok(Message::Step { attempt, step, .. }) = Message::from_bytes(frame)
            && *first.get_or_insert(attempt) == attempt
        {
            last.insert(*from, step);
        }
    }
    last.into_values().collect()
}

/// Tries a harm in each of the last `count` steps but the signatures'. Gives how many more steps its victim sent.
fn further_steps(world: &World, count: Option<u32>, harm: Harm) -> Vec<u32> {
    let steps = last_steps(&real_round(world, 0, Sabotage::Behave))[0];
    let further = |step: u32| {
        let run = real_round(world, step.into(), Sabotage::At(step..=step, harm));
        assert!(run.sabotaged > 0, "{harm:?} was not delivered in step {step}");
        last_steps(&run).into_iter().min().unwrap() - step
    };
    (count.map_or(FAST_READY, |count| steps - count)..steps).map(further).collect()
}

#[test]
fn in_a_real_round_the_victim_of_a_lie_sends_nothing_that_depends_on_it() {
    // A wrong slice of u2 and h2, and one of q, shows in the digests of the next step, which draws on no challenge.
    const PROOF: [u32; 8] = [0, 0, 0, 1, 0, 1, 0, 0];
    let further = further_steps(&WORLDS[0], None, Harm::TwoFaced);
    let (before, proof) = further.split_at(further.len() - PROOF.len());
    assert_eq!(proof, PROOF);
    // Catching up, in two steps, and opening the new state's sharings correct a liar, as on the refereed path.
    let corrected: Vec<usize> = (0..before.len()).filter(|place| before[*place] > 0).collect();
    assert_eq!(corrected, [1, 2, before.len() - 1]);
    assert_eq!(further_steps(&WORLDS[1], Some(8), Harm::TwoFaced), PROOF);
    assert_eq!(further_steps(&WORLDS[0], Some(8), Harm::CutShort), [0; 8]);
}

#[test]
fn a_committee_too_large_for_keys_catches_a_wrong_slice_before_the_next_challenge_too() {
    // It opens values robustly, so the slices of u2 and h2 are compared in a step of their own, after those.
    assert_eq!(further_steps(&World::new(10), Some(6), Harm::TwoFaced), [2, 5, 0, 1, 0, 0]);
}
