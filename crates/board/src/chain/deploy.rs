//! Deploys the contracts, each at an address that proves how it was made.
//!
//! The right code at an address is not enough, since another constructor could have left the same
//! code over forged storage. So all go through the standard CREATE2 factory, where the address is a
//! hash of the constructor and its arguments.

use alloy_primitives::{Address, B256, Bytes, U256, address};
use alloy_sol_types::SolValue;
use ampc_snark::encoding::g2_bytes;
use ampc_snark::setup::SetupSource;
use ampc_snark::{Curve, CurveId};

use crate::artifacts::Artifact;
use crate::{Call, Error, Rpc, Sender};

const FACTORY: Address = address!("0x4e59b44847b379578588920cA78FbF26c0B4956C");
const SALT: B256 = B256::ZERO;

/// One of our contracts, with its constructor's arguments.
pub(super) struct Deployment {
    artifact: Artifact,
    creation: Bytes,
    pub address: Address,
}

impl Deployment {
    /// A verifier, an input checker, and last the board over them.
    pub fn board(curve: CurveId, tau: &Bytes, seed: B256) -> [Self; 3] {
        let verifier = Self::new(Artifact::verifier(curve), &(tau.clone(),).abi_encode_params());
        let checker = Self::new(Artifact::input_checker(curve), &[]);
        let board = Self::new(Artifact::board(), &(verifier.address, checker.address, seed).abi_encode_params());
        [verifier, checker, board]
    }

    pub fn house(board: Address, programs: Vec<B256>) -> Self {
        Self::new(Artifact::house(), &(board, programs).abi_encode_params())
    }

    fn new(artifact: Artifact, arguments: &[u8]) -> Self {
        let creation: Bytes = [&artifact.bytecode[..], arguments].concat().into();
        Self { address: FACTORY.create2_from_code(SALT, &creation), artifact, creation }
    }

    pub fn exists(&self, rpc: &Rpc) -> Result<bool, Error> {
        Ok(self.artifact.matches(&rpc.code(self.address)?))
    }

    /// Nobody owns these contracts, so one that somebody else has deployed is as good.
    fn ensure(&self, sender: &Sender) -> Result<Address, Error> {
        if self.exists(&sender.rpc)? {
            return Ok(self.address);
        }
        if sender.rpc.code(FACTORY)?.is_empty() {
            return Err(Error::NoFactory(FACTORY));
        }
        // The factory would hide the constructor's reason for refusing.
        sender.simulate(&Call { to: None, data: self.creation.clone(), value: U256::ZERO })?;
        let data = [&SALT[..], &self.creation].concat().into();
        match sender.send(&Call { to: Some(FACTORY), data, value: U256::ZERO }) {
            Err(error) if !self.exists(&sender.rpc)? => Err(error),
            _ => Ok(self.address),
        }
    }
}

impl Sender {
    /// Deploys a contract plainly, with no proof of how it was made. `code` ends in its arguments.
    pub fn create(&self, code: &[&[u8]]) -> Result<Address, Error> {
        let call = Call { to: None, data: code.concat().into(), value: U256::ZERO };
        self.send(&call)?.contract_address.ok_or(Error::Nonsense("eth_getTransactionReceipt"))
    }
}

/// Deploys a verifier for `setup`, an input checker, and a board over them, as far as they are missing.
pub fn deploy_board<C: Curve>(sender: &Sender, setup: &SetupSource<C>) -> Result<Address, Error> {
    let [verifier, checker, board] = Deployment::board(C::ID, &g2_bytes::<C>(&setup.tau()).into(), setup.seed());
    verifier.ensure(sender)?;
    checker.ensure(sender)?;
    board.ensure(sender)
}

/// Deploys an auction house that runs these programs and no others, unless it exists.
pub fn deploy_house(sender: &Sender, board: Address, programs: &[B256]) -> Result<Address, Error> {
    Deployment::house(board, programs.to_vec()).ensure(sender)
}
