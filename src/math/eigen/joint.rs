//! Joint eigenvalues and eigenvectors of commuting matrices (Sauer, "Companion matrices and joint eigenvectors").
//!
//! Each method splits the space into blocks `V = [V_1 | V_2 | ...]` that every matrix leaves invariant. The blocks of
//! `V⁻¹ M_j V` then give the points, with errors of second order in those of `V`. The numbers of the algorithms below are
//! those of the paper.

use super::clusters::{Clustering, shortest_tree};
use crate::math::base::error::{Result, ensure};
use crate::math::base::number::{compare_points, largest, norm};
use crate::math::base::order::StableOrder;
use crate::math::base::random::Random;
use crate::math::linalg::lapack::{Lapack, Scalar, Spectrum};
use crate::math::linalg::matrix::Matrix;
use num_complex::Complex64;

type ComplexMatrix = Matrix<Complex64>;

/// So many random combinations are compared, because a single one has close eigenvalues now and then.
const COMBINATIONS: usize = 5;
/// Algorithms 1 and 2 join eigenvalues this close, relative to the largest: splitting a true eigenspace is fatal to
/// them, while what they leave joined is split at the end.
const COARSE_DISTANCE: f64 = 1e-4;
/// The error assumed in a matrix, as a multiple of the rounding or commutator error seen.
const SAFETY: f64 = 8.0;
/// A matrix is scaled by at most two to this power, up or down, so that the factor and its reciprocal are normal doubles.
const LARGEST_SCALE_EXPONENT: f64 = 1000.0;

/// How [`joint_eigen`] finds the common invariant subspaces.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum JointMethod {
    /// The eigenvectors of the best separated of several random combinations.
    #[default]
    RandomCombination,
    /// Möller and Tenberg: each matrix in turn refines the eigenspaces of those before it.
    MoellerTenberg,
    /// Sauer: the eigenspaces of each matrix are intersected with those found so far.
    Intersection,
}

/// Options of [`joint_eigen`].
#[derive(Clone, Debug)]
pub struct JointOptions {
    method: JointMethod,
    seed: u64,
    pub(crate) tolerance: f64,
}

impl Default for JointOptions {
    fn default() -> Self {
        Self { method: JointMethod::default(), seed: 0, tolerance: 1e-6 }
    }
}

impl JointOptions {
    /// Random combinations, and a tolerance of 1e-6.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the method.
    pub fn method(self, method: JointMethod) -> Self {
        Self { method, ..self }
    }

    /// Seeds the random combinations.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The largest `|AB - BA| / (|A| |B|)` for which two matrices are taken to commute.
    pub fn commutator_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }
}

/// The result of [`joint_eigen`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct JointEigen {
    /// As many points as the matrices have rows, each with one eigenvalue of each matrix. A multiple point is repeated.
    pub points: Vec<Vec<Complex64>>,
    /// A unit vector for each point. Those of a multiple point span its invariant subspace.
    pub vectors: Vec<Vec<Complex64>>,
}

/// The random combination whose eigenvalues are best separated, among `trials`.
pub fn best_combination<T: Scalar>(
    family: &[Matrix<T>],
    trials: usize,
    random: &mut Random,
    lapack: &mut Lapack<T>,
) -> Result<Matrix<T>> {
    let mut best = Matrix::default();
    let mut best_score = f64::NEG_INFINITY;
    let mut spectrum = Spectrum::default();
    for _ in 0..trials {
        let weights: Vec<T> = family.iter().map(|_| T::from_parts(random.weight(), random.uniform())).collect();
        let combination = Matrix::combination(family, &weights);
        if trials == 1 {
            return Ok(combination);
        }
        lapack.eigenvalues(&mut combination.clone(), true, &mut spectrum)?;
        // Each gap between neighbouring eigenvalues costs its reciprocal. At a multiple point some gaps vanish in every
        // combination, so a floor under the gaps lets the others decide.
        let floor = (COARSE_DISTANCE * largest(&spectrum.values)).max(f64::MIN_POSITIVE.sqrt());
        let spread = norm(&weights);
        let score = -shortest_tree(&spectrum.values).iter().map(|edge| spread / edge.length.max(floor)).sum::<f64>();
        if score > best_score {
            best_score = score;
            best = combination;
        }
    }
    Ok(best)
}

/// Splits the space into blocks of columns that every matrix of a family leaves invariant.
struct Splitter {
    lapack: Lapack<Complex64>,
    random: Random,
    /// The error in each matrix, which is scaled to norm one.
    error: f64,
}

