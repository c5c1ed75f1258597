// Private set intersection. Two clients each give a list of 32-bit ids, filled up with zeros. It
// reveals how many of the first one's ids the second has too. An id that the first repeats counts again.
language(2);

const SIZE = param("size", 16);

assert(param("batch", 2) == 2, "both lists must be in one batch");
max_inputs(2);
input("id", pow2(32) - 1, SIZE);
state("common", SIZE);

fn process(batch, state, terms) {
    let others = batch[1].id;
    let common = 0;
    for id in batch[0].id {
        let matches = [];
        for other in others {
            matches.push(id == other);
        }
        common += (id != 0) & (sum(matches) != 0);
    }
    state.common = common;
    state
}

fn finalize(state, terms) {
    reveal("common", state.common);
}
