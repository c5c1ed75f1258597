//! The verifier's execution gas on anvil, for real proofs.

use alloy_primitives::{B256, Bytes};
use alloy_sol_types::SolValue;
use ampc::local::{Anvil, Family};
use ampc_board::Call;
use ampc_board::abi::IVerifier;
use ampc_board::artifacts::Artifact;
use ampc_mpc::Plain;
use ampc_snark::encoding::{g2_bytes, point_bytes};
use ampc_snark::{Bn254, CurveId, Index, Setup, Witness, prove};
use anyhow::Result;
use serde_json::{Value, json};

use crate::circuits::{Instance, Shape};

const VALUES: u8 = 16;

pub fn measure() -> Result<Value> {
    let family = Family::new(None)?;
    let (sender, setup) =
        (Anvil::start(&family, &[])?.account()?, Setup::<Bn254>::insecure(B256::repeat_byte(1), 1 << 17));
    let arguments = (Bytes::from(g2_bytes::<Bn254>(&setup.tau())),).abi_encode_params();
    let verifier = sender.create(&[&Artifact::verifier(CurveId::Bn254).bytecode, &arguments])?;
    let execution = |statement: u8| -> Result<u64> {
        let Instance { r1cs, statement, values, blinds } =
            Shape { log: 16, statement, ..Shape::default() }.build::<Bn254>()?;
        let index = Index::new(r1cs);
        let key = index.key(&setup, B256::ZERO)?;
        let proof =
            prove(&mut Plain(rand::rngs::OsRng), &setup, &index, &key, &statement, Witness::new(values, blinds))?;
        let [commitments, sum] =
            [&statement.commitments[..], &[statement.roster_sum]].map(|points| point_bytes::<Bn254>(points).into());
        let (context, publics, key, proof) =
            (statement.context, statement.publics, key.to_bytes().into(), proof.to_bytes().into());
        let call =
            Call::new(verifier, &IVerifier::verifyCall { context, key, publics, commitments, rosterSum: sum, proof });
        let intrinsic = 21_000 + call.data.iter().map(|byte| if *byte == 0 { 4 } else { 16 }).sum::<u64>();
        Ok(sender.send(&call)?.gas() - intrinsic)
    };
    let bare = execution(0)?;
    Ok(json!({"verify_gas": bare, "gas_per_ped_value": (execution(VALUES)? - bare) / u64::from(VALUES)}))
}
