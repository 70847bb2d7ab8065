//! A polynomial in each kind of basis: its companion matrix, and its value.

use crate::base::error::Result;
use crate::base::number::{Field, Number, largest};
use crate::linalg::lapack::Lapack;
use crate::linalg::matrix::Matrix;
use crate::poly::bernstein::binomials;
use num_complex::Complex64;

/// `[a, b, c]` with `x p_k = a p_(k+1) + b p_k + c p_(k-1)`.
pub type Recurrence = [Complex64; 3];

#[derive(Clone, Debug)]
pub enum Form {
    /// In a basis with one polynomial of each degree.
    Graded { coefficients: Vec<Complex64>, steps: Vec<Recurrence> },
    /// The polynomial is a multiple of `Π (x - node) Σ weight / (x - node)`.
    Lagrange { nodes: Vec<Complex64>, weights: Vec<Complex64> },
    /// The coefficients, and the same times their binomials.
    Bernstein { coefficients: Vec<Complex64>, scaled: Vec<Complex64> },
}

/// A polynomial at a point, up to a common factor.
pub struct Value {
    pub value: Complex64,
    pub derivative: Complex64,
    /// The sum of the sizes of its terms.
    pub size: f64,
}

/// Each next node is the farthest, by the product of distances, from those before it.
pub fn leja_order(nodes: &[Complex64]) -> Vec<usize> {
    let centre = nodes.iter().sum::<Complex64>() / nodes.len() as f64;
    let mut open: Vec<(usize, f64)> = nodes.iter().map(|node| (node - centre).norm()).enumerate().collect();
    let mut order = Vec::new();
    while let Some(at) = (0..open.len()).max_by(|&a, &b| open[a].1.total_cmp(&open[b].1)) {
        let (chosen, _) = open.swap_remove(at);
        open.iter_mut().for_each(|(k, score)| {
            *score = if order.is_empty() { 0.0 } else { *score } + (nodes[*k] - nodes[chosen]).norm().ln()
        });
        order.push(chosen);
    }
    order
}

/// Each value over the product of its node's differences from the others, all times a factor that prevents overflow.
pub fn barycentric_weights(nodes: &[Complex64], values: &[Complex64]) -> Vec<Complex64> {
    let product = |i: usize| {
        let differences = (0..nodes.len()).filter(|&j| j != i).map(|j| nodes[i] - nodes[j]);
        differences.fold((Complex64::ONE, 0.0), |(product, exponent), difference| {
            let next = product * difference;
            let shift = next.abs1().log2().floor();
            (next * (-shift).exp2(), exponent + shift)
        })
    };
    let products: Vec<_> = (0..nodes.len()).map(product).collect();
    let (lowest, top) = (products.iter().map(|product| product.1).fold(f64::INFINITY, f64::min), largest(values));
    values
        .iter()
        .zip(products)
        .map(|(value, (product, exponent))| value / top * product.inverse() * (lowest - exponent).exp2())
        .collect()
}

/// `diag(nodes) - (w / s) sᵀ` with `s = sqrt|w|`, whose eigenvalues are the roots of `1 + Σ w / (x - node)`.
pub fn lagrange_matrix(nodes: &[Complex64], weights: &[Complex64]) -> Matrix<Complex64> {
    let roots: Vec<f64> = weights.iter().map(|weight| weight.norm().sqrt()).collect();
    let update =
        |i: usize, j: usize| if i == j || roots[i] == 0.0 { weights[i] } else { weights[i] / roots[i] * roots[j] };
    Matrix::from_fn(nodes.len(), nodes.len(), |i, j| if i == j { nodes[i] } else { Complex64::ZERO } - update(i, j))
}

/// Running values are scaled back by a power of two once they pass this, so that a large root overflows nothing.
const RESCALE_ABOVE: f64 = 1e30;

fn graded_value(coefficients: &[Complex64], steps: impl Iterator<Item = Recurrence>, x: Complex64) -> Value {
    let top = largest(coefficients).max(1.0).sqrt();
    let mut total =
        Value { value: coefficients[0] / top, derivative: Complex64::ZERO, size: coefficients[0].abs1() / top };
    // The last two basis polynomials, each with its derivative.
    let mut basis = [Complex64::ZERO, Complex64::ZERO, Complex64::ONE, Complex64::ZERO];
    for ([a, b, c], coefficient) in steps.zip(coefficients[1..].iter().map(|value| value / top)) {
        let [old, old_slope, last, slope] = basis;
        basis = [
            last,
            slope,
            ((x - b) * last - c * old) * a.inverse(),
            ((x - b) * slope + last - c * old_slope) * a.inverse(),
        ];
        if largest(&basis) > RESCALE_ABOVE {
            let shrink = (-largest(&basis).log2().floor()).exp2();
            basis = basis.map(|value| value * shrink);
            total =
                Value { value: total.value * shrink, derivative: total.derivative * shrink, size: total.size * shrink };
        }
        // A term that matters must not vanish by underflow.
        let may_matter = total.size > 0.0 && coefficient.abs1() * f64::MIN_POSITIVE > f64::EPSILON * total.size;
        if may_matter && basis[2].abs1() < f64::MIN_POSITIVE {
            total.value = f64::NAN.into();
        }
        total.value += coefficient * basis[2];
        total.derivative += coefficient * basis[3];
        total.size += coefficient.abs1() * (basis[2].abs1() + (c * basis[0]).abs1());
    }
    total
}

impl Form {
    pub fn bernstein(coefficients: Vec<Complex64>) -> Self {
        let (weights, top) = (binomials(coefficients.len() - 1), largest(&coefficients));
        let scaled = coefficients.iter().zip(weights).map(|(value, weight)| value / top * weight).collect();
        Self::Bernstein { coefficients, scaled }
    }

