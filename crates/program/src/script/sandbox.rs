//! The engine's limits. All are counts, never clocks, so every machine accepts the same scripts.

use std::cell::Cell;
use std::rc::Rc;

use rhai::packages::{ArithmeticPackage, BasicIteratorPackage, LogicPackage, Package};
use rhai::{Array, Dynamic, Engine, INT};

use super::{Outcome, misuse, to_count};
use crate::builder::Built;

/// The most items in one list or map, nested ones included.
pub(super) const MAX_ITEMS: usize = 1 << 15;
const MAX_STEPS: u64 = 1_000_000;
/// The most list items that a script may make or read. Reading a variable may copy it, so this
/// bounds both the time of a step and the memory in use.
const MAX_FUEL: usize = 6_000_000;

#[derive(Clone, Default)]
pub(super) struct Fuel(Rc<Cell<usize>>);

impl Fuel {
    pub fn burn(&self, items: usize) -> Built<()> {
        self.0.set(self.0.get().saturating_add(items));
        if self.0.get() > MAX_FUEL {
            return misuse("the script handles too many list items; look for an endless loop, or use shorter lists");
        }
        Ok(())
    }

    /// Charges for `item` and all that it holds.
    pub fn weigh(&self, item: &Dynamic) -> Built<()> {
        if let Ok(list) = item.as_array_ref() {
            list.iter().try_for_each(|item| self.weigh(item))?;
        } else if let Ok(map) = item.as_map_ref() {
            self.burn(8)?;
            map.values().try_for_each(|item| self.weigh(item))?;
        }
        self.burn(1)
    }
}

pub(super) fn engine() -> (Engine, Fuel) {
    let mut engine = Engine::new_raw();
    ArithmeticPackage::new().register_into_engine(&mut engine);
    LogicPackage::new().register_into_engine(&mut engine);
    BasicIteratorPackage::new().register_into_engine(&mut engine);
    engine
        .set_max_operations(MAX_STEPS)
        .set_max_call_levels(24)
        .set_max_expr_depths(64, 64)
        .set_max_array_size(MAX_ITEMS)
        .set_max_map_size(MAX_ITEMS)
        .set_max_string_size(4096)
        .set_max_variables(256)
        .set_max_functions(256)
        .set_fail_on_invalid_map_property(true)
        .set_allow_anonymous_fn(false)
        .set_allow_switch_expression(false);
    // `try` could leave an operation half recorded, and `switch` would branch on a secret unnoticed.
    for symbol in ["try", "switch", "eval", "Fn", "call", "curry", "this", "print", "debug"] {
        engine.disable_symbol(symbol);
    }

    let fuel = Fuel::default();
    let meter = fuel.clone();
    #[expect(deprecated, reason = "Rhai marks this hook as liable to change; its version is pinned")]
    engine.on_var(move |name, _, context| {
        context.scope().get(name).map_or(Ok(()), |item| meter.weigh(item))?;
        Ok(None)
    });
    register_lists(&mut engine, &fuel);
    (engine, fuel)
}

fn register_lists(engine: &mut Engine, fuel: &Fuel) {
    let fuel = fuel.clone();
    engine
        .register_iterator::<Array>()
        .register_fn("len", |list: &mut Array| list.len() as INT)
        .register_fn("push", |list: &mut Array, item: Dynamic| list.push(item))
        .register_fn("+", |a: Array, b: Array| [a, b].concat())
        .register_fn("fill", move |count: INT, item: Dynamic| -> Outcome<Array> {
            (0..to_count(count)?).map(|_| Ok(fuel.weigh(&item).map(|()| item.clone())?)).collect()
        });
}
