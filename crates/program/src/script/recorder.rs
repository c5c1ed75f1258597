//! Hands built-in functions the procedure that is running, and its builder.

use super::sandbox::Fuel;
use super::{Outcome, Procedure, Session, Shared, misuse, to_list};
use crate::builder::Built;
use crate::{Builder, Value};

#[derive(Clone)]
pub(super) struct Recorder {
    pub session: Shared,
    pub fuel: Fuel,
}

impl Recorder {
    pub fn with<T>(&self, record: impl FnOnce(&mut Builder) -> Built<T>) -> Outcome<T> {
        let Session { procedure, spare, .. } = &mut *self.session.borrow_mut();
        Ok(record(procedure.as_mut().map_or(spare, |procedure| &mut procedure.builder))?)
    }

    pub fn list(&self, record: impl FnOnce(&mut Builder) -> Built<Vec<Value>>) -> Outcome {
        let values = self.with(record)?;
        self.fuel.burn(8 * values.len())?;
        Ok(to_list(values))
    }

    pub fn in_procedure<T>(&self, act: impl FnOnce(&mut Procedure) -> Built<T>) -> Outcome<T> {
        self.fuel.burn(64)?;
        let mut session = self.session.borrow_mut();
        Ok(session.procedure.as_mut().map_or_else(|| misuse("this works only inside `process` or `finalize`"), act)?)
    }
}

/// Registers a function whose first parameter is a clone of the recorder.
macro_rules! function {
    ($engine:ident, $recorder:ident, $name:expr, |$r:ident $(, $argument:ident: $kind:ty)*| $body:expr) => {{
        let $r = $recorder.clone();
        $engine.register_fn($name, move |$($argument: $kind),*| $body);
    }};
}

pub(super) use function;
