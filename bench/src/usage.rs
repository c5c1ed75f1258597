//! Time and memory, as Linux reports them.

use std::time::Instant;

use anyhow::{Context, Result};

/// Linux reports CPU time in hundredths of a second.
const TICKS: f64 = 100.0;

pub fn round(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0
}

/// The CPU seconds of all threads of a process: a pid, or `self`.
pub fn cpu_seconds(process: &str) -> Result<f64> {
    let stat = std::fs::read_to_string(format!("/proc/{process}/stat"))?;
    let fields = stat.rsplit_once(") ").context("no command name")?.1.split(' ').skip(11).take(2);
    Ok(fields.map(str::parse::<f64>).sum::<Result<f64, _>>()? / TICKS)
}

pub fn peak_mib(process: &str) -> Result<u64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status"))?;
    let peak =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<u64>().ok());
    Ok(peak.context("no peak memory")? / 1024)
}

/// The result of `work`, and its seconds on the clock and on the CPU.
pub fn timed<T>(work: impl FnOnce() -> T) -> Result<(T, f64, f64)> {
    let (start, cpu) = (Instant::now(), cpu_seconds("self")?);
    let result = work();
    Ok((result, start.elapsed().as_secs_f64(), cpu_seconds("self")? - cpu))
}
