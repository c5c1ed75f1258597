//! Runs a script's `process` and `finalize`: builds their arguments, and takes their results.

use std::collections::BTreeMap;

use alloy_primitives::{I256, U256};
use ampc_snark::{Roster, Scheme};
use rhai::{AST, Array, CallFnOptions, Dynamic, Engine, Map, Scope};

use super::sandbox::Fuel;
use super::{Outcome, ScriptError, Shared, misuse, one_or_many, to_list, to_value};
use crate::builder::Built;
use crate::program::FLAGS_PER_WORD;
use crate::{Builder, Circuit, Field, Kind, Manifest, SLACK, Value};

/// A procedure while it runs.
pub(super) struct Procedure {
    pub builder: Builder,
    manifest: Manifest,
    /// Each state field's committed values. `add_to` updates the tallies'.
    state: BTreeMap<String, Vec<Value>>,
    /// Each slot's number and presence flag. Empty in `finalize`.
    slots: Vec<(Value, Value)>,
    /// The tallies that each slot has been added to.
    added: Vec<(String, usize)>,
    /// The batch's masks that have not hidden an output yet, each with its field's name and its slot.
    masks: Vec<(String, Value, usize)>,
}

impl Procedure {
    /// Declares the terms' values, and gives them as a map.
    fn start(manifest: &Manifest) -> Built<(Self, Map)> {
        let mut builder = Builder::default();
        let mut terms = Map::new();
        for field in &manifest.terms {
            let values = field.bounds().map(|max| builder.public(max)).collect::<Built<_>>()?;
            terms.insert(field.name.as_str().into(), numbers(&mut builder, field, values)?);
        }
        let mut state = BTreeMap::new();
        for field in &manifest.state {
            state.insert(field.name.clone(), field.bounds().map(|max| builder.old_state(max)).collect::<Built<_>>()?);
        }
        let (slots, added, masks) = Default::default();
        Ok((Self { builder, manifest: manifest.clone(), state, slots, added, masks }, terms))
    }

    /// The state as the script sees it. Unpacking costs constraints, so only `finalize` sees tallies.
    fn old_state(&mut self, with_tallies: bool) -> Built<Map> {
        let shown = self.manifest.state.iter().filter(|field| with_tallies || field.kind != Kind::Packed);
        shown
            .map(|f| Ok((f.name.as_str().into(), numbers(&mut self.builder, f, self.state[&f.name].clone())?)))
            .collect()
    }

    fn batch(&mut self) -> Built<Array> {
        let (builder, manifest) = (&mut self.builder, &self.manifest);
        let first = builder.public(U256::from(manifest.max_inputs))?;
        let mut flags = Vec::new();
        while flags.len() < manifest.batch {
            let word = builder.public((U256::ONE << FLAGS_PER_WORD.min(manifest.batch - flags.len())) - U256::ONE)?;
            flags.extend(builder.bits(&word)?);
        }
        let mut batch = Array::new();
        for (place, present) in flags.into_iter().enumerate() {
            let number = builder.add(&first, &(place as i64).into())?;
            let mut slot = Map::new();
            for (i, field) in manifest.inputs.iter().enumerate() {
                let input = |max: U256| {
                    let own_bound = manifest.bound_per_input && i == 0;
                    let bound = if own_bound { builder.public(max)? } else { Value::constant(I256::from_raw(max))? };
                    builder.input(&bound)
                };
                let values: Vec<Value> = field.bounds().map(input).collect::<Built<_>>()?;
                if field.kind == Kind::Mask {
                    self.masks.push((field.name.clone(), values[0].clone(), place));
                }
                slot.insert(field.name.as_str().into(), numbers(builder, field, values)?);
            }
            slot.extend([
                ("number".into(), Dynamic::from(number.clone())),
                ("present".into(), Dynamic::from(present.clone())),
            ]);
            self.slots.push((number, present));
            batch.push(slot.into());
        }
        Ok(batch)
    }

