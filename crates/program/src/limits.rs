//! The most that one procedure may take on shares.

use ampc_mpc::Counter;

const MAX_ITEMS: usize = 1 << 23;
const MAX_ROUNDS: usize = 4096;

/// How a procedure is past the limits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Excess {
    /// It takes this many random bits and multiplications.
    #[error(
        "the procedure takes {0} random bits and multiplications on shares, and the limit is {MAX_ITEMS}; \
         use a smaller batch, fewer bits or fewer operations"
    )]
    Items(usize),
    /// It takes this many network rounds.
    #[error(
        "the procedure takes {0} network rounds, and the limit is {MAX_ROUNDS}; \
         shorten its chain of operations that each wait for the last, or use a smaller batch"
    )]
    Rounds(usize),
}

impl Excess {
    /// Of a procedure with this [`cost`](crate::Circuit::cost).
    pub fn of(cost: &Counter) -> Option<Self> {
        let items = cost.demand.total();
        let too_many = (items > MAX_ITEMS).then_some(Self::Items(items));
        too_many.or((cost.rounds > MAX_ROUNDS).then_some(Self::Rounds(cost.rounds)))
    }
}
