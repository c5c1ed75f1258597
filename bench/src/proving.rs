//! Our prover: alone, and as a committee on threads.

use std::cell::Cell;
use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use alloy_primitives::B256;
use ampc_mpc::Plain;
use ampc_snark::{Commit, Curve, G1, Index, Setup, Transcript, Witness, prove, prove_with, verify};
use ampc_testnet::Net;
use anyhow::Result;
use rand::rngs::OsRng;
use serde_json::{Value, json};

use crate::circuits::{Instance, Shape};
use crate::usage::{peak_mib, round, timed};

const VERIFICATIONS: u32 = 100;

/// Notes the time that goes to multi-scalar multiplications.
struct Stopwatch<'a, C: Curve>(&'a Setup<C>, Cell<Duration>);

impl<C: Curve> Commit<C> for Stopwatch<'_, C> {
    fn commit(&self, coefficients: &[C::Scalar]) -> G1<C> {
        let (start, point) = (Instant::now(), self.0.commit(coefficients));
        self.1.set(self.1.get() + start.elapsed());
        point
    }
}

pub fn measure<C: Curve>(shape: &Shape, nodes: usize) -> Result<Value> {
    let Instance { r1cs, statement, values, blinds } = shape.build::<C>()?;
    let (constraints, index) = (r1cs.constraints(), Index::<C>::new(r1cs));
    let setup = Setup::insecure(B256::repeat_byte(1), index.powers());
    let key = index.key(&setup, B256::ZERO)?;

    let (proof, mut report) = if nodes == 1 {
        let (watch, transcript) =
            (Stopwatch(&setup, Cell::default()), &mut Transcript::new(&setup.tau(), &key, &statement));
        let (proof, seconds, cpu) =
            timed(|| prove_with(&mut Plain(OsRng), &watch, &index, &key, transcript, Witness::new(values, blinds)))?;
        (
            proof?,
            json!({"seconds": round(seconds), "cpu_seconds": round(cpu), "msm_share": round(watch.1.get().as_secs_f64() / seconds)}),
        )
    } else {
        let net = Net::honest(nodes, 1);
        let (values, blinds, preprocessing, start) =
            (net.deal(&values), net.deal(&blinds), Mutex::new(Value::Null), Instant::now());
        let traffic = || json!({"seconds": round(start.elapsed().as_secs_f64()), "bytes_sent": net.bytes.load(Relaxed), "network_rounds": net.rounds.load(Relaxed)});
        let (mut proofs, _, cpu) = timed(|| {
            net.run(index.demand(), |shares| {
                let me = shares.party.me;
                if me == 0 {
                    *preprocessing.lock().expect("only node 0 locks") = traffic();
                }
                prove(shares, &setup, &index, &key, &statement, Witness::new(values[me].clone(), blinds[me].clone()))
            })
        })?;
        // Time and traffic are in all, with preprocessing's part beside them. CPU time is one node's.
        let mut report = traffic();
        (report["cpu_seconds"], report["preprocessing"]) =
            (round(cpu / nodes as f64).into(), preprocessing.into_inner()?);
        (proofs.remove(0)?, report)
    };

    let proof = proof.to_bytes();
    let (verified, seconds, _) =
        timed(|| (0..VERIFICATIONS).try_for_each(|_| verify(&setup.tau(), &key, &statement, &proof)))?;
    verified?;
    report["verify_ms"] = round(1000.0 * seconds / f64::from(VERIFICATIONS)).into();
    (report["constraints"], report["positions"], report["process_peak_mib"]) =
        (constraints.into(), key.k.into(), peak_mib("self")?.into());
    Ok(report)
}
