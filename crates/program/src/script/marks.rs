//! Puts calls into a script's text, where Rhai has no hook. Every line keeps its number.
//!
//! | Written | Run | So that |
//! |---|---|---|
//! | `list[i]` | `list[ITEM("list", i)]` | the sandbox charges for one item |
//! | `list.push(x)` | `list.push(PUSH("list", x))` | it charges for no copy |
//! | `const N = 4;` | the same, then `DEFINE("N", N);` | functions can see `N` |
//! | `N` and `N[i]`, in a function | `CONSTANT("N")` and `CONSTANT("N", i)` | they do |

use std::collections::BTreeSet;
use std::ops::Range;

use super::ScriptError;
use super::tokens::Tokens;

/// What the names of these calls start with. A script that has it in its text gets no discounts.
pub(super) const PREFIX: &str = "ampc__";
pub(super) const ITEM: &str = "ampc__item";
pub(super) const PUSH: &str = "ampc__push";
pub(super) const DEFINE: &str = "ampc__define";
pub(super) const CONSTANT: &str = "ampc__constant";

/// Replaces some bytes of the source.
struct Edit {
    bytes: Range<usize>,
    text: String,
}

struct Marker<'a> {
    tokens: &'a Tokens<'a>,
    edits: Vec<Edit>,
}

/// The text to run. It must have parsed as it stood.
pub(super) fn marked(tokens: &Tokens, version_two: bool) -> Result<String, ScriptError> {
    let mut marker = Marker { tokens, edits: Vec::new() };
    let mut constant_uses = BTreeSet::new();
    if version_two {
        // `language(2)` has done its job.
        (0..4).for_each(|place| marker.replace(place, String::new()));
        let constants = marker.define_constants();
        constant_uses = marker.read_constants(&constants)?;
    }
    for place in (0..tokens.list.len()).filter(|place| tokens.is_variable(*place) && !constant_uses.contains(place)) {
        marker.announce_part(place);
    }
    Ok(marker.apply())
}

impl<'a> Marker<'a> {
    fn define_constants(&mut self) -> BTreeSet<&'a str> {
        let tokens = self.tokens;
        let mut names = BTreeSet::new();
        for (place, _) in tokens.list.iter().enumerate().filter(|(_, token)| token.text == "const" && token.depth == 0)
        {
            let name = tokens.text(place + 1);
            let end = tokens.list[place..].iter().find(|token| token.text == ";" && token.depth == 0);
            match end {
                Some(end) => self.insert(end.end(), format!("{DEFINE}(\"{name}\", {name});")),
                None => self.insert(tokens.source.len(), format!("\n;{DEFINE}(\"{name}\", {name});")),
            }
            names.insert(name);
        }
        names
    }

    /// Gives the places of the names that it replaced.
    fn read_constants(&mut self, constants: &BTreeSet<&str>) -> Result<BTreeSet<usize>, ScriptError> {
        let tokens = self.tokens;
        let mut uses = BTreeSet::new();
        for function in tokens.functions() {
            for place in function.parameters.start..function.body.end {
                let name = tokens.text(place);
                if !tokens.is_variable(place) || !constants.contains(name) {
                    continue;
                }
                if function.parameters.contains(&place) || tokens.is_bound(place) || tokens.is_changed(place) {
                    let message =
                        format!("`{name}` is a constant; a function cannot change it, or give its name to a variable");
                    return Err(ScriptError::at(tokens.list[place].line, message));
                }
                match tokens.closer(place + 1).filter(|_| tokens.text(place + 1) == "[") {
                    Some(closer) => {
                        self.replace(place, format!("{CONSTANT}(\"{name}\""));
                        self.replace(place + 1, ", ".into());
                        self.replace(closer, ")".into());
                    }
                    None => self.replace(place, format!("{CONSTANT}(\"{name}\")")),
                }
                uses.insert(place);
            }
        }
        Ok(uses)
    }

    /// Rhai works out all indices and arguments of a chain, and then reads its variable. So the mark must be on
    /// the only one, or another read could take its discount.
    fn announce_part(&mut self, place: usize) {
        let tokens = self.tokens;
        let (mark, opener) = match [1, 2, 3].map(|ahead| tokens.text(place + ahead)) {
            ["[", ..] => (ITEM, place + 1),
            [".", "push", "("] => (PUSH, place + 3),
            _ => return,
        };
        let Some(closer) = tokens.closer(opener) else { return };
        let mut after = closer + 1;
        while tokens.text(after) == "." && tokens.is_name(after + 1) {
            after += 2;
        }
        let depth = tokens.list[opener].depth + 1;
        let inside = &tokens.list[opener + 1..closer];
        let has_one_operand =
            !inside.is_empty() && !inside.iter().any(|token| token.text == "," && token.depth == depth);
        if has_one_operand && !matches!(tokens.text(after), "[" | "?[" | "(" | "." | "?.") {
            self.insert(tokens.list[opener].end(), format!("{mark}(\"{}\", ", tokens.text(place)));
            self.insert(tokens.list[closer].start, ")".into());
        }
    }

    fn insert(&mut self, byte: usize, text: String) {
        self.edits.push(Edit { bytes: byte..byte, text });
    }

    fn replace(&mut self, place: usize, text: String) {
        let token = &self.tokens.list[place];
        self.edits.push(Edit { bytes: token.start..token.end(), text });
    }

    fn apply(mut self) -> String {
        self.edits.sort_by_key(|edit| (edit.bytes.start, edit.bytes.end));
        let source = self.tokens.source;
        let mut text = String::new();
        let mut copied = 0;
        for edit in &self.edits {
            text += &source[copied..edit.bytes.start];
            text += &edit.text;
            copied = edit.bytes.end;
        }
        text + &source[copied..]
    }
}
