//! Commits to a client's numbers, and encrypts their shares to the nodes.

use alloy_primitives::{Address, U256};
use ampc_board::abi::Input;
use ampc_snark::Curve;

use crate::{Error, Joined, Receipt};

/// A job that has passed its [`Review`](crate::Review).
pub struct Cleared<'a, C: Curve> {
    pub(crate) joined: &'a Joined<C>,
}

/// An input that is ready to send.
#[non_exhaustive]
pub struct Sealed {
    /// What goes on chain.
    pub input: Input,
    /// What stays with the client.
    pub receipt: Receipt,
    /// The job has two phases or private outputs, so store the receipt before sending the input.
    pub needs_receipt: bool,
}

impl<C: Curve> Cleared<'_, C> {
    /// Seals `numbers`, given field after field, as an input of `client`.
    /// [`Manifest::prepare`](ampc_program::Manifest::prepare) makes them from typed numbers, and draws masks and seeds.
    ///
    /// `bound` is the input's own public bound, if the program has one per input. By default it is the widest.
    pub fn seal(&self, client: Address, numbers: Vec<U256>, bound: Option<U256>) -> Result<Sealed, Error> {
        let joined = self.joined;
        joined.check_open()?;
        let schema = &joined.program.registration.schema;
        let bound = match (schema.boundPerInput, bound) {
            (true, bound) => bound.unwrap_or(schema.bounds[0]),
            (false, None) => U256::ZERO,
            (false, Some(_)) => return Err(Error::FixedBounds),
        };
        let manifest = &joined.program.program.manifest;
        let client = joined.client(client, bound);
        let secret = client.hide(&manifest.pack(&numbers)?)?;
        let input = client.submission(&secret)?;

        let receipt = Receipt::new(joined.job, input.commitment.clone(), numbers, secret);
        Ok(Sealed { input, receipt, needs_receipt: manifest.has_masks() || joined.terms.deliverBy != 0 })
    }
}
