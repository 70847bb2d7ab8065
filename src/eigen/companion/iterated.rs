//! Sauer's iterated companion method: interpolate the polynomial at approximate roots, and take the eigenvalues of that
//! basis's companion matrix as the next. Near the roots the matrix is a diagonal plus a small correction, so the limit is
//! as accurate as the caller's values.

use super::form::{Form, lagrange_matrix, leja_order};
use super::{checked, eigenvalues, ensure_distinct, sorted};
use crate::base::error::{Result, ensure, error};
use crate::base::number::{Field, Number, largest};
use num_complex::Complex64;

/// The leading term is read on a circle where it makes up at least this share of the values.
const LEADING_SHARE: f64 = 1e-3;
/// Each larger circle that is tried, until the values overflow.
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

type Function<'a> = &'a mut dyn FnMut(Complex64) -> Result<Complex64>;

/// The leading coefficient, as the highest Fourier coefficient on a large circle.
fn leading_coefficient(f: Function, degree: usize, mut radius: f64) -> Result<Complex64> {
    while radius.powi(degree as i32).is_finite() {
        let (mut sum, mut size, mut is_real) = (Complex64::ZERO, 0.0, true);
        for k in 0..=degree {
            let turn = Complex64::cis(std::f64::consts::TAU * k as f64 / (degree + 1) as f64);
            let value = f(turn * radius)?;
            (sum, size, is_real) = (sum + value * turn, size + value.abs1(), is_real && (k > 0 || value.im == 0.0));
        }
        if sum.abs1() > LEADING_SHARE * size {
            let is_real = is_real && sum.im.abs() <= f64::EPSILON / LEADING_SHARE * size;
            return Ok(if is_real { sum.re.into() } else { sum } / (degree + 1) as f64 / radius.powi(degree as i32));
        }
        radius *= GROWTH;
    }
    Err(error!(InvalidArgument, "the polynomial's degree is not {degree}, the number of starting nodes"))
}

fn next_nodes(nodes: &[Complex64], mut values: Vec<Complex64>, basis: Interpolation) -> Result<Vec<Complex64>> {
    let n = nodes.len();
    if basis == Interpolation::Lagrange {
        for (i, value) in values.iter_mut().enumerate() {
            (0..n).filter(|&j| j != i).for_each(|j| *value *= (nodes[i] - nodes[j]).inverse());
        }
        return eigenvalues(&lagrange_matrix(nodes, &values));
    }
    for k in 1..n {
        (k..n).for_each(|i| values[i] = (values[i] - values[k - 1]) * (nodes[i] - nodes[k - 1]).inverse());
    }
    values.push(Complex64::ONE);
    let steps = nodes.iter().map(|&node| [Complex64::ONE, node, Complex64::ZERO]).collect();
    eigenvalues(&Form::Graded { coefficients: values, steps }.matrix()?)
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
    let radius = Some(2.0 * largest(&nodes)).filter(|&radius| radius > 0.0).unwrap_or(1.0);
    let leading = leading_coefficient(&mut f, nodes.len(), radius)?.inverse();
    for _ in 0..iterations {
        let mut spread: Vec<_> = leja_order(&nodes).into_iter().map(|k| nodes[k]).collect();
        // Approximations to a multiple root may coincide, but nodes must differ.
        for k in 1..spread.len() {
            while spread[..k].contains(&spread[k]) {
                let nudge = f64::EPSILON.sqrt() * spread[k].abs1().max(f64::EPSILON * radius);
                spread[k] += nudge;
            }
        }
        let values = spread.iter().map(|&node| Ok(f(node)? * leading)).collect::<Result<Vec<_>>>()?;
        let next = sorted(next_nodes(&spread, values, basis)?);
        if next == std::mem::replace(&mut nodes, next.clone()) {
            break;
        }
    }
    Ok(nodes)
}
