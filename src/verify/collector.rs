//! Turns the candidates of a floating-point route into distinct points that are simple roots as far as doubles can tell.

use super::newton::{Newton, NewtonLimits, Polished};
use crate::answer::solution::{Quality, Solution};
use crate::base::number::{Number, distance, largest};
use crate::linalg::lapack::Scalar;
use crate::poly::cancellation::Cancellation;
use crate::poly::model::Model;
use num_complex::Complex64;

/// A start from which Newton's method ends with a step or a backward error this small may be near a multiple root.
const SUSPICIOUS: f64 = 1e-3;
/// Coordinates that differ by less than this share of the largest are equal: it is the square of a rounding error.
const INDISTINCT: f64 = 1e-28;

/// One instance in scaled unknowns.
#[derive(Clone, Copy)]
pub struct ScaledSystem<'a, T> {
    pub model: &'a Model,
    pub coefficients: &'a [T],
    /// The caller's unknowns are these times the scaled ones.
    pub factors: &'a [f64],
    /// `None` where each coefficient was rounded only once.
    pub cancellation: Option<&'a Cancellation<f64>>,
}

/// What a route found, in the caller's unknowns.
pub struct Proposals {
    /// Of a conjugate pair of a real system, only one is here.
    pub roots: Vec<Vec<Complex64>>,
    pub suspects: Vec<Vec<Complex64>>,
}

impl<'a, T> ScaledSystem<'a, T> {
    pub fn new(model: &'a Model, coefficients: &'a [T], factors: &'a [f64]) -> Self {
        Self { model, coefficients, factors, cancellation: None }
    }

    pub fn with_cancellation(self, cancellation: &'a Cancellation<f64>) -> Self {
        Self { cancellation: Some(cancellation), ..self }
    }

    pub fn unscaled<'b>(&'b self, x: &'b [Complex64]) -> impl Iterator<Item = Complex64> + Clone + 'b {
        x.iter().zip(self.factors).map(|(value, factor)| value * factor)
    }

