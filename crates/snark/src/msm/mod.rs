//! Large multi-scalar multiplications, which are most of the prover's time.
//!
//! This is Pippenger's method with signed digits. Each window sorts its points by bucket, so that
//! all additions are independent, and can be done in affine form with one shared inversion.

#[cfg(target_arch = "x86_64")]
mod adx;

use std::hint::black_box;

use ark_ec::short_weierstrass::{Affine, Projective, SWCurveConfig};
use ark_ec::{AdditiveGroup, AffineRepr};
use ark_ff::{BigInt, BigInteger, Field, Fp, MontBackend, MontConfig, PrimeField, Zero};
use rayon::prelude::*;

/// About how many points are added up together: enough to share an inversion, and within the cache.
const GROUP: usize = 1 << 13;

/// A field whose subtraction has no branch. arkworks' has one, which is mispredicted half the time.
pub(crate) trait Coordinate: Field {
    fn minus(self, other: &Self) -> Self;
    #[cfg(target_arch = "x86_64")]
    fn times_with(self, other: &Self, adx: adx::Adx) -> Self;
}

impl<T: MontConfig<N>, const N: usize> Coordinate for Fp<MontBackend<T, N>, N> {
    #[inline(always)]
    fn minus(mut self, other: &Self) -> Self {
        // The compiler would turn a mask that it can see through back into a branch.
        let mask = black_box(0u64.wrapping_sub(self.0.sub_with_borrow(&other.0).into()));
        self.0.add_with_carry(&BigInt(T::MODULUS.0.map(|limb| limb & mask)));
        self
    }

    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn times_with(self, other: &Self, adx: adx::Adx) -> Self {
        adx.times(self, other)
    }
}

/// `Σ scalar · base`, over the shorter of the two lists.
pub(crate) fn msm<P: SWCurveConfig<BaseField: Coordinate>>(
    bases: &[Affine<P>],
    scalars: &[P::ScalarField],
) -> Projective<P> {
    // A sign and the smaller of ±scalar leave the top bit free for the digits' carry.
    let signed = |scalar: &P::ScalarField| match scalar.into_bigint() {
        high if high > P::ScalarField::MODULUS_MINUS_ONE_DIV_TWO => (-1, (-*scalar).into_bigint()),
        low => (1, low),
    };
    let scalars: Vec<(i32, _)> = scalars.par_iter().take(bases.len()).map(signed).collect();
    let windows = |width: usize| (P::ScalarField::MODULUS_BIT_SIZE as usize).div_ceil(width);
    let additions = |width: &usize| windows(*width) * (scalars.len() + (3 << width) / 4);
    let width = (4..=18).min_by_key(additions).expect("the range is not empty");

    let window = |window: usize| {
        let digits = scalars.iter().map(|(sign, scalar)| sign * digit(scalar.as_ref(), window * width, width));
        weighted_sum(buckets(bases, &digits.collect::<Vec<_>>(), 1 << (width - 1)))
    };
    let sums: Vec<_> = (0..windows(width)).into_par_iter().map(window).collect();
    sums.iter().rev().fold(Projective::ZERO, |higher, sum| doubled(higher, width) + sum)
}

/// Booth's digit of `width` bits from bit `at`: it takes a carry from the bit below, and gives its
/// own top bit as a carry to the next.
fn digit(limbs: &[u64], at: usize, width: usize) -> i32 {
    let limb = |i: usize| u128::from(limbs.get(i).copied().unwrap_or(0));
    let from_below = |bit: usize| (limb(bit / 64) | limb(bit / 64 + 1) << 64) >> (bit % 64);
    let bits = at.checked_sub(1).map_or(limb(0) << 1, from_below) as i32 & ((2 << width) - 1);
    ((bits + 1) >> 1) - (bits >> width << width)
}

/// For each of `1..=count`, the sum of the bases with that digit, less those with its negative.
fn buckets<P: SWCurveConfig<BaseField: Coordinate>>(
    bases: &[Affine<P>],
    digits: &[i32],
    count: usize,
) -> Vec<Affine<P>> {
    let mut sizes = vec![0; count + 1];
    digits.iter().for_each(|digit| sizes[digit.unsigned_abs() as usize] += 1);
    let mut ends: Vec<u32> = sizes.iter().scan(0, |sum, size| Some(std::mem::replace(sum, *sum + size))).collect();
    // Each entry is a base's number, and then its sign in the lowest bit.
    let mut sorted = vec![0; digits.len()];
    for (number, digit) in (0u32..).zip(digits) {
        let end = &mut ends[digit.unsigned_abs() as usize];
        sorted[*end as usize] = number << 1 | u32::from(*digit < 0);
        *end += 1;
    }

    let group = |(sizes, ends): (&[u32], &[u32])| {
        let entries = &sorted[(ends[0] - sizes[0]) as usize..ends[ends.len() - 1] as usize];
        // A loop of loads alone lets their cache misses overlap.
        let mut points: Vec<_> = entries.iter().map(|entry| bases[*entry as usize >> 1]).collect();
        for (point, entry) in points.iter_mut().zip(entries) {
            point.y = [point.y, P::BaseField::ZERO.minus(&point.y)][*entry as usize & 1];
        }
        run_sums(points, sizes)
    };
    let together = (GROUP * count).div_ceil(digits.len().max(1));
    sizes[1..].par_chunks(together).zip(ends[1..].par_chunks(together)).flat_map_iter(group).collect()
}

