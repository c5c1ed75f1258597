//! What one network round carries, when several computations run in lockstep.

/// Factors, to be multiplied place by place.
#[derive(Debug, Default, Clone)]
pub struct Pairs<F> {
    /// Each pair's first factor.
    pub left: Vec<F>,
    /// Each pair's second factor.
    pub right: Vec<F>,
}

impl<F> Pairs<F> {
    /// How many pairs there are.
    pub fn len(&self) -> usize {
        self.left.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.left.is_empty()
    }
}

impl<F> Extend<(F, F)> for Pairs<F> {
    fn extend<I: IntoIterator<Item = (F, F)>>(&mut self, pairs: I) {
        for (left, right) in pairs {
            self.left.push(left);
            self.right.push(right);
        }
    }
}

/// Steps of which none needs another's result.
#[derive(Debug, Default, Clone)]
pub struct Exchange<F> {
    /// Products that stay secret.
    pub multiply: Pairs<F>,
    /// Values that become public.
    pub open: Vec<F>,
    /// Products that become public, while their factors stay secret.
    pub open_products: Pairs<F>,
}

/// The results of an [`Exchange`], in its order.
#[derive(Debug, Default, Clone)]
pub struct Exchanged<F> {
    /// Shares of the secret products.
    pub products: Vec<F>,
    /// The opened values.
    pub opened: Vec<F>,
    /// The opened products.
    pub opened_products: Vec<F>,
}

/// One member's part of a point that is the sum of a secret and a public sum of points.
#[derive(Debug, Clone, Copy)]
pub struct Sliced<G> {
    /// Its share of the secret part, if there is one.
    pub shared: Option<G>,
    /// Its [slice](crate::Backend::slice) of the public part.
    pub slice: G,
}
