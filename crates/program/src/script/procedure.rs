//! A procedure while it runs: what it shows the script, and the state that it leaves.

use std::collections::{BTreeMap, BTreeSet};

use alloy_primitives::{I256, U256};
use rhai::{Array, Dynamic, Map};

use super::kept::{Layout, Part, Parts};
use super::masks::{Mask, Masks, Telling};
use super::{misuse, one_or_many, to_list, to_value};
use crate::builder::{Built, SEED_BITS, Seeds};
use crate::program::FLAGS_PER_WORD;
use crate::{Builder, Circuit, Field, Kind, Manifest, Recipient, Value};

pub(super) struct Procedure {
    pub builder: Builder,
    manifest: Manifest,
    /// Each state field's committed values. `add_to` updates the tallies'.
    state: BTreeMap<String, Vec<Value>>,
    /// Empty in `finalize`.
    slots: Vec<BatchSlot>,
    /// The tallies that each slot has been added to.
    added: Vec<(String, usize)>,
    masks: Masks,
    seeds: Seeds,
    /// The kept inputs, once the script has asked for them.
    kept: Option<Array>,
}

struct BatchSlot {
    number: Value,
    present: Value,
    /// Each field's committed values.
    committed: Vec<Vec<Value>>,
}

/// A procedure that has run.
pub(super) struct Finished {
    pub circuit: Circuit,
    /// Whether the function ended with a map.
    pub returned_state: bool,
    /// The state fields that it gave new values.
    pub changed: BTreeSet<String>,
}

impl Procedure {
    /// Declares the terms' values, and gives them as a map.
    pub fn start(manifest: &Manifest) -> Built<(Self, Map)> {
        let mut builder = Builder::default();
        let mut terms = Map::new();
        for field in &manifest.terms {
            let values: Vec<Value> = field.bounds().map(|max| builder.public(max)).collect::<Built<_>>()?;
            terms.insert(field.name.as_str().into(), shown(field, numbers(&mut builder, field, &values)?));
        }
        let mut state = BTreeMap::<String, Vec<Value>>::new();
        for field in &manifest.state {
            let signed = field.kind != Kind::Packed && manifest.details.signed_state.contains(&field.name);
            let old = |max| if signed { builder.old_signed_state(max) } else { builder.old_state(max) };
            state.insert(field.name.clone(), field.bounds().map(old).collect::<Built<_>>()?);
        }
        let seeds = Seeds::new(manifest.details.seeds.iter().map(|name| state[name][0].clone()).collect());
        let procedure = Self {
            builder,
            manifest: manifest.clone(),
            state,
            slots: Vec::new(),
            added: Vec::new(),
            masks: Masks::default(),
            seeds,
            kept: None,
        };
        Ok((procedure, terms))
    }

    /// The state as the script sees it. Unpacking costs constraints, so only `finalize` sees tallies.
    pub fn old_state(&mut self, with_tallies: bool) -> Built<Map> {
        let details = &self.manifest.details;
        let mut map = Map::new();
        for field in &self.manifest.state {
            let is_tally = field.kind == Kind::Packed;
            if details.hides(field) || (is_tally && !with_tallies) {
                continue;
            }
            let mut numbers = numbers(&mut self.builder, field, &self.state[&field.name])?;
            if let Some(offsets) = numbers.pop_if(|_| is_tally && details.signed_state.contains(&field.name)) {
                numbers = numbers.iter().map(|total| self.builder.sub(total, &offsets)).collect::<Built<_>>()?;
            }
            map.insert(field.name.as_str().into(), shown(field, numbers));
        }
        Ok(map)
    }

