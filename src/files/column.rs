//! Reads a column of numbers. A cell that could be read in two ways follows the rest of its column.

use alloy_primitives::U256;
use anyhow::Result;

use super::currency::Custom;
use super::notation::Written;
use super::table::Row;
use super::{Decimal, Denomination, Mark, Table, warn};

/// About the square root of 1000: an ambiguous number that is this far below the others is nearer to them as thousands.
const FAR_BELOW: u64 = 32;

/// What a column holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Holds {
    Times,
    /// Numbers that may be in a currency.
    Amounts,
    /// The same, but whole, and at most this.
    Whole(U256),
}

pub(super) struct Column {
    pub numbers: Vec<Decimal>,
    pub currency: Option<Denomination>,
}

/// The decimal mark of a column's ambiguous cells.
enum Choice {
    Certain(Mark),
    Likely(Mark),
    Open,
}

impl Table {
    /// A column's numbers. One that could be read in two ways follows the rest of its column.
    pub fn numbers(&self, column: usize) -> Result<Vec<Decimal>> {
        Ok(self.column(column, Holds::Amounts)?.numbers)
    }

    pub(super) fn column(&self, column: usize, holds: Holds) -> Result<Column> {
        let parse = |row: &Row| {
            let written = Written::parse(&row.cells[column]).map_err(|fault| self.fault(row, column, fault))?;
            anyhow::Ok(if row.typed[column] { written.with_point() } else { written })
        };
        let cells: Vec<Written> = self.rows.iter().map(parse).collect::<Result<_>>()?;
        self.check_splits(column)?;
        let currency = self.currency(column, &cells, holds)?;
        let (mark, likely) = match self.choose_mark(&cells, currency.as_ref(), holds) {
            Choice::Certain(mark) => (Some(mark), false),
            Choice::Likely(mark) => (Some(mark), true),
            Choice::Open => (None, false),
        };

        let unclear =
            "could have a decimal mark or a thousands separator; say which with --decimal point or --decimal comma";
        let mut numbers = Vec::new();
        let mut doubts = Doubts::default();
        for (row, cell) in self.rows.iter().zip(&cells) {
            let written = cell.resolve(mark).ok_or_else(|| self.fault(row, column, unclear))?;
            // Times are compared with each other, and so lose their noise later.
            let number = if holds == Holds::Times { written } else { written.without_float_noise() };
            let reasons = [
                (likely && cell.is_ambiguous(), "if that is wrong, give --decimal point or --decimal comma"),
                (cell.short_of_digits, "it is in scientific notation, and may have been rounded"),
                (number != written, "its last digits look like floating-point noise"),
            ];
            for (_, reason) in reasons.into_iter().filter(|(applies, _)| *applies) {
                doubts.add(reason, || format!("{} is read as {number}", self.describe(row, column)));
            }
            numbers.push(number);
        }
        doubts.warn();
        Ok(Column { numbers, currency })
    }

    /// The one currency of the column's cells, and of any column of currencies beside them.
    fn currency(&self, column: usize, cells: &[Written], holds: Holds) -> Result<Option<Denomination>> {
        let mut common: Option<Denomination> = None;
        for (row, cell) in self.rows.iter().zip(cells) {
            let beside = self.currency_beside(row).filter(|_| holds != Holds::Times);
            for own in cell.currency.iter().chain(beside) {
                let before = common.as_ref().unwrap_or(own);
                let mixed = || format!("is in another currency ({own}) than the rest ({before}); convert them to one");
                common = Some(before.common(own).ok_or_else(|| self.fault(row, column, &mixed()))?);
            }
        }
        Ok(common)
    }

    /// An unquoted comma in a number, as in `1,700`, moves its end into the next column.
    fn check_splits(&self, column: usize) -> Result<()> {
        let shortest = self.rows.iter().map(|row| row.length).min().unwrap_or(0);
        for row in self.rows.iter().filter(|_| self.separator == Some(b',')) {
            let (cell, Some(tail)) = (&row.cells[column], &row.tails[column]) else { continue };
            let digits = tail.bytes().take_while(u8::is_ascii_digit).count();
            let whole = format!("{cell},{tail}");
            let joins = Written::parse(&whole).is_ok() && !cell.contains('.');
            let longer = row.length > shortest;
            if joins
                && (longer && (digits == 3 || self.ragged_neighbours[column]))
                && !self.reading.keep_line.contains(&row.line)
            {
                let advice =
                    format!("may be the start of {whole}; put quotes around that, or give --keep-line {}", row.line);
                return Err(self.fault(row, column, &advice));
            }
            if joins && digits == 3 && self.ragged_neighbours[column] {
                warn(&format!(
                    "{} is read as it stands, and not as {whole}; if that is meant, put quotes around it",
                    self.describe(row, column)
                ));
                break;
            }
        }
        Ok(())
    }

