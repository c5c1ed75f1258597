//! What the compiler tells a script's author, besides errors.

use std::cell::RefCell;
use std::fmt::{self, Display};
use std::rc::Rc;

/// The most notes of each kind. Later ones are dropped.
const MAX_NOTES: usize = 1000;

/// What a [`Note`] is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoteKind {
    /// The script compiles, but probably not to what its author meant.
    Warning,
    /// The script called `print`.
    Printed,
}

/// A warning, or something that a script printed.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// Which of the two it is.
    pub kind: NoteKind,
    /// The script's line, from 1.
    pub line: usize,
    /// One line of text, with no control characters.
    pub message: String,
}

impl Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let label = if self.kind == NoteKind::Warning { "warning: " } else { "" };
        write!(f, "{label}line {}: {}", self.line, self.message)
    }
}

#[derive(Clone, Default)]
pub(super) struct Notes {
    printed: Rc<RefCell<Vec<Note>>>,
    warnings: Rc<RefCell<Vec<Note>>>,
}

impl Notes {
    /// A warning is given once, however often its line runs.
    pub fn warn(&self, line: usize, message: &str) {
        let mut warnings = self.warnings.borrow_mut();
        if warnings.len() < MAX_NOTES && !warnings.iter().any(|note| note.line == line && note.message == message) {
            warnings.push(Note { kind: NoteKind::Warning, line, message: message.into() });
        }
    }

    pub fn print(&self, line: usize, text: &str) {
        let mut printed = self.printed.borrow_mut();
        if printed.len() < MAX_NOTES {
            printed.push(Note { kind: NoteKind::Printed, line, message: printable(text) });
        }
    }

    /// What was printed, in order, and then the warnings by line.
    pub fn take(&self) -> Vec<Note> {
        let mut warnings = self.warnings.take();
        warnings.sort_by_key(|note| note.line);
        [self.printed.take(), warnings].concat()
    }
}

/// A script's text, made safe for a terminal.
pub(super) fn printable(text: &str) -> String {
    let mut shown = String::new();
    for character in text.chars() {
        match character {
            '"' | '\'' | '\\' => shown.push(character),
            _ => shown.extend(character.escape_debug()),
        }
    }
    shown
}