    pub fn batch(&mut self) -> Built<Array> {
        let builder = &mut self.builder;
        let manifest = &self.manifest;
        let first = builder.public(U256::from(manifest.max_inputs))?;
        let mut flags = Vec::new();
        while flags.len() < manifest.batch {
            let word = builder.public((U256::ONE << FLAGS_PER_WORD.min(manifest.batch - flags.len())) - U256::ONE)?;
            flags.extend(builder.bits(&word)?);
        }
        let mut batch = Array::new();
        for (place, present) in flags.into_iter().enumerate() {
            let number = builder.add(&first, &(place as i64).into())?;
            let mut record = new_record(&number, &present);
            let mut committed = Vec::new();
            for (index, field) in manifest.inputs.iter().enumerate() {
                let input = |max: U256| {
                    let own_bound = manifest.bound_per_input && index == 0;
                    let bound = if own_bound { builder.public(max)? } else { Value::constant(I256::from_raw(max))? };
                    builder.input(&bound)
                };
                let values: Vec<Value> = field.bounds().map(input).collect::<Built<_>>()?;
                if !manifest.is_seed(field) {
                    record
                        .insert(field.name.as_str().into(), shown_input(builder, manifest, field, &values, &present)?);
                }
                if field.kind == Kind::Mask && !manifest.is_seed(field) {
                    self.masks.0.push(Mask {
                        field: index,
                        value: values[0].clone(),
                        owner: Recipient::Slot(place),
                        unspent: present.clone(),
                        spent_now: None,
                    });
                }
                committed.push(values);
            }
            self.slots.push(BatchSlot { number, present, committed });
            batch.push(record.into());
        }
        Ok(batch)
    }

    /// A record for each input number. Those that no earlier round has taken are empty.
    pub fn kept_inputs(&mut self) -> Built<Array> {
        if self.manifest.details.kept.is_empty() {
            return misuse("`kept_inputs` needs `keep_inputs();` among the declarations");
        }
        if self.kept.is_none() {
            let layout = self.layout();
            let records = (0..self.manifest.max_inputs).map(|number| self.kept_input(&layout, number));
            self.kept = Some(records.collect::<Built<_>>()?);
        }
        Ok(self.kept.clone().unwrap_or_default())
    }

    fn kept_input(&mut self, layout: &Layout, number: usize) -> Built<Dynamic> {
        let manifest = &self.manifest;
        let words: Vec<Value> = manifest.details.kept.iter().map(|name| self.state[name][number].clone()).collect();
        let parts = layout.unpack(&mut self.builder, &words)?;
        let present = &parts[&Part::Present];
        let mut record = new_record(&(number as i64).into(), present);
        for (index, field) in manifest.inputs.iter().enumerate().filter(|(_, field)| !manifest.is_seed(field)) {
            let committed = |value| parts[&Part::Committed { field: index, value }].clone();
            let values: Vec<Value> = (0..field.values()).map(committed).collect();
            record
                .insert(field.name.as_str().into(), shown_input(&mut self.builder, manifest, field, &values, present)?);
            if field.kind == Kind::Mask {
                self.masks.0.push(Mask {
                    field: index,
                    value: values[0].clone(),
                    owner: Recipient::Input(number),
                    unspent: parts[&Part::Unspent { field: index }].clone(),
                    spent_now: None,
                });
            }
        }
        Ok(record.into())
    }

    fn layout(&self) -> Layout {
        Layout::new(&self.manifest.inputs, &self.manifest.details.seeds)
    }

