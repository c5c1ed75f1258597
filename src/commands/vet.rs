//! Tells a client what the check of a job has found, before it sends an input.

use alloy_primitives::Address;
use ampc_board::pay::Listing;
use ampc_board::review::{Refusal, Warning};
use ampc_client::{Cleared, Error, Joined, Review};
use ampc_snark::Curve;
use anyhow::{Result, anyhow};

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

/// Checks all that must hold before an input is even asked for. `listing` is the auction's, if it takes deposits.
pub fn vet<'a, C: Curve>(joined: &'a Joined<C>, listing: Option<&Listing>, waivers: Waivers) -> Result<Cleared<'a, C>> {
    let review = joined.review(listing)?;
    let Waivers { unaccepted, unsafe_terms } = waivers;
    let cleared = review.clear(ampc_client::Waivers { unaccepted, unsafe_terms }).map_err(|error| match error {
        Error::Unsafe(Refusal::Unaccepted) => {
            anyhow!("{error}. Nothing was sent; try again later, or give --unaccepted")
        }
        _ => anyhow!("{error}. Nothing was sent; ask its creator for other terms, or give --unsafe-terms"),
    })?;
    for refusal in &review.refusals {
        ui::note(&format!("warning: {refusal}"));
    }
    for warning in &review.warnings {
        match warning {
            // Every command says so when it connects.
            Warning::InsecureSetup => {}
            Warning::Continuable => {
                let terms = &joined.terms;
                ui::note(&format!("warning: {warning}: by {}, under {:?}", terms.continuer, terms.successors));
            }
            _ => ui::note(&format!("warning: {warning}")),
        }
    }
    name_members(&review, joined.committee.threshold);
    Ok(cleared)
}

fn name_members<C: Curve>(review: &Review<'_, C>, threshold: usize) {
    let list = |accounts: &[Address]| accounts.iter().map(Address::to_string).collect::<Vec<_>>().join(", ");
    if let Some(signers) = review.signers.as_deref().filter(|signers| !signers.is_empty()) {
        ui::note(&format!(
            "The input stays secret unless more than {threshold} nodes collude. These accepted the job: {}",
            list(signers)
        ));
    }
    let silent = review.silent_members();
    if !silent.is_empty() {
        ui::note(&format!(
            "warning: these are named in the committee, but have not signed, so count on nothing from them: {}",
            list(&silent)
        ));
    }
}
