//! Decides what a point with a singular Jacobian is: two close simple roots, a multiple root, or a point of a curve.

use super::collector::{Collector, Offered, ScaledSystem};
use super::deflation;
use super::local::{Local, Tools};
use super::newton::{NewtonLimits, OVERDETERMINED_ERROR, rounding_error};
use crate::answer::solution::{Quality, Root};
use crate::base::control::Budget;
use crate::base::error::Result;
use crate::base::number::{Number, distance, largest};
use crate::linalg::lapack::Scalar;
use crate::linalg::matrix::{Matrix, inner};
use crate::poly::monomial::simplex;
use num_complex::Complex64;

/// A start with a larger local residual is near no singular root.
const NEAR_RESIDUAL: f64 = 1e-6;
/// The thresholds for zero singular values that are tried: for the mean of a cluster, then for a stalled Newton iterate.
const RANK_THRESHOLDS: [f64; 4] = [1e-8, 1e-6, 1e-4, 1e-2];
/// The least unit of an unknown: one, for a coordinate that is zero, or small, for one that is tiny in its own right.
const UNIT_FLOORS: [f64; 2] = [1.0, 1e-9];
/// The uncertainty of a multiple root, and the size below which a part of it is zero, in local units.
const MULTIPLE_RADIUS: f64 = 1e-8;
const ZERO: f64 = 1e-12;
/// Rounding scatters a root of multiplicity m by about the m-th root of the error. Points scattered as by more than
/// this are ill-conditioned simple roots, which a multiple root would misplace.
const WORST_SCATTER: f64 = 1e-9;
/// The error whose m-th root is the usual scatter, and the most that is ever merged.
const ROUNDING_SCATTER: f64 = 1e-13;
const WIDEST_SCATTER: f64 = 1e-4;
/// A curve is followed this far, in local units, and must hold to this residual.
const CURVE_STEPS: [f64; 2] = [0.05, 0.3];
const CURVE_RESIDUAL: f64 = 1e-13;

/// The share of the remaining budget that one point may take.
const SHARE_OF_ONE_POINT: f64 = 0.1;

pub struct Resolver<'a, T: Scalar> {
    pub problem: ScaledSystem<'a, T>,
    pub collector: &'a mut Collector<T>,
    pub tools: &'a mut Tools,
}

fn moved(y: &[Complex64], step: Complex64, direction: &[Complex64]) -> Vec<Complex64> {
    y.iter().zip(direction).map(|(y, v)| y + step * v).collect()
}

fn in_units(y: &[Complex64], sizes: &[f64]) -> Vec<Complex64> {
    y.iter().zip(sizes).map(|(y, size)| y * size).collect()
}

