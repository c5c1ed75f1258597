//! Operators on plain integers, where Rhai's own would surprise a reader.

use alloy_primitives::I256;
use rhai::{Dynamic, Engine, INT, NativeCallContext};

use super::{Notes, Outcome, misuse};
use crate::builder::{Built, VALUE_BITS};
use crate::{BuildError, Value};

const CARET: &str = "`^` is exclusive or, so `10 ^ 6` is 12; for a power, write `10 ** 6`";
const TOWARD_ZERO: &str = "on plain integers `/` and `%` round toward zero, so `-7 / 2` is -3; \
    with `language(2);` they round down";
const LOST_BITS: &str = "this shift does not fit a plain integer's 64 bits, so `1 << 64` is 0; \
    use `pow2`, or `language(2);`";

/// An operator, by what it gives in each version.
struct Operator {
    symbol: &'static str,
    /// `None` if it fails.
    first: fn(INT, INT) -> Option<INT>,
    second: fn(INT, INT) -> Built<I256>,
    /// What version 1 is told when they differ.
    warning: &'static str,
}

const OPERATORS: [Operator; 5] = [
    Operator { symbol: "/", first: INT::checked_div, second: floor_quotient, warning: TOWARD_ZERO },
    Operator { symbol: "%", first: INT::checked_rem, second: floor_remainder, warning: TOWARD_ZERO },
    Operator { symbol: "^", first: |x, y| Some(x ^ y), second: exclusive_or, warning: CARET },
    Operator { symbol: "<<", first: |x, by| Some(lossy_shift(x, by)), second: shift_left, warning: LOST_BITS },
    Operator {
        symbol: ">>",
        first: |x, by| Some(lossy_shift(x, by.saturating_neg())),
        second: shift_right,
        warning: LOST_BITS,
    },
];

fn wide(number: INT) -> I256 {
    I256::unchecked_from(number)
}

fn floor_quotient(x: INT, y: INT) -> Built<I256> {
    if y == 0 {
        return misuse("a plain integer is divided by zero");
    }
    Ok((wide(x) * wide(y.signum())).div_euclid(wide(y).abs()))
}

fn floor_remainder(x: INT, y: INT) -> Built<I256> {
    Ok(wide(x) - floor_quotient(x, y)? * wide(y))
}

fn exclusive_or(x: INT, y: INT) -> Built<I256> {
    if matches!((x, y), (0 | 1, 0 | 1)) { Ok(wide(x ^ y)) } else { misuse(CARET) }
}

fn distance(by: INT) -> Built<usize> {
    usize::try_from(by).or_else(|_| misuse("a shift cannot be by a negative number; shift the other way"))
}

fn shift_left(x: INT, by: INT) -> Built<I256> {
    let factor = I256::ONE << distance(by)?.min(VALUE_BITS + 1);
    wide(x).checked_mul(factor).ok_or(BuildError::Overflow)
}

fn shift_right(x: INT, by: INT) -> Built<I256> {
    Ok(wide(x >> distance(by)?.min(63)))
}

/// Rhai's shift to the left, which goes to the right for a negative distance.
fn lossy_shift(x: INT, by: INT) -> INT {
    match by {
        64.. => 0,
        0.. => x << by,
        _ => x >> by.unsigned_abs().min(63),
    }
}

/// Registers `x op y` and `x op= y`, in place of Rhai's own.
fn register(
    engine: &mut Engine,
    symbol: &str,
    apply: impl Fn(&NativeCallContext, INT, INT) -> Outcome + Clone + 'static,
) {
    engine.set_fast_operators(false);
    let assign = apply.clone();
    engine.register_fn(symbol, move |context: NativeCallContext, x: INT, y: INT| apply(&context, x, y));
    engine.register_fn(format!("{symbol}="), move |context: NativeCallContext, x: &mut INT, y: INT| -> Outcome<()> {
        let result = assign(&context, *x, y)?.as_int();
        *x = result.or_else(|_| misuse("the result does not fit a plain integer's 64 bits; write `x = x << k`"))?;
        Ok(())
    });
}

/// Keeps the results of version 1, and warns wherever version 2 would not give them.
pub(super) fn register_watched(engine: &mut Engine, notes: &Notes) {
    for Operator { symbol, first, second, warning } in OPERATORS {
        let notes = notes.clone();
        register(engine, symbol, move |context, x, y| {
            let result = first(x, y).ok_or("the operation fails")?;
            if second(x, y) != Ok(wide(result)) {
                notes.warn(context.call_position().line().unwrap_or(1), warning);
            }
            Ok(result.into())
        });
    }
}

pub(super) fn register_second(engine: &mut Engine) {
    for Operator { symbol, second, .. } in OPERATORS {
        register(engine, symbol, move |_, x, y| {
            let exact = second(x, y)?;
            Ok(match INT::try_from(exact) {
                Ok(plain) => plain.into(),
                Err(_) => Dynamic::from(Value::constant(exact)?),
            })
        });
    }
    engine.register_fn("sqrt", |x: INT| -> Outcome<INT> { Ok(x.checked_isqrt().ok_or(BuildError::Negative)?) });
}
