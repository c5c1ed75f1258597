// A wage-gap survey. It reveals how far women's mean pay is below men's, in percent, and the standard
// deviation of all pay. If either group is too small to hide in, both are 0.
language(2);

const MOST = 10_000_000;
const SMALLEST_GROUP = param("smallest_group", 5);

input("woman", 1);
input("pay", MOST);
tally("women", 1, 1);
tally("pay", MOST, 2);
tally("squares", MOST * MOST, 1);
decimals("gap", 2);

fn process(batch, state, terms) {
    for slot in batch {
        add_to("women", slot, slot.woman);
        add_to("pay", slot, [select(slot.woman, slot.pay, 0), select(slot.woman, 0, slot.pay)]);
        add_to("squares", slot, slot.pay * slot.pay);
    }
}

fn finalize(state, terms) {
    let all = terms.count;
    let women = state.women[0];
    let men = all - women;
    let enough = min(women, men) >= SMALLEST_GROUP;

    // Each mean is multiplied by both groups' sizes, so that only the last step rounds.
    let womens_mean = state.pay[0] * men;
    let mens_mean = state.pay[1] * women;
    let gap = 100_00 * (mens_mean - womens_mean) / mens_mean;
    let total = sum(state.pay);
    let deviation = sqrt(max(all * state.squares[0] - total * total, 0)) / all;
    reveal("enough", enough);
    reveal("gap", select(enough, gap, 0));
    reveal("deviation", select(enough, deviation, 0));
}
