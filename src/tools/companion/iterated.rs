//! Sauer's iterated companion method: interpolate the polynomial at approximate roots, and take the eigenvalues of that
//! basis's companion matrix as the next. Near the roots the matrix is a diagonal plus a small correction, so the limit is
//! as accurate as the caller's values.

use super::form::{BasisForm, lagrange_matrix, leja_order};
use super::{checked, eigenvalues, ensure_distinct, sorted};
use crate::math::base::control::Monitor;
use crate::math::base::error::{Result, ensure, error};
use crate::math::base::number::{Field, Number, largest};
use num_complex::Complex64;

/// The leading term is read on a circle where it makes up at least this share of the values.
const LEADING_SHARE: f64 = 1e-3;
/// Each circle that is tried is larger than the last by this factor, until the values overflow.
const GROWTH: f64 = 16.0;

/// The basis in which [`iterate_roots`] interpolates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Interpolation {
    /// By values. It stays accurate at higher degrees.
    #[default]
    Lagrange,
    /// By divided differences.
    Newton,
}

/// The leading coefficient, as the highest Fourier coefficient on a large circle.
fn leading_coefficient(
    f: &mut dyn FnMut(Complex64) -> Result<Complex64>,
    degree: usize,
    mut radius: f64,
) -> Result<Complex64> {
    while radius.powi(degree as i32).is_finite() {
        let mut sum = Complex64::ZERO;
        let mut size = 0.0;
        let mut is_real_on_axis = true;
        for k in 0..=degree {
            let turn = Complex64::cis(std::f64::consts::TAU * k as f64 / (degree + 1) as f64);
            let value = f(turn * radius)?;
            // At these roots of unity, multiplying by `turn` is dividing by its power of the degree.
            sum += value * turn;
            size += value.abs1();
            if k == 0 {
                is_real_on_axis = value.im == 0.0;
            }
        }
        if sum.abs1() > LEADING_SHARE * size {
            // Rounding must not give a real polynomial a complex leading coefficient.
            if is_real_on_axis && sum.im.abs() <= f64::EPSILON / LEADING_SHARE * size {
                sum.im = 0.0;
            }
            return Ok(sum / (degree + 1) as f64 / radius.powi(degree as i32));
        }
        radius *= GROWTH;
    }
    Err(error!(InvalidArgument, "the polynomial's degree is not {degree}, the number of starting nodes"))
}

/// The eigenvalues of the companion matrix of the monic polynomial that has these values at the nodes.
fn next_nodes(nodes: &[Complex64], mut values: Vec<Complex64>, basis: Interpolation) -> Result<Vec<Complex64>> {
    let n = nodes.len();
    match basis {
        Interpolation::Lagrange => {
            // The values become the barycentric weights.
            for i in 0..n {
                for j in (0..n).filter(|&j| j != i) {
                    values[i] *= (nodes[i] - nodes[j]).inverse();
                }
            }
            eigenvalues(&lagrange_matrix(nodes, &values), &Monitor::default())
        }
        Interpolation::Newton => {
            // The values become the divided differences.
            for k in 1..n {
                for i in k..n {
                    values[i] = (values[i] - values[k - 1]) * (nodes[i] - nodes[k - 1]).inverse();
                }
            }
            values.push(Complex64::ONE);
            let steps = nodes.iter().map(|&node| [Complex64::ONE, node, Complex64::ZERO]).collect();
            eigenvalues(&BasisForm::Graded { coefficients: values, steps }.matrix()?, &Monitor::default())
        }
    }
}

/// The approximations as nodes, in Leja's order. Those of a multiple root may coincide, and are then moved apart. `radius`
/// gives the scale for a move away from zero.
fn distinct_nodes(approximations: &[Complex64], radius: f64) -> Vec<Complex64> {
    let mut nodes: Vec<_> = leja_order(approximations).into_iter().map(|k| approximations[k]).collect();
    for k in 1..nodes.len() {
        while nodes[..k].contains(&nodes[k]) {
            let nudge = f64::EPSILON.sqrt() * nodes[k].abs1().max(f64::EPSILON * radius);
            nodes[k] += nudge;
        }
    }
    nodes
}

/// The roots of a polynomial that the caller evaluates, from as many distinct starting nodes as its degree. About five
/// iterations suffice from nodes in the region of the roots.
pub fn iterate_roots<T: Copy + Into<Complex64>>(
    mut polynomial: impl FnMut(Complex64) -> Complex64,
    start: &[T],
    basis: Interpolation,
    iterations: usize,
) -> Result<Vec<Complex64>> {
    let mut nodes = checked(start, "node")?;
    ensure_distinct(&nodes)?;
    let mut f = |x: Complex64| {
        let value = polynomial(x);
        ensure!(value.is_finite(), NotFinite, "the polynomial's value at {x} is {value}");
        Ok(value)
    };
    if nodes.is_empty() {
        return Ok(nodes);
    }
    let reach = largest(&nodes);
    let radius = if reach > 0.0 { 2.0 * reach } else { 1.0 };
    let to_monic = leading_coefficient(&mut f, nodes.len(), radius)?.inverse();
    for _ in 0..iterations {
        let distinct = distinct_nodes(&nodes, radius);
        let values = distinct.iter().map(|&node| Ok(f(node)? * to_monic)).collect::<Result<Vec<_>>>()?;
        let next = sorted(next_nodes(&distinct, values, basis)?);
        let has_settled = next == nodes;
        nodes = next;
        if has_settled {
            break;
        }
    }
    Ok(nodes)
}
