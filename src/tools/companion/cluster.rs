//! Tells whether close roots may be one multiple root that the rounding of the coefficients has split.
//!
//! A change e of the polynomial scatters a root of multiplicity m over a circle. Neighbours there are at most 2π times as far
//! apart as `e / |p'|`, the distance by which the same change moves each of them.

use super::form::BasisForm;
use crate::math::base::number::Number;
use crate::math::numbers::exact::shortest_digits;
use num_complex::Complex64;

/// Coefficients with fewer digits than this are taken to be meant exactly.
const LEAST_ROUNDED_DIGITS: usize = 4;

/// The relative error that coefficients have if they were rounded to the digits that they show. Integers have none.
fn rounding(coefficients: &[Complex64]) -> f64 {
    let parts = || coefficients.iter().flat_map(|value| [value.re, value.im]);
    if parts().all(|part| part.fract() == 0.0) {
        return 0.0;
    }
    let digits = parts().map(|part| shortest_digits(part).0.len()).max().unwrap_or(0);
    // Half a unit in the last digit shown, relative to a number whose first digit is 1.
    let shown = if digits < LEAST_ROUNDED_DIGITS { 0.0 } else { 5.0 * 0.1f64.powi(digits as i32) };
    shown.max(f64::EPSILON / 2.0)
}

/// Whether two roots are equal, or no farther apart than rounding explains.
pub fn has_cluster(form: &BasisForm, coefficients: &[Complex64], roots: &[Complex64]) -> bool {
    let noise = std::f64::consts::TAU * rounding(coefficients);
    // The farthest that a neighbour can be if both come from one multiple root.
    let reach = |&root: &Complex64| {
        let at = form.at(root);
        if noise == 0.0 { 0.0 } else { noise * at.size / at.derivative.abs1() }
    };
    let reaches: Vec<f64> = roots.iter().map(reach).collect();
    let are_close =
        |i: usize, j: usize| roots[i] == roots[j] || (roots[i] - roots[j]).norm() <= reaches[i].min(reaches[j]);
    (0..roots.len()).any(|i| (0..i).any(|j| are_close(i, j)))
}
