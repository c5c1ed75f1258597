//! `ampc program`.

use std::path::{Path, PathBuf};

use alloy_primitives::{B256, U256};
use ampc_board::abi::IBoard;
use ampc_board::{Board, Call, Indexed, Sender};
use ampc_client::Outputs;
use ampc_program::{Circuit, Manifest, Param, Params, Program, compile};
use ampc_snark::{Bn254, Curve, CurveId, Index, with_curve};
use anyhow::{Context, Result, ensure};
use serde_json::json;

use super::connect::{Chain, Wallet};
use super::descriptor::Descriptor;
use super::outputs;
use crate::files::{Decimal, Reading, read_input_table, read_text};
use crate::ui::{self, Output};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Compile a script, and print what each procedure costs
    #[command(after_help = "Example:\n  ampc program check programs/auction.rhai --param bits=24")]
    Check {
        #[command(flatten)]
        script: Script,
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
    /// Print a registered program's descriptor, from which the page makes a form
    #[command(after_help = "Example:\n  ampc program export --program $PROGRAM > descriptor.json")]
    Export {
        /// The program
        #[arg(long, value_name = "ID")]
        program: B256,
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
        let program = compile(&source, &params).with_context(|| self.file.display().to_string())?;
        Ok((source, program))
    }
}

#[derive(clap::Args)]
pub struct Publics {
    /// Set one of the job's public values, such as reserve=100 (a list: 1,2,3). Unset ones are 0
    #[arg(long = "term", value_name = "NAME=VALUE", value_parser = assignment)]
    terms: Vec<(String, String)>,
}

impl Publics {
    pub fn values(&self, manifest: &Manifest) -> Result<Vec<U256>> {
        for (name, _) in &self.terms {
            let known: Vec<&str> = manifest.terms.iter().map(|field| &field.name[..]).collect();
            ensure!(known.contains(&&name[..]), "the program has no term {name:?}; its terms are {known:?}");
        }
        let mut values = Vec::new();
        for field in &manifest.terms {
            let number = |text: &str| text.parse::<Decimal>().ok()?.in_units(0).filter(|number| *number <= field.max);
            let given = self.terms.iter().rfind(|(name, _)| *name == field.name);
            let numbers =
                given.map_or(Some(vec![U256::ZERO; field.count]), |(_, list)| list.split(',').map(number).collect());
            let numbers = numbers.filter(|numbers| numbers.len() == field.count);
            values.extend(numbers.with_context(|| {
                format!("the term `{}` takes {} whole number(s) from 0 to {}", field.name, field.count, field.max)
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
        let values = numbers.iter().map(|numbers| manifest.pack(numbers)).collect::<Result<_, _>>()?;
        Ok([numbers, values])
    }
}

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::Check { script, output } => check(&script.compile(Params::new())?.1, output),
        Command::Run { script, data, output } => {
            let (_, program) = script.compile(Params::new())?;
            let [numbers, values] = data.read(&program.manifest)?;
            if values.is_empty() {
                ui::note("warning: the file has no inputs, so these outputs are of none");
            }
            let rounds = program.run_clear::<Bn254>(&data.publics.values(&program.manifest)?, &values)?;
            let named = Outputs::new(CurveId::Bn254, &program, &rounds, true, &numbers.into_iter().enumerate().collect());
            output
                .print(&json!({"outputs": outputs::json(&named), "inputs": values.len(), "rounds": rounds.len()}), &outputs::text(&named))
        }
        Command::Register { script, output, chain, wallet } => {
            let ((source, program), board) = (script.compile(Params::new())?, chain.connect()?);
            let sender = wallet.sender(&board)?;
            let id = with_curve!(board.curve, C => register(&board, &sender, &index::<C>(&source, &program.params, &chain.setups(&board)?)?)?);
            output.print(&json!({"program": id}), &format!("program {id}"))
        }
        Command::Export { program, chain } => {
            Output { json: true }.print(&Descriptor::of_registered(&chain, &chain.connect()?, program)?, "")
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

fn check(program: &Program, output: Output) -> Result<()> {
    let measure = |circuit: &Circuit| {
        let (r1cs, cost) = (circuit.r1cs(), circuit.cost::<Bn254>());
        [r1cs.constraints(), cost.demand.triples, cost.demand.bits, cost.rounds, Index::<Bn254>::new(r1cs).powers()]
    };
    let columns = ["constraints", "multiplications", "random_bits", "network_rounds", "setup_powers"];
    let mut value = json!({"params": program.params});
    let mut text = format!("parameters {}\n{:10}", json!(program.params), "procedure");
    text.extend(columns.map(|column| format!("{:>17}", column.replace('_', " "))));
    for (name, circuit) in [("process", &program.process), ("finalize", &program.finalize)] {
        let figures = measure(circuit);
        value[name] = columns.into_iter().zip(figures).collect();
        text += &format!("\n{name:10}{}", figures.map(|figure| format!("{figure:>17}")).concat());
    }
    output.print(&value, &text)
}
