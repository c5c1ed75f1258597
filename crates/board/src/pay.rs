//! What a job pays its committee, and what committees sign besides settlements.

use alloy_primitives::{Address, B256, U256};
use ampc_snark::encoding::Hasher;

use crate::abi::{self, IAuctionHouse, IAuctionHouse2, IBoard2, Terms};
use crate::{Board, Error};

/// The time that a node wants for each round, between a job's last input and its deadline.
pub const SECONDS_PER_ROUND: u64 = 30;

/// What a committee is paid, in wei.
#[derive(Debug, Default, Clone, Copy, PartialEq, Eq)]
pub struct Tariff {
    /// For each settled round, from the pot.
    pub rate: U256,
    /// For each input. A fee in a token counts as nothing.
    pub entry_fee: U256,
}

impl Tariff {
    /// The least pot that, with the entry fees, covers the rounds of any number of inputs.
    pub fn least_pot(&self, terms: &Terms, batch: u16) -> U256 {
        let batch_size = u32::from(batch.max(1));
        let last_batch_begins = terms.maxInputs.saturating_sub(1) / batch_size * batch_size + 1;
        // The shortfall peaks where a batch begins, and is linear from one such place to the next.
        let worst_counts = [0, 1, last_batch_begins].into_iter().filter(|inputs| *inputs <= terms.maxInputs);
        let shortfall = |inputs: u32| {
            let earned = self.rate.saturating_mul(U256::from(terms.rounds_for(inputs, batch)));
            earned.saturating_sub(self.entry_fee.saturating_mul(U256::from(inputs)))
        };
        worst_counts.map(shortfall).max().unwrap_or_default()
    }
}

impl Terms {
    /// The rounds that the job takes with this many inputs, `finalize` included.
    pub fn rounds_for(&self, inputs: u32, batch: u16) -> u64 {
        let span = if self.roster.is_empty() { inputs.into() } else { self.roster.len() as u64 };
        span.div_ceil(batch.max(1).into()) + 1
    }

    /// The earliest deadline that leaves time for every round, should all inputs come at the last moment.
    pub fn workable_deadline(&self, batch: u16) -> u64 {
        let due = self.closesAt.max(self.deliverBy).saturating_add(self.window.into());
        due.saturating_add(SECONDS_PER_ROUND * self.rounds_for(self.maxInputs, batch))
    }
}

/// An auction in one of our houses.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Listing {
    /// The house, which is the job's gate.
    pub house: Address,
    /// Who created the auction.
    pub seller: Address,
    /// Its currency, its bond and its lot.
    pub sale: abi::Sale,
    /// The least deposit that the house takes. Zero in a house of version 1.
    pub least_deposit: U256,
    /// The part of the bond that goes to the committee, in the sale's currency.
    pub entry_fee: U256,
}

impl Listing {
    /// The entry fee, if it is in ETH.
    pub fn entry_fee_in_wei(&self) -> U256 {
        if self.sale.token.is_zero() { self.entry_fee } else { U256::ZERO }
    }
}

impl abi::Service {
    /// Whether the committee has promised to serve the job.
    pub fn is_accepted(&self) -> bool {
        self.signers != 0
    }
}

impl Board {
    /// The members that have signed the job's acceptance.
    pub fn signers(&self, job: B256) -> Result<Vec<Address>, Error> {
        let Some(service) = self.service(job)?.filter(abi::Service::is_accepted) else { return Ok(Vec::new()) };
        let members = (0..u32::BITS).zip(self.view(IBoard2::membersCall { job }, None)?);
        Ok(members.filter(|(node, _)| service.signers >> node & 1 == 1).map(|(_, member)| member).collect())
    }

    /// The job's pay and its acceptance, at the head. A board of version 1 has neither.
    pub fn service(&self, job: B256) -> Result<Option<abi::Service>, Error> {
        self.has_additions()?.then(|| self.view(IBoard2::serviceCall { job }, None)).transpose()
    }

    /// The auction that `house`, which must have passed [`Self::check_house`], has opened as `job`.
    pub fn listing(&self, house: Address, job: B256) -> Result<Option<Listing>, Error> {
        let auction = self.rpc.view(house, &IAuctionHouse::auctionCall { job }, None)?;
        if auction.seller.is_zero() {
            return Ok(None);
        }
        let mut listing = Listing {
            house,
            seller: auction.seller,
            sale: auction.sale,
            least_deposit: U256::ZERO,
            entry_fee: U256::ZERO,
        };
        if self.has_additions()? {
            let entry = self.rpc.view(house, &IAuctionHouse2::entryTermsCall { job }, None)?;
            listing.least_deposit = entry.leastDeposit;
            listing.entry_fee = entry.entryFee;
        }
        Ok(Some(listing))
    }
}

/// What a node signs to promise that it serves `job`. `sharing` is zero, but after a handover.
pub fn acceptance_digest(job: B256, rate: U256, pot: U256, sharing: B256) -> B256 {
    Hasher::tagged("ampc/acceptance").bytes(job).word(rate).word(pot).bytes(sharing).finish()
}

/// What a node signs to let a finished job's state go on under the committee `heir`.
pub fn handover_digest(job: B256, heir: B256) -> B256 {
    Hasher::tagged("ampc/handover").bytes(job).bytes(heir).finish()
}

/// What a node of the old committee signs once it holds its part of a `sharing` for the `successor`'s.
pub fn sharing_digest(successor: B256, sharing: B256) -> B256 {
    Hasher::tagged("ampc/sharing").bytes(successor).bytes(sharing).finish()
}
