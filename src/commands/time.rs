//! Lengths of time on the command line.

/// Parses a length of time such as `90s`, `30m`, `2h` or `7d`.
pub fn seconds(text: &str) -> Result<u64, &'static str> {
    let text = text.trim().to_lowercase();
    let (number, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let unit =
        [("", 1), ("s", 1), ("m", 60), ("h", 3600), ("d", 86_400)].into_iter().find(|(name, _)| *name == unit.trim());
    let seconds = number.parse::<u64>().ok().zip(unit).and_then(|(number, (_, unit))| number.checked_mul(unit));
    seconds.filter(|seconds| (1..=u32::MAX.into()).contains(seconds)).ok_or("write a time such as 90s, 30m, 2h or 7d")
}
