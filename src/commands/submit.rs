//! A client's side of any job: checking it, keeping a receipt, and getting an input to the board.

use std::path::{Path, PathBuf};

use alloy_primitives::{Address, B256, Bytes, U256, keccak256};
use alloy_signer::SignerSync;
use ampc_board::abi::{IAuctionHouse, IBoard, Input, Permit, Phase, Terms};
use ampc_board::pay::Listing;
use ampc_board::{Board, Call, Client, Committee, Event, Indexed, Secret, Sender};
use ampc_program::Kind as FieldKind;
use ampc_relayer::{Kind, Order, Request};
use ampc_snark::Curve;
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::connect::{Chain, Wallet, warn_of_unknown_ceremony};
use super::open::checked_program;
use super::relay::{RELAY_TIMEOUT, relay};
use super::vet::{Prospect, Waivers};
use crate::files::{read_text, write_whole};
use crate::ui::{self, Output};

/// What a client keeps, to deliver its envelope or read its own outputs. It is secret.
#[derive(Serialize, Deserialize)]
pub struct Receipt {
    version: u32,
    pub job: B256,
    pub commitment: Bytes,
    pub numbers: Vec<U256>,
    openings: Vec<U256>,
}

impl Receipt {
    const VERSION: u32 = 1;

    pub fn read(path: &Path) -> Result<Self> {
        let receipt = serde_json::from_str::<Self>(&read_text(path, 16 << 20, None)?)
            .ok()
            .filter(|receipt| receipt.version == Self::VERSION);
        receipt.with_context(|| format!("{} is not a receipt that this ampc wrote", path.display()))
    }
}

#[derive(clap::Args)]
pub struct Route {
    /// Have this relayer pay the gas
    #[arg(long, value_name = "URL")]
    pub relayer: Option<String>,
    /// The secret file that a two-phase input or a private output needs [default: a new file here]
    #[arg(long, value_name = "FILE")]
    pub receipt: Option<PathBuf>,
    #[command(flatten)]
    waivers: Waivers,
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub chain: Chain,
    #[command(flatten)]
    pub wallet: Wallet,
}

/// The money that goes with a bid.
pub struct Escrow {
    pub house: Address,
    pub deposit: U256,
    /// The ETH to send along.
    pub value: U256,
    pub permit: Permit,
}

/// A job whose terms, committee and programs this client has checked for itself.
pub struct Joined<'a, C: Curve> {
    pub board: Board,
    pub sender: Sender,
    pub job: B256,
    pub terms: Terms,
    pub program: Indexed<C>,
    committee: Committee<C>,
    route: &'a Route,
}

impl<'a, C: Curve> Joined<'a, C> {
    pub fn new(route: &'a Route, board: Board, job: B256) -> Result<Self> {
        let (terms, setups, sender) =
            (board.terms(job)?, route.chain.setups::<C>(&board)?, route.wallet.sender(&board)?);
        warn_of_unknown_ceremony(setups.provenance());
        let mut programs =
            terms.programs.iter().map(|id| checked_program(&board, &setups, *id)).collect::<Result<Vec<_>>>()?;
        let program = programs.pop().context("the job lists no program")?;
        let same = |other: &Indexed<C>| other.program.manifest.inputs == program.program.manifest.inputs;
        ensure!(
            programs.iter().all(same),
            "the job's programs read an input in different ways; ask its creator for other terms"
        );
        Ok(Self { committee: board.committee(terms.committee)?, board, sender, job, terms, program, route })
    }

    /// Checks all that must hold before an input is even asked for. `listing` is the auction's, if it takes deposits.
    pub fn vet(&self, listing: Option<&Listing>) -> Result<()> {
        self.check_open()?;
        let prospect =
            Prospect { board: &self.board, job: self.job, terms: &self.terms, committee: &self.committee, listing };
        prospect.vet(self.route.waivers)
    }

    fn check_open(&self) -> Result<()> {
        let status = self.board.status(self.job, None)?;
        ensure!(
            status.phase == Phase::Running && !status.closed(&self.terms, self.board.rpc.head()?.time),
            "the job has closed; nothing was sent"
        );
        Ok(())
    }

