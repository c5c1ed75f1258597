//! Finds the programs and committees of a board. Storage lists neither, so this searches logs.

use alloy_primitives::B256;
use alloy_sol_types::SolEvent;

use super::logs::Filter;
use crate::abi::IBoard;
use crate::{Board, Error};

/// The most requests for logs in one search.
const MAX_WINDOWS: usize = 128;

/// What a search back from the head has found. Nothing vouches that the endpoint left none out.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Registered {
    /// The ids, oldest first.
    pub ids: Vec<B256>,
    /// The first block that was searched. Above zero, there may be older ones.
    pub since: u64,
}

impl Board {
    /// The programs that have been registered.
    pub fn programs(&self) -> Result<Registered, Error> {
        self.registered(IBoard::ProgramRegistered::SIGNATURE_HASH)
    }

    /// The committees that have been registered.
    pub fn committees(&self) -> Result<Registered, Error> {
        self.registered(IBoard::CommitteeRegistered::SIGNATURE_HASH)
    }

    fn registered(&self, kind: B256) -> Result<Registered, Error> {
        let filter = Filter { address: self.venue.board, kinds: &[kind], subject: None };
        let mut since = self.rpc.head()?.number.saturating_add(1);
        let mut ids = Vec::new();
        for _ in 0..MAX_WINDOWS {
            let Some(last) = since.checked_sub(1) else { break };
            let window = match self.rpc.logs_until(&filter, 0..=last) {
                // The endpoint has pruned what is older.
                Err(Error::Incomplete(_)) => break,
                window => window?,
            };
            ids.extend(window.logs.iter().rev().filter_map(|log| log.topics.get(1)));
            since = *window.blocks.start();
        }
        ids.reverse();
        Ok(Registered { ids, since })
    }
}
