//! Errors that point at the script's line, in the script author's terms.

use std::fmt::{self, Display};

use rhai::{EvalAltResult, ParseError};

use crate::BuildError;

/// Functions that a script of version 1 does not have.
const ADDED: [&str; 16] = [
    "assert",
    "at",
    "decimals",
    "input_seeds",
    "input_signed",
    "keep_inputs",
    "kept_inputs",
    "one_hot",
    "random",
    "shuffle",
    "sort",
    "sort_by",
    "sqrt",
    "state_signed",
    "tally_signed",
    "update",
];

pub(super) const SECRET_INDEX: &str = "`[]` needs an index that is known at compile time; for any other, use `at(list, index)` \
    and `update(list, index, item)`, which come with `language(2);`";

/// Why a script does not compile.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub struct ScriptError {
    /// The line at fault, from 1, if there is one.
    pub line: Option<usize>,
    /// The cause, and what to do about it.
    pub message: String,
    /// The compiler or its machine failed, which says nothing about the script.
    pub internal: bool,
}

impl ScriptError {
    /// An error of the script as a whole.
    pub(super) fn whole(message: impl Into<String>) -> Self {
        Self { line: None, message: message.into(), internal: false }
    }

    pub(super) fn at(line: usize, message: impl Into<String>) -> Self {
        Self { line: Some(line), ..Self::whole(message) }
    }

    /// A fault in what a procedure returns has no line of its own, so it gets the procedure's.
    pub(super) fn within(self, procedure: &str, source: &str) -> Self {
        let defines = |line: &str| line.replace(char::is_whitespace, "").contains(&format!("fn{procedure}("));
        Self { line: self.line.or(source.lines().position(defines).map(|index| index + 1)), ..self }
    }

    pub(super) fn ours(message: impl Into<String>) -> Self {
        Self { internal: true, ..Self::whole(message) }
    }
}

impl Display for ScriptError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        f.write_str(&self.message)
    }
}

impl From<BuildError> for ScriptError {
    fn from(error: BuildError) -> Self {
        Self::whole(error.to_string())
    }
}

impl From<ParseError> for ScriptError {
    fn from(error: ParseError) -> Self {
        Self { line: error.position().line(), ..Self::whole(error.err_type().to_string()) }
    }
}

impl From<Box<EvalAltResult>> for ScriptError {
    fn from(error: Box<EvalAltResult>) -> Self {
        use EvalAltResult as E;
        let line = error.position().line();
        let message = match *error {
            E::ErrorInFunctionCall(_, _, inner, _) => {
                let inner = Self::from(inner);
                return Self { line: inner.line.or(line), ..inner };
            }
            E::ErrorRuntime(message, _) => message.to_string(),
            E::ErrorMismatchDataType(wanted, found, _) if wanted == "bool" && found.ends_with("Value") => {
                "cannot branch on a secret, or on any value that is not known until the job runs; \
                 use `select(condition, yes, no)`, and `&`, `|` and `!` for logic"
                    .into()
            }
            E::ErrorMismatchDataType(wanted, found, _) if wanted == "i64" && found.ends_with("Value") => {
                SECRET_INDEX.into()
            }
            E::ErrorVariableNotFound(name, _) => format!(
                "unknown name `{name}`; a function sees only its own parameters and variables, \
                 and with `language(2);` each `const` at the top"
            ),
            E::ErrorPropertyNotFound(name, _) => format!("unknown name `{name}`; check it against the declarations"),
            E::ErrorFunctionNotFound(call, _) => unknown_function(&call),
            E::ErrorTooManyOperations(_) => "the script takes too many steps; look for an endless loop".into(),
            E::ErrorStackOverflow(_) => "calls are nested too deeply; look for endless recursion".into(),
            mut other => other.clear_position().to_string(),
        };
        Self { line, ..Self::whole(message) }
    }
}

/// `call` is a name with its arguments' types, as in `sqrt (Value)`.
fn unknown_function(call: &str) -> String {
    match call.split(' ').next().unwrap_or_default() {
        ".." | "..=" if call.contains("Value") => {
            "a loop's bounds must be plain integers; loop up to the most that they can be, and use `select`".into()
        }
        name if ADDED.contains(&name) => {
            format!("unknown function `{call}`; check its arguments, and that the script starts with `language(2);`")
        }
        _ => format!("unknown function `{call}`; check its name and its arguments"),
    }
}
