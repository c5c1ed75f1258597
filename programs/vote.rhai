// A weighted vote that reveals only the winner, numbered from 0. Each voter's weight is capped by
// its input's public bound, which a gate can tie to a stake. Ties go to the lower number.

fn candidates() { param("candidates", 4) }

max_inputs(4096);
input("weight", 1000000);
input("choice", candidates() - 1);
if param("stakes", false) { bound_per_input(); }
tally("votes", 1000000, candidates());

fn process(batch, state, terms) {
    for slot in batch {
        let votes = [];
        for candidate in 0..candidates() {
            votes.push(select(slot.choice == candidate, slot.weight, 0));
        }
        add_to("votes", slot, votes);
    }
}

fn finalize(state, terms) {
    reveal("winner", top_k(state.votes, 1)[0].index);
}
