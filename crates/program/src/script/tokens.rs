//! A script's text as tokens. Rhai shows neither its tokens nor its tree, and a few checks need the text's shape.
//! Any text gives tokens: it is for Rhai to refuse what is malformed.

use std::ops::Range;

const KEYWORDS: [&str; 18] = [
    "break", "const", "continue", "do", "else", "false", "fn", "for", "if", "in", "let", "loop", "private", "return",
    "throw", "true", "until", "while",
];
/// Symbols of several characters, the longest first.
const SYMBOLS: [&str; 27] = [
    "<<=", ">>=", "**=", "..=", "<<", ">>", "**", "..", "==", "!=", "<=", ">=", "&&", "||", "+=", "-=", "*=", "/=",
    "%=", "&=", "|=", "^=", "??", "?.", "?[", "#{", "=>",
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    Name,
    Keyword,
    Integer,
    Float,
    Text,
    Symbol,
}

pub(super) struct Token<'a> {
    pub class: Class,
    pub text: &'a str,
    /// Its first byte in the source.
    pub start: usize,
    pub line: usize,
    /// For an opening bracket, the place of the token that closes it.
    pub closer: Option<usize>,
    /// How many brackets are open around it.
    pub depth: usize,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    pub fn opens(&self) -> bool {
        matches!(self.text, "(" | "[" | "?[" | "{" | "#{" | "${")
    }

    pub fn closes(&self) -> bool {
        matches!(self.text, ")" | "]" | "}")
    }
}

/// A function's definition, by the places of its tokens.
pub(super) struct Function<'a> {
    pub name: &'a str,
    pub parameters: Range<usize>,
    pub body: Range<usize>,
}

pub(super) struct Tokens<'a> {
    pub source: &'a str,
    pub list: Vec<Token<'a>>,
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a str) -> Self {
        let mut list: Vec<Token> = Vec::new();
        let mut open: Vec<usize> = Vec::new();
        let mut start = 0;
        let mut line = 1;
        // Set after the `}` that ends a `${`.
        let mut in_template = false;
        while start < source.len() {
            let rest = &source[start..];
            let (class, length) = if in_template { (Some(Class::Text), template_length(rest)) } else { next(rest) };
            let text = &rest[..length];
            in_template = false;
            if let Some(class) = class {
                let mut token = Token { class, text, start, line, closer: None, depth: open.len() };
                // A piece of a template could spell a bracket.
                if class == Class::Text {
                    token.text = "\"";
                } else if token.opens() {
                    open.push(list.len());
                } else if let Some(opener) = open.pop_if(|_| token.closes()) {
                    list[opener].closer = Some(list.len());
                    in_template = list[opener].text == "${";
                }
                list.push(token);
            }
            line += text.matches('\n').count();
            start += length;
        }
        Self { source, list }
    }

    /// The text of the token at `place`, or nothing beyond either end. Each piece of quoted text is `"`.
    pub fn text(&self, place: usize) -> &'a str {
        self.list.get(place).map_or("", |token| token.text)
    }

    pub fn text_before(&self, place: usize) -> &'a str {
        self.text(place.wrapping_sub(1))
    }

    pub fn closer(&self, place: usize) -> Option<usize> {
        self.list.get(place)?.closer
    }

    pub fn is_name(&self, place: usize) -> bool {
        self.list.get(place).is_some_and(|token| token.class == Class::Name)
    }

    /// Whether the token names a variable, and not a property, a function or a map's key.
    pub fn is_variable(&self, place: usize) -> bool {
        self.is_name(place)
            && !matches!(self.text_before(place), "." | "?.")
            && !matches!(self.text(place + 1), "(" | ":")
    }

    /// Whether the variable here is being declared, by `let`, `const` or `for`.
    pub fn is_bound(&self, place: usize) -> bool {
        let back = |steps: usize| self.text(place.wrapping_sub(steps));
        matches!(back(1), "let" | "const" | "for")
            || [back(2), back(1)] == ["for", "("]
            || [back(4), back(3), back(1)] == ["for", "(", ","]
    }

    /// Whether the variable here, or a part of it, is assigned to or pushed onto.
    pub fn is_changed(&self, place: usize) -> bool {
        let mut after = place + 1;
        loop {
            match (self.text(after), self.closer(after)) {
                (".", _) if self.text(after + 1) == "push" => return true,
                (".", _) => after += 2,
                ("[", Some(closer)) => after = closer + 1,
                (operator, _) => {
                    return operator.ends_with('=') && !matches!(operator, "==" | "!=" | "<=" | ">=" | "..=");
                }
            }
        }
    }

    pub fn functions(&self) -> Vec<Function<'a>> {
        let function = |place: usize| {
            let parameters = place + 3..self.closer(place + 2)?;
            let body = parameters.end + 2..self.closer(parameters.end + 1)?;
            Some(Function { name: self.text(place + 1), parameters, body })
        };
        (0..self.list.len()).filter(|place| self.text(*place) == "fn").filter_map(function).collect()
    }

    /// A script of version 1 may have a function of its own called `language`.
    pub fn asks_for_version_two(&self) -> bool {
        let opening = [0, 1, 2, 3, 4].map(|place| self.text(place));
        let defines = |place: usize| self.text(place) == "fn" && self.text(place + 1) == "language";
        opening == ["language", "(", "2", ")", ";"] && !(0..self.list.len()).any(defines)
    }
}

