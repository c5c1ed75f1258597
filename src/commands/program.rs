//! `ampc program`.

use std::path::{Path, PathBuf};

use alloy_primitives::{B256, U256};
use ampc_board::abi::{IBoard, Terms};
use ampc_board::{Board, Call, Indexed, Sender};
use ampc_client::Outputs;
use ampc_program::{Manifest, Param, Params, Program, compile_noting};
use ampc_snark::{Bn254, Curve, CurveId, with_curve};
use anyhow::{Context, Result, ensure};
use serde_json::json;

use super::connect::{Chain, Wallet};
use super::describe::describe;
use super::descriptor::Descriptor;
use super::id::Id;
use super::open::checked_program;
use super::{listing, outputs};
use crate::files::{Decimal, Reading, read_input_table, read_text};
use crate::ui::{self, Output};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Compile a script, and show its inputs, outputs and costs, and whether a job could use it
    #[command(after_help = "Example:\n  ampc program check programs/auction.rhai --param bits=24")]
    Check {
        #[command(flatten)]
        script: Script,
        /// The curve of the board whose limits apply
        #[arg(long, value_name = "bn254|bls12-381", default_value = "bn254")]
        curve: CurveId,
        #[command(flatten)]
        output: Output,
    },
    /// Evaluate a script in the clear
    #[command(after_help = "Example:\n  ampc program run programs/salary.rhai --inputs examples/salaries.csv")]
    Run {
        #[command(flatten)]
        script: Script,
        #[command(flatten)]
        data: Data,
        #[command(flatten)]
        output: Output,
    },
    /// Put a script and its index keys on a board
    #[command(after_help = "Example:\n  ampc program register programs/salary.rhai --rpc $RPC --board $BOARD")]
    Register {
        #[command(flatten)]
        script: Script,
        #[command(flatten)]
        output: Output,
        #[command(flatten)]
        chain: Chain,
        #[command(flatten)]
        wallet: Wallet,
    },
    /// List the board's latest programs
    #[command(after_help = "Example:\n  ampc program list")]
    List(listing::Args),
    /// Check a registered program's keys, and show its inputs, outputs and costs
    #[command(after_help = "Example:\n  ampc program show --program $PROGRAM --source")]
    Show {
        /// The program
        #[arg(long, value_name = "ID")]
        program: Id,
        /// Show its script too
        #[arg(long)]
        source: bool,
        #[command(flatten)]
        output: Output,
        #[command(flatten)]
        chain: Chain,
    },
    /// Print a registered program's descriptor, which the page and the npm package need
    #[command(after_help = "Example:\n  ampc program export --program $PROGRAM --types program.d.ts > descriptor.json")]
    Export {
        /// The program
        #[arg(long, value_name = "ID")]
        program: Id,
        /// Also write TypeScript types for its inputs and outputs
        #[arg(long, value_name = "FILE")]
        types: Option<PathBuf>,
        #[command(flatten)]
        chain: Chain,
    },
}

#[derive(clap::Args)]
pub struct Script {
    /// The script
    file: PathBuf,
    /// Set one of the script's parameters, such as batch=8. May be repeated
    #[arg(long = "param", value_name = "NAME=VALUE", value_parser = assignment)]
    params: Vec<(String, String)>,
}

pub fn assignment(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(name, value)| (name.trim().into(), value.trim().into())).ok_or("write it as NAME=VALUE")
}

impl Script {
    pub fn path(&self) -> &Path {
        &self.file
    }

    /// The source, and the program that it compiles to with `extra` on top of the given parameters.
    pub fn compile(&self, extra: Params) -> Result<(String, Program)> {
        let param = |text: &str| {
            (text.parse().map(Param::Number).ok().or(text.to_lowercase().parse().map(Param::Flag).ok()))
                .unwrap_or(Param::Text(text.into()))
        };
        let params = self.params.iter().map(|(name, value)| (name.clone(), param(value))).chain(extra).collect();
        let source = read_text(&self.file, 1 << 20, None)?;
        let mut notes = Vec::new();
        let program = compile_noting(&source, &params, &mut notes);
        notes.iter().for_each(|note| ui::note(&note.to_string()));
        Ok((source, program.with_context(|| self.file.display().to_string())?))
    }
}

#[derive(clap::Args)]
pub struct Publics {
    /// Set one of the job's public values, such as reserve=100 (a list: 1,2,3). An unset one is 0, with a warning
    #[arg(long = "term", value_name = "NAME=VALUE", value_parser = assignment)]
    terms: Vec<(String, String)>,
}

impl Publics {
    /// Each term's name and text, as `--term` takes them.
    pub fn new(terms: Vec<(String, String)>) -> Self {
        Self { terms }
    }

