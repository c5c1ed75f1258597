//! Exact decimals. No amount is ever a float.

use std::cmp::Ordering;
use std::fmt::{self, Display};
use std::str::FromStr;

use alloy_primitives::{U256, U512};
use serde::{Deserialize, Serialize};

use super::notation::{Mark, Written};

/// The most digits after the point.
pub(super) const MAX_PLACES: u32 = 36;

/// `units / 10^places`, never negative. It keeps the places that it was written with.
#[derive(Debug, Default, Clone, Copy, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Decimal {
    pub units: U256,
    pub places: u32,
}

impl Decimal {
    /// The number in units of `10^−places`, unless that would round it or overflow.
    pub fn in_units(self, places: u32) -> Option<U256> {
        let own = self.trimmed();
        own.units.checked_mul(U256::from(10).checked_pow(U256::from(places.checked_sub(own.places)?))?)
    }

    /// The same number without zeros at its end.
    pub fn trimmed(mut self) -> Self {
        while self.places > 0 && (self.units % U256::from(10)).is_zero() {
            self = Self { units: self.units / U256::from(10), places: self.places - 1 };
        }
        self
    }
}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        let scaled = |a: &Self, b: &Self| {
            U512::from(a.units).saturating_mul(U512::from(10).saturating_pow(U512::from(b.places)))
        };
        scaled(self, other).cmp(&scaled(other, self))
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Decimal {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Decimal {}

impl Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = format!("{:0>width$}", self.units.to_string(), width = self.places as usize + 1);
        let (whole, fraction) = digits.split_at(digits.len() - self.places as usize);
        if fraction.is_empty() { f.write_str(whole) } else { write!(f, "{whole}.{fraction}") }
    }
}

/// A number typed on its own, where a point is the decimal mark. The error never quotes it.
impl FromStr for Decimal {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let written = Written::parse(text).map_err(|fault| format!("it {fault}"))?;
        let unclear = || "it could be read in two ways; write it with a decimal point and no separators".into();
        written.resolve((!text.contains(',')).then_some(Mark::Point)).ok_or_else(unclear)
    }
}

impl TryFrom<String> for Decimal {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Decimal> for String {
    fn from(number: Decimal) -> Self {
        number.to_string()
    }
}
