//! The Bernstein basis `C(n, i) (1 - y)^(n - i) y^i`. Scaled by the binomials, its coefficients multiply by convolution.

use crate::math::base::number::Number;

/// `C(n, 0)` to `C(n, n)`.
pub fn binomials(n: usize) -> Vec<f64> {
    let mut row = vec![1.0; n + 1];
    for i in 1..=n / 2 {
        row[i] = row[i - 1] * (n + 1 - i) as f64 / i as f64;
        row[n - i] = row[i];
    }
    row
}

/// The same polynomial in the basis of one degree less, if a relative change of `tolerance` lets it have that degree.
pub fn lowered<T: Number<Real = f64>>(coefficients: &[T], tolerance: f64) -> Option<Vec<T>> {
    let n = coefficients.len().checked_sub(1).filter(|&n| n > 0)?;
    // The coefficient of `y^n` is the alternating sum of the coefficients times the binomials. It must vanish.
    let weights = binomials(n);
    let mut leading = T::zero();
    let mut size = 0.0;
    for (i, value) in coefficients.iter().enumerate() {
        let term = value.scaled(weights[i] / weights[n / 2]);
        leading = term - leading;
        size += term.abs1();
    }
    let vanishes = leading.abs1() <= tolerance * size;
    if !vanishes {
        return None;
    }
    // Raising gives a_i = (i c_(i-1) + (n - i) c_i) / n. Solving that from each end to the middle is stable.
    let mut lower = vec![T::zero(); n];
    let total = n as f64;
    for i in 0..n / 2 {
        let before = if i > 0 { lower[i - 1] } else { T::zero() };
        lower[i] = (coefficients[i].scaled(total) - before.scaled(i as f64)).scaled(1.0 / (n - i) as f64);
    }
    for i in (n / 2 + 1..=n).rev() {
        let after = lower.get(i).copied().unwrap_or(T::zero());
        lower[i - 1] = (coefficients[i].scaled(total) - after.scaled((n - i) as f64)).scaled(1.0 / i as f64);
    }
    Some(lower)
}

/// The same polynomial in the basis of one degree more.
pub fn raised(coefficients: &[f64]) -> Vec<f64> {
    let n = coefficients.len();
    // The coefficients before the first and after the last are zero.
    let at = |i: usize| coefficients.get(i).copied().unwrap_or(0.0);
    (0..=n).map(|i| (i as f64 * at(i.wrapping_sub(1)) + (n - i) as f64 * at(i)) / n as f64).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lowering_undoes_raising() {
        let original = [1.0, -2.0, 0.5, 3.0, 7.0];
        assert!(crate::math::base::number::distance(&lowered(&raised(&original), 1e-14).unwrap(), &original) < 1e-14);
        assert!(lowered(&original, 1e-14).is_none());
        assert_eq!(binomials(5), [1.0, 5.0, 10.0, 10.0, 5.0, 1.0]);
    }
}
