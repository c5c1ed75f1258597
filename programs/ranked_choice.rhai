// A ranked-choice vote, by instant runoff. It reveals only the winner, numbered from 0. A ballot lists
// every candidate once, the favourite first, and any other counts for nothing. Of those who tie for
// last, the lowest number drops out.
language(2);

const CANDIDATES = param("candidates", 4);
assert(CANDIDATES >= 2 && CANDIDATES <= 5, "candidates must be from 2 to 5");

// Every order of the candidates that starts with `start`.
fn orders(start) {
    if len(start) == CANDIDATES { return [start]; }
    let all = [];
    for candidate in 0..CANDIDATES {
        let fresh = true;
        for earlier in start { fresh &= earlier != candidate; }
        if fresh { all = all + orders(start + [candidate]); }
    }
    all
}
const ORDERS = orders([]);

input("choice", CANDIDATES - 1, CANDIDATES);
tally("ballots", 1, len(ORDERS));

fn process(batch, state, terms) {
    for slot in batch {
        let ballot = pack(slot.choice, 3);
        let marks = [];
        for order in ORDERS { marks.push(ballot == pack(order, 3)); }
        add_to("ballots", slot, marks);
    }
}

fn finalize(state, terms) {
    let running = fill(CANDIDATES, 1);
    for round in 1..CANDIDATES {
        // Those who are out lead by so much that they are never last again.
        let votes = [];
        for runs in running { votes.push(select(runs, 0, pow2(32))); }
        for (ballots, place) in state.ballots {
            let unused = ballots;
            for candidate in ORDERS[place] {
                votes[candidate] += select(running[candidate], unused, 0);
                unused = select(running[candidate], 0, unused);
            }
        }
        for candidate in 0..CANDIDATES { votes[candidate] = -votes[candidate]; }
        running = update(running, top_k(votes, 1)[0].index, 0);
    }
    reveal("winner", top_k(running, 1)[0].index);
}
