//! Aberth's simultaneous iteration. Eigenvalues are accurate only beside the largest; this makes each root accurate in
//! its own right, and its repelling term keeps two approximations from settling on one simple root.
//!
//! A step takes an approximation x to `x - p / (p' - p Σ 1 / (x - y))`, where y runs over the other approximations.

use super::form::{BasisForm, ScaledValue};
use crate::math::base::error::{Result, ensure};
use crate::math::base::number::{Field, Number};
use num_complex::Complex64;

/// So many rounds are allowed because a cluster of small roots is approached only linearly, perhaps over hundreds of orders
/// of magnitude.
const MOST_ROUNDS: usize = 5_000;
/// Approximations that are still open are turned aside this often, since real ones could never reach a complex root.
const ROUNDS_PER_TURN: usize = 8;
/// A last step must be this short beside the distance by which rounding splits a double root. A longer one could disturb
/// the mean of the approximations to a multiple root.
const LAST_STEP_SHARE: f64 = 1e-3;

/// The approximations, and the polynomial on which they are refined.
struct Approximations<'a> {
    form: &'a BasisForm,
    roots: Vec<Complex64>,
    /// The rounding error of a value of the polynomial, relative to the size of its terms.
    tolerance: f64,
}

impl Approximations<'_> {
    /// The polynomial's value at x, as a multiple of what the rounding of the evaluation and of x itself explains.
    fn misfit(&self, x: Complex64, at: &ScaledValue) -> f64 {
        at.value.abs1()
            / (self.tolerance * at.size + 2.0 * f64::EPSILON * x.abs1() * at.derivative.abs1() + f64::MIN_POSITIVE)
    }

    /// Whether several approximations stand at x, although the derivative is too large for a multiple root.
    fn is_shared(&self, x: Complex64, at: &ScaledValue) -> bool {
        self.roots.iter().filter(|&&other| other == x).count() > 1
            && at.derivative.abs1() * x.abs1() > at.size * self.tolerance.sqrt()
    }

    /// Puts each evident root in place of the nearest approximation. Returns the indices of the others.
    fn place_evident_roots(&mut self) -> Vec<usize> {
        let mut open: Vec<usize> = (0..self.roots.len()).collect();
        for exact in self.form.evident_roots() {
            let gap = |at: &usize| (self.roots[open[*at]] - exact).abs1();
            if let Some(at) = (0..open.len()).min_by(|a, b| gap(a).total_cmp(&gap(b))) {
                self.roots[open.remove(at)] = exact;
            }
        }
        open
    }

    /// Moves approximation k by one step. Returns whether it needs more.
    fn step(&mut self, k: usize, round: usize) -> bool {
        let x = self.roots[k];
        let at = self.form.at(x);
        let misfit = self.misfit(x, &at);
        let repulsion: Complex64 =
            self.roots.iter().filter(|&&other| other != x).map(|other| (x - other).inverse()).sum();
        let next = x - at.value * (at.derivative - at.value * repulsion).inverse();
        if misfit <= 1.0 && !self.is_shared(x, &at) {
            let is_short = (next - x).abs1() <= self.tolerance.sqrt() * LAST_STEP_SHARE * x.abs1();
            if is_short && self.misfit(next, &self.form.at(next)) < misfit {
                self.roots[k] = next;
            }
            return false;
        }
        // Each approximation has a direction of its own, off the real axis.
        let turn = Complex64::cis(0.3 + k as f64);
        self.roots[k] = if !next.is_finite() || self.is_shared(x, &at) {
            // The step is of no use here, so start again some way off, even from zero.
            (x + turn * f64::MIN_POSITIVE.sqrt()) * (1.5 + turn / 8.0)
        } else if round.is_multiple_of(ROUNDS_PER_TURN) {
            x + (next - x) * (1.0 + turn / 4.0)
        } else {
            next
        };
        true
    }
}

/// Refines an approximation to each root, until the polynomial is zero there to within rounding.
pub fn refine(form: &BasisForm, starts: Vec<Complex64>) -> Result<Vec<Complex64>> {
    let tolerance = (4 + starts.len()) as f64 * f64::EPSILON;
    let mut approximations = Approximations { form, roots: starts, tolerance };
    let mut open = approximations.place_evident_roots();
    for round in 1..=MOST_ROUNDS {
        open.retain(|&k| approximations.step(k, round));
    }
    let mut roots = approximations.roots;
    ensure!(open.is_empty(), Numerical, "{} roots are past the range of doubles, or did not converge", open.len());
    if form.is_real() {
        make_symmetric(&mut roots);
    }
    Ok(roots)
}

/// Each root of a real polynomial is real or the conjugate of another. This makes that exactly so, by the smaller move.
fn make_symmetric(roots: &mut [Complex64]) {
    let mut open: Vec<usize> = (0..roots.len()).collect();
    while let Some(k) = open.pop() {
        let gap = |other: usize| (roots[other] - roots[k].conj()).abs1();
        let nearest = (0..open.len()).min_by(|&a, &b| gap(open[a]).total_cmp(&gap(open[b])));
        match nearest.filter(|&at| gap(open[at]) < roots[k].im.abs()) {
            Some(at) => roots[open.swap_remove(at)] = roots[k].conj(),
            // A member of a cluster may have no partner. It stays, since its real part alone may be no root.
            None if roots[k].im.abs() > f64::EPSILON.sqrt() * roots[k].re.abs() => {}
            None => roots[k].im = 0.0,
        }
    }
}
