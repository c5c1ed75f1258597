//! Currencies, as signs, codes and names. Only known words count, so that `5k` or `5 mio` is never read as 5.

use std::fmt::{self, Display};

/// ISO 4217's codes, but for those that are also words or units, and the usual coins.
const CODES: &str = "AED ARS AUD BDT BGN BHD BRL CAD CHF CLP CNY COP CZK DKK DZD EGP EUR GBP GHS HKD HRK HUF IDR ILS INR ISK \
                     JOD JPY KES KRW KWD KZT LKR MAD MXN MYR NGN NOK NZD OMR PEN PHP PKR PLN QAR RON RSD RUB SAR SEK SGD \
                     THB TND TRY TWD TZS UAH UGX USD UYU VND XAF XOF ZAR BTC DAI ETH USDC USDT WETH";
/// Signs and names, each with the codes that it may stand for.
const SIGNS: [(&str, &str); 39] = [
    ("US$", "USD"),
    ("R$", "BRL"),
    ("C$", "CAD"),
    ("CA$", "CAD"),
    ("A$", "AUD"),
    ("AU$", "AUD"),
    ("NZ$", "NZD"),
    ("HK$", "HKD"),
    ("S$", "SGD"),
    ("MX$", "MXN"),
    ("$", "USD"),
    ("DOLLAR", "USD"),
    ("DOLLARS", "USD"),
    ("€", "EUR"),
    ("EURO", "EUR"),
    ("EUROS", "EUR"),
    ("£", "GBP"),
    ("¥", "JPY CNY"),
    ("￥", "JPY CNY"),
    ("円", "JPY"),
    ("元", "CNY"),
    ("RMB", "CNY"),
    ("₹", "INR"),
    ("₩", "KRW"),
    ("₽", "RUB"),
    ("₺", "TRY"),
    ("₪", "ILS"),
    ("₴", "UAH"),
    ("₦", "NGN"),
    ("₱", "PHP"),
    ("฿", "THB"),
    ("₫", "VND"),
    ("KR", "SEK NOK DKK ISK"),
    ("KR.", "SEK NOK DKK ISK"),
    ("ZŁ", "PLN"),
    ("KČ", "CZK"),
    ("₿", "BTC"),
    ("Ξ", "ETH"),
    ("ETHER", "ETH"),
];
/// Where prices are usually written with a decimal comma.
const WITH_COMMA: &str = "EUR BRL SEK NOK DKK ISK PLN CZK HUF RON RUB TRY UAH ARS CLP COP IDR VND BGN RSD";
const COINS: &str = "BTC DAI ETH USDC USDT WETH";

/// The currency that an amount is written in.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Denomination {
    /// The codes that it may be. A sign such as `kr` has several.
    codes: Vec<String>,
}

/// How prices in a currency are usually written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Custom {
    DecimalPoint,
    DecimalComma,
    /// With any number of decimals.
    Coin,
}

impl Denomination {
    /// The currency with this sign, code or name, in any case.
    pub fn known(word: &str) -> Option<Self> {
        let word = word.trim().to_uppercase();
        words().find(|(known, _)| *known == word).map(|(_, codes)| Self::of(codes))
    }

    /// The same, or else a currency of its own, such as a token.
    pub fn named(word: &str) -> Self {
        Self::known(word).unwrap_or_else(|| Self { codes: vec![word.trim().to_uppercase().chars().take(24).collect()] })
    }

    /// The currency that both may be, if there is one.
    pub fn common(&self, other: &Self) -> Option<Self> {
        let codes: Vec<String> = self.codes.iter().filter(|code| other.codes.contains(code)).cloned().collect();
        (!codes.is_empty()).then_some(Self { codes })
    }

    /// Takes a currency off either end of `cell`, which is in capitals. The longest word wins.
    pub(super) fn split(cell: &str) -> (Option<Self>, &str) {
        let without =
            |(word, codes): (&str, &'static str)| Some((codes, cell.strip_prefix(word).or(cell.strip_suffix(word))?));
        let has_word = cell.chars().any(|c| !c.is_ascii_digit() && !".,E+-".contains(c));
        match has_word.then(|| words().filter_map(without).min_by_key(|(_, rest)| rest.len())).flatten() {
            Some((codes, rest)) => (Some(Self::of(codes)), rest.trim()),
            None => (None, cell.trim()),
        }
    }

    /// A word that [`Self::known`] reads as this currency.
    pub fn as_written(&self) -> &'static str {
        let codes = self.codes.join(" ");
        words().find(|(_, known)| *known == codes).map_or("", |(word, _)| word)
    }

    pub(super) fn custom(&self) -> Custom {
        let is_in = |list: &str| list.split(' ').any(|code| code == self.codes[0]);
        match (is_in(COINS), is_in(WITH_COMMA)) {
            (true, _) => Custom::Coin,
            (_, true) => Custom::DecimalComma,
            _ => Custom::DecimalPoint,
        }
    }

    fn of(codes: &str) -> Self {
        Self { codes: codes.split(' ').map(Into::into).collect() }
    }
}

/// Each known word, with its codes.
fn words() -> impl Iterator<Item = (&'static str, &'static str)> {
    CODES.split(' ').map(|code| (code, code)).chain(SIGNS)
}

impl Display for Denomination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.codes.join(" or "))
    }
}
