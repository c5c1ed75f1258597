//! The three kinds of table: bids, patients, and any program's inputs.

use std::path::Path;

use alloy_primitives::U256;
use ampc_program::{Field, Kind, Manifest};
use anyhow::{Result, ensure};

use super::{Decimal, Format, Table};

const YES: [&str; 14] =
    ["1", "true", "t", "yes", "y", "event", "dead", "died", "wahr", "vrai", "verdadero", "ja", "oui", "sí"];
const NO: [&str; 12] = ["0", "false", "f", "no", "n", "censored", "alive", "falsch", "faux", "falso", "nein", "non"];

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Bid {
    pub line: usize,
    pub bidder: String,
    pub amount: Decimal,
}

pub fn read_bids(path: &Path, format: Format) -> Result<Vec<Bid>> {
    Table::read(path, &["bidder", "bid"], format, |table| {
        let totals = ["total", "totals", "grand total", "sum", "summe", "average", "mean"];
        if let Some(last) =
            table.rows.last().filter(|row| totals.contains(&row.cells[0].to_lowercase().trim_end_matches(':')))
        {
            return Err(table.fault(
                last,
                0,
                "looks like a summary row, which would count as a bid; delete it, or rename the bidder",
            ));
        }
        let bid = |(row, amount): (&super::table::Row, Decimal)| match &row.cells[0][..] {
            "" => Err(table.fault(row, 0, "is empty; name the bidder, or delete the row")),
            bidder => Ok(Bid { line: row.line, bidder: bidder.into(), amount }),
        };
        table.rows.iter().zip(table.numbers(1)?).map(bid).collect()
    })
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Patient {
    pub line: usize,
    pub time: Decimal,
    /// False if the patient is censored.
    pub event: bool,
    pub group: String,
}

#[derive(Debug, Clone, clap::Args)]
pub struct PatientColumns {
    /// The column with each patient's time
    #[arg(long, value_name = "COLUMN", default_value = "time")]
    pub time: String,
    /// The column that says whether the event happened (1, TRUE, yes) or the patient is censored (0, FALSE, no)
    #[arg(long, value_name = "COLUMN", default_value = "event")]
    pub event: String,
    /// The column with each patient's group
    #[arg(long, value_name = "COLUMN", default_value = "group")]
    pub group: String,
}

/// A label in the one form in which labels are compared: `Drug` is `drug`, and `1.0` is `1`.
pub fn group_label(cell: &str) -> String {
    let numeric = cell.bytes().all(|byte| byte.is_ascii_digit() || b".,".contains(&byte));
    let number = cell.replace(',', ".").parse::<Decimal>().ok().filter(|_| numeric);
    number.map_or_else(
        || cell.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase(),
        |number| number.trimmed().to_string(),
    )
}

pub fn read_patients(path: &Path, columns: &PatientColumns, format: Format) -> Result<Vec<Patient>> {
    Table::read(path, &[&columns.time, &columns.event, &columns.group], format, |table| {
        let patient = |(row, time): (&super::table::Row, Decimal)| {
            let (event, group) = (group_label(&row.cells[1]), group_label(&row.cells[2]));
            if !YES.contains(&&event[..]) && !NO.contains(&&event[..]) {
                return Err(table.fault(
                    row,
                    1,
                    "is neither an event (1, TRUE, yes) nor censored (0, FALSE, no); recode the column",
                ));
            }
            if ["", "na", "n/a", "#n/a", "nan", "null"].contains(&&group[..]) {
                return Err(table.fault(row, 2, "is missing; fill it in, or delete the row"));
            }
            Ok(Patient { line: row.line, time, event: YES.contains(&&event[..]), group })
        };
        table.rows.iter().zip(table.numbers(0)?).map(patient).collect()
    })
}

/// One input a row: its numbers, field after field. A list has the columns `name_0`, `name_1`, and
/// so on. Masks have no column: they are drawn here.
pub fn read_inputs(path: &Path, manifest: &Manifest, format: Format) -> Result<Vec<Vec<U256>>> {
    let columns = |field: &Field| match field.kind {
        Kind::Mask => Vec::new(),
        Kind::Single => vec![field.name.clone()],
        Kind::List | Kind::Packed => (0..field.count).map(|i| format!("{}_{i}", field.name)).collect(),
    };
    let names: Vec<String> = manifest.inputs.iter().flat_map(columns).collect();
    ensure!(!names.is_empty(), "the program's inputs are all masks, so there is nothing to read");
    Table::read(path, &names.iter().map(String::as_str).collect::<Vec<_>>(), format, |mut table| {
        for cell in table.rows.iter_mut().flat_map(|row| &mut row.cells) {
            match &cell.to_lowercase()[..] {
                "true" | "yes" => *cell = "1".into(),
                "false" | "no" => *cell = "0".into(),
                _ => {}
            }
        }
        let (mut inputs, mut next) = (vec![Vec::new(); table.rows.len()], 0..);
        for field in &manifest.inputs {
            if field.kind == Kind::Mask {
                inputs.iter_mut().for_each(|input| input.push(field.draw_mask(&mut rand::rngs::OsRng)));
            }
            for column in next.by_ref().take(columns(field).len()) {
                for ((input, row), number) in inputs.iter_mut().zip(&table.rows).zip(table.numbers(column)?) {
                    let number = number.in_units(0).filter(|number| *number <= field.max);
                    input.push(number.ok_or_else(|| {
                        table.fault(row, column, &format!("is not a whole number from 0 to {}", field.max))
                    })?);
                }
            }
        }
        Ok(inputs)
    })
}