    /// Adds one input's part to a tally. Each input counts once, which is what bounds the total.
    pub fn add_to(&mut self, name: &str, slot: &Map, mut parts: Vec<Value>) -> Built<()> {
        let number = slot.get("number").map(to_value).transpose()?;
        let Some(place) = self.slots.iter().position(|own| number.as_ref().is_some_and(|n| n.same_as(&own.number)))
        else {
            return misuse("`add_to` needs one of the batch's slots, so it works in `process` only");
        };
        let Some(tally) = self.manifest.state.iter().find(|f| f.name == name && f.kind == Kind::Packed) else {
            return misuse(format!("unknown tally {name:?}; declare it with `tally`"));
        };
        let most = I256::from_raw(tally.max / U256::from(self.manifest.max_inputs));
        if self.manifest.details.signed_state.contains(name) {
            parts = with_offsets(&mut self.builder, tally, &parts, most >> 1)?;
        }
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
            let counted = self.builder.mul(&packed, &self.slots[place].present)?;
            *total = self.builder.add(total, &counted)?;
        }
        Ok(())
    }

    pub fn adds_to_a_tally(&self) -> bool {
        !self.added.is_empty()
    }

    pub fn reveal_to(&mut self, telling: &Telling) -> Built<()> {
        self.masks.reveal_to(&mut self.builder, &self.manifest, telling)
    }

    /// Lends the seeds. A draw in `process` would show later clients a part of the sum that they add to.
    pub fn drawing<T>(&mut self, draw: impl FnOnce(&mut Builder, &mut Seeds) -> Built<T>) -> Built<T> {
        if !self.slots.is_empty() {
            return misuse("random values are drawn in `finalize` only, when every client's seed is in");
        }
        draw(&mut self.builder, &mut self.seeds)
    }

    /// `result` is the map of the new state, or nothing to leave the state as it is.
    pub fn finish(mut self, name: &str, result: Dynamic) -> Built<Finished> {
        let returned_state = !result.is_unit();
        let Some(mut result) = (if returned_state { result.try_cast::<Map>() } else { Some(Map::new()) }) else {
            return misuse(format!(
                "`{name}` must end with the state, or with nothing; its last statement gives something else"
            ));
        };
        let details = &self.manifest.details;
        let has_own_state = !self.slots.is_empty() && self.manifest.state.iter().any(|field| details.hides(field));
        if has_own_state {
            self.add_seeds()?;
            self.keep_batch()?;
        }
        let mut changed = BTreeSet::new();
        let mut new_state = Vec::new();
        for field in &self.manifest.state {
            let old = self.state.remove(&field.name).unwrap_or_default();
            let given = if self.manifest.details.hides(field) { None } else { result.remove(field.name.as_str()) };
            let Some(new) = given.filter(|_| field.kind != Kind::Packed) else {
                new_state.extend(old);
                continue;
            };
            let new = one_or_many(&new)?;
            check_fit(name, &self.manifest, field, &new)?;
            if new.iter().zip(&old).any(|(new, old)| !new.same_as(old)) {
                changed.insert(field.name.clone());
            }
            new_state.extend(new);
        }
        if let Some(unknown) = result.keys().next() {
            return misuse(format!("`{name}` sets the unknown name {unknown:?} in the state; declare it with `state`"));
        }
        let writes = has_own_state || self.adds_to_a_tally() || !changed.is_empty();
        Ok(Finished { circuit: self.builder.finish(if writes { &new_state } else { &[] }), returned_state, changed })
    }

    /// Adds the batch's seeds to their sums, modulo `2^SEED_BITS`. An empty or rejected slot's are zero.
    fn add_seeds(&mut self) -> Built<()> {
        for (index, field) in self.manifest.inputs.iter().enumerate().filter(|(_, field)| self.manifest.is_seed(field))
        {
            let mut seeds = self.state[&field.name].clone();
            seeds.extend(self.slots.iter().map(|slot| slot.committed[index][0].clone()));
            let total = self.builder.sum(&seeds)?;
            let (_, wrapped) = self.builder.divide(&total, &Value::power_of_two(SEED_BITS)?)?;
            self.state.insert(field.name.clone(), vec![wrapped]);
        }
        Ok(())
    }

    /// Puts each slot at its input's number, which is empty until then, and strikes out the masks that were used.
    fn keep_batch(&mut self) -> Built<()> {
        if self.manifest.details.kept.is_empty() {
            return Ok(());
        }
        let layout = self.layout();
        let mut fresh = Vec::new();
        for place in 0..self.slots.len() {
            let parts = self.parts_of_slot(place)?;
            fresh.push(layout.pack(&mut self.builder, &parts)?);
        }
        for number in 0..self.manifest.max_inputs {
            let place = number % self.manifest.batch;
            let first = Value::from((number - place) as i64);
            let arrives = self.builder.is_equal(&self.slots[0].number, &first)?;
            let spent = |mask: &Mask| Some((Part::Unspent { field: mask.field }, mask.spent_now.clone()?));
            let spent: Parts = self.masks.of(Recipient::Input(number)).filter_map(spent).collect();
            let struck = layout.pack(&mut self.builder, &spent)?;
            for (word, name) in self.manifest.details.kept.iter().enumerate() {
                let stored = &mut self.state.get_mut(name).expect("kept inputs are in the state")[number];
                let arrived = self.builder.mul(&arrives, &fresh[place][word])?;
                let remaining = self.builder.sub(stored, &struck[word])?;
                *stored = self.builder.add(&remaining, &arrived)?;
            }
        }
        Ok(())
    }

    fn parts_of_slot(&mut self, place: usize) -> Built<Parts> {
        let slot = &self.slots[place];
        let mut parts = Parts::from([(Part::Present, slot.present.clone())]);
        for (field, values) in slot.committed.iter().enumerate() {
            for (value, committed) in values.iter().enumerate() {
                parts.insert(Part::Committed { field, value }, committed.clone());
            }
        }
        for mask in self.masks.of(Recipient::Slot(place)) {
            let unspent = self.builder.sub(&mask.unspent, mask.spent_now.as_ref().unwrap_or(&0.into()))?;
            parts.insert(Part::Unspent { field: mask.field }, unspent);
        }
        Ok(parts)
    }
}

