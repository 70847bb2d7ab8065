//! The real roots of a polynomial: counted and isolated by its Sturm sequence, and refined by Laguerre's method.
//!
//! The band in which the polynomial is within its noise crosses the axis once at each sharp root. If both edges of that band have
//! as many roots as the polynomial itself, it touches the axis nowhere else, and so can hide no more.

use super::noisy::{Noisy, RealRoots, with_derivatives};
use super::tolerances::COUNT;
use crate::kernel::program::builder::{Array, Position};
use crate::kernel::program::index::Index;
use crate::kernel::program::real::{Real, Variable};
use crate::kernel::program::statement::Frequency;

/// A sequence is exact for a polynomial within so many rounding errors of its unsigned recurrence.
const SEQUENCE_ROUNDINGS: f64 = 2.0;

/// The sequences of the band's edges must be at most this many times as ill-conditioned as the polynomial's own.
const MOST_EDGE_GROWTH: f64 = 2.0;

/// Where a bracket is cut, once or twice. No share is a round number, so that no cut falls on one.
const MIDDLE: f64 = 0.4871;
const CUTS: [f64; 2] = [0.3289, 0.6613];

/// Rounds of cuts that are usual, and those that part several pairs of roots down to a relative gap of 1e-9.
const ROUNDS_OF_CUTS: std::ops::Range<u32> = 6..48;

/// Laguerre's method takes more than a few steps only where rounding errors keep it from settling.
const STEPS: std::ops::Range<u32> = 4..16;

/// Its convergence is cubic, so a step this small, beside the root and beside the gap to the next, is the last.
const LAST_STEP: f64 = 1e-3;

/// A root near zero is measured against this size, since the roots are about one.
const LEAST_SIZE: f64 = 0.1;

/// One step `g = (x - shift) g' - weight g''` of the recurrence among the monic remainders.
#[derive(Clone, Copy)]
struct Link<'b> {
    shift: Real<'b>,
    weight: Real<'b>,
    /// The product of the signs that `g` and `g'` have in the Sturm sequence.
    sign: Real<'b>,
}

/// The links, from the polynomial down to the constant.
struct Sequence<'b>(Vec<Link<'b>>);

impl<'b> Sequence<'b> {
    /// Takes a monic polynomial.
    fn new(coefficients: &[Real<'b>]) -> Self {
        let builder = coefficients[0].builder();
        let n = coefficients.len() - 1;
        // The leading ones are left out.
        let mut upper = coefficients[..n].to_vec();
        let mut lower: Vec<Real> = (1..n).map(|k| coefficients[k] * (k as f64 / n as f64)).collect();
        let mut sign = builder.constant(1.0);
        let mut links = Vec::new();
        while let Some(top) = upper.pop() {
            let before = |k: usize| k.checked_sub(1).map_or(builder.constant(0.0), |k| lower[k]);
            let shift = before(lower.len()) - top;
            let mut rest: Vec<Real> = (0..lower.len()).map(|k| before(k) - upper[k] - shift * lower[k]).collect();
            let weight = rest.pop().unwrap_or(builder.constant(0.0));
            links.push(Link { shift, weight, sign });
            sign = sign * builder.constant(1.0).with_sign_of(weight);
            let scale = weight.reciprocal();
            upper = std::mem::replace(&mut lower, rest.into_iter().map(|own| own * scale).collect());
        }
        Self(links)
    }

    /// The number of real roots.
    fn count(&self) -> Real<'b> {
        self.0[0].sign.builder().sum(self.0.iter().map(|link| link.sign))
    }

    /// The real roots below a point, less those above it.
    fn balance_at(&self, x: Real<'b>) -> Real<'b> {
        let (zero, one) = (x.builder().constant(0.0), x.builder().constant(1.0));
        let (mut before, mut value, mut balance) = (zero, one, zero);
        for link in self.0.iter().rev() {
            let factor = link.sign * x - (link.sign * link.shift).rounded();
            (before, value) = (value, -(link.weight.abs() * before) + factor * value);
            balance = balance + one.with_sign_of(before) * one.with_sign_of(value);
        }
        balance
    }

    /// The polynomial that the recurrence would give if no term had a sign. It is large where a remainder nearly lost its degree.
    fn unsigned(&self) -> Vec<Real<'b>> {
        let builder = self.0[0].sign.builder();
        let (mut before, mut value) = (Vec::new(), vec![builder.constant(1.0)]);
        for link in self.0.iter().rev() {
            let mut next = [&[builder.constant(0.0)], &value[..]].concat();
            next.iter_mut().zip(&value).for_each(|(sum, &own)| *sum = *sum + link.shift.abs() * own);
            next.iter_mut().zip(&before).for_each(|(sum, &own)| *sum = *sum + link.weight.abs() * own);
            before = std::mem::replace(&mut value, next);
        }
        value
    }

