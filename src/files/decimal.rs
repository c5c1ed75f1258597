//! Exact decimals. No amount is ever a float.

use std::cmp::Ordering;
use std::fmt::{self, Display};

use alloy_primitives::{U256, U512};
use serde::{Deserialize, Serialize};

/// The most digits after the point.
pub(super) const MAX_PLACES: u32 = 36;

/// A float is noise beside a number of this many digits if it is within this fraction of it.
const MEANT_DIGITS: u32 = 12;
const NOISE: f64 = 2e-14;

/// `units / 10^places`, never negative. It keeps the places that it was written with.
#[derive(Debug, Default, Clone, Copy, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Decimal {
    /// Its digits, as a whole number.
    pub units: U256,
    /// How many of them stand after the point.
    pub places: u32,
}

impl Decimal {
    /// The number in units of `10^−places`, unless that would round it or overflow.
    pub fn in_units(self, places: u32) -> Option<U256> {
        let own = self.trimmed();
        own.units.checked_mul(U256::from(10).checked_pow(U256::from(places.checked_sub(own.places)?))?)
    }

    /// The nearest float.
    pub fn to_float(self) -> f64 {
        self.to_string().parse().expect("a decimal is written as a float is")
    }

    /// The short number that a program meant, if this one is how it printed a float beside that, as
    /// `1200.0000000000002` is.
    pub fn without_float_noise(self) -> Self {
        let own = self.trimmed();
        let excess = (own.units.to_string().len() as u32).saturating_sub(MEANT_DIGITS).min(own.places);
        if excess < 3 {
            return self;
        }
        let scale = U256::from(10).pow(U256::from(excess));
        let meant = Self { units: own.units.saturating_add(scale >> 1) / scale, places: own.places - excess }.trimmed();
        let float = own.to_float();
        let printed = [float.to_string(), format!("{float:.*}", own.places as usize)].contains(&own.to_string());
        if printed && (float - meant.to_float()).abs() <= float * NOISE { meant } else { self }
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

impl From<Decimal> for String {
    fn from(number: Decimal) -> Self {
        number.to_string()
    }
}
