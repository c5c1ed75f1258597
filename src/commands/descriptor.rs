//! A program's descriptor: what a client that cannot compile a script needs, to seal its inputs and read its outputs.

use alloy_primitives::{B256, Bytes, U256};
use ampc_board::{Board, Indexed};
use ampc_program::{Circuit, Field, Kind, Manifest, Recipient, Scale};
use ampc_snark::encoding::point_bytes;
use ampc_snark::{Bases, Curve, Response, Scheme, with_curve};
use anyhow::Result;
use serde::Serialize;

use super::connect::Chain;
use super::open::checked_program;

#[derive(Serialize)]
pub struct Descriptor {
    /// The lowest that can say it all, so that older clients read whatever they can.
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
    #[serde(skip_serializing_if = "U256::is_zero")]
    offset: U256,
    #[serde(skip_serializing_if = "is_whole")]
    decimals: u32,
}

#[derive(Serialize)]
struct OutputEntry {
    name: String,
    count: usize,
    mask: Option<String>,
    #[serde(skip_serializing_if = "is_whole")]
    decimals: u32,
    /// If any value is under a kept mask: for each, the number of the input that it is for, unless that is in the round's batch.
    #[serde(skip_serializing_if = "Option::is_none")]
    owners: Option<Vec<Option<usize>>>,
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
        let program = &indexed.program;
        let manifest = &indexed.program.manifest;
        let slot = |number: u32| {
            let proved = indexed.proved_bases(number);
            let quotients = (manifest.scheme == Scheme::Succ).then(|| quotients(indexed.bases(number)));
            Slot { data: proved.data, path: proved.path, quotients }
        };
        let slots = if manifest.scheme == Scheme::Ped { 0 } else { manifest.batch as u32 };
        let inputs = manifest.inputs.iter().map(|field| FieldEntry::of_input(manifest, field));
        let terms = manifest.terms.iter().map(|field| FieldEntry::new(field, manifest.term_scale(field)));
        let mut descriptor = Self {
            version: 1,
            program: indexed.id,
            inputs: inputs.collect(),
            terms: terms.collect(),
            process: outputs(manifest, &program.process),
            finalize: outputs(manifest, &program.finalize),
            slots: (0..slots).map(slot).collect(),
        };
        if descriptor.needs_version_two() {
            descriptor.version = 2;
        }
        descriptor
    }

    fn needs_version_two(&self) -> bool {
        let mut fields = self.inputs.iter().chain(&self.terms);
        let mut outputs = self.process.iter().chain(&self.finalize);
        fields.any(|field| !field.offset.is_zero() || field.decimals > 0 || field.kind == SEED)
            || outputs.any(|output| output.decimals > 0 || output.owners.is_some())
    }
}

const SEED: &str = "seed";

impl FieldEntry {
    fn new(field: &Field, scale: Scale) -> Self {
        let kind = match field.kind {
            Kind::Single => "single",
            Kind::List => "list",
            Kind::Packed => "packed",
            Kind::Mask => "mask",
        };
        Self {
            name: field.name.clone(),
            kind,
            count: field.count,
            max: field.max,
            offset: scale.offset,
            decimals: scale.decimals,
        }
    }

    fn of_input(manifest: &Manifest, field: &Field) -> Self {
        let entry = Self::new(field, manifest.input_scale(field));
        if manifest.is_seed(field) { Self { kind: SEED, ..entry } } else { entry }
    }
}

fn is_whole(decimals: &u32) -> bool {
    *decimals == 0
}

fn outputs(manifest: &Manifest, circuit: &Circuit) -> Vec<OutputEntry> {
    let owner = |place: usize| match circuit.recipient(place) {
        Some(Recipient::Input(number)) => Some(number),
        _ => None,
    };
    let mut places = 0..;
    let mut entries = Vec::new();
    for output in circuit.names() {
        let owners: Vec<Option<usize>> = places.by_ref().take(output.count).map(owner).collect();
        entries.push(OutputEntry {
            name: output.name.clone(),
            count: output.count,
            mask: output.mask.clone(),
            decimals: manifest.decimals(&output.name),
            owners: owners.iter().any(Option::is_some).then_some(owners),
        });
    }
    entries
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
