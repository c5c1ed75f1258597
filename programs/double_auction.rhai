// A double auction, like the one for Denmark's sugar-beet contracts. A buyer names the highest price
// that it would pay, and a seller the lowest that it would take. Prices are steps, numbered from 0.
// It reveals the lowest price at which supply covers demand, or the number of steps if there is none.
language(2);

const PRICES = param("prices", 32);
const MOST = 1_000_000;

max_inputs(4096);
input("price", PRICES - 1);
input_signed("quantity", MOST); // Positive to buy, and negative to sell.
tally_signed("shortage", MOST, PRICES);

fn process(batch, state, terms) {
    for slot in batch {
        let buys = slot.quantity > 0;
        let trades = [];
        for price in 0..PRICES {
            let willing = select(buys, price <= slot.price, price >= slot.price);
            trades.push(select(willing, slot.quantity, 0));
        }
        add_to("shortage", slot, trades);
    }
}

fn finalize(state, terms) {
    // The shortage only falls as the price rises.
    let too_low = 0;
    for shortage in state.shortage {
        too_low += shortage > 0;
    }
    reveal("price", too_low);
}
