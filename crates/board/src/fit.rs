//! Whether a board would take a program and a job of it, and about what gas that job takes.
//!
//! The limits are the twin of `Rules.sol` and `GasBound.sol`, whose names they keep. Only the board's word counts.

use ampc_program::{Circuit, Program};
use ampc_snark::{Curve, CurveId, Scheme, with_curve};

const GAS_LIMIT: u64 = 16_000_000;
/// What geth's mempool carries.
const BYTE_LIMIT: u64 = 131_072;
const FIXED: u64 = 700_000;
const FRESH_WORD: u64 = 105_000;
const INPUT_WORDS: u64 = 14;
const LOG_BYTE: u64 = 8;
const WRAPPER_BYTES: u64 = 256;
const ROSTER_REJECTIONS: u64 = 32;
const KEPT_OUTPUTS: u64 = 32;

/// Why a board would refuse a program, or a job of it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Misfit {
    /// One of the program's sizes is past the board's limit.
    #[error("it has {found} {what}, and a board takes at most {most}")]
    Size {
        /// What is counted.
        what: &'static str,
        /// How many the program has.
        found: u64,
        /// The limit.
        most: u64,
    },
    /// Its dearest transaction could take this much gas.
    #[error("a transaction could take {0} gas, and the limit is {GAS_LIMIT}")]
    Gas(u64),
    /// Its largest transaction could have this many bytes.
    #[error("a transaction could have {0} bytes, and a mempool carries {BYTE_LIMIT}")]
    Bytes(u64),
}

/// About what each transaction of a job takes on BN254, with four nodes, at Osaka's prices.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct UsualGas {
    /// One input, sent straight to the board.
    pub input: u64,
    /// The settlement of a full batch.
    pub process: u64,
    /// That of the final round.
    pub finalize: u64,
}

#[derive(Debug, Clone, Copy)]
struct Cost {
    gas: u64,
    size: u64,
}

/// How many of each thing a procedure's statement has.
#[derive(Debug, Clone, Copy)]
struct Statement {
    publics: u64,
    commitments: u64,
    outputs: u64,
    writes_state: bool,
}

/// The sizes of a program that the board's limits and its gas depend on.
#[derive(Debug, Clone, Copy)]
pub struct Shape {
    scheme: Scheme,
    batch: u64,
    values: u64,
    terms: u64,
    state: u64,
    source_bytes: u64,
    process: Statement,
    finalize: Statement,
}

impl Shape {
    /// That of `program`, which is compiled from `source`.
    pub fn of(source: &str, program: &Program) -> Self {
        let manifest = &program.manifest;
        let batch = manifest.batch as u64;
        let values = manifest.bounds().len() as u64;
        let terms = manifest.public_bounds().len() as u64;
        let state = manifest.state_size() as u64;
        let statement = |circuit: &Circuit| Statement {
            publics: terms + 1 + circuit.output_count() as u64,
            commitments: if circuit.writes_state() { 2 * state } else { state },
            outputs: circuit.output_count() as u64,
            writes_state: circuit.writes_state(),
        };
        let mut process = statement(&program.process);
        process.publics += batch.div_ceil(128) + if manifest.bound_per_input { batch } else { 0 };
        process.commitments += if manifest.scheme == Scheme::Ped { batch * values } else { 0 };
        let finalize = statement(&program.finalize);
        Self {
            scheme: manifest.scheme,
            batch,
            values,
            terms,
            state,
            source_bytes: source.len() as u64,
            process,
            finalize,
        }
    }

    /// Why a board on `curve` would refuse a job with this many `nodes` and up to `max_inputs` inputs, if it would.
    ///
    /// The committee has the highest threshold that its size allows. Under Ped, the job has no roster.
    pub fn misfit(&self, curve: CurveId, nodes: usize, max_inputs: usize) -> Option<Misfit> {
        for (what, found, most) in [
            ("bytes of source", self.source_bytes, 32_768),
            ("inputs in a batch", self.batch, 256),
            ("committed values in an input", self.values, 256),
            ("public values", self.terms, 64),
            ("values of state", self.state, 512),
        ] {
            if found > most {
                return Some(Misfit::Size { what, found, most });
            }
        }
        let job = Sizes::new(self, curve, nodes as u64, max_inputs as u64);
        let costs = [job.input(), job.process(), job.finalize()];
        let gas = costs.iter().map(|cost| cost.gas).max()?;
        let size = costs.iter().map(|cost| cost.size).max()?;
        (gas > GAS_LIMIT).then_some(Misfit::Gas(gas)).or((size > BYTE_LIMIT).then_some(Misfit::Bytes(size)))
    }

