//! The ways in which people write a number: `1700`, `$1,700.00`, `1.700,00 €`, `1 700`.

use std::str::FromStr;

use alloy_primitives::U256;

use super::currency::Custom;
use super::decimal::MAX_PLACES;
use super::{Decimal, Denomination};

/// What stands between the whole part and the fraction.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Mark {
    /// As in 1,700.50
    Point,
    /// As in 1.700,50
    Comma,
}

impl Mark {
    pub(super) fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }
}

/// An amount typed on its own, with the currency that was typed beside it.
#[derive(Debug, Default, Clone)]
pub struct Amount {
    /// How much.
    pub number: Decimal,
    /// In what, if that was typed.
    pub currency: Option<Denomination>,
}

/// A point is the decimal mark. The error never quotes the text, which may be a bid.
impl FromStr for Amount {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let written = Written::parse(text).map_err(|fault| format!("it {fault}"))?;
        let with_comma = written.currency.as_ref().is_some_and(|currency| currency.custom() == Custom::DecimalComma);
        let number = written.resolve((!text.contains(',') && !with_comma).then_some(Mark::Point));
        let number = number
            .ok_or("it could be read in two ways; write it with a decimal point, no separators and no currency")?;
        Ok(Self { number, currency: written.currency })
    }
}

/// A number typed on its own, where a point is the decimal mark. The error never quotes it.
impl FromStr for Decimal {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        text.parse::<Amount>().map(|amount| amount.number)
    }
}

impl TryFrom<String> for Decimal {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

/// One cell's number, as each decimal mark would have it. At least one reading exists.
pub(super) struct Written {
    pub currency: Option<Denomination>,
    /// It is in scientific notation, and its digits stop above the units.
    pub short_of_digits: bool,
    point: Option<Decimal>,
    comma: Option<Decimal>,
}

impl Written {
    /// The error completes a sentence about the cell.
    pub fn parse(cell: &str) -> Result<Self, &'static str> {
        let by_program = cell.contains('e') && !cell.contains('E');
        let narrow =
            |c: char| if ('！'..='～').contains(&c) { char::from_u32(c as u32 - 0xfee0).unwrap_or(c) } else { c };
        let cell = cell.chars().map(narrow).collect::<String>().to_uppercase();
        // Spreadsheets keep digits as text with a leading apostrophe, or as ="…".
        let cell = cell
            .strip_prefix("=\"")
            .and_then(|rest| rest.strip_suffix('"'))
            .unwrap_or(&cell)
            .trim_start_matches('\'')
            .trim();
        if cell.is_empty() {
            return Err("is empty; fill it in or delete the row");
        }
        let unsigned = cell.trim_matches(['-', '−', '–', '(', ')']);
        let (currency, digits) = Denomination::split(unsigned.trim_start_matches('+'));
        let body = digits.trim_start_matches(['-', '−']);
        let scientific =
            body.split_once('E').map(|(mantissa, exponent)| Scientific::read(mantissa, exponent, by_program));
        let short_of_digits = matches!(scientific, Some(Some(Scientific { short_of_digits: true, .. })));
        let (point, comma) = match scientific.map(|read| read.map(|read| read.number)) {
            Some(number) => (number, number),
            None => (read(body, '.', ','), read(body, ',', '.')),
        };
        match point.or(comma) {
            Some(_) if unsigned != cell || body != digits => Err("is negative; it must be zero or more"),
            Some(_) => Ok(Self { currency, short_of_digits, point, comma }),
            None if body.contains('E') && body.replace(',', ".").parse::<f64>().is_ok() => {
                Err("is in scientific notation, and may have lost digits; write them all")
            }
            None => Err("is not a number; write one such as 1700.50"),
        }
    }

    /// The cell as one that is known to have a decimal point. It proves nothing about the cells that hold text.
    pub fn with_point(self) -> Self {
        Self { comma: self.point, ..self }
    }

    pub fn is_ambiguous(&self) -> bool {
        self.ambiguous_sign().is_some()
    }

    /// The one sign in a number such as `1,700`, which could be either a decimal mark or a thousands separator.
    pub fn ambiguous_sign(&self) -> Option<Mark> {
        let (point, comma) = self.point.zip(self.comma).filter(|(point, comma)| point != comma)?;
        Some(if point < comma { Mark::Point } else { Mark::Comma })
    }

    /// The decimal mark that this cell proves its file to use.
    pub fn evidence(&self) -> Option<Mark> {
        match (self.point, self.comma) {
            (Some(_), None) => Some(Mark::Point),
            (None, Some(_)) => Some(Mark::Comma),
            _ => None,
        }
    }

    /// The number, unless it depends on a decimal mark that is not known.
    pub fn resolve(&self, mark: Option<Mark>) -> Option<Decimal> {
        match (self.point, self.comma) {
            (Some(point), Some(comma)) if point != comma => {
                mark.map(|mark| if mark == Mark::Point { point } else { comma })
            }
            (point, comma) => point.or(comma),
        }
    }
}

struct Scientific {
    number: Decimal,
    short_of_digits: bool,
}

impl Scientific {
    /// A spreadsheet writes `5.639E+07` for a number that it has rounded, so that is refused. R writes `1e+05`, and
    /// Java `1.0E7`, for exactly that number. `by_program` says that the `e` was a small one.
    fn read(mantissa: &str, exponent: &str, by_program: bool) -> Option<Self> {
        let Decimal { units, places } = read(&mantissa.replace(',', "."), '.', ',')?;
        let zeros = i64::from(exponent.parse::<i8>().ok()?) - i64::from(places);
        if zeros <= 0 {
            let places = u32::try_from(-zeros).ok().filter(|places| *places <= MAX_PLACES)?;
            return Some(Self { number: Decimal { units, places }, short_of_digits: false });
        }
        let likely_exact = match (exponent.starts_with('+'), by_program) {
            (false, _) => true,
            // C's %g rounds to six digits.
            (true, true) => places < 5,
            (true, false) => places < 2,
        };
        let units = units.checked_mul(U256::from(10).checked_pow(U256::from(zeros))?)?;
        likely_exact.then_some(Self { number: Decimal { units, places: 0 }, short_of_digits: true })
    }
}

/// Reads `text` with this decimal mark. Groups of thousands must be regular.
fn read(text: &str, mark: char, separator: char) -> Option<Decimal> {
    let (whole, fraction) = text.split_once(mark).unwrap_or((text, ""));
    let groups: Vec<&str> =
        whole.split(|c: char| c == separator || c.is_whitespace() || matches!(c, '\'' | '’' | '_')).collect();
    let regular = match &groups[..] {
        [first, middle @ .., last] => {
            // Indian numbers have groups of two before the last three.
            let even = [3, 2].iter().any(|size| middle.iter().all(|group| group.len() == *size));
            (1..=3).contains(&first.len()) && !first.starts_with('0') && even && last.len() == 3
        }
        _ => true,
    };
    let digits = groups.concat() + fraction;
    let valid = regular
        && !digits.is_empty()
        && digits.bytes().all(|digit| digit.is_ascii_digit())
        && fraction.len() <= MAX_PLACES as usize;
    Some(Decimal { units: U256::from_str_radix(&digits, 10).ok().filter(|_| valid)?, places: fraction.len() as u32 })
}