/// The diagonal block of `V⁻¹ M V` that belongs to one block of `V`.
struct Restriction {
    matrix: ComplexMatrix,
    /// The error in `M`, as the block's rows of `V⁻¹` magnify it.
    error: f64,
}

impl Splitter {
    /// The invariant subspace of each group of eigenvalues that the error cannot tell apart, or that lie within the distance.
    fn eigenspaces(&mut self, matrix: ComplexMatrix, error: f64, distance: f64) -> Result<Vec<ComplexMatrix>> {
        let mut clustering = Clustering::new(matrix, &mut self.lapack)?;
        let groups = clustering.groups(error, distance);
        groups.iter().map(|group| clustering.subspace(group, &mut self.lapack)).collect()
    }

    /// The distance within which Algorithms 1 and 2 take eigenvalues of this matrix for one.
    fn coarse_distance(&mut self, matrix: &ComplexMatrix) -> Result<f64> {
        let mut spectrum = Spectrum::default();
        self.lapack.eigenvalues(&mut matrix.clone(), true, &mut spectrum)?;
        Ok(COARSE_DISTANCE * largest(&spectrum.values))
    }

    /// The restriction of a matrix to each block. Together the blocks must span the space.
    fn restrictions(&mut self, matrix: &ComplexMatrix, blocks: &[ComplexMatrix]) -> Result<Vec<Restriction>> {
        let all = Matrix::side_by_side(blocks);
        let image = self.lapack.product(matrix, &all);
        let transformed = self.lapack.divide(&all, image)?;
        let inverse = self.lapack.divide(&all, ComplexMatrix::identity(all.rows()))?;
        let mut restrictions = Vec::new();
        let mut start = 0;
        for block in blocks {
            let range = start..start + block.columns();
            start = range.end;
            restrictions.push(Restriction {
                matrix: transformed.block(range.clone(), range.clone()),
                error: self.error * norm(inverse.block(range, 0..all.rows()).data()),
            });
        }
        Ok(restrictions)
    }

    /// Splits each block into the eigenspaces of a matrix on it: one round of Algorithm 1.
    fn refine(
        &mut self,
        blocks: &[ComplexMatrix],
        matrix: &ComplexMatrix,
        distance: f64,
    ) -> Result<Vec<ComplexMatrix>> {
        let mut finer = Vec::new();
        for (block, restriction) in blocks.iter().zip(self.restrictions(matrix, blocks)?) {
            let spaces = self.eigenspaces(restriction.matrix, restriction.error, distance)?;
            finer.extend(spaces.iter().map(|space| self.lapack.product(block, space)));
        }
        Ok(finer)
    }

    /// An orthonormal basis of a block's span: the block times `R⁻¹`, where R is its triangular factor.
    fn orthonormal(&mut self, block: &ComplexMatrix) -> Result<ComplexMatrix> {
        let triangle = self.lapack.triangular_factor(block.clone())?;
        Ok(self.lapack.divide(&triangle.adjoint(), block.adjoint())?.adjoint())
    }

    /// One round of Algorithm 2. The null vectors of `[V | W]` give the intersection (Algorithm 3), and the threshold
    /// adapts so that a block's intersections have the block's dimension in all (Algorithm 4).
    fn intersect(
        &mut self,
        blocks: &[ComplexMatrix],
        matrix: &ComplexMatrix,
        distance: f64,
    ) -> Result<Vec<ComplexMatrix>> {
        // The eigenspaces are taken in the original basis, where the matrix's error is known and smallest.
        let spaces = self.eigenspaces(matrix.clone(), self.error, distance)?;
        let mut finer = Vec::new();
        for block in blocks {
            let pair = |space: &ComplexMatrix| self.lapack.svd(Matrix::side_by_side([block, space]));
            let decompositions = spaces.iter().map(pair).collect::<Result<Vec<_>>>()?;
            // The singular values for all the eigenspaces, each with its eigenspace. The smallest count as zero, as many of
            // them as the block has columns.
            let mut pooled: Vec<_> = decompositions
                .iter()
                .enumerate()
                .flat_map(|(t, svd)| svd.values.iter().map(move |&value| (value, t)))
                .collect();
            pooled.order_by(|a, b| a.0.total_cmp(&b.0));
            for (t, svd) in decompositions.iter().enumerate() {
                let count = pooled[..block.columns()].iter().filter(|entry| entry.1 == t).count();
                if count > 0 {
                    let common =
                        self.lapack.product(block, &svd.last_vectors(count).block(0..block.columns(), 0..count));
                    finer.push(self.orthonormal(&common)?);
                }
            }
        }
        Ok(finer)
    }