    pub fn values(&self, manifest: &Manifest) -> Result<Vec<U256>> {
        for (name, _) in &self.terms {
            let known: Vec<&str> = manifest.terms.iter().map(|field| &field.name[..]).collect();
            ensure!(known.contains(&&name[..]), "the program has no term {name:?}; its terms are {known:?}");
        }
        let mut values = Vec::new();
        for field in &manifest.terms {
            let Some((_, list)) = self.terms.iter().rfind(|(name, _)| *name == field.name) else {
                ui::note(&format!(
                    "warning: the term `{0}` is not set, so it is 0; set it with --term {0}=VALUE",
                    field.name
                ));
                values.extend(vec![U256::ZERO; field.count]);
                continue;
            };
            let scale = manifest.term_scale(field);
            let number = |text: &str| {
                text.parse::<Decimal>().ok()?.in_units(scale.decimals).filter(|number| *number <= field.max)
            };
            let numbers: Option<Vec<U256>> = list.split(',').map(number).collect();
            values.extend(numbers.filter(|numbers| numbers.len() == field.count).with_context(|| {
                let kind = if scale.decimals == 0 { "whole number(s)" } else { "number(s)" };
                format!(
                    "the term `{}` takes {} {kind} from {} to {}",
                    field.name,
                    field.count,
                    scale.least(),
                    scale.most()
                )
            })?);
        }
        Ok(values)
    }
}

/// A whole job's data, for trying a script out.
#[derive(clap::Args)]
pub struct Data {
    /// A table with a column for each of the script's inputs, and a row for each client
    #[arg(long, value_name = "CSV")]
    inputs: PathBuf,
    #[command(flatten)]
    pub publics: Publics,
    #[command(flatten)]
    reading: Reading,
}

impl Data {
    pub fn path(&self) -> &Path {
        &self.inputs
    }

    /// Each client's numbers, and the committed values that they pack into.
    pub fn read(&self, manifest: &Manifest) -> Result<[Vec<Vec<U256>>; 2]> {
        let numbers = read_input_table(&self.inputs, manifest, self.reading.clone())?;
        ensure!(
            numbers.len() <= manifest.max_inputs,
            "the file has {} rows, and the script's `max_inputs` is {}",
            numbers.len(),
            manifest.max_inputs
        );
        if numbers.is_empty() {
            ui::note("warning: the file has no inputs, so these outputs are of none");
        }
        let values = numbers.iter().map(|numbers| manifest.pack(numbers)).collect::<Result<_, _>>()?;
        Ok([numbers, values])
    }
}

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::Check { script, curve, output } => {
            let (source, program) = script.compile(Params::new())?;
            let (value, text) = describe(&source, &program, curve);
            output.print(&value, &text)
        }
        Command::List(args) => listing::programs(&args),
        Command::Show { program, source, output, chain } => {
            let board = chain.connect()?;
            let id = program.program(&board)?;
            with_curve!(board.curve, C => show(&checked_program::<C>(&board, &chain.setups(&board)?, id)?, source, output))
        }
        Command::Run { script, data, output } => {
            let (_, program) = script.compile(Params::new())?;
            let [numbers, values] = data.read(&program.manifest)?;
            let rounds = program.run_clear::<Bn254>(&data.publics.values(&program.manifest)?, &values)?;
            let named =
                Outputs::new(CurveId::Bn254, &program, &rounds, true, &numbers.into_iter().enumerate().collect());
            output.print(
                &json!({"outputs": outputs::json(&named), "inputs": values.len(), "rounds": rounds.len()}),
                &outputs::text(&named),
            )
        }
        Command::Register { script, output, chain, wallet } => {
            let ((source, program), board) = (script.compile(Params::new())?, chain.connect()?);
            let sender = wallet.sender(&board)?;
            let id = with_curve!(board.curve, C => register(&board, &sender, &index::<C>(&source, &program.params, &chain.setups(&board)?)?)?);
            output.print(&json!({"program": id}), &format!("program {id}"))
        }
        Command::Export { program, types, chain } => {
            let board = chain.connect()?;
            let descriptor = Descriptor::of_registered(&chain, &board, program.program(&board)?)?;
            if let Some(path) = types {
                super::types::write(&path, &serde_json::to_value(&descriptor)?)?;
            }
            Output { json: true }.print(&descriptor, "")
        }
    }
}

pub fn index<C: Curve>(
    source: &str,
    params: &Params,
    setups: &ampc_snark::setup::SetupSource<C>,
) -> Result<Indexed<C>> {
    Ok(ui::step("Compiling and indexing the program", || Indexed::build(source, params, setups))?)
}

/// Registers the program, unless the board has it already.
pub fn register<C: Curve>(board: &Board, sender: &Sender, program: &Indexed<C>) -> Result<B256> {
    if board.view(IBoard::programBlockCall { id: program.id }, None)? == 0 {
        let call = Call::new(board.venue.board, &IBoard::registerProgramCall { program: program.registration.clone() });
        ui::step("Registering the program", || sender.send(&call))?;
    }
    Ok(program.id)
}

fn show<C: Curve>(indexed: &Indexed<C>, with_source: bool, output: Output) -> Result<()> {
    let source = &indexed.registration.source;
    let (mut value, facts) = describe(source, &indexed.program, C::ID);
    let mut text = format!("program    {}\n{facts}", indexed.id);
    value["program"] = json!(indexed.id);
    if with_source {
        value["source"] = json!(source);
        text += &format!("\n\n{}", source.replace('\t', "    "));
    }
    output.print(&value, &text)
}

/// Warns if the job's committee could steer its random values.
pub fn warn_of_open_seeds(manifest: &Manifest, terms: &Terms) {
    if manifest.has_seeds() && terms.deliverBy == 0 {
        ui::note(
            "warning: the program draws random values, and the job has one phase. A committee with a third of its \
             nodes corrupt could read the seeds, and choose the outcome with an input of its own. Two phases prevent that",
        );
    }
}
