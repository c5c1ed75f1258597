//! One run of a script, from its text to a program.

use std::cell::RefCell;
use std::rc::Rc;

use rhai::{AST, Engine};

use super::declarations::{self, Declared};
use super::procedures::{self, Script};
use super::recorder::Recorder;
use super::sandbox::{self, Fuel};
use super::tokens::Tokens;
use super::traps::{self, Traps};
use super::{LANGUAGE, NEWEST_LANGUAGE, Notes, Outcome, Params, ScriptError, Session};
use super::{constants, integers, marks, operations, printing, records};
use crate::{Builder, Kind, Program};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    /// Version 1, on its text as it stands. What compiles this way is never compiled another way.
    Released,
    /// Version 1 with [`marks`], for a script that ran out of fuel without them.
    Marked,
    /// The same, with a warning for each trap. Its program is thrown away.
    Watched,
    /// Version 2.
    Second,
}

pub(super) fn translate(source: &str, params: &Params, notes: &Notes) -> Result<Program, ScriptError> {
    let tokens = Tokens::new(source);
    let fuel = Fuel::default();
    if tokens.asks_for_version_two() {
        return run(Pass::Second, &tokens, params, &fuel, notes);
    }
    match run(Pass::Released, &tokens, params, &fuel, notes) {
        Err(_) if fuel.is_spent() && !source.contains(marks::PREFIX) => {
            run(Pass::Marked, &tokens, params, &Fuel::default(), notes)
        }
        outcome => outcome,
    }
}

/// Notes the traps in a script of version 1 that is known to compile.
pub(super) fn watch(source: &str, params: &Params, notes: &Notes) {
    // Watching takes more steps. If they run out, the warnings up to there still hold.
    run(Pass::Watched, &Tokens::new(source), params, &Fuel::default(), notes).ok();
}

fn run(pass: Pass, tokens: &Tokens, params: &Params, fuel: &Fuel, notes: &Notes) -> Result<Program, ScriptError> {
    let session = Session { declared: Declared::new(params), procedure: None, spare: Builder::default() };
    let session = Rc::new(RefCell::new(session));
    let engine = engine(pass, &Recorder { session: session.clone(), fuel: fuel.clone() }, notes);
    let traps = Traps { pass, tokens, notes };

    let ast = parse(pass, &engine, tokens)?;
    traps.check_text()?;
    engine.run_ast(&ast)?;
    let language = if pass == Pass::Second { NEWEST_LANGUAGE } else { LANGUAGE };
    let mut manifest = session.borrow_mut().declared.manifest(language)?;
    traps.check_tallies(&manifest)?;

    let script = Script { engine: &engine, ast: &ast, session: &session };
    let process = script.process(&mut manifest).map_err(|error| error.within("process", tokens.source))?;
    let finalize = script.finalize(&manifest).map_err(|error| error.within("finalize", tokens.source))?;
    traps.check_state(&manifest, &process, &finalize)?;

    let params = session.borrow().declared.params_used()?;
    let program = Program { params, manifest, process: process.circuit, finalize: finalize.circuit };
    check_decimals(&program)?;
    Ok(program)
}

fn engine(pass: Pass, recorder: &Recorder, notes: &Notes) -> Engine {
    let mut engine = sandbox::engine(pass, &recorder.fuel);
    declarations::register(&mut engine, &recorder.session);
    operations::register(&mut engine, recorder);
    procedures::register(&mut engine, recorder);
    engine.register_fn("language", |_: rhai::Dynamic| -> Outcome<()> {
        Err("the script's first statement may be `language(2);`, and without it the script is in version 1. \
             For a later version, upgrade ampc"
            .into())
    });
    if pass == Pass::Watched {
        integers::register_watched(&mut engine, notes);
    }
    if pass == Pass::Second {
        declarations::register_second(&mut engine, &recorder.session);
        operations::register_second(&mut engine, recorder);
        procedures::register_second(&mut engine, recorder);
        integers::register_second(&mut engine);
        records::register(&mut engine, recorder);
        constants::register(&mut engine, &recorder.fuel);
        printing::register(&mut engine, notes);
    }
    engine
}

fn parse(pass: Pass, engine: &Engine, tokens: &Tokens) -> Result<AST, ScriptError> {
    let plain = engine.compile(tokens.source).map_err(|error| traps::explain_float(error.into(), tokens))?;
    if pass == Pass::Released {
        return Ok(plain);
    }
    if pass == Pass::Second && tokens.source.contains(marks::PREFIX) {
        return Err(ScriptError::whole(format!(
            "`{}` is reserved for the compiler; choose another name",
            marks::PREFIX
        )));
    }
    Ok(engine.compile(marks::marked(tokens, pass == Pass::Second)?)?)
}

fn check_decimals(program: &Program) -> Result<(), ScriptError> {
    let manifest = &program.manifest;
    let fields = manifest.inputs.iter().chain(&manifest.terms).filter(|field| field.kind != Kind::Mask);
    let outputs = program.process.names().iter().chain(program.finalize.names());
    let names: Vec<&String> = fields.map(|field| &field.name).chain(outputs.map(|output| &output.name)).collect();
    match manifest.details.decimals.keys().find(|name| !names.contains(name)) {
        Some(name) => Err(ScriptError::whole(format!("`decimals` names {name:?}, which is no input, term or output"))),
        None => Ok(()),
    }
}
