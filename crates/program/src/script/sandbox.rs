//! The engine's limits. All are counts, never clocks, so every machine accepts the same scripts.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use rhai::packages::{ArithmeticPackage, BasicIteratorPackage, LogicPackage, Package};
use rhai::{Array, Dynamic, Engine, INT, ImmutableString};

use super::marks::{ITEM, PUSH};
use super::{Outcome, Pass, misuse, to_count};
use crate::builder::Built;

/// The most items in one list or map, nested ones included.
pub(super) const MAX_ITEMS: usize = 1 << 15;
const RELEASED_STEPS: u64 = 1_000_000;
const MAX_STEPS: u64 = 4_000_000;
/// The most list items that a script may make or read. Reading a variable may copy it, so this
/// bounds both the time of a step and the memory in use.
const MAX_FUEL: usize = 6_000_000;
/// `push` copies nothing, but Rhai walks the list to check its size. That is this many times as cheap.
const WALK_DISCOUNT: usize = 32;
/// Each copy of a map has its own keys.
const KEY_BYTES_PER_ITEM: usize = 64;

#[derive(Clone, Default)]
pub(super) struct Fuel(Rc<Cell<usize>>);

impl Fuel {
    pub fn burn(&self, items: usize) -> Built<()> {
        self.0.set(self.0.get().saturating_add(items));
        if self.is_spent() {
            return misuse(
                "the script handles too many list items: each use of a whole list counts them all; \
                 use shorter lists, take a list out of its map before a loop, or look for an endless loop",
            );
        }
        Ok(())
    }

    pub fn is_spent(&self) -> bool {
        self.0.get() > MAX_FUEL
    }

    /// Charges for `item` and all that it holds.
    pub fn weigh(&self, item: &Dynamic) -> Built<()> {
        self.burn(weight(item))
    }

    /// Charges for a use of `variable` that does not copy it.
    fn weigh_part(&self, variable: &Dynamic, part: Part) -> Built<()> {
        match (part, variable.as_array_ref()) {
            (Part::Item(index), Ok(list)) => item_at(&list, index).map_or(Ok(()), |item| self.weigh(item)),
            (Part::End, Ok(_)) => self.burn(weight(variable).div_ceil(WALK_DISCOUNT)),
            (_, Err(_)) => self.weigh(variable),
        }
    }
}

fn weight(item: &Dynamic) -> usize {
    if let Ok(list) = item.as_array_ref() {
        1 + list.iter().map(weight).sum::<usize>()
    } else if let Ok(map) = item.as_map_ref() {
        9 + map.iter().map(|(key, value)| key.len() / KEY_BYTES_PER_ITEM + weight(value)).sum::<usize>()
    } else {
        1
    }
}

/// `list[index]`, where a negative index counts from the end.
pub(super) fn item_at(list: &[Dynamic], index: INT) -> Option<&Dynamic> {
    let from_start = if index < 0 { index + list.len() as INT } else { index };
    list.get(usize::try_from(from_start).ok()?)
}

/// The part of a list that is about to be used.
#[derive(Clone, Copy)]
enum Part {
    Item(INT),
    End,
}

/// What a mark says of the variable that is read next.
struct Announced {
    variable: ImmutableString,
    part: Part,
}

type Announcement = Rc<RefCell<Option<Announced>>>;

pub(super) fn engine(pass: Pass, fuel: &Fuel) -> Engine {
    let mut engine = Engine::new_raw();
    ArithmeticPackage::new().register_into_engine(&mut engine);
    LogicPackage::new().register_into_engine(&mut engine);
    BasicIteratorPackage::new().register_into_engine(&mut engine);
    engine
        .set_max_operations(if pass == Pass::Released { RELEASED_STEPS } else { MAX_STEPS })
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
    for symbol in ["try", "switch", "eval", "Fn", "call", "curry", "this", "debug"] {
        engine.disable_symbol(symbol);
    }
    if pass != Pass::Second {
        engine.disable_symbol("print");
    }

    let announcement = Announcement::default();
    if pass != Pass::Released {
        register_marks(&mut engine, &announcement);
    }
    let meter = fuel.clone();
    #[expect(deprecated, reason = "Rhai marks this hook as liable to change; its version is pinned")]
    engine.on_var(move |name, _, context| {
        let announced = announcement.take().filter(|announced| announced.variable == name);
        match (context.scope().get(name), announced) {
            // Rhai may copy a constant before it works on a part of it.
            (Some(variable), Some(Announced { part, .. })) if !variable.is_read_only() => {
                meter.weigh_part(variable, part)?
            }
            (Some(variable), _) => meter.weigh(variable)?,
            (None, _) => {}
        }
        Ok(None)
    });
    register_lists(&mut engine, fuel);
    engine
}

fn register_marks(engine: &mut Engine, announcement: &Announcement) {
    let for_item = announcement.clone();
    engine.register_fn(ITEM, move |variable: ImmutableString, index: Dynamic| {
        for_item.replace(index.as_int().ok().map(|index| Announced { variable, part: Part::Item(index) }));
        index
    });
    let for_push = announcement.clone();
    engine.register_fn(PUSH, move |variable: ImmutableString, item: Dynamic| {
        for_push.replace(Some(Announced { variable, part: Part::End }));
        item
    });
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
