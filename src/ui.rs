//! Progress on standard error, and results on standard output.

use std::io::{IsTerminal, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

/// One step of long work: a bar or spinner on a terminal, and a plain line anywhere else.
pub struct Step(ProgressBar);

impl Step {
    pub fn new(label: impl Into<String>) -> Self {
        Self::start(ProgressBar::new_spinner(), "{spinner} {msg} ({elapsed})", label.into())
    }

    pub fn counted(label: impl Into<String>, total: usize) -> Self {
        Self::start(ProgressBar::new(total as u64), "{spinner} {msg} {bar:24} {pos}/{len} ({elapsed})", label.into())
    }

    fn start(bar: ProgressBar, template: &str, label: String) -> Self {
        if !std::io::stderr().is_terminal() {
            note(&label);
        }
        let style = ProgressStyle::with_template(template).expect("the template is valid").tick_chars("⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏·");
        bar.set_style(style);
        bar.set_message(label);
        bar.enable_steady_tick(Duration::from_millis(100));
        Self(bar)
    }

    pub fn reach(&self, position: usize) {
        self.0.set_position(position as u64);
    }
}

impl Drop for Step {
    fn drop(&mut self) {
        self.0.abandon();
    }
}

/// Runs `work` as one step.
pub fn step<T>(label: impl Into<String>, work: impl FnOnce() -> T) -> T {
    let _step = Step::new(label);
    work()
}

/// A length of time in its two largest units, such as "1 day 3 hours".
pub fn duration(seconds: u64) -> String {
    let mut rest = seconds;
    let mut parts = Vec::new();
    for (name, size) in [("day", 86_400), ("hour", 3600), ("minute", 60), ("second", 1)] {
        let count = rest / size;
        rest %= size;
        if count > 0 || !parts.is_empty() || size == 1 {
            parts.push((count, name));
        }
    }
    let shown = parts.iter().take(2).enumerate().filter(|(place, (count, _))| *place == 0 || *count > 0);
    shown
        .map(|(_, (count, name))| format!("{count} {name}{}", if *count == 1 { "" } else { "s" }))
        .collect::<Vec<_>>()
        .join(" ")
}

/// Text from a file or the chain, made safe for a terminal.
fn tame(text: &str) -> String {
    let harmless =
        |c: char| c == '\n' || !(c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}'));
    text.chars().map(|c| if harmless(c) { c } else { '\u{fffd}' }).collect()
}

/// A line on standard error. A reader that has gone away is no reason to stop.
pub fn note(text: &str) {
    writeln!(std::io::stderr(), "{}", tame(text)).ok();
}

/// Asks whoever is at the terminal. With nobody there, the answer is yes.
pub fn confirm(question: &str) -> std::io::Result<bool> {
    if !(std::io::stdin().is_terminal() && std::io::stderr().is_terminal()) {
        return Ok(true);
    }
    write!(std::io::stderr(), "{question} [y/N] ")?;
    let mut answer = String::new();
    std::io::stdin().read_line(&mut answer)?;
    Ok(matches!(&answer.trim().to_lowercase()[..], "y" | "yes"))
}

#[derive(Debug, Clone, Copy, clap::Args)]
pub struct Output {
    /// Print one JSON object in place of text
    #[arg(long)]
    pub json: bool,
}

impl Output {
    pub fn print(self, value: &impl Serialize, text: &str) -> anyhow::Result<()> {
        let text = if self.json { serde_json::to_string(value)? } else { tame(text.trim_end()) };
        match writeln!(std::io::stdout(), "{text}") {
            Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
            _ => Ok(()),
        }
    }
}
