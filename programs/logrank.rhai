// The logrank test over several hospitals' patients. For each time bin a hospital gives four
// counts: events in the first group, events in the second, censored in the first, and censored in
// the second. Only chi-squared is revealed, with 40 bits after the point, and whether it is defined.

fn bins() { param("bins", 16) }
fn most() { 16383 }

param("batch", 3);
max_inputs(param("hospitals", 16));
input("counts", most(), 4 * bins());
tally("totals", most(), 4 * bins());

fn process(batch, state, terms) {
    for slot in batch {
        add_to("totals", slot, slot.counts);
    }
}

fn finalize(state, terms) {
    let totals = state.totals;
    let at_risk = [0, 0];
    let observed = 0;
    let expected = 0;
    let variance = 0;
    for step in 1..=bins() {
        let bin = 4 * (bins() - step);
        let events = [totals[bin], totals[bin + 1]];
        at_risk[0] += events[0] + totals[bin + 2];
        at_risk[1] += events[1] + totals[bin + 3];

        // The caps change nothing in a study that fits, and keep the products below narrow.
        let n1 = min(at_risk[0], most());
        let n2 = min(at_risk[1], most());
        let d = min(events[0] + events[1], 2 * most());
        let n = n1 + n2;

        // One division serves both sums: unit = 1 / (n^2 (n - 1)), with 96 bits after the point.
        let pairs = n * max(n - 1, 1);
        let unit = div_fixed(1, n * pairs, 96);
        observed += events[0];
        expected += d * n1 * pairs * unit;
        variance += d * (n - d) * n1 * n2 * unit;
    }

    let gap = min(abs((observed << 96) - expected) >> 44, pow2(66));
    let spread = min(max(variance, 0) >> 44, pow2(66));
    let defined = (spread > 0) & (at_risk[0] <= most()) & (at_risk[1] <= most());
    reveal("chi2", select(defined, (gap * gap / spread) >> 12, 0));
    reveal("defined", defined);
}
