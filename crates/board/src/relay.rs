//! What a client asks of a relayer, and what it hears back.

use alloy_primitives::{Address, B256, Bytes, U256};
use serde::{Deserialize, Serialize};

use crate::Call;
use crate::abi::{IAuctionHouse, IAuctionHouse2, IBoard, Input, Permit, Venue};

/// What a request is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// An input without a deposit.
    Submit,
    /// The envelope of a two-phase input.
    Deliver,
    /// A bid with a token deposit, through the auction house.
    Bid,
}

/// An input, signed by its client for someone else to send.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Request {
    /// Which call carries it.
    pub kind: Kind,
    /// The sealed input.
    pub input: Input,
    /// The client's signature on [`Order::signed_digest`].
    pub signature: Bytes,
    /// A bid's deposit.
    pub deposit: Option<U256>,
    /// A bid's permit for its deposit and bond.
    pub permit: Option<Permit>,
}

/// A request, with the time after which a bid's signature is void, if it has one. In JSON they are one object.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Order {
    /// What is to be sent.
    #[serde(flatten)]
    pub request: Request,
    /// The time after which the signature is void, in Unix seconds.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub expiry: Option<u64>,
}

/// How far a request has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Stage {
    /// It is stored, and waits its turn.
    Queued,
    /// Its transaction waits to be mined.
    Sent,
    /// It is on the board, though perhaps not yet final.
    Landed,
    /// The relayer has given it up.
    Failed,
}

/// What a relayer says of a request.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Progress {
    /// The digest that the client signed.
    pub id: B256,
    /// How far it has come.
    pub status: Stage,
    /// Its latest transaction, if the relayer knows one.
    pub transaction: Option<B256>,
    /// Why it failed.
    pub error: Option<String>,
}

impl Request {
    /// The digest that the client signs. It also names the request, so a repeat is the same one.
    pub fn digest(&self, venue: &Venue, house: Address) -> B256 {
        match self.kind {
            Kind::Submit | Kind::Deliver => venue.input_digest(&self.input),
            Kind::Bid => venue.bid_digest(house, &self.input, self.deposit.unwrap_or_default()),
        }
    }
}

impl Order {
    /// The digest that the client signs. With an expiry, it is not the request's name.
    pub fn signed_digest(&self, venue: &Venue, house: Address) -> B256 {
        let Request { kind, input, deposit, .. } = &self.request;
        match self.expiry.filter(|_| *kind == Kind::Bid) {
            Some(expiry) => venue.timed_bid_digest(house, input, deposit.unwrap_or_default(), expiry),
            None => self.request.digest(venue, house),
        }
    }

    /// The call that carries the order to the board, or a bid to `house`.
    pub fn call(&self, venue: &Venue, house: Address) -> Call {
        let Request { kind, input, signature, deposit, permit } = self.request.clone();
        match kind {
            Kind::Submit => Call::new(venue.board, &IBoard::submitSignedCall { input, signature }),
            Kind::Deliver => Call::new(venue.board, &IBoard::deliverCall { input, signature }),
            Kind::Bid => {
                let deposit = deposit.unwrap_or_default();
                let permit = permit.unwrap_or(Permit::NONE);
                match self.expiry {
                    Some(expiry) => Call::new(
                        house,
                        &IAuctionHouse2::bidSignedUntilCall { input, deposit, permit, expiry, signature },
                    ),
                    None => Call::new(house, &IAuctionHouse::bidSignedCall { input, deposit, permit, signature }),
                }
            }
        }
    }
}

impl Stage {
    /// Whether the request has neither landed nor failed.
    pub fn is_under_way(self) -> bool {
        matches!(self, Self::Queued | Self::Sent)
    }
}
