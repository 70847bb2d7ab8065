//! The square route of Emiris's section 5: Schur complement, eigenproblem, coordinates from ratios, Newton's method.

use super::schur::Complement;
use crate::answer::options::SolveOptions;
use crate::answer::solution::Candidate;
use crate::base::control::Budget;
use crate::base::error::Result;
use crate::base::number::{Lanes, Mask, MaskOf, Number, largest};
use crate::eigen::clusters::{groups, shortest_tree};
use crate::eigen::joint::{JointMethod, JointOptions, decompose};
use crate::eigen::polynomial::Request;
use crate::linalg::eliminator::{FloatEliminator, Ranks};
use crate::linalg::lapack::{Lapack, Scalar};
use crate::linalg::matrix::Matrix;
use crate::plan::matrix::layout::SquareMatrix;
use crate::plan::matrix::recovery::{Recovery, ratio};
use crate::plan::prepared::Angles;
use crate::quotient::columns::from_null_space;
use crate::verify::collector::{Collector, Offered, ScaledSystem};
use crate::verify::newton::NewtonLimits;
use num_complex::Complex64;

/// When only real roots are wanted, eigenvalues farther than this from the real axis are skipped, relative to their size
/// or to `SMALL_EIGENVALUE`. Even a double eigenvalue moves only by the square root of `TRUSTED_ERROR`.
pub const REAL_MARGIN: f64 = 1e-3;
pub const SMALL_EIGENVALUE: f64 = 0.1;
/// Skipping needs eigenvalues whose errors, estimated and observed, are below this.
pub const TRUSTED_ERROR: f64 = 1e-8;
/// Eigenvalues this close, relative to their size, may be one that several roots share. Singular values below the same
/// share then count as zero.
const SHARED: f64 = 1e-6;
/// Work allowed for splitting shared eigenvalues; the rectangular route is cheaper than more.
const SPLITTING_WORK: f64 = 2e8;

/// An eigenvalue is taken to be off by at most this multiple of its estimated error.
pub const CLUSTER_ALLOWANCE: f64 = 10.0;

/// Whether the eigenvalues that would be skipped are truly off the real axis, given the relative error of the matrix. That error
/// scatters a cluster of real eigenvalues into a ring, which may be far wider than the margin. So each is weighed by its condition
/// as a root of the characteristic polynomial.
#[inline(always)]
pub fn is_axis_clear<V: Number>(values: &[V], error: V::Real) -> MaskOf<V> {
    let mut is_clear = V::Real::everywhere(true);
    for (i, &value) in values.iter().enumerate() {
        let size = value.abs1() + V::Real::splat(SMALL_EIGENVALUE);
        let is_skipped = (size * V::Real::splat(REAL_MARGIN)).below(value.im());
        if !is_skipped.any() {
            continue;
        }
        let mut reach = size * error * V::Real::splat(CLUSTER_ALLOWANCE);
        for (j, &other) in values.iter().enumerate() {
            if j != i {
                reach = reach * ((value.abs1() + other.abs1()) / (value - other).abs1());
            }
        }
        is_clear = is_clear & (!is_skipped | reach.below(value.im()));
    }
    is_clear
}

fn is_nearly_real(value: Complex64) -> bool {
    value.im.abs() <= REAL_MARGIN * (value.abs1() + SMALL_EIGENVALUE)
}

#[derive(Clone, Default)]
pub struct SquareRoute<T: Scalar> {
    pub lapack: Lapack<T>,
    complement: Complement<T>,
    /// The candidates, one after another.
    points: Vec<Complex64>,
    /// Those that a brief polish did not settle.
    deferred: Vec<usize>,
    trailing: Vec<Complex64>,
    vector: Vec<Complex64>,
    /// The longest way that Newton's method went from a candidate to its root.
    pub worst_start: f64,
}

impl<T: Scalar> SquareRoute<T> {
    /// Appends the points that the vector in `self.vector` stands for.
    fn recover(&mut self, matrix: &SquareMatrix, recovery: &Recovery, value: Complex64, n: usize) {
        let (known, dimension) = (matrix.layout.eigenvalue.unknown(), matrix.layout.columns[0].len());
        let size = largest(&self.vector).recip();
        self.vector.iter_mut().for_each(|entry| *entry *= size);
        let branches = if let Recovery::Lattice { binomials, .. } = recovery { binomials.count() } else { 1 };
        for branch in 0..branches {
            let start = self.points.len();
            self.points.resize(start + n, value);
            let (x, vector) = (&mut self.points[start..], &self.vector);
            match recovery {
                Recovery::Ratios { pairs, .. } => {
                    x.iter_mut()
                        .zip(pairs)
                        .filter(|entry| !entry.1.is_empty())
                        .for_each(|(x, pairs)| *x = ratio(pairs, vector));
                }
                Recovery::Lattice { pairs, binomials } => {
                    binomials.solution(branch, |k| ratio(&pairs[k..=k], vector), &mut x[..dimension]);
                }
            }
            if let Some(hidden) = known.filter(|_| dimension < n) {
                x[hidden..].rotate_right(1);
            }
        }
    }

