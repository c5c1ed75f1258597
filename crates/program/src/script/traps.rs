//! Scripts that would compile, but not to what their reader expects. Version 2 refuses them, and version 1 warns.

use super::procedure::Finished;
use super::tokens::{Class, Token, Tokens};
use super::{Notes, Pass, ScriptError};
use crate::{Kind, Manifest};

/// Functions that a reader could take to change their list.
const COPYING: [&str; 4] = ["update", "sort", "sort_by", "shuffle"];

pub(super) struct Traps<'a> {
    pub pass: Pass,
    pub tokens: &'a Tokens<'a>,
    pub notes: &'a Notes,
}

/// The operators seen in one run of operands, which ends at any operator that binds less tightly.
#[derive(Default)]
struct Operators {
    shift: bool,
    arithmetic: bool,
}

/// `variable.field = …`, or any other change to that field.
struct Change<'a> {
    function: &'a str,
    /// Whether the variable is the function's second parameter, which in `process` is the state.
    on_second_parameter: bool,
    field: &'a str,
    line: usize,
}

impl Change<'_> {
    fn is_to_the_state_of_process(&self) -> bool {
        self.function == "process" && self.on_second_parameter
    }
}

impl<'a> Traps<'a> {
    pub fn check_text(&self) -> Result<(), ScriptError> {
        self.check_shifts()?;
        if self.pass == Pass::Second {
            self.check_dropped_copies();
        }
        Ok(())
    }

    /// A change to a tally through the state would be lost.
    pub fn check_tallies(&self, manifest: &Manifest) -> Result<(), ScriptError> {
        for change in self.changes().iter().filter(|change| change.is_to_the_state_of_process()) {
            if manifest.state.iter().any(|field| field.name == change.field && field.kind == Kind::Packed) {
                self.flag(change.line, &format!("`{}` is a tally, so only `add_to` changes it", change.field))?;
            }
        }
        Ok(())
    }

    /// Looks for changes to the state that never reach it.
    pub fn check_state(&self, manifest: &Manifest, process: &Finished, finalize: &Finished) -> Result<(), ScriptError> {
        for change in self.changes().iter().filter(|change| change.function != "finalize") {
            let name = change.field;
            if !manifest.state.iter().any(|field| field.name == name && field.kind != Kind::Packed) {
                continue;
            }
            if change.is_to_the_state_of_process() && !process.returned_state {
                let message =
                    format!("`process` changes `{name}` in the state, and does not return it; end it with `state`");
                self.flag(change.line, &message)?;
            } else if !process.changed.contains(name) && !finalize.changed.contains(name) {
                let message = format!(
                    "this changes `{name}` in a copy, and the state's `{name}` never changes; \
                     return the copy, and end `process` with it"
                );
                self.notes.warn(change.line, &message);
            }
        }
        Ok(())
    }

    fn flag(&self, line: usize, message: &str) -> Result<(), ScriptError> {
        match self.pass {
            Pass::Second => return Err(ScriptError::at(line, message)),
            Pass::Watched => self.notes.warn(line, message),
            Pass::Released | Pass::Marked => {}
        }
        Ok(())
    }

    /// Rhai binds a shift more tightly than any arithmetic, and most languages less.
    fn check_shifts(&self) -> Result<(), ScriptError> {
        let mut outer = Vec::new();
        let mut seen = Operators::default();
        let mut after_operand = false;
        for token in &self.tokens.list {
            match token.text {
                _ if token.opens() => outer.push(std::mem::take(&mut seen)),
                ")" | "]" => seen = outer.pop().unwrap_or_default(),
                "}" => {
                    outer.pop();
                    seen = Operators::default();
                }
                "<<" | ">>" => seen.shift = true,
                "+" | "-" | "*" | "/" | "%" | "**" => seen.arithmetic |= after_operand,
                "." | "?." | "!" => {}
                _ if matches!(token.class, Class::Symbol | Class::Keyword) => seen = Operators::default(),
                _ => {}
            }
            after_operand = ends_an_operand(token);
            if seen.shift && seen.arithmetic {
                let message = "a shift binds more tightly than arithmetic here, so `x + 3 >> 1` is `x + (3 >> 1)`; add parentheses";
                self.flag(token.line, message)?;
                seen = Operators::default();
            }
        }
        Ok(())
    }

    fn check_dropped_copies(&self) {
        let tokens = self.tokens;
        let functions = tokens.functions();
        for (place, token) in tokens.list.iter().enumerate().filter(|(_, token)| COPYING.contains(&token.text)) {
            let mut first = place;
            while tokens.text_before(first) == "." && first >= 2 {
                first -= 2;
            }
            let starts_statement = matches!(tokens.text_before(first), ";" | "{" | "}");
            let ends_statement = tokens.closer(place + 1).is_some_and(|closer| tokens.text(closer + 1) == ";");
            if starts_statement && ends_statement && functions.iter().all(|function| function.name != token.text) {
                let name = token.text;
                self.notes.warn(
                    token.line,
                    &format!("`{name}` gives a new list, which is dropped; write `list = {name}(list, …)`"),
                );
            }
        }
    }

    fn changes(&self) -> Vec<Change<'a>> {
        let tokens = self.tokens;
        let mut changes = Vec::new();
        for function in tokens.functions() {
            let second_parameter = tokens.text(function.parameters.start + 2);
            for place in function.body {
                if tokens.is_variable(place) && tokens.text(place + 1) == "." && tokens.is_changed(place) {
                    changes.push(Change {
                        function: function.name,
                        on_second_parameter: tokens.text(place) == second_parameter,
                        field: tokens.text(place + 2),
                        line: tokens.list[place].line,
                    });
                }
            }
        }
        changes
    }
}

fn ends_an_operand(token: &Token) -> bool {
    matches!(token.text, ")" | "]") || !matches!(token.class, Class::Symbol | Class::Keyword)
}

/// Rhai takes `1.5` for a property of 1, and says so.
pub(super) fn explain_float(error: ScriptError, tokens: &Tokens) -> ScriptError {
    match tokens.list.iter().find(|token| token.class == Class::Float && Some(token.line) == error.line) {
        Some(float) => ScriptError::at(
            float.line,
            "a script has no floats; count in whole units, as in `x * 15 / 10`. \
             With `language(2);`, `decimals` puts a point in inputs and outputs",
        ),
        None => error,
    }
}
