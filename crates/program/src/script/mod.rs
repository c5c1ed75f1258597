//! The script language: Rhai, cut down to what is deterministic and bounded, with values that
//! record what is done to them. `docs/language.md` is the reference.

mod constants;
mod declarations;
mod error;
mod integers;
mod kept;
mod marks;
mod masks;
mod notes;
mod operations;
mod pass;
mod printing;
mod procedure;
mod procedures;
mod recorder;
mod records;
mod sandbox;
mod tokens;
mod traps;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use ampc_snark::Bn254;
use rhai::{Dynamic, EvalAltResult, INT};
use serde::{Deserialize, Serialize};

pub use error::ScriptError;
pub use notes::{Note, NoteKind};

use crate::builder::Built;
use crate::{BuildError, Builder, Excess, Program, Value};
use declarations::Declared;
use notes::Notes;
use pass::Pass;
use procedure::Procedure;

/// The language version of a script that names none. A registered program gives the same index keys in every release.
pub const LANGUAGE: u32 = 1;
/// The highest version that a script can ask for, with `language(2);`.
pub const NEWEST_LANGUAGE: u32 = 2;

const MAX_SOURCE: usize = 32 * 1024;
/// Room for the deepest nesting that the sandbox allows, in any build profile.
const STACK: usize = 256 << 20;

/// The value of one of a script's parameters.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Param {
    /// True or false.
    Flag(bool),
    /// A whole number.
    Number(i64),
    /// Any text.
    Text(String),
}

/// A script's parameters, by name.
pub type Params = BTreeMap<String, Param>;

/// What a running script's built-in functions work on.
struct Session {
    declared: Declared,
    /// Set while a procedure runs.
    procedure: Option<Procedure>,
    /// Takes what the declarations compute, which are constants only, under one budget.
    spare: Builder,
}

type Shared = Rc<RefCell<Session>>;
type Outcome<T = Dynamic> = Result<T, Box<EvalAltResult>>;

/// Compiles a script. Anyone can register one, so this takes bounded time and memory on any text.
pub fn compile(source: &str, params: &Params) -> Result<Program, ScriptError> {
    within_limits(compile_registered(source, params)?, source)
}

/// The same, for the script's author. It adds the warnings and all that the script prints to `notes`, even if it fails.
pub fn compile_noting(source: &str, params: &Params, notes: &mut Vec<Note>) -> Result<Program, ScriptError> {
    let program = on_a_deep_stack(source, || {
        let taken = Notes::default();
        let program = pass::translate(source, params, &taken);
        if program.as_ref().is_ok_and(|program| program.manifest.language() == LANGUAGE) {
            pass::watch(source, params, &taken);
        }
        notes.extend(taken.take());
        program
    });
    within_limits(program?, source)
}

/// As [`compile`], but with no limit on what the program takes on shares. One that is registered keeps its keys.
pub fn compile_registered(source: &str, params: &Params) -> Result<Program, ScriptError> {
    on_a_deep_stack(source, || pass::translate(source, params, &Notes::default()))
}

fn within_limits(program: Program, source: &str) -> Result<Program, ScriptError> {
    for (name, circuit) in [("process", &program.process), ("finalize", &program.finalize)] {
        // The cost is the same on both curves.
        let excess = Excess::of(&circuit.cost::<Bn254>());
        excess.map_or(Ok(()), |excess| Err(ScriptError::whole(excess.to_string()).within(name, source)))?;
    }
    Ok(program)
}

fn on_a_deep_stack(
    source: &str,
    compile: impl FnOnce() -> Result<Program, ScriptError> + Send,
) -> Result<Program, ScriptError> {
    if source.len() > MAX_SOURCE {
        return Err(ScriptError::whole(format!("the script is longer than {MAX_SOURCE} bytes; shorten it")));
    }
    std::thread::scope(|scope| {
        let compiler = std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, compile);
        let compiler = compiler.map_err(|error| ScriptError::ours(format!("cannot start the compiler: {error}")))?;
        compiler
            .join()
            .unwrap_or_else(|_| Err(ScriptError::ours("the compiler failed on this script; please report it")))
    })
}

fn misuse<T>(message: impl Into<String>) -> Built<T> {
    Err(BuildError::Misuse(message.into()))
}

/// A script's number, boolean or value as a value.
fn to_value(item: &Dynamic) -> Built {
    let plain = item.as_int().or_else(|_| item.as_bool().map(INT::from)).ok().map(Value::from);
    plain
        .or_else(|| item.clone().try_cast())
        .map_or_else(|| misuse("this needs a number, not a list, a map or text"), Ok)
}

fn to_values(items: &[Dynamic]) -> Built<Vec<Value>> {
    items.iter().map(to_value).collect()
}

/// A list's values, or one value as a list.
fn one_or_many(item: &Dynamic) -> Built<Vec<Value>> {
    item.as_array_ref().map_or_else(|_| Ok(vec![to_value(item)?]), |items| to_values(&items))
}

fn to_list(values: Vec<Value>) -> Dynamic {
    Dynamic::from_array(values.into_iter().map(Dynamic::from).collect())
}

fn to_count(number: INT) -> Built<usize> {
    usize::try_from(number)
        .ok()
        .filter(|count| *count <= sandbox::MAX_ITEMS)
        .map_or_else(|| misuse(format!("a count or width must be from 0 to {}", sandbox::MAX_ITEMS)), Ok)
}

impl From<BuildError> for Box<EvalAltResult> {
    fn from(error: BuildError) -> Self {
        error.to_string().into()
    }
}
