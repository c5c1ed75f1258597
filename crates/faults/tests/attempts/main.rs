//! Attempts against `t` colluding nodes. Every run also checks its results, and that no material
//! is used twice or exposed.
//!
//! `AMPC_SEEDS=10000` runs that many drawn scenarios, and `AMPC_SEED=N` replays one.

mod fast;
mod real_rounds;
mod world;

use std::time::Duration;

use ampc_faults::{Outcome, Plan, Reign, Sabotage, Scenario, Trick, Weather, Workload};

fn every_plan() -> Vec<Plan> {
    Reign::ALL
        .into_iter()
        .flat_map(|reign| Trick::all().into_iter().map(move |trick| Plan::Fixed(reign, trick)))
        .collect()
}

/// Runs a scenario on a timely network, and checks the bound.
#[track_caller]
fn within_bound(scenario: &Scenario) -> Outcome {
    let outcome = scenario.run();
    let most = (scenario.threshold() + 1).pow(2);
    assert!(outcome.failed_attempts.iter().all(|failed| *failed < most), "{scenario:?}: {outcome:?}");
    assert!(outcome.failed_fast.iter().all(|failed| *failed <= 1), "{scenario:?}: {outcome:?}");
    assert!(outcome.wronged.is_empty(), "an honest leader blamed an honest node in {scenario:?}: {outcome:?}");
    outcome
}

fn number_from(variable: &str) -> Option<u64> {
    std::env::var(variable).ok().map(|text| text.parse().unwrap())
}

#[test]
fn four_nodes_lose_at_most_three_attempts_and_five_minutes() {
    let mut longest = Duration::ZERO;
    for (seed, plan) in (0..).zip(every_plan()).chain((0..200).map(|seed| (seed, Plan::Mixed))) {
        let scenario = Scenario::worst(4, plan, seed);
        let outcome = within_bound(&scenario);
        assert!(outcome.delivered > 0, "no fault was delivered in {scenario:?}");
        assert!(outcome.done_after[0] <= Duration::from_secs(300), "{scenario:?}: {outcome:?}");
        longest = longest.max(outcome.done_after[0]);
    }
    println!("the longest took {longest:?}");
}

#[test]
fn under_an_honest_leader_each_cheat_costs_one_attempt_or_none() {
    for nodes in [4, 7, 10] {
        for (seed, trick) in (0..).zip(Trick::all()) {
            let mut scenario = Scenario::worst(nodes, Plan::Fixed(Reign::Lawful, trick), seed);
            scenario.faulty = (1..=scenario.threshold()).collect();
            let outcome = within_bound(&scenario);
            assert!(outcome.delivered > 0, "no fault was delivered in {scenario:?}");
            let most = if trick.gets_caught() { scenario.threshold() } else { 0 };
            assert!(outcome.failed_attempts[0] <= most, "{scenario:?}: {outcome:?}");
        }
    }
}

#[test]
fn a_large_or_long_round_is_not_lost_to_what_a_cheat_does_after_ready() {
    let cases =
        [(Workload::BULKY, Trick::Strand), (Workload::LONG, Trick::LateSpoiled), (Workload::LONG, Trick::LateStuck)];
    for (seed, (workload, trick)) in (0..6).flat_map(|seed| cases.map(|case| (seed, case))) {
        let faulty = [1].into_iter().collect();
        let scenario = Scenario { faulty, workload, ..Scenario::worst(4, Plan::Fixed(Reign::Lawful, trick), seed) };
        let outcome = within_bound(&scenario);
        assert!(outcome.delivered > 0, "no fault was delivered in {scenario:?}");
        assert_eq!(outcome.failed_attempts, [0], "{scenario:?}");
        assert!(workload != Workload::LONG || outcome.done_after[0] > Duration::from_secs(37), "{outcome:?}");
    }
}

#[test]
fn a_cheat_that_leaves_a_member_behind_in_a_long_round_costs_one_attempt() {
    for seed in 0..6 {
        let worst = Scenario::worst(4, Plan::Fixed(Reign::Lawful, Trick::Maroon), seed);
        let scenario = Scenario {
            faulty: [1].into_iter().collect(),
            workload: Workload::LONG,
            sabotage: Sabotage::Decline,
            ..worst
        };
        let outcome = within_bound(&scenario);
        assert_eq!(outcome.failed_attempts, [1], "{scenario:?}");
        assert!(outcome.done_after[0] < Duration::from_secs(90), "{scenario:?}: {outcome:?}");
    }
}

#[test]
fn jobs_that_some_honest_nodes_decline_hardly_delay_an_accepted_one() {
    for seed in 0..3 {
        let plan = Plan::Fixed(Reign::Lawful, Trick::SilentOnline);
        let scenario = Scenario { strangers: 40, ..Scenario::worst(4, plan, seed) };
        let outcome = within_bound(&scenario);
        assert!(outcome.diverted > 10, "the strangers' rounds were not tried: {outcome:?}");
        assert!(outcome.done_after[0] <= Duration::from_secs(120), "{scenario:?}: {outcome:?}");
    }
}

