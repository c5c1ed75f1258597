//! The most attempts that `t` colluding nodes can make fail, in simulated time.

use ampc_faults::{Plan, Reign, Scenario, Trick};
use serde_json::{Map, Value};

const SIZES: [usize; 4] = [4, 7, 16, 32];
/// The largest committee that meets every plan. Beyond it a run takes long, so only the worst plan is run.
const ALL_PLANS_UP_TO: usize = 7;
const WORST: Plan = Plan::Fixed(Reign::Filibuster, Trick::NeverConfirm);

fn plans(nodes: usize) -> Vec<Plan> {
    let under = |reign| Trick::all().into_iter().map(move |trick| Plan::Fixed(reign, trick));
    if nodes <= ALL_PLANS_UP_TO { Reign::ALL.into_iter().flat_map(under).collect() } else { vec![WORST] }
}

/// For each size of committee, the most failed attempts before one round's result, the fast one among them.
pub fn failed_attempts() -> Value {
    let worst = |nodes: usize| {
        let runs = (0..).zip(plans(nodes)).map(|(seed, plan)| Scenario::worst(nodes, plan, seed).run());
        runs.map(|outcome| outcome.failed_attempts[0] + outcome.failed_fast[0]).max()
    };
    SIZES.into_iter().map(|nodes| (nodes.to_string(), worst(nodes).into())).collect::<Map<_, _>>().into()
}
