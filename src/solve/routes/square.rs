//! The square route of Emiris's section 5: Schur complement, eigenproblem, coordinates from ratios, Newton's method.
//!
//! At a root, the resultant matrix M(x) has the values of its columns' monomials as a null vector. So one coordinate x of the root
//! is an eigenvalue of M, and of the smaller [Schur complement](super::schur) of its constant block. The other coordinates are
//! ratios of entries of the eigenvector.

use super::schur::Complement;
use crate::math::base::control::Budget;
use crate::math::base::error::Result;
use crate::math::base::number::{Number, largest};
use crate::math::eigen::clusters::{groups, shortest_tree};
use crate::math::eigen::joint::{JointMethod, JointOptions, decompose};
use crate::math::eigen::polynomial::{Request, Vectors};
use crate::math::linalg::eliminator::{FloatEliminator, Ranks};
use crate::math::linalg::lapack::{Lapack, Scalar};
use crate::math::linalg::matrix::Matrix;
use crate::math::quotient::columns::from_null_space;
use crate::plan::matrix::layout::SquareMatrix;
use crate::plan::matrix::recovery::{Recovery, ratio};
use crate::plan::prepared::Angles;
use crate::solve::answer::options::SolveOptions;
use crate::solve::answer::solution::Candidate;
use crate::solve::verify::collector::{Collector, Offered, ScaledSystem};
use crate::solve::verify::newton::NewtonLimits;
use num_complex::Complex64;

/// Eigenvalues this close, relative to their size, may be one that several roots share. Singular values below the same
/// share then count as zero.
const SHARED: f64 = 1e-6;
/// In that test an eigenvalue counts as this much larger, since one near zero has the errors of the others.
const SMALL_EIGENVALUE: f64 = 0.1;
/// Work allowed for splitting shared eigenvalues; the rectangular route is cheaper than more.
const SPLITTING_WORK: f64 = 2e8;

/// The workspace of the route.
#[derive(Clone, Default)]
pub struct SquareRoute<T: Scalar> {
    pub lapack: Lapack<T>,
    complement: Complement<T>,
    /// The candidates, one after another.
    points: Vec<Complex64>,
    /// Those that a brief polish did not settle.
    deferred: Vec<usize>,
    /// A null vector of the Schur complement.
    trailing: Vec<Complex64>,
    /// Its extension to one of the whole matrix.
    vector: Vec<Complex64>,
    /// The longest way that Newton's method went from a candidate to its root.
    pub worst_start: f64,
}

impl<T: Scalar> SquareRoute<T> {
    /// Appends the points that the vector in `self.vector` stands for.
    fn recover(&mut self, matrix: &SquareMatrix, recovery: &Recovery, value: Complex64, n: usize) {
        let dimension = matrix.layout.columns[0].len();
        let scale = largest(&self.vector).recip();
        for entry in &mut self.vector {
            *entry *= scale;
        }
        let branches = if let Recovery::Lattice { binomials, .. } = recovery { binomials.count() } else { 1 };
        for branch in 0..branches {
            let start = self.points.len();
            self.points.resize(start + n, value);
            let x = &mut self.points[start..];
            let vector = &self.vector;
            match recovery {
                Recovery::Ratios { pairs, .. } => {
                    for (coordinate, pairs) in x.iter_mut().zip(pairs) {
                        if !pairs.is_empty() {
                            *coordinate = ratio(pairs, vector);
                        }
                    }
                }
                Recovery::Lattice { pairs, binomials } => {
                    binomials.solution(branch, |k| ratio(&pairs[k..=k], vector), &mut x[..dimension]);
                }
            }
            // An unknown that the columns lack is the eigenvalue, which stands last so far.
            if let Some(hidden) = matrix.layout.eigenvalue.unknown()
                && dimension < n
            {
                x[hidden..].rotate_right(1);
            }
        }
    }

    /// Solves the eigenproblem, and polishes each candidate briefly.
    fn try_candidates(
        &mut self,
        matrix: &SquareMatrix,
        problem: ScaledSystem<T>,
        request: Request,
        options: &SolveOptions,
        collector: &mut Collector<T>,
    ) -> Result<()> {
        let Some(recovery) = &matrix.recovery else { return Ok(()) };
        let n = problem.factors.len();
        self.complement.polynomial.solve(request, &mut self.lapack)?;
        collector.solution.report.leading_condition = self.complement.polynomial.leading_condition;
        let order = self.complement.polynomial.spectrum.values.len();
        self.points.clear();
        self.points.reserve(order * n);
        self.deferred.clear();
        self.deferred.reserve(order);
        for position in 0..self.complement.polynomial.spectrum.chosen.len() {
            let polynomial = &self.complement.polynomial;
            let k = polynomial.spectrum.chosen[position];
            let value = polynomial.value(k);
            let is_pair = polynomial.spectrum.is_pair(k);
            let start = self.points.len();
            // An infinite eigenvalue belongs to no root. An indeterminate one may hide any, which the count will show.
            if value.is_finite() {
                self.trailing.clear();
                polynomial.append_vector(position, &mut self.trailing);
                self.complement.extend(value, &self.trailing, |k| recovery.reads(k), &mut self.vector);
                self.recover(matrix, recovery, value, n);
            }
            if !options.candidates {
                continue;
            }
            for x in self.points[start..].chunks(n) {
                let residual = collector.residual(problem, x);
                let candidates = &mut collector.solution.candidates;
                candidates.push(Candidate { x: problem.unscaled(x).collect(), residual });
                if is_pair {
                    candidates.push(Candidate { x: problem.unscaled(x).map(|value| value.conj()).collect(), residual });
                }
            }
        }
        for (k, x) in self.points.chunks(n).enumerate() {
            if !collector.solution.reaches_bound() {
                match collector.offer(problem, x, NewtonLimits::BRIEF) {
                    Offered::New(moved) => self.worst_start = self.worst_start.max(moved),
                    _ => self.deferred.push(k),
                }
            }
        }
        Ok(())
    }

