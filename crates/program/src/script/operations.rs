//! A script's operators and functions on values.

use rhai::{Array, Dynamic, Engine, INT, Map};

use super::sandbox::Fuel;
use super::{Outcome, Session, Shared, misuse, to_count, to_list, to_value, to_values};
use crate::builder::Built;
use crate::{Builder, Value};

type Unary = fn(&mut Builder, &Value) -> Built;
type Binary = fn(&mut Builder, &Value, &Value) -> Built;

const UNARY: [(&str, Unary); 3] = [("-", |b, x| b.sub(&0.into(), x)), ("!", Builder::not), ("abs", Builder::abs)];

const BINARY: [(&str, Binary); 16] = [
    ("+", Builder::add),
    ("-", Builder::sub),
    ("*", Builder::mul),
    ("/", |b, x, y| Ok(b.divide(x, y)?.0)),
    ("%", |b, x, y| Ok(b.divide(x, y)?.1)),
    (">=", Builder::at_least),
    ("<=", |b, x, y| b.at_least(y, x)),
    ("<", Builder::less),
    (">", |b, x, y| b.less(y, x)),
    ("==", Builder::equal),
    ("!=", |b, x, y| b.equal(x, y).and_then(|equal| b.not(&equal))),
    ("&", Builder::and),
    ("|", Builder::or),
    ("^", Builder::xor),
    ("min", Builder::min),
    ("max", Builder::max),
];

/// Hands built-in functions the builder of the procedure that is running.
#[derive(Clone)]
struct Recorder(Shared, Fuel);

impl Recorder {
    fn with<T>(&self, record: impl FnOnce(&mut Builder) -> Built<T>) -> Outcome<T> {
        let Session { procedure, spare, .. } = &mut *self.0.borrow_mut();
        Ok(record(procedure.as_mut().map_or(spare, |procedure| &mut procedure.builder))?)
    }

    fn list(&self, record: impl FnOnce(&mut Builder) -> Built<Vec<Value>>) -> Outcome {
        let values = self.with(record)?;
        self.1.burn(8 * values.len())?;
        Ok(to_list(values))
    }

    fn top_k(&self, values: &[Dynamic], tags: &[Dynamic], count: INT) -> Outcome<Array> {
        let top = self.with(|b| b.top_k(&to_values(values)?, &to_values(tags)?, to_count(count)?))?;
        let entry = |ranked: crate::Ranked| {
            let fields = [("value", ranked.value), ("index", ranked.index), ("tag", ranked.tag)];
            fields.into_iter().map(|(name, value)| (name.into(), Dynamic::from(value))).collect::<Map>().into()
        };
        Ok(top.into_iter().map(entry).collect())
    }
}

pub(super) fn register(engine: &mut Engine, session: &Shared, fuel: &Fuel) {
    let recorder = Recorder(session.clone(), fuel.clone());
    macro_rules! function {
        ($name:expr, |$r:ident $(, $argument:ident: $kind:ty)*| $body:expr) => {{
            let $r = recorder.clone();
            engine.register_fn($name, move |$($argument: $kind),*| $body);
        }};
    }
    for (name, op) in UNARY {
        function!(name, |r, x: Value| r.with(|b| op(b, &x)));
    }
    for (name, op) in BINARY {
        function!(name, |r, x: Value, y: Dynamic| r.with(|b| op(b, &x, &to_value(&y)?)));
        function!(name, |r, x: INT, y: Value| r.with(|b| op(b, &x.into(), &y)));
        function!(name, |r, x: bool, y: Value| r.with(|b| op(b, &INT::from(x).into(), &y)));
    }
    function!("<<", |r, x: Value, by: INT| r.with(|b| b.mul(&x, &Value::power_of_two(to_count(by)?)?)));
    function!(">>", |r, x: Value, by: INT| r.with(|b| Ok(b.divide(&x, &Value::power_of_two(to_count(by)?)?)?.0)));
    function!("pow2", |r, exponent: INT| r.with(|_| Value::power_of_two(to_count(exponent)?)));
    function!("select", |r, condition: Dynamic, yes: Dynamic, no: Dynamic| {
        r.with(|b| b.select(&to_value(&condition)?, &to_value(&yes)?, &to_value(&no)?))
    });
    function!("div_fixed", |r, x: Dynamic, y: Dynamic, fraction: INT| {
        r.with(|b| b.divide_fixed(&to_value(&x)?, &to_value(&y)?, to_count(fraction)?))
    });
    function!("sum", |r, list: Array| r.with(|b| b.sum(&to_values(&list)?)));
    function!("bits", |r, x: Dynamic| r.list(|b| b.bits(&to_value(&x)?)));
    function!("pack", |r, list: Array, width: INT| r.with(|b| b.pack(&to_values(&list)?, to_count(width)?)));
    function!("unpack", |r, x: Dynamic, width: INT, count: INT| {
        r.list(|b| b.unpack(&to_value(&x)?, to_count(width)?, to_count(count)?))
    });
    function!("top_k", |r, values: Array, count: INT| r.top_k(
        &values,
        &vec![Dynamic::from_int(0); values.len()],
        count
    ));
    function!("top_k", |r, values: Array, tags: Array, count: INT| r.top_k(&values, &tags, count));
    engine.register_type_with_name::<Value>("Value");
    engine.register_fn("require", |holds: bool, message: &str| -> Outcome<()> {
        if holds { Ok(()) } else { Ok(misuse(message.escape_debug().to_string())?) }
    });
}
