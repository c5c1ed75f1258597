//! Makes a client's input.

use alloy_primitives::{Address, B256, U256};
use ampc_snark::Curve;
use ampc_snark::encoding::{from_words, to_word};
use ark_ff::UniformRand;
use rand::rngs::OsRng;
use zeroize::Zeroizing;

use crate::{Claim, Committee, Error, Indexed, abi, merkle};

/// The openings of an input's commitments: what a two-phase client keeps until it delivers.
pub struct Secret(pub Vec<U256>);

/// One client of one job, whose terms, committee and program have been checked.
pub struct Client<'a, C: Curve> {
    /// The job's id.
    pub job: B256,
    /// The job's terms.
    pub terms: &'a abi::Terms,
    /// The nodes that the input is shared among.
    pub committee: &'a Committee<C>,
    /// The program that reads the input.
    pub program: &'a Indexed<C>,
    /// The client's account, to which the input's proof is bound.
    pub address: Address,
    /// The input's own public bound, if the program has one per input. Else zero.
    pub bound: U256,
}

impl<C: Curve> Client<'_, C> {
    /// Draws blinds for `values`, having checked them against their bounds.
    pub fn hide(&self, values: &[U256]) -> Result<Secret, Error> {
        let bounds = self.program.bounds_of(self.bound);
        if values.len() != bounds.len() || values.iter().zip(&bounds).any(|(value, bound)| value > bound) {
            return Err(Error::Input(
                "a value is above its public bound, so the input would be opened and rejected".into(),
            ));
        }
        let opening = |values: &[U256]| [values, &[to_word(C::Scalar::rand(&mut OsRng))]].concat();
        Ok(Secret(values.chunks(self.program.groups().1).flat_map(opening).collect()))
    }

    /// The input for `submit`: whole, or in a two-phase job only the commitment.
    pub fn submission(&self, secret: &Secret) -> Result<abi::Input, Error> {
        let roster = &self.terms.roster;
        if roster.is_empty() {
            return self.input(secret, 0, self.terms.deliverBy == 0);
        }
        let place = roster.iter().position(|member| *member == self.address);
        let place = place.ok_or_else(|| {
            Error::Input(format!("{} is not on the job's roster; use a listed account", self.address))
        })?;
        let mut input = self.input(secret, place as u32, self.terms.deliverBy == 0)?;
        input.rosterPath = merkle::prove(merkle::leaves(roster.iter().map(Address::into_word)), place).1;
        Ok(input)
    }

    /// The input for `deliver`, once the commitment has its number and the job has closed.
    pub fn delivery(&self, secret: &Secret, number: u32) -> Result<abi::Input, Error> {
        self.input(secret, number, true)
    }

    fn input(&self, secret: &Secret, number: u32, with_envelope: bool) -> Result<abi::Input, Error> {
        let (groups, width) = self.program.groups();
        let words = from_words::<C::Scalar>(&secret.0).ok().filter(|words| words.len() == groups * (width + 1));
        let words = Zeroizing::new(words.ok_or_else(|| Error::Input("the saved input is not one of this job".into()))?);
        let openings = Zeroizing::new(words.chunks(width + 1).map(<[_]>::to_vec).collect::<Vec<_>>());

        let sealing = self.program.sealing(self.job, self.committee, number);
        let coin = &mut || C::Scalar::rand(&mut OsRng);
        let envelope = with_envelope.then(|| sealing.share(&openings, coin));
        let claim = Claim { client: self.address, number, bound: self.bound };
        let proof = sealing.prove(claim, &openings, envelope.as_ref().map(|(bytes, key)| (&bytes[..], *key)), coin);
        Ok(abi::Input {
            job: self.job,
            client: self.address,
            number,
            bound: self.bound,
            commitment: sealing.commit(&openings).into(),
            envelope: envelope.map(|(bytes, _)| bytes).unwrap_or_default().into(),
            proof: proof.into(),
            rosterPath: Vec::new(),
            bases: self.program.proved_bases(number),
        })
    }
}

impl<C: Curve> Indexed<C> {
    /// The bound of each value of an input whose own bound is `own`.
    pub fn bounds_of(&self, own: U256) -> Vec<U256> {
        let mut bounds = self.registration.schema.bounds.clone();
        if self.registration.schema.boundPerInput {
            bounds[0] = own;
        }
        bounds
    }
}
