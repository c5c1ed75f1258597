//! What a client checks of a job before it sends an input: its terms, and that its committee has agreed to it.

use alloy_primitives::{Address, B256, Bytes, keccak256};
use alloy_sol_types::SolCall;
use ampc_board::abi::Terms;
use ampc_board::pay::Listing;
use ampc_board::review::{Facts, HouseFacts, Refusal, Warning};
use ampc_board::{Board, Committee, Error};
use ampc_snark::Curve;
use anyhow::{Result, ensure};
use serde_json::{Value, json};

use super::money::IToken;
use super::pay::signers;
use crate::ui;

/// The checks that a client may waive.
#[derive(Clone, Copy, clap::Args)]
pub struct Waivers {
    /// Send the input although the committee has not accepted the job. Its nodes may never serve it
    #[arg(long)]
    unaccepted: bool,
    /// Send the input although the job's terms put it, or its deposit, at risk
    #[arg(long)]
    unsafe_terms: bool,
}

/// A job that a client is about to send an input to.
pub struct Prospect<'a, C: Curve> {
    pub board: &'a Board,
    pub job: B256,
    pub terms: &'a Terms,
    pub committee: &'a Committee<C>,
    pub listing: Option<&'a Listing>,
}

impl<C: Curve> Prospect<'_, C> {
    pub fn vet(&self, waivers: Waivers) -> Result<()> {
        let signers = self.board.has_additions()?.then(|| signers(self.board, self.job)).transpose()?;
        let facts = self.facts(signers.as_ref().map(|signers| !signers.is_empty()))?;
        for refusal in facts.refusals() {
            let (waived, advice) = match refusal {
                Refusal::Unaccepted => (waivers.unaccepted, "try again later, or give --unaccepted"),
                _ => (waivers.unsafe_terms, "ask its creator for other terms, or give --unsafe-terms"),
            };
            ensure!(waived, "the job is unsafe: {refusal}. Nothing was sent; {advice}");
            ui::note(&format!("warning: {refusal}"));
        }
        for warning in facts.warnings() {
            match warning {
                // Every command says so when it connects.
                Warning::InsecureSetup => {}
                Warning::Continuable => {
                    ui::note(&format!(
                        "warning: {warning}: by {}, under {:?}",
                        self.terms.continuer, self.terms.successors
                    ));
                }
                _ => ui::note(&format!("warning: {warning}")),
            }
        }
        signers.inspect(|signers| self.name_members(signers));
        Ok(())
    }

    /// A stranger can pad a committee with well-known nodes, so only those that signed are vouched for.
    fn name_members(&self, signers: &[Address]) {
        let list = |accounts: &mut dyn Iterator<Item = &Address>| {
            accounts.map(Address::to_string).collect::<Vec<_>>().join(", ")
        };
        if !signers.is_empty() {
            let threshold = self.committee.threshold;
            ui::note(&format!(
                "The input stays secret unless more than {threshold} nodes collude. These accepted the job: {}",
                list(&mut signers.iter())
            ));
        }
        let silent = list(
            &mut self.committee.entries.iter().map(|entry| &entry.account).filter(|member| !signers.contains(member)),
        );
        if !silent.is_empty() {
            ui::note(&format!(
                "warning: these are named in the committee, but have not signed, so count on nothing from them: {silent}"
            ));
        }
    }

    fn facts(&self, accepted: Option<bool>) -> Result<Facts> {
        let Self { board, terms, committee, .. } = self;
        let guarded = board.has_additions()?;
        let house = self.listing.map(|listing| {
            let lot_stuck = !guarded && !listing.sale.lot.is_zero() && is_lot_stuck(board, listing)?;
            anyhow::Ok(HouseFacts { guarded, in_token: !listing.sale.token.is_zero(), lot_stuck })
        });
        Ok(Facts {
            local_chain: board.venue.is_local(),
            now: board.rpc.head()?.time,
            window: terms.window.into(),
            closes_at: terms.closesAt,
            deliver_by: terms.deliverBy,
            deadline: terms.deadline,
            nodes: committee.entries.len(),
            threshold: committee.threshold,
            accepted,
            has_successors: !terms.successors.is_empty(),
            insecure_setup: !board.seed.is_zero(),
            house: house.transpose()?,
        })
    }
}

/// A house of version 1 takes a lot in by one call and sends it out by another, which old tokens lack.
fn is_lot_stuck(board: &Board, Listing { house, sale, .. }: &Listing) -> Result<bool> {
    let any_winner = Address::from_word(keccak256("ampc/any-winner"));
    let hand_over = IToken::safeTransferFromCall { from: *house, to: any_winner, id: sale.lotId }.abi_encode();
    let call = json!({"from": house, "to": sale.lot, "data": Bytes::from(hand_over)});
    match board.rpc.request::<Value>("eth_call", json!([call, "latest"])) {
        Err(Error::Reverted { .. }) => Ok(true),
        answer => Ok(answer.map(|_| false)?),
    }
}
