//! The ways in which people write a number: `1700`, `$1,700.00`, `1.700,00 €`, `1 700`.

use alloy_primitives::U256;

use super::Decimal;
use super::decimal::MAX_PLACES;

const SYMBOLS: [char; 10] = ['$', '€', '£', '¥', '₹', '₩', '₽', '₺', '₪', 'Ξ'];
/// Only known words count as a currency, so that `5k` or `5 mio` is never read as 5.
const CODES: [(&str, &str); 20] = [
    ("US$", "$"),
    ("USD", "$"),
    ("EUR", "€"),
    ("GBP", "£"),
    ("JPY", "¥"),
    ("INR", "₹"),
    ("ETH", "Ξ"),
    ("R$", "R$"),
    ("BRL", "R$"),
    ("CHF", "CHF"),
    ("CAD", "CAD"),
    ("AUD", "AUD"),
    ("CNY", "CNY"),
    ("SEK", "kr"),
    ("NOK", "kr"),
    ("DKK", "kr"),
    ("KR", "kr"),
    ("PLN", "PLN"),
    ("CZK", "CZK"),
    ("MXN", "MXN"),
];

/// What stands between the whole part and the fraction.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Mark {
    Point,
    Comma,
}

/// One cell's number, as each decimal mark would have it. At least one reading exists.
pub(super) struct Written {
    pub currency: Option<String>,
    point: Option<Decimal>,
    comma: Option<Decimal>,
}

impl Written {
    /// The error completes a sentence about the cell.
    pub fn parse(cell: &str) -> Result<Self, &'static str> {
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
        let (currency, digits) = split_currency(unsigned.trim_start_matches('+'));
        let body = digits.trim_start_matches(['-', '−']);
        let (point, comma) = match body.split_once('E') {
            Some((mantissa, exponent)) => (scientific(mantissa, exponent), scientific(mantissa, exponent)),
            None => (read(body, '.', ','), read(body, ',', '.')),
        };
        match point.or(comma) {
            Some(_) if unsigned != cell || body != digits => Err("is negative; it must be zero or more"),
            Some(_) => Ok(Self { currency, point, comma }),
            None if body.contains('E') && body.replace(',', ".").parse::<f64>().is_ok() => {
                Err("is in scientific notation, and may have lost digits; write them all")
            }
            None => Err("is not a number; write one such as 1700.50"),
        }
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

fn split_currency(cell: &str) -> (Option<String>, &str) {
    let symbols = SYMBOLS.map(|symbol| symbol.to_string());
    let known = CODES.into_iter().chain(symbols.iter().map(|symbol| (&symbol[..], &symbol[..])));
    let mut found = known.filter_map(|(word, currency)| {
        Some((currency.to_string(), cell.strip_prefix(word).or(cell.strip_suffix(word))?))
    });
    found.next().map_or((None, cell.trim()), |(currency, rest)| (Some(currency), rest.trim()))
}

/// Scientific notation, if it has every digit down to the units. Spreadsheets round the rest away.
fn scientific(mantissa: &str, exponent: &str) -> Option<Decimal> {
    let Decimal { units, places } = read(&mantissa.replace(',', "."), '.', ',')?;
    let places = places.checked_add_signed(-i32::from(exponent.parse::<i8>().ok()?))?;
    (places <= MAX_PLACES).then_some(Decimal { units, places })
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
