//! A script's operators and functions on values.

use rhai::{Array, Dynamic, Engine, INT, Map};

use super::recorder::{Recorder, function};
use super::{Outcome, misuse, to_count, to_value, to_values};
use crate::builder::Built;
use crate::{Builder, Ranked, Value};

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

/// What version 2 does otherwise: division takes signs, and equality is cheap.
const REVISED: [(&str, Binary); 4] = [
    ("/", |b, x, y| Ok(b.divide_floor(x, y)?.0)),
    ("%", |b, x, y| Ok(b.divide_floor(x, y)?.1)),
    ("==", Builder::is_equal),
    ("!=", |b, x, y| b.is_equal(x, y).and_then(|equal| b.not(&equal))),
];

pub(super) fn ranked_records(top: Vec<Ranked>) -> Array {
    let entry = |ranked: Ranked| {
        let fields = [("value", ranked.value), ("index", ranked.index), ("tag", ranked.tag)];
        fields.into_iter().map(|(name, value)| (name.into(), Dynamic::from(value))).collect::<Map>().into()
    };
    top.into_iter().map(entry).collect()
}

fn top_k(recorder: &Recorder, values: &[Dynamic], tags: &[Dynamic], count: INT) -> Outcome<Array> {
    recorder.with(|b| b.top_k(&to_values(values)?, &to_values(tags)?, to_count(count)?)).map(ranked_records)
}

fn register_binary(engine: &mut Engine, recorder: &Recorder, operators: &[(&str, Binary)]) {
    for &(name, op) in operators {
        function!(engine, recorder, name, |r, x: Value, y: Dynamic| r.with(|b| op(b, &x, &to_value(&y)?)));
        function!(engine, recorder, name, |r, x: INT, y: Value| r.with(|b| op(b, &x.into(), &y)));
        function!(engine, recorder, name, |r, x: bool, y: Value| r.with(|b| op(b, &INT::from(x).into(), &y)));
    }
}

pub(super) fn register(engine: &mut Engine, recorder: &Recorder) {
    for (name, op) in UNARY {
        function!(engine, recorder, name, |r, x: Value| r.with(|b| op(b, &x)));
    }
    register_binary(engine, recorder, &BINARY);
    function!(engine, recorder, "<<", |r, x: Value, by: INT| r
        .with(|b| b.mul(&x, &Value::power_of_two(to_count(by)?)?)));
    function!(engine, recorder, ">>", |r, x: Value, by: INT| r
        .with(|b| Ok(b.divide(&x, &Value::power_of_two(to_count(by)?)?)?.0)));
    function!(engine, recorder, "pow2", |r, exponent: INT| r.with(|_| Value::power_of_two(to_count(exponent)?)));
    function!(engine, recorder, "select", |r, condition: Dynamic, yes: Dynamic, no: Dynamic| {
        r.with(|b| b.select(&to_value(&condition)?, &to_value(&yes)?, &to_value(&no)?))
    });
    function!(engine, recorder, "div_fixed", |r, x: Dynamic, y: Dynamic, fraction: INT| {
        r.with(|b| b.divide_fixed(&to_value(&x)?, &to_value(&y)?, to_count(fraction)?))
    });
    function!(engine, recorder, "sum", |r, list: Array| r.with(|b| b.sum(&to_values(&list)?)));
    function!(engine, recorder, "bits", |r, x: Dynamic| r.list(|b| b.bits(&to_value(&x)?)));
    function!(engine, recorder, "pack", |r, list: Array, width: INT| r
        .with(|b| b.pack(&to_values(&list)?, to_count(width)?)));
    function!(engine, recorder, "unpack", |r, x: Dynamic, width: INT, count: INT| {
        r.list(|b| b.unpack(&to_value(&x)?, to_count(width)?, to_count(count)?))
    });
    function!(engine, recorder, "top_k", |r, values: Array, count: INT| top_k(
        &r,
        &values,
        &vec![Dynamic::from_int(0); values.len()],
        count
    ));
    function!(engine, recorder, "top_k", |r, values: Array, tags: Array, count: INT| top_k(&r, &values, &tags, count));
    engine.register_type_with_name::<Value>("Value");
    engine.register_fn("require", |holds: bool, message: &str| -> Outcome<()> {
        if holds { Ok(()) } else { Ok(misuse(message.escape_debug().to_string())?) }
    });
}

/// Adds version 2's operations on single values, over those of version 1.
pub(super) fn register_second(engine: &mut Engine, recorder: &Recorder) {
    register_binary(engine, recorder, &REVISED);
    function!(engine, recorder, ">>", |r, x: Value, by: INT| {
        r.with(|b| Ok(b.divide_floor(&x, &Value::power_of_two(to_count(by)?)?)?.0))
    });
    function!(engine, recorder, "div_fixed", |r, x: Dynamic, y: Dynamic, fraction: INT| {
        r.with(|b| {
            let scaled = b.mul(&to_value(&x)?, &Value::power_of_two(to_count(fraction)?)?)?;
            Ok(b.divide_floor(&scaled, &to_value(&y)?)?.0)
        })
    });
    function!(engine, recorder, "sqrt", |r, x: Value| r.with(|b| b.sqrt(&x)));
    function!(engine, recorder, "one_hot", |r, index: Dynamic, count: INT| {
        r.list(|b| b.one_hot(&to_value(&index)?, to_count(count)?))
    });
}
