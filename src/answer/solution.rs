//! The roots of one instance, with the evidence for each and for their completeness.

use super::evidence::Evidence;
use super::options::SolveOptions;
use crate::base::error::Error;
use crate::base::number::{Number, compare_points};
use crate::linalg::lapack::Usage;
use num_complex::Complex64;

/// The last route that a solve needed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Route {
    /// A square matrix, in the library's own vector kernels.
    Lanes,
    /// A square matrix, through LAPACK.
    #[default]
    Square,
    /// The null space of a rectangular matrix.
    Rectangular,
    /// Path tracking from a generic system.
    Continuation,
}

impl Route {
    /// The name used in the program's output.
    pub fn name(self) -> &'static str {
        match self {
            Self::Lanes => "lanes",
            Self::Square => "square",
            Self::Rectangular => "rectangular",
            Self::Continuation => "continuation",
        }
    }
}

/// An isolated root.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Root<'a> {
    /// The value of each unknown.
    pub x: &'a [Complex64],
    /// Whether every imaginary part is zero within the root's error; they are then exactly zero.
    pub real: bool,
    /// How many roots this one counts for.
    pub multiplicity: usize,
    /// Whether the Jacobian loses rank here.
    pub singular: bool,
    /// The backward error: the largest of each polynomial's value over the sum of the sizes of its terms.
    pub residual: f64,
    /// The error, relative to `max(1, |x|)`, for each unit of relative change in the coefficients. Infinite if singular.
    pub condition: f64,
}

/// A point read from an eigenvector, before Newton's method.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate {
    /// The value of each unknown.
    pub x: Vec<Complex64>,
    /// The backward error, as for a root.
    pub residual: f64,
}

/// What the square route met on its way.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The order of the part of `M11` that was eliminated.
    pub eliminated: usize,
    /// The condition number of that part, in the infinity norm; 0 if LAPACK factored none.
    pub block_condition: f64,
    /// The order of the eigenproblem.
    pub eigenproblem: usize,
    /// The condition number of the leading coefficient after rank balancing; 0 if LAPACK factored none.
    pub leading_condition: f64,
    pub(crate) usage: Usage,
}

impl Report {
    /// A bound on the relative error of the Schur complement, from the backward error of LU factors.
    pub fn error_bound(&self) -> f64 {
        const ERROR_PER_ORDER: f64 = 4e-15;
        ERROR_PER_ORDER * self.eliminated as f64 * self.block_condition
    }

    /// The LAPACK and BLAS routines that the solve called.
    pub fn routines(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.usage.names()
    }

    /// The time spent in them, if [`SolveOptions::timed`] asked for it.
    pub fn lapack_seconds(&self) -> Option<f64> {
        self.usage.seconds
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quality {
    pub real: bool,
    pub multiplicity: usize,
    pub residual: f64,
    pub condition: f64,
}

/// The answer for one instance.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Solution {
    unknowns: usize,
    points: Vec<Complex64>,
    qualities: Vec<Quality>,
    /// The roots that pass the caller's filters, in order.
    shown: Vec<usize>,
    /// All roots found, with multiplicity.
    pub(crate) total: usize,
    pub(crate) bound: Option<usize>,
    pub(crate) evidence: Evidence,
    pub(crate) curve: bool,
    /// What kept the search from going further.
    pub(crate) obstacle: Option<&'static str>,
    pub(crate) route: Route,
    pub(crate) report: Report,
    pub(crate) candidates: Vec<Candidate>,
    pub(crate) error: Option<Error>,
}

impl Solution {
    pub(crate) fn reset(&mut self, unknowns: usize, bound: Option<usize>, route: Route) {
        self.points.clear();
        self.qualities.clear();
        self.shown.clear();
        self.candidates.clear();
        (self.unknowns, self.total, self.bound, self.route) = (unknowns, 0, bound, route);
        (self.evidence, self.curve, self.obstacle, self.report, self.error) =
            (Evidence::None, false, None, Report::default(), None);
    }

    /// Makes room, so that no later instance of the same family allocates.
    pub(crate) fn reserve(&mut self, roots: usize) {
        self.points.reserve(roots * self.unknowns);
        self.qualities.reserve(roots);
        self.shown.reserve(roots);
    }

