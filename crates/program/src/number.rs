//! Numbers as people write them, and the whole numbers that are committed for them.

use std::fmt::{self, Display};
use std::str::FromStr;

use alloy_primitives::{I256, U256};

/// The most decimal places of an input, a term or an output.
pub(crate) const MAX_DECIMALS: u32 = 36;

/// An exact decimal with a sign, such as `-12.50`. Zeros at its end are shown, and make no difference to equality.
#[derive(Debug, Default, Clone, Copy)]
pub struct Number {
    units: I256,
    decimals: u32,
}

/// Text that is no [`Number`]. It never quotes the text, which may be a secret.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("it is not a number; write one such as 1700 or -12.50")]
#[non_exhaustive]
pub struct NotANumber;

impl Number {
    /// `units / 10^decimals`.
    pub fn new(units: I256, decimals: u32) -> Self {
        Self { units, decimals }
    }

    /// The number with its point left out: 1250 for `12.50`.
    pub fn units(self) -> I256 {
        self.units
    }

    /// The number in units of `10^−decimals`, unless that would round it or overflow.
    pub fn in_units(self, decimals: u32) -> Option<I256> {
        let own = self.trimmed();
        let factor = I256::unchecked_from(10).checked_pow(U256::from(decimals.checked_sub(own.decimals)?))?;
        own.units.checked_mul(factor)
    }

    fn trimmed(mut self) -> Self {
        let ten = I256::unchecked_from(10);
        while self.decimals > 0 && (self.units % ten).is_zero() {
            self = Self::new(self.units / ten, self.decimals - 1);
        }
        self
    }
}

impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        let own = self.trimmed();
        let other = other.trimmed();
        own.units == other.units && own.decimals == other.decimals
    }
}

impl Eq for Number {}

impl From<i64> for Number {
    fn from(whole: i64) -> Self {
        Self::new(I256::unchecked_from(whole), 0)
    }
}

impl FromStr for Number {
    type Err = NotANumber;

    fn from_str(text: &str) -> Result<Self, NotANumber> {
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let digits = format!("{whole}{fraction}");
        let plain = !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit());
        if !plain || fraction.len() > MAX_DECIMALS as usize {
            return Err(NotANumber);
        }
        let magnitude = I256::from_dec_str(&digits).map_err(|_| NotANumber)?;
        Ok(Self::new(if text.starts_with('-') { -magnitude } else { magnitude }, fraction.len() as u32))
    }
}

impl Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimals = self.decimals as usize;
        let digits = format!("{:0>width$}", self.units.unsigned_abs().to_string(), width = decimals + 1);
        let (whole, fraction) = digits.split_at(digits.len() - decimals);
        let sign = if self.units.is_negative() { "-" } else { "" };
        let point = if decimals == 0 { "" } else { "." };
        write!(f, "{sign}{whole}{point}{fraction}")
    }
}

/// How a field's numbers are committed: as `typed × 10^decimals + offset`, from 0 to `max`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Scale {
    /// What is committed for zero. Only a signed input has one.
    pub offset: U256,
    /// The places after the point.
    pub decimals: u32,
    /// The most that may be committed.
    pub max: U256,
}

impl Scale {
    /// What is committed for `typed`, unless that is out of range or has too many places.
    pub fn encode(&self, typed: Number) -> Option<U256> {
        let raised = typed.in_units(self.decimals)?.checked_add(I256::from_raw(self.offset))?;
        U256::try_from(raised).ok().filter(|number| *number <= self.max)
    }

    /// The least number that may be typed.
    pub fn least(&self) -> Number {
        Number::new(-I256::from_raw(self.offset), self.decimals)
    }

    /// The most that may be typed.
    pub fn most(&self) -> Number {
        Number::new(I256::from_raw(self.max - self.offset), self.decimals)
    }
}

/// What may be typed, as in "a whole number from 0 to 100".
impl Display for Scale {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.decimals {
            0 => write!(f, "a whole number from {} to {}", self.least(), self.most()),
            places => {
                write!(f, "a number from {} to {} with at most {places} decimal place(s)", self.least(), self.most())
            }
        }
    }
}
