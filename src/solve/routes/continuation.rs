//! The last route: track the roots of a generic system on the same supports to the given one.
//!
//! The generic system is solved by the plan's matrix where that works, and otherwise by Huber and Sturmfels's polyhedral
//! homotopy from the mixed cells. Its coefficients `g` then move to the target's `c` along `c + t (g - c)`, with
//! `t = exp(-s)`, so that equal steps in s serve regular, singular and diverging paths alike.

use super::square::SquareRoute;
use super::tracker::Tracker;
use crate::math::base::control::{Budget, Monitor};
use crate::math::base::error::Result;
use crate::math::base::number::largest;
use crate::math::base::random::Random;
use crate::math::linalg::lapack::Scalar;
use crate::math::linalg::threads::{for_each_state, lock};
use crate::math::poly::binomials::Binomials;
use crate::math::poly::model::Model;
use crate::math::poly::monomial::difference;
use crate::math::poly::shape::Shape;
use crate::math::polytope::volume::{MixedCell, VolumeOptions};
use crate::plan::bound::volume_within;
use crate::plan::prepared::Prepared;
use crate::solve::answer::options::SolveOptions;
use crate::solve::verify::collector::{Collector, ScaledSystem};
use num_complex::Complex64;
use std::sync::Mutex;

/// Lifts come from a range so wide that ties, which would spoil a cell's start, do not occur.
const LIFT_RANGE: usize = 1 << 30;
/// A term that is damped by `exp(-FADED)` is below rounding.
const FADED: f64 = 37.0;
/// A path is looked at once in each decade of t, down to this many.
const DECADES: usize = 16;
/// A path has reached a regular root when it moves by less than this share for each unit of s.
const AT_REST: f64 = 1e-8;
/// A path diverges when it grows like a power of `1/t` above this.
const DIVERGING_POWER: f64 = 0.02;
/// A path is followed no further once a coordinate is larger than this.
const HUGE: f64 = 1e15;
/// The first step in s from the generic system, where the coefficients move fastest.
const FIRST_STEP: f64 = 0.01;
/// Paths that each thread tracks between reports of progress.
const PATHS_PER_REPORT: usize = 32;
/// The starts of only so many cells are held at once.
const CELLS_AT_ONCE: usize = 8 * PATHS_PER_REPORT;

/// Where a path ended.
pub struct End {
    pub last: Vec<Complex64>,
    pub diverges: bool,
}

/// Where a path begins.
enum PathStart<'a> {
    /// A root of the generic system.
    Root(Vec<Complex64>),
    /// A solution of the binomial system of a cell, and how far each term's lift is above that cell.
    Cell(Vec<Complex64>, &'a [f64]),
}

/// For each term, how far its lift is above a mixed cell. Just the terms on the cell's edges have the height zero.
fn heights_over(cell: &MixedCell, shape: &Shape, lifts: &[i32]) -> Vec<f64> {
    let mut heights = Vec::new();
    for ((support, range), edge) in shape.supports.iter().zip(shape.ranges()).zip(&cell.edges) {
        let level = |k: usize| {
            let lift = f64::from(lifts[range.start + k]);
            support[k].iter().zip(&cell.normal).fold(lift, |sum, (&power, weight)| sum + f64::from(power) * weight)
        };
        for k in 0..support.len() {
            heights.push(if edge.contains(&k) { 0.0 } else { (level(k) - level(edge[0])).max(f64::EPSILON) });
        }
    }
    heights
}

/// One homotopy, from a generic system to the given one.
pub struct Continuation<'a> {
    model: Model,
    /// The coefficients of the given system, and those of the generic one.
    target: Vec<Complex64>,
    generic: Vec<Complex64>,
    tolerance: f64,
    options: &'a SolveOptions,
}

impl<'a> Continuation<'a> {
    /// `shape` is that of the generic system. It may have constant terms that the problem lacks.
    pub fn new<T: Scalar>(
        problem: ScaledSystem<T>,
        shape: Shape,
        tolerance: f64,
        options: &'a SolveOptions,
        random: &mut Random,
    ) -> Self {
        let own = &problem.model.shape;
        let mut target = Vec::new();
        for ((support, own_support), range) in shape.supports.iter().zip(&own.supports).zip(own.ranges()) {
            let value = |monomial| {
                own_support.iter().position(|own| own == monomial).map(|k| problem.coefficients[range.start + k].cast())
            };
            target.extend(support.iter().map(|monomial| value(monomial).unwrap_or(Complex64::ZERO)));
        }
        let generic = target.iter().map(|_| random.on_unit_circle()).collect();
        Self { model: Model::new(shape), target, generic, tolerance, options }
    }

    /// Tracks a cell's solution to the generic system; `None` if the path is lost. Each term is damped by `exp(-exp(-s))` to the
    /// power of its height, so at first only the cell's binomials are left, and at last all terms are whole.
    fn leave_cell(&self, tracker: &mut Tracker, heights: &[f64]) -> Option<()> {
        let path = |s: f64, values: &mut [Complex64], derivatives: &mut [Complex64]| {
            let rate = (-s).exp();
            for (t, &height) in heights.iter().enumerate() {
                values[t] = self.generic[t] * (-height * rate).exp();
                derivatives[t] = values[t] * (height * rate);
            }
        };
        let lowest = heights.iter().copied().filter(|&height| height > 0.0).fold(f64::INFINITY, f64::min);
        // The last step is corrected onto the generic system, from which it differs by less than the tolerance.
        let end = (largest(heights) / (self.tolerance * self.tolerance)).ln();
        if lowest.is_finite() { tracker.track(&path, (lowest / FADED).ln(), end) } else { Some(()) }
    }

