//! Finds named columns in a delimited file or a workbook, whatever stands above them.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::delimited::Delimited;
use super::sheet::{Line, MAX_BYTES, MAX_ROWS, same_name};
use super::{Decimal, Denomination, Format, Reading, read_text, workbook};

/// A column with one of these names holds the currency of its row, whatever is in it.
const CURRENCY_NAMES: [&str; 10] =
    ["currency", "currency code", "bid currency", "ccy", "curr", "währung", "devise", "moneda", "moeda", "valuta"];

pub struct Row {
    pub line: usize,
    /// The cells of the columns asked for, in that order.
    pub cells: Vec<String>,
    /// Which of those a workbook holds as numbers.
    pub(super) typed: Vec<bool>,
    /// For each of them, the cell to its right if that could be the rest of a number that a comma has split.
    pub(super) tails: Vec<Option<String>>,
    /// How many cells the line has, empty ones included.
    pub(super) length: usize,
    /// The line's first cell that is not empty.
    pub(super) label: String,
    /// Its other cells that name a currency, by column.
    currencies: Vec<(usize, Denomination)>,
}

/// The columns of a file that were asked for.
pub struct Table {
    /// The rows of data, in the file's order.
    pub rows: Vec<Row>,
    pub(super) names: Vec<String>,
    /// `None` in a workbook.
    pub(super) separator: Option<u8>,
    pub(super) reading: Reading,
    /// Where the columns asked for stand in a line.
    columns: Vec<usize>,
    header: Line,
    /// The other columns that have a cell which is no currency.
    plain_columns: BTreeSet<usize>,
    /// For each column asked for: whether the one to its right has a cell that is no number.
    pub(super) ragged_neighbours: Vec<bool>,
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

impl Table {
    /// Reads the columns `names` of the file, and makes records of them. Errors name the file.
    pub fn read<T>(path: &Path, names: &[&str], format: Format, records: impl FnOnce(Self) -> Result<T>) -> Result<T> {
        Self::read_as(path, names, format, records)
    }

    /// The same, with a choice of sheet and lines.
    pub fn read_as<T>(
        path: &Path,
        names: &[&str],
        reading: impl Into<Reading>,
        records: impl FnOnce(Self) -> Result<T>,
    ) -> Result<T> {
        let reading = reading.into();
        let file = || path.display().to_string();
        if workbook::is_workbook(path) {
            let sheet = workbook::read(path, names, reading.sheet.as_deref()).with_context(file)?;
            let place = format!("{}, sheet {:?}", file(), sheet.name);
            let mut table = Self::new(sheet.header, names, None, reading).context(place.clone())?;
            let filled = sheet.body.into_iter().try_for_each(|line| table.add(&line, |_| Ok(())));
            return filled.and_then(|()| records(table)).context(place);
        }
        let text = read_text(path, MAX_BYTES, reading.format.encoding)?;
        Self::of_text(&text, names, reading).and_then(records).with_context(file)
    }

    fn of_text(text: &str, names: &[&str], reading: Reading) -> Result<Self> {
        ensure!(reading.sheet.is_none(), "it is not a workbook, so it has no sheets; leave --sheet out");
        let file = Delimited::find(text, names)?;
        let mut table = Self::new(file.header.clone(), names, Some(file.separator), reading)?;
        file.body().try_for_each(|line| table.add(&line, |line| file.check(line)))?;
        Ok(table)
    }

    fn new(header: Line, names: &[&str], separator: Option<u8>, reading: Reading) -> Result<Self> {
        let mut columns = Vec::new();
        for name in names {
            let mut found = (0..header.cells.len()).filter(|column| same_name(&header.cells[*column], name));
            columns.extend(found.next());
            ensure!(found.next().is_none(), "line {}: two columns are named `{name}`; rename one", header.number);
        }
        Ok(Self {
            rows: Vec::new(),
            names: names.iter().map(|name| name.to_string()).collect(),
            ragged_neighbours: vec![false; names.len()],
            plain_columns: columns.iter().copied().collect(),
            separator,
            reading,
            columns,
            header,
        })
    }

    fn add(&mut self, line: &Line, check: impl Fn(&Line) -> Result<()>) -> Result<()> {
        let blank = line.is_blank() && !line.missing;
        if blank || line.cells == self.header.cells || self.reading.skip_line.contains(&line.number) {
            return Ok(());
        }
        ensure!(self.rows.len() < MAX_ROWS, "the file has more than {MAX_ROWS} rows, which is the limit");
        check(line)?;
        let mut tails = Vec::new();
        for (ragged, column) in self.ragged_neighbours.iter_mut().zip(&self.columns) {
            let next = line.cell(column + 1);
            let is_digits = next.starts_with(|c: char| c.is_ascii_digit());
            *ragged |= !is_digits;
            tails.push((is_digits && !self.columns.contains(&(column + 1))).then(|| next.chars().take(16).collect()));
        }
        let currencies = self.currencies_in(line);
        self.rows.push(Row {
            line: line.number,
            cells: self.columns.iter().map(|column| line.cell(*column).into()).collect(),
            typed: self.columns.iter().map(|column| line.typed.contains(column)).collect(),
            length: line.cells.len(),
            label: line
                .cells
                .iter()
                .find(|cell| !cell.is_empty())
                .into_iter()
                .flat_map(|cell| cell.chars().take(200))
                .collect(),
            tails,
            currencies,
        });
        Ok(())
    }

    fn currencies_in(&mut self, line: &Line) -> Vec<(usize, Denomination)> {
        let mut found = Vec::new();
        for (column, cell) in line.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
            if self.plain_columns.contains(&column) {
                continue;
            }
            let named = CURRENCY_NAMES.iter().any(|name| same_name(self.header.cell(column), name));
            match Denomination::known(cell).or_else(|| named.then(|| Denomination::named(cell))) {
                Some(currency) => found.push((column, currency)),
                None => self.plain_columns.extend([column]),
            }
        }
        found
    }

    /// The currency that a column of its own gives the row. Of several such columns, the first counts.
    pub(super) fn currency_beside<'r>(&self, row: &'r Row) -> Option<&'r Denomination> {
        row.currencies.iter().find(|(column, _)| !self.plain_columns.contains(column)).map(|(_, currency)| currency)
    }

    /// The error for one cell. `fault` completes the sentence.
    pub fn fault(&self, row: &Row, column: usize, fault: &str) -> anyhow::Error {
        anyhow::anyhow!("{} {fault}", self.describe(row, column))
    }

    /// How a message about one cell begins.
    pub(super) fn describe(&self, row: &Row, column: usize) -> String {
        let cell: String = row.cells[column].chars().take(60).collect();
        format!("line {}: the {} {cell:?}", row.line, self.names[column])
    }
}
