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
use crate::{Call, Error, Rpc, Sender, abi};

const FACTORY: Address = address!("0x4e59b44847b379578588920cA78FbF26c0B4956C");
const SALT: B256 = B256::ZERO;

/// One of our contracts, with its constructor's arguments.
pub(super) struct Deployment {
    artifact: Artifact,
    creation: Bytes,
    pub address: Address,
}

impl Deployment {
    /// The contracts of a board of `version`, each after those that it calls. The board comes last.
    pub fn board(version: u32, curve: CurveId, tau: &Bytes, seed: B256) -> Vec<Self> {
        let tau = (tau.clone(),).abi_encode_params();
        if version == 1 {
            let verifier = Self::new(Artifact::verifier_v1(curve), &tau);
            let checker = Self::new(Artifact::input_checker_v1(curve), &[]);
            let board = Self::new(Artifact::board_v1(), &(verifier.address, checker.address, seed).abi_encode_params());
            return vec![verifier, checker, board];
        }
        let verifier = Self::new(Artifact::verifier(curve), &tau);
        let checker = Self::new(Artifact::input_checker(curve), &[]);
        let annex = Self::new(Artifact::annex(), &checker.address.abi_encode());
        let arguments = (verifier.address, checker.address, seed, annex.address);
        let board = Self::new(Artifact::board(), &arguments.abi_encode_params());
        vec![verifier, checker, annex, board]
    }

    pub fn house(version: u32, board: Address, programs: Vec<B256>) -> Self {
        let artifact = if version == 1 { Artifact::house_v1() } else { Artifact::house() };
        Self::new(artifact, &(board, programs).abi_encode_params())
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

/// Deploys a board over `setup` with the contracts that it calls, as far as they are missing.
pub fn deploy_board<C: Curve>(sender: &Sender, setup: &SetupSource<C>) -> Result<Address, Error> {
    let mut last = Address::ZERO;
    for part in Deployment::board(abi::VERSION, C::ID, &g2_bytes::<C>(&setup.tau()).into(), setup.seed()) {
        last = part.ensure(sender)?;
    }
    Ok(last)
}

/// Deploys an auction house of the board's own version that runs these programs and no others, unless it exists.
pub fn deploy_house(sender: &Sender, board: Address, programs: &[B256]) -> Result<Address, Error> {
    Deployment::house(sender.rpc.board_version(board)?, board, programs.to_vec()).ensure(sender)
}
