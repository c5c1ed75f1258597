//! The arguments that say how to read a table of patients.

use std::path::Path;

use anyhow::Result;

use crate::files::{EventCodes, Patient, PatientColumns, Reading, read_coded_patients};
use crate::logrank::{keep_groups, merge_near_ties, two_groups};

#[derive(clap::Args)]
pub struct Patients {
    #[command(flatten)]
    columns: PatientColumns,
    #[command(flatten)]
    codes: EventCodes,
    /// The two groups to compare, where the file has more. The other patients are left out
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    groups: Option<Vec<String>>,
    #[command(flatten)]
    reading: Reading,
}

impl Patients {
    pub fn groups(&self) -> Result<Option<[String; 2]>> {
        self.groups.as_deref().map(two_groups).transpose()
    }

    pub fn read(&self, path: &Path) -> Result<Vec<Patient>> {
        let mut patients = read_coded_patients(path, &self.columns, &self.codes, self.reading.clone())?;
        self.groups()?.map(|groups| keep_groups(&mut patients, &groups)).transpose()?;
        merge_near_ties(&mut patients);
        Ok(patients)
    }
}
