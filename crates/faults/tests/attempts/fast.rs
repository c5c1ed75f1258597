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
fn each_harm_in_each_step_costs_one_fast_attempt_under_every_reign() {
    // After "ready", the stand-in round has three openings.
    let cases = (1..=FAST_READY + 3).flat_map(|step| Harm::FATAL.map(|harm| Sabotage::At(step..=step, harm)));
    for (seed, sabotage) in (0..).zip(cases) {
        for (nodes, reign) in [(4, Reign::Lawful), (7, Reign::Lawful), (4, Reign::Censor), (4, Reign::Silent)] {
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

/// Tries a harm at each step from `first`. Gives the steps at which its victim sent one more message, and those
/// at which it went on for longer.
fn try_steps(world: &World, first: u32, harm: Harm) -> (Vec<u32>, Vec<u32>) {
    let steps = last_steps(&real_round(world, 0, Sabotage::Behave))[0];
    let (mut one_more, mut went_on) = (Vec::new(), Vec::new());
    for step in first..steps {
        let run = real_round(world, step.into(), Sabotage::At(step..=step, harm));
        assert!(run.sabotaged > 0, "{harm:?} was not delivered in step {step}");
        match last_steps(&run).into_iter().min().unwrap() - step {
            0 => {}
            1 => one_more.push(steps - step),
            _ => went_on.push(step),
        }
    }
    (one_more, went_on)
}

#[test]
fn in_a_real_round_the_victim_of_a_lie_sends_nothing_that_depends_on_it() {
    for (world, harm) in [(&WORLDS[0], Harm::TwoFaced), (&WORLDS[0], Harm::CutShort), (&WORLDS[1], Harm::TwoFaced)] {
        let (one_more, went_on) = try_steps(world, FAST_READY, harm);
        // A slice shows in the next step's digests. Those of u2 and h2 are five steps from the end, and q's three.
        assert_eq!(one_more, if harm == Harm::TwoFaced { vec![5, 3] } else { vec![] });
        // Catching up, in two steps, and opening the state's sharings correct a liar on every path.
        assert!(went_on.len() == 3 && went_on[..2] == [FAST_READY + 1, FAST_READY + 2], "{went_on:?}");
    }
}

#[test]
fn a_committee_too_large_for_keys_catches_a_wrong_slice_as_early() {
    let world = World::new(10);
    let steps = last_steps(&real_round(&world, 0, Sabotage::Behave))[0];
    // It opens values robustly, so the slices of u2 and h2 are compared a step later, and still before γ.
    let (one_more, went_on) = try_steps(&world, steps - 6, Harm::TwoFaced);
    assert_eq!((one_more, went_on), (vec![5, 3], vec![steps - 6]));
}
