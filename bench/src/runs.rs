//! Repeats measurements. Each case has a process of its own, so that its memory is its own. The
//! cases take turns, so that a drift in the machine's speed meets all alike.

use std::io::{BufRead, BufReader, Lines, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use anyhow::{Context, Result};
use serde_json::{Value, json};

use crate::usage::round;

/// One measurement, with all that is not to be timed already done.
pub type Run = Box<dyn FnMut() -> Result<Value>>;

/// In a case's own process: says that it is ready, and then measures once for each line of input.
pub fn serve(mut run: Run) -> Result<()> {
    println!("ready");
    for _ in std::io::stdin().lines() {
        println!("{}", run()?);
    }
    Ok(())
}

struct Case<'a> {
    arguments: &'a str,
    child: Child,
    answers: Lines<BufReader<ChildStdout>>,
    results: Vec<Value>,
}

impl<'a> Case<'a> {
    fn start(threads: usize, arguments: &'a str) -> Result<Self> {
        let mut command = Command::new(std::env::current_exe()?);
        command.arg("--serve").args(arguments.split(' ')).stdin(Stdio::piped()).stdout(Stdio::piped());
        // Nodes log the ends of their phases at this level.
        let mut child = command.env("RAYON_NUM_THREADS", threads.to_string()).env("AMPC_LOG", "debug").spawn()?;
        let answers = BufReader::new(child.stdout.take().context("the output is piped")?).lines();
        Ok(Self { arguments, child, answers, results: Vec::new() })
    }

    fn answer(&mut self) -> Result<String> {
        Ok(self.answers.next().with_context(|| format!("`{}` failed", self.arguments))??)
    }

    fn measure(&mut self) -> Result<()> {
        writeln!(self.child.stdin.as_mut().context("the input is piped")?)?;
        let answer = self.answer()?;
        eprintln!("{}: {answer}", self.arguments);
        self.results.push(serde_json::from_str(&answer)?);
        Ok(())
    }

    /// The run with the median time, and every run's time.
    fn finish(mut self, threads: usize) -> Result<Value> {
        // Waiting closes its input, which ends it.
        self.child.wait()?;
        let all_seconds: Vec<Value> = self.results.iter().map(|result| result["seconds"].clone()).collect();
        let seconds = |result: &Value| result["seconds"].as_f64().unwrap_or_default();
        self.results.sort_by(|a, b| seconds(a).total_cmp(&seconds(b)));
        let mut median = self.results.swap_remove(self.results.len() / 2);
        median["case"] = self.arguments.into();
        median["threads"] = threads.into();
        median["all_seconds"] = all_seconds.into();
        Ok(median)
    }
}

/// Measures each of `cases` in turn, `runs` times over, and gives each one's median run.
pub fn interleaved(runs: usize, threads: usize, cases: &[impl AsRef<str>]) -> Result<Vec<Value>> {
    let mut cases = cases.iter().map(|case| Case::start(threads, case.as_ref())).collect::<Result<Vec<_>>>()?;
    for case in &mut cases {
        case.answer()?;
    }
    for _ in 0..runs {
        cases.iter_mut().try_for_each(Case::measure)?;
    }
    cases.into_iter().map(|case| case.finish(threads)).collect()
}

pub fn ratio(above: &Value, below: &Value, field: &str) -> Value {
    json!(above[field].as_f64().zip(below[field].as_f64()).map(|(above, below)| round(above / below)))
}