    /// The null space of the whole matrix at an eigenvalue, in the columns that stand for monomials. It is cut to at most the
    /// given dimension.
    fn null_space_at(
        &mut self,
        matrix: &SquareMatrix,
        value: Complex64,
        most_dimensions: usize,
        lapack: &mut Lapack<Complex64>,
    ) -> Result<Matrix<Complex64>> {
        let excess = matrix.layout.excess;
        let svd = lapack.svd(self.complement.polynomial.at(value))?;
        let nullity = svd.values.iter().filter(|&&singular| singular <= SHARED * svd.values[0].max(1.0)).count();
        let kernel = svd.last_vectors(nullity.min(most_dimensions));
        let mut null_space = Matrix::zeros(matrix.size() - excess, 0);
        for k in 0..kernel.columns() {
            self.complement.extend(value, kernel.column(k), |_| true, &mut self.vector);
            null_space.push_column(&self.vector[excess..]);
        }
        Ok(null_space)
    }

    /// Where roots share an eigenvalue, each eigenvector mixes theirs. The whole null space there still holds their
    /// monomials, whose shifts give small commuting matrices.
    fn split_shared_eigenvalues(
        &mut self,
        matrix: &SquareMatrix,
        problem: ScaledSystem<T>,
        collector: &mut Collector<T>,
    ) -> Result<()> {
        let layout = &matrix.layout;
        let polynomial = &self.complement.polynomial;
        let values: Vec<_> =
            (0..polynomial.spectrum.values.len()).map(|k| polynomial.value(k)).filter(|v| v.is_finite()).collect();
        let tree = shortest_tree(&values);
        let joins = |k: usize| tree[k].length <= SHARED * (values[tree[k].ends[0]].abs1() + SMALL_EIGENVALUE);
        let mut lapack = Lapack::default();
        let mut budget = Budget::new(SPLITTING_WORK);
        let columns = layout.columns[layout.excess..].iter().collect();
        for group in groups(values.len(), &tree, joins).into_iter().filter(|group| group.len() > 1) {
            let size = self.complement.polynomial.degrees.len();
            if collector.solution.reaches_bound()
                || layout.columns[0].is_empty()
                || budget.spend(20 * size.pow(3)).is_none()
            {
                break;
            }
            let value = group.iter().map(|&k| values[k]).sum::<Complex64>() / group.len() as f64;
            let null_space = self.null_space_at(matrix, value, group.len(), &mut lapack)?;
            let mut eliminator =
                FloatEliminator { ranks: Ranks::Tolerance(SHARED), lapack: &mut lapack, budget: &mut budget };
            let Some(family) = from_null_space(&columns, &null_space, &mut eliminator).filter(|f| f[0].rows() > 0)
            else {
                continue;
            };
            let options = JointOptions::new().method(JointMethod::MoellerTenberg);
            for mut x in decompose(&family, &options).map(|found| found.points).unwrap_or_default() {
                if let Some(hidden) = layout.eigenvalue.unknown()
                    && x.len() < problem.factors.len()
                {
                    x.insert(hidden, value);
                }
                collector.offer(problem, &x, NewtonLimits::BRIEF);
            }
        }
        self.lapack.usage.absorb(lapack.usage);
        Ok(())
    }

    /// Adds the roots that a matrix gives. The complex ones are found even if they are not wanted, since only the number of
    /// all shows that no real one is missing.
    pub fn run(
        &mut self,
        matrix: &SquareMatrix,
        problem: ScaledSystem<T>,
        angles: &Angles,
        options: &SolveOptions,
        collector: &mut Collector<T>,
    ) -> Result<()> {
        self.worst_start = 0.0;
        let report = &mut collector.solution.report;
        self.complement.reduce(matrix, problem.coefficients, options, &mut self.lapack, report)?;
        let request = |vectors| Request { angles, companion_limit: options.companion_limit, vectors };
        // For real roots the paper's route takes inverse iteration. It may miss the vector of an eigenvalue in a cluster.
        if options.skips_complex() && !T::COMPLEX && !options.candidates {
            self.try_candidates(matrix, problem, request(Vectors::InverseIteration), options, collector)?;
        }
        if !collector.solution.reaches_bound() || options.candidates {
            self.try_candidates(matrix, problem, request(Vectors::SchurForm), options, collector)?;
        }
        if !collector.solution.reaches_bound() {
            self.worst_start = 1.0;
            self.split_shared_eigenvalues(matrix, problem, collector)?;
        }
        let n = problem.factors.len();
        for &k in &self.deferred {
            if !collector.solution.reaches_bound() {
                collector.offer(problem, &self.points[k * n..][..n], NewtonLimits::LONG);
            }
        }
        Ok(())
    }
}
