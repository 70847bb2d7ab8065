//! Polynomials in one unknown with planted factors.

use super::random::Random;
use sparseres::Basis;

fn weight(basis: Basis, degree: usize, index: usize) -> f64 {
    if basis == Basis::Bernstein { (0..index).map(|k| (degree - k) as f64 / (k + 1) as f64).product() } else { 1.0 }
}

pub fn product(basis: Basis, a: &[f64], b: &[f64]) -> Vec<f64> {
    let (m, n) = (a.len() - 1, b.len() - 1);
    let scaled =
        |values: &[f64]| (0..values.len()).map(|i| values[i] * weight(basis, values.len() - 1, i)).collect::<Vec<_>>();
    let (a, b) = (scaled(a), scaled(b));
    (0..=m + n)
        .map(|k| (k.saturating_sub(n)..=k.min(m)).map(|i| a[i] * b[k - i]).sum::<f64>() / weight(basis, m + n, k))
        .collect()
}

pub fn from_roots(basis: Basis, roots: &[(f64, usize)]) -> Vec<f64> {
    let factor = |root: f64| [-root, if basis == Basis::Power { 1.0 } else { 1.0 - root }];
    let factors = roots.iter().flat_map(|&(root, multiplicity)| std::iter::repeat_n(factor(root), multiplicity));
    factors.fold(vec![1.0], |total, factor| product(basis, &total, &factor))
}

pub fn norm(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum::<f64>().sqrt()
}

/// Adds an error of the given relative norm.
pub fn with_noise(values: &[f64], noise: f64, random: &mut Random) -> Vec<f64> {
    let errors = random.normals(values.len());
    let scale = noise * norm(values) / norm(&errors);
    values.iter().zip(&errors).map(|(value, error)| value + scale * error).collect()
}

pub fn with_componentwise_noise(values: &[f64], noise: f64, random: &mut Random) -> Vec<f64> {
    values.iter().map(|value| value * (1.0 + random.between(-noise, noise))).collect()
}

/// The distance between the directions of two vectors; infinite if their lengths differ.
pub fn direction_error(a: &[f64], b: &[f64]) -> f64 {
    let (first, second) = (norm(a), norm(b));
    let gap = |sign: f64| norm(&a.iter().zip(b).map(|(a, b)| a / first - sign * b / second).collect::<Vec<_>>());
    if a.len() == b.len() { gap(1.0).min(gap(-1.0)) } else { f64::INFINITY }
}
