//! `print` and `assert`. Both act at compile time, so they see a value's range and never its number.

use rhai::{Dynamic, Engine, NativeCallContext};

use super::notes::printable;
use super::{Notes, Outcome, misuse, to_value};
use crate::Value;

/// A list or a map is cut short once its text has this many bytes.
const MAX_TEXT: usize = 2048;

fn describe(item: &Dynamic, text: &mut String) {
    if let Ok(list) = item.as_array_ref() {
        describe_all(("[", "]"), list.iter().map(|item| (String::new(), item)), text);
    } else if let Ok(map) = item.as_map_ref() {
        describe_all(("#{", "}"), map.iter().map(|(key, item)| (format!("{key}: "), item)), text);
    } else if let Some(value) = item.read_lock::<Value>() {
        let (low, high) = value.range();
        *text += &if low == high { low.to_string() } else { format!("a value from {low} to {high}") };
    } else {
        *text += &item.to_string();
    }
}

fn describe_all<'a>(
    (open, close): (&str, &str),
    items: impl Iterator<Item = (String, &'a Dynamic)>,
    text: &mut String,
) {
    *text += open;
    for (place, (label, item)) in items.enumerate() {
        *text += if place == 0 { "" } else { ", " };
        if text.len() > MAX_TEXT {
            *text += "…";
            break;
        }
        *text += &label;
        describe(item, text);
    }
    *text += close;
}

fn to_text(item: Dynamic) -> String {
    let mut text = String::new();
    describe(&item, &mut text);
    text
}

fn assert(condition: &Dynamic, message: &str) -> Outcome<()> {
    Ok(match to_value(condition)?.as_constant() {
        Some(known) if known.is_zero() => misuse(printable(message)),
        Some(_) => Ok(()),
        None => misuse(format!(
            "{}: the ranges do not show that it always holds, and `assert` checks nothing while a job runs",
            printable(message)
        )),
    }?)
}

pub(super) fn register(engine: &mut Engine, notes: &Notes) {
    let notes = notes.clone();
    // Rhai wants text back from `print`, for a hook that is not set.
    engine.register_fn("print", move |context: NativeCallContext, item: Dynamic| {
        notes.print(context.call_position().line().unwrap_or(1), &to_text(item));
        String::new()
    });
    engine.register_fn("to_string", to_text);
    engine.register_fn("assert", |condition: Dynamic| assert(&condition, "the assertion fails"));
    engine.register_fn("assert", |condition: Dynamic, message: &str| assert(&condition, message));
}
