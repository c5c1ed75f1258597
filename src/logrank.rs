//! The logrank test's side in the clear: binning patients, and reading the result.

use std::collections::{BTreeMap, BTreeSet};

use alloy_primitives::U256;
use ampc_board::abi;
use ampc_program::shipped::LOGRANK;
use ampc_program::{Param, Params};
use ampc_snark::Scheme;
use anyhow::{Result, bail, ensure};
use serde::{Deserialize, Serialize};

use crate::files::{Decimal, Patient, group_label};
use crate::ui;

/// The most times in a grid.
pub const MAX_GRID: usize = 512;
/// The board's limit on a job's note, in bytes.
const MAX_NOTE: usize = 8192;
/// The most patients in one group, over all hospitals.
const MAX_GROUP: usize = 16_383;
/// The bits after the point in the revealed χ².
const FRACTION: i32 = 40;

/// Times this close, or this fraction of the mean time apart, are one time, as in R's `survdiff`.
const NEAR: f64 = 1.4901161193847656e-8;
/// The same for a time and the grid, which may have been through a float of 32 bits.
const NEAR_THE_GRID: f64 = 1.2e-7;
/// Nobody means a time with this many decimals to the last one.
const NOISY_PLACES: u32 = 6;

/// What is public about a study. It is the note of its job's terms.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Study {
    /// A title for people.
    pub title: String,
    /// Rising times, each of which starts a bin. One more bin takes all earlier times.
    pub grid: Vec<Decimal>,
    /// The labels of the two groups.
    pub groups: [String; 2],
}

impl Study {
    /// Checks a study's grid and groups.
    pub fn new(title: &str, mut grid: Vec<Decimal>, groups: [String; 2]) -> Result<Self> {
        grid.sort();
        grid.dedup();
        ensure!(grid.len() <= MAX_GRID, "the grid has {} times; give at most {MAX_GRID} with --grid", grid.len());
        ensure!(groups[0] != groups[1], "the two groups need different labels");
        Ok(Self { title: title.into(), grid, groups })
    }

    /// The study whose grid is the patients' own event times, which gives the textbook statistic.
    pub fn of_patients(patients: &[Patient], grid: Option<Vec<Decimal>>) -> Result<Self> {
        let mut labels: Vec<&Patient> = Vec::new();
        for patient in patients {
            if labels.iter().all(|seen| seen.group != patient.group) {
                labels.push(patient);
            }
        }
        let groups = match labels[..] {
            [] => bail!("the file has no patients; add a row for each"),
            [only] => {
                bail!("every patient is in group {:?}, so the other group is empty; the test compares two", only.group)
            }
            [first, second] => [first.group.clone(), second.group.clone()],
            [a, b, c, ..] => bail!(
                "line {}: {:?} is a third group, after {:?} and {:?}; name the two to compare with --groups",
                c.line,
                c.group,
                a.group,
                b.group
            ),
        };
        let mut events: Vec<Decimal> =
            patients.iter().filter(|patient| patient.event).map(|patient| patient.time).collect();
        events.sort();
        events.dedup();
        ensure!(!events.is_empty(), "no patient has an event, so the test is undefined; check the event column");
        ensure!(
            grid.is_some() || events.len() <= MAX_GRID,
            "the data has {} distinct event times, and a grid holds {MAX_GRID}; choose one with --grid T1,T2,…",
            events.len()
        );
        Self::new("Logrank test", grid.unwrap_or(events), groups)
    }

    /// Whether a job runs our logrank program, and no other.
    pub fn is_run_by(terms: &abi::Terms, program: &abi::Program) -> bool {
        program.source == LOGRANK && terms.programs.len() == 1
    }

    /// The study as a job's terms hold it.
    pub fn note(&self) -> Result<String> {
        let note = serde_json::to_string(self)?;
        ensure!(
            note.len() <= MAX_NOTE,
            "the title and the grid take {} bytes, and a job's terms hold {MAX_NOTE}; give the times fewer digits",
            note.len()
        );
        Ok(note)
    }

    /// The parameters that make the script this study, among this many `hospitals`.
    pub fn params(&self, hospitals: usize, scheme: Scheme) -> Params {
        let numbers = [("bins", self.grid.len() + 1), ("hospitals", hospitals), ("batch", hospitals.min(3))];
        let numbers = numbers.map(|(name, number)| (name.into(), Param::Number(number as i64)));
        numbers.into_iter().chain([("scheme".into(), Param::Text(scheme.to_string()))]).collect()
    }

    /// Moves each time that floating-point noise has put just below a grid time onto it.
    pub fn snap(&self, patients: &mut [Patient]) {
        let mut moved = Moves::default();
        for patient in patients {
            let Some(next) = self.grid.get(self.grid.partition_point(|start| *start <= patient.time)) else { continue };
            if is_noisy(patient.time, *next)
                && next.to_float() - patient.time.to_float() <= NEAR_THE_GRID * next.to_float()
            {
                moved.add(patient, *next);
            }
        }
        moved.warn();
    }