    pub fn degree(&self) -> usize {
        match self {
            Self::Graded { coefficients, .. } | Self::Bernstein { coefficients, .. } => coefficients.len() - 1,
            Self::Lagrange { nodes, .. } => nodes.len() - 1,
        }
    }

    pub fn is_real(&self) -> bool {
        let are_real = |values: &[Complex64]| values.iter().all(|value| value.im == 0.0);
        match self {
            Self::Graded { coefficients, steps } => are_real(coefficients) && are_real(steps.as_flattened()),
            Self::Lagrange { nodes, weights } => are_real(nodes) && are_real(weights),
            Self::Bernstein { coefficients, .. } => are_real(coefficients),
        }
    }

    /// The roots that zero coefficients show. No approximation to them has a small backward error.
    pub fn evident_roots(&self) -> Vec<Complex64> {
        let is_zero = |value: &&Complex64| **value == Complex64::ZERO;
        match self {
            Self::Graded { coefficients, steps } if steps.iter().all(|step| step[2] == Complex64::ZERO) => {
                coefficients.iter().take_while(is_zero).zip(steps).map(|(_, step)| step[1]).collect()
            }
            Self::Bernstein { coefficients, .. } => {
                let ones = coefficients.iter().rev().take_while(is_zero).map(|_| Complex64::ONE);
                coefficients.iter().take_while(is_zero).copied().chain(ones).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn matrix(&self) -> Result<Matrix<Complex64>> {
        let n = self.degree();
        let mut matrix = Matrix::zeros(n, n);
        match self {
            _ if n == 0 => {}
            // Column k is x p_k, with p_n replaced by what makes the polynomial zero.
            Self::Graded { coefficients, steps } => {
                for (k, step) in steps.iter().enumerate() {
                    let rows = [k + 1, k, k.wrapping_sub(1)];
                    rows.into_iter()
                        .zip(step)
                        .filter(|entry| entry.0 < n)
                        .for_each(|(i, &value)| matrix[(i, k)] = value);
                }
                (0..n)
                    .for_each(|i| matrix[(i, n - 1)] -= steps[n - 1][0] * coefficients[i] * coefficients[n].inverse());
            }
            // The last node serves only to find the leading coefficient.
            Self::Lagrange { nodes, weights } => {
                let leading = weights.iter().sum::<Complex64>().inverse();
                let monic: Vec<_> = (0..n).map(|i| weights[i] * (nodes[i] - nodes[n]) * leading).collect();
                matrix = lagrange_matrix(&nodes[..n], &monic);
            }
            // The basis b of degree n - 1 satisfies `A b = y B b`: neighbours by `(k + 1)(1 - y) b_(k+1) = (n - 1 - k) y b_k`,
            // and the polynomial by de Casteljau's first step.
            Self::Bernstein { coefficients, .. } => {
                let (mut slope, top) = (Matrix::zeros(n, n), largest(coefficients) / n as f64);
                for k in 0..n {
                    (matrix[(k, n - 1)], slope[(k, n - 1)]) =
                        (coefficients[k] / top, (coefficients[k] - coefficients[k + 1]) / top);
                    if k + 1 < n {
                        let (up, down) = (Complex64::from(k as f64 + 1.0), Complex64::from((n - 1 - k) as f64));
                        (matrix[(k + 1, k)], slope[(k + 1, k)], slope[(k, k)]) = (up, up, down);
                    }
                }
                matrix = Lapack::default().divide(&slope.transposed(), matrix.transposed())?.transposed();
            }
        }
        Ok(matrix)
    }

    pub fn at(&self, x: Complex64) -> Value {
        match self {
            Self::Graded { coefficients, steps } => graded_value(coefficients, steps.iter().copied(), x),
            // Multiplied through by the distance to the nearest node, the sum has no pole there.
            Self::Lagrange { nodes, weights } => {
                let nearest = (0..nodes.len())
                    .min_by(|&a, &b| (x - nodes[a]).abs1().total_cmp(&(x - nodes[b]).abs1()))
                    .unwrap_or(0);
                let (gap, mut poles) = (x - nodes[nearest], Complex64::ZERO);
                let mut total =
                    Value { value: weights[nearest], derivative: Complex64::ZERO, size: weights[nearest].abs1() };
                for k in (0..nodes.len()).filter(|&k| k != nearest) {
                    let pole = (x - nodes[k]).inverse();
                    let term = weights[k] * pole;
                    total.value += term * gap;
                    total.derivative += term * (1.0 - gap * pole);
                    (total.size, poles) = (total.size + (term * gap).abs1(), poles + pole);
                }
                Value { derivative: total.derivative + total.value * poles, ..total }
            }
            // The terms over the larger of y^n and (1 - y)^n are powers of a ratio of at most one.
            Self::Bernstein { scaled, .. } => {
                let is_low = x.re <= 0.5;
                let (small, large, sign) = if is_low { (x, 1.0 - x, 1.0) } else { (1.0 - x, x, -1.0) };
                let (ratio, mut total) =
                    (small * large.inverse(), Value { value: Complex64::ZERO, derivative: Complex64::ZERO, size: 0.0 });
                for k in 0..scaled.len() {
                    let term = scaled[if is_low { scaled.len() - 1 - k } else { k }];
                    total = Value {
                        derivative: total.derivative * ratio + total.value,
                        value: total.value * ratio + term,
                        size: total.size * ratio.norm() + term.abs1(),
                    };
                }
                Value {
                    derivative: (total.derivative * large.inverse() - total.value * self.degree() as f64)
                        * large.inverse()
                        * sign,
                    ..total
                }
            }
        }
    }
}