impl<T: Scalar> Resolver<'_, T> {
    /// Along the null vector, the equation that has lost its gradient is a quadratic. Its roots start Newton's method.
    fn splits(&mut self, local: &Local, sizes: &[f64], direction: &[Complex64]) -> Result<bool> {
        /// Balances the truncation and rounding errors of a second difference.
        const STEP: f64 = 1e-4;
        let (values, jacobian) = local.linearised(&local.y);
        let along = self.tools.lapack.product(&jacobian, &Matrix::from_row_major(direction.len(), 1, direction));
        let left = self.tools.lapack.svd(jacobian.adjoint())?.last_vectors(1);
        let at = |step: f64| inner(left.data(), local.linearised(&moved(&local.y, step.into(), direction)).0.data());
        let (c, b) = (inner(left.data(), values.data()), inner(left.data(), along.data()));
        let a = (at(STEP) + at(-STEP) - 2.0 * c) / (2.0 * STEP * STEP);
        let root = (b * b - 4.0 * a * c).sqrt();
        let mut is_simple = |step: Complex64| {
            let start = in_units(&moved(&local.y, step, direction), sizes);
            step.norm() <= RANK_THRESHOLDS[3]
                && matches!(
                    self.collector.offer(self.problem, &start, NewtonLimits::BRIEF),
                    Offered::New(_) | Offered::Old
                )
        };
        Ok(is_simple((root - b) / (2.0 * a)) & is_simple((-root - b) / (2.0 * a)))
    }

    /// Whether solutions go on through hyperplanes across the null vector.
    fn is_on_curve(&mut self, local: &Local, direction: &[Complex64]) -> Result<bool> {
        let (mut y, mut reached) = (local.y.clone(), 0.0);
        for step in CURVE_STEPS {
            y = moved(&y, (step - reached).into(), direction);
            let plane = simplex(y.len())
                .into_iter()
                .zip([-inner(direction, &y)].into_iter().chain(direction.iter().map(|v| v.conj())));
            let mut sliced = Local::new(local.system.iter().cloned().chain([plane.collect()]), y);
            sliced.refine(NewtonLimits::LONG.iterations, self.tools)?;
            let is_root = sliced.residual() <= CURVE_RESIDUAL;
            if !is_root {
                return Ok(false);
            }
            (y, reached) = (sliced.y, step);
        }
        Ok(true)
    }

    /// Keeps a refined point if it is a multiple root.
    fn accept(&mut self, start: &Local, mut y: Vec<Complex64>, sizes: &[f64], cluster: Option<usize>) -> Result<bool> {
        let real = y.iter().all(|value| value.im.abs() <= MULTIPLE_RADIUS);
        let tidy = |part: f64| if part.abs() <= ZERO { 0.0 } else { part };
        y.iter_mut().for_each(|value| *value = Complex64::new(tidy(value.re), if real { 0.0 } else { tidy(value.im) }));
        let (x, model) = (in_units(&y, sizes), self.problem.model);
        let residual = self.collector.residual(self.problem, &x);
        let is_root = residual
            <= if model.shape.is_square() { 4.0 * rounding_error(&model.evaluator) } else { OVERDETERMINED_ERROR };
        if !is_root {
            return Ok(false);
        }
        let mut refined = start.clone();
        refined.y = y;
        let Some(multiplicity) = refined.multiplicity(self.tools)?.or(cluster).filter(|&count| count > 1) else {
            return Ok(false);
        };
        let is_tight = distance(&start.y, &refined.y).powi(multiplicity as i32) <= WORST_SCATTER;
        // Whatever else looks like a root within its scatter is this root again.
        let scatter = ROUNDING_SCATTER.powf(1.0 / multiplicity as f64).min(WIDEST_SCATTER);
        let radius: Vec<f64> = sizes.iter().map(|size| scatter * size).collect();
        if is_tight {
            self.collector.add(
                self.problem,
                &x,
                &radius,
                Quality { real, multiplicity, residual, condition: f64::INFINITY },
            );
        }
        Ok(is_tight)
    }

    fn resolve_in_units(&mut self, x: &[Complex64], sizes: &[f64], cluster: Option<usize>) -> Result<bool> {
        self.tools.spend(3000 * self.problem.coefficients.len())?;
        let local = Local::around(self.problem, x, sizes);
        let is_near = local.residual() <= NEAR_RESIDUAL;
        if !is_near {
            return Ok(false);
        }
        let svd = self.tools.lapack.svd(local.linearised(&local.y).1)?;
        let direction = svd.last_vectors(1);
        if svd.values[x.len() - 1] > RANK_THRESHOLDS[3] {
            return Ok(false);
        }
        if self.problem.model.shape.is_square()
            && cluster.is_none_or(|size| size == 2)
            && self.splits(&local, sizes, direction.data())?
        {
            return Ok(true);
        }
        let is_allowed =
            (0..x.len()).all(|j| !self.problem.model.shape.nonzero[j] || local.y[j].abs1() > RANK_THRESHOLDS[1]);
        if !is_allowed {
            return Ok(false);
        }
        // Where the Jacobian loses more than one rank, the tangent may be any null vector.
        let nullity = svd.values.iter().filter(|&&value| value <= RANK_THRESHOLDS[2]).count();
        let mixture = Matrix::from_fn(nullity, 1, |_, _| self.tools.random.on_unit_circle() / (nullity as f64).sqrt());
        let mixture = (nullity > 1).then(|| self.tools.lapack.product(&svd.last_vectors(nullity), &mixture));
        for direction in mixture.iter().chain([&direction]).filter(|_| x.len() > 1) {
            if self.is_on_curve(&local, direction.data())? {
                self.collector.solution.curve = true;
                return Ok(true);
            }
        }
        for threshold in RANK_THRESHOLDS {
            let refined = deflation::refine(&local, threshold, self.tools)?;
            if refined.map_or(Ok(false), |y| self.accept(&local, y, sizes, cluster))? {
                return Ok(true);
            }
        }
        // Where deflation grows too large, the mean of a cluster may be accurate enough as it is.
        let is_whole = cluster.is_some() && local.multiplicity(self.tools)?.is_none_or(|count| Some(count) == cluster);
        Ok(is_whole && self.accept(&local, local.y.clone(), sizes, cluster)?)
    }

    /// Looks into a point in scaled unknowns. `cluster` is the number of eigenvalues whose mean it is, where each of
    /// them is known to belong to an isolated root.
    pub fn resolve(&mut self, x: &[Complex64], cluster: Option<usize>) {
        let is_explained = |root: Root| {
            let gap = distance(&self.problem.scaled(root.x), x) / largest(x).max(MULTIPLE_RADIUS);
            root.singular && gap.powi(root.multiplicity as i32) <= rounding_error(&self.problem.model.evaluator)
        };
        if !largest(x).is_finite() || self.collector.solution.found().any(is_explained) {
            return;
        }

        let mut whole = self.tools.budget;
        let mut tried = Vec::new();
        for floor in UNIT_FLOORS {
            let sizes: Vec<f64> = x.iter().map(|value| value.norm().max(floor)).collect();
            // After an overflow or the end of the budget the point stays unexplained, which the count will show.
            let attempt = |share: &mut Budget| {
                self.tools.budget = *share;
                let is_resolved = self.resolve_in_units(x, &sizes, cluster).unwrap_or(false);
                *share = self.tools.budget;
                is_resolved
            };
            if sizes != tried && whole.share(SHARE_OF_ONE_POINT, attempt) {
                break;
            }
            tried = sizes;
        }
        self.tools.budget = whole;
    }
}