    /// The value of that polynomial at one.
    fn growth(&self) -> Real<'b> {
        let builder = self.0[0].sign.builder();
        let step = |[before, value]: [Real<'b>; 2], link: &Link<'b>| {
            [value, link.weight.abs() * before + (link.shift.abs() + 1.0) * value]
        };
        self.0.iter().rev().fold([builder.constant(0.0), builder.constant(1.0)], step)[1]
    }
}

/// Changes the unknown so that the roots are about one in geometric mean. Returns the new unit.
pub fn rescale<'b>(polynomial: &mut Noisy<'b>) -> Real<'b> {
    let n = polynomial.degree();
    let size = polynomial.coefficients[0].abs() + polynomial.noise[0];
    let unit = (size.is_above(0.0).select(size, 1.0).exponent() * (1.0 / n as f64)).power_of_two();
    let mut scale = unit.builder().constant(1.0);
    for k in (0..n).rev() {
        scale = scale * unit.reciprocal();
        polynomial.coefficients[k] = polynomial.coefficients[k] * scale;
        polynomial.noise[k] = polynomial.noise[k] * scale;
    }
    unit
}

/// A polynomial in even powers that is above the noise everywhere on the axis, or for an odd degree wherever a root may be.
fn envelope<'b>(polynomial: &Noisy<'b>) -> Vec<Real<'b>> {
    let (builder, n) = (polynomial.builder(), polynomial.degree());
    let mut envelope = polynomial.noise.clone();
    for k in (1..=n).step_by(2) {
        let odd = std::mem::replace(&mut envelope[k], builder.constant(0.0));
        if k < n {
            envelope[k - 1] = envelope[k - 1] + odd * 0.5;
            envelope[k + 1] = envelope[k + 1] + odd * 0.5;
        } else {
            // No root is larger than Cauchy's bound, or than twice that in spite of the noise.
            let bound = builder.max_of(polynomial.coefficients.iter().map(|own| own.abs())) * 4.0;
            envelope[k - 1] = envelope[k - 1] + odd * bound;
        }
    }
    envelope
}

/// The search for the root of each rank, from the lowest up. Each round takes one step for every root, so that their long chains of
/// arithmetic overlap in the processor.
struct Search<'a, 'b> {
    polynomial: &'a Noisy<'b>,
    sequence: &'a Sequence<'b>,
    count: Real<'b>,
    rounds: Index,
    /// The ends of each bracket. While it is cut, they are `x / (1 + |x|)`, so that a far end costs few cuts.
    ends: [Array; 2],
}

const OWN: Position = Position::OfRoot(0);

fn unfolded(end: Real) -> Real {
    /// Keeps the ends of the whole axis finite.
    const NEARLY_ZERO: f64 = 1e-30;
    end / ((-end.abs() + 1.0) + NEARLY_ZERO)
}

