//! A script's test cases, as people type them in TOML.

use std::collections::BTreeMap;
use std::path::Path;

use ampc_program::Number;
use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use toml::Value;

use super::read_text;

const VERSION: u32 = 1;
const MAX_BYTES: u64 = 4 << 20;
/// A float with more digits than this may not be the number that was typed.
const EXACT_DIGITS: usize = 15;

/// Values by name: each a number, a flag or a text, or a list of those.
pub(crate) type Values = BTreeMap<String, Value>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CaseFile {
    #[serde(default, rename = "version")]
    _version: u32,
    #[serde(default)]
    case: Vec<Case>,
}

/// One whole job, and what it should reveal.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Case {
    pub name: String,
    #[serde(default)]
    pub params: Values,
    #[serde(default)]
    pub terms: Values,
    /// One for each client.
    pub inputs: Option<Vec<Values>>,
    /// In their place: a table of inputs, from the folder of the cases.
    pub table: Option<String>,
    pub expect: Values,
}

pub(crate) fn read_cases(path: &Path) -> Result<Vec<Case>> {
    parse(&read_text(path, MAX_BYTES, None)?).with_context(|| path.display().to_string())
}

fn parse(text: &str) -> Result<Vec<Case>> {
    #[derive(Deserialize)]
    struct Versioned {
        version: Option<u32>,
    }
    let version = from_toml::<Versioned>(text)?.version.unwrap_or(VERSION);
    ensure!(version == VERSION, "it has format version {version}, which this ampc does not know; upgrade ampc");
    let cases = from_toml::<CaseFile>(text)?.case;
    ensure!(!cases.is_empty(), "it has no cases; begin each with a line `[[case]]`");
    for Case { name, inputs, table, expect, .. } in &cases {
        ensure!(inputs.is_some() != table.is_some(), "the case {name:?} needs either `inputs` or `table`");
        ensure!(!expect.is_empty(), "the case {name:?} expects nothing; name an output in its `expect`");
    }
    Ok(cases)
}

/// The parser's error on one line, with the cause if that is a character that cannot be told by sight.
fn from_toml<T: serde::de::DeserializeOwned>(text: &str) -> Result<T> {
    toml::from_str(text).map_err(|error| {
        let start = error.span().map_or(0, |span| span.start);
        let number = 1 + text.bytes().take(start).filter(|byte| *byte == b'\n').count();
        let line = text.lines().nth(number - 1).unwrap_or_default();
        let hint = if line.contains(['“', '”', '„', '‘', '’']) {
            "; write straight quotes in place of curly ones"
        } else if line.chars().any(|c| !c.is_ascii() && (c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}'))) {
            "; the line has an invisible character or an unusual space, so type it again"
        } else {
            ""
        };
        anyhow::anyhow!("line {number}: {}{hint}", error.message().trim_end())
    })
}

/// Each of a value's numbers. A flag is 1 or 0.
pub(crate) fn numbers_in(value: &Value) -> Result<Vec<Number>> {
    match value {
        Value::Array(items) => items.iter().map(number).collect(),
        single => Ok(vec![number(single)?]),
    }
}

fn number(value: &Value) -> Result<Number> {
    let text = match value {
        Value::Integer(whole) => return Ok((*whole).into()),
        Value::Boolean(flag) => return Ok(i64::from(*flag).into()),
        Value::Float(float) => {
            let digits = float.to_string().replace(['-', '.'], "");
            ensure!(digits.trim_matches('0').len() <= EXACT_DIGITS, "{float} may have lost digits; put it in quotes");
            float.to_string()
        }
        Value::String(text) => text.trim().into(),
        other => bail!("a {} is not a number, or a list of numbers", other.type_str()),
    };
    text.parse()
        .ok()
        .with_context(|| format!("{text:?} is not a number; write one such as -1700.5, with no separators"))
}
