//! Material that is made while a batch fills, for the first attempt at its round.

use alloy_primitives::{B256, U256};
use ampc_board::{Committee, Indexed};
use ampc_mpc::{Counter, Demand, Material, preprocess};
use ampc_program::within_bounds;
use ampc_snark::Curve;
use ark_ff::AdditiveGroup;
use rand::{CryptoRng, Rng};

use super::views::{Seat, Session};
use super::{Cancelled, Link, Missing, NodeSet, Timing};

/// The most items in a stock, which keeps an idle job within 48 MiB. The round makes the rest.
const MAX_ITEMS: usize = 1 << 19;

pub struct Stock<C: Curve> {
    /// The attempt that made it.
    pub(super) name: B256,
    pub(super) material: Material<C::Scalar>,
}

/// What a round of `process` on a full batch consumes, given what evaluating it does.
pub fn full_batch<C: Curve>(program: &Indexed<C>, evaluation: Demand) -> Demand {
    let schema = &program.registration.schema;
    let tests = schema.bounds.iter().map(|most| (C::Scalar::ZERO, *most, *most));
    let tests: Vec<(_, U256, U256)> = std::iter::repeat_n(tests, schema.batch.into()).flatten().collect();
    let mut counter = Counter::default();
    within_bounds::<C>(&mut counter, &tests, !schema.boundPerInput).expect("counting cannot fail");
    let blinds = Demand { randoms: schema.stateSize.into(), ..Demand::default() };
    (counter.demand + evaluation + program.process.index.demand() + blinds).split_off(MAX_ITEMS)
}

/// Runs attempts until this node holds checked material for round number `round`.
pub fn make<C: Curve>(
    link: &mut dyn Link,
    (committee, me, round): (&Committee<C>, usize, u32),
    demand: Demand,
    timing: Timing,
    rng: &mut (impl Rng + CryptoRng),
) -> Result<Stock<C>, Cancelled> {
    let seat = Seat { committee, me, round, missing: Missing::default(), work: demand.total() / 8 };
    Session::new(link, seat, None, timing).run(rng, &mut |_| {}, |mut party, proposal, _, rng| {
        let name = proposal.attempt();
        Ok((Stock { name, material: preprocess(&mut party, demand, &name.0, rng)? }, NodeSet::default()))
    })
}