    #[inline]
    pub(crate) fn push(&mut self, x: impl Iterator<Item = Complex64>, quality: Quality) {
        // Adding zero turns -0 into 0.
        self.points.extend(x.map(|v| Complex64::new(v.re + 0.0, if quality.real { 0.0 } else { v.im + 0.0 })));
        self.qualities.push(quality);
        self.total += quality.multiplicity;
    }

    pub(crate) fn push_conjugate(&mut self) {
        let (start, quality) = (self.points.len() - self.unknowns, self.qualities[self.qualities.len() - 1]);
        self.points.extend_from_within(start..);
        self.points[start + self.unknowns..].iter_mut().for_each(|value| value.im = 0.0 - value.im);
        self.qualities.push(quality);
        self.total += quality.multiplicity;
    }

    /// Every root found, in the order found.
    pub(crate) fn found(&self) -> impl ExactSizeIterator<Item = Root<'_>> {
        (0..self.qualities.len()).map(|k| self.stored(k))
    }

    fn stored(&self, k: usize) -> Root<'_> {
        let Quality { real, multiplicity, residual, condition } = self.qualities[k];
        let x = &self.points[k * self.unknowns..][..self.unknowns];
        Root { x, real, multiplicity, singular: multiplicity > 1, residual, condition }
    }

    pub(crate) fn reaches_bound(&self) -> bool {
        self.bound == Some(self.total)
    }

    /// Applies the caller's filters, and sorts the roots with the real ones first.
    pub(crate) fn finish(&mut self, options: &SolveOptions) {
        let is_inside = |x: &[Complex64], [lower, upper]: &[Vec<f64>; 2]| {
            (0..x.len()).all(|j| (lower[j]..=upper[j]).contains(&x[j].re()))
        };
        let is_shown = |root: Root| {
            (root.real || !options.real_only) && options.bounds.as_ref().is_none_or(|b| is_inside(root.x, b))
        };
        let mut shown = std::mem::take(&mut self.shown);
        shown.clear();
        shown.extend((0..self.qualities.len()).filter(|&k| is_shown(self.stored(k))));
        shown.sort_unstable_by(|&a, &b| {
            let (a, b) = (self.stored(a), self.stored(b));
            b.real.cmp(&a.real).then_with(|| compare_points(a.x, b.x))
        });
        self.shown = shown;
    }

    /// The roots: the real ones first, each kind in the order of their coordinates.
    pub fn roots(&self) -> impl ExactSizeIterator<Item = Root<'_>> {
        self.shown.iter().map(|&k| self.stored(k))
    }

    /// The root at an index.
    pub fn root(&self, index: usize) -> Option<Root<'_>> {
        self.shown.get(index).map(|&k| self.stored(k))
    }

    /// Whether the roots are shown to be all the isolated roots that were asked for.
    pub fn is_complete(&self) -> bool {
        self.evidence != Evidence::None
    }

    /// Whether there seems to be a curve, or more, of solutions. Its points are not listed.
    pub fn has_curve(&self) -> bool {
        self.curve
    }

    /// Whether the equations have any common solution, before the caller's filters; `None` if that is in doubt.
    pub fn has_root(&self) -> Option<bool> {
        let is_found = self.total > 0 || self.curve;
        (is_found || self.is_complete()).then_some(is_found)
    }

    /// The best bound known on this instance's number of isolated roots, with multiplicity.
    pub fn root_bound(&self) -> Option<usize> {
        self.bound
    }

    /// The last route that was needed.
    pub fn route(&self) -> Route {
        self.route
    }

    /// The routines and condition numbers that the solve met.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The raw candidates, if [`SolveOptions::candidates`] asked for them.
    pub fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    /// Why an instance of a batch could not be solved at all.
    pub fn error(&self) -> Option<&Error> {
        self.error.as_ref()
    }

    /// Why the answer is not complete, and whether there seems to be a curve of solutions.
    pub fn warning(&self) -> Option<String> {
        let count = || match self.bound {
            Some(bound) => format!("roots may be missing: {} found with multiplicity, of at most {bound}", self.total),
            None => format!("roots may be missing: {} found with multiplicity, and no bound is known", self.total),
        };
        let missing = (!self.is_complete() && self.error.is_none()).then(count);
        let curve =
            self.curve.then(|| "there seems to be a curve of solutions, whose points are not listed".to_string());
        let obstacle = self.obstacle.filter(|_| missing.is_some() && !self.curve).map(String::from);
        let parts: Vec<String> = [missing, curve, obstacle].into_iter().flatten().collect();
        (!parts.is_empty()).then(|| parts.join("; "))
    }
}
