//! Programs. Running a script records a graph of operations on secret values. From that one graph
//! come the constraints, the evaluation in the clear, and the evaluation on shares.
//!
//! This compiles a script, turns two clients' numbers into inputs, and runs the job in the clear:
//!
//! ```
//! use ampc_program::{Params, compile};
//! use ampc_snark::Bn254;
//!
//! let source = r#"
//!     language(2);
//!     input_signed("degrees", 60_0);
//!     tally_signed("total", 60_0, 1);
//!     decimals("degrees", 1);
//!     decimals("mean", 1);
//!     fn process(batch, state, terms) { for slot in batch { add_to("total", slot, slot.degrees); } }
//!     fn finalize(state, terms) { reveal("mean", state.total[0] / terms.count); }
//! "#;
//! let program = compile(source, &Params::new())?;
//!
//! let mut inputs = Vec::new();
//! for typed in ["-12.5", "3.1"] {
//!     inputs.push(program.manifest.prepare(&[typed.parse()?], &mut rand::rngs::OsRng)?.values);
//! }
//! let rounds = program.run_clear::<Bn254>(&[], &inputs)?;
//! let result = program.revealed::<Bn254>(1, true, &rounds[1], &Default::default());
//! assert_eq!(result[0].values[0].to_string(), "-4.7");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![warn(missing_docs)]

mod builder;
mod circuit;
mod clear;
mod evaluate;
mod gadgets;
mod graph;
mod limits;
mod manifest;
mod number;
mod on_shares;
mod order;
mod program;
mod revealed;
mod script;
pub mod shipped;
mod typed;

pub use builder::{BuildError, Builder, Ranked, Row, Value};
pub use circuit::{Assignment, Circuit, Givens, Output};
pub use clear::{ClearError, ClearRun, signed};
pub use evaluate::Hint;
pub use gadgets::{BoundTest, Screened, screen, within_bounds};
pub use limits::Excess;
pub use manifest::{Field, InputError, Kind, Manifest};
pub use number::{NotANumber, Number, Scale};
pub use program::{Program, Slot};
pub use revealed::{Recipient, Revealed};
pub use script::{
    LANGUAGE, NEWEST_LANGUAGE, Note, NoteKind, Param, Params, ScriptError, compile, compile_noting, compile_registered,
};
pub use typed::{Column, Prepared, TypedError};

/// The statistical slack, in bits, of every mask over a bounded value.
pub const SLACK: usize = 40;
