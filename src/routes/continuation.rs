//! The last route: track the roots of a generic system on the same supports to the given one.
//!
//! The generic system is solved by the plan's matrix where that works, and otherwise by Huber and Sturmfels's polyhedral
//! homotopy from the mixed cells. Its coefficients `g` then move to the target's `c` along `c + t (g - c)`, with
//! `t = exp(-s)`, so that equal steps in s serve regular, singular and diverging paths alike.

use super::square::SquareRoute;
use super::tracker::Tracker;
use crate::answer::options::SolveOptions;
use crate::base::control::{Budget, Monitor};
use crate::base::error::Result;
use crate::base::number::largest;
use crate::base::random::Random;
use crate::linalg::lapack::Scalar;
use crate::linalg::threads::{for_each_state, lock};
use crate::plan::bound::volume_within;
use crate::plan::prepared::Prepared;
use crate::poly::binomials::Binomials;
use crate::poly::model::Model;
use crate::poly::monomial::difference;
use crate::poly::shape::Shape;
use crate::polytope::volume::{MixedCell, VolumeOptions};
use crate::verify::collector::{Collector, ScaledSystem};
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
/// A path diverges when it grows like a power of `1/t` above this; beyond `HUGE` it is given up.
const DIVERGING_POWER: f64 = 0.02;
const HUGE: f64 = 1e15;
/// Paths tracked between reports of progress.
const PATHS_PER_REPORT: usize = 128;

/// Where a path ended.
pub struct End {
    pub last: Vec<Complex64>,
    pub diverges: bool,
}

enum Start<'a> {
    Root(Vec<Complex64>),
    /// A solution of the binomial system of a cell, and how far each term's lift is above that cell.
    Cell(Vec<Complex64>, &'a [f64]),
}

pub struct Continuation<'a> {
    model: Model,
    target: Vec<Complex64>,
    generic: Vec<Complex64>,
    tolerance: f64,
    options: &'a SolveOptions,
}

impl<'a> Continuation<'a> {
    /// Takes the supports that the generic system has, which may include origins that the problem's lack.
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

    /// Tracks a cell's solution to the generic system, with the lift's parameter `exp(-exp(-s))`.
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

    fn follow(&self, start: &Start) -> Option<End> {
        let (Start::Root(x) | Start::Cell(x, _)) = start;
        let mut tracker = Tracker::new(&self.model.evaluator, self.target.len(), self.tolerance, x.clone());
        if let Start::Cell(_, heights) = start {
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
        tracker.step = 0.01;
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
    fn follow_all(&self, starts: &[Start], monitor: &Monitor) -> Result<Vec<Option<End>>> {
        let mut ends: Vec<Option<End>> = starts.iter().map(|_| None).collect();
        for (k, (starts, ends)) in starts.chunks(PATHS_PER_REPORT).zip(ends.chunks_mut(PATHS_PER_REPORT)).enumerate() {
            monitor.report("paths tracked", (k * PATHS_PER_REPORT) as u64)?;
            let jobs = Mutex::new(starts.iter().zip(ends));
            for_each_state(&mut vec![(); self.options.threads.min(starts.len())], |()| {
                std::iter::from_fn(|| lock(&jobs).next()).for_each(|(start, end)| *end = self.follow(start));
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
        let (n, mut collector) = (self.model.shape.unknowns(), Collector::default());
        let factors = vec![1.0; n];
        let problem = ScaledSystem::new(&self.model, &self.generic, &factors);
        collector.reset(n, Some(count));
        let solved = SquareRoute::default().run(matrix, problem, &plan.angles, &SolveOptions::new(), &mut collector);
        let starts: Vec<_> = collector.solution.found().map(|root| Start::Root(root.x.to_vec())).collect();
        (solved.is_ok() && starts.len() == count).then(|| self.follow_all(&starts, &self.options.monitor)).transpose()
    }

    /// Starts from the mixed cells of a random lifting. `None` if there are more paths or work than allowed.
    pub fn by_cells(
        &self,
        most_paths: usize,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Option<End>>>> {
        let (shape, monitor) = (&self.model.shape, &self.options.monitor);
        let lifts: Vec<i32> = self.target.iter().map(|_| random.below(LIFT_RANGE) as i32).collect();
        let found = volume_within(shape, VolumeOptions::new().cells(true).lifting(&lifts), monitor, budget)?;
        let Some(found) = found.filter(|found| found.volume <= most_paths as u64) else { return Ok(None) };
        let ranges = shape.ranges();
        let heights_over = |cell: &MixedCell| {
            let mut heights = Vec::new();
            for ((support, range), edge) in shape.supports.iter().zip(&ranges).zip(&cell.edges) {
                let height = |k: usize| {
                    support[k]
                        .iter()
                        .zip(&cell.normal)
                        .fold(f64::from(lifts[range.start + k]), |sum, (&e, w)| sum + f64::from(e) * w)
                };
                heights
                    .extend((0..support.len()).map(|k| {
                        if edge.contains(&k) { 0.0 } else { (height(k) - height(edge[0])).max(f64::EPSILON) }
                    }));
            }
            heights
        };
        let mut ends = Vec::new();
        for cells in found.cells.chunks(8 * PATHS_PER_REPORT) {
            let (heights, mut starts): (Vec<_>, _) = (cells.iter().map(heights_over).collect(), Vec::new());
            for (cell, heights) in cells.iter().zip(&heights) {
                let edges: Vec<_> =
                    shape.supports.iter().zip(&cell.edges).map(|(s, &[a, b])| difference(&s[b], &s[a])).collect();
                let value = |i: usize| {
                    -self.generic[ranges[i].start + cell.edges[i][0]] / self.generic[ranges[i].start + cell.edges[i][1]]
                };
                let Some(binomials) = Binomials::new(&edges, edges.len()) else { return Ok(None) };
                for which in 0..binomials.count() {
                    let mut x = vec![Complex64::ZERO; edges.len()];
                    binomials.solution(which, value, &mut x);
                    starts.push(Start::Cell(x, heights));
                }
            }
            ends.extend(self.follow_all(&starts, monitor)?);
        }
        Ok(Some(ends))
    }
}
