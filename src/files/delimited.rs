//! Splits a text file into lines and cells, whatever its separator.

use std::collections::BTreeSet;

use anyhow::{Result, bail, ensure};

use super::sheet::{Line, MAX_TITLE_ROWS, trim};

/// A text file whose header has been found.
pub(super) struct Delimited<'a> {
    text: &'a str,
    pub separator: u8,
    pub header: Line,
}

impl<'a> Delimited<'a> {
    pub fn find(text: &'a str, names: &[&str]) -> Result<Self> {
        let under = |separator: &u8| {
            let header = lines(text, *separator).take(MAX_TITLE_ROWS).find(|line| line.is_header_for(names))?;
            Some(Self { text, separator: *separator, header })
        };
        if let Some(found) = b"|\t;,".iter().filter_map(under).max_by_key(|found| found.header.cells.len()) {
            return Ok(found);
        }
        let names = names.join(",");
        let Some((line, first)) = (1..).zip(text.lines()).find(|(_, line)| !line.trim().is_empty()) else {
            bail!("the file is empty; it needs the header `{names}`");
        };
        let first: String = first.chars().take(60).collect();
        bail!("no line names the columns `{names}` (line {line} is {first:?}); add that header, or rename the columns");
    }

    /// The lines below the header.
    pub fn body(&self) -> impl Iterator<Item = Line> {
        // In a table of one column, a pair of quotes is a missing value rather than a blank row.
        let quotes = (1..).zip(self.text.lines()).filter(|(_, line)| *line == "\"\"" && self.header.width() == 1);
        let missing: BTreeSet<usize> = quotes.map(|(number, _)| number).collect();
        let below = lines(self.text, self.separator).filter(|line| line.number > self.header.number);
        below.map(move |line| Line { missing: missing.contains(&line.number), ..line })
    }

    /// Fails if a separator or a quote has put the line's cells out of place.
    pub fn check(&self, line: &Line) -> Result<()> {
        let width = self.header.width();
        ensure!(
            line.width() <= width,
            "line {} has more cells than the header; put quotes around a value that contains {:?}",
            line.number,
            self.separator as char
        );
        // An unclosed quote swallows the rows after it, in whichever column it is.
        let is_row = |text: &str| text.bytes().filter(|byte| *byte == self.separator).count() + 1 >= width;
        ensure!(
            !line.cells.iter().any(|cell| cell.lines().skip(1).any(is_row)),
            "line {}: a quoted cell runs on over what look like further rows; close its quote",
            line.number
        );
        Ok(())
    }
}

fn clean(cell: &str) -> &str {
    let cell = trim(cell);
    // A space before the opening quote hides the quotes from the CSV parser.
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell)
}

/// Each line, but for empty ones.
fn lines(text: &str, separator: u8) -> impl Iterator<Item = Line> {
    let reader =
        csv::ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let line = |record: csv::StringRecord| {
        // The parser counts skipped blank lines as part of the next record.
        let (number, start) = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        let number = number + text.as_bytes()[start..].iter().take_while(|byte| **byte == b'\n').count();
        Line { number, cells: record.iter().map(|cell| clean(cell).into()).collect(), ..Line::default() }
    };
    reader.into_records().map(|record| record.expect("text split at an ASCII byte is text")).map(line)
}
