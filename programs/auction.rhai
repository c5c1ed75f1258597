// A sealed-bid auction. Bids are whole ticks. A bid of zero, or one that misses the reserve, does
// not count, and ties go to the earlier bid. Only the winners and the price are revealed.

fn rule() { param("rule", "second-price") }
fn items() { param("items", 1) }
fn limit() { pow2(param("bits", 32)) }

// A rule that charges the best losing bid has to remember that bid too.
fn pays_own_bid() { rule() == "first-price" || rule() == "tender" }
fn kept() { if pays_own_bid() { 1 } else { items() + 1 } }

require(pays_own_bid() || rule() == "second-price" || rule() == "uniform",
    "rule must be second-price, first-price, uniform or tender");
require(items() == 1 || rule() == "uniform", "only the uniform rule sells several items");
require(items() >= 1 && items() <= 16, "items must be from 1 to 16");
require(param("bits", 32) >= 1 && param("bits", 32) <= 64, "bits must be from 1 to 64");

param("batch", 64);
max_inputs(65536);
input("bid", limit() - 1);
if param("deposits", false) { bound_per_input(); }
term("reserve", limit() - 1);
state("scores", limit(), kept());
state("numbers", pow2(17) - 1, kept());

// A higher score is a better bid, and a score of zero is no bid. In a tender it is its own inverse.
fn score(bid) {
    if rule() == "tender" { select(bid > 0, limit() - bid, 0) } else { bid }
}

fn process(batch, state, terms) {
    let scores = state.scores;
    let numbers = state.numbers;
    for slot in batch {
        scores.push(score(slot.bid));
        numbers.push(slot.number);
    }
    for (best, place) in top_k(scores, numbers, kept()) {
        state.scores[place] = best.value;
        state.numbers[place] = best.tag;
    }
    state
}

fn finalize(state, terms) {
    let wins = [];
    for place in 0..items() {
        let bid = score(state.scores[place]);
        let meets_reserve = if rule() == "tender" { bid <= terms.reserve } else { bid >= terms.reserve };
        wins.push(meets_reserve & (bid > 0));
    }
    let price = if pays_own_bid() { score(state.scores[0]) } else { max(state.scores[items()], terms.reserve) };
    reveal("price", select(wins[0], price, 0));

    // Winners go out in input order, as number + 1, so that their ranks stay secret.
    let earliness = [];
    let winners = [];
    for (won, place) in wins {
        earliness.push(select(won, pow2(17) - state.numbers[place], 0));
        winners.push(select(won, state.numbers[place] + 1, 0));
    }
    if items() > 1 {
        for (winner, place) in top_k(earliness, winners, items()) {
            winners[place] = winner.tag;
        }
    }
    reveal("winners", winners);
}
