//! Drafts a job's terms.

use alloy_primitives::{Address, B256, U256};
use ampc_board::abi::Terms;
use ampc_board::{Board, Error};

/// How a job's times are laid out, in seconds.
#[derive(Debug, Clone, Copy)]
pub struct Schedule {
    /// How long the job takes inputs.
    pub closes_in: u64,
    /// For a two-phase job: how long after closing envelopes are taken.
    pub deliver_within: Option<u64>,
    /// How long nodes have to complain about an input.
    pub window: u32,
    /// What the committee gets on top of the least time that the board allows.
    pub grace: u64,
}

impl Schedule {
    /// As [`Self::draft`], with the deadline that `board` needs. Rounds overlap, so a board of version 2
    /// asks for no window for each.
    pub fn draft_for(self, board: &Board, max_inputs: u32, batch: u16) -> Result<Terms, Error> {
        let mut terms = self.draft(board.rpc.head()?.time, max_inputs, batch);
        if board.has_additions()? {
            let slack = 2 * u64::from(self.window);
            terms.deadline = terms.workable_deadline(batch).saturating_add(slack).saturating_add(self.grace);
        }
        Ok(terms)
    }

    /// Terms that open at `now`, for up to `max_inputs` inputs in batches of `batch`. The caller
    /// fills in the creator, the committee and the programs, and whatever else is not the default.
    pub fn draft(self, now: u64, max_inputs: u32, batch: u16) -> Terms {
        let closes_at = now.saturating_add(self.closes_in);
        let deliver_by = self.deliver_within.map_or(0, |within| closes_at.saturating_add(within));
        let least = u64::from(self.window) * (u64::from(max_inputs.div_ceil(batch.max(1).into())) + 3);
        Terms {
            creator: Address::ZERO,
            salt: rand::random::<[u8; 32]>().into(),
            committee: B256::ZERO,
            programs: Vec::new(),
            chooser: Address::ZERO,
            publics: Vec::new(),
            minInputs: 0,
            maxInputs: max_inputs,
            window: self.window,
            closesAt: closes_at,
            deliverBy: deliver_by,
            deadline: closes_at.max(deliver_by).saturating_add(least).saturating_add(self.grace),
            gate: Address::ZERO,
            roster: Vec::new(),
            predecessor: B256::ZERO,
            successors: Vec::new(),
            continuer: Address::ZERO,
            tick: U256::ONE,
            note: String::new(),
        }
    }
}
