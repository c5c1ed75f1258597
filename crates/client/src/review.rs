//! What a client checks of a job before it sends an input: its terms, and that its committee has agreed to it.

use alloy_primitives::{Address, Bytes, keccak256};
use alloy_sol_types::SolCall;
use ampc_board::Board;
use ampc_board::pay::Listing;
use ampc_board::review::{Facts, HouseFacts, Refusal, Warning};
use ampc_snark::Curve;
use serde_json::{Value, json};

use crate::token::IToken;
use crate::{Cleared, Error, Joined};

/// The checks that a client may waive. By default, none is.
#[derive(Debug, Default, Clone, Copy)]
pub struct Waivers {
    /// Go on although the committee has not accepted the job. Its nodes may never serve it.
    pub unaccepted: bool,
    /// Go on although the job's terms put the input, or its deposit, at risk.
    pub unsafe_terms: bool,
}

impl Waivers {
    fn cover(self, refusal: Refusal) -> bool {
        if refusal == Refusal::Unaccepted { self.unaccepted } else { self.unsafe_terms }
    }
}

/// What the check of an open job has found.
pub struct Review<'a, C: Curve> {
    joined: &'a Joined<C>,
    /// The reasons to send no input.
    pub refusals: Vec<Refusal>,
    /// What to tell the user in any case.
    pub warnings: Vec<Warning>,
    /// The members that have accepted the job. A board of version 1 records none.
    pub signers: Option<Vec<Address>>,
}

impl<'a, C: Curve> Review<'a, C> {
    /// Lets inputs be sealed, unless there is a refusal that `waivers` do not cover.
    pub fn clear(&self, waivers: Waivers) -> Result<Cleared<'a, C>, Error> {
        match self.refusals.iter().find(|refusal| !waivers.cover(**refusal)) {
            Some(refusal) => Err(Error::Unsafe(*refusal)),
            None => Ok(Cleared { joined: self.joined }),
        }
    }

    /// The members that have not signed. A stranger can pad a committee with well-known nodes, so count on none of these.
    pub fn silent_members(&self) -> Vec<Address> {
        let Some(signers) = &self.signers else { return Vec::new() };
        let members = self.joined.committee.entries.iter().map(|entry| entry.account);
        members.filter(|member| !signers.contains(member)).collect()
    }
}

impl<C: Curve> Joined<C> {
    /// Checks all that must hold before an input is even asked for. `listing` is the auction's, if it takes deposits.
    pub fn review(&self, listing: Option<&Listing>) -> Result<Review<'_, C>, Error> {
        self.check_open()?;
        let Self { board, terms, committee, .. } = self;
        let signers = board.has_additions()?.then(|| board.signers(self.job)).transpose()?;
        let facts = Facts {
            local_chain: board.venue.is_local(),
            now: board.rpc.head()?.time,
            window: terms.window.into(),
            closes_at: terms.closesAt,
            deliver_by: terms.deliverBy,
            deadline: terms.deadline,
            nodes: committee.entries.len(),
            threshold: committee.threshold,
            accepted: signers.as_ref().map(|signers| !signers.is_empty()),
            has_successors: !terms.successors.is_empty(),
            insecure_setup: !board.seed.is_zero(),
            house: listing.map(|listing| house_facts(board, listing)).transpose()?,
        };
        Ok(Review { joined: self, refusals: facts.refusals(), warnings: facts.warnings(), signers })
    }
}

fn house_facts(board: &Board, listing: &Listing) -> Result<HouseFacts, Error> {
    let guarded = board.has_additions()?;
    let lot_stuck = !guarded && !listing.sale.lot.is_zero() && is_lot_stuck(board, listing)?;
    Ok(HouseFacts { guarded, in_token: !listing.sale.token.is_zero(), lot_stuck })
}

/// A house of version 1 takes a lot in by one call and sends it out by another, which old tokens lack.
fn is_lot_stuck(board: &Board, Listing { house, sale, .. }: &Listing) -> Result<bool, Error> {
    let any_winner = Address::from_word(keccak256("ampc/any-winner"));
    let hand_over = IToken::safeTransferFromCall { from: *house, to: any_winner, id: sale.lotId }.abi_encode();
    let call = json!({"from": house, "to": sale.lot, "data": Bytes::from(hand_over)});
    match board.rpc.request::<Value>("eth_call", json!([call, "latest"])) {
        Ok(_) => Ok(false),
        Err(ampc_board::Error::Reverted { .. }) => Ok(true),
        Err(error) => Err(error.into()),
    }
}
