//! Rows that are no data: totals, averages and estimates. Their wording gives most of them away, and
//! their arithmetic the rest.

use std::collections::HashMap;

use alloy_primitives::U256;
use anyhow::{Result, bail};

use super::table::Row;
use super::{Decimal, Table, warn};

/// No bidder is called just this.
const SUMS: &str = "total totals totale totaal totalt totalsumme subtotal subtotals sum sums summe summa suma soma somme somma \
                    zwischensumme gesamt gesamtsumme gesamtbetrag insgesamt razem celkem yhteensä toplam σ ∑ итого всего \
                    average averages avg mean median durchschnitt mittelwert moyenne médiane promedio média gemiddelde \
                    среднее stdev variance budget benchmark 合計 合计 小計 小计 総計 总计 平均 합계";
/// Nor has any bidder one of these in its name.
const ESTIMATES: &str = "estimate estimates estimated estimation estimatif estimado estimación estimativa presupuesto \
                         schätzung kostenschätzung kostenberechnung raming stima смета 予定価格";
/// These are names too, so they count only with a word from the next list.
const EXTREMES: &str =
    "min max minimum maximum low lowest high highest count number winning reserve ceiling est all overall combined";
const FILLERS: &str = "of the for all a s grand général general bid bids bidder bidders offer offers tender tenders quote quotes price \
                       prices cost costs amount amounts value lot lots item items section project contract base engineer engineers \
                       eng owner owners official received rows records patients subjects n";

/// What a row's label says of it.
#[derive(PartialEq)]
enum Wording {
    Summary,
    /// It has a summary's word among others, as a firm's name may.
    Doubtful,
    Plain,
}