    fn choose_mark(&self, cells: &[Written], currency: Option<&Denomination>, holds: Holds) -> Choice {
        let shown = |mark| cells.iter().any(|cell| cell.evidence() == Some(mark));
        match (self.reading.format.decimal, shown(Mark::Point), shown(Mark::Comma)) {
            (Some(mark), ..) => return Choice::Certain(mark),
            (None, true, false) => return Choice::Certain(Mark::Point),
            (None, false, true) => return Choice::Certain(Mark::Comma),
            (None, true, true) => return Choice::Open,
            (None, false, false) => {}
        }
        let mut signs = cells.iter().filter_map(Written::ambiguous_sign);
        let Some(sign) = signs.next().filter(|first| signs.all(|sign| sign == *first)) else { return Choice::Open };
        // Where commas part the cells, numbers usually have a decimal point.
        let usual = self.separator.is_none_or(|separator| separator == b',');
        if let Holds::Whole(most) = holds {
            let fits = |mark| {
                cells.iter().all(|cell| {
                    cell.resolve(Some(mark)).and_then(|number| number.in_units(0)).is_some_and(|number| number <= most)
                })
            };
            return match (fits(sign), fits(sign.other())) {
                (_, false) => Choice::Certain(sign),
                (false, true) => Choice::Likely(sign.other()),
                (true, true) if sign == Mark::Comma && usual => Choice::Likely(Mark::Point),
                (true, true) => Choice::Open,
            };
        }
        match (currency.map(Denomination::custom), sign) {
            (Some(Custom::DecimalPoint), Mark::Comma) if usual => Choice::Certain(Mark::Point),
            (Some(Custom::DecimalPoint), Mark::Comma) => Choice::Likely(Mark::Point),
            (Some(Custom::DecimalComma), Mark::Point) => Choice::Likely(Mark::Comma),
            (Some(Custom::DecimalComma), Mark::Comma) => Choice::Open,
            (_, Mark::Point) if is_far_below_the_rest(cells) => Choice::Open,
            _ if usual => Choice::Likely(Mark::Point),
            _ => Choice::Open,
        }
    }
}

/// Whether the ambiguous cells, read with a decimal point, would all be out of scale with the others, as `1.700` is beside `950`.
fn is_far_below_the_rest(cells: &[Written]) -> bool {
    let values = |ambiguous: bool| {
        cells
            .iter()
            .filter(move |cell| cell.is_ambiguous() == ambiguous)
            .filter_map(|cell| cell.resolve(Some(Mark::Point)))
    };
    let scaled = |number: Decimal| Decimal { units: number.units.saturating_mul(U256::from(FAR_BELOW)), ..number };
    values(true).min().zip(values(false).max()).is_some_and(|(least, most)| scaled(least) < most)
        && values(true).max() < values(false).filter(|number| !number.units.is_zero()).min()
}

/// A column's doubts, so that each kind takes one line however many cells it is about.
#[derive(Default)]
struct Doubts(Vec<Doubt>);

struct Doubt {
    reason: &'static str,
    example: String,
    others: usize,
}

impl Doubts {
    fn add(&mut self, reason: &'static str, example: impl FnOnce() -> String) {
        match self.0.iter_mut().find(|doubt| doubt.reason == reason) {
            Some(doubt) => doubt.others += 1,
            None => self.0.push(Doubt { reason, example: example(), others: 0 }),
        }
    }

    fn warn(self) {
        for Doubt { reason, example, others } in self.0 {
            let alike = if others == 0 { String::new() } else { format!(", and {others} more alike") };
            warn(&format!("{example}{alike}; {reason}"));
        }
    }
}
