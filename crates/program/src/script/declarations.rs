//! The top of a script: parameters, inputs, public values and state.

use alloy_primitives::U256;
use ampc_snark::Scheme;
use rhai::{Dynamic, Engine, INT};

use super::kept::Layout;
use super::{Outcome, Param, Params, ScriptError, Shared, misuse, to_count, to_value};
use crate::builder::{Built, SEED_BITS};
use crate::manifest::{COMMITTED_BITS, Details};
use crate::number::MAX_DECIMALS;
use crate::{Field, Kind, Manifest, SLACK};

const DEFAULT_BATCH: INT = 16;
const DEFAULT_MAX_INPUTS: usize = 65_536;
const MAX_STATE: usize = 512;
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
    keeps_inputs: bool,
    details: Details,
}

impl Declared {
    pub fn new(given: &Params) -> Self {
        Self {
            given: given.clone(),
            used: Params::new(),
            sections: Default::default(),
            max_inputs: DEFAULT_MAX_INPUTS,
            bound_per_input: false,
            keeps_inputs: false,
            details: Details::default(),
        }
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
        let max = maximum(name, max)?;
        let max = if kind == Kind::Mask { (U256::ONE << (max.bit_len() + SLACK)) - U256::ONE } else { max };
        self.add_field(section, name, kind, count, max)
    }

    /// Adds a field whose numbers run from `−max` to `max`.
    fn add_signed(&mut self, section: Section, name: &str, kind: Kind, count: INT, max: &Dynamic) -> Built<()> {
        let max = maximum(name, max)?;
        match (section, kind) {
            (Section::State, Kind::Packed) if count >= 1 => {
                self.add_field(section, name, kind, count.saturating_add(1), max << 1)?
            }
            (Section::State, _) => self.add_field(section, name, kind, count, max)?,
            _ => self.add_field(section, name, kind, count, max << 1)?,
        }
        match section {
            Section::State => self.details.signed_state.insert(name.into()),
            _ => self.details.signed_inputs.insert(name.into()),
        };
        Ok(())
    }

    fn add_seeds(&mut self, count: INT) -> Built<()> {
        if count < 1 {
            return misuse("`input_seeds` needs a count of at least 1");
        }
        let max = (U256::ONE << SEED_BITS) - U256::ONE;
        for _ in 0..count {
            let name = format!("seed_{}", self.details.seeds.len());
            self.add_field(Section::Inputs, &name, Kind::Mask, 1, max)?;
            self.add_field(Section::State, &name, Kind::Single, 1, max)?;
            self.details.seeds.push(name);
        }
        Ok(())
    }

    fn set_decimals(&mut self, name: &str, places: INT) -> Built<()> {
        let Some(places) = u32::try_from(places).ok().filter(|places| *places <= MAX_DECIMALS) else {
            return misuse(format!("`{name}` can have from 0 to {MAX_DECIMALS} decimal places"));
        };
        if self.details.decimals.len() >= 1024 || self.details.decimals.insert(name.into(), places).is_some() {
            return misuse("`decimals` may be given once for a name, and for at most 1024 names");
        }
        Ok(())
    }

    /// Adds the state that holds every input. It comes last, when all of an input's fields are known.
    fn add_kept(&mut self) -> Built<()> {
        let layout = Layout::new(&self.sections[Section::Inputs as usize], &self.details.seeds);
        let needed = layout.bounds().count() * self.max_inputs;
        if needed > MAX_STATE {
            return misuse(format!(
                "`keep_inputs` would take {needed} values of the state, which holds {MAX_STATE}; lower `max_inputs`"
            ));
        }
        for (word, max) in layout.bounds().enumerate() {
            let name = format!("kept_{word}");
            self.add_field(Section::State, &name, Kind::List, self.max_inputs as INT, max)?;
            self.details.kept.push(name);
        }
        Ok(())
    }