#[test]
fn the_worst_plan_reaches_the_bound_and_does_not_pass_it() {
    for nodes in [4, 7, 10, 16, 32] {
        let scenario = Scenario::worst(nodes, Plan::Fixed(Reign::Filibuster, Trick::NeverConfirm), 0);
        let outcome = within_bound(&scenario);
        assert_eq!(outcome.failed_attempts[0] + 1, (scenario.threshold() + 1).pow(2), "{scenario:?}");
        assert_eq!(outcome.failed_fast, [1], "{scenario:?}");
        println!("{nodes} nodes: {outcome:?}");
    }
}

#[test]
fn every_reign_keeps_to_the_bound_in_larger_committees() {
    let tricks = Trick::all();
    for nodes in [7, 10, 16] {
        for (seed, reign) in (0..).zip(Reign::ALL) {
            let trick = tricks[(nodes + 5 * seed as usize) % tricks.len()];
            assert!(within_bound(&Scenario::worst(nodes, Plan::Fixed(reign, trick), seed)).delivered > 0);
        }
    }
}

#[test]
fn a_cheat_costs_later_rounds_an_attempt_only_logarithmically_often() {
    const ROUNDS: u32 = 256;
    let plans = [
        Plan::Fixed(Reign::Filibuster, Trick::GreetOnly),
        Plan::Fixed(Reign::Lawful, Trick::WrongValue { step: 1 }),
        Plan::Fixed(Reign::Lawful, Trick::Dawdle),
        Plan::Fixed(Reign::Exclusive, Trick::JustInTime),
        Plan::Mixed,
    ];
    for (nodes, plan) in [4, 7].into_iter().flat_map(|nodes| plans.map(|plan| (nodes, plan))) {
        let scenario = Scenario { rounds: ROUNDS, ..Scenario::worst(nodes, plan, 1) };
        let outcome = within_bound(&scenario);
        let troubled = outcome.failed_attempts.iter().filter(|failed| **failed > 0).count();
        assert!(outcome.failed_fast.iter().sum::<usize>() <= ROUNDS.ilog2() as usize, "{scenario:?}: {outcome:?}");
        println!("{nodes} nodes, {plan:?}: {troubled} of {ROUNDS} rounds had a failed attempt");
        assert!(outcome.delivered >= ROUNDS.ilog2() as usize - 2, "the cheats gave up in {scenario:?}");
        assert!(troubled <= (scenario.threshold() + 1) * ROUNDS.ilog2() as usize, "{scenario:?}: {outcome:?}");
    }
}

#[test]
fn with_no_timing_at_all_nothing_leaks_and_the_round_finishes_once_the_network_is_back() {
    let (mut restarts, mut failed, mut stocked) = (0, 0, 0);
    for (seed, plan) in (0..).zip(every_plan()) {
        let weather = Weather::storm(Duration::from_secs(900));
        let nodes = if seed % 8 == 0 { 7 } else { 4 };
        let run =
            |seed| Scenario { weather, rounds: 3, stocking: seed % 3 == 0, ..Scenario::worst(nodes, plan, seed) }.run();
        // A storm can keep a cheat out of every attempt.
        let outcome = (seed..seed + 4).map(run).find(|outcome| outcome.delivered > 0 && outcome.held_up > 0);
        let outcome = outcome.unwrap_or_else(|| panic!("no fault was delivered under {plan:?}"));
        restarts += outcome.restarts;
        stocked += outcome.stocked;
        failed += outcome.failed_attempts.iter().sum::<usize>();
    }
    assert!(
        restarts > 100 && failed > 100 && stocked > 0,
        "{restarts} restarts, {failed} failures, {stocked} from stock"
    );
}

/// Most seeds go to the small committees, whose runs are quick.
fn size_for(seed: u64) -> usize {
    let sizes = [(1000, 32), (100, 16), (16, 10), (4, 7)];
    sizes.into_iter().find(|(every, _)| seed % every == every - 1).map_or(4, |(_, nodes)| nodes)
}

#[test]
fn faults_mixed_from_a_seed() {
    let seeds = number_from("AMPC_SEED").map_or(0..number_from("AMPC_SEEDS").unwrap_or(200), |seed| seed..seed + 1);
    let mut worst = std::collections::BTreeMap::<usize, (usize, usize)>::new();
    let mut delivered = 0;
    for seed in seeds {
        let scenario = Scenario::drawn(size_for(seed), seed);
        let timely = scenario.weather == Weather::CALM;
        let outcome = if timely { within_bound(&scenario) } else { scenario.run() };
        delivered += outcome.delivered;
        let (runs, failed) = worst.entry(scenario.nodes).or_default();
        *runs += 1;
        *failed = outcome.failed_attempts.into_iter().filter(|_| timely).fold(*failed, usize::max);
    }
    assert!(delivered > 0);
    println!("by size, the runs and the most failed attempts on a timely network: {worst:?}");
}

#[test]
fn a_seed_replays() {
    assert_eq!(Scenario::drawn(7, 4).run(), Scenario::drawn(7, 4).run());
    assert_ne!(Scenario::drawn(7, 4).run(), Scenario::drawn(7, 5).run());
}