fn check_fit(procedure: &str, manifest: &Manifest, field: &Field, new: &[Value]) -> Built<()> {
    let Field { name, count, max, .. } = field;
    let most = I256::from_raw(*max);
    let least = if manifest.details.signed_state.contains(name) { -most } else { I256::ZERO };
    let fits = |value: &Value| {
        let (low, high) = value.range();
        least <= low && high <= most
    };
    if new.len() != *count || !new.iter().all(fits) {
        return misuse(format!(
            "`{procedure}` could overflow `state.{name}`, which holds {count} number(s) from {least} to {most}; \
             cap it with `min`, or declare it as a `tally`"
        ));
    }
    Ok(())
}

/// What is added to a signed tally: each part raised by `offset`, and then the offset itself.
fn with_offsets(builder: &mut Builder, tally: &Field, parts: &[Value], offset: I256) -> Built<Vec<Value>> {
    let count = tally.count - 1;
    let fits = |part: &Value| {
        let (low, high) = part.range();
        -offset <= low && high <= offset
    };
    if parts.len() != count || !parts.iter().all(fits) {
        return misuse(format!("`{}` could overflow: it takes {count} numbers from -{offset} to {offset}", tally.name));
    }
    let offset = Value::constant(offset)?;
    parts.iter().chain([&0.into()]).map(|part| builder.add(part, &offset)).collect()
}

fn new_record(number: &Value, present: &Value) -> Map {
    Map::from([("number".into(), Dynamic::from(number.clone())), ("present".into(), Dynamic::from(present.clone()))])
}

/// An input's field as a script sees it. An empty slot holds zeros, so only one that is present has an offset.
fn shown_input(
    builder: &mut Builder,
    manifest: &Manifest,
    field: &Field,
    values: &[Value],
    present: &Value,
) -> Built<Dynamic> {
    let mut numbers = numbers(builder, field, values)?;
    let offset = I256::from_raw(manifest.input_scale(field).offset);
    if !offset.is_zero() {
        for number in &mut numbers {
            let (_, high) = number.range();
            *number = builder.linear([(I256::ONE, &*number), (-offset, present)])?.within(-offset, high - offset);
        }
    }
    Ok(shown(field, numbers))
}

/// The numbers in a field's committed values.
fn numbers(builder: &mut Builder, field: &Field, values: &[Value]) -> Built<Vec<Value>> {
    if field.kind != Kind::Packed {
        return Ok(values.to_vec());
    }
    let runs = values.iter().zip(field.runs()).map(|(value, run)| builder.unpack(value, field.width(), run));
    Ok(runs.collect::<Built<Vec<_>>>()?.concat())
}

fn shown(field: &Field, mut numbers: Vec<Value>) -> Dynamic {
    match field.kind {
        Kind::Single | Kind::Mask => Dynamic::from(numbers.remove(0)),
        Kind::List | Kind::Packed => to_list(numbers),
    }
}