impl<'b> Search<'_, 'b> {
    /// Cuts the brackets until none overlaps the next. Each cut narrows the brackets of all ranks, so a lane needs only one or two
    /// for each of its roots. The lowest and the highest overlap are cut together, so that their arithmetic overlaps too.
    fn isolate(&self) {
        let (builder, n) = (self.polynomial.builder(), self.polynomial.degree());
        let [lows, highs] = self.ends;
        for rank in 0..builder.root_room() {
            // A rank that has no root gets an empty bracket at the far end.
            builder.store(lows, rank, self.count.is_above(rank as f64 + 0.5).select(-1.0, 1.0));
            builder.store(highs, rank, 1.0);
        }
        let cuts = CUTS.map(|share| builder.variable(2.0 * share - 1.0));
        builder.repeat(ROUNDS_OF_CUTS, |rounds| {
            let [left, right] = cuts.map(Variable::get);
            let twice_below = [left, right].map(|cut| self.sequence.balance_at(unfolded(cut)) + self.count);
            let narrowed = |rank: usize| {
                let [is_past_left, is_past_right] = twice_below.map(|own| own.is_below(2.0 * rank as f64 + 1.0));
                let (low, high) = (is_past_left.select(left, -1.0), is_past_left.select(right, left));
                let (low, high) = (is_past_right.select(right, low), is_past_right.select(1.0, high));
                let bracket = [low.max(builder.load(lows, rank)), high.min(builder.load(highs, rank))];
                builder.store(lows, rank, bracket[0]);
                builder.store(highs, rank, bracket[1]);
                bracket
            };
            let brackets: Vec<[Real; 2]> = (0..n).map(narrowed).collect();

            let later = |known: [Real<'b>; 2], pair: &[[Real<'b>; 2]]| {
                [0, 1].map(|end| pair[1][0].is_below(pair[0][1]).select(pair[0][end], known[end]))
            };
            let done = [builder.constant(1.0); 2];
            let overlaps = [brackets.windows(2).rev().fold(done, later), brackets.windows(2).fold(done, later)];
            let is_open = overlaps[0][0].is_below(1.0);
            let is_one_overlap = overlaps[1][0].is_at_most(overlaps[0][0]);
            for ((cut, share), [low, high]) in cuts.into_iter().zip(CUTS).zip(overlaps) {
                // A lane that is done repeats its last cuts, which changes nothing.
                cut.set(is_open.select(low + (high - low) * is_one_overlap.select(share, MIDDLE), cut.get()));
            }
            builder.again(rounds, is_open);
        });
    }

    /// Takes Laguerre's steps within the brackets.
    fn refine(&self) -> Array {
        let builder = self.polynomial.builder();
        let n = self.polynomial.degree() as f64;
        // The sign of the slope at each root, until its search is over. Then it is zero.
        let [values, rises] = [(); 2].map(|()| builder.array(builder.root_room()));
        let signs = builder.array(builder.root_room());
        for rank in 0..builder.root_room() {
            builder.store(signs, rank, if (rank + self.polynomial.degree()).is_multiple_of(2) { -1.0 } else { 1.0 });
        }
        builder.for_each_root(self.rounds, || {
            let ends = self.ends.map(|own| builder.load(own, OWN));
            builder.store(values, OWN, unfolded(ends[0] + (ends[1] - ends[0]) * MIDDLE));
            (0..2).for_each(|k| builder.store(self.ends[k], OWN, unfolded(ends[k])));
            builder.store(rises, OWN, builder.rank().is_below(self.count).select(builder.load(signs, OWN), 0.0));
        });
        builder.repeat(STEPS, |steps| {
            builder.for_each_root(self.rounds, || {
                let rise = builder.load(rises, OWN);
                let is_open = rise.abs().as_flag();
                builder.if_any(is_open, Frequency::Usual, || {
                    let x = builder.load(values, OWN);
                    let [value, slope, bend] = with_derivatives(&self.polynomial.coefficients, x);
                    let is_low = (value * rise).is_below(0.0);
                    let ends = [
                        is_low.select(x, builder.load(self.ends[0], OWN)),
                        is_low.select(builder.load(self.ends[1], OWN), x),
                    ];
                    let (steep, curved) = (slope.square(), value * bend);
                    let spread = (steep * ((n - 1.0) * (n - 1.0)) - curved * (2.0 * n * (n - 1.0))).abs().sqrt();
                    let step = value * n / (slope + spread * rise);
                    let is_last = step.abs().is_at_most((x.abs() + LEAST_SIZE) * LAST_STEP)
                        & curved.abs().is_at_most(steep * LAST_STEP);
                    // A step that leaves the bracket gives way to half of it, or to less if it is very wide.
                    let stride = ((ends[1] - ends[0]) * 0.5).min(x.abs() + 1.0);
                    let next = x - step;
                    let is_kept = is_last | ((next - ends[0]) * (ends[1] - next)).is_above(0.0);
                    builder.store(
                        values,
                        OWN,
                        is_open.select(is_kept.select(next, x - stride.with_sign_of(value * rise)), x),
                    );
                    (0..2).for_each(|k| builder.store(self.ends[k], OWN, ends[k]));
                    let rise = is_last.select(0.0, rise);
                    builder.store(rises, OWN, rise);
                    builder.again(steps, rise.abs().as_flag());
                });
            });
        });
        values
    }
}

/// The roots must be about one in size. The noise of the polynomial grows by the errors of its sequence, and to its envelope.
pub fn real_roots<'b>(polynomial: &mut Noisy<'b>) -> RealRoots<'b> {
    let (builder, n) = (polynomial.builder(), polynomial.degree());
    let sequence = Sequence::new(&polynomial.coefficients);
    let own_error = SEQUENCE_ROUNDINGS * MOST_EDGE_GROWTH * f64::EPSILON;
    polynomial.noise.iter_mut().zip(sequence.unsigned()).for_each(|(noise, size)| *noise = *noise + size * own_error);

    let envelope = envelope(polynomial);
    // Where the band has no width, its edges touch the axis with the polynomial and show nothing. That can be only at zero.
    let mut has_no_others = envelope[n].is_below(2.0 * COUNT.clearance) & envelope[0].is_above(0.0);
    for side in [-1.0, 1.0] {
        let scale = (envelope[n] * side + 1.0).reciprocal();
        let edge: Vec<Real> =
            polynomial.coefficients.iter().zip(&envelope).map(|(&own, &width)| (own + width * side) * scale).collect();
        let edge = Sequence::new(&edge);
        let is_alike = edge.growth().is_below(sequence.growth() * MOST_EDGE_GROWTH);
        has_no_others = has_no_others & is_alike & (edge.count() - sequence.count()).abs().is_below(0.5);
    }

    // The roots must be sharp in this band, or it could cover a whole cluster and be crossed only once.
    polynomial.noise = envelope;

    // A row that is lost already must not keep the other lanes waiting.
    let has_no_others = has_no_others & sequence.count().is_above(-0.5);
    let count = has_no_others.select(sequence.count(), 0.0);
    let ends = [(); 2].map(|()| builder.array(builder.root_room()));
    let search = Search { polynomial, sequence: &sequence, count, rounds: builder.largest(count, n), ends };
    search.isolate();
    RealRoots { count, values: search.refine(), has_no_others }
}
