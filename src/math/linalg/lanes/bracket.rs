//! The search for one real root of a polynomial: cuts until it is alone in its bracket, and then Laguerre's steps.

use super::sequence::Quotient;
use crate::math::base::number::Lanes;

/// Stands for infinity at the ends of the first bracket. The two differ so that no cut falls on a round number.
const FAR: [f64; 2] = [-1e30, 1.37e30];
/// Cuts that separate roots of ordinary size down to a relative gap of 1e-9.
pub const MOST_CUTS: usize = 32;
/// Laguerre's method takes about four steps. It takes more only where rounding errors keep it from settling.
pub const MOST_STEPS: usize = 16;
/// The convergence is cubic, so a step this small, beside the root and beside the gap to the next, is the last.
const LAST_STEP: f64 = 1e-4;
/// A root near zero is measured against this size, since the polynomial is scaled so that its roots are about one.
const LEAST_SIZE: f64 = 0.1;

/// The search for the root that has `rank` roots above it.
#[derive(Clone, Copy)]
pub struct Bracket<L: Lanes> {
    pub root: L,
    /// The lanes that have so many roots.
    pub lanes: L::Mask,
    /// The derivative there: positive if it has the sign that the rank demands, and zero if the search did not settle.
    pub slope: L,
    pub rank: L,
    pub ends: [L; 2],
    /// The number of roots above each end.
    pub above: [L; 2],
    pub open: L::Mask,
}

/// Halves a bracket in `x / (1 + |x|)`, so that a far end costs few cuts.
#[inline(always)]
pub fn middle<L: Lanes>([low, high]: [L; 2]) -> L {
    let near_low = L::one() + high.magnitude();
    let near_high = L::one() + low.magnitude();
    (low * near_low).plus_product(high, near_high) / (near_low + near_high)
}

/// The number of real roots above a point.
#[inline(always)]
pub fn roots_above<Narrow: Lanes, L: Lanes>(x: L, links: &[Quotient<Narrow>]) -> L {
    let mut before = L::zero();
    let mut value = L::one();
    let mut above = L::zero();
    for link in links {
        let [shift, weight, sign]: [L; 3] = [link.shift.repeated(), link.weight.repeated(), link.sign.repeated()];
        (before, value) = (value, (-(weight * before)).plus_product(x - shift, value));
        above = L::blend((before * value).below(L::zero()), above + sign, above);
    }
    above
}

impl<L: Lanes> Bracket<L> {
    /// The whole axis, for a polynomial with `count` real roots.
    #[inline(always)]
    pub fn new(rank: L, count: L) -> Self {
        let lanes = rank.below(count);
        let ends = [L::splat(FAR[0]), L::splat(FAR[1])];
        Self { root: L::zero(), slope: L::zero(), lanes, rank, ends, above: [count, L::zero()], open: lanes }
    }

    #[inline(always)]
    pub fn halve<Narrow: Lanes>(&mut self, links: &[Quotient<Narrow>]) {
        let x = middle(self.ends);
        self.cut(x, roots_above(x, links));
    }

    /// Ends the cuts. The steps start from the middle, or from a guess in `root` that the bracket holds.
    #[inline(always)]
    pub fn start_steps(&mut self, has_guess: bool) {
        let is_guessed = L::everywhere(has_guess) & self.holds(self.root);
        self.root = L::blend(is_guessed, self.root, middle(self.ends));
        self.open = self.lanes;
    }

    #[inline(always)]
    fn holds(&self, x: L) -> L::Mask {
        self.ends[0].below(x) & x.below(self.ends[1])
    }

    /// Moves one end to a point that has so many roots above it.
    #[inline(always)]
    pub fn cut(&mut self, x: L, above: L) {
        let is_low = self.rank.below(above);
        let is_inside = self.open & self.holds(x);
        let moves = [is_inside & is_low, is_inside & !is_low];
        for side in 0..2 {
            self.ends[side] = L::blend(moves[side], x, self.ends[side]);
            self.above[side] = L::blend(moves[side], above, self.above[side]);
        }
        self.open = self.open & (self.above[1] + L::one()).below(self.above[0]);
    }

    /// Takes Laguerre's step, or halves the bracket where that would leave it.
    #[inline(always)]
    pub fn step<Narrow: Lanes>(&mut self, polynomial: &[[Narrow; 2]]) {
        let (x, n) = (self.root, (polynomial.len() - 1) as f64);
        let mut value = L::zero();
        let mut slope = L::zero();
        let mut bend = L::zero();
        for &[coefficient, _] in polynomial.iter().rev() {
            (value, slope, bend) = (
                coefficient.repeated::<L>().plus_product(value, x),
                value.plus_product(slope, x),
                slope.plus_product(bend, x),
            );
        }
        // The polynomial rises through its highest root, falls through the next, and so on.
        let half = self.rank * L::splat(0.5);
        let rise = L::splat(0.25) - (half - half.rounded()).magnitude();
        let is_low = (value * rise).below(L::zero());
        self.ends = [L::blend(is_low, x, self.ends[0]), L::blend(is_low, self.ends[1], x)];
        let steep = slope * slope;
        let curved = value * bend;
        let spread = (steep * L::splat((n - 1.0) * (n - 1.0))).minus_product(curved, L::splat(2.0 * n * (n - 1.0)));
        let step = value * L::splat(n) / (slope + spread.root().times_sign(rise));
        let last_step = L::splat(if L::FINENESS < 1.0 { LAST_STEP * LAST_STEP } else { LAST_STEP });
        let is_last = step.magnitude().at_most((x.magnitude() + L::splat(LEAST_SIZE)) * last_step)
            & curved.magnitude().at_most(steep * last_step);
        let next = x - step;
        let is_kept = is_last | self.holds(next);
        self.root = L::blend(self.open, L::blend(is_kept, next, middle(self.ends)), x);
        self.slope = L::blend(self.open & is_last, slope.times_sign(rise), self.slope);
        self.open = self.open & !is_last;
    }
}
