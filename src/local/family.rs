//! Child processes that never outlive this one.
//!
//! They all join the process group of a small shell that waits on a pipe from us. However we end,
//! even by `kill -9`, the pipe closes and the shell ends the group.

use std::fs::{self, OpenOptions};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result};
use rustix::process::{Pid, Signal, WaitOptions, kill_process_group, waitpgid};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

/// Each living family's process group, and its folder if that is a temporary one.
static FAMILIES: Mutex<Vec<(Pid, Option<PathBuf>)>> = Mutex::new(Vec::new());

fn families() -> MutexGuard<'static, Vec<(Pid, Option<PathBuf>)>> {
    FAMILIES.lock().unwrap_or_else(PoisonError::into_inner)
}

fn end((group, scratch): (Pid, Option<PathBuf>)) {
    // These fail only if there is nothing left to end or to remove.
    kill_process_group(group, Signal::KILL).ok();
    while waitpgid(group, WaitOptions::empty()).is_ok() {}
    scratch.map(fs::remove_dir_all);
}

/// On Ctrl-C and its like, ends every family and exits: with 0 if that is the `normal` way to stop.
pub fn stop_on_signal(normal: bool) -> Result<()> {
    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGHUP])?;
    std::thread::spawn(move || {
        if let Some(signal) = signals.forever().next() {
            // The lock is held to the end, so nothing new starts and no other thread exits first.
            let mut families = families();
            families.drain(..).for_each(end);
            crate::ui::note("stopped");
            std::process::exit(if normal { 0 } else { 128 + signal });
        }
    });
    Ok(())
}

/// Processes, and a folder for their files. Dropping it ends them all.
pub struct Family {
    /// Where their files and logs are.
    pub folder: PathBuf,
    keeper: Child,
}

impl Family {
    /// With no `folder`, a temporary one is made and later removed.
    pub fn new(folder: Option<&Path>) -> Result<Self> {
        let mut families = families();
        let scratch = folder.is_none().then(|| tempfile::Builder::new().prefix("ampc-").tempdir()).transpose();
        let scratch = scratch.context("cannot make a temporary folder; check TMPDIR")?.map(tempfile::TempDir::keep);
        let folder = std::path::absolute(folder.or(scratch.as_deref()).expect("one of the two is set"))?;
        fs::create_dir_all(&folder).with_context(|| format!("cannot make the folder {}", folder.display()))?;
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", "read -r _; kill -KILL 0"]).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        let keeper = shell.process_group(0).spawn().context("cannot start /bin/sh")?;
        families.push((Pid::from_child(&keeper), scratch));
        Ok(Self { folder, keeper })
    }

    /// Starts `command`, with its output added to the file `log` in the family's folder.
    pub fn spawn(&self, command: &mut Command, log: impl AsRef<Path>) -> Result<Process> {
        let _no_signal_meanwhile = families();
        let log = self.folder.join(log);
        let file = OpenOptions::new()
            .create(true)
            .append(true)
            .open(&log)
            .with_context(|| format!("cannot write {}", log.display()))?;
        command.stdin(Stdio::null()).stdout(file.try_clone()?).stderr(file).process_group(self.keeper.id() as i32);
        let child = command.spawn().with_context(|| format!("cannot start {}", command.get_program().display()))?;
        Ok(Process { child, log })
    }
}

impl Drop for Family {
    fn drop(&mut self) {
        let own = Pid::from_child(&self.keeper);
        families().extract_if(.., |(group, _)| *group == own).for_each(end);
    }
}

/// One process of a [`Family`].
pub struct Process {
    /// Its handle.
    pub child: Child,
    log: PathBuf,
}

impl Process {
    /// All that it has printed so far.
    pub fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.log).unwrap_or_default()).into_owned()
    }

    /// Fails, with the end of its log, if the process has ended.
    pub fn check_running(&mut self, name: &str) -> Result<()> {
        self.child.try_wait()?.map_or(Ok(()), |status| Err(self.failure(name, status)))
    }

    /// Waits for the process, and fails unless it succeeds.
    pub fn finish(mut self, name: &str) -> Result<()> {
        let status = self.child.wait()?;
        status.success().then_some(()).ok_or_else(|| self.failure(name, status))
    }

    /// `kill -9`.
    pub fn kill(mut self) -> Result<()> {
        Ok(self.child.kill().and_then(|()| self.child.wait()).map(drop)?)
    }

    fn failure(&self, name: &str, status: std::process::ExitStatus) -> anyhow::Error {
        let log = self.log();
        let lines: Vec<&str> = log.lines().collect();
        anyhow::anyhow!("{name} has ended ({status}):\n{}", lines[lines.len().saturating_sub(6)..].join("\n"))
    }
}
