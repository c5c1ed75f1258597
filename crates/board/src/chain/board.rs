//! Reads the board. Whatever comes from logs is checked against a hash or a count in storage.

use std::path::Path;

use alloy_primitives::{Address, B256, Bytes, keccak256};
use alloy_sol_types::{SolCall, SolEvent};
use ampc_snark::encoding::Hasher;
use ampc_snark::setup::SetupSource;
use ampc_snark::{Curve, CurveId};

use super::deploy::Deployment;
use super::logs::Filter;
use crate::abi::{self, IBoard, Phase, Venue};
use crate::{Committee, Error, Rpc};

/// A connection to one board.
#[derive(Clone)]
pub struct Board {
    /// The way to its chain.
    pub rpc: Rpc,
    /// Its chain and its address.
    pub venue: Venue,
    /// The curve of all its proofs and commitments.
    pub curve: CurveId,
    /// The setup's τ in G2.
    pub tau: Bytes,
    /// The seed of an insecure setup, else zero.
    pub seed: B256,
}

impl Board {
    /// Checks that a board of a known version is at `address`. [`Self::check_code`] checks whose code it is.
    pub fn connect(rpc: Rpc, address: Address) -> Result<Self, Error> {
        let venue = Venue { chain_id: rpc.chain_id()?, board: address };
        match rpc.board_version(address) {
            Ok(1..=abi::VERSION) => {}
            Ok(version) => return Err(Error::Version(version)),
            Err(Error::Nonsense(_) | Error::Reverted { .. }) => return Err(Error::NoBoard(address)),
            Err(error) => return Err(error),
        }
        let curve =
            CurveId::from_number(rpc.view(address, &IBoard::curveCall {}, None)?).ok_or(Error::NoBoard(address))?;
        let setup = rpc.view(address, &IBoard::setupCall {}, None)?;
        Ok(Self { rpc, venue, curve, tau: setup.tauG2, seed: setup.seed })
    }

    /// The version of the board's contracts.
    pub fn version(&self) -> Result<u32, Error> {
        self.rpc.board_version(self.venue.board)
    }

    /// Whether the board has the additions of [`abi::IBoard2`].
    pub fn has_additions(&self) -> Result<bool, Error> {
        Ok(self.version()? >= 2)
    }

    /// Calls one of the board's view functions, at the head or at block `at`.
    pub fn view<T: SolCall>(&self, call: T, at: Option<u64>) -> Result<T::Return, Error> {
        self.rpc.view(self.venue.board, &call, at)
    }

    /// Checks that the board, its verifier and its input checker are the contracts that we ship,
    /// made by their own constructors.
    pub fn check_code(&self) -> Result<(), Error> {
        self.check_made(self.venue.board, &Deployment::board(self.version()?, self.curve, &self.tau, self.seed))
    }

    /// Checks the same of `house`, and that it serves this board.
    pub fn check_house(&self, house: Address) -> Result<(), Error> {
        match self.rpc.view(house, &abi::IAuctionHouse::pinnedProgramsCall {}, None) {
            Err(Error::Nonsense(_) | Error::Reverted { .. }) => Err(Error::ForeignCode(house)),
            programs => self.check_made(house, &[Deployment::house(self.version()?, self.venue.board, programs?)]),
        }
    }

    /// Where the house that is pinned to exactly these programs is, if it has been deployed.
    pub fn house_address(&self, programs: &[B256]) -> Result<Address, Error> {
        Ok(Deployment::house(self.version()?, self.venue.board, programs.into()).address)
    }

    /// Checks that all of `parts` exist, the last of them at `address`.
    fn check_made(&self, address: Address, parts: &[Deployment]) -> Result<(), Error> {
        let mut ours = parts.last().is_some_and(|last| last.address == address);
        for part in parts {
            ours = ours && part.exists(&self.rpc)?;
        }
        ours.then_some(()).ok_or(Error::ForeignCode(address))
    }

    /// The board's setup: from its seed, or from `file`.
    pub fn setup<C: Curve>(&self, file: Option<&Path>) -> Result<SetupSource<C>, Error> {
        Ok(SetupSource::of_board(&self.tau, self.seed, file)?)
    }

    /// The ids of the jobs from the `first` opened on.
    pub fn jobs(&self, first: u64, at: Option<u64>) -> Result<impl Iterator<Item = Result<B256, Error>>, Error> {
        let count: u64 = self.view(IBoard::jobCountCall {}, at)?.saturating_to();
        Ok((first..count)
            .map(move |index| self.view(IBoard::jobAtCall { index: alloy_primitives::U256::from(index) }, at)))
    }

    /// What storage says of a job, at the head or at block `at`.
    pub fn status(&self, job: B256, at: Option<u64>) -> Result<abi::Status, Error> {
        let status = self.view(IBoard::statusCall { job }, at)?;
        if status.phase == Phase::Unknown { Err(Error::Unknown("job", job)) } else { Ok(status) }
    }

    /// A job's terms, checked against its id.
    pub fn terms(&self, job: B256) -> Result<abi::Terms, Error> {
        let block = self.status(job, None)?.openedBlock;
        // The log's data is the time, an offset and the terms. The id has the same terms after another head.
        let head = Hasher::default().number(self.venue.chain_id).address(self.venue.board).number(0x60);
        let name = |data: &[u8]| head.clone().bytes(data.get(64..).unwrap_or_default()).finish();
        let terms = self.named::<IBoard::JobOpened>("job", job, block, name)?.terms;
        (self.venue.job_id(&terms) == job).then_some(terms).ok_or(Error::Nonsense("eth_getLogs"))
    }

    /// A program as it was registered, checked against its id. Its keys are not checked.
    pub fn program(&self, id: B256) -> Result<abi::Program, Error> {
        let block = self.view(IBoard::programBlockCall { id }, None)?;
        self.named::<IBoard::ProgramRegistered>("program", id, block, |data| keccak256(data)).map(|log| log.program)
    }

    /// A committee as it was registered, checked against its id.
    pub fn registered_committee(&self, id: B256) -> Result<IBoard::CommitteeRegistered, Error> {
        let block = self.view(IBoard::committeeBlockCall { id }, None)?;
        self.named("committee", id, block, |data| keccak256(data))
    }

    /// The same, with its entries checked and its keys read.
    pub fn committee<C: Curve>(&self, id: B256) -> Result<Committee<C>, Error> {
        Ok(Committee::new(&self.venue, &self.registered_committee(id)?)?)
    }

    /// The log in `block` whose data hashes to `id`.
    fn named<T: SolEvent>(
        &self,
        what: &'static str,
        id: B256,
        block: u64,
        name: impl Fn(&[u8]) -> B256,
    ) -> Result<T, Error> {
        if block == 0 {
            return Err(Error::Unknown(what, id));
        }
        let filter = Filter { address: self.venue.board, kinds: &[T::SIGNATURE_HASH], subject: Some(id) };
        self.rpc.until_complete(|| {
            let logs = self.rpc.logs_from(&filter, block..=block)?.logs;
            let missing = || Error::Incomplete(format!("the log of {what} {id} is missing from block {block}"));
            let log = logs.iter().find(|log| name(&log.data) == id).ok_or_else(missing)?;
            // Solidity takes any bytes for a string.
            T::decode_raw_log_validate(&log.topics, &log.data).map_err(|_| Error::Unreadable(what, id))
        })
    }
}
