// A lottery in which each ticket has the same chance. It reveals the winner's input number plus 1, or 0
// if there are no tickets. Run it in two phases: docs/language.md says who could steer it otherwise.
language(2);

max_inputs(param("entrants", 64));
input("tickets", 1000);
if param("stakes", false) { bound_per_input(); }
input_seeds(1);
keep_inputs();

fn process(batch, state, terms) {}

fn finalize(state, terms) {
    let tickets = [];
    for entrant in kept_inputs() {
        tickets.push(entrant.tickets);
    }
    let drawn = random(sum(tickets));

    // Tickets are numbered in input order. This counts the entrants whose first is not past the drawn one.
    let first = 0;
    let winner = 0;
    for held in tickets {
        winner += first <= drawn;
        first += held;
    }
    reveal("winner", select(first > 0, winner, 0));
}
