//! Linear algebra for tests of hiding.

use ark_ff::Field;

/// The dimension of the space that `rows` span.
pub fn rank<F: Field>(mut rows: Vec<Vec<F>>) -> usize {
    let count = rows.len();
    for column in 0..rows.first().map_or(0, Vec::len) {
        let Some(pivot) = rows.iter().position(|row| !row[column].is_zero()).map(|place| rows.remove(place)) else {
            continue;
        };
        for row in &mut rows {
            let scale = row[column] / pivot[column];
            row.iter_mut().zip(&pivot).for_each(|(x, p)| *x -= scale * p);
        }
    }
    count - rows.len()
}

/// In how many dimensions the secrets move a view beyond where the masks do. `view` is given a
/// number that picks the secrets, and one that picks the masks, on which it depends linearly.
pub fn leaked_dimensions<F: Field>(view: impl Fn(u64, u64) -> Vec<F>) -> usize {
    let base = view(0, 0);
    let moved = |view: Vec<F>| view.iter().zip(&base).map(|(moved, base)| *moved - base).collect::<Vec<F>>();
    let samples = 1..=base.len() as u64;
    let by_masks: Vec<Vec<F>> = samples.clone().map(|masks| moved(view(0, masks))).collect();
    let by_secrets: Vec<Vec<F>> = samples.map(|secrets| moved(view(secrets, 0))).collect();
    rank([by_masks.clone(), by_secrets].concat()) - rank(by_masks)
}
