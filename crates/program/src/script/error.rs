//! Errors that point at the script's line, in the script author's terms.

use std::fmt::{self, Display};

use rhai::{EvalAltResult, ParseError};

use crate::BuildError;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub struct ScriptError {
    pub line: Option<usize>,
    pub message: String,
    /// The compiler or its machine failed, which says nothing about the script.
    pub internal: bool,
}

impl ScriptError {
    /// An error of the script as a whole.
    pub(super) fn whole(message: impl Into<String>) -> Self {
        Self { line: None, message: message.into(), internal: false }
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
            E::ErrorVariableNotFound(name, _) => {
                format!("unknown name `{name}`; a function sees only its own parameters and variables")
            }
            E::ErrorPropertyNotFound(name, _) => format!("unknown name `{name}`; check it against the declarations"),
            E::ErrorFunctionNotFound(call, _) => format!("unknown function `{call}`; check its name and its arguments"),
            E::ErrorTooManyOperations(_) => "the script takes too many steps; look for an endless loop".into(),
            E::ErrorStackOverflow(_) => "calls are nested too deeply; look for endless recursion".into(),
            mut other => other.clear_position().to_string(),
        };
        Self { line, ..Self::whole(message) }
    }
}
