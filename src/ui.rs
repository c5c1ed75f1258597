//! Progress on standard error, and results on standard output.

use std::fmt::{self, Display};
use std::io::{IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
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

/// A block's time, such as "2026-12-24 10:30:00 UTC".
pub fn moment(seconds: u64) -> String {
    const YEAR_10000: u64 = 253_402_300_800;
    if seconds >= YEAR_10000 {
        return "the far future".into();
    }
    let time = humantime::format_rfc3339_seconds(std::time::UNIX_EPOCH + Duration::from_secs(seconds));
    time.to_string().replace('T', " ").replace('Z', " UTC")
}

/// A report with a label and a fact on each line.
pub struct Lines {
    label_width: usize,
    text: String,
}

impl Lines {
    pub fn new(label_width: usize) -> Self {
        Self { label_width, text: String::new() }
    }

    /// A fact takes one line, so that no title from the chain can pose as another.
    pub fn add(&mut self, label: &str, fact: impl Display) {
        let fact = fact.to_string().replace(['\n', '\u{2028}', '\u{2029}'], " ");
        self.text.push_str(&format!("{label:width$}{fact}\n", width = self.label_width));
    }
}

impl Display for Lines {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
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

/// Whether the command has given its result.
static HAS_PRINTED: AtomicBool = AtomicBool::new(false);

/// Under `--json`, gives an error as the command's one object, unless it has printed its own.
pub fn fail_in_json(message: &str) {
    // The arguments may be what is wrong, so they are not taken from the parser.
    let json = std::env::args_os().any(|argument| argument == "--json");
    if json && !HAS_PRINTED.load(Ordering::Relaxed) {
        Output { json }.print(&serde_json::json!({"error": message}), "").ok();
    }
}

#[derive(Debug, Clone, Copy, clap::Args)]
pub struct Output {
    /// Print one JSON object in place of text. A failure gives one with `error`
    #[arg(long)]
    pub json: bool,
}

impl Output {
    pub fn print(self, value: &impl Serialize, text: &str) -> anyhow::Result<()> {
        let text = if self.json { serde_json::to_string(value)? } else { tame(text.trim_end()) };
        HAS_PRINTED.store(true, Ordering::Relaxed);
        match writeln!(std::io::stdout(), "{text}") {
            Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
            _ => Ok(()),
        }
    }
}
