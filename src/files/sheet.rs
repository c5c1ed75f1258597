//! The lines of a delimited file or of a workbook's sheet, and the header among them.

/// How far down the header may be.
pub(super) const MAX_TITLE_ROWS: usize = 64;
pub(super) const MAX_ROWS: usize = 200_000;
pub(super) const MAX_BYTES: u64 = 32 << 20;

#[derive(Debug, Default, Clone)]
pub(super) struct Line {
    /// From 1, as an editor or a spreadsheet shows it.
    pub number: usize,
    pub cells: Vec<String>,
    /// The columns in which a workbook holds a number, and not text. Those are written with a decimal point.
    pub typed: Vec<usize>,
    /// It looks blank, and is a row with a missing value.
    pub missing: bool,
}

impl Line {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn is_blank(&self) -> bool {
        self.cells.iter().all(String::is_empty)
    }

    /// Its cells up to the last that is not empty.
    pub fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    pub fn is_header_for(&self, names: &[&str]) -> bool {
        names.iter().all(|name| self.cells.iter().any(|cell| same_name(cell, name)))
    }
}

pub(super) fn same_name(cell: &str, name: &str) -> bool {
    let fold = |text: &str| text.trim().to_lowercase().replace([' ', '-'], "_");
    fold(cell) == fold(name)
}

pub(super) fn trim(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'))
}
