//! Sylvester and subresultant matrices, and the convolutions that they stand for.

use super::options::{Basis, GcdOptions};
use crate::math::base::error::{Result, ensure};
use crate::math::base::number::Field;
use crate::math::linalg::matrix::{Matrix, add_multiple};

/// The coefficients of the product of two polynomials.
pub fn convolve<T: Field>(a: &[T], b: &[T]) -> Vec<T> {
    let mut product = vec![T::zero(); a.len() + b.len() - 1];
    for (i, &value) in a.iter().enumerate() {
        add_multiple(&mut product[i..], value, b);
    }
    product
}

/// The matrix that multiplies a polynomial with `columns` coefficients by the given one.
pub fn convolution(coefficients: &[f64], columns: usize) -> Matrix<f64> {
    let entry = |i: usize, j: usize| coefficients.get(i.wrapping_sub(j)).copied().unwrap_or(0.0);
    Matrix::from_fn(coefficients.len() + columns - 1, columns, entry)
}

/// `T_k`, which takes polynomials of degrees `n - k` and `m - k` to `f v + g u`. It loses rank just when f and g have a
/// common divisor of degree k.
pub fn subresultant(f: &[f64], g: &[f64], k: usize) -> Matrix<f64> {
    let mut matrix = convolution(f, g.len() - k);
    matrix.append_columns(&convolution(g, f.len() - k));
    matrix
}

/// The subresultant matrix of scaled coefficients, with its rows in the given basis.
pub fn in_basis(f: &[f64], g: &[f64], k: usize, basis: Basis) -> Matrix<f64> {
    let matrix = subresultant(f, g, k);
    let scales = basis.scales(matrix.rows() - 1);
    Matrix::from_fn(matrix.rows(), matrix.columns(), |i, j| matrix[(i, j)] / scales[i])
}

pub fn rows_of(matrix: &Matrix<f64>) -> Vec<Vec<f64>> {
    matrix.to_row_major().chunks(matrix.columns()).map(<[f64]>::to_vec).collect()
}

/// Checks that the two polynomials have a k-th subresultant matrix.
pub fn ensure_degree(f: &[f64], g: &[f64], k: usize) -> Result<()> {
    let most = f.len().min(g.len()) - 1;
    ensure!(
        (1..=most).contains(&k),
        InvalidArgument,
        "the degree {k} is not from 1 to {most}, the lower of the two degrees"
    );
    Ok(())
}

/// The rows of the k-th subresultant matrix of polynomials of degrees m and n: `m + n - k + 1` of them, with `n - k + 1`
/// columns of f and then `m - k + 1` of g. For `k = 1` it is the Sylvester matrix.
pub fn subresultant_matrix(f: &[f64], g: &[f64], k: usize, basis: Basis) -> Result<Vec<Vec<f64>>> {
    GcdOptions::new().validate(&[f, g])?;
    ensure_degree(f, g, k)?;
    let matrix = in_basis(&basis.scaled(f), &basis.scaled(g), k, basis);
    ensure!(matrix.is_finite(), Numerical, "the subresultant matrix overflows the range of doubles");
    Ok(rows_of(&matrix))
}

/// The geometric mean of the sizes of the coefficients that are not zero; 1 if all are. Winkler and Allan divide each
/// polynomial by it.
pub fn geometric_mean(coefficients: &[f64]) -> f64 {
    let logarithms: Vec<f64> =
        coefficients.iter().filter(|&&value| value != 0.0).map(|value| value.abs().ln()).collect();
    (logarithms.iter().sum::<f64>() / logarithms.len().max(1) as f64).exp()
}
