// A salary survey that reveals the mean and the median, each rounded down. The state keeps the
// salaries sorted, so the number of people is a parameter.

fn people() { param("people", 16) }

param("batch", 8);
max_inputs(people());
input("salary", 10000000);
state("sorted", 10000000, people());

fn process(batch, state, terms) {
    // An empty slot holds zero, which sorts last and changes no sum.
    let salaries = state.sorted;
    for slot in batch {
        salaries.push(slot.salary);
    }
    for (salary, place) in top_k(salaries, people()) {
        state.sorted[place] = salary.value;
    }
    state
}

fn finalize(state, terms) {
    let middle = [];
    for (salary, place) in state.sorted {
        middle.push(salary * (terms.count / 2 == place));
        middle.push(salary * ((terms.count + 1) / 2 == place + 1));
    }
    reveal("mean", sum(state.sorted) / terms.count);
    reveal("median", sum(middle) / 2);
}
