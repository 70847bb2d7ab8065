//! The family for which a matrix is sought.

use super::options::PlanOptions;
use crate::math::base::residue::Residue;
use crate::math::poly::shape::Shape;

/// What every part of the search works on.
pub struct Task<'a> {
    pub shape: &'a Shape,
    /// The coefficients on which ranks are tested.
    pub residues: &'a [Residue],
    pub options: &'a PlanOptions,
    pub root_bound: Option<usize>,
    /// Whether generic members have roots with a zero coordinate, which a resultant sees only with the origin in each support.
    pub needs_origin: bool,
    /// A direction for the incremental construction to try first.
    pub hint: Option<&'a [f64]>,
}
