// It has every kind of field, names that are no identifiers, and private, plain, repeated and negative outputs.
param("batch", 2);
param("scheme", "ped");
input("age */ \"é\"", 120);
input("scores", 7, 3);
input_mask("mask", 255);
term("target", 1000);
state("total", 1 << 30);

fn process(batch, state, terms) {
    for slot in batch {
        let own = slot["age */ \"é\""] + slot.scores[0] + 2 * slot.scores[1] + 4 * slot.scores[2];
        reveal_to("points", own, slot.mask);
        state.total = min(state.total + own, 1 << 30);
    }
    state
}

fn finalize(state, terms) {
    reveal("both", state.total);
    reveal("surplus", state.total - terms.target);
    reveal("both", terms.target);
}
