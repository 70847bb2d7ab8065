//! A polynomial in each kind of basis: its companion matrix, and its value.
//!
//! The companion matrix multiplies by x modulo the polynomial, so its eigenvalues are the roots. Values serve only to find
//! roots, so each basis is free to divide them by whatever keeps them in the range of doubles.

use crate::math::base::error::Result;
use crate::math::base::number::{Field, Number, largest};
use crate::math::linalg::lapack::Lapack;
use crate::math::linalg::matrix::Matrix;
use crate::math::poly::bernstein::binomials;
use num_complex::Complex64;

/// `[a, b, c]` with `x p_k = a p_(k+1) + b p_k + c p_(k-1)`.
pub type Recurrence = [Complex64; 3];

#[derive(Clone, Debug)]
pub enum BasisForm {
    /// In a basis with one polynomial of each degree.
    Graded { coefficients: Vec<Complex64>, steps: Vec<Recurrence> },
    /// The polynomial is a multiple of `Π (x - node) Σ weight / (x - node)`.
    Lagrange { nodes: Vec<Complex64>, weights: Vec<Complex64> },
    /// The coefficients, and the same times their binomials.
    Bernstein { coefficients: Vec<Complex64>, scaled: Vec<Complex64> },
}

/// A polynomial at a point. All three numbers are divided by a common factor, which depends on the point.
pub struct ScaledValue {
    pub value: Complex64,
    pub derivative: Complex64,
    /// The sum of the sizes of its terms.
    pub size: f64,
}

/// The indices of the nodes in Leja's order. The first is the farthest from their centre, and each next one is the farthest
/// from those before it, by the product of the distances.
pub fn leja_order(nodes: &[Complex64]) -> Vec<usize> {
    let centre = nodes.iter().sum::<Complex64>() / nodes.len() as f64;
    let mut open: Vec<(usize, f64)> = nodes.iter().map(|node| (node - centre).norm()).enumerate().collect();
    let mut order = Vec::new();
    while let Some(at) = (0..open.len()).max_by(|&a, &b| open[a].1.total_cmp(&open[b].1)) {
        let (chosen, _) = open.swap_remove(at);
        // From the second node on, a score is the logarithm of that product.
        for (k, score) in &mut open {
            let earlier = if order.is_empty() { 0.0 } else { *score };
            *score = earlier + (nodes[*k] - nodes[chosen]).norm().ln();
        }
        order.push(chosen);
    }
    order
}

/// Each value over the product of its node's differences from the others, all times a factor that prevents overflow.
pub fn barycentric_weights(nodes: &[Complex64], values: &[Complex64]) -> Vec<Complex64> {
    // Each product is kept as a number of size about one, and an exponent of two.
    let product = |i: usize| {
        let differences = (0..nodes.len()).filter(|&j| j != i).map(|j| nodes[i] - nodes[j]);
        differences.fold((Complex64::ONE, 0.0), |(product, exponent), difference| {
            let next = product * difference;
            let shift = next.abs1().log2().floor();
            (next * (-shift).exp2(), exponent + shift)
        })
    };
    let products: Vec<_> = (0..nodes.len()).map(product).collect();
    let lowest = products.iter().map(|&(_, exponent)| exponent).fold(f64::INFINITY, f64::min);
    let top = largest(values);
    values
        .iter()
        .zip(products)
        .map(|(value, (product, exponent))| value / top * product.inverse() * (lowest - exponent).exp2())
        .collect()
}

/// `diag(nodes) - (w / s) sᵀ` with `s = sqrt|w|`, whose eigenvalues are the roots of `1 + Σ w / (x - node)`.
pub fn lagrange_matrix(nodes: &[Complex64], weights: &[Complex64]) -> Matrix<Complex64> {
    let scales: Vec<f64> = weights.iter().map(|weight| weight.norm().sqrt()).collect();
    let update =
        |i: usize, j: usize| if i == j || scales[i] == 0.0 { weights[i] } else { weights[i] / scales[i] * scales[j] };
    Matrix::from_fn(nodes.len(), nodes.len(), |i, j| if i == j { nodes[i] } else { Complex64::ZERO } - update(i, j))
}

