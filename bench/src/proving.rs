//! Our prover: alone, and as a committee on threads.

use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use alloy_primitives::B256;
use ampc_mpc::{Error, Member, Plain};
use ampc_snark::{Commit, Curve, G1, Index, IndexKey, Proof, Setup, Statement, Transcript, Witness};
use ampc_snark::{prove, prove_with, verify};
use ampc_testnet::Net;
use anyhow::Result;
use rand::rngs::OsRng;
use serde_json::{Value, json};

use crate::circuits::{Instance, Shape};
use crate::runs::Run;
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

/// A circuit with its keys and its witness.
struct Prover<C: Curve> {
    setup: Setup<C>,
    index: Index<C>,
    key: IndexKey<C>,
    statement: Statement<C>,
    values: Vec<C::Scalar>,
    blinds: Vec<C::Scalar>,
}

pub fn prepare<C: Curve>(shape: &Shape, nodes: usize, refereed: bool) -> Result<Run> {
    let Instance { r1cs, statement, values, blinds } = shape.build::<C>()?;
    let constraints = r1cs.constraints();
    let index = Index::<C>::new(r1cs);
    let setup = Setup::insecure(B256::repeat_byte(1), index.powers());
    let prover = Prover { key: index.key(&setup, B256::ZERO)?, setup, index, statement, values, blinds };
    Ok(Box::new(move || {
        let (proof, mut report) = if nodes == 1 { prover.alone()? } else { prover.together(nodes, refereed)? };
        let proof = proof.to_bytes();
        let check = |_| verify(&prover.setup.tau(), &prover.key, &prover.statement, &proof);
        let (verified, seconds, _) = timed(|| (0..VERIFICATIONS).try_for_each(check))?;
        verified?;
        report["verify_ms"] = round(1000.0 * seconds / f64::from(VERIFICATIONS)).into();
        report["constraints"] = constraints.into();
        report["positions"] = prover.key.k.into();
        report["process_peak_mib"] = peak_mib("self")?.into();
        Ok(report)
    }))
}

impl<C: Curve> Prover<C> {
    fn alone(&self) -> Result<(Proof<C>, Value)> {
        let watch = Stopwatch(&self.setup, Cell::default());
        let transcript = &mut Transcript::new(&self.setup.tau(), &self.key, &self.statement);
        let witness = Witness::new(self.values.clone(), self.blinds.clone());
        let (proof, seconds, cpu) =
            timed(|| prove_with(&mut Plain(OsRng), &watch, &self.index, &self.key, transcript, witness))?;
        let msm_share = round(watch.1.get().as_secs_f64() / seconds);
        Ok((proof?, json!({"seconds": round(seconds), "cpu_seconds": round(cpu), "msm_share": msm_share})))
    }

    /// CPU time and traffic are one node's, with its keys or its preprocessing.
    fn together(&self, nodes: usize, refereed: bool) -> Result<(Proof<C>, Value)> {
        let net = Net::honest(nodes, 1);
        let values = net.deal(&self.values);
        let blinds = net.deal(&self.blinds);
        let work = |member: &mut dyn Member<'_, G1<C>>| -> Result<Proof<C>, Error> {
            let me = member.shares().party.me;
            let witness = Witness::new(values[me].clone(), blinds[me].clone());
            prove(member, &self.setup, &self.index, &self.key, &self.statement, witness)
        };
        let (mut proofs, seconds, cpu) = timed(|| match refereed {
            true => net.run(self.index.demand(), |shares| work(shares)),
            false => net.run_fast(self.index.fast_demand(net.threshold()), |fast| work(fast)),
        })?;
        let report = json!({
            "seconds": round(seconds),
            "cpu_seconds": round(cpu / nodes as f64),
            "bytes_sent": net.bytes.load(Relaxed),
            "network_rounds": net.rounds.load(Relaxed),
        });
        Ok((proofs.remove(0)?, report))
    }
}
