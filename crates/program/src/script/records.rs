//! Operations on whole lists. An item is a number, or a list or map of items, and all of a list's have one shape.

use rhai::{Array, Dynamic, Engine, INT};

use super::operations::ranked_records;
use super::recorder::{Recorder, function};
use super::{Outcome, misuse, to_count, to_value, to_values};
use crate::builder::{Built, FEW};
use crate::{Ranked, Row, Value};

/// A list's items as rows of numbers.
struct Records {
    /// An item, to take the shape from.
    shape: Dynamic,
    rows: Vec<Row>,
}

impl Records {
    fn new(items: &[Dynamic]) -> Built<Self> {
        let shape = items.first().cloned().unwrap_or(Dynamic::from_int(0));
        let rows = items.iter().map(|item| flatten(item, &shape)).collect::<Built<_>>()?;
        Ok(Self { shape, rows })
    }

    fn item(&self, row: Row) -> Dynamic {
        rebuild(&self.shape, &mut row.into_iter())
    }

    fn items(&self, rows: Vec<Row>) -> Array {
        rows.into_iter().map(|row| self.item(row)).collect()
    }
}

fn flatten(item: &Dynamic, shape: &Dynamic) -> Built<Row> {
    let mut row = Row::new();
    append(item, shape, &mut row)?;
    Ok(row)
}

fn append(item: &Dynamic, shape: &Dynamic, row: &mut Row) -> Built<()> {
    if let (Ok(list), Ok(shapes)) = (item.as_array_ref(), shape.as_array_ref())
        && list.len() == shapes.len()
    {
        return list.iter().zip(shapes.iter()).try_for_each(|(item, shape)| append(item, shape, row));
    }
    if let (Ok(map), Ok(shapes)) = (item.as_map_ref(), shape.as_map_ref())
        && map.keys().eq(shapes.keys())
    {
        return map.values().zip(shapes.values()).try_for_each(|(item, shape)| append(item, shape, row));
    }
    if [item, shape].iter().any(|item| item.is_array() || item.is_map()) {
        return misuse("the items must have one shape: the same fields, and lists of the same length");
    }
    row.push(to_value(item)?);
    Ok(())
}

fn rebuild(shape: &Dynamic, row: &mut impl Iterator<Item = Value>) -> Dynamic {
    if let Ok(list) = shape.as_array_ref() {
        Dynamic::from_array(list.iter().map(|shape| rebuild(shape, row)).collect())
    } else if let Ok(map) = shape.as_map_ref() {
        Dynamic::from_map(map.iter().map(|(key, shape)| (key.clone(), rebuild(shape, row))).collect())
    } else {
        // Only a read from an empty list has no numbers.
        Dynamic::from(row.next().unwrap_or(0.into()))
    }
}

fn keys(records: &[Dynamic], key: &str) -> Built<Vec<Value>> {
    let of = |record: &Dynamic| match record.as_map_ref().ok().and_then(|map| map.get(key).map(to_value)) {
        Some(value) => value,
        None => misuse(format!("each item must be a map with the field {key:?}")),
    };
    records.iter().map(of).collect()
}

fn sort(recorder: &Recorder, items: &[Dynamic], keys: &[Value]) -> Outcome<Array> {
    let records = Records::new(items)?;
    Ok(records.items(recorder.with(|b| b.sort_by(keys, &records.rows))?))
}

/// `top_k` on numbers. Unlike version 1's, it takes negative ones, and sorts when it is asked for many.
fn top_values(recorder: &Recorder, values: &[Dynamic], tags: &[Dynamic], count: INT) -> Outcome<Array> {
    let values = to_values(values)?;
    let tags = to_values(tags)?;
    let count = to_count(count)?;
    let unsigned = values.iter().chain(&tags).all(|value| value.width().is_ok());
    if tags.len() != values.len() || (count <= FEW && unsigned) {
        return recorder.with(|b| b.top_k(&values, &tags, count)).map(ranked_records);
    }
    let places = values.iter().zip(tags).zip(0..);
    let rows: Vec<Row> = places.map(|((value, tag), index)| vec![value.clone(), Value::from(index), tag]).collect();
    let top = recorder.with(|b| b.top_by(&values, &rows, count))?;
    let ranked = |row: Row| {
        let [value, index, tag] = row.try_into().expect("rows keep their length");
        Ranked { value, index, tag }
    };
    Ok(ranked_records(top.into_iter().map(ranked).collect()))
}

fn select(recorder: &Recorder, condition: &Value, yes: &Dynamic, no: &Dynamic) -> Outcome {
    let pairs = flatten(yes, yes)?.into_iter().zip(flatten(no, yes)?);
    let chosen: Row = recorder.with(|b| pairs.map(|(yes, no)| b.select(condition, &yes, &no)).collect())?;
    Ok(rebuild(yes, &mut chosen.into_iter()))
}

pub(super) fn register(engine: &mut Engine, recorder: &Recorder) {
    function!(engine, recorder, "at", |r, list: Array, index: Dynamic| {
        let records = Records::new(&list)?;
        r.with(|b| b.at(&records.rows, &to_value(&index)?)).map(|row| records.item(row))
    });
    function!(engine, recorder, "update", |r, list: Array, index: Dynamic, item: Dynamic| {
        let records = Records::new(&list)?;
        let new = flatten(&item, list.first().unwrap_or(&item))?;
        r.with(|b| b.update(&records.rows, &to_value(&index)?, &new)).map(|rows| records.items(rows))
    });
    function!(engine, recorder, "select", |r, condition: Dynamic, yes: Dynamic, no: Dynamic| {
        select(&r, &to_value(&condition)?, &yes, &no)
    });
    function!(engine, recorder, "sort", |r, list: Array| sort(&r, &list, &to_values(&list)?));
    function!(engine, recorder, "sort_by", |r, list: Array, key: &str| sort(&r, &list, &keys(&list, key)?));
    function!(engine, recorder, "top_k", |r, list: Array, key: &str, count: INT| {
        let records = Records::new(&list)?;
        r.with(|b| b.top_by(&keys(&list, key)?, &records.rows, to_count(count)?)).map(|rows| records.items(rows))
    });
    function!(engine, recorder, "top_k", |r, values: Array, count: INT| {
        top_values(&r, &values, &vec![Dynamic::from_int(0); values.len()], count)
    });
    function!(engine, recorder, "top_k", |r, values: Array, tags: Array, count: INT| {
        top_values(&r, &values, &tags, count)
    });
    function!(engine, recorder, "shuffle", |r, list: Array| {
        let records = Records::new(&list)?;
        r.in_procedure(|procedure| procedure.drawing(|b, seeds| b.shuffle(seeds, &records.rows)))
            .map(|rows| records.items(rows))
    });
}
