//! Reads one sheet of an `.xlsx` or `.ods` workbook.

mod limits;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use calamine::{Data, Ods, Reader, Xlsx};

use super::Denomination;
use super::sheet::{Line, MAX_TITLE_ROWS, trim};
use limits::{Budget, Contents, Place};

/// A spreadsheet keeps this many digits of a number, and the rest are noise.
const DIGITS: usize = 15;

/// A sheet whose header has been found.
pub(super) struct Sheet {
    pub name: String,
    pub header: Line,
    pub body: Vec<Line>,
}

enum Book {
    Xlsx(Box<Xlsx<BufReader<File>>>),
    /// With each sheet's cells that are in a currency.
    Ods(Box<Ods<BufReader<File>>>, Vec<BTreeMap<Place, Denomination>>),
}

/// A workbook is known by its first bytes, whatever its name. A pipe is none, and must not be read twice.
pub(super) fn is_workbook(path: &Path) -> bool {
    let mut magic = [0; 4];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut magic)).is_ok()
        && magic == *b"PK\x03\x04"
}

/// The sheet that `wanted` names or numbers, or else the only one that has the columns `names`.
pub(super) fn read(path: &Path, names: &[&str], wanted: Option<&str>) -> Result<Sheet> {
    let mut book = Book::open(path)?;
    let all = book.sheet_names();
    let mut candidates: Vec<usize> = (0..all.len()).collect();
    if let Some(wanted) = wanted {
        let named = all.iter().position(|name| name.trim().to_lowercase() == wanted.trim().to_lowercase());
        let numbered =
            wanted.parse::<usize>().ok().and_then(|number| number.checked_sub(1)).filter(|place| *place < all.len());
        candidates = vec![
            named
                .or(numbered)
                .with_context(|| format!("it has no sheet {wanted:?}; give one of {all:?} with --sheet"))?,
        ];
    }
    let mut budget = Budget::default();
    let mut found = Vec::new();
    for place in candidates {
        let mut lines =
            book.lines(place, &all[place], &mut budget).with_context(|| format!("sheet {:?}", all[place]))?;
        if let Some(header) = lines.iter().take(MAX_TITLE_ROWS).position(|line| line.is_header_for(names)) {
            let body = lines.split_off(header + 1);
            found.extend(lines.pop().map(|header| Sheet { name: all[place].clone(), header, body }));
        }
    }
    let fitting: Vec<&String> = found.iter().map(|sheet| &sheet.name).collect();
    ensure!(found.len() < 2, "the sheets {fitting:?} all have the columns; choose one with --sheet");
    let looked_at = wanted.map_or_else(|| format!("any of the sheets {all:?}"), |wanted| format!("sheet {wanted:?}"));
    found.pop().with_context(|| {
        format!(
            "no line names the columns `{}` in {looked_at}; add that header, or rename the columns",
            names.join(",")
        )
    })
}

fn damaged(cause: impl std::fmt::Display) -> anyhow::Error {
    let cause: String = cause.to_string().chars().take(120).collect();
    anyhow!("the workbook is damaged, or has a password ({cause}); save it again, or export it as CSV")
}

impl Book {
    fn open(path: &Path) -> Result<Self> {
        let file = || anyhow::Ok(BufReader::new(File::open(path)?));
        match limits::check(file()?)? {
            Contents::Xlsx => Ok(Self::Xlsx(Xlsx::new(file()?).map_err(damaged)?.into())),
            Contents::Ods { currencies } => Ok(Self::Ods(Ods::new(file()?).map_err(damaged)?.into(), currencies)),
            Contents::Other => bail!(
                "this is an archive or a document, and no .xlsx or .ods workbook; save the table as one, or as CSV"
            ),
        }
    }

    fn sheet_names(&self) -> Vec<String> {
        match self {
            Self::Xlsx(book) => book.sheet_names(),
            Self::Ods(book, _) => book.sheet_names(),
        }
    }

    /// The lines of a sheet that are not blank.
    fn lines(&mut self, place: usize, name: &str, budget: &mut Budget) -> Result<Vec<Line>> {
        let mut lines = BTreeMap::new();
        match self {
            Self::Xlsx(book) => {
                let mut cells = match book.worksheet_cells_reader(name) {
                    Err(calamine::XlsxError::NotAWorksheet(_)) => return Ok(Vec::new()),
                    cells => cells.map_err(damaged)?,
                };
                let formats =
                    cells.styles().iter().map(|style| currency_in(&style.number_format.as_ref()?.format_code));
                let currencies: Vec<Option<Denomination>> = formats.collect();
                while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
                    let (row, column) = cell.get_position();
                    let currency = currencies.get(style).and_then(Option::as_ref);
                    put(&mut lines, Place { row, column }, &cell.get_value().clone().into(), currency, budget)?;
                }
            }
            Self::Ods(book, currencies) => {
                let range = book.worksheet_range(name).map_err(damaged)?;
                let (top, left) = range.start().unwrap_or_default();
                for (row, column, value) in range.used_cells() {
                    let at = Place { row: top + row as u32, column: left + column as u32 };
                    put(&mut lines, at, value, currencies.get(place).and_then(|sheet| sheet.get(&at)), budget)?;
                }
            }
        }
        Ok(lines.into_values().collect())
    }
}

fn put(
    lines: &mut BTreeMap<u32, Line>,
    at: Place,
    value: &Data,
    currency: Option<&Denomination>,
    budget: &mut Budget,
) -> Result<()> {
    let number = match value {
        Data::Int(number) => Some(number.to_string()),
        Data::Float(number) => {
            format!("{number:.*e}", DIGITS - 1).parse::<f64>().ok().map(|rounded| rounded.to_string())
        }
        _ => None,
    };
    let text = match (&number, value) {
        (Some(number), _) => {
            currency.map_or_else(|| number.clone(), |currency| format!("{number} {}", currency.as_written()))
        }
        // A date is held as a number of days, which must not pass for an amount or a length of time.
        (None, Data::DateTime(_)) => "(a date)".into(),
        (None, other) => trim(&other.to_string()).into(),
    };
    if text.is_empty() {
        return Ok(());
    }
    let line = lines.entry(at.row).or_insert_with(|| Line { number: at.row as usize + 1, ..Line::default() });
    let column = at.column as usize;
    budget.spend((column + 1).saturating_sub(line.cells.len()).max(1), text.len())?;
    line.cells.resize(line.cells.len().max(column + 1), String::new());
    line.cells[column] = text;
    line.typed.extend(number.map(|_| column));
    Ok(())
}

/// The currency that a number format such as `"$"#,##0.00` or `#,##0 [$€-407]` shows.
fn currency_in(format: &str) -> Option<Denomination> {
    let positive = format.split(';').next()?.replace("[$", "[");
    let words = positive.split(|c: char| c.is_ascii_digit() || c.is_whitespace() || "#,.?\"\\[]-_*()".contains(c));
    words.into_iter().find_map(Denomination::known)
}