    pub fn scaled(&self, x: &[Complex64]) -> Vec<Complex64> {
        x.iter().zip(self.factors).map(|(value, factor)| value / factor).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Offered {
    /// A new simple root, this far from the start relative to its size.
    New(f64),
    /// A simple root that is known, or not wanted.
    Old,
    /// Perhaps a multiple root, or a point of a curve.
    Suspect,
    Rejected,
}

/// The roots found so far, and what is needed to add to them.
#[derive(Clone)]
pub struct Collector<T: Scalar> {
    pub solution: Solution,
    /// Points, in the caller's unknowns, where Newton's method found no simple root but came close.
    pub suspects: Vec<Vec<Complex64>>,
    /// The uncertainty of each coordinate of each root.
    radii: Vec<f64>,
    real: Newton<T>,
    complex: Newton<Complex64>,
    point: Vec<Complex64>,
    radius: Vec<f64>,
}

impl<T: Scalar> Default for Collector<T> {
    fn default() -> Self {
        let (solution, suspects, radii, real, complex, point, radius) = Default::default();
        Self { solution, suspects, radii, real, complex, point, radius }
    }
}

impl<T: Scalar> Collector<T> {
    pub fn reset(&mut self, unknowns: usize, bound: Option<usize>) {
        /// Room is made beforehand only for families of a size that are solved again and again.
        const MOST_RESERVED: usize = 4096;
        let room = bound.unwrap_or(0).min(MOST_RESERVED);
        self.solution.reset(unknowns, bound, Default::default());
        self.solution.reserve(room);
        self.suspects.clear();
        self.radii.clear();
        self.radii.reserve(room * unknowns);
    }

    /// Takes out all that was found, and adds to it the centre of the instance, which may be empty.
    pub fn take_proposals(&mut self, centre: &[Complex64]) -> Proposals {
        let moved = |x: &[Complex64]| (0..x.len()).map(|j| x[j] + centre.get(j).unwrap_or(&Complex64::ZERO)).collect();
        let is_conjugate =
            |x: &[Complex64]| !T::COMPLEX && x.iter().find(|own| own.im != 0.0).is_some_and(|own| own.im < 0.0);
        let roots = self.solution.found().filter(|root| !is_conjugate(root.x)).map(|root| moved(root.x)).collect();
        let suspects = self.suspects.drain(..).map(|x| moved(&x)).collect();
        self.solution.clear_roots();
        self.radii.clear();
        Proposals { roots, suspects }
    }

    /// The backward error at a point.
    pub fn residual(&mut self, problem: ScaledSystem<T>, x: &[Complex64]) -> f64 {
        problem.model.evaluator.values(problem.coefficients, x, &mut self.complex.at);
        self.complex.at.backward_error()
    }

    /// Polishes a candidate, and keeps the root that it leads to. A real system gets the conjugate root too.
    pub fn offer(&mut self, problem: ScaledSystem<T>, start: &[Complex64], limits: NewtonLimits) -> Offered {
        let is_real = !T::COMPLEX && start.iter().all(|value| value.im == 0.0);
        let (point, radius) = (&mut self.point, &mut self.radius);
        let result = if is_real {
            run(&mut self.real, problem, start, limits, point, radius)
        } else {
            run(&mut self.complex, problem, start, limits, point, radius)
        };
        match result {
            Ok(quality) => {
                let moved = distance(start, &self.point) / (largest(&self.point) + f64::MIN_POSITIVE);
                let (point, radius) = (std::mem::take(&mut self.point), std::mem::take(&mut self.radius));
                let is_new = self.add(problem, &point, &radius, quality);
                (self.point, self.radius) = (point, radius);
                if is_new { Offered::New(moved) } else { Offered::Old }
            }
            Err(true) if limits.iterations > NewtonLimits::BRIEF.iterations => {
                self.suspects.push(problem.unscaled(&self.point).collect());
                Offered::Suspect
            }
            Err(true) => Offered::Suspect,
            Err(false) => Offered::Rejected,
        }
    }

    /// Adds a root that is uncertain within the given radii, unless it is known or has a forbidden zero.
    fn add(&mut self, problem: ScaledSystem<T>, x: &[Complex64], radius: &[f64], quality: Quality) -> bool {
        let (n, floor) = (x.len(), INDISTINCT * largest(x));
        let radii = || radius.iter().zip(problem.factors).map(|(radius, factor)| (radius + floor) * factor);
        let is_same = |(known, known_radii): (&[Complex64], &[f64])| {
            problem
                .unscaled(x)
                .zip(radii())
                .enumerate()
                .all(|(j, (value, own))| (value - known[j]).abs1() <= own + known_radii[j])
        };
        let is_known = self.solution.found().map(|root| root.x).zip(self.radii.chunks(n)).any(is_same);
        let is_forbidden = (0..n).any(|j| problem.model.shape.nonzero[j] && x[j].abs1() <= radius[j]);
        if is_known || is_forbidden || !problem.unscaled(x).all(Complex64::is_finite) {
            return false;
        }
        self.solution.push(problem.unscaled(x), quality);
        self.radii.extend(radii());
        if !T::COMPLEX && !quality.real {
            self.solution.push_conjugate();
            self.radii.extend(radii());
        }
        true
    }
}

/// Leaves the last iterate in `point`. Fails with whether that is a suspect.
fn run<T: Scalar, X: Scalar>(
    newton: &mut Newton<X>,
    problem: ScaledSystem<T>,
    start: &[Complex64],
    limits: NewtonLimits,
    point: &mut Vec<Complex64>,
    radius: &mut Vec<f64>,
) -> Result<Quality, bool> {
    newton.x.clear();
    newton.x.extend(start.iter().map(|value| value.cast::<X>()));
    let Polished { converged, simple, residual, step } =
        newton.polish(&problem.model.evaluator, problem.coefficients, true, limits);
    let real = simple && newton.tidy(residual);
    point.clear();
    point.extend(newton.x.iter().map(|value| value.cast::<Complex64>()));
    if !simple {
        return Err((converged || step.min(residual) <= SUSPICIOUS) && largest(point).is_finite());
    }
    radius.clear();
    radius.extend((0..start.len()).map(|j| newton.radius(j, residual)));
    let error = newton.relative_error(&problem.model.evaluator, problem.cancellation, (residual, 0.0), true);
    Ok(Quality {
        real,
        multiplicity: 1,
        residual,
        condition: newton.condition(problem.factors),
        error,
        is_selected: true,
    })
}
