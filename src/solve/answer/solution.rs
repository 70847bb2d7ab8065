//! The roots of one instance, with the evidence for each and for their completeness.

use super::angles::{angle_of, radius_of};
use super::evidence::Evidence;
use super::options::SolveOptions;
use crate::kernel::passes::tolerances::LIBRARY_ERROR;
use crate::math::base::error::Error;
use crate::math::base::number::{Lanes, Number, compare_points, largest};
use crate::math::linalg::lapack::Usage;
use crate::math::numbers::ball::Ball;
use crate::math::numbers::small_ball::SmallBall;
use crate::plan::prepared::MOST_CANCELLATION;
use crate::problem::statement::Problem;
use num_complex::Complex64;

/// A root from doubles stands as it is while the estimate of its relative error is below this.
pub const SHARP_ERROR: f64 = LIBRARY_ERROR;
/// A root is too near a bound of the box within this share of its size, plus this many rounding errors times its condition.
const NEAR_BOUND: f64 = SHARP_ERROR;
const NEAR_BOUND_ROUNDINGS: f64 = 1e3;
/// For a root from doubles whose largest coordinate has this size, the part of a generous bound on a coordinate's error that is
/// the same for all.
#[inline(always)]
pub fn common_reach<L: Lanes>(size: L, condition: L, error: L) -> L {
    let by_condition = L::splat(f64::EPSILON) * condition * size.larger(L::one());
    by_condition.larger(error.smaller(L::splat(NEAR_BOUND)) * size) * L::splat(NEAR_BOUND_ROUNDINGS)
}

/// The rest of that bound, for a coordinate of this size.
#[inline(always)]
pub fn own_reach<L: Lanes>(size: L) -> L {
    size * L::splat(NEAR_BOUND)
}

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
    /// Exact algebra modulo primes, and roots in as many bits as they need.
    Exact,
}

impl Route {
    /// The name used in the program's output.
    pub fn name(self) -> &'static str {
        match self {
            Self::Lanes => "lanes",
            Self::Square => "square",
            Self::Rectangular => "rectangular",
            Self::Continuation => "continuation",
            Self::Exact => "exact",
        }
    }
}

/// An isolated root.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Root<'a> {
    /// The value of each unknown. An angle is in radians, with its real part above -π and up to π.
    pub x: &'a [Complex64],
    /// For each unknown, a distance from `x` within which a true root of the equations as written lies. `None` where that was
    /// not shown, or not asked for.
    pub radius: Option<&'a [f64]>,
    /// Whether the root is real. Its imaginary parts are then exactly zero.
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

/// All that is known of a root besides its coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quality {
    pub real: bool,
    pub multiplicity: usize,
    pub residual: f64,
    pub condition: f64,
    /// An estimate of the error, relative to the largest scaled coordinate.
    pub error: f64,
    /// Whether it meets the problem's inequalities.
    pub is_selected: bool,
}

/// The answer for one instance.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Solution {
    unknowns: usize,
    points: Vec<Complex64>,
    qualities: Vec<Quality>,
    /// One for each coordinate, or infinity for a root that has none. Empty if no root has.
    radii: Vec<f64>,
    /// The roots that pass the caller's filters, in order.
    shown: Vec<usize>,
    /// All roots found, with multiplicity.
    pub(crate) total: usize,
    pub(crate) bound: Option<usize>,
    pub(crate) evidence: Evidence,
    pub(crate) certified: bool,
    /// Whether a root from doubles has too few digits to stand as it is.
    pub(crate) has_blunt_root: bool,
    /// Whether the roots are in the caller's unknowns, filtered and in order.
    pub(crate) is_finished: bool,
    pub(crate) has_left_lanes: bool,
    /// Whether the problem has inequalities.
    has_conditions: bool,
    pub(crate) curve: bool,
    /// Whether a complete answer ran out of work before it could tell.
    pub(crate) is_curve_unknown: bool,
    /// What kept the search from going further.
    pub(crate) obstacle: Option<&'static str>,
    pub(crate) route: Route,
    pub(crate) report: Report,
    pub(crate) candidates: Vec<Candidate>,
    pub(crate) error: Option<Error>,
}