    fn follow(&self, start: &PathStart) -> Option<End> {
        let (PathStart::Root(x) | PathStart::Cell(x, _)) = start;
        let mut tracker = Tracker::new(&self.model.evaluator, self.target.len(), self.tolerance, x.clone());
        if let PathStart::Cell(_, heights) = start {
            self.leave_cell(&mut tracker, heights)?;
        }
        let inwards = |s: f64, values: &mut [Complex64], derivatives: &mut [Complex64]| {
            let t = (-s).exp();
            for (k, (target, generic)) in self.target.iter().zip(&self.generic).enumerate() {
                values[k] = target + (generic - target) * t;
                derivatives[k] = (target - generic) * t;
            }
        };
        let position = |decade: usize| decade as f64 * std::f64::consts::LN_10;
        let mut is_growing = false;
        tracker.step = FIRST_STEP;
        for decade in 1..=DECADES {
            let before = largest(&tracker.x);
            if tracker.track(&inwards, position(decade - 1), position(decade)).is_none() {
                break;
            }
            is_growing = (largest(&tracker.x) / before).log10() > DIVERGING_POWER;
            if tracker.relative(&tracker.velocity, &tracker.x) <= AT_REST || largest(&tracker.x) > HUGE {
                break;
            }
        }
        Some(End { last: tracker.x, diverges: is_growing })
    }

    /// The end of each path, in order; `None` for one that was lost before the generic system.
    fn follow_all(&self, starts: &[PathStart], monitor: &Monitor) -> Result<Vec<Option<End>>> {
        let share = PATHS_PER_REPORT * self.options.threads;
        let mut ends: Vec<Option<End>> = starts.iter().map(|_| None).collect();
        for (k, (starts, ends)) in starts.chunks(share).zip(ends.chunks_mut(share)).enumerate() {
            monitor.report("paths tracked", (k * share) as u64)?;
            let jobs = Mutex::new(starts.iter().zip(ends));
            for_each_state(&mut vec![(); self.options.threads.min(starts.len())], |()| {
                // The lock is held only within this closure, and so not while a path is followed.
                let next_job = || lock(&jobs).next();
                while let Some((start, end)) = next_job() {
                    *end = self.follow(start);
                }
            });
        }
        Ok(ends)
    }

    /// Starts from the roots that a plan's matrix gives for the generic system, if they are `count` many. The plan must have
    /// the same supports.
    pub fn by_matrix(&self, plan: &Prepared, count: usize) -> Result<Option<Vec<Option<End>>>> {
        let Some(matrix) = &plan.matrix else {
            return Ok(None);
        };
        let n = self.model.shape.unknowns();
        let mut collector = Collector::default();
        let factors = vec![1.0; n];
        let problem = ScaledSystem::new(&self.model, &self.generic, &factors);
        collector.reset(n, Some(count));
        let solved = SquareRoute::default().run(matrix, problem, &plan.angles, &SolveOptions::new(), &mut collector);
        let starts: Vec<_> = collector.solution.found().map(|root| PathStart::Root(root.x.to_vec())).collect();
        if solved.is_err() || starts.len() != count {
            return Ok(None);
        }
        self.follow_all(&starts, &self.options.monitor).map(Some)
    }

    /// The roots of the binomial system that is left of the generic one on a cell's edges. `None` if they cannot be listed.
    fn binomial_roots(&self, cell: &MixedCell) -> Option<Vec<Vec<Complex64>>> {
        let shape = &self.model.shape;
        let ranges = shape.ranges();
        let directions: Vec<_> = shape
            .supports
            .iter()
            .zip(&cell.edges)
            .map(|(support, &[a, b])| difference(&support[b], &support[a]))
            .collect();
        let right_side = |i: usize| {
            let [a, b] = cell.edges[i].map(|k| self.generic[ranges[i].start + k]);
            -a / b
        };
        let binomials = Binomials::new(&directions, directions.len())?;
        let mut roots = vec![vec![Complex64::ZERO; directions.len()]; binomials.count()];
        for (which, x) in roots.iter_mut().enumerate() {
            binomials.solution(which, right_side, x);
        }
        Some(roots)
    }

    /// Starts from the mixed cells of a random lifting. `None` if there are more paths or work than allowed.
    pub fn by_cells(
        &self,
        most_paths: usize,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Option<End>>>> {
        let shape = &self.model.shape;
        let monitor = &self.options.monitor;
        let lifts: Vec<i32> = self.target.iter().map(|_| random.below(LIFT_RANGE) as i32).collect();
        let found = volume_within(shape, VolumeOptions::new().cells(true).lifting(&lifts), monitor, budget)?;
        let Some(found) = found.filter(|found| found.volume <= most_paths as u64) else { return Ok(None) };
        let mut ends = Vec::new();
        for cells in found.cells.chunks(CELLS_AT_ONCE) {
            let heights: Vec<_> = cells.iter().map(|cell| heights_over(cell, shape, &lifts)).collect();
            let mut starts = Vec::new();
            for (cell, heights) in cells.iter().zip(&heights) {
                let Some(roots) = self.binomial_roots(cell) else { return Ok(None) };
                starts.extend(roots.into_iter().map(|x| PathStart::Cell(x, heights)));
            }
            ends.extend(self.follow_all(&starts, monitor)?);
        }
        Ok(Some(ends))
    }
}
