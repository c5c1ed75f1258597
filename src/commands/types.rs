//! TypeScript types for a program's inputs, terms and outputs, in the shapes that `@ampc/client` takes and gives.

use std::path::Path;

use alloy_primitives::B256;
use anyhow::Result;
use serde::Deserialize;
use serde_json::Value;

use crate::files::write_whole;

/// What the types need of a descriptor. It is read from the JSON, as the client reads it.
#[derive(Deserialize)]
struct Described {
    program: B256,
    inputs: Vec<Field>,
    terms: Vec<Field>,
    process: Vec<Output>,
    finalize: Vec<Output>,
}

#[derive(Deserialize)]
struct Field {
    name: String,
    kind: String,
    #[serde(default)]
    decimals: u32,
}

#[derive(Deserialize)]
struct Output {
    name: String,
    count: usize,
    mask: Option<String>,
    #[serde(default)]
    decimals: u32,
}

/// One member of an object type.
struct Member<'a> {
    name: &'a str,
    shape: String,
}

/// Writes the types of the program that has this descriptor.
pub fn write(path: &Path, descriptor: &Value) -> Result<()> {
    let text = declarations(descriptor)?;
    write_whole(path, 0o644, |file| file.write_all(text.as_bytes()))
}

/// The text of a module that declares the type `Program`.
pub fn declarations(descriptor: &Value) -> Result<String> {
    let described = Described::deserialize(descriptor)?;
    let parts = [
        object("inputs", described.inputs.iter().filter_map(input).collect()),
        object("terms", described.terms.iter().map(term).collect()),
        object("process", outputs(&described.process)),
        object("finalize", outputs(&described.finalize)),
    ];
    Ok(format!(
        "// Written by `ampc program export`, for @ampc/client. Do not edit.\n// Program {}\n\n\
         export type Numeric = bigint | number | string;\n\nexport interface Program {{\n{}}}\n",
        described.program,
        parts.concat()
    ))
}

fn input(field: &Field) -> Option<Member<'_>> {
    let shape = match field.kind.as_str() {
        // The client draws these itself.
        "mask" | "seed" => return None,
        "single" => "Numeric",
        _ => "readonly Numeric[]",
    };
    Some(Member { name: &field.name, shape: shape.into() })
}

fn term(field: &Field) -> Member<'_> {
    let list = if field.kind == "single" { "" } else { "[]" };
    Member { name: &field.name, shape: format!("{}{list}", value_type(field.decimals)) }
}

/// A name that is revealed several times has all its values in one list.
fn outputs(entries: &[Output]) -> Vec<Member<'_>> {
    let mut members: Vec<Member> = Vec::new();
    for Output { name, decimals, .. } in entries {
        if members.iter().any(|member| member.name == name.as_str()) {
            continue;
        }
        let same: Vec<&Output> = entries.iter().filter(|entry| entry.name == *name).collect();
        let count: usize = same.iter().map(|entry| entry.count).sum();
        let is_public = same.iter().all(|entry| entry.mask.is_none());
        let is_uniform = same.iter().all(|entry| value_type(entry.decimals) == value_type(*decimals));
        let value = if is_uniform { value_type(*decimals) } else { "(bigint | string)" };
        let list = if is_public && count == 1 { "" } else { "[]" };
        members.push(Member { name, shape: format!("{value}{list}") });
    }
    members
}

fn value_type(decimals: u32) -> &'static str {
    if decimals == 0 { "bigint" } else { "string" }
}

fn object(part: &str, members: Vec<Member>) -> String {
    if members.is_empty() {
        return format!("  {part}: Record<string, never>;\n");
    }
    let mut text = format!("  {part}: {{\n");
    for Member { name, shape } in members {
        text += &format!("    {}: {shape};\n", key(name));
    }
    text + "  };\n"
}

/// A script's author chooses the names, so any but a plain one becomes a string literal, in ASCII.
fn key(name: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || c == '_';
    if name.chars().all(is_plain) && name.starts_with(|c: char| !c.is_ascii_digit()) {
        return name.into();
    }
    let escaped = |c: char| if is_plain(c) || c == ' ' { c.to_string() } else { c.escape_unicode().to_string() };
    format!("\"{}\"", name.chars().map(escaped).collect::<String>())
}