/// `Σ (i + 1) · point_i`. Laid out as a grid, only the sums of rows and of columns need weights.
fn weighted_sum<P: SWCurveConfig<BaseField: Coordinate>>(points: Vec<Affine<P>>) -> Projective<P> {
    let half = points.len().ilog2() as usize / 2;
    let (columns, rows) = (1 << half, points.len() >> half);
    let by_column = (0..columns).flat_map(|column| points[column..].iter().step_by(columns).copied()).collect();
    let column_sums = run_sums(by_column, &vec![rows as u32; columns]);
    let row_sums = run_sums(points, &vec![columns as u32; rows]);
    let weighted = |sums: &[Affine<P>]| -> Projective<P> {
        let mut running = Projective::ZERO;
        let from_here_on = |sum| {
            running += sum;
            running
        };
        sums.iter().rev().map(from_here_on).sum()
    };
    weighted(&column_sums) + doubled(weighted(&row_sums[1..]), half)
}

fn doubled<P: SWCurveConfig>(point: Projective<P>, times: usize) -> Projective<P> {
    (0..times).fold(point, |point, _| point.double())
}

/// Cuts `points` into runs of these sizes, and adds each run up as a tree.
fn run_sums<P: SWCurveConfig<BaseField: Coordinate>>(mut points: Vec<Affine<P>>, sizes: &[u32]) -> Vec<Affine<P>> {
    let runs = || sizes.iter().scan(0, |end, size| Some(std::mem::replace(end, *end + *size as usize)..*end));
    let (mut lefts, mut gap) = (Vec::with_capacity(points.len() / 2), 1);
    loop {
        lefts.clear();
        for mut run in runs() {
            while run.start + gap < run.end {
                lefts.push(run.start);
                run.start += 2 * gap;
            }
        }
        if lefts.is_empty() {
            return runs().map(|run| points[run].first().copied().unwrap_or_default()).collect();
        }
        add_pairs(&mut points, &lefts, gap);
        gap *= 2;
    }
}

/// Adds to each point at `lefts` the one `gap` places on, with one inversion for all the slopes.
fn add_pairs<P: SWCurveConfig<BaseField: Coordinate>>(points: &mut [Affine<P>], lefts: &[usize], gap: usize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(adx) = adx::Adx::detect() {
        return add_pairs_by(|a, b| a.times_with(b, adx), points, lefts, gap);
    }
    add_pairs_by(|a, b| a * b, points, lefts, gap);
}

/// The same, with this way to multiply.
fn add_pairs_by<P: SWCurveConfig<BaseField: Coordinate>>(
    times: impl Fn(P::BaseField, &P::BaseField) -> P::BaseField,
    points: &mut [Affine<P>],
    lefts: &[usize],
    gap: usize,
) {
    let (mut product, mut slopes) = (P::BaseField::ONE, Vec::with_capacity(lefts.len()));
    for &left in lefts {
        let (a, b) = (&points[left], &points[left + gap]);
        let run = b.x.minus(&a.x);
        if run.is_zero() || a.is_zero() || b.is_zero() {
            slopes.push(tangent(a, b, &mut product));
        } else {
            slopes.push((times(b.y.minus(&a.y), &product), run));
            product = times(product, &run);
        }
    }
    let mut inverse = product.inverse().expect("no factor is zero");
    for (&left, (scaled_rise, run)) in lefts.iter().zip(&slopes).rev() {
        let (b, a) = (points[left + gap], &mut points[left]);
        if !run.is_zero() {
            let slope = times(inverse, scaled_rise);
            inverse = times(inverse, run);
            let x = times(slope, &slope).minus(&a.x).minus(&b.x);
            (a.x, a.y) = (x, times(a.x.minus(&x), &slope).minus(&a.y));
        } else if a.is_zero() {
            *a = b;
        } else if !b.is_zero() {
            *a = Affine::zero();
        }
    }
}

/// The entry of a pair with no chord: the tangent's for a point and itself, or else zeros.
#[cold]
fn tangent<P: SWCurveConfig>(a: &Affine<P>, b: &Affine<P>, product: &mut P::BaseField) -> (P::BaseField, P::BaseField) {
    if a != b || a.y.is_zero() {
        return Default::default();
    }
    let (rise, run) = (a.x.square() * P::BaseField::from(3) + P::COEFF_A, a.y.double());
    (std::mem::replace(product, *product * run) * rise, run)
}