    /// Adds one input's part to a tally. Each input counts once, which is what bounds the total.
    fn add_to(&mut self, name: &str, slot: &Map, parts: &[Value]) -> Built<()> {
        let number = slot.get("number").map(to_value).transpose()?;
        let Some(place) = self.slots.iter().position(|(own, _)| number.as_ref().is_some_and(|n| n.same_as(own))) else {
            return misuse("`add_to` needs one of the batch's slots, so it works in `process` only");
        };
        let Some(tally) = self.manifest.state.iter().find(|f| f.name == name && f.kind == Kind::Packed) else {
            return misuse(format!("unknown tally {name:?}; declare it with `tally`"));
        };
        let most = I256::from_raw(tally.max / U256::from(self.manifest.max_inputs));
        if parts.len() != tally.count || parts.iter().any(|part| part.range().1 > most) {
            return misuse(format!("`{name}` could overflow: it takes {} numbers of at most {most} each", tally.count));
        }
        if self.added.contains(&(name.into(), place)) {
            return misuse(format!("a slot can be added to `{name}` only once"));
        }
        self.added.push((name.into(), place));
        for (total, parts) in self.state.entry(name.into()).or_default().iter_mut().zip(parts.chunks(tally.per_value()))
        {
            let packed = self.builder.pack(parts, tally.width())?;
            let counted = self.builder.mul(&packed, &self.slots[place].1)?;
            *total = self.builder.add(total, &counted)?;
        }
        Ok(())
    }

    fn reveal_to(&mut self, name: &str, value: &Value, mask: &Value) -> Built<()> {
        let Some(place) = self.masks.iter().position(|(_, unused, _)| unused.same_as(mask)) else {
            return misuse("`reveal_to` needs a slot's `input_mask` field, and each mask hides one output only");
        };
        if value.width()? + SLACK > mask.width()? {
            return misuse("the value could be too large for its mask; raise the maximum in `input_mask`");
        }
        // An empty slot's mask is zero and hides nothing, so that slot is told nothing.
        let (field, _, slot) = self.masks.swap_remove(place);
        let told = self.builder.mul(value, &self.slots[slot].1)?;
        let masked = self.builder.add(&told, mask)?;
        self.builder.reveal(name, &[masked], Some(field))
    }

    /// `result` is the map of the new state, or nothing to leave the state as it is.
    fn finish(mut self, name: &str, result: Dynamic) -> Built<Circuit> {
        let mut changed = !self.added.is_empty();
        let Some(mut result) = (if result.is_unit() { Some(Map::new()) } else { result.try_cast::<Map>() }) else {
            return misuse(format!("`{name}` must end with the state, or with nothing; is a `;` missing?"));
        };
        let mut new_state = Vec::new();
        for field in &self.manifest.state {
            let old = self.state.remove(&field.name).unwrap_or_default();
            let Some(new) = result.remove(field.name.as_str()).filter(|_| field.kind != Kind::Packed) else {
                new_state.extend(old);
                continue;
            };
            let new = one_or_many(&new)?;
            let fits = |value: &Value| !value.range().0.is_negative() && value.range().1.into_raw() <= field.max;
            if new.len() != field.count || !new.iter().all(fits) {
                let Field { name: field, count, max, .. } = field;
                return misuse(format!(
                    "`{name}` could overflow `state.{field}`, which holds {count} number(s) from 0 to {max}; \
                     cap it with `min`, or declare it as a `tally`"
                ));
            }
            changed |= new.iter().zip(&old).any(|(new, old)| !new.same_as(old));
            new_state.extend(new);
        }
        if let Some(unknown) = result.keys().next() {
            return misuse(format!("`{name}` sets the unknown name {unknown:?} in the state; declare it with `state`"));
        }
        Ok(self.builder.finish(if changed { &new_state } else { &[] }))
    }
}

