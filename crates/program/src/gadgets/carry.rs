//! Carries through a chain of positions, in logarithmic depth (Sklansky's network).

use ampc_snark::Curve;

use super::Gadgets;

/// What a run of positions does with a carry. Each part is 0 or 1.
#[derive(Clone, Copy)]
pub(super) struct Carry<F> {
    /// It gives one, whatever it is given.
    pub sets: F,
    /// It gives one exactly if it is given one.
    pub passes: F,
}

/// Which positions' carries are wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    EveryDigit,
    LastDigit,
}

impl<C: Curve> Gadgets<'_, C> {
    /// Makes each wanted position's `sets` cover all positions up to it.
    pub(super) async fn carry(&self, chains: &mut [Vec<Carry<C::Scalar>>], reach: Reach) {
        let longest = chains.iter().map(Vec::len).max().unwrap_or(0);
        for span in (0..).map(|level| 1usize << level).take_while(|span| *span < longest) {
            let joined = |length: usize| {
                let ends_a_run = move |i: usize| (i + 1).is_multiple_of(2 * span) || i + 1 == length;
                (0..length).filter(move |i| i & span != 0 && (reach == Reach::EveryDigit || ends_a_run(*i)))
            };
            // A run that starts at position 0 has no carry to pass on.
            let passes_on = |i: usize| i >= 2 * span;
            let mut pairs = Vec::new();
            for chain in chains.iter() {
                for i in joined(chain.len()) {
                    let below = chain[i / span * span - 1];
                    pairs.push((chain[i].passes, below.sets));
                    pairs.extend(passes_on(i).then_some((chain[i].passes, below.passes)));
                }
            }
            let mut products = self.multiply(pairs).await.into_iter();
            let mut next = || products.next().expect("one product a pair");
            for chain in chains.iter_mut() {
                for i in joined(chain.len()) {
                    chain[i].sets += next();
                    if passes_on(i) {
                        chain[i].passes = next();
                    }
                }
            }
        }
    }
}
