//! The vertices of a Newton polytope.

use super::simplex::Simplex;
use crate::math::base::error::Result;
use crate::math::base::limits;
use crate::math::poly::monomial::{MonomialSet, Support};
use crate::math::poly::sizes::ensure_points;
use num_rational::BigRational;

/// The indices of the distinct points that are not halfway between two neighbours along an axis or the difference of
/// two. This keeps every vertex, and cheaply drops most other points of a dense support.
pub fn without_midpoints(support: &[Vec<i32>]) -> Vec<usize> {
    let all: MonomialSet = support.iter().collect();
    let is_midpoint = |point: &Vec<i32>| {
        let mut moved = point.clone();
        // Whether the support has the point moved by a step along axis i, and back along axis j if that is another.
        let mut has = |i: usize, j: usize, step: i32| {
            moved[i] += step;
            moved[j] -= if i == j { 0 } else { step };
            let found = all.find(&moved).is_some();
            (moved[i], moved[j]) = (point[i], point[j]);
            found
        };
        let varying: Vec<_> = (0..point.len()).filter(|&j| point[j] != 0).collect();
        varying.iter().any(|&i| varying.iter().any(|&j| j <= i && has(i, j, 1) && has(i, j, -1)))
    };
    let mut seen = MonomialSet::default();
    (0..support.len()).filter(|&k| seen.insert_new(&support[k]) && !is_midpoint(&support[k])).collect()
}

/// A support with the same convex hull, and often far fewer points.
pub fn thinned(support: &Support) -> Support {
    without_midpoints(support).into_iter().map(|k| support[k].clone()).collect()
}

/// The indices of the points that are vertices of their convex hull, decided in exact arithmetic. Of a repeated point the
/// first is listed.
pub fn newton_polytope(support: &[Vec<i32>]) -> Result<Vec<usize>> {
    let dimension = support.first().map_or(0, Vec::len);
    ensure_points(&[support.to_vec()], dimension, limits::COORDINATE)?;
    let exact = |value: i32| BigRational::from_integer(value.into());
    let homogeneous = |k: usize, j: usize| exact(support[k].get(j).copied().unwrap_or(1));
    let mut vertices = without_midpoints(support);
    // A point is no vertex if it is a convex combination of the others, that is, if that linear programme is feasible.
    for k in vertices.clone() {
        let others: Vec<_> = vertices.iter().copied().filter(|&other| other != k).collect();
        let rows = (0..=dimension).map(|j| others.iter().map(|&other| homogeneous(other, j)).collect()).collect();
        let point: Vec<_> = (0..=dimension).map(|j| homogeneous(k, j)).collect();
        if Simplex::new(rows, vec![exact(0); others.len()]).minimise(&point).is_some() {
            vertices = others;
        }
    }
    Ok(vertices)
}
