//! Whole jobs, with real node processes, from when a node starts to open envelopes to the result.

use std::net::TcpListener;
use std::time::{Duration, Instant};

use alloy_primitives::{B256, U256};
use ampc::auction::{Auction, Rule};
use ampc::local::{Options, Plan, Stack, free_port};
use ampc_board::abi::{IAuctionHouse, Permit, Phase};
use ampc_board::{Call, Indexed};
use ampc_program::shipped::{AUCTION, LOGRANK};
use ampc_snark::setup::SetupSource;
use ampc_snark::{Curve, Scheme};
use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use crate::runs::Run;
use crate::usage::{cpu_seconds, peak_mib, round};

const PATIENCE: Duration = Duration::from_secs(3600);
/// A node logs this once it has checked the program's keys, which it does once for all of that program's jobs.
const START: &str = "loaded a program";
const BIDS_A_BLOCK: usize = 125;

#[derive(clap::Args)]
pub struct Job {
    /// A second-price auction of this many 20-bit bids, with deposits, in the widest batches that cost no more than 64
    #[arg(long, default_value_t = 125)]
    bids: u64,
    /// In its place, a logrank test of three hospitals with this many bins
    #[arg(long)]
    bins: Option<u64>,
    #[arg(long, default_value_t = 4)]
    nodes: usize,
    /// Links of 200 ms one way and 200 Mbit/s
    #[arg(long)]
    wan: bool,
    /// Leave the last node off
    #[arg(long)]
    down: bool,
    /// Have the last node keep all off the fast path, as one that lies does
    #[arg(long)]
    refereed: bool,
}

impl Job {
    fn plan<C: Curve>(&self, setups: &SetupSource<C>) -> Result<(Indexed<C>, Plan)> {
        let Some(bins) = self.bins else {
            let auction = Auction { rule: Rule::SecondPrice, items: 1, bits: 20, batch: 64, scheme: Scheme::Ped };
            let auction = auction.widened()?;
            let inputs = (0..self.bids).map(|i| vec![U256::from(i * 7919 % (1 << 20))]).collect();
            let plan = Plan { publics: vec![U256::ZERO], inputs, deposits: true, ..Plan::default() };
            return Ok((Indexed::build(AUCTION, &auction.params()?, setups)?, plan));
        };
        let program = Indexed::build(LOGRANK, &serde_json::from_value(json!({"bins": bins, "hospitals": 3}))?, setups)?;
        let table = program.program.manifest.pack(&(0..4 * bins).map(|i| U256::from(i * i % 7)).collect::<Vec<_>>())?;
        Ok((program, Plan { inputs: vec![table; 3], roster: true, ..Plan::default() }))
    }

    pub fn prepare<C: Curve>(self) -> Result<Run> {
        let setups = SetupSource::<C>::seeded(B256::repeat_byte(1));
        let (program, plan) = self.plan(&setups)?;
        Ok(Box::new(move || self.measure(&setups, &program, &plan)))
    }

    fn measure<C: Curve>(&self, setups: &SetupSource<C>, program: &Indexed<C>, plan: &Plan) -> Result<Value> {
        let mut stack = Stack::start(
            Options { binary: std::env::current_exe()?, folder: None, setup: None, nodes: self.nodes },
            setups,
        )?;
        for node in stack.nodes.iter_mut().filter(|_| self.wan) {
            node.config.listen.set_port(free_port()?);
            crate::link::relay(TcpListener::bind(&node.endpoint)?, node.config.listen);
        }
        let job = open_and_fill(&stack, program, plan)?;
        let last = self.nodes - 1;
        stack.start_nodes(0..last)?;
        if !self.down {
            stack.start_node_with(last, if self.refereed { &[("AMPC_NO_FAST_PATH", "1")] } else { &[] })?;
        }

        let log = |stack: &Stack<C>| stack.nodes[0].process.as_ref().map(|process| process.log()).unwrap_or_default();
        while !log(&stack).contains(START) {
            stack.nodes[0].process.as_mut().context("node 0 runs")?.check_running("node 0")?;
            std::thread::sleep(Duration::from_millis(20));
        }
        let (start, pid) =
            (Instant::now(), stack.nodes[0].process.as_ref().context("node 0 runs")?.child.id().to_string());
        stack.wait(job, PATIENCE, |status| status.phase != Phase::Running)?;
        let seconds = start.elapsed().as_secs_f64();

        let monitor = stack.nodes[0].config.monitor.context("node 0 has metrics")?;
        let metrics =
            stack.anvil.rpc.agent().get(format!("http://{monitor}/metrics")).call()?.body_mut().read_to_string()?;
        let metric = |name: &str| metrics.lines().find_map(|line| line.strip_prefix(name)?.trim().parse::<u64>().ok());
        let mut outcome = stack.outcome(job)?;
        let audit_start = Instant::now();
        let export = ampc_audit::Export::fetch(&stack.board, job, stack.anvil.rpc.head()?)?;
        ensure!(ampc_audit::audit(&export, None).summary.is_some(), "the audit fails");
        let audit_seconds = audit_start.elapsed().as_secs_f64();
        ensure!(
            outcome.report.summary.is_some()
                && outcome.outputs == program.program.run_clear::<C>(&plan.publics, &plan.inputs)?,
            "the result is wrong"
        );
        let first = outcome.input_gas[0];
        let log = log(&stack);
        outcome.input_gas.sort_unstable();
        Ok(json!({
            "seconds": round(seconds), "rounds": outcome.outputs.len(), "audit_seconds": round(audit_seconds),
            "node": {
                "cpu_seconds": cpu_seconds(&pid)?, "peak_mib": peak_mib(&pid)?,
                "bytes_sent": metric("ampc_bytes_sent_total"), "attempts_failed": metric("ampc_attempts_failed_total"),
                "fast_rounds": metric("ampc_fast_rounds_total"),
            },
            "phase_seconds": phases(&log),
            "process": {"constraints": program.program.process.r1cs::<C::Scalar>().constraints(),
                "batch": program.program.manifest.batch, "evaluation_rounds": program.program.process.screened_cost::<C>().dealt.rounds,
                "network_rounds": network_rounds(&log)},
            "gas": {"first_input": first, "input": outcome.input_gas[outcome.input_gas.len() / 2], "first_round": outcome.settle_gas[0], "final_round": outcome.settle_gas.last()},
        }))
    }
}

