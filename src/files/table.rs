//! Finds named columns in a delimited file, whatever its separator, and whatever stands above them.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use encoding_rs::Encoding;

use super::notation::{Mark, Written};
use super::{Decimal, read_text};

const MAX_BYTES: u64 = 32 << 20;
const MAX_ROWS: usize = 200_000;
/// How far down the header may be.
const MAX_TITLE_ROWS: usize = 64;

/// What a file cannot always say for itself.
#[derive(Debug, Default, Clone, Copy, clap::Args)]
#[command(next_help_heading = "Reading the file")]
pub struct Format {
    /// The decimal mark, where numbers such as 1,700 leave it open
    #[arg(long, value_name = "MARK", ignore_case = true)]
    pub decimal: Option<Mark>,
    /// The encoding of a file that is not Unicode, such as windows-1251
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub encoding: Option<&'static Encoding>,
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label(label.as_bytes()).ok_or("use a name such as windows-1251, shift_jis or macintosh")
}

pub struct Row {
    pub line: usize,
    /// The cells of the columns asked for, in that order.
    pub cells: Vec<String>,
}

pub struct Table {
    pub rows: Vec<Row>,
    names: Vec<String>,
    separator: u8,
    format: Format,
}

fn clean(cell: &str) -> &str {
    let cell = cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'));
    // A space before the opening quote hides the quotes from the CSV parser.
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell)
}

fn same_name(cell: &str, name: &str) -> bool {
    let fold = |text: &str| text.trim().to_lowercase().replace([' ', '-'], "_");
    fold(cell) == fold(name)
}

/// Each row, but for empty lines.
fn rows(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    let reader =
        csv::ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let row = |record: csv::StringRecord| {
        // The parser counts skipped blank lines as part of the next record.
        let (line, start) = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        let line = line + text.as_bytes()[start..].iter().take_while(|byte| **byte == b'\n').count();
        Row { line, cells: record.iter().map(|cell| clean(cell).into()).collect() }
    };
    reader.into_records().map(|record| record.expect("text split at an ASCII byte is text")).map(row)
}

impl Table {
    /// Reads the columns `names` of the file, and makes records of them. Errors name the file.
    pub fn read<T>(path: &Path, names: &[&str], format: Format, records: impl FnOnce(Self) -> Result<T>) -> Result<T> {
        let text = read_text(path, MAX_BYTES, format.encoding)?;
        Self::parse(&text, names, format).and_then(records).with_context(|| path.display().to_string())
    }

    fn parse(text: &str, names: &[&str], format: Format) -> Result<Self> {
        let is_header = |row: &Row| names.iter().all(|name| row.cells.iter().any(|cell| same_name(cell, name)));
        let headers = b"|\t;,"
            .iter()
            .filter_map(|&separator| Some((separator, rows(text, separator).take(MAX_TITLE_ROWS).find(is_header)?)));
        let Some((separator, header)) = headers.max_by_key(|(_, header)| header.cells.len()) else {
            let Some((line, first)) = (1..).zip(text.lines()).find(|(_, line)| !line.trim().is_empty()) else {
                bail!("the file is empty; it needs the header `{}`", names.join(","));
            };
            let first: String = first.chars().take(60).collect();
            bail!(
                "no line names the columns `{}` (line {line} is {first:?}); add that header, or rename the columns",
                names.join(",")
            );
        };
        let mut columns = Vec::new();
        for name in names {
            let mut found = (0..header.cells.len()).filter(|column| same_name(&header.cells[*column], name));
            columns.extend(found.next());
            ensure!(found.next().is_none(), "line {}: two columns are named `{name}`; rename one", header.line);
        }
        let width = header.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);

        let missing: BTreeSet<usize> =
            (1..).zip(text.lines()).filter(|(_, line)| *line == "\"\"").map(|(number, _)| number).collect();
        let mut kept = Vec::new();
        for Row { line, cells } in
            rows(text, separator).filter(|row| row.line > header.line && row.cells != header.cells)
        {
            // In a table of one column, a pair of quotes is a missing value rather than a blank row.
            if cells.iter().all(String::is_empty) && (width > 1 || !missing.contains(&line)) {
                continue;
            }
            ensure!(kept.len() < MAX_ROWS, "the file has more than {MAX_ROWS} rows, which is the limit");
            ensure!(
                cells.iter().skip(width).all(String::is_empty),
                "line {line} has more cells than the header; put quotes around a value that contains {:?}",
                separator as char
            );
            // An unclosed quote swallows the rows after it, in whichever column it is.
            let swallowed = |cell: &String| {
                cell.lines().skip(1).any(|line| line.bytes().filter(|byte| *byte == separator).count() + 1 >= width)
            };
            ensure!(
                !cells.iter().any(swallowed),
                "line {line}: a quoted cell runs on over what look like further rows; close its quote"
            );
            kept.push(Row {
                line,
                cells: columns.iter().map(|column| cells.get(*column).cloned().unwrap_or_default()).collect(),
            });
        }
        Ok(Self { rows: kept, names: names.iter().map(|name| name.to_string()).collect(), separator, format })
    }

    /// The error for one cell. `fault` completes the sentence.
    pub fn fault(&self, row: &Row, column: usize, fault: &str) -> anyhow::Error {
        let cell: String = row.cells[column].chars().take(60).collect();
        anyhow::anyhow!("line {}: the {} {cell:?} {fault}", row.line, self.names[column])
    }

    /// A column's numbers. One that could be read in two ways follows the rest of its column.
    pub fn numbers(&self, column: usize) -> Result<Vec<Decimal>> {
        let parse = |row: &Row| Written::parse(&row.cells[column]).map_err(|fault| self.fault(row, column, fault));
        let cells: Vec<Written> = self.rows.iter().map(parse).collect::<Result<_>>()?;
        let currency = cells.iter().find_map(|cell| cell.currency.as_deref());
        let shown = |mark| cells.iter().any(|cell| cell.evidence() == Some(mark));
        let usual = self.separator == b','
            && (matches!(currency, Some("$" | "£")) || self.rows.iter().all(|row| !row.cells[column].contains(',')));
        let mark = self.format.decimal.or(match (shown(Mark::Point), shown(Mark::Comma)) {
            (true, false) => Some(Mark::Point),
            (false, true) => Some(Mark::Comma),
            (false, false) => usual.then_some(Mark::Point),
            (true, true) => None,
        });
        let number = |(row, cell): (&Row, &Written)| {
            if cell.currency.is_some() && cell.currency.as_deref() != currency {
                return Err(self.fault(row, column, "is in another currency than the rows above; use one currency"));
            }
            let unclear =
                "could have a decimal mark or a thousands separator; say which with --decimal point or --decimal comma";
            cell.resolve(mark).ok_or_else(|| self.fault(row, column, unclear))
        };
        self.rows.iter().zip(&cells).map(number).collect()
    }
}
