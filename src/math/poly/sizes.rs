//! The sizes of a set of supports, and their limits.

use super::monomial::Support;
use crate::math::base::error::{Result, ensure};
use crate::math::base::limits;

pub fn term_count(supports: &[Support]) -> usize {
    supports.iter().map(Vec::len).sum()
}

/// Fails unless the counts of a system are within the limits.
pub fn ensure_sizes(unknowns: usize, equations: usize, terms: usize) -> Result<()> {
    for (count, limit, what) in [
        (unknowns, limits::UNKNOWNS, "unknowns"),
        (equations, limits::EQUATIONS, "equations"),
        (terms, limits::TERMS, "terms"),
    ] {
        ensure!(count <= limit, Limit, "{count} {what} are past the limit of {limit}");
    }
    Ok(())
}

/// Fails unless every point has the given dimension and coordinates of at most the given size.
pub fn ensure_points(supports: &[Support], dimension: usize, limit: i32) -> Result<()> {
    ensure_sizes(dimension, supports.len(), term_count(supports))?;
    for (i, support) in supports.iter().enumerate() {
        for (k, point) in support.iter().enumerate() {
            let place = || format!("term {} of polynomial {}", k + 1, i + 1);
            ensure!(point.len() == dimension, InvalidArgument, "{} needs {dimension} exponents", place());
            let fits = point.iter().all(|power| (-limit..=limit).contains(power));
            ensure!(fits, Limit, "{} has an exponent past the limit of {limit}", place());
        }
    }
    Ok(())
}
