//! The programs of a node's jobs. Each is checked against its source once, and is in memory only while it is in use.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Mutex};

use alloy_primitives::B256;
use ampc_board::Indexed;
use ampc_board::abi::Schema;
use ampc_mpc::Demand;
use ampc_program::{Excess, Manifest};
use ampc_snark::Curve;
use ampc_snark::setup::SetupSource;

use super::Node;
use crate::attempt::{Cost, stock};
use crate::{Error, lock};

/// The programs that stay loaded take at most this many of the setup's powers together, or are two.
const MAX_POWERS: usize = 1 << 20;

pub(super) struct Loaded<C: Curve> {
    pub indexed: Indexed<C>,
    process: Cost,
    finalize: Cost,
}

impl<C: Curve> Loaded<C> {
    /// What evaluating `finalize` in the `last` round takes, or `process` in another.
    pub fn cost(&self, last: bool) -> Cost {
        if last { self.finalize } else { self.process }
    }

    fn powers(&self) -> usize {
        self.indexed.process.index.powers() + self.indexed.finalize.index.powers()
    }
}

/// What is needed of a program while none of its jobs has work.
pub(super) struct Profile {
    pub schema: Schema,
    pub manifest: Manifest,
    /// What a full batch consumes.
    pub stock: Demand,
    /// Set if it takes more on shares than a new script may.
    pub excess: Option<Excess>,
}

/// A program's profile, or why no job of it can be served.
pub(super) type Verdict = Result<Arc<Profile>, String>;

pub(super) struct Programs<C: Curve> {
    setups: SetupSource<C>,
    verdicts: Mutex<HashMap<B256, Verdict>>,
    /// The last to be used comes first.
    loaded: Mutex<VecDeque<Arc<Loaded<C>>>>,
    /// Held while a checked program is loaded again, so that two threads do not both do it.
    reloading: Mutex<()>,
}

impl<C: Curve> Programs<C> {
    pub fn new(setups: SetupSource<C>) -> Self {
        Self { setups, verdicts: Mutex::default(), loaded: Mutex::default(), reloading: Mutex::default() }
    }

    fn find(&self, id: B256) -> Option<Arc<Loaded<C>>> {
        let mut loaded = lock(&self.loaded);
        let place = loaded.iter().position(|program| program.indexed.id == id)?;
        loaded.make_contiguous()[..=place].rotate_right(1);
        loaded.front().cloned()
    }

    fn add(&self, indexed: Indexed<C>) -> Arc<Loaded<C>> {
        let process = Cost::of::<C>(&indexed.program.process);
        let finalize = Cost::of::<C>(&indexed.program.finalize);
        let program = Arc::new(Loaded { indexed, process, finalize });
        let mut loaded = lock(&self.loaded);
        loaded.push_front(Arc::clone(&program));
        while loaded.len() > 2 && loaded.iter().map(|program| program.powers()).sum::<usize>() > MAX_POWERS {
            loaded.pop_back();
        }
        program
    }
}

impl<C: Curve> Node<C> {
    /// Checks a program, unless that has been done. An error may pass; a verdict stands.
    pub(super) fn judge_program(&self, id: B256) -> Result<Verdict, Error> {
        if let Some(verdict) = lock(&self.programs.verdicts).get(&id) {
            return Ok(verdict.clone());
        }
        let verdict = match self.load(id) {
            Ok(loaded) => Ok(Arc::new(Profile {
                schema: loaded.indexed.registration.schema.clone(),
                manifest: loaded.indexed.program.manifest.clone(),
                stock: stock::full_batch(&loaded.indexed, loaded.process.dealt),
                excess: [&loaded.indexed.program.process, &loaded.indexed.program.finalize]
                    .into_iter()
                    .find_map(|circuit| Excess::of(&circuit.cost::<C>())),
            })),
            Err(Error::Board(ampc_board::Error::Program(cause))) if !cause.is_passing() => Err(cause.to_string()),
            Err(Error::Board(error @ ampc_board::Error::Unreadable(..))) => Err(error.to_string()),
            Err(error) => return Err(error),
        };
        lock(&self.programs.verdicts).insert(id, verdict.clone());
        Ok(verdict)
    }

    /// A program that has passed [`Self::judge_program`].
    pub(super) fn program(&self, id: B256) -> Result<Arc<Loaded<C>>, Error> {
        if let Some(loaded) = self.programs.find(id) {
            return Ok(loaded);
        }
        let _alone = lock(&self.programs.reloading);
        self.programs.find(id).map_or_else(|| self.load(id), Ok)
    }

    fn load(&self, id: B256) -> Result<Arc<Loaded<C>>, Error> {
        let registration = self.store.copy(id, || self.board.program(id))?;
        let checked = self.store.is_checked(id)?;
        let load = if checked { Indexed::recall } else { Indexed::check };
        let indexed = load(&registration, &self.programs.setups).map_err(ampc_board::Error::from)?;
        if !checked {
            self.store.mark_checked(id)?;
        }
        tracing::info!(program = %id, "loaded a program");
        Ok(self.programs.add(indexed))
    }
}
