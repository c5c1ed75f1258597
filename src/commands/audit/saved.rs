//! An exported job's file.

use std::path::Path;

use ampc_audit::{Export, MAX_EXPORT_BYTES};
use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::commands::money::Currency;
use crate::files::{read_text, write_whole};

/// A job, with the currency of its deposits, which is the house's business and so not in its logs.
#[derive(Serialize)]
pub struct Saved {
    #[serde(flatten)]
    pub export: Export,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub currency: Option<Currency>,
}

impl Saved {
    pub fn read(path: &Path) -> Result<Self> {
        #[derive(Deserialize)]
        struct Extra {
            currency: Option<Currency>,
        }
        let text = read_text(path, MAX_EXPORT_BYTES, None)?;
        let export = Export::from_json(&text)?;
        Ok(Self { export, currency: serde_json::from_str::<Extra>(&text).ok().and_then(|extra| extra.currency) })
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        write_whole(path, 0o644, |file| Ok(serde_json::to_writer_pretty(file, self)?))
    }
}
