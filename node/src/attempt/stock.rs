//! Material that is made while a batch fills, for the first attempt at the next round.

use alloy_primitives::{B256, Bytes, FixedBytes, U256};
use ampc_board::{Committee, Indexed};
use ampc_mpc::{Counter, Demand, Material};
use ampc_program::within_bounds;
use ampc_snark::Curve;
use ark_ff::{AdditiveGroup, PrimeField};
use rand::{CryptoRng, Rng};

use super::session::Stored;
use super::{Agenda, Cancelled, Due, Keyring, Link, Offer, Report, Seat, Session, Timing, Topic, Work};

/// The most items in a stock, which keeps it within 48 MiB. The round makes the rest.
const MAX_ITEMS: usize = 1 << 19;

/// Checked material, for one attempt of the members that made it.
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

/// Runs attempts until this node holds checked material for any one round.
///
/// It is given no key, so no letter is relayed, and a member that withholds one can keep the stock from
/// being made. A [`Session`] with an [`Agenda`] that asks for a stock has no such limit.
pub fn make<C: Curve>(
    link: &mut dyn Link,
    (committee, me, _round): (&Committee<C>, usize, u32),
    demand: Demand,
    timing: Timing,
    rng: &mut (impl Rng + CryptoRng),
) -> Result<Stock<C>, Cancelled> {
    let seat = Seat { me, nodes: committee.entries.len(), threshold: committee.threshold, keys: &Keyless, timing };
    let agenda = OnlyStock(demand);
    let mut session = Session::new(link, seat, &agenda, rng);
    loop {
        session.advance()?;
        if let Some(Stored { name, material }) = session.stock.take() {
            return Ok(Stock { name, material });
        }
    }
}

/// Takes a letter on the word of the link that it came over.
struct Keyless;

impl Keyring for Keyless {
    fn sign(&self, _: B256) -> FixedBytes<65> {
        FixedBytes::ZERO
    }

    fn verify(&self, _: usize, _: B256, _: &FixedBytes<65>) -> bool {
        true
    }

    fn is_binding(&self) -> bool {
        false
    }
}

/// No rounds, and one stock.
struct OnlyStock(Demand);

impl<F: PrimeField> Agenda<F> for OnlyStock {
    fn revision(&self) -> u64 {
        0
    }

    fn due(&self) -> Vec<Due> {
        Vec::new()
    }

    fn stock(&self) -> Option<Demand> {
        Some(self.0)
    }

    fn work(&self, _: &Offer) -> Option<Box<dyn Work<F> + '_>> {
        None
    }

    fn results_for(&self, _: &Offer) -> Vec<Bytes> {
        Vec::new()
    }

    fn ancestry(&self, _: &Offer) -> Vec<Bytes> {
        Vec::new()
    }

    fn adopt(&self, _: &[u8]) -> Option<bool> {
        None
    }

    fn report(&self, _: Topic, _: Report) {}
}
