//! The constants at the top of a script, as its functions see them.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use rhai::{Dynamic, Engine};

use super::error::SECRET_INDEX;
use super::marks::{CONSTANT, DEFINE};
use super::sandbox::{Fuel, item_at};
use super::{Outcome, misuse};
use crate::Value;
use crate::builder::Built;

#[derive(Clone)]
struct Constants {
    defined: Rc<RefCell<BTreeMap<String, Dynamic>>>,
    fuel: Fuel,
}

impl Constants {
    /// A copy of the constant, or of its item at `index`.
    fn read(&self, name: &str, index: Option<&Dynamic>) -> Built<Dynamic> {
        let defined = self.defined.borrow();
        let Some(constant) = defined.get(name) else {
            return misuse(format!("`{name}` is used before its `const`; move that up"));
        };
        let copy = |item: &Dynamic| self.fuel.weigh(item).map(|()| item.clone());
        let Some(index) = index else { return copy(constant) };
        if index.is::<Value>() {
            return misuse(SECRET_INDEX);
        }
        let item = if let (Ok(list), Ok(index)) = (constant.as_array_ref(), index.as_int()) {
            item_at(&list, index).map(copy)
        } else if let (Ok(map), Ok(key)) = (constant.as_map_ref(), index.as_immutable_string_ref()) {
            map.get(key.as_str()).map(copy)
        } else {
            None
        };
        item.unwrap_or_else(|| misuse(format!("`{name}` has no such item; check the index")))
    }
}

/// A copy that refers to no wire. The top of a script has a builder of its own, whose wires mean nothing in a procedure.
fn detached(item: &Dynamic) -> Built<Dynamic> {
    if let Ok(list) = item.as_array_ref() {
        return Ok(Dynamic::from_array(list.iter().map(detached).collect::<Built<_>>()?));
    }
    if let Ok(map) = item.as_map_ref() {
        let entries = map.iter().map(|(key, item)| Ok((key.clone(), detached(item)?)));
        return Ok(Dynamic::from_map(entries.collect::<Built<_>>()?));
    }
    match item.read_lock::<Value>().map(|value| value.as_constant()) {
        None => Ok(item.clone()),
        Some(Some(known)) => Ok(Dynamic::from(Value::constant(known)?)),
        Some(None) => misuse("this constant is not worked out at compile time; compute it in a procedure"),
    }
}

pub(super) fn register(engine: &mut Engine, fuel: &Fuel) {
    let constants = Constants { defined: Rc::default(), fuel: fuel.clone() };
    let for_defining = constants.clone();
    engine.register_fn(DEFINE, move |name: &str, item: Dynamic| -> Outcome<()> {
        for_defining.defined.borrow_mut().insert(name.into(), detached(&item)?);
        Ok(())
    });
    let for_whole = constants.clone();
    engine.register_fn(CONSTANT, move |name: &str| -> Outcome { Ok(for_whole.read(name, None)?) });
    engine.register_fn(CONSTANT, move |name: &str, index: Dynamic| -> Outcome {
        Ok(constants.read(name, Some(&index))?)
    });
}