    fn client(&self, bound: U256) -> Client<'_, C> {
        Client {
            job: self.job,
            terms: &self.terms,
            committee: &self.committee,
            program: &self.program,
            address: self.sender.address(),
            bound,
        }
    }

    /// Seals `numbers` and sends them. `bound` is the input's own, if the program has one per input.
    pub fn submit(&self, numbers: Vec<U256>, bound: U256, escrow: Option<Escrow>) -> Result<()> {
        self.check_open()?;
        let (client, manifest) = (self.client(bound), &self.program.program.manifest);
        let secret = client.hide(&manifest.pack(&numbers)?)?;
        let input = client.submission(&secret)?;
        let needed = self.terms.deliverBy != 0 || manifest.inputs.iter().any(|field| field.kind == FieldKind::Mask);
        let default = || PathBuf::from(format!("receipt-{}.json", &keccak256(&input.commitment).to_string()[2..12]));
        let path = self.route.receipt.clone().or_else(|| needed.then(default));
        // The receipt is on disk before anything is sent, so no input is ever stranded.
        if let Some(path) = &path {
            ensure!(!path.exists(), "{} exists, and may be another input's receipt; name a new file", path.display());
            let receipt = Receipt {
                version: Receipt::VERSION,
                job: self.job,
                commitment: input.commitment.clone(),
                numbers,
                openings: secret.0,
            };
            write_whole(path, 0o600, |file| Ok(serde_json::to_writer(file, &receipt)?))?;
        }
        let (commitment, kind) = (input.commitment.clone(), if escrow.is_some() { Kind::Bid } else { Kind::Submit });
        let transaction = self.send(kind, input, escrow)?;
        let number = self.landed_as(transaction, &commitment)?;
        let mut text = format!("The input is on the board as number {number}.\n");
        text.extend(path.iter().map(|path| format!("Keep {} secret and safe.\n", path.display())));
        if self.terms.deliverBy != 0 {
            text += "After closing, run `ampc job deliver --receipt FILE`, or the input is left out and any deposit is forfeit.";
        }
        self.route
            .output
            .print(&json!({"job": self.job, "number": number, "transaction": transaction, "receipt": path}), &text)
    }

    /// The second step of a two-phase job.
    pub fn deliver(&self, receipt: Receipt) -> Result<()> {
        let submitted = self.find(&receipt.commitment)?;
        ensure!(submitted.client == self.sender.address(), "the input is {}'s; use that wallet", submitted.client);
        let input = self.client(submitted.bound).delivery(&Secret(receipt.openings), submitted.number)?;
        // An envelope shown to an endpoint or relayer before closing could reach the nodes too early.
        let closed = self.board.status(self.job, None)?.closed(&self.terms, self.board.rpc.head()?.time);
        ensure!(closed, "the job has not closed yet; deliver after it has");
        let transaction = self.send(Kind::Deliver, input, None)?;
        self.route.output.print(
            &json!({"job": self.job, "number": submitted.number, "transaction": transaction}),
            "The envelope is delivered.",
        )
    }

    /// The number of an input that was just sent. Its transaction's receipt has it, with no search of the logs.
    fn landed_as(&self, transaction: Option<B256>, commitment: &Bytes) -> Result<u32> {
        let receipt = transaction.and_then(|transaction| self.board.rpc.receipt(transaction).ok()?);
        let mut inputs =
            receipt.iter().flat_map(|receipt| receipt.events::<IBoard::InputSubmitted>(self.board.venue.board));
        let own = inputs.find(|input| input.job == self.job && input.commitment == *commitment);
        Ok(own.map_or_else(|| self.find(commitment), Ok)?.number)
    }

    fn find(&self, commitment: &Bytes) -> Result<IBoard::InputSubmitted> {
        let own = |logged: ampc_board::Logged| match logged.event {
            Event::InputSubmitted(input) if input.commitment == *commitment => Some(input),
            _ => None,
        };
        let (_, logs) = self.board.history(self.job, self.board.rpc.head()?.number)?;
        logs.into_iter()
            .find_map(own)
            .context("the endpoint does not show the input; check `ampc job status` before you send it again")
    }

    fn send(&self, kind: Kind, input: Input, escrow: Option<Escrow>) -> Result<Option<B256>> {
        let (venue, _step) = (self.board.venue, ui::Step::new("Sending the sealed input"));
        let Some(relayer) = &self.route.relayer else {
            let call = match escrow {
                Some(Escrow { house, deposit, value, permit }) => {
                    Call::new(house, &IAuctionHouse::bidCall { input, deposit, permit }).paying(value)
                }
                None if kind == Kind::Deliver => {
                    Call::new(venue.board, &IBoard::deliverCall { input, signature: Bytes::new() })
                }
                None => Call::new(venue.board, &IBoard::submitCall { input }),
            };
            return Ok(Some(self.sender.send(&call)?.transaction_hash));
        };
        let (house, deposit, permit) =
            escrow.map_or((Address::ZERO, None, None), |e| (e.house, Some(e.deposit), Some(e.permit)));
        let request = Request { kind, input, signature: Bytes::new(), deposit, permit };
        let name = request.digest(&venue, house);
        let revocable = kind == Kind::Bid && self.board.has_additions()?;
        let expiry =
            revocable.then(|| self.board.rpc.head()).transpose()?.map(|head| head.time + RELAY_TIMEOUT.as_secs());
        let mut order = Order { request, expiry };
        order.request.signature =
            self.sender.signer.sign_hash_sync(&order.signed_digest(&venue, house))?.as_bytes().into();
        relay(self.board.rpc.agent(), relayer.trim_end_matches('/'), &order).inspect_err(|_| {
            if revocable {
                ui::note(&format!(
                    "warning: the signed bid could still land within 15 minutes. Before you bid again, wait, or run \
                     `ampc auction revoke --job {} --bid {name}`",
                    self.job
                ));
            }
        })
    }
}