fn has(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// The label's words in lower case, but for what stands in brackets after them.
fn words(label: &str) -> Vec<String> {
    let label = label.to_lowercase().replace("sub-total", "subtotal").replace("sub total", "subtotal");
    let outside = label.split(['(', '[']).find(|part| part.chars().any(char::is_alphabetic)).unwrap_or(&label);
    outside.split(|c: char| !c.is_alphabetic() && c != '∑').filter(|word| !word.is_empty()).map(Into::into).collect()
}

fn wording(label: &str) -> Wording {
    let words = words(label);
    let any = |list: &str| words.iter().any(|word| has(list, word));
    // A single letter names a section, as in "Total B".
    let is_stock = |word: &String| [SUMS, EXTREMES, FILLERS].iter().any(|list| has(list, word)) || word.len() == 1;
    let stock = words.iter().all(is_stock);
    let ends_in_sum = words.last().is_some_and(|last| has(SUMS, last));
    let extreme_of_bids =
        any(EXTREMES) && words.iter().any(|word| word.len() > 1 && has(FILLERS, word) && !has(EXTREMES, word));
    match any(ESTIMATES) || ends_in_sum || (stock && (any(SUMS) || extreme_of_bids)) {
        true => Wording::Summary,
        false if any(SUMS) => Wording::Doubtful,
        false => Wording::Plain,
    }
}

impl Table {
    /// Fails at the first row whose first cell, or whose cell in the column of `names`, is worded as a summary's.
    pub(super) fn check_wording(&self, names: Option<usize>) -> Result<()> {
        let mut counts = HashMap::<&str, usize>::new();
        self.rows.iter().for_each(|row| *counts.entry(&row.label).or_default() += 1);
        for row in self.rows.iter().filter(|row| !self.reading.keep_line.contains(&row.line)) {
            let name = names.map(|column| row.cells[column].as_str());
            // A first cell that most rows have is a value, such as a kind of surgery.
            let label =
                Some(row.label.as_str()).filter(|label| counts[label] == 1 || 4 * counts[label] < self.rows.len());
            if let Some(label) = name.into_iter().chain(label).find(|label| wording(label) == Wording::Summary) {
                return refuse(row, label, "looks like a summary row or an estimate");
            }
            if let Some(name) = name.filter(|name| wording(name) == Wording::Doubtful) {
                warn(&format!(
                    "line {}: {name:?} is read as a bidder; if it is a summary row, give --skip-line {0}",
                    row.line
                ));
            }
        }
        Ok(())
    }

    /// Fails at a row whose number is the sum or the mean of others, unless that could well be chance.
    pub(super) fn check_arithmetic(&self, names: Option<usize>, numbers: &[Decimal]) -> Result<()> {
        let places = numbers.iter().map(|number| number.places).max().unwrap_or(0);
        let Some(units) = numbers.iter().map(|number| number.in_units(places)).collect::<Option<Vec<U256>>>() else {
            return Ok(());
        };
        let labels: Vec<&str> =
            self.rows.iter().map(|row| names.map_or(&row.label, |column| &row.cells[column]).as_str()).collect();
        let mut shapes = HashMap::<String, usize>::new();
        labels.iter().for_each(|label| *shapes.entry(shape(label)).or_default() += 1);
        let total = units.iter().fold(U256::ZERO, |sum, units| sum.saturating_add(*units));

        let mut above = U256::ZERO;
        for (place, row) in self.rows.iter().enumerate() {
            let own = units[place];
            let others = Others { sum: total - own, count: units.len() - 1 };
            let before = Others { sum: above, count: place };
            above = above.saturating_add(own);
            let alike = shapes[&shape(labels[place])] > 1;
            let unlabelled = labels[place].parse::<Decimal>().is_ok();
            if own.is_zero() || (alike && !unlabelled) || self.reading.keep_line.contains(&row.line) {
                continue;
            }
            // The others are all named on one pattern, and this row is not.
            let odd_one_out = shapes.len() == 2 && !alike;
            let doubtful = wording(labels[place]) == Wording::Doubtful;
            let at_an_end = place == 0 || place == others.count;
            let is_sum = others.add_up_to(own) || ((doubtful || odd_one_out) && before.add_up_to(own));
            let step = U256::from(10).saturating_pow(U256::from(places - numbers[place].places));
            let is_mean = others.average_to(own, step)
                && (doubtful || odd_one_out || (at_an_end && others.count >= 5 && !unlabelled));
            let what = if is_sum { "the sum of other rows" } else { "the mean of the other rows" };
            if (is_sum || is_mean) && (doubtful || odd_one_out || (is_sum && others.count >= 3 && !unlabelled)) {
                return refuse(row, labels[place], &format!("has {what}, so it looks like a summary row"));
            }
            if (is_sum && at_an_end) || is_mean {
                warn(&format!(
                    "line {}: {} is {what}, and is read as data; if it is a summary, give --skip-line {0}",
                    row.line, numbers[place]
                ));
            }
        }
        Ok(())
    }
}

struct Others {
    sum: U256,
    count: usize,
}

impl Others {
    fn add_up_to(&self, number: U256) -> bool {
        self.count >= 2 && self.sum == number
    }

    /// Whether their mean, rounded to a multiple of `step`, is `number`.
    fn average_to(&self, number: U256, step: U256) -> bool {
        let count = U256::from(self.count);
        self.count >= 2
            && self.sum.abs_diff(number.saturating_mul(count)).saturating_mul(U256::from(2))
                <= step.saturating_mul(count)
    }
}

/// What labels of one series have in common: "Firm A" and "Firm B" give "firm", "b1" and "b2" give "b", and numbers nothing.
fn shape(label: &str) -> String {
    let first = label.to_lowercase().split(|c: char| !c.is_alphabetic()).next().unwrap_or_default().to_string();
    if label.chars().count() == 1 && label.is_ascii() && !first.is_empty() { "a".into() } else { first }
}

fn refuse(row: &Row, label: &str, fault: &str) -> Result<()> {
    let line = row.line;
    let label = label.chars().take(60).collect::<String>();
    bail!(
        "line {line}: {label:?} {fault}, and would count as data; give --skip-line {line}, or if it is data, --keep-line {line}"
    )
}
