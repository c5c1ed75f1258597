//! Takes a job's final logs in: replays them, opens this node's part of each envelope, and stores both.

use alloy_primitives::{B256, Bytes};
use ampc_board::abi::{IBoard, Record};
use ampc_board::{Block, Bookmark, Call, Claim, Event, Logged, Standing, Violation};
use ampc_snark::Curve;

use crate::Error;
use crate::service::docket::Case;
use crate::service::{Node, holdings};
use crate::store::Held;

/// How many stored logs are read at once.
const PAGE: usize = 512;

/// An envelope, with what it takes to open it.
struct Arrival {
    job: B256,
    committee: B256,
    program: B256,
    number: u32,
    claim: Claim,
    record: Record,
    envelope: Bytes,
    proof: Bytes,
}

enum Opened {
    Good(Held),
    /// With the complaint.
    Bad(Call),
}

/// Reads the job's logs up to `block`, which is final.
pub(super) fn read_up_to<C: Curve>(node: &Node<C>, standing: &Standing, block: Block) -> Result<(), Error> {
    let Some(from) = node.docket.look(standing.job, |case| case.read) else { return Ok(()) };
    node.board.read(standing, from, block.number, &mut |logs| {
        if logs.is_empty() {
            return Ok(());
        }
        node.board.rpc.check_unchanged(&block)?;
        // After any failure here the replay may be ahead of the store, so the job must be read again.
        take(node, standing.job, &logs).map_err(|error| Violation::new("taking logs in", error).into())
    })?;
    node.docket.note(standing.job, |case| case.read.block = block.number);
    Ok(())
}

fn take<C: Curve>(node: &Node<C>, job: B256, logs: &[Logged]) -> Result<(), Error> {
    let Some((first, arrivals)) = node.docket.note(job, |case| (case.read.events, replay(case, logs))) else {
        return Ok(());
    };
    let mut good = Vec::new();
    for arrival in arrivals? {
        let number = arrival.number;
        match open(node, arrival)? {
            Opened::Good(held) => good.push((number, held)),
            Opened::Bad(complaint) => drop(node.docket.note(job, |case| case.bad.insert(number, Some(complaint)))),
        }
    }
    Ok(node.store.keep_logs(job, first, logs, &good)?)
}

/// Replays the logs that the store has of a job that is not in the docket yet.
pub(crate) fn recall<C: Curve>(node: &Node<C>, case: &mut Case) -> Result<(), Error> {
    let job = case.job.id;
    loop {
        let logs = node.store.logs(job, case.read.events, PAGE)?;
        if logs.is_empty() {
            return Ok(());
        }
        for arrival in replay(case, &logs)? {
            // The store has the shares of every good input that is not settled.
            if node.store.input(job, arrival.number)?.is_none() {
                let number = arrival.number;
                if let Opened::Bad(complaint) = open(node, arrival)? {
                    case.bad.insert(number, Some(complaint));
                }
            }
        }
    }
}

/// Applies `logs` to the case, and gives the envelopes among them.
fn replay(case: &mut Case, logs: &[Logged]) -> Result<Vec<Arrival>, ampc_board::Error> {
    let mut arrivals = Vec::new();
    for Logged { block, event, .. } in logs {
        match event {
            Event::JobOpened(opened) if case.job.status.events == 0 => {
                case.job.status.events = 1;
                case.last_input = opened.time;
            }
            _ => case.job.apply(event)?,
        }
        match event {
            Event::InputSubmitted(input) => {
                arrivals.extend(arrival(case, input.number, false, &input.envelope, &input.proof))
            }
            Event::EnvelopeDelivered(input) => {
                arrivals.extend(arrival(case, input.number, true, &input.envelope, &input.proof))
            }
            Event::RoundSettled(_) => case.job.forget_settled(),
            _ => {}
        }
        case.read = Bookmark { block: *block, events: case.job.status.events };
    }
    arrivals.retain(|arrival| arrival.number >= case.first_unsettled());
    Ok(arrivals)
}

fn arrival(case: &mut Case, number: u32, delivery: bool, envelope: &Bytes, proof: &Bytes) -> Option<Arrival> {
    let job = &case.job;
    let record = job.inputs.get(&number).filter(|input| input.delivered())?.record.clone();
    case.last_input = record.time;
    Some(Arrival {
        job: job.id,
        committee: job.terms.committee,
        program: job.terms.programs[0],
        number,
        claim: job.claim(number, delivery)?,
        record,
        envelope: envelope.clone(),
        proof: proof.clone(),
    })
}

fn open<C: Curve>(node: &Node<C>, arrival: Arrival) -> Result<Opened, Error> {
    let Arrival { job, number, record, envelope, .. } = arrival;
    let membership = &node.memberships[&arrival.committee];
    let program = node.program(arrival.program)?;
    let sealing = program.indexed.sealing(job, &membership.committee, number);
    // The board has checked this proof, but a forged log must not get a key out of the node.
    let checked = sealing.check(arrival.claim, &record.commitment, &envelope, &arrival.proof);
    let checked = checked.and_then(|checked| checked.ok_or_else(|| Violation::new("input", "its envelope is empty")));
    let checked = checked.map_err(ampc_board::Error::from)?;
    match sealing.open(&checked, number, membership.me, &node.encryption) {
        Ok(shares) => Ok(Opened::Good(holdings::encode::<C>(&shares, &sealing.sharings(&checked)))),
        Err(evidence) => {
            tracing::warn!(%job, input = number, "an input's share is bad");
            let complaint = evidence.complaint(job, number, record, envelope, program.indexed.proved_bases(number));
            Ok(Opened::Bad(Call::new(node.board.venue.board, &IBoard::complainCall { complaint })))
        }
    }
}
