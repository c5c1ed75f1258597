//! A program's descriptor: what a client that cannot compile a script needs, to seal its inputs and read its outputs.

use alloy_primitives::{B256, Bytes, U256};
use ampc_board::{Board, Indexed};
use ampc_program::{Circuit, Field, Kind};
use ampc_snark::encoding::point_bytes;
use ampc_snark::{Bases, Curve, Response, Scheme, with_curve};
use anyhow::Result;
use serde::Serialize;

use super::connect::Chain;
use super::open::checked_program;

const VERSION: u32 = 1;

#[derive(Serialize)]
pub struct Descriptor {
    version: u32,
    program: B256,
    inputs: Vec<FieldEntry>,
    terms: Vec<FieldEntry>,
    process: Vec<OutputEntry>,
    finalize: Vec<OutputEntry>,
    /// One for each slot of a batch. Empty under Ped.
    slots: Vec<Slot>,
}

#[derive(Serialize)]
struct FieldEntry {
    name: String,
    kind: &'static str,
    count: usize,
    max: U256,
}

#[derive(Serialize)]
struct OutputEntry {
    name: String,
    count: usize,
    mask: Option<String>,
}

#[derive(Serialize)]
struct Slot {
    data: Bytes,
    path: Vec<B256>,
    /// Under Succ: for each base, the `Q` of a response that is 1 there and 0 elsewhere.
    quotients: Option<Bytes>,
}

impl Descriptor {
    /// That of a registered program, whose keys are first checked against its source.
    pub fn of_registered(chain: &Chain, board: &Board, id: B256) -> Result<Self> {
        with_curve!(board.curve, C => Ok(Self::new(&checked_program::<C>(board, &chain.setups(board)?, id)?)))
    }

    fn new<C: Curve>(indexed: &Indexed<C>) -> Self {
        let (program, manifest) = (&indexed.program, &indexed.program.manifest);
        let slot = |number: u32| {
            let proved = indexed.proved_bases(number);
            let quotients = (manifest.scheme == Scheme::Succ).then(|| quotients(indexed.bases(number)));
            Slot { data: proved.data, path: proved.path, quotients }
        };
        let slots = if manifest.scheme == Scheme::Ped { 0 } else { manifest.batch as u32 };
        Self {
            version: VERSION,
            program: indexed.id,
            inputs: manifest.inputs.iter().map(field).collect(),
            terms: manifest.terms.iter().map(field).collect(),
            process: outputs(&program.process),
            finalize: outputs(&program.finalize),
            slots: (0..slots).map(slot).collect(),
        }
    }
}

fn field(field: &Field) -> FieldEntry {
    let kind = match field.kind {
        Kind::Single => "single",
        Kind::List => "list",
        Kind::Packed => "packed",
        Kind::Mask => "mask",
    };
    FieldEntry { name: field.name.clone(), kind, count: field.count, max: field.max }
}

fn outputs(circuit: &Circuit) -> Vec<OutputEntry> {
    let entry = |output: &ampc_program::Output| OutputEntry {
        name: output.name.clone(),
        count: output.count,
        mask: output.mask.clone(),
    };
    circuit.names().iter().map(entry).collect()
}

/// `Q` is linear in the response's words, so these let a client make it without the setup.
fn quotients<C: Curve>(bases: &Bases<C>) -> Bytes {
    let width = bases.points.len();
    let quotient = |place: usize| {
        let words: Vec<C::Scalar> = (0..width).map(|other| u64::from(other == place).into()).collect();
        match bases.respond(&words, &[], 0u64.into()) {
            Response::Quotient([_, quotient]) => Some(quotient),
            Response::Words(_) => None,
        }
    };
    point_bytes::<C>(&(0..width).filter_map(quotient).collect::<Vec<_>>()).into()
}
