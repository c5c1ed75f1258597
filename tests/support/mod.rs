//! Runs the `ampc` binary as a user would.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_ampc");

pub struct Ran {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

/// `ampc` with these arguments, split at spaces, in the project's folder.
pub fn ampc(arguments: &str) -> Command {
    let mut command = Command::new(BINARY);
    command.args(arguments.split_whitespace()).current_dir(env!("CARGO_MANIFEST_DIR"));
    command
}

pub fn run(command: &mut Command, input: &str) -> Ran {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // A command that fails early never reads its input.
    child.stdin.take().unwrap().write_all(input.as_bytes()).ok();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { code: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
}

impl Ran {
    #[track_caller]
    pub fn json(self) -> Value {
        assert_eq!(self.code, Some(0), "{}{}", self.out, self.err);
        serde_json::from_str(&self.out).unwrap()
    }

    #[track_caller]
    pub fn assert_fails(&self, code: i32, words: &str) {
        assert!(
            self.code == Some(code) && (self.err.contains(words) || self.out.contains(words)),
            "{:?}: {}{}",
            self.code,
            self.out,
            self.err
        );
    }
}

#[track_caller]
pub fn json(arguments: &str) -> Value {
    run(ampc(arguments).arg("--json"), "").json()
}

/// Runs a demo, and checks its winners, its price and its audit.
#[track_caller]
pub fn assert_auction(arguments: &str, winners: &[&str], price: Option<&str>) -> Value {
    let result = json(&format!("demo auction {arguments}"));
    assert_eq!(
        (&result["winners"], result["price"].as_str(), result["audit"].as_str()),
        (&Value::from(winners), price, Some("pass")),
        "{arguments}"
    );
    result
}

pub fn write(folder: impl AsRef<Path>, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
    let path = folder.as_ref().join(name);
    std::fs::write(&path, contents).unwrap();
    path
}
