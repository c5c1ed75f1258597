//! Programs. Running a script records a graph of operations on secret values. From that one graph
//! come the constraints, the evaluation in the clear, and the evaluation on shares.

mod builder;
mod circuit;
mod clear;
mod evaluate;
mod gadgets;
mod graph;
mod limits;
mod manifest;
mod on_shares;
mod order;
mod program;
mod script;
pub mod shipped;

pub use builder::{BuildError, Builder, Ranked, Value};
pub use circuit::{Assignment, Circuit, Givens, Output};
pub use clear::{ClearError, ClearRun, signed};
pub use evaluate::Hint;
pub use gadgets::{BoundTest, Screened, screen, within_bounds};
pub use limits::Excess;
pub use manifest::{Field, InputError, Kind, Manifest};
pub use program::{Program, Slot};
pub use script::{LANGUAGE, Param, Params, ScriptError, compile, compile_registered};

/// The statistical slack, in bits, of every mask over a bounded value.
pub const SLACK: usize = 40;
