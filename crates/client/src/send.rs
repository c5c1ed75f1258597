//! Gets an input, or later its envelope, onto the board.

use alloy_primitives::{Address, B256, Bytes, U256};
use alloy_signer::SignerSync;
use ampc_board::abi::{IAuctionHouse, IBoard, Input, Permit};
use ampc_board::relay::{Kind, Order, Request};
use ampc_board::{Call, Event, Sender};
use ampc_snark::Curve;

use crate::{Error, Joined, RELAY_TIMEOUT, Receipt, Sealed, relay};

/// How an input gets to the board, and so who pays the gas.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Route<'a> {
    /// In the client's own transaction.
    Direct,
    /// The same, through the consumer that gates the job. Its code is a stranger's, so the client must name it.
    Gate(Address),
    /// Through the relayer at this URL, to which the client hands a signature.
    Relayer(&'a str),
}

/// The money that goes with a bid.
#[derive(Debug, Clone)]
pub struct Escrow {
    /// The auction house that holds it.
    pub house: Address,
    /// The deposit, in the smallest unit of the sale's currency.
    pub deposit: U256,
    /// The ETH to send along.
    pub value: U256,
    /// From [`Payment::allow`](crate::Payment::allow), or [`Permit::NONE`] in a sale for ETH.
    pub permit: Permit,
}

/// An input, or its envelope, that is on the board.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Landed {
    /// The input's number in its job.
    pub number: u32,
    /// The transaction, unless a relayer found the input there already.
    pub transaction: Option<B256>,
}

impl<C: Curve> Joined<C> {
    /// Sends a sealed input, and waits until it has landed. In a two-phase job that is only its commitment.
    pub fn submit(
        &self,
        sender: &Sender,
        route: Route<'_>,
        sealed: &Sealed,
        escrow: Option<Escrow>,
    ) -> Result<Landed, Error> {
        let input = sealed.input.clone();
        let transaction = match (route, escrow) {
            (Route::Direct | Route::Gate(_), Some(Escrow { house, deposit, value, permit })) => {
                send(sender, &Call::new(house, &IAuctionHouse::bidCall { input, deposit, permit }).paying(value))?
            }
            (Route::Direct | Route::Gate(_), None) => {
                send(sender, &Call::new(self.entrance(sender.address(), route)?, &IBoard::submitCall { input }))?
            }
            (Route::Relayer(url), Some(escrow)) => self.hand_over(sender, url, Kind::Bid, input, Some(escrow))?,
            (Route::Relayer(url), None) => {
                self.entrance(sender.address(), route)?;
                self.hand_over(sender, url, Kind::Submit, input, None)?
            }
        };
        let number = self.landed_as(transaction, &sealed.input.commitment)?;
        Ok(Landed { number, transaction })
    }

    /// The second step of a two-phase job: sends the envelope, once the job has closed.
    pub fn deliver(&self, sender: &Sender, route: Route<'_>, receipt: &Receipt) -> Result<Landed, Error> {
        if receipt.job != self.job {
            return Err(Error::OtherJob);
        }
        let submitted = self.find(&receipt.commitment)?;
        if submitted.client != sender.address() {
            return Err(Error::OtherClient(submitted.client));
        }
        let input = self.client(submitted.client, submitted.bound).delivery(&receipt.secret(), submitted.number)?;
        // An envelope shown to an endpoint or relayer before closing could reach the nodes too early.
        if !self.board.status(self.job, None)?.closed(&self.terms, self.board.rpc.head()?.time) {
            return Err(Error::NotClosed);
        }
        let transaction = match route {
            Route::Direct | Route::Gate(_) => {
                let deliver = IBoard::deliverCall { input, signature: Bytes::new() };
                send(sender, &Call::new(self.board.venue.board, &deliver))?
            }
            Route::Relayer(url) => self.hand_over(sender, url, Kind::Deliver, input, None)?,
        };
        Ok(Landed { number: submitted.number, transaction })
    }

    /// The contract that takes an input of `client` without a deposit: the board, or the consumer that gates the job.
    pub fn entrance(&self, client: Address, route: Route<'_>) -> Result<Address, Error> {
        let gate = self.terms.gate;
        match route {
            Route::Gate(named) if named == gate && !gate.is_zero() => Ok(gate),
            Route::Gate(named) => Err(Error::NotGate(named)),
            _ if gate.is_zero() || gate == client => Ok(self.board.venue.board),
            _ => Err(Error::Gated(gate)),
        }
    }

    /// Signs a request, and has the relayer at `url` send it.
    fn hand_over(
        &self,
        sender: &Sender,
        url: &str,
        kind: Kind,
        input: Input,
        escrow: Option<Escrow>,
    ) -> Result<Option<B256>, Error> {
        let venue = self.board.venue;
        let house = escrow.as_ref().map_or(Address::ZERO, |escrow| escrow.house);
        let deposit = escrow.as_ref().map(|escrow| escrow.deposit);
        let permit = escrow.map(|escrow| escrow.permit);
        let request = Request { kind, input, signature: Bytes::new(), deposit, permit };

        let is_revocable = kind == Kind::Bid && self.board.has_additions()?;
        let revocable = is_revocable.then(|| request.digest(&venue, house));
        let expiry = if is_revocable { Some(self.board.rpc.head()?.time + RELAY_TIMEOUT.as_secs()) } else { None };
        let mut order = Order { request, expiry };
        order.request.signature = sender.signer.sign_hash_sync(&order.signed_digest(&venue, house))?.as_bytes().into();
        relay(self.board.rpc.agent(), url, &order).map_err(|cause| Error::Relay { cause, revocable })
    }

    /// The number of an input that was just sent. Its transaction's receipt has it, with no search of the logs.
    fn landed_as(&self, transaction: Option<B256>, commitment: &Bytes) -> Result<u32, Error> {
        if let Some(Ok(Some(receipt))) = transaction.map(|transaction| self.board.rpc.receipt(transaction)) {
            let mut inputs = receipt.events::<IBoard::InputSubmitted>(self.board.venue.board);
            if let Some(own) = inputs.find(|input| input.job == self.job && input.commitment == *commitment) {
                return Ok(own.number);
            }
        }
        Ok(self.find(commitment)?.number)
    }

    fn find(&self, commitment: &Bytes) -> Result<IBoard::InputSubmitted, Error> {
        let (_, logs) = self.board.history(self.job, self.board.rpc.head()?.number)?;
        let own = logs.into_iter().find_map(|logged| match logged.event {
            Event::InputSubmitted(input) if input.commitment == *commitment => Some(input),
            _ => None,
        });
        own.ok_or(Error::InputMissing)
    }
}

fn send(sender: &Sender, call: &Call) -> Result<Option<B256>, Error> {
    Ok(Some(sender.send(call)?.transaction_hash))
}