    /// Solves the eigenproblem, and polishes each candidate briefly. Returns whether all gave new roots.
    fn try_candidates(
        &mut self,
        matrix: &SquareMatrix,
        problem: ScaledSystem<T>,
        request: Request,
        options: &SolveOptions,
        collector: &mut Collector<T>,
    ) -> Result<bool> {
        let (n, Some(recovery)) = (problem.factors.len(), &matrix.recovery) else { return Ok(false) };
        self.complement.polynomial.solve(request, &mut self.lapack)?;
        collector.solution.report.leading_condition = self.complement.polynomial.leading_condition;
        let order = self.complement.polynomial.spectrum.values.len();
        self.points.clear();
        self.points.reserve(order * n);
        self.deferred.clear();
        self.deferred.reserve(order);
        for position in 0..self.complement.polynomial.spectrum.chosen.len() {
            let polynomial = &self.complement.polynomial;
            let (k, start) = (polynomial.spectrum.chosen[position], self.points.len());
            let (value, is_pair) = (polynomial.value(k), polynomial.spectrum.is_pair(k));
            // An infinite eigenvalue belongs to no root. An indeterminate one may hide any, which the count will show.
            if value.is_finite() {
                self.trailing.clear();
                polynomial.append_vector(position, &mut self.trailing);
                self.complement.extend(value, &self.trailing, |k| recovery.reads(k), &mut self.vector);
                self.recover(matrix, recovery, value, n);
            }
            for x in self.points[start..].chunks(n).filter(|_| options.candidates) {
                let (residual, x) = (collector.residual(problem, x), problem.unscaled(x));
                let conjugate = is_pair.then(|| x.clone().map(|value| value.conj()).collect());
                collector
                    .solution
                    .candidates
                    .extend([x.collect()].into_iter().chain(conjugate).map(|x| Candidate { x, residual }));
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
        Ok(self.deferred.is_empty())
    }

    /// Where roots share an eigenvalue, each eigenvector mixes theirs. The whole null space there still holds their
    /// monomials, whose shifts give small commuting matrices.
    fn split_shared_eigenvalues(
        &mut self,
        matrix: &SquareMatrix,
        problem: ScaledSystem<T>,
        collector: &mut Collector<T>,
    ) -> Result<()> {
        let (layout, polynomial) = (&matrix.layout, &self.complement.polynomial);
        let values: Vec<_> =
            (0..polynomial.spectrum.values.len()).map(|k| polynomial.value(k)).filter(|v| v.is_finite()).collect();
        let tree = shortest_tree(&values);
        let joins = |k: usize| tree[k].length <= SHARED * (values[tree[k].ends[0]].abs1() + SMALL_EIGENVALUE);
        let (mut lapack, mut budget) = (Lapack::default(), Budget::new(SPLITTING_WORK));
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
            let svd = lapack.svd(self.complement.polynomial.at(value))?;
            let nullity = svd.values.iter().filter(|&&singular| singular <= SHARED * svd.values[0].max(1.0)).count();
            let (kernel, mut null_space) =
                (svd.last_vectors(nullity.min(group.len())), Matrix::zeros(matrix.size() - layout.excess, 0));
            for k in 0..kernel.columns() {
                self.complement.extend(value, kernel.column(k), |_| true, &mut self.vector);
                null_space.push_column(&self.vector[layout.excess..]);
            }
            let mut eliminator =
                FloatEliminator { ranks: Ranks::Tolerance(SHARED), lapack: &mut lapack, budget: &mut budget };
            let Some(family) = from_null_space(&columns, &null_space, &mut eliminator).filter(|f| f[0].rows() > 0)
            else {
                continue;
            };
            let options = JointOptions::new().method(JointMethod::MoellerTenberg);
            for mut x in decompose(&family, &options).map(|found| found.points).unwrap_or_default() {
                if let Some(hidden) = layout.eigenvalue.unknown().filter(|_| x.len() < problem.factors.len()) {
                    x.insert(hidden, value);
                }
                collector.offer(problem, &x, NewtonLimits::BRIEF);
            }
        }
        self.lapack.usage.absorb(lapack.usage);
        Ok(())
    }

    /// Adds the roots that a matrix gives. Returns whether the real ones are known to be all, although the others were
    /// skipped.
    pub fn run(
        &mut self,
        matrix: &SquareMatrix,
        problem: ScaledSystem<T>,
        angles: &Angles,
        options: &SolveOptions,
        collector: &mut Collector<T>,
    ) -> Result<bool> {
        self.worst_start = 0.0;
        self.complement.reduce(
            matrix,
            problem.coefficients,
            options,
            &mut self.lapack,
            &mut collector.solution.report,
        )?;
        let mut request = Request { angles, companion_limit: options.companion_limit, wanted: None };
        let may_skip = options.skips_complex() && !T::COMPLEX && !options.candidates && matrix.layout.verified;
        let rounding = f64::EPSILON * problem.cancellation.map_or(1.0, |cancellation| cancellation.excess);
        let entry_error = rounding * collector.solution.report.block_condition.max(1.0);
        if may_skip && entry_error * self.complement.growth() <= TRUSTED_ERROR {
            request.wanted = Some(is_nearly_real);
            let are_roots = self.try_candidates(matrix, problem, request, options, collector)?;
            let (report, values) = (&collector.solution.report, &self.complement.polynomial.spectrum.values);
            let error = entry_error * report.leading_condition;
            let is_regular =
                report.eliminated == matrix.layout.constant && values.iter().all(|value| value.is_finite());
            let is_clear = is_axis_clear(values, error.max(entry_error * self.complement.growth()));
            if are_roots && is_regular && is_clear && error.max(self.worst_start) <= TRUSTED_ERROR {
                return Ok(true);
            }
            request.wanted = None;
        }
        if !collector.solution.reaches_bound() || options.candidates {
            self.try_candidates(matrix, problem, request, options, collector)?;
        }
        if !collector.solution.reaches_bound() {
            self.worst_start = 1.0;
            self.split_shared_eigenvalues(matrix, problem, collector)?;
        }
        for &k in &self.deferred {
            if !collector.solution.reaches_bound() {
                collector.offer(
                    problem,
                    &self.points[k * problem.factors.len()..][..problem.factors.len()],
                    NewtonLimits::LONG,
                );
            }
        }
        Ok(false)
    }
}