    /// The finest blocks that the method finds. Every method ends with random combinations, on the blocks that are left.
    fn split(&mut self, family: &[ComplexMatrix], method: JointMethod) -> Result<Vec<ComplexMatrix>> {
        let order = family[0].rows();
        let mut blocks = vec![ComplexMatrix::identity(order)];
        for matrix in family {
            if method == JointMethod::RandomCombination || blocks.len() >= order {
                break;
            }
            let distance = self.coarse_distance(matrix)?;
            blocks = match method {
                JointMethod::Intersection => self.intersect(&blocks, matrix, distance)?,
                _ => self.refine(&blocks, matrix, distance)?,
            };
        }
        // A second combination parts points that happen to fall together in the first.
        for _ in 0..2 {
            if blocks.len() < order {
                let combination = best_combination(family, COMBINATIONS, &mut self.random, &mut self.lapack)?;
                blocks = self.refine(&blocks, &combination, 0.0)?;
            }
        }
        Ok(blocks)
    }
}

/// A power of two near the norm of a matrix, by which it can be divided without rounding.
fn scale_of(matrix: &ComplexMatrix) -> f64 {
    let power_near = |size: f64| {
        if size > 0.0 { size.log2().round().clamp(-LARGEST_SCALE_EXPONENT, LARGEST_SCALE_EXPONENT).exp2() } else { 1.0 }
    };
    // The norm is taken of entries of size about one, so that their squares cannot overflow.
    let entry_scale = power_near(matrix.largest());
    entry_scale * power_near(norm(matrix.map(|entry| entry / entry_scale).data()))
}

/// The largest `|AB - BA| / (|A| |B|)` in a family, but at least the rounding error. Fails if one is above the limit.
fn commutator_error(family: &[ComplexMatrix], limit: f64, lapack: &mut Lapack<Complex64>) -> Result<f64> {
    let mut worst = f64::EPSILON;
    for (j, b) in family.iter().enumerate() {
        for (i, a) in family[..j].iter().enumerate() {
            let mut commutator = lapack.product(a, b);
            lapack.add_product(&mut commutator, -Complex64::ONE, b, a);
            let gap = norm(commutator.data()) / (norm(a.data()) * norm(b.data())).max(f64::MIN_POSITIVE);
            ensure!(
                gap <= limit,
                InvalidArgument,
                "matrices {} and {} do not commute: |AB - BA| is {gap:.1e} of |A| |B|, above {limit:.1e}",
                i + 1,
                j + 1
            );
            worst = worst.max(gap);
        }
    }
    Ok(worst)
}

/// The joint eigenvalues and eigenvectors of a non-empty family of square matrices.
pub fn decompose(family: &[ComplexMatrix], options: &JointOptions) -> Result<JointEigen> {
    let order = family[0].rows();
    let scales: Vec<f64> = family.iter().map(scale_of).collect();
    let family: Vec<_> = family.iter().zip(&scales).map(|(matrix, scale)| matrix.map(|entry| entry / scale)).collect();
    let mut lapack = Lapack::default();
    let error = SAFETY * commutator_error(&family, options.tolerance, &mut lapack)?;
    let mut splitter = Splitter { lapack, random: Random::new(options.seed), error };
    let blocks = splitter.split(&family, options.method)?;

    let mut points = vec![Vec::new(); order];
    for (matrix, scale) in family.iter().zip(scales) {
        // A block holds one point. Rounding scatters its eigenvalues, but their mean, from the trace, stays accurate.
        let repeated_mean = |Restriction { matrix, .. }| {
            let size = matrix.rows();
            vec![(0..size).map(|k| matrix[(k, k)]).sum::<Complex64>() * (scale / size as f64); size]
        };
        let values = splitter.restrictions(matrix, &blocks)?.into_iter().flat_map(repeated_mean);
        for (point, value) in points.iter_mut().zip(values) {
            point.push(value);
        }
    }
    let all = Matrix::side_by_side(&blocks);
    let mut pairs: Vec<_> = points.into_iter().zip((0..order).map(|k| all.column(k).to_vec())).collect();
    pairs.order_by(|a, b| compare_points(&a.0, &b.0));
    let (points, vectors) = pairs.into_iter().unzip();
    Ok(JointEigen { points, vectors })
}
