//! Deploys the contracts.

use alloy_primitives::{Address, B256, Bytes, U256};
use alloy_sol_types::SolValue;
use ampc_snark::Curve;
use ampc_snark::encoding::g2_bytes;
use ampc_snark::setup::SetupSource;

use crate::artifacts::Artifact;
use crate::{Call, Error, Sender};

impl Sender {
    pub fn deploy(&self, artifact: &Artifact, arguments: &[u8]) -> Result<Address, Error> {
        let call = Call { to: None, data: [&artifact.bytecode[..], arguments].concat().into(), value: U256::ZERO };
        self.send(&call)?.contract_address.ok_or(Error::Nonsense("eth_getTransactionReceipt"))
    }
}

/// Deploys a verifier for `setup`, an input checker, and a board over them.
pub fn deploy_board<C: Curve>(sender: &Sender, setup: &SetupSource<C>) -> Result<Address, Error> {
    let tau = Bytes::from(g2_bytes::<C>(&setup.tau()));
    let verifier = sender.deploy(&Artifact::verifier(C::ID), &(tau,).abi_encode_params())?;
    let checker = sender.deploy(&Artifact::input_checker(C::ID), &[])?;
    sender.deploy(&Artifact::board(), &(verifier, checker, setup.seed()).abi_encode_params())
}

/// Deploys an auction house that runs these programs and no others.
pub fn deploy_house(sender: &Sender, board: Address, programs: &[B256]) -> Result<Address, Error> {
    sender.deploy(&Artifact::house(), &(board, programs.to_vec()).abi_encode_params())
}
