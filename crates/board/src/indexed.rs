//! A program with its index keys. The board cannot check keys, so everyone recomputes them here.

use std::sync::Arc;

use alloy_primitives::B256;
use ampc_program::{Circuit, LANGUAGE, NEWEST_LANGUAGE, Params, Program, ScriptError, compile, compile_registered};
use ampc_snark::setup::{SetupError, SetupSource};
use ampc_snark::{Bases, Curve, Index, IndexKey, Scheme, Setup};

use crate::{Committee, Sealing, abi, merkle};

/// Why a program cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum ProgramError {
    /// It is in a later version of the language.
    #[error("the program is in language version {0}, which this ampc does not know; upgrade ampc")]
    Language(u32),
    /// Its registered parameters cannot be read.
    #[error("the program's parameters are not a JSON object of numbers, flags and text")]
    Params,
    /// Its source does not compile.
    #[error("the program does not compile: {0}")]
    Script(#[from] ScriptError),
    /// What is registered does not follow from its source.
    #[error("the program's registered index keys or schema do not match its source; do not use it")]
    Mismatch,
    /// It cannot start from its predecessor's state.
    #[error(
        "the program assumes narrower ranges for the state than the job that it continues; use a matching successor"
    )]
    Succession,
    /// The setup is too small for it, or cannot be read.
    #[error(transparent)]
    Setup(#[from] SetupError),
}

impl ProgramError {
    /// Whether the fault is this machine's, and may pass.
    pub fn is_passing(&self) -> bool {
        matches!(self, Self::Script(ScriptError { internal: true, .. }) | Self::Setup(SetupError::Io(_)))
    }
}

/// One procedure, ready to prove and to verify.
pub struct Keyed<C: Curve> {
    /// What the prover needs of its constraints.
    pub index: Index<C>,
    /// What the verifier needs of them.
    pub key: IndexKey<C>,
}

/// A compiled program, with all that proving it, verifying it and sealing its inputs take.
pub struct Indexed<C: Curve> {
    /// The hash of its registration.
    pub id: B256,
    /// The program as the board has it.
    pub registration: abi::Program,
    /// The compiled script.
    pub program: Program,
    /// As much of the setup as it needs.
    pub setup: Arc<Setup<C>>,
    /// The procedure for each batch.
    pub process: Keyed<C>,
    /// The procedure for the last round.
    pub finalize: Keyed<C>,
    /// Each slot's bases under a roster scheme; else Pedersen's alone.
    bases: Vec<Bases<C>>,
    leaves: Vec<B256>,
}

impl<C: Curve> Indexed<C> {
    /// Compiles and indexes a script.
    pub fn build(source: &str, params: &Params, setups: &SetupSource<C>) -> Result<Self, ProgramError> {
        Self::assemble(source, compile(source, params)?, setups, None)
    }

    /// Recomputes a registered program's keys from its source.
    pub fn check(registration: &abi::Program, setups: &SetupSource<C>) -> Result<Self, ProgramError> {
        Self::rebuild(registration, setups, None)
    }

    /// Takes the keys as they are. Only for a program that has passed [`Self::check`] before.
    pub fn recall(registration: &abi::Program, setups: &SetupSource<C>) -> Result<Self, ProgramError> {
        let read =
            |procedure: &abi::Procedure| IndexKey::from_bytes(&procedure.key).map_err(|_| ProgramError::Mismatch);
        Self::rebuild(registration, setups, Some([read(&registration.process)?, read(&registration.finalize)?]))
    }

    fn rebuild(
        registration: &abi::Program,
        setups: &SetupSource<C>,
        keys: Option<[IndexKey<C>; 2]>,
    ) -> Result<Self, ProgramError> {
        if !(LANGUAGE..=NEWEST_LANGUAGE).contains(&registration.language) {
            return Err(ProgramError::Language(registration.language));
        }
        let params = serde_json::from_str(&registration.params).map_err(|_| ProgramError::Params)?;
        let program = compile_registered(&registration.source, &params)?;
        let mut built = Self::assemble(&registration.source, program, setups, keys)?;
        built.registration.params.clone_from(&registration.params);
        built.id = registration.id();
        (built.registration == *registration).then_some(built).ok_or(ProgramError::Mismatch)
    }

