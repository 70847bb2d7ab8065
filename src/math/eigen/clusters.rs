//! Groups of eigenvalues that a given error in the matrix cannot tell apart, and their invariant subspaces.
//!
//! A multiple eigenvalue splits by a root of the error, so no fixed distance fits every case. Two neighbours belong
//! together when the point between them is also an eigenvalue of some matrix within the error.

use crate::math::base::error::Result;
use crate::math::base::number::{Field, norm};
use crate::math::linalg::lapack::{Lapack, Schur};
use crate::math::linalg::matrix::{Matrix, add_multiple, inner};
use num_complex::Complex64;

/// An edge of the shortest tree through a set of values.
#[derive(Clone, Copy, Debug)]
pub struct TreeEdge {
    pub ends: [usize; 2],
    pub length: f64,
}

/// The minimum spanning tree of the values, by Prim's algorithm from the first. The edges come in the order found, and each
/// leads from a value already reached to a new one.
pub fn shortest_tree(values: &[Complex64]) -> Vec<TreeEdge> {
    // For each value that is not yet reached, the shortest edge to it from one that is.
    let mut open: Vec<TreeEdge> =
        (1..values.len()).map(|k| TreeEdge { ends: [0, k], length: (values[k] - values[0]).norm() }).collect();
    let mut tree = Vec::new();
    while let Some(at) = (0..open.len()).min_by(|&a, &b| open[a].length.total_cmp(&open[b].length)) {
        let nearest = open.swap_remove(at);
        for edge in &mut open {
            let length = (values[edge.ends[1]] - values[nearest.ends[1]]).norm();
            if length < edge.length {
                *edge = TreeEdge { ends: [nearest.ends[1], edge.ends[1]], length };
            }
        }
        tree.push(nearest);
    }
    tree
}

/// The groups of indices below `count` that stay connected when a tree keeps only its edges `k` with `joins(k)`. The edges
/// must be in the order that [`shortest_tree`] gives.
pub fn groups(count: usize, tree: &[TreeEdge], joins: impl Fn(usize) -> bool) -> Vec<Vec<usize>> {
    let mut groups = if count == 0 { Vec::new() } else { vec![vec![0]] };
    let mut group_of = vec![0; count];
    for (k, &TreeEdge { ends: [old, new], .. }) in tree.iter().enumerate() {
        if joins(k) {
            group_of[new] = group_of[old];
            groups[group_of[new]].push(new);
        } else {
            group_of[new] = groups.len();
            groups.push(vec![new]);
        }
    }
    groups
}

/// Estimates the smallest singular value of `triangle - z` from above, by one step of inverse iteration.
fn distance_to_singular(triangle: &Matrix<Complex64>, z: Complex64) -> f64 {
    let n = triangle.rows();
    // The start is a fixed vector that favours no direction. It is divided by the adjoint first, and then by the matrix.
    let mut x: Vec<_> = (0..n).map(|k| Complex64::cis(k as f64 * k as f64)).collect();
    for j in 0..n {
        x[j] = (x[j] - inner(&triangle.column(j)[..j], &x[..j])) * (triangle[(j, j)] - z).conj().inverse();
    }
    let before = norm(&x);
    for j in (0..n).rev() {
        let solved = x[j] * (triangle[(j, j)] - z).inverse();
        add_multiple(&mut x[..j], -solved, triangle.column(j));
        x[j] = solved;
    }
    let estimate = before / norm(&x);
    if estimate.is_nan() { 0.0 } else { estimate }
}

/// The eigenvalues of a matrix, with what is needed to group them for any size of error.
pub struct Clustering {
    schur: Schur,
    pub values: Vec<Complex64>,
    tree: Vec<TreeEdge>,
    /// For each edge of the tree, the size of the error in the matrix that joins its ends.
    joining_errors: Vec<f64>,
    /// Which of `values` stands at each place of the diagonal now.
    places: Vec<usize>,
}

impl Clustering {
    pub fn new(matrix: Matrix<Complex64>, lapack: &mut Lapack<Complex64>) -> Result<Self> {
        let schur = lapack.schur(matrix)?;
        let values: Vec<_> = (0..schur.triangle.rows()).map(|k| schur.triangle[(k, k)]).collect();
        let tree = shortest_tree(&values);
        let midpoint = |edge: &TreeEdge| (values[edge.ends[0]] + values[edge.ends[1]]) / 2.0;
        let joining_errors = tree.iter().map(|edge| distance_to_singular(&schur.triangle, midpoint(edge))).collect();
        Ok(Self { places: (0..values.len()).collect(), schur, values, tree, joining_errors })
    }

    /// The groups for an error of the given norm. Values closer than `distance` are joined too.
    pub fn groups(&self, error: f64, distance: f64) -> Vec<Vec<usize>> {
        groups(self.values.len(), &self.tree, |k| self.joining_errors[k] <= error || self.tree[k].length <= distance)
    }

    /// An orthonormal basis of a group's invariant subspace: the first Schur vectors, once the group's eigenvalues have been
    /// moved to the front of the diagonal.
    pub fn subspace(&mut self, group: &[usize], lapack: &mut Lapack<Complex64>) -> Result<Matrix<Complex64>> {
        let mut front = 0;
        for place in 0..self.places.len() {
            if group.contains(&self.places[place]) {
                lapack.move_eigenvalue(&mut self.schur, place, front)?;
                self.places[front..=place].rotate_right(1);
                front += 1;
            }
        }
        Ok(self.schur.vectors.select_columns(0..front))
    }
}