/// Column k is `x p_k`, with `p_n` replaced by what makes the polynomial zero.
fn graded_matrix(coefficients: &[Complex64], steps: &[Recurrence]) -> Matrix<Complex64> {
    let n = coefficients.len() - 1;
    let mut matrix = Matrix::zeros(n, n);
    for (k, &[a, b, c]) in steps.iter().enumerate() {
        if k + 1 < n {
            matrix[(k + 1, k)] = a;
        }
        matrix[(k, k)] = b;
        if k > 0 {
            matrix[(k - 1, k)] = c;
        }
    }
    for i in 0..n {
        matrix[(i, n - 1)] -= steps[n - 1][0] * coefficients[i] * coefficients[n].inverse();
    }
    matrix
}

/// The matrix for barycentric weights at one node more than the degree. Their sum is the leading coefficient, and once the
/// polynomial is divided by that, the last node is no longer needed.
fn barycentric_matrix(nodes: &[Complex64], weights: &[Complex64]) -> Matrix<Complex64> {
    let n = nodes.len() - 1;
    let reciprocal = weights.iter().sum::<Complex64>().inverse();
    let monic: Vec<_> = (0..n).map(|i| weights[i] * (nodes[i] - nodes[n]) * reciprocal).collect();
    lagrange_matrix(&nodes[..n], &monic)
}

/// At a root x, the row b of the Bernstein polynomials of degree n - 1 satisfies `b A = x b B`, and the matrix is `A B⁻¹`.
/// Column k relates two neighbours, by `(k + 1)(1 - x) b_(k+1) = (n - 1 - k) x b_k`. The last column says that the polynomial
/// is zero, after de Casteljau's first step has written it in b.
fn bernstein_matrix(coefficients: &[Complex64]) -> Result<Matrix<Complex64>> {
    let n = coefficients.len() - 1;
    let mut constant = Matrix::zeros(n, n);
    let mut slope = Matrix::zeros(n, n);
    let top = largest(coefficients) / n as f64;
    for k in 0..n {
        constant[(k, n - 1)] = coefficients[k] / top;
        slope[(k, n - 1)] = (coefficients[k] - coefficients[k + 1]) / top;
        if k + 1 < n {
            constant[(k + 1, k)] = Complex64::from(k as f64 + 1.0);
            slope[(k + 1, k)] = Complex64::from(k as f64 + 1.0);
            slope[(k, k)] = Complex64::from((n - 1 - k) as f64);
        }
    }
    Ok(Lapack::default().divide(&slope.transposed(), constant.transposed())?.transposed())
}

/// Running values are scaled back by a power of two once they pass this, so that a large root overflows nothing.
const RESCALE_ABOVE: f64 = 1e30;

/// Sums the terms from the lowest up, while the recurrence gives the basis polynomials.
fn graded_value(coefficients: &[Complex64], steps: &[Recurrence], x: Complex64) -> ScaledValue {
    let top = largest(coefficients).max(1.0).sqrt();
    let mut total =
        ScaledValue { value: coefficients[0] / top, derivative: Complex64::ZERO, size: coefficients[0].abs1() / top };
    // The last two basis polynomials, each with its derivative.
    let mut basis = [Complex64::ZERO, Complex64::ZERO, Complex64::ONE, Complex64::ZERO];
    for (&[a, b, c], coefficient) in steps.iter().zip(coefficients[1..].iter().map(|value| value / top)) {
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
            total.value *= shrink;
            total.derivative *= shrink;
            total.size *= shrink;
        }
        let [previous, _, current, current_slope] = basis;
        // If a basis polynomial has underflowed where its term could matter, the value is unknown, and must not pass for zero.
        let may_matter = total.size > 0.0 && coefficient.abs1() * f64::MIN_POSITIVE > f64::EPSILON * total.size;
        if may_matter && current.abs1() < f64::MIN_POSITIVE {
            total.value = f64::NAN.into();
        }
        total.value += coefficient * current;
        total.derivative += coefficient * current_slope;
        total.size += coefficient.abs1() * (current.abs1() + (c * previous).abs1());
    }
    total
}

