//! The three kinds of table: bids, patients, and any program's inputs.

use std::path::Path;

use alloy_primitives::{I256, U256};
use ampc_program::{Field, Kind, Manifest, Number, Scale};
use anyhow::{Result, ensure};

use super::column::Holds;
use super::events::is_missing;
use super::table::Row;
use super::{Decimal, Denomination, EventCodes, Format, Reading, Table, group_label};

/// One row of a table of bids.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Bid {
    /// Its line in the file, from 1.
    pub line: usize,
    /// Who bids.
    pub bidder: String,
    /// How much.
    pub amount: Decimal,
}

/// A table of bids, all in one currency.
pub struct Bids {
    /// In the file's order.
    pub bids: Vec<Bid>,
    /// Unless the table names none.
    pub currency: Option<Denomination>,
}

/// Reads a table with the columns `bidder` and `bid`.
pub fn read_bids(path: &Path, format: Format) -> Result<Vec<Bid>> {
    Ok(read_bid_table(path, format)?.bids)
}

/// The same, with its currency, and a choice of sheet and lines.
pub fn read_bid_table(path: &Path, reading: impl Into<Reading>) -> Result<Bids> {
    const BIDDER: usize = 0;
    const BID: usize = 1;
    Table::read_as(path, &["bidder", "bid"], reading, |table| {
        table.check_wording(Some(BIDDER))?;
        let amounts = table.column(BID, Holds::Amounts)?;
        let bid = |(row, amount): (&Row, &Decimal)| match &row.cells[BIDDER][..] {
            "" => {
                Err(table.fault(row, BIDDER, &format!("is empty; name the bidder, or give --skip-line {}", row.line)))
            }
            bidder => Ok(Bid { line: row.line, bidder: bidder.into(), amount: *amount }),
        };
        let bids = table.rows.iter().zip(&amounts.numbers).map(bid).collect::<Result<_>>()?;
        table.check_arithmetic(Some(BIDDER), &amounts.numbers)?;
        Ok(Bids { bids, currency: amounts.currency })
    })
}

/// One row of a trial's table.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Patient {
    /// Its line in the file, from 1.
    pub line: usize,
    /// The time of the event, or of the last follow-up.
    pub time: Decimal,
    /// False if the patient is censored.
    pub event: bool,
    /// The group's label, as [`group_label`] gives it.
    pub group: String,
}

/// The names of a trial's three columns.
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

/// Reads a table with a row for each patient.
pub fn read_patients(path: &Path, columns: &PatientColumns, format: Format) -> Result<Vec<Patient>> {
    read_coded_patients(path, columns, &EventCodes::default(), format)
}

/// The same, with the user's word on what the event column's values mean.
pub fn read_coded_patients(
    path: &Path,
    columns: &PatientColumns,
    codes: &EventCodes,
    reading: impl Into<Reading>,
) -> Result<Vec<Patient>> {
    const TIME: usize = 0;
    const EVENT: usize = 1;
    const GROUP: usize = 2;
    Table::read_as(path, &[&columns.time, &columns.event, &columns.group], reading, |table| {
        ensure!(!table.rows.is_empty(), "the file has no patients; add a row for each");
        table.check_wording(None)?;
        let times = table.column(TIME, Holds::Times)?.numbers;
        let events = table.events(EVENT, codes)?;
        let mut patients = Vec::new();
        for ((row, time), event) in table.rows.iter().zip(times).zip(events) {
            let group = group_label(&row.cells[GROUP]);
            if is_missing(&group) && group != "unknown" {
                return Err(table.fault(
                    row,
                    GROUP,
                    &format!("is missing; fill it in, or give --skip-line {}", row.line),
                ));
            }
            patients.push(Patient { line: row.line, time, event, group });
        }
        Ok(patients)
    })
}

/// The columns that hold `field` in a table of inputs.
pub fn columns_of(field: &Field) -> Vec<String> {
    match field.kind {
        Kind::Mask => Vec::new(),
        Kind::Single => vec![field.name.clone()],
        Kind::List | Kind::Packed => (0..field.count).map(|i| format!("{}_{i}", field.name)).collect(),
    }
}

/// One input a row: its numbers, field after field. A list has the columns `name_0`, `name_1`, and
/// so on. Masks and seeds have no column: they are drawn here.
pub fn read_inputs(path: &Path, manifest: &Manifest, format: Format) -> Result<Vec<Vec<U256>>> {
    read_input_table(path, manifest, format.into())
}

/// The same, with a choice of sheet and lines.
pub fn read_input_table(path: &Path, manifest: &Manifest, reading: Reading) -> Result<Vec<Vec<U256>>> {
    let names: Vec<String> = manifest.inputs.iter().flat_map(columns_of).collect();
    ensure!(!names.is_empty(), "the program's inputs are all masks and seeds, so there is nothing to read");
    Table::read_as(path, &names.iter().map(String::as_str).collect::<Vec<_>>(), reading, |mut table| {
        table.check_wording(None)?;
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
            for column in next.by_ref().take(columns_of(field).len()) {
                let numbers = committed_numbers(&mut table, column, manifest.input_scale(field))?;
                inputs.iter_mut().zip(numbers).for_each(|(input, number)| input.push(number));
            }
        }
        Ok(inputs)
    })
}

/// What is committed for each cell of one column of inputs.
fn committed_numbers(table: &mut Table, column: usize, scale: Scale) -> Result<Vec<U256>> {
    // A column is read without its signs, so that its decimal mark is chosen as any other's is.
    let written: Vec<String> = table.rows.iter().map(|row| row.cells[column].clone()).collect();
    let mut negative = Vec::new();
    for row in &mut table.rows {
        let size = without_minus(&row.cells[column]).filter(|_| !scale.offset.is_zero()).map(String::from);
        negative.push(size.is_some());
        if let Some(size) = size {
            row.cells[column] = size;
        }
    }
    let holds = if scale.decimals == 0 { Holds::Whole(scale.max - scale.offset) } else { Holds::Amounts };
    let sizes = table.column(column, holds)?.numbers;
    table.rows.iter_mut().zip(written).for_each(|(row, cell)| row.cells[column] = cell);
    if column == 0 && !negative.contains(&true) {
        table.check_arithmetic(None, &sizes)?;
    }

    let mut numbers = Vec::new();
    for ((row, size), is_negative) in table.rows.iter().zip(sizes).zip(negative) {
        let units = I256::try_from(size.units).ok().map(|units| if is_negative { -units } else { units });
        let number = units.and_then(|units| scale.encode(Number::new(units, size.places)));
        numbers.push(number.ok_or_else(|| table.fault(row, column, &format!("is not {scale}")))?);
    }
    Ok(numbers)
}

/// The rest of a cell such as `-5`, or an accountant's `(5)`.
fn without_minus(cell: &str) -> Option<&str> {
    cell.strip_prefix(['-', '−', '–']).or_else(|| cell.strip_prefix('(')?.strip_suffix(')'))
}
