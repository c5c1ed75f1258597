// A token sale at one clearing price. The supply goes to the highest prices, and at the lowest price
// that gets any, to the earliest bids. All pay that price. Each bidder alone learns what it got.
language(2);

const BIDS = param("bids", 64);
const MOST = 1_000_000;

param("batch", 8);
max_inputs(BIDS);
input("price", 10_000_00);
decimals("price", 2);
input("quantity", MOST);
input_mask("mask", MOST);
term("supply", 1_000_000_000);
keep_inputs();

fn process(batch, state, terms) {}

fn finalize(state, terms) {
    let bids = kept_inputs();
    let book = [];
    for bid in bids {
        book.push(#{ price: bid.price, quantity: select(bid.price > 0, bid.quantity, 0) });
    }
    let price = 0;
    let ahead = 0;
    for bid in top_k(book, "price", BIDS) {
        price = select((bid.quantity > 0) & (ahead < terms.supply), bid.price, price);
        ahead += bid.quantity;
    }
    reveal("price", price);

    let left = terms.supply;
    for bid in book {
        left -= select(bid.price > price, bid.quantity, 0);
    }
    for (bid, number) in book {
        let in_full = (price > 0) & (bid.price > price);
        let marginal = select(bid.price == price, bid.quantity, 0);
        reveal_to("tokens", select(in_full, bid.quantity, min(marginal, max(left, 0))), bids[number].mask);
        left -= marginal;
    }
}