    /// An estimate, fitted to receipts.
    pub fn usual_gas(&self) -> UsualGas {
        let round = |statement: Statement| 395_000 + 8_300 * statement.commitments + 1_500 * statement.publics;
        let (input, records) = match self.scheme {
            Scheme::Ped => (106_000 + 16_600 * self.values, 6_000 * self.batch),
            Scheme::Lipmaa => (162_500 + 11_000 * self.values, 0),
            Scheme::Succ => (331_500 + 3_300 * self.values, 0),
        };
        UsualGas { input, process: round(self.process) + records, finalize: round(self.finalize) }
    }
}

/// The sizes of one job.
struct Sizes<'a> {
    shape: &'a Shape,
    ped: bool,
    point: u64,
    nodes: u64,
    threshold: u64,
    groups: u64,
    /// The words that open one group: its values and its blind.
    words: u64,
    /// The bytes of one slot's bases, with their path.
    bases: u64,
    /// The most inputs in one batch.
    slots: u64,
}

impl<'a> Sizes<'a> {
    fn new(shape: &'a Shape, curve: CurveId, nodes: u64, max_inputs: u64) -> Self {
        let ped = shape.scheme == Scheme::Ped;
        let point = with_curve!(curve, C => C::POINT as u64);
        let words = if ped { 2 } else { shape.values + 1 };
        let path = 32 * u64::from(shape.batch.next_power_of_two().ilog2());
        let bases = match shape.scheme {
            Scheme::Ped => 0,
            Scheme::Lipmaa => words * point + path,
            Scheme::Succ => words * point + path + 32 + 4 * point,
        };
        let groups = if ped { shape.values } else { 1 };
        let threshold = nodes.saturating_sub(1) / 3;
        Self { shape, ped, point, nodes, threshold, groups, words, bases, slots: shape.batch.min(max_inputs) }
    }

    fn input(&self) -> Cost {
        let points = self.groups * (self.threshold + 1) + 1;
        let logged = points * self.point + 32 * self.words * (self.nodes * self.groups + 1);
        let validation = if self.point == 64 { 300 * points } else { self.sum(points) };
        let work = validation + self.sum(self.groups + self.words + self.threshold) + 1000 * self.words;
        transaction(2048 + logged + self.bases, work + FRESH_WORD * INPUT_WORDS + LOG_BYTE * logged)
    }

    fn process(&self) -> Cost {
        let Cost { gas: mut work, mut size } = self.round(self.shape.process);
        let record = 224 + self.groups * self.point;
        let opening = 160 + 32 * self.words;
        let rejection = 192 + opening + record + self.bases;
        size += self.slots * (rejection + if self.ped { record } else { 0 });
        work += self.slots * (26_000 + self.sum(self.words) + LOG_BYTE * opening + 600 * self.words);
        work += FRESH_WORD * (1 + self.slots.div_ceil(32));
        let mut cost = transaction(size, work + 2100 * self.shape.values);
        let carried = if self.ped { self.slots } else { self.slots.min(ROSTER_REJECTIONS) };
        cost.size -= (self.slots - carried) * rejection;
        cost
    }

    fn finalize(&self) -> Cost {
        let outputs = self.shape.finalize.outputs;
        let Cost { gas: work, size } = self.round(self.shape.finalize);
        transaction(size, work + FRESH_WORD * if outputs <= KEPT_OUTPUTS { outputs + 2 } else { 1 })
    }

    /// The calldata and work of a settlement, apart from its records and rejections.
    fn round(&self, Statement { publics, commitments, outputs, writes_state }: Statement) -> Cost {
        let state = self.shape.state * self.point;
        let logged = 9 * (self.point + 32) + 65 * self.nodes + 32 * outputs + if writes_state { state } else { 0 };
        let key = 288 + 6 * self.point;
        let work = LOG_BYTE * logged + 9000 * self.nodes + 1500 * (publics + commitments) + self.sum(commitments);
        Cost { gas: work + FRESH_WORD, size: 1024 + logged + key + state + 32 * self.shape.terms }
    }

    /// A linear combination of points.
    fn sum(&self, terms: u64) -> u64 {
        7000 * terms + if self.point == 64 { 0 } else { (6000 * terms).min(48_000) }
    }
}

fn transaction(size: u64, work: u64) -> Cost {
    let floor = 21_000 + 64 * size;
    let metered = FIXED + 20 * size + (size / 32).pow(2) / 64 + work;
    Cost { gas: floor.max(metered), size: size + WRAPPER_BYTES }
}