/// The barycentric sum, multiplied by the distance to the nearest node so that it has no pole there. The common factor is the
/// product of the distances to the other nodes.
fn barycentric_value(nodes: &[Complex64], weights: &[Complex64], x: Complex64) -> ScaledValue {
    let distance = |k: usize| (x - nodes[k]).abs1();
    let nearest = (0..nodes.len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(0);
    let gap = x - nodes[nearest];
    let mut total = ScaledValue { value: weights[nearest], derivative: Complex64::ZERO, size: weights[nearest].abs1() };
    // The logarithmic derivative of the common factor.
    let mut poles = Complex64::ZERO;
    for k in (0..nodes.len()).filter(|&k| k != nearest) {
        let pole = (x - nodes[k]).inverse();
        let term = weights[k] * pole;
        total.value += term * gap;
        total.derivative += term * (1.0 - gap * pole);
        total.size += (term * gap).abs1();
        poles += pole;
    }
    ScaledValue { derivative: total.derivative + total.value * poles, ..total }
}

/// Horner's rule in the ratio of the smaller of x and 1 - x to the larger. The common factor is the n-th power of the larger.
/// Takes the coefficients times their binomials.
fn bernstein_value(scaled: &[Complex64], x: Complex64) -> ScaledValue {
    let n = scaled.len() - 1;
    let is_low = x.re <= 0.5;
    let (small, large) = if is_low { (x, 1.0 - x) } else { (1.0 - x, x) };
    let ratio = small * large.inverse();
    let mut total = ScaledValue { value: Complex64::ZERO, derivative: Complex64::ZERO, size: 0.0 };
    for k in 0..=n {
        let term = scaled[if is_low { n - k } else { k }];
        total.derivative = total.derivative * ratio + total.value;
        total.value = total.value * ratio + term;
        total.size = total.size * ratio.norm() + term.abs1();
    }
    // So far the derivative is by the ratio. The chain rule turns it into one by `small`, which is x or 1 - x.
    let by_small = (total.derivative * large.inverse() - total.value * n as f64) * large.inverse();
    let sign = if is_low { 1.0 } else { -1.0 };
    ScaledValue { derivative: by_small * sign, ..total }
}

impl BasisForm {
    pub fn bernstein(coefficients: Vec<Complex64>) -> Self {
        let weights = binomials(coefficients.len() - 1);
        let top = largest(&coefficients);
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

    /// The roots that zero coefficients show, such as 0 where there is no constant term. Every term vanishes at such a root,
    /// so near it the value is never small beside the terms, and an iteration would not stop.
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

    /// The companion matrix.
    pub fn matrix(&self) -> Result<Matrix<Complex64>> {
        if self.degree() == 0 {
            return Ok(Matrix::zeros(0, 0));
        }
        match self {
            Self::Graded { coefficients, steps } => Ok(graded_matrix(coefficients, steps)),
            Self::Lagrange { nodes, weights } => Ok(barycentric_matrix(nodes, weights)),
            Self::Bernstein { coefficients, .. } => bernstein_matrix(coefficients),
        }
    }

    pub fn at(&self, x: Complex64) -> ScaledValue {
        match self {
            Self::Graded { coefficients, steps } => graded_value(coefficients, steps, x),
            Self::Lagrange { nodes, weights } => barycentric_value(nodes, weights, x),
            Self::Bernstein { scaled, .. } => bernstein_value(scaled, x),
        }
    }
}
