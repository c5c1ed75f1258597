//! Calls a script's `process` and `finalize`, and gives them the functions that work only there.

use alloy_primitives::U256;
use ampc_snark::{Roster, Scheme};
use rhai::{AST, CallFnOptions, Dynamic, Engine, EvalAltResult, Map, Scope};

use super::masks::Telling;
use super::procedure::{Finished, Procedure};
use super::recorder::{Recorder, function};
use super::{Outcome, ScriptError, Shared, one_or_many, to_value};
use crate::{Kind, Manifest, Value};

/// A script whose declarations have run.
pub(super) struct Script<'a> {
    pub engine: &'a Engine,
    pub ast: &'a AST,
    pub session: &'a Shared,
}

impl Script<'_> {
    pub fn process(&self, manifest: &mut Manifest) -> Result<Finished, ScriptError> {
        let (mut procedure, terms) = Procedure::start(manifest)?;
        let arguments = vec![procedure.batch()?.into(), procedure.old_state(false)?.into(), terms.into()];
        self.require("process", &["batch", "state", "terms"])?;
        let (procedure, result) =
            self.call(procedure, "process", arguments).map_err(|error| explain_tally(error, manifest))?;
        manifest.tallies_grow = procedure.adds_to_a_tally();
        let mut finished = procedure.finish("process", result)?;
        let roster = Roster { scheme: manifest.scheme, clients: manifest.batch, values: manifest.bounds().len() };
        finished.circuit.roster = (manifest.scheme != Scheme::Ped).then_some(roster);
        Ok(finished)
    }

    pub fn finalize(&self, manifest: &Manifest) -> Result<Finished, ScriptError> {
        let (mut procedure, mut terms) = Procedure::start(manifest)?;
        terms.insert("count".into(), Dynamic::from(procedure.builder.public(U256::from(manifest.max_inputs))?));
        let arguments = vec![procedure.old_state(true)?.into(), terms.into()];
        self.require("finalize", &["state", "terms"])?;
        let (procedure, result) = self.call(procedure, "finalize", arguments)?;
        Ok(procedure.finish("finalize", result)?)
    }

    fn require(&self, name: &str, parameters: &[&str]) -> Result<(), ScriptError> {
        if !self.ast.iter_functions().any(|f| f.name == name && f.params.len() == parameters.len()) {
            return Err(ScriptError::whole(format!(
                "the script needs a function `fn {name}({})`",
                parameters.join(", ")
            )));
        }
        Ok(())
    }

    /// Calls the script's function, and gives back the procedure with the function's result.
    fn call(&self, procedure: Procedure, name: &str, arguments: Vec<Dynamic>) -> Outcome<(Procedure, Dynamic)> {
        self.session.borrow_mut().procedure = Some(procedure);
        let options = CallFnOptions::new().eval_ast(false);
        let result = self.engine.call_fn_with_options(options, &mut Scope::new(), self.ast, name, arguments)?;
        Ok((self.session.borrow_mut().procedure.take().expect("scripts cannot end a procedure"), result))
    }
}

/// To `process`, a tally is a name that the state does not have.
fn explain_tally(error: Box<EvalAltResult>, manifest: &Manifest) -> ScriptError {
    let is_tally = |name: &str| manifest.state.iter().any(|field| field.name == name && field.kind == Kind::Packed);
    match error.unwrap_inner() {
        EvalAltResult::ErrorPropertyNotFound(name, _) if is_tally(name) => {
            let message = format!(
                "`{name}` is a tally, which `process` adds to and only `finalize` reads; \
                 to read it here, declare it with `state`"
            );
            ScriptError { message, ..error.into() }
        }
        _ => error.into(),
    }
}

pub(super) fn register(engine: &mut Engine, recorder: &Recorder) {
    function!(engine, recorder, "reveal", |r, name: &str, values: Dynamic| {
        r.in_procedure(|procedure| procedure.builder.reveal(name, &one_or_many(&values)?, None))
    });
    function!(engine, recorder, "reveal_to", |r, name: &str, value: Dynamic, mask: Value| {
        r.in_procedure(|procedure| procedure.reveal_to(&Telling { name, value: to_value(&value)?, mask, when: None }))
    });
    function!(engine, recorder, "add_to", |r, name: &str, slot: Map, parts: Dynamic| {
        r.in_procedure(|procedure| procedure.add_to(name, &slot, one_or_many(&parts)?))
    });
}

/// Adds those of version 2.
pub(super) fn register_second(engine: &mut Engine, recorder: &Recorder) {
    function!(engine, recorder, "reveal_to", |r, name: &str, value: Dynamic, mask: Value, when: Dynamic| {
        let telling = Telling { name, value: to_value(&value)?, mask, when: Some(to_value(&when)?) };
        r.in_procedure(|procedure| procedure.reveal_to(&telling))
    });
    function!(engine, recorder, "random", |r, count: Dynamic| {
        r.in_procedure(|procedure| procedure.drawing(|b, seeds| b.random(seeds, &to_value(&count)?)))
    });
    function!(engine, recorder, "kept_inputs", |r| kept_inputs(&r));
}

fn kept_inputs(recorder: &Recorder) -> Outcome {
    let records = Dynamic::from_array(recorder.in_procedure(Procedure::kept_inputs)?);
    recorder.fuel.weigh(&records)?;
    Ok(records)
}
