// It has what version 2 adds: signs, decimals, a seed, and a private output in `finalize`.
language(2);
param("batch", 2);
max_inputs(2);
input_signed("degrees", 50_00);
decimals("degrees", 2);
input_mask("mask", 100_00);
input_seeds(1);
term("base", 10_0);
decimals("base", 1);
keep_inputs();
decimals("total", 2);
decimals("gap", 2);

fn process(batch, state, terms) {}

fn finalize(state, terms) {
    let inputs = kept_inputs();
    let low = min(inputs[0].degrees, inputs[1].degrees);
    reveal("total", inputs[0].degrees + inputs[1].degrees + 10 * terms.base);
    reveal("draw", random(1_000_000_000));
    for input in inputs {
        reveal_to("gap", max(input.degrees - low, 0), input.mask);
    }
}
