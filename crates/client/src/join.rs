//! Reads a job's terms, committee and programs, and checks each against its name.

use alloy_primitives::{Address, B256, U256};
use ampc_board::abi::{Phase, Terms};
use ampc_board::{Board, Client, Committee, Indexed};
use ampc_snark::Curve;
use ampc_snark::setup::SetupSource;

use crate::Error;

/// A registered program, with its keys recomputed from its source.
pub fn checked_program<C: Curve>(board: &Board, setups: &SetupSource<C>, id: B256) -> Result<Indexed<C>, Error> {
    Indexed::check(&board.program(id)?, setups).map_err(|cause| Error::Program { id, cause })
}

/// A job whose terms, committee and programs this client has read and checked for itself.
#[non_exhaustive]
pub struct Joined<C: Curve> {
    /// The board that holds it.
    pub board: Board,
    /// Its id.
    pub job: B256,
    /// Its terms, which hash to that id.
    pub terms: Terms,
    /// The last of its programs. All of them read an input alike.
    pub program: Indexed<C>,
    /// The nodes that an input is shared among.
    pub committee: Committee<C>,
}

impl<C: Curve> Joined<C> {
    /// Reads `job`. Recomputing its programs' keys takes seconds, or longer for a large one.
    pub fn new(board: Board, setups: &SetupSource<C>, job: B256) -> Result<Self, Error> {
        let terms = board.terms(job)?;
        let (last, others) = terms.programs.split_last().ok_or(ampc_board::Error::Nonsense("eth_getLogs"))?;
        let program = checked_program(&board, setups, *last)?;
        for id in others {
            let other = checked_program(&board, setups, *id)?;
            if !other.program.manifest.reads_inputs_as(&program.program.manifest) {
                return Err(Error::MixedPrograms);
            }
        }
        let committee = board.committee(terms.committee)?;
        Ok(Self { board, job, terms, program, committee })
    }

    pub(crate) fn check_open(&self) -> Result<(), Error> {
        let status = self.board.status(self.job, None)?;
        let now = self.board.rpc.head()?.time;
        let is_open = status.phase == Phase::Running && !status.closed(&self.terms, now);
        if is_open { Ok(()) } else { Err(Error::Closed) }
    }

    pub(crate) fn client(&self, address: Address, bound: U256) -> Client<'_, C> {
        Client { job: self.job, terms: &self.terms, committee: &self.committee, program: &self.program, address, bound }
    }
}
