//! Aberth's simultaneous iteration. Eigenvalues are accurate only beside the largest; this makes each root accurate in
//! its own right, and its repelling term keeps two approximations from settling on one simple root.

use super::form::Form;
use crate::base::error::{Result, ensure};
use crate::base::number::{Field, Number};
use num_complex::Complex64;

/// A cluster of small roots is approached linearly, perhaps over hundreds of orders of magnitude.
const MOST_ROUNDS: usize = 5_000;
/// Approximations that are still open are turned aside this often, since real ones could never reach a complex root.
const ROUNDS_PER_TURN: usize = 8;

pub fn refine(form: &Form, mut roots: Vec<Complex64>) -> Result<Vec<Complex64>> {
    // What the evaluation itself may round, and what the rounding of the point adds.
    let tolerance = (4 + roots.len()) as f64 * f64::EPSILON;
    let misfit = |x: Complex64| {
        let at = form.at(x);
        (
            at.value.abs1()
                / (tolerance * at.size + 2.0 * f64::EPSILON * x.abs1() * at.derivative.abs1() + f64::MIN_POSITIVE),
            at,
        )
    };
    let mut open: Vec<usize> = (0..roots.len()).collect();
    for exact in form.evident_roots() {
        let gap = |at: &usize| (roots[open[*at]] - exact).abs1();
        if let Some(at) = (0..open.len()).min_by(|a, b| gap(a).total_cmp(&gap(b))) {
            roots[open.remove(at)] = exact;
        }
    }
    for round in 1..=MOST_ROUNDS {
        open.retain(|&k| {
            let (x, (before, at)) = (roots[k], misfit(roots[k]));
            let repulsion: Complex64 =
                roots.iter().filter(|&&other| other != x).map(|other| (x - other).inverse()).sum();
            let next = x - at.value * (at.derivative - at.value * repulsion).inverse();
            let is_shared = || {
                roots.iter().filter(|&&other| other == x).count() > 1
                    && at.derivative.abs1() * x.abs1() > at.size * tolerance.sqrt()
            };
            if before <= 1.0 && !is_shared() {
                // One more step is kept if it helps, and is short enough not to disturb the mean of a multiple root.
                if (next - x).abs1() <= tolerance.sqrt() * 1e-3 * x.abs1() && misfit(next).0 < before {
                    roots[k] = next;
                }
                return false;
            }
            let turn = Complex64::cis(0.3 + k as f64);
            roots[k] = match () {
                () if !next.is_finite() || is_shared() => (x + turn * f64::MIN_POSITIVE.sqrt()) * (1.5 + turn / 8.0),
                () if round % ROUNDS_PER_TURN == 0 => x + (next - x) * (1.0 + turn / 4.0),
                () => next,
            };
            true
        });
    }
    ensure!(open.is_empty(), Numerical, "{} roots are past the range of doubles, or did not converge", open.len());
    if form.is_real() {
        make_symmetric(&mut roots);
    }
    Ok(roots)
}

/// The roots of a real polynomial are their own conjugates or each other's. Each takes the nearest choice.
fn make_symmetric(roots: &mut [Complex64]) {
    let mut open: Vec<usize> = (0..roots.len()).collect();
    while let Some(k) = open.pop() {
        let gap = |other: usize| (roots[other] - roots[k].conj()).abs1();
        match (0..open.len())
            .min_by(|&a, &b| gap(open[a]).total_cmp(&gap(open[b])))
            .filter(|&at| gap(open[at]) < roots[k].im.abs())
        {
            Some(at) => roots[open.swap_remove(at)] = roots[k].conj(),
            // A lone member of a cluster stays where it is a root.
            None if roots[k].im.abs() > f64::EPSILON.sqrt() * roots[k].re.abs() => {}
            None => roots[k].im = 0.0,
        }
    }
}
