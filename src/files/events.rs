//! What a trial's column of events means. Its values can say so, its name can, and the user can.

use std::collections::BTreeSet;

use anyhow::Result;

use super::table::{Row, group_label};
use super::{Table, warn};

const YES: &str = "true,t,yes,y,wahr,vrai,verdadero,ja,oui,sí";
const NO: &str = "false,f,no,n,falsch,faux,falso,nein,non";
/// Words that mean the same under any column's name.
const DEATHS: &str = "event,dead,died,death,deceased,expired,dead with tumor,tot,verstorben,décédé,muerto,fallecido";
const OTHER_EVENTS: &str =
    "relapse,relapsed,recurrence,recurred,progression,progressed,recurred/progressed,failure,failed";
const CENSORED: &str = "censored,censor,alive,living,no event,event-free,diseasefree,disease free,disease-free,progressionfree,\
                        progression-free,alive or dead tumor free,lost to follow-up,lost to follow up,zensiert,lebend,censuré,\
                        vivant,censurado,vivo";
const MISSING: &str = ",na,n/a,#n/a,nan,null,.,unknown,[not available]";
/// Under a name with one of these in it, 1 may well mean that no event happened.
const OPPOSITE_NAMES: [&str; 11] =
    ["cens", "cnsr", "csr", "zens", "alive", "living", "survived", "survivor", "free", "lost", "noevent"];
const ADVICE: &str = "say which values mean an event with --event-value, or which mean censored with --censored-value";

/// How a file codes its events, where the user says so.
#[derive(Debug, Default, Clone, clap::Args)]
#[non_exhaustive]
pub struct EventCodes {
    /// The values in the event column that mean that the event happened. Alone, all others mean censored
    #[arg(long, value_name = "VALUE,…", value_delimiter = ',')]
    pub event_value: Vec<String>,
    /// The values that mean censored. Alone, all others mean an event
    #[arg(long, value_name = "VALUE,…", value_delimiter = ',')]
    pub censored_value: Vec<String>,
}

/// One cell of the column.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Value {
    Death,
    OtherEvent,
    Censored,
    /// A number, or 1 for "yes" and 0 for "no".
    Code(u8),
    Unknown,
}

pub(super) fn is_missing(label: &str) -> bool {
    has(MISSING, label)
}

fn has(list: &str, word: &str) -> bool {
    list.split(',').any(|known| known == word)
}

/// The word in a label such as `1:DECEASED`, `0 = alive` or `Dead (1)`, and its code.
fn parts(label: &str) -> (&str, &str) {
    let is_decoration = |c: char| c.is_ascii_digit() || " :=-()".contains(c);
    let word = label.trim_matches(is_decoration);
    (word, label.trim_matches(|c: char| !c.is_ascii_digit()))
}

fn value(label: &str) -> Value {
    let (word, _) = parts(label);
    let lists = [
        (DEATHS, Value::Death),
        (OTHER_EVENTS, Value::OtherEvent),
        (CENSORED, Value::Censored),
        (YES, Value::Code(1)),
        (NO, Value::Code(0)),
    ];
    let worded = lists.into_iter().find(|(list, _)| has(list, word)).map(|(_, value)| value);
    worded.or_else(|| label.parse().ok().map(Value::Code)).unwrap_or(Value::Unknown)
}

impl Table {
    /// For each row, whether its event happened.
    pub(super) fn events(&self, column: usize, codes: &EventCodes) -> Result<Vec<bool>> {
        let labels: Vec<String> = self.rows.iter().map(|row| group_label(&row.cells[column])).collect();
        if let Some((row, _)) = self.rows.iter().zip(&labels).find(|(_, label)| is_missing(label)) {
            return Err(self.fault(row, column, &format!("is missing; fill it in, or give --skip-line {}", row.line)));
        }
        match codes.event_value.is_empty() && codes.censored_value.is_empty() {
            true => self.infer_events(column, &labels),
            false => self.given_events(column, &labels, codes),
        }
    }

    fn given_events(&self, column: usize, labels: &[String], codes: &EventCodes) -> Result<Vec<bool>> {
        let is_listed = |list: &[String], label: &str| {
            let (word, code) = parts(label);
            list.iter().map(|given| group_label(given)).any(|given| [label, word, code].contains(&&given[..]))
        };
        let event = |(row, label): (&Row, &String)| match (
            is_listed(&codes.event_value, label),
            is_listed(&codes.censored_value, label),
        ) {
            (true, true) => Err(self.fault(row, column, "is given with both --event-value and --censored-value")),
            (false, false) if codes.event_value.is_empty() => Ok(true),
            (false, false) if codes.censored_value.is_empty() => Ok(false),
            (false, false) => {
                Err(self.fault(row, column, "is given with neither --event-value nor --censored-value; add it to one"))
            }
            (event, _) => Ok(event),
        };
        let given = [&codes.event_value[..], &codes.censored_value].concat();
        if labels.iter().all(|label| !is_listed(&given, label)) {
            warn(&format!("no {} is among the values {given:?}; check them against the counts", self.names[column]));
        }
        self.rows.iter().zip(labels).map(event).collect()
    }

    fn infer_events(&self, column: usize, labels: &[String]) -> Result<Vec<bool>> {
        let name = &self.names[column];
        let values: Vec<Value> = labels.iter().map(|label| value(label)).collect();
        let seen: BTreeSet<&Value> = values.iter().collect();
        let refuse = |wanted: &dyn Fn(&Value) -> bool, fault: &str| {
            let found = self.rows.iter().zip(&values).find(|(_, value)| wanted(value));
            found.map_or(Ok(()), |(row, _)| Err(self.fault(row, column, &format!("{fault}; {ADVICE}"))))
        };
        let neither = "is neither an event (1, TRUE, dead) nor censored (0, FALSE, alive)";
        refuse(&|value| *value == Value::Unknown, neither)?;
        if seen.contains(&Value::Death) {
            refuse(&|value| *value == Value::OtherEvent, "is another kind of event than in other rows")?;
        }
        let codes: Vec<u8> =
            seen.iter().filter_map(|value| if let Value::Code(code) = value { Some(*code) } else { None }).collect();
        let folded = name.to_lowercase().replace(['_', ' ', '-', '.'], "");

        let is_event: fn(u8) -> bool = match &codes[..] {
            [] => |_| false,
            _ if folded == "cnsr" && labels.iter().all(|label| label.parse::<u8>().is_ok()) => {
                warn(&format!(
                    "{name} is read as CDISC defines it: 0 is an event, and any other number is censored. If not, {ADVICE}"
                ));
                |code| code == 0
            }
            _ if OPPOSITE_NAMES.iter().any(|part| folded.contains(part)) => {
                return refuse(
                    &|value| matches!(value, Value::Code(_)),
                    "could mean an event or censored, in a column of that name",
                )
                .map(|()| Vec::new());
            }
            [1, 2] if seen.len() == 2 => {
                warn(&format!(
                    "{name} is read as R's survival package reads it: 2 is an event, and 1 is censored. If not, {ADVICE}"
                ));
                |code| code == 2
            }
            _ => {
                refuse(&|value| matches!(value, Value::Code(2..)), neither)?;
                if labels.iter().all(|label| label == "1") {
                    warn(&format!(
                        "every {name} is 1, which is read as an event. If this file has 1 for alive and 2 for dead, give --event-value 2"
                    ));
                }
                |code| code == 1
            }
        };
        let event =
            |value: &Value| if let Value::Code(code) = value { is_event(*code) } else { *value != Value::Censored };
        Ok(values.iter().map(event).collect())
    }
}