    /// What a hospital must see before anything is sent: its patients, events and censored, by group.
    pub fn census(&self, patients: &[Patient]) -> String {
        let line = |label: &String| {
            let count = |event: bool| {
                patients.iter().filter(|patient| patient.group == *label && patient.event == event).count()
            };
            let events = count(true);
            let censored = count(false);
            format!("group {label:?}: {} patients, {events} events, {censored} censored", events + censored)
        };
        self.groups.iter().map(line).collect::<Vec<_>>().join("\n")
    }

    /// A hospital's table: for each bin, the events of both groups, then the censored of both.
    pub fn bin<'a>(&self, patients: impl IntoIterator<Item = &'a Patient>) -> Result<Vec<U256>> {
        let (mut counts, mut sizes) = (vec![U256::ZERO; 4 * (self.grid.len() + 1)], [0; 2]);
        for patient in patients {
            let Some(group) = self.groups.iter().position(|label| *label == patient.group) else {
                bail!(
                    "line {}: {:?} is not one of the study's groups, {:?}; relabel it, or name those two with --groups to leave it out",
                    patient.line,
                    patient.group,
                    self.groups
                );
            };
            let bin = self.grid.partition_point(|start| *start <= patient.time);
            counts[4 * bin + 2 * usize::from(!patient.event) + group] += U256::ONE;
            sizes[group] += 1;
        }
        ensure!(
            sizes.iter().all(|size| *size <= MAX_GROUP),
            "a group has more than {MAX_GROUP} patients, which is the program's limit"
        );
        Ok(counts)
    }
}

fn is_noisy(time: Decimal, other: Decimal) -> bool {
    time.trimmed().places.max(other.trimmed().places) >= NOISY_PLACES
}

/// The times that have been changed, for one warning about them all.
#[derive(Default)]
struct Moves {
    first: Option<String>,
    count: usize,
}

impl Moves {
    fn add(&mut self, patient: &mut Patient, time: Decimal) {
        self.first.get_or_insert_with(|| format!("line {}: the time {} is read as {time}", patient.line, patient.time));
        self.count += 1;
        patient.time = time;
    }

    fn warn(self) {
        if let Some(first) = self.first {
            ui::note(&format!(
                "warning: {first}, from which it differs only by floating-point noise ({} such in all)",
                self.count
            ));
        }
    }
}

/// Makes times that differ only by floating-point noise equal, each to the shortest of its kind.
pub fn merge_near_ties(patients: &mut [Patient]) {
    let times: Vec<Decimal> =
        patients.iter().map(|patient| patient.time).collect::<BTreeSet<_>>().into_iter().collect();
    let mean = times.iter().map(|time| time.to_float()).sum::<f64>() / times.len() as f64;
    let is_tie = |a: &Decimal, b: &Decimal| is_noisy(*a, *b) && b.to_float() - a.to_float() <= NEAR * mean.max(1.0);
    let mut merged = BTreeMap::new();
    for tied in times.chunk_by(is_tie) {
        let shortest = tied.iter().min_by_key(|time| time.trimmed().places).expect("a chunk is not empty");
        merged.extend(tied.iter().filter(|time| *time != shortest).map(|time| (*time, *shortest)));
    }
    let mut moved = Moves::default();
    for patient in patients {
        if let Some(time) = merged.get(&patient.time) {
            moved.add(patient, *time);
        }
    }
    moved.warn();
}

/// Keeps the patients of these two groups, and says how many are left out.
pub fn keep_groups(patients: &mut Vec<Patient>, groups: &[String; 2]) -> Result<()> {
    let all = patients.len();
    let found: BTreeSet<String> = patients.iter().map(|patient| patient.group.clone()).take(10_000).collect();
    patients.retain(|patient| groups.contains(&patient.group));
    ensure!(
        !patients.is_empty(),
        "no patient is in the groups {groups:?}; the file has {:?}",
        found.iter().take(12).collect::<Vec<_>>()
    );
    if patients.len() < all {
        ui::note(&format!("{} patients of other groups are left out", all - patients.len()));
    }
    Ok(())
}

/// The two labels that `--groups` gives.
pub fn two_groups(labels: &[String]) -> Result<[String; 2]> {
    let [first, second] = labels else { bail!("--groups takes two labels, such as drug,placebo") };
    Ok([group_label(first), group_label(second)])
}

/// χ² and its p-value, from the program's final outputs.
pub fn statistic(outputs: &[U256]) -> Result<(f64, f64)> {
    let [scaled, defined] = outputs else { bail!("the job's outputs are not those of the logrank program") };
    ensure!(
        !defined.is_zero(),
        "the test is undefined: its variance is zero (no event while both groups are at risk and someone survives), \
         or a group has more than {MAX_GROUP} patients"
    );
    let chi2 = f64::from(*scaled) / 2f64.powi(FRACTION);
    Ok((chi2, libm::erfc((chi2 / 2.0).sqrt())))
}

/// The result in words.
pub fn describe(chi2: f64, p: f64) -> String {
    let verdict = if p < 0.05 { "survival differs" } else { "no difference in survival is shown" };
    let p = if p < 1e-4 { format!("{p:.3e}") } else { format!("{p:.6}") };
    format!("chi-squared {chi2:.6}, p {p}: at the 5% level, {verdict}")
}
