//! Joint eigenvalues of the caller's own matrices.

use crate::math::base::error::{Result, ensure, ensure_finite, ensure_length};
use crate::math::base::limits;
use crate::math::eigen::joint::{JointEigen, JointOptions, decompose};
use crate::math::linalg::matrix::Matrix;
use num_complex::Complex64;

/// The joint eigenvalues and eigenvectors of commuting matrices of the given order. They stand one after another in
/// `entries`, each row by row.
pub fn joint_eigen<T: Copy + Into<Complex64>>(
    order: usize,
    entries: &[T],
    options: &JointOptions,
) -> Result<JointEigen> {
    ensure!(order > 0 && !entries.is_empty(), InvalidArgument, "there is no matrix");
    ensure!(
        order <= limits::DEFAULT_COLUMNS,
        Limit,
        "the order {order} is past the limit of {}",
        limits::DEFAULT_COLUMNS
    );
    ensure!(
        options.tolerance >= 0.0,
        InvalidArgument,
        "the tolerance {} is not a number of at least 0",
        options.tolerance
    );
    ensure_length(entries.len(), entries.len().next_multiple_of(order * order), "the list of entries")?;
    let entries: Vec<Complex64> = entries.iter().map(|&entry| entry.into()).collect();
    ensure_finite(&entries, "entry")?;
    let family: Vec<_> = entries.chunks(order * order).map(|rows| Matrix::from_row_major(order, order, rows)).collect();
    decompose(&family, options)
}
