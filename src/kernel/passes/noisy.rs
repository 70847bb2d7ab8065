//! A real polynomial that is known only to within its noise, and what can still be said of its real roots.

use super::minors::value_at;
use super::tolerances::COUNT;
use crate::kernel::program::builder::{Array, Builder};
use crate::kernel::program::real::{Flag, Real};

/// Between two double roots a simple one may have no bend, as in `x (x² - d²)²`. From that degree on, the cubic term counts too.
const LEAST_DEGREE_OF_A_TWIST: usize = 5;

/// The true polynomial differs from this one by at most the noise in each coefficient.
pub struct Noisy<'b> {
    /// The lowest power first. The last is one.
    pub coefficients: Vec<Real<'b>>,
    pub noise: Vec<Real<'b>>,
}

/// The real roots of a noisy polynomial.
pub struct RealRoots<'b> {
    pub count: Real<'b>,
    /// One for each rank below the count.
    pub values: Array,
    /// Whether the true polynomial has no real root but near these.
    pub has_no_others: Flag<'b>,
}

/// The first coefficients of a polynomial's Taylor series at a point: its value, its derivative, half the second, and so on.
pub fn with_derivatives<'b, const N: usize>(coefficients: &[Real<'b>], x: Real<'b>) -> [Real<'b>; N] {
    coefficients.iter().rev().fold([x.builder().constant(0.0); N], |series, &own| {
        std::array::from_fn(|k| if k == 0 { own } else { series[k - 1] } + series[k] * x)
    })
}

impl<'b> Noisy<'b> {
    /// Divides by the leading coefficient. Also returns whether that clears its own noise; if not, a root may be at infinity.
    pub fn monic(coefficients: &[Real<'b>], noise: &[Real<'b>]) -> (Self, Flag<'b>) {
        let degree = coefficients.len() - 1;
        let leading = coefficients[degree];
        let scale = leading.reciprocal();
        let mut coefficients: Vec<Real> = coefficients.iter().map(|&own| own * scale).collect();
        coefficients[degree] = scale.builder().constant(1.0);
        let is_clear = (noise[degree] + COUNT.least_leading).is_below(leading.abs() * COUNT.clearance);
        (Self { coefficients, noise: noise.iter().map(|&own| own * scale.abs()).collect() }, is_clear)
    }

    pub fn builder(&self) -> &'b Builder {
        self.coefficients[0].builder()
    }

    pub fn degree(&self) -> usize {
        self.coefficients.len() - 1
    }

    /// The most that the true polynomial differs from this one at any point of the given size.
    pub fn noise_at(&self, size: Real<'b>) -> Real<'b> {
        value_at(self.noise.iter().copied(), size)
    }

    /// Whether the true polynomial has just one root near a computed one. It has if it keeps its slope's sign across the whole
    /// band in which its value is noise: if neither the noise nor the next terms of its series can undo the slope there.
    pub fn is_sharp(&self, x: Real<'b>) -> Flag<'b> {
        let [value, slope, bend, twist] = with_derivatives(&self.coefficients, x);
        let [noise, noise_of_slope] = with_derivatives(&self.noise, x.abs());
        let height = value.abs() + noise;
        let is_straight =
            (height * bend.abs() + noise_of_slope * slope.abs()).is_below(slope.square() * COUNT.clearance);
        if self.degree() < LEAST_DEGREE_OF_A_TWIST {
            return is_straight;
        }
        is_straight & (height.square() * twist.abs()).is_below(slope.square() * slope.abs() * (COUNT.clearance / 2.0))
    }
}
