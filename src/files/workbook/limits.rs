//! Holds a workbook to the stated limits before a library reads it, however far it unpacks.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};

use anyhow::{Result, ensure};
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::damaged;
use crate::files::Denomination;
use crate::files::sheet::MAX_BYTES;

const MAX_UNPACKED: u64 = 256 << 20;
const MAX_PARTS: usize = 4096;
const MAX_CELLS: usize = 4_000_000;
/// A library keeps each of a workbook's styles, at many times its size in the file.
const MAX_STYLES: u64 = 8 << 20;
/// A spreadsheet has no more columns, and a cell no more characters.
const MAX_COLUMNS: usize = 16_384;
const MAX_SPACES: usize = 32_767;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub row: u32,
    pub column: u32,
}

pub(super) enum Contents {
    Xlsx,
    Ods { currencies: Vec<BTreeMap<Place, Denomination>> },
    Other,
}

/// The cells and the text that have been taken so far.
#[derive(Default)]
pub(super) struct Budget {
    cells: usize,
    bytes: usize,
}

impl Budget {
    pub fn spend(&mut self, cells: usize, bytes: usize) -> Result<()> {
        self.cells = self.cells.saturating_add(cells);
        self.bytes = self.bytes.saturating_add(bytes);
        ensure!(
            self.cells <= MAX_CELLS && self.bytes as u64 <= MAX_BYTES,
            "the workbook is past the limit of {MAX_CELLS} cells and {MAX_BYTES} bytes of text; save the table on its own"
        );
        Ok(())
    }
}

/// Unpacks every part, and believes none of the sizes that the archive states.
pub(super) fn check(file: BufReader<File>) -> Result<Contents> {
    ensure!(file.get_ref().metadata()?.len() <= MAX_BYTES, "it is larger than the limit of {MAX_BYTES} bytes");
    let mut archive = ZipArchive::new(file).map_err(damaged)?;
    ensure!(
        archive.len() <= MAX_PARTS,
        "the workbook has more parts than the limit of {MAX_PARTS}; save the table on its own"
    );
    let mut left = MAX_UNPACKED;
    let mut is_xlsx = false;
    let mut is_ods = false;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let name = part.name().map_err(damaged)?.to_lowercase().replace('\\', "/");
        is_xlsx |= name == "xl/workbook.xml";
        is_ods |= name == "content.xml";
        let most = if name.ends_with("styles.xml") { left.min(MAX_STYLES) } else { left };
        let size = io::copy(&mut part.take(most + 1), &mut io::sink()).map_err(damaged)?;
        ensure!(
            size <= most,
            "the workbook unpacks to more than the limit of {MAX_UNPACKED} bytes, or {MAX_STYLES} of styles; save the table on its own"
        );
        left -= size;
    }
    match (is_xlsx, is_ods) {
        (true, _) => Ok(Contents::Xlsx),
        (_, true) => Ok(Contents::Ods {
            currencies: scan_ods(BufReader::new(archive.by_name("content.xml").map_err(damaged)?))?,
        }),
        _ => Ok(Contents::Other),
    }
}

/// Where a scan of an `.ods` file's cells stands.
#[derive(Default)]
struct Scan {
    budget: Budget,
    currencies: Vec<BTreeMap<Place, Denomination>>,
    row: usize,
    column: usize,
    row_repeats: usize,
    /// How many cells the present one stands for.
    copies: usize,
    /// The columns of the sheet that are in use, and the cells of its rectangle that have been counted.
    width: usize,
    area: usize,
}

/// One cell of such a file can stand for millions, and the library makes them all. Gives the cells' currencies,
/// which the library drops.
fn scan_ods(content: impl BufRead) -> Result<Vec<BTreeMap<Place, Denomination>>> {
    let mut reader = quick_xml::Reader::from_reader(content);
    reader.config_mut().expand_empty_elements = true;
    let mut scan = Scan::default();
    let mut buffer = Vec::new();
    loop {
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(element) => scan.enter(&element)?,
            Event::Text(text) => scan.budget.spend(0, text.len().saturating_mul(scan.copies))?,
            Event::GeneralRef(_) => scan.budget.spend(0, scan.copies.saturating_mul(4))?,
            Event::Eof => return Ok(scan.currencies),
            _ => {}
        }
        buffer.clear();
    }
}

fn attribute(element: &BytesStart<'_>, name: &str) -> Result<Option<String>> {
    Ok(element.try_get_attribute(name).map_err(damaged)?.map(|attribute| attribute.value.into_owned()))
}

fn count(element: &BytesStart<'_>, name: &str) -> Result<usize> {
    attribute(element, name)?.map_or(Ok(1), |count| count.parse().map_err(damaged))
}

impl Scan {
    fn enter(&mut self, element: &BytesStart<'_>) -> Result<()> {
        match element.name().0 {
            "table:table" => {
                self.currencies.push(BTreeMap::new());
                (self.row, self.row_repeats, self.width, self.area) = (0, 0, 0, 0);
            }
            "table:table-row" => {
                self.row = self.row.saturating_add(self.row_repeats);
                self.row_repeats = count(element, "table:number-rows-repeated")?.max(1);
                (self.column, self.copies) = (0, 0);
                self.budget.spend(1, 0)?;
            }
            "table:table-cell" | "table:covered-table-cell" => self.enter_cell(element)?,
            "text:s" => self.budget.spend(0, count(element, "text:c")?.min(MAX_SPACES).saturating_mul(self.copies))?,
            _ => self.budget.spend(0, self.copies)?,
        }
        Ok(())
    }

    fn enter_cell(&mut self, element: &BytesStart<'_>) -> Result<()> {
        let first = self.column;
        let repeats = count(element, "table:number-columns-repeated")?.min(MAX_COLUMNS);
        self.column = MAX_COLUMNS.min(first + repeats);
        let mut held = 0;
        for attribute in element.attributes().with_checks(false) {
            let attribute = attribute.map_err(damaged)?;
            if attribute.key.0.contains("value") || attribute.key.0 == "table:formula" {
                held += 1 + if attribute.key.0.ends_with("-type") { 0 } else { attribute.value.len() };
            }
        }
        // An empty cell costs nothing, unless one to its right or below it is in use.
        self.copies = if held == 0 { 0 } else { repeats.saturating_mul(self.row_repeats) };
        if held == 0 {
            return Ok(());
        }
        self.width = self.width.max(self.column);
        let area = self.width.saturating_mul(self.row.saturating_add(self.row_repeats));
        self.budget.spend(area - std::mem::replace(&mut self.area, area), held.saturating_mul(self.copies))?;

        let currency = attribute(element, "office:currency")?.and_then(|code| Denomination::known(&code));
        if let (Some(currency), Some(sheet)) = (currency, self.currencies.last_mut()) {
            for row in self.row..self.row + self.row_repeats {
                sheet.extend(
                    (first..self.column)
                        .map(|column| (Place { row: row as u32, column: column as u32 }, currency.clone())),
                );
            }
        }
        Ok(())
    }
}
