// Uses all that version 2 adds, so that its index keys pin how each operation is compiled.
language(2);

const INPUTS = 3;

param("batch", 2);
max_inputs(INPUTS);
input_signed("x", 5);
input_signed("pair", 2, 2);
input_mask("mask", 7);
input_seeds(1);
tally_signed("total", 5, 1);
state_signed("least", 5);
keep_inputs();

fn process(batch, state, terms) {
    for slot in batch {
        add_to("total", slot, slot.x);
        state.least = min(state.least, slot.x);
        reveal_to("early", 1, slot.mask, slot.x == 0);
    }
    state
}

fn finalize(state, terms) {
    let inputs = kept_inputs();
    let x = inputs[0].x;
    let pair = inputs[1].pair;
    reveal("rounded", [x / pair[0], x % 3, x >> 1, sqrt(abs(state.total[0])), x != state.least]);
    reveal("indexed", update(pair, x, at(pair, x)) + one_hot(x, 3));
    reveal("sorted", sort([x] + pair) + sort_by(inputs, "x")[0].pair + top_k(inputs, "x", 1)[0].pair);
    reveal("many", top_k(fill(16, 1) + pair, 17)[16].index);
    reveal("random", shuffle([x] + pair) + [random(terms.count)]);
    reveal_to("late", abs(x), inputs[2].mask);
}
