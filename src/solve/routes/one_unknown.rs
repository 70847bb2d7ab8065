//! Proposes the missing roots of one equation in one unknown, by Aberth's iteration on the equation as written.
//!
//! An equation such as `r^200 = (r + 1)^199` has well-conditioned roots that no expansion in doubles can give, wherever the
//! origin is. The iteration needs only `f' / f`. Each approximation is repelled by the others and by the known roots, so that
//! no two end at the same one.

use crate::math::base::control::Work;
use crate::math::base::error::Result;
use crate::math::base::number::Field;
use crate::math::numbers::ball::{Ball, Precision};
use crate::math::numbers::big_ball::Bits;
use crate::math::numbers::small_ball::Doubles;
use crate::problem::function::Function;
use crate::problem::written::Written;
use crate::solve::verify::refined::RefinedRoot;
use num_complex::Complex64;

/// The precision where doubles overflow or cancel.
const HIGHER_BITS: Bits = Bits(512);
/// The iteration needs this many correct bits of `f' / f`.
const GOOD_BITS: i64 = 12;
/// An approximation is at rest when its step is this small beside it. The prover does the rest.
const AT_REST: f64 = 1e-13;
/// The starts lie on a circle this much wider than the known roots, turned so that none is real or another's conjugate.
const STARTING_WIDTH: f64 = 1.1;
const STARTING_ANGLE: f64 = 0.7;
/// From a circle, m approximations close in by about 1/m in each sweep.
const SWEEPS_PER_ROOT: usize = 4;
const LEAST_SWEEPS: usize = 100;
/// The work of one term in the sum of the repulsions.
const REPULSION_COST: usize = 12;

/// `f' / f`, or `None` if this precision cannot give it.
fn logarithmic_derivative<P: Precision>(
    function: &mut Option<Function<P>>,
    precision: P,
    x: Complex64,
    work: &mut Work,
) -> Result<Option<Complex64>> {
    let Some(function) = function else { return Ok(None) };
    work.spend(3 * (function.operations() + 3) * precision.cost())?;
    let mut ratio = || {
        let value = function.values(&[P::Value::point(x)], &precision)?.pop()?;
        Some(precision.multiply(&function.jacobian(1, &precision)?[0][0], &precision.invert(&value)?))
    };
    Ok(ratio().filter(|ratio| ratio.radius().scaled(GOOD_BITS) < ratio.lower()).map(|ratio| ratio.rounded()))
}

/// Points round the known roots, or on the unit circle.
fn starts(known: &[RefinedRoot], count: usize) -> Vec<Complex64> {
    let mean = known.iter().map(|root| root.x[0]).sum::<Complex64>() / known.len().max(1) as f64;
    let spread = known.iter().map(|root| (root.x[0] - mean).norm()).sum::<f64>() / known.len().max(1) as f64;
    let radius = STARTING_WIDTH * if spread > 0.0 { spread } else { 1.0 + mean.norm() };
    let angle = |k: usize| std::f64::consts::TAU * k as f64 / count as f64 + STARTING_ANGLE;
    (0..count).map(|k| mean + Complex64::from_polar(radius, angle(k))).collect()
}

/// Approximations to `count` more roots of the equation at an index. Where zero is excluded as a root, `lowest_power` is the
/// lowest power of the unknown in the equation, and the equation is divided by that.
pub fn missing_roots(
    written: &Written,
    equation: usize,
    lowest_power: i32,
    known: &[RefinedRoot],
    count: usize,
    work: &mut Work,
) -> Result<Vec<Complex64>> {
    let mut in_doubles = Function::new(written, &[equation], &Doubles::Compensated);
    let mut in_more_bits = Function::new(written, &[equation], &HIGHER_BITS);
    let mut points = starts(known, count);
    let mut moving: Vec<usize> = (0..count).collect();
    for _ in 0..LEAST_SWEEPS + SWEEPS_PER_ROOT * count {
        for k in std::mem::take(&mut moving) {
            let x = points[k];
            work.spend(REPULSION_COST * (count + known.len()))?;
            let mut ratio = logarithmic_derivative(&mut in_doubles, Doubles::Compensated, x, work)?;
            if ratio.is_none() {
                ratio = logarithmic_derivative(&mut in_more_bits, HIGHER_BITS, x, work)?;
            }
            let Some(ratio) = ratio else { continue };
            // Dividing f by `(x - pole)^order` takes `order / (x - pole)` from f' / f. The step is Newton's for what is left.
            let others = points.iter().map(|&other| (other, 1.0));
            let fixed = known.iter().map(|root| (root.x[0], root.multiplicity as f64));
            let poles = others.chain(fixed).chain([(Complex64::ZERO, lowest_power.into())]).filter(|pole| pole.0 != x);
            let step = (ratio - poles.map(|(pole, order)| (x - pole).inverse() * order).sum::<Complex64>()).inverse();
            if step.is_finite() {
                points[k] = x - step;
                if step.norm() > AT_REST * x.norm() {
                    moving.push(k);
                }
            }
        }
    }
    Ok(points)
}