    fn assemble(
        source: &str,
        program: Program,
        setups: &SetupSource<C>,
        keys: Option<[IndexKey<C>; 2]>,
    ) -> Result<Self, ProgramError> {
        let [process, finalize] = [&program.process, &program.finalize].map(|circuit| Index::<C>::new(circuit.r1cs()));
        let setup = setups.get(process.powers().max(finalize.powers()))?;
        let mut bases = Bases::setup(&setup, process.layout())?;
        let leaves = merkle::leaves(bases.iter().map(Bases::to_bytes));
        let root = merkle::prove(leaves.clone(), 0).0;
        if bases.is_empty() {
            bases.push(Bases::pedersen());
        }
        let [process_key, finalize_key] = match keys {
            Some(keys) => keys,
            None => [process.key(&setup, root)?, finalize.key(&setup, B256::ZERO)?],
        };

        let manifest = &program.manifest;
        let procedure = |circuit: &Circuit, key: &IndexKey<C>| abi::Procedure {
            outputs: circuit.output_count() as u16,
            writesState: circuit.writes_state(),
            key: key.to_bytes().into(),
        };
        let registration = abi::Program {
            language: manifest.language(),
            source: source.into(),
            params: serde_json::to_string(&program.params).expect("parameters are plain JSON"),
            schema: abi::Schema {
                scheme: match manifest.scheme {
                    Scheme::Ped => abi::Scheme::Ped,
                    Scheme::Lipmaa => abi::Scheme::Lipmaa,
                    Scheme::Succ => abi::Scheme::Succ,
                },
                batch: manifest.batch as u16,
                maxInputs: manifest.max_inputs as u32,
                boundPerInput: manifest.bound_per_input,
                bounds: manifest.bounds(),
                publicBounds: manifest.public_bounds(),
                stateSize: manifest.state_size() as u16,
                basesRoot: root,
            },
            process: procedure(&program.process, &process_key),
            finalize: procedure(&program.finalize, &finalize_key),
        };
        let process = Keyed { index: process, key: process_key };
        let finalize = Keyed { index: finalize, key: finalize_key };
        Ok(Self { id: registration.id(), registration, program, setup, process, finalize, bases, leaves })
    }

    /// `finalize` for the last round, and `process` for the others.
    pub fn procedure(&self, last: bool) -> (&Circuit, &Keyed<C>) {
        if last { (&self.program.finalize, &self.finalize) } else { (&self.program.process, &self.process) }
    }

    /// The bases that the input with this `number` commits under.
    pub fn bases(&self, number: u32) -> &Bases<C> {
        &self.bases[number as usize % self.bases.len()]
    }

    /// The commitments in an input, and the values in each.
    pub fn groups(&self) -> (usize, usize) {
        self.program.manifest.scheme.groups(self.registration.schema.bounds.len())
    }

    /// What seals and checks the input with this `number`.
    pub fn sealing<'a>(&'a self, job: B256, committee: &'a Committee<C>, number: u32) -> Sealing<'a, C> {
        Sealing { job, committee, bases: self.bases(number), groups: self.groups().0 }
    }

    /// An input's bases as the board wants them.
    pub fn proved_bases(&self, number: u32) -> abi::Bases {
        if self.leaves.is_empty() {
            return abi::Bases { data: Default::default(), path: Vec::new() };
        }
        let path = merkle::prove(self.leaves.clone(), number as usize % self.leaves.len()).1;
        abi::Bases { data: self.bases(number).to_bytes().into(), path }
    }
}