impl Solution {
    #[inline]
    pub(crate) fn reset(&mut self, unknowns: usize, bound: Option<usize>, route: Route) {
        self.clear_roots();
        self.candidates.clear();
        self.unknowns = unknowns;
        self.bound = bound;
        self.route = route;
        self.has_left_lanes = route != Route::Lanes;
        self.curve = false;
        self.is_curve_unknown = false;
        self.obstacle = None;
        self.report = Report::default();
        self.error = None;
    }

    /// Forgets the roots and the verdict on them, but not what was met on the way.
    #[inline]
    pub(crate) fn clear_roots(&mut self) {
        self.points.clear();
        self.qualities.clear();
        self.radii.clear();
        self.shown.clear();
        self.total = 0;
        self.evidence = Evidence::None;
        self.certified = false;
        self.has_blunt_root = false;
        self.is_finished = false;
    }

    /// Makes room, so that no later instance of the same family allocates.
    #[inline]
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
        self.has_blunt_root |= quality.error > SHARP_ERROR;
    }

    /// Adds a root with its radius. Either all roots of a solution must come this way, or none.
    pub(crate) fn push_with_radius(&mut self, x: &[Complex64], radius: Option<&[f64]>, quality: Quality) {
        self.push(x.iter().copied(), quality);
        self.radii.extend(radius.unwrap_or_default());
        self.radii.resize(self.points.len(), f64::INFINITY);
    }

    /// Replaces a root's coordinates by exact ones.
    pub(crate) fn move_root(&mut self, index: usize, x: &[Complex64]) {
        self.points[index * self.unknowns..][..self.unknowns].copy_from_slice(x);
        self.qualities[index].error = 0.0;
        self.has_blunt_root = self.qualities.iter().any(|quality| quality.error > SHARP_ERROR);
    }

    /// The estimated error of every root found, in the order found.
    pub(crate) fn estimated_errors(&self) -> impl Iterator<Item = f64> {
        self.qualities.iter().map(|quality| quality.error)
    }

    /// Whether a root from doubles is too near a bound of the box to tell on which side it is. A coordinate that Newton's
    /// method made exactly zero is on a bound of zero.
    pub(crate) fn has_root_near(&self, bounds: &[Vec<f64>; 2]) -> bool {
        self.found().any(|root| {
            let reach = (NEAR_BOUND + NEAR_BOUND_ROUNDINGS * f64::EPSILON * root.condition) * largest(root.x).max(1.0);
            let is_near = |(value, &bound): (&Complex64, &f64)| {
                (value.re - bound).abs() <= reach && (value.re, bound) != (0.0, 0.0)
            };
            bounds.iter().any(|side| root.x.iter().zip(side).any(is_near))
        })
    }

    /// For a root from doubles, a generous bound on the error of a coordinate of the given value.
    pub(crate) fn reach(&self, index: usize) -> impl Fn(Complex64) -> f64 + use<> {
        let Quality { condition, error, .. } = self.qualities[index];
        let size = largest(self.stored(index).x);
        let common = common_reach(size, condition, error);
        move |value| common + own_reach(value.abs1())
    }

    pub(crate) fn select(&mut self, index: usize, is_selected: bool) {
        self.qualities[index].is_selected = is_selected;
    }

    /// Goes from the problem's unknowns to the caller's: it makes angles of cosines and sines, and drops hidden unknowns.
    fn present(&mut self, problem: &Problem) {
        let all = self.unknowns;
        let kept = self.unknowns - problem.extra_unknowns();
        for (k, quality) in self.qualities.iter().enumerate() {
            for (cos, sin) in problem.cosines_and_sines(all).map(|(cos, sin)| (k * all + cos, k * all + sin)) {
                // A sine that is lost in its error must not decide at which end of its range half a turn falls.
                if self.points[cos].re < 0.0 && self.points[sin].re.abs() <= quality.error {
                    self.points[sin].re = 0.0;
                }
                let angle = angle_of(self.points[cos], self.points[sin]);
                if self.radii.get(cos).is_some_and(|radius| radius.is_finite()) {
                    let [cos_ball, sin_ball] =
                        [cos, sin].map(|j| SmallBall::point(self.points[j]).widened(self.radii[j].into()));
                    self.radii[cos] = radius_of(angle, cos_ball, sin_ball).min(f64::MAX);
                }
                self.points[cos] = angle;
            }
            self.points.copy_within(k * all..k * all + kept, k * kept);
            if !self.radii.is_empty() {
                self.radii.copy_within(k * all..k * all + kept, k * kept);
            }
        }
        self.points.truncate(self.qualities.len() * kept);
        self.radii.truncate(self.points.len());
        self.unknowns = kept;
        for Candidate { x, .. } in &mut self.candidates {
            for (cos, sin) in problem.cosines_and_sines(all) {
                x[cos] = angle_of(x[cos], x[sin]);
            }
            x.truncate(kept);
        }
    }

    /// The last step of a solve, after which the roots are in the caller's unknowns.
    pub(crate) fn finish(&mut self, problem: &Problem, options: &SolveOptions) {
        if problem.extra_unknowns() > 0 {
            self.present(problem);
        }
        self.has_conditions = !problem.conditions.is_empty();
        self.filter(options);
        self.is_finished = true;
    }

    /// Adds a root in the caller's unknowns that has passed every filter.
    #[inline(always)]
    pub(crate) fn push_shown(&mut self, x: impl Iterator<Item = Complex64>, quality: Quality) {
        self.shown.push(self.qualities.len());
        self.points.extend(x);
        self.qualities.push(quality);
    }

    /// Takes the place of [`Solution::finish`], where all roots came by [`Solution::push_shown`].
    #[inline(always)]
    pub(crate) fn declare_finished(&mut self, problem: &Problem, needs_sorting: bool) {
        self.unknowns -= problem.extra_unknowns();
        self.has_conditions = !problem.conditions.is_empty();
        self.is_finished = true;
        if needs_sorting {
            self.sort();
        }
    }

    /// Keeps those roots of a finished answer that lie in the caller's box. If one is too near a bound to tell, it forgets them all.
    pub(crate) fn apply_bounds(&mut self, options: &SolveOptions) {
        match &options.bounds {
            Some(bounds) if self.has_root_near(bounds) => self.clear_roots(),
            Some(_) => self.filter(options),
            None => {}
        }
    }

    /// Adds a point to the roots of a finished answer. Returns false if that cancels digits of one.
    pub(crate) fn add_origin(&mut self, origin: impl Fn(usize) -> Complex64) -> bool {
        let mut has_kept_digits = true;
        for x in self.points.chunks_exact_mut(self.unknowns) {
            for (j, value) in x.iter_mut().enumerate() {
                let moved = *value + origin(j);
                has_kept_digits &= value.abs1() <= MOST_CANCELLATION * moved.abs1() && moved.is_finite();
                *value = moved;
            }
        }
        let is_real = (0..self.unknowns).all(|j| origin(j).im == 0.0);
        self.sort();
        has_kept_digits && is_real
    }

    pub(crate) fn push_conjugate(&mut self) {
        let start = self.points.len() - self.unknowns;
        let quality = self.qualities[self.qualities.len() - 1];
        self.points.extend_from_within(start..);
        for value in self.points[start + self.unknowns..].iter_mut() {
            value.im = 0.0 - value.im;
        }
        self.qualities.push(quality);
        self.total += quality.multiplicity;
    }

    /// Adds the last root with the signs of some unknowns changed.
    #[inline]
    pub(crate) fn push_mirror_image(&mut self, flipped: &[usize]) {
        let start = self.points.len();
        let quality = self.qualities[self.qualities.len() - 1];
        self.points.extend_from_within(start - self.unknowns..);
        for &j in flipped {
            self.points[start + j] = Complex64::ZERO - self.points[start + j];
        }
        self.qualities.push(quality);
        self.total += quality.multiplicity;
    }

    /// Every root found, in the order found.
    pub(crate) fn found(&self) -> impl ExactSizeIterator<Item = Root<'_>> {
        (0..self.qualities.len()).map(|k| self.stored(k))
    }

    #[inline]
    pub(crate) fn stored(&self, k: usize) -> Root<'_> {
        let Quality { real, multiplicity, residual, condition, .. } = self.qualities[k];
        let x = &self.points[k * self.unknowns..][..self.unknowns];
        let radius = self.radii.get(k * self.unknowns..(k + 1) * self.unknowns).filter(|radius| radius[0].is_finite());
        Root { x, radius, real, multiplicity, singular: multiplicity > 1, residual, condition }
    }

    pub(crate) fn reaches_bound(&self) -> bool {
        self.bound == Some(self.total)
    }

    /// Applies the caller's filters, and sorts the roots.
    fn filter(&mut self, options: &SolveOptions) {
        let is_inside = |x: &[Complex64], [lower, upper]: &[Vec<f64>; 2]| {
            (0..x.len()).all(|j| (lower[j]..=upper[j]).contains(&x[j].re()))
        };
        let point = |k: usize| &self.points[k * self.unknowns..][..self.unknowns];
        let is_real = |k: usize| self.qualities[k].real;
        let is_shown = |&k: &usize| {
            self.qualities[k].is_selected
                && (is_real(k) || !options.real_only)
                && options.bounds.as_ref().is_none_or(|bounds| is_inside(point(k), bounds))
        };
        self.shown.clear();
        self.shown.extend((0..self.qualities.len()).filter(is_shown));
        self.sort();
    }

    /// Puts the real roots first, and each kind in the order of their coordinates.
    fn sort(&mut self) {
        let point = |k: usize| &self.points[k * self.unknowns..][..self.unknowns];
        let is_real = |k: usize| self.qualities[k].real;
        self.shown
            .sort_unstable_by(|&a, &b| is_real(b).cmp(&is_real(a)).then_with(|| compare_points(point(a), point(b))));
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

    /// What completeness rests on.
    pub fn evidence(&self) -> Evidence {
        self.evidence
    }

    /// Whether every root has a [radius](Root::radius), the true roots within them are distinct, each [`Root::real`] is
    /// proved, and the roots reach an exact count.
    pub fn is_certified(&self) -> bool {
        self.certified
    }

    /// Whether there is a curve, or more, of solutions. Its points are not listed.
    pub fn has_curve(&self) -> bool {
        self.curve
    }

    /// Whether the system has any solution, before the filters of the options; `None` if that is in doubt.
    pub fn has_root(&self) -> Option<bool> {
        if self.has_conditions {
            let is_found = self.qualities.iter().any(|quality| quality.is_selected);
            return (is_found || (self.is_complete() && !self.curve)).then_some(is_found);
        }
        // A complete answer has as many roots as its bound, though the complex ones may have been skipped.
        let is_found = self.total > 0 || self.curve || (self.is_complete() && self.bound > Some(0));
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

    /// Whether the instance needed any work outside the vector lanes, which takes many times as long. If most instances of a batch
    /// do, plan with [samples](crate::PlanOptions::samples).
    pub fn has_left_lanes(&self) -> bool {
        self.has_left_lanes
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

    /// Why the answer is not complete, and whether there is a curve of solutions.
    pub fn warning(&self) -> Option<String> {
        let mut parts = Vec::new();
        if !self.is_complete() && self.error.is_none() {
            let bound = self.bound.map_or("and no bound is known".into(), |bound| format!("of at most {bound}"));
            parts.push(format!("roots may be missing: {} found with multiplicity, {bound}", self.total));
            parts.extend(self.obstacle.map(String::from));
        }
        if self.curve {
            parts.push("there is a curve of solutions, whose points are not listed".into());
        }
        if self.is_curve_unknown {
            parts.push("ruling out solutions that are not isolated takes more work than the effort allows".into());
        }
        (!parts.is_empty()).then(|| parts.join("; "))
    }
}
