//! Protocols on shared integers. Each takes a batch, and opens only masked values. What they
//! consume depends on the widths alone, so a dry run counts it exactly.

mod bits;
mod bounds;
mod carry;
mod division;
mod equality;
mod lockstep;
mod tournament;

use alloy_primitives::U256;
use ampc_snark::Curve;
use ampc_snark::encoding::from_word;

pub(crate) use bits::Bounded;
pub use bounds::{BoundTest, Screened, screen, within_bounds};
pub(crate) use division::Division;
pub(crate) use lockstep::{Gadgets, Running, advance};
pub(crate) use tournament::{Contest, heat_size};

fn scalar<C: Curve>(integer: U256) -> C::Scalar {
    from_word(integer).expect("gadgets keep their integers below the modulus")
}

fn power_of_two<C: Curve>(exponent: usize) -> C::Scalar {
    scalar::<C>(U256::ONE << exponent)
}
