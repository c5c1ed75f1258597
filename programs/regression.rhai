// The least-squares line y = intercept + slope * x, through one point from each client. Both are
// rounded down. If all points have the same x there is no such line, and both are 0.
language(2);

const MOST = 1000_00;

max_inputs(10_000);
for name in ["x", "y"] {
    input_signed(name, MOST);
    decimals(name, 2);
}
tally_signed("sums", MOST, 2);
tally_signed("products", MOST * MOST, 2);
decimals("slope", 4);
decimals("intercept", 4);

fn process(batch, state, terms) {
    for slot in batch {
        add_to("sums", slot, [slot.x, slot.y]);
        add_to("products", slot, [slot.x * slot.x, slot.x * slot.y]);
    }
}

fn finalize(state, terms) {
    let n = terms.count;
    let x = state.sums[0];
    let y = state.sums[1];
    let xx = state.products[0];
    let xy = state.products[1];
    let spread = n * xx - x * x;
    reveal("slope", 1_0000 * (n * xy - x * y) / spread);
    // The intercept is in y's units, so it has two of its four places already.
    reveal("intercept", 100 * (y * xx - x * xy) / spread);
}