/// Opens the job, and sends all its inputs. Bids come from one account, many to a block, which spares anvil's memory.
fn open_and_fill<C: Curve>(stack: &Stack<C>, program: &Indexed<C>, plan: &Plan) -> Result<B256> {
    if !plan.deposits {
        let opened = stack.open(program, plan, |_| {})?;
        return stack.submit_all(program, plan, &opened).map(|()| opened.job);
    }
    let one_bidder = Plan { publics: plan.publics.clone(), deposits: true, ..Plan::default() };
    let opened = stack.open(program, &one_bidder, |terms| terms.maxInputs = plan.inputs.len() as u32)?;
    let (client, house) = (stack.client(program, &opened, 0), opened.house.context("the auction has a house")?);
    let bond = stack.board.listing(house, opened.job)?.context("the house lists the auction")?.sale.bond;
    let bid = |values: &Vec<U256>| {
        let input = client.submission(&client.hide(values)?)?;
        let deposit = input.bound * opened.terms.tick;
        Ok(Call::new(house, &IAuctionHouse::bidCall { input, deposit, permit: Permit::NONE }).paying(deposit + bond))
    };
    let anvil = |method, params| stack.anvil.rpc.request::<Value>(method, params);
    anvil("anvil_setBalance", json!([opened.clients[0].address(), U256::from(u128::MAX >> 8)]))?;
    anvil("evm_setAutomine", json!([false]))?;
    anvil("evm_setIntervalMining", json!([1]))?;
    for bids in plan.inputs.chunks(BIDS_A_BLOCK) {
        let calls = bids.iter().map(bid).collect::<Result<Vec<_>>>()?;
        opened.clients[0].send_all(&calls, &mut |_, _| {}).into_iter().try_for_each(|sent| sent.map(drop))?;
    }
    Ok(opened.job)
}

/// Those of the first fast attempt: its steps, and the greeting and the proposal before them.
fn network_rounds(log: &str) -> Option<u32> {
    let steps = log.lines().find(|line| line.contains("the fast attempt is over"))?.split_once("steps=")?.1;
    Some(steps.trim().parse::<u32>().ok()? + 2)
}

/// The seconds that a node's log shows in each phase, over all rounds.
fn phases(log: &str) -> Value {
    let marks = [
        ("preprocessing is checked", "preprocessing"),
        ("procedure is evaluated", "evaluation"),
        ("the round is proved", "proof"),
    ];
    let (mut totals, mut last) = ([0.0; 3], None);
    for line in log.lines() {
        // The first round's being due starts the clock. Each later one starts as the last is proved.
        let start = (last.is_none() && line.contains("the round is due")).then_some(0);
        let Some(phase) = marks.iter().position(|(mark, _)| line.contains(mark)).or(start) else { continue };
        let clock = line
            .split(['T', 'Z'])
            .nth(1)
            .unwrap_or_default()
            .split(':')
            .fold(0.0, |sum, part| 60.0 * sum + part.parse::<f64>().unwrap_or(0.0));
        totals[phase] += (clock - last.replace(clock).unwrap_or(clock)).rem_euclid(86_400.0);
    }
    marks.iter().zip(totals).map(|((_, name), total)| (*name, round(total))).collect()
}