/// A field's committed values as the numbers that a script sees.
fn numbers(builder: &mut Builder, field: &Field, mut values: Vec<Value>) -> Built<Dynamic> {
    Ok(match field.kind {
        Kind::Single | Kind::Mask => Dynamic::from(values.remove(0)),
        Kind::List => to_list(values),
        Kind::Packed => {
            let runs = values.iter().zip(field.runs()).map(|(value, run)| builder.unpack(value, field.width(), run));
            to_list(runs.collect::<Built<Vec<_>>>()?.concat())
        }
    })
}

/// Calls the script's function, and gives back the procedure with the function's result.
fn call(
    (engine, script, session): (&Engine, &AST, &Shared),
    procedure: Procedure,
    (name, parameters): (&str, &str),
    arguments: Vec<Dynamic>,
) -> Result<(Procedure, Dynamic), ScriptError> {
    if !script.iter_functions().any(|f| f.name == name && f.params.len() == arguments.len()) {
        return Err(ScriptError::whole(format!("the script needs a function `fn {name}({parameters})`")));
    }
    session.borrow_mut().procedure = Some(procedure);
    let options = CallFnOptions::new().eval_ast(false);
    let result = engine.call_fn_with_options(options, &mut Scope::new(), script, name, arguments)?;
    Ok((session.borrow_mut().procedure.take().expect("scripts cannot end a procedure"), result))
}

pub(super) fn process(
    engine: &Engine,
    script: &AST,
    session: &Shared,
    manifest: &mut Manifest,
) -> Result<Circuit, ScriptError> {
    let (mut procedure, terms) = Procedure::start(manifest)?;
    let arguments = vec![procedure.batch()?.into(), procedure.old_state(false)?.into(), terms.into()];
    let (procedure, result) =
        call((engine, script, session), procedure, ("process", "batch, state, terms"), arguments)?;
    manifest.tallies_grow = !procedure.added.is_empty();
    let mut circuit = procedure.finish("process", result)?;
    let roster = Roster { scheme: manifest.scheme, clients: manifest.batch, values: manifest.bounds().len() };
    circuit.roster = (manifest.scheme != Scheme::Ped).then_some(roster);
    Ok(circuit)
}

pub(super) fn finalize(
    engine: &Engine,
    script: &AST,
    session: &Shared,
    manifest: &Manifest,
) -> Result<Circuit, ScriptError> {
    let (mut procedure, mut terms) = Procedure::start(manifest)?;
    terms.insert("count".into(), Dynamic::from(procedure.builder.public(U256::from(manifest.max_inputs))?));
    let arguments = vec![procedure.old_state(true)?.into(), terms.into()];
    let (procedure, result) = call((engine, script, session), procedure, ("finalize", "state, terms"), arguments)?;
    Ok(procedure.finish("finalize", result)?)
}

pub(super) fn register(engine: &mut Engine, session: &Shared, fuel: &Fuel) {
    let (session, fuel) = (session.clone(), fuel.clone());
    let running = move |act: &dyn Fn(&mut Procedure) -> Built<()>| -> Outcome<()> {
        fuel.burn(64)?;
        let mut session = session.borrow_mut();
        Ok(session.procedure.as_mut().map_or_else(|| misuse("this works only inside `process` or `finalize`"), act)?)
    };
    let (for_reveal, for_reveal_to) = (running.clone(), running.clone());
    engine.register_fn("reveal", move |name: &str, values: Dynamic| {
        for_reveal(&|procedure| procedure.builder.reveal(name, &one_or_many(&values)?, None))
    });
    engine.register_fn("reveal_to", move |name: &str, value: Dynamic, mask: Value| {
        for_reveal_to(&|procedure| procedure.reveal_to(name, &to_value(&value)?, &mask))
    });
    engine.register_fn("add_to", move |name: &str, slot: Map, parts: Dynamic| {
        running(&|procedure| procedure.add_to(name, &slot, &one_or_many(&parts)?))
    });
}