    fn add_field(&mut self, section: Section, name: &str, kind: Kind, count: INT, max: U256) -> Built<()> {
        if max.bit_len() > COMMITTED_BITS {
            return unfit_maximum(name);
        }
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
    pub fn manifest(&mut self, language: u32) -> Built<Manifest> {
        let batch = match self.param("batch", Param::Number(DEFAULT_BATCH))? {
            Param::Number(batch @ 1..=256) => batch as usize,
            _ => return misuse("the parameter `batch` must be from 1 to 256"),
        };
        let scheme = match self.param("scheme", Param::Text(Scheme::Ped.to_string()))? {
            Param::Text(name) => name.parse::<Scheme>().ok(),
            _ => None,
        };
        let Some(scheme) = scheme else { return misuse("the parameter `scheme` must be ped, lipmaa or succ") };
        if self.keeps_inputs {
            self.add_kept()?;
        }
        let [inputs, terms, mut state] = self.sections.clone();
        for tally in state.iter_mut().filter(|field| field.kind == Kind::Packed) {
            tally.max *= U256::from(self.max_inputs);
            if tally.width() > COMMITTED_BITS {
                return misuse(format!("the tally `{}` could overflow; lower its maximum or `max_inputs`", tally.name));
            }
        }
        for (fields, what, least, most) in
            [(&inputs, "an input", 1, 256), (&terms, "the terms", 0, 64), (&state, "the state", 0, MAX_STATE)]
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
        if self.bound_per_input && self.details.signed_inputs.contains(&inputs[0].name) {
            return misuse("`bound_per_input` needs a first input that has no sign");
        }
        Ok(Manifest {
            scheme,
            batch,
            max_inputs: self.max_inputs,
            bound_per_input: self.bound_per_input,
            inputs,
            terms,
            state,
            tallies_grow: false,
            language,
            details: self.details.clone(),
        })
    }

    pub fn params_used(&self) -> Result<Params, ScriptError> {
        let Some(unknown) = self.given.keys().find(|name| !self.used.contains_key(*name)) else {
            return Ok(self.used.clone());
        };
        let known: Vec<&str> = self.used.keys().map(String::as_str).collect();
        Err(ScriptError::whole(format!("the script has no parameter {unknown:?}; it has {}", known.join(", "))))
    }
}

fn maximum(name: &str, max: &Dynamic) -> Built<U256> {
    match to_value(max)?.as_constant() {
        Some(max) if max.is_positive() => Ok(max.into_raw()),
        _ => unfit_maximum(name),
    }
}

fn unfit_maximum<T>(name: &str) -> Built<T> {
    misuse(format!("the maximum of `{name}` must be a constant from 1 to 2^{COMMITTED_BITS} − 1"))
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

/// Adds the declarations of version 2.
pub(super) fn register_second(engine: &mut Engine, session: &Shared) {
    use {Kind::*, Section::*};
    for (function, section) in [("input_signed", Inputs), ("state_signed", State)] {
        let session = session.clone();
        engine.register_fn(function, move |name: &str, max: Dynamic| {
            declare(&session, |declared| declared.add_signed(section, name, Single, 1, &max))
        });
    }
    for (function, section, kind) in
        [("input_signed", Inputs, Packed), ("state_signed", State, List), ("tally_signed", State, Packed)]
    {
        let session = session.clone();
        engine.register_fn(function, move |name: &str, max: Dynamic, count: INT| {
            declare(&session, |declared| declared.add_signed(section, name, kind, count, &max))
        });
    }
    let for_seeds = session.clone();
    engine.register_fn("input_seeds", move |count: INT| declare(&for_seeds, |declared| declared.add_seeds(count)));
    let for_decimals = session.clone();
    engine.register_fn("decimals", move |name: &str, places: INT| {
        declare(&for_decimals, |declared| declared.set_decimals(name, places))
    });
    let for_keeping = session.clone();
    engine.register_fn("keep_inputs", move || {
        declare(&for_keeping, |declared| {
            declared.keeps_inputs = true;
            Ok(())
        })
    });
}
