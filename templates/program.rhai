// Do the pledges reach the goal? Only then is their total revealed.
language(2);
max_inputs(1000);
input("pledge", 1000000);     // each client's secret, from 0 to 1,000,000
term("goal", 1000000000);     // public, and fixed when a job opens
tally("total", 1000000, 1);   // secret state: one sum, to which each input adds at most that much

fn process(batch, state, terms) {
    for slot in batch {
        add_to("total", slot, slot.pledge);
    }
}

fn finalize(state, terms) {
    let funded = state.total[0] >= terms.goal;
    reveal("funded", funded);
    reveal("total", select(funded, state.total[0], 0));
}
