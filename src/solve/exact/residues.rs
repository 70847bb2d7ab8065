//! The number of roots of polynomials modulo the prime with which matrices are planned. It guides the planner, and proves nothing.

use super::variety::Variety;
use crate::math::base::control::Work;
use crate::math::base::error::Result;
use crate::math::base::residue::Residue;
use crate::math::numbers::exact::Exact;
use crate::math::numbers::prime_field::PrimeField;
use crate::math::poly::shape::Shape;
use crate::problem::graph::Builder;
use crate::problem::statement::Problem;
use crate::problem::written::Written;

/// The number of roots, with multiplicity, or `None` if there is a curve.
pub fn count_roots(shape: &Shape, residues: &[Residue], work: &mut Work) -> Result<Option<usize>> {
    let mut graph = Builder::default();
    let coefficients: Vec<_> =
        residues.iter().map(|own| graph.constant(Exact::gaussian(own.value().into(), 0))).collect();
    let equations = graph.polynomials(&shape.supports, coefficients);
    let problem = Problem::new(graph, equations);
    let written = Written::new(&problem, &[], &shape.nonzero);
    Variety::new(&written, &[PrimeField::of_residues()], written.random(0), work)?.count_if_finite(work)
}
