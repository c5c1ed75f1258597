//! The tutorial's application, from an empty folder, with each command as it is written.

use std::path::{Path, PathBuf};
use std::process::Command;

use ampc::local::{Family, Process};

use crate::rig::eventually;
use crate::support::{BINARY, run};

const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

/// A reader's terminals, which all stand in one folder.
pub struct Terminals {
    pub folder: PathBuf,
    family: Family,
}

impl Terminals {
    pub fn new() -> Self {
        let family = Family::new(None).unwrap();
        let folder = family.folder.join("empty");
        std::fs::create_dir(&folder).unwrap();
        Self { folder, family }
    }

    pub fn shell(&self, script: &str) -> Command {
        let own = [Path::new(BINARY).parent().unwrap().into(), Path::new(PROJECT).join("node_modules/.bin")];
        let inherited = std::env::var_os("PATH").unwrap();
        let path = std::env::join_paths(own.into_iter().chain(std::env::split_paths(&inherited))).unwrap();
        let mut bash = Command::new("bash");
        bash.args(["-euo", "pipefail", "-c", script]).current_dir(&self.folder).env("PATH", path);
        bash.env("npm_config_prefer_offline", "true").env("npm_config_audit", "false");
        bash
    }

    /// Runs commands that must succeed, follows their `cd`, and gives what they print.
    #[track_caller]
    pub fn enter(&mut self, script: &str) -> String {
        let ran = run(&mut self.shell(&format!("{script}\npwd")), "");
        assert_eq!(ran.code, Some(0), "{script}\n{}{}", ran.out, ran.err);
        self.folder = ran.out.lines().last().unwrap().into();
        ran.out
    }

    /// Starts a command in a terminal of its own, and waits until it has printed `words`.
    pub fn leave_running(&self, command: &str, words: &str) -> Process {
        // A terminal's input stays open.
        let mut shell = self.shell(&format!("exec {} < <(sleep 3600)", command.trim()));
        let mut process = self.family.spawn(&mut shell, format!("{}.log", command.trim())).unwrap();
        eventually(words, || process.check_running(command).map(|()| process.log().contains(words)).unwrap());
        process
    }
}

/// What a reader does on the page, in a real browser.
fn browse(server: &Process, actions: &[&str]) {
    let log = server.log();
    let url = log.split_whitespace().find(|word| word.starts_with("http://127.0.0.1")).unwrap();
    let ran =
        run(Command::new("node").arg(Path::new(PROJECT).join("tests/e2e/tutorial.mjs")).arg(url).args(actions), "");
    assert_eq!(ran.code, Some(0), "{}{}", ran.out, ran.err);
}

#[test]
fn the_tutorial_leads_from_an_empty_folder_to_a_working_application() {
    let (_, part) = include_str!("../../docs/tutorial.md").split_once("\n## An application\n").unwrap();
    let mut terminals = Terminals::new();
    let mut printed = String::new();
    let mut server = None;
    for block in part.split("```").skip(1).step_by(2) {
        let (language, text) = block.split_once('\n').unwrap();
        let is_in = |file: &str| std::fs::read_to_string(terminals.folder.join(file)).unwrap().contains(text);
        match (language, text) {
            ("sh", "ampc devnet\n") => drop(terminals.leave_running(text, "Stop with Ctrl-C")),
            ("sh", "npm run web\n") => {
                let server = server.insert(terminals.leave_running(text, "http://127.0.0.1"));
                browse(server, &["on the board as number 2", "Test account 3", "500"]);
            }
            ("sh", _) => printed = terminals.enter(text),
            ("text", _) => assert!(printed.contains(text), "{text} is not in {printed}"),
            ("toml", _) => assert!(is_in("program.test.toml"), "{text}"),
            ("solidity", _) => assert!(is_in("contracts/Pledges.sol"), "{text}"),
            ("js", _) => assert!(is_in("client/drive.js"), "{text}"),
            ("", _) => {}
            _ => panic!("nothing checks a block of {language}"),
        }
    }
    browse(&server.unwrap(), &["The contract says: funded, with a total of 1150."]);
    run(&mut terminals.shell("echo 1 | node client/pledge.js 1"), "").assert_fails(1, "has pledged already");
    run(&mut terminals.shell("ampc init ."), "").assert_fails(1, "is not empty");
}