/// The class and the length of what `rest` starts with. Spaces and comments have no class.
fn next(rest: &str) -> (Option<Class>, usize) {
    let first = rest.chars().next().unwrap_or_default();
    let word = &rest[..rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(rest.len())];
    match first {
        _ if first.is_whitespace() => (None, first.len_utf8()),
        '/' if rest.starts_with("//") => (None, rest.find('\n').unwrap_or(rest.len())),
        '/' if rest.starts_with("/*") => (None, comment_length(rest)),
        '"' | '\'' => (Some(Class::Text), quoted_length(rest, first)),
        '`' => (Some(Class::Text), 1 + template_length(&rest[1..])),
        '#' if rest.trim_start_matches('#').starts_with('"') => (Some(Class::Text), raw_length(rest)),
        '$' if rest.starts_with("${") => (Some(Class::Symbol), 2),
        '0'..='9' => {
            let after = &rest.as_bytes()[word.len()..];
            let has_point = matches!(after, [b'.', b'0'..=b'9', ..]);
            let has_exponent = !word.starts_with("0x") && word.contains(['e', 'E']);
            (Some(if has_point || has_exponent { Class::Float } else { Class::Integer }), word.len())
        }
        _ if KEYWORDS.contains(&word) => (Some(Class::Keyword), word.len()),
        _ if !word.is_empty() => (Some(Class::Name), word.len()),
        _ => {
            let symbol = SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol));
            (Some(Class::Symbol), symbol.map_or(first.len_utf8(), |symbol| symbol.len()))
        }
    }
}

/// Block comments nest.
fn comment_length(rest: &str) -> usize {
    let mut depth = 0;
    let mut place = 0;
    while place < rest.len() {
        match rest.as_bytes()[place..] {
            [b'/', b'*', ..] => depth += 1,
            [b'*', b'/', ..] => depth -= 1,
            _ => {
                place += 1;
                continue;
            }
        }
        place += 2;
        if depth == 0 {
            break;
        }
    }
    place
}

fn quoted_length(rest: &str, quote: char) -> usize {
    let mut escaped = false;
    for (place, character) in rest.char_indices().skip(1) {
        if character == quote && !escaped {
            return place + 1;
        }
        escaped = character == '\\' && !escaped;
    }
    rest.len()
}

/// Up to and with the closing backtick, or up to the next `${`.
fn template_length(rest: &str) -> usize {
    for (place, character) in rest.char_indices() {
        if character == '`' {
            return place + 1;
        }
        if rest[place..].starts_with("${") && !rest[..place].ends_with('\\') {
            return place;
        }
    }
    rest.len()
}

/// Text such as `#"…"#`, which ends with as many hashes as it starts with.
fn raw_length(rest: &str) -> usize {
    let hashes = rest.len() - rest.trim_start_matches('#').len();
    let ending = format!("\"{}", &rest[..hashes]);
    let inside = hashes + 1;
    rest[inside..].find(&ending).map_or(rest.len(), |length| inside + length + ending.len())
}
