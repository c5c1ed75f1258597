//! Moves committed values to another committee, with another threshold. No node learns a value, and
//! the commitments stay as they are.
//!
//! For each word of a commitment, the old nodes draw shares of `t'` random coefficients. With the word
//! they make the new polynomial, and each old node sends each new node its share of that node's point.

use ark_ec::CurveGroup;
use ark_ff::AdditiveGroup;

use crate::open::weighted_sum;
use crate::{Backend, Error, Shares, shamir};

/// One old node's part in the new sharing of one commitment.
#[derive(Clone)]
pub struct Dealt<G: CurveGroup> {
    /// For each of the new polynomial's coefficients, lowest first: this node's shares of its words.
    pub shares: Vec<Vec<G::ScalarField>>,
    /// For each of them: the commitments to the coefficients of the polynomial that those shares lie on.
    pub sharings: Vec<Vec<G>>,
}

/// What one old node sends one new node of one commitment.
#[derive(Clone)]
pub struct Piece<G: CurveGroup> {
    /// The old node's shares of the new node's words.
    pub words: Vec<G::ScalarField>,
    /// The commitments to the coefficients of the polynomial that those shares lie on. All honest old nodes give the same.
    pub sharing: Vec<G>,
}

impl<G: CurveGroup> Shares<'_, G> {
    /// Deals each of `openings`, which are over `bases`, at `degree`. Consumes `degree` random values a word.
    pub fn deal(
        &mut self,
        bases: &[G::Affine],
        openings: &[Vec<G::ScalarField>],
        degree: usize,
    ) -> Result<Vec<Dealt<G>>, Error> {
        let mut polynomials = Vec::new();
        for words in openings {
            let random = self.random(degree * bases.len())?;
            let higher = random.chunks(bases.len()).map(<[_]>::to_vec);
            polynomials.push(std::iter::once(words.clone()).chain(higher).collect::<Vec<_>>());
        }
        let committed: Vec<G> = polynomials.iter().flatten().map(|words| weighted_sum(bases.iter(), words)).collect();
        let sharings = self.open_sharings(&committed)?;
        let dealt = polynomials.into_iter().zip(sharings.chunks(degree + 1));
        Ok(dealt.map(|(shares, sharings)| Dealt { shares, sharings: sharings.to_vec() }).collect())
    }
}

impl<G: CurveGroup> Dealt<G> {
    /// The commitments to the new polynomial's coefficients. The first is the commitment itself.
    pub fn coefficients(&self) -> Vec<G> {
        self.sharings.iter().map(|sharing| sharing[0]).collect()
    }

    /// The piece for the new node with the number `heir`.
    pub fn piece(&self, heir: usize) -> Piece<G> {
        let word = |place: usize| {
            let coefficients: Vec<_> = self.shares.iter().map(|words| words[place]).collect();
            shamir::evaluate(&coefficients, shamir::point(heir))
        };
        let level = |place: usize| {
            let coefficients: Vec<G> = self.sharings.iter().map(|sharing| sharing[place]).collect();
            shamir::evaluate_points(&coefficients, heir)
        };
        Piece {
            words: (0..self.shares[0].len()).map(word).collect(),
            sharing: (0..self.sharings[0].len()).map(level).collect(),
        }
    }
}

/// The words of the new node `heir`, once `pieces`, each with its old node's number, have `t + 1` good ones.
/// They are checked against the new polynomial's `coefficients`.
pub fn inherit<G: CurveGroup>(
    bases: &[G::Affine],
    coefficients: &[G],
    heir: usize,
    pieces: &[(usize, &Piece<G>)],
    old_threshold: usize,
) -> Option<Vec<G::ScalarField>> {
    let givers = |sharing: &[G]| pieces.iter().filter(|(_, piece)| piece.sharing == sharing).count();
    let sharing = pieces.iter().map(|(_, piece)| &piece.sharing).find(|sharing| givers(sharing) > old_threshold)?;
    let is_good = |(giver, piece): &&(usize, &Piece<G>)| {
        piece.words.len() == bases.len()
            && weighted_sum::<G>(bases.iter(), &piece.words) == shamir::evaluate_points(sharing, *giver)
    };
    let good = pieces.iter().filter(is_good).take(old_threshold + 1);
    let (nodes, vectors): (Vec<usize>, Vec<_>) = good.map(|(giver, piece)| (*giver, &piece.words)).unzip();
    if nodes.len() <= old_threshold {
        return None;
    }
    let words = shamir::combine(&shamir::weights(&nodes, G::ScalarField::ZERO), &vectors);
    (weighted_sum::<G>(bases.iter(), &words) == shamir::evaluate_points(coefficients, heir)).then_some(words)
}
