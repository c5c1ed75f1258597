//! The top of a script: parameters, inputs, public values and state.

use alloy_primitives::U256;
use ampc_snark::Scheme;
use rhai::{Dynamic, Engine, INT};

use super::{Outcome, Param, Params, ScriptError, Shared, misuse, to_count, to_value};
use crate::builder::Built;
use crate::manifest::COMMITTED_BITS;
use crate::{Field, Kind, Manifest, SLACK};

const DEFAULT_BATCH: INT = 16;
const DEFAULT_MAX_INPUTS: usize = 65_536;
/// Names that the procedures' arguments use themselves.
const TAKEN: [&str; 3] = ["present", "number", "count"];

#[derive(Clone, Copy)]
enum Section {
    Inputs,
    Terms,
    State,
}

pub(super) struct Declared {
    given: Params,
    used: Params,
    sections: [Vec<Field>; 3],
    max_inputs: usize,
    bound_per_input: bool,
}

impl Declared {
    pub fn new(given: &Params) -> Self {
        let (given, used, sections) = (given.clone(), Params::new(), Default::default());
        Self { given, used, sections, max_inputs: DEFAULT_MAX_INPUTS, bound_per_input: false }
    }

    fn param(&mut self, name: &str, default: Param) -> Built<Param> {
        let value = self.used.get(name).or(self.given.get(name)).unwrap_or(&default).clone();
        if std::mem::discriminant(&value) != std::mem::discriminant(&default) {
            let kind = match default {
                Param::Flag(_) => "true or false",
                Param::Number(_) => "a whole number",
                Param::Text(_) => "text",
            };
            return misuse(format!("the parameter `{name}` must be {kind}"));
        }
        if self.used.len() >= 64 && !self.used.contains_key(name) {
            return misuse("a script has at most 64 parameters");
        }
        self.used.insert(name.into(), value.clone());
        Ok(value)
    }

    fn add(&mut self, section: Section, name: &str, kind: Kind, count: INT, max: &Dynamic) -> Built<()> {
        let max = to_value(max)?.as_constant().filter(|max| max.is_positive()).map(|max| max.into_raw());
        let max =
            max.map(|max| if kind == Kind::Mask { (U256::ONE << (max.bit_len() + SLACK)) - U256::ONE } else { max });
        let Some(max) = max.filter(|max| max.bit_len() <= COMMITTED_BITS) else {
            return misuse(format!("the maximum of `{name}` must be a constant from 1 to 2^{COMMITTED_BITS} − 1"));
        };
        let fields = &mut self.sections[section as usize];
        if TAKEN.contains(&name) || fields.iter().any(|field| field.name == name) {
            return misuse(format!("the name `{name}` is taken; choose another"));
        }
        if count < 1 || fields.len() >= 256 {
            return misuse("a list has at least one number, and a script at most 256 declarations of a kind");
        }
        fields.push(Field { name: name.into(), kind, count: to_count(count)?, max });
        Ok(())
    }

    /// Ends the declarations, and checks them against the board's limits.
    pub fn manifest(&mut self) -> Built<Manifest> {
        let batch = match self.param("batch", Param::Number(DEFAULT_BATCH))? {
            Param::Number(batch @ 1..=256) => batch as usize,
            _ => return misuse("the parameter `batch` must be from 1 to 256"),
        };
        let scheme = match self.param("scheme", Param::Text(Scheme::Ped.to_string()))? {
            Param::Text(name) => name.parse::<Scheme>().ok(),
            _ => None,
        };
        let Some(scheme) = scheme else { return misuse("the parameter `scheme` must be ped, lipmaa or succ") };
        let [inputs, terms, mut state] = self.sections.clone();
        for tally in state.iter_mut().filter(|field| field.kind == Kind::Packed) {
            tally.max *= U256::from(self.max_inputs);
            if tally.width() > COMMITTED_BITS {
                return misuse(format!("the tally `{}` could overflow; lower its maximum or `max_inputs`", tally.name));
            }
        }
        for (fields, what, least, most) in
            [(&inputs, "an input", 1, 256), (&terms, "the terms", 0, 64), (&state, "the state", 0, 512)]
        {
            let values: usize = fields.iter().map(Field::values).sum();
            if !(least..=most).contains(&values) {
                return misuse(format!(
                    "{what} must take {least} to {most} values, but the declarations come to {values}"
                ));
            }
        }
        if self.bound_per_input && (scheme != Scheme::Ped || inputs[0].kind != Kind::Single) {
            return misuse("`bound_per_input` needs the ped scheme, and a single number as the first input");
        }
        let (max_inputs, bound_per_input) = (self.max_inputs, self.bound_per_input);
        Ok(Manifest { scheme, batch, max_inputs, bound_per_input, inputs, terms, state, tallies_grow: false })
    }

    pub fn params_used(&self) -> Result<Params, ScriptError> {
        let Some(unknown) = self.given.keys().find(|name| !self.used.contains_key(*name)) else {
            return Ok(self.used.clone());
        };
        let known: Vec<&str> = self.used.keys().map(String::as_str).collect();
        Err(ScriptError::whole(format!("the script has no parameter {unknown:?}; it has {}", known.join(", "))))
    }
}

fn declare(session: &Shared, change: impl FnOnce(&mut Declared) -> Built<()>) -> Outcome<()> {
    let mut session = session.borrow_mut();
    if session.procedure.is_some() {
        misuse("declarations go at the top of the script, outside the procedures")?;
    }
    Ok(change(&mut session.declared)?)
}

pub(super) fn register(engine: &mut Engine, session: &Shared) {
    use {Kind::*, Section::*};
    for (function, section, kind) in
        [("input", Inputs, Single), ("input_mask", Inputs, Mask), ("term", Terms, Single), ("state", State, Single)]
    {
        let session = session.clone();
        engine.register_fn(function, move |name: &str, max: Dynamic| {
            declare(&session, |d| d.add(section, name, kind, 1, &max))
        });
    }
    for (function, section, kind) in
        [("input", Inputs, Packed), ("term", Terms, List), ("state", State, List), ("tally", State, Packed)]
    {
        let session = session.clone();
        engine.register_fn(function, move |name: &str, max: Dynamic, count: INT| {
            declare(&session, |declared| declared.add(section, name, kind, count, &max))
        });
    }
    let [for_bound, for_limit, for_param] = [(); 3].map(|()| session.clone());
    engine.register_fn("bound_per_input", move || {
        declare(&for_bound, |declared| {
            declared.bound_per_input = true;
            Ok(())
        })
    });
    engine.register_fn("max_inputs", move |most: INT| {
        declare(&for_limit, |declared| {
            let 1..=1_048_576 = most else { return misuse("`max_inputs` must be from 1 to 1048576") };
            declared.max_inputs = most as usize;
            Ok(())
        })
    });
    engine.register_fn("param", move |name: &str, default: Dynamic| -> Outcome {
        let default = (default.as_bool().map(Param::Flag))
            .or_else(|_| default.as_int().map(Param::Number))
            .or_else(|_| default.clone().into_string().map(Param::Text))
            .or_else(|_| misuse("a parameter's default is a whole number, true or false, or text"))?;
        Ok(match for_param.borrow_mut().declared.param(name, default)? {
            Param::Flag(flag) => flag.into(),
            Param::Number(number) => number.into(),
            Param::Text(text) => text.into(),
        })
    });
}
