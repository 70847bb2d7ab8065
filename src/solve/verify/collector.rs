//! Turns the candidates of a floating-point route into distinct points that are simple roots as far as doubles can tell.

use super::newton::{Newton, NewtonLimits, Polished};
use super::scrutiny::Scrutiny;
use crate::math::base::number::{Number, distance, largest};
use crate::math::linalg::lapack::Scalar;
use crate::math::poly::model::Model;
use crate::solve::answer::solution::{Quality, Solution};
use num_complex::Complex64;

/// A start from which Newton's method ends with a step or a backward error this small may be near a multiple root.
const SUSPICIOUS: f64 = 1e-3;
/// Coordinates that differ by less than this share of the largest are equal: it is the square of a rounding error.
const INDISTINCT: f64 = 1e-28;
/// Two roots are surely distinct if they differ in a coordinate by this multiple of their errors. Nearer ones may be a double
/// root, or a complex pair instead of a real one, that the errors of the coefficients have moved.
const SEPARATION: f64 = 4.0;
/// Room for this many roots at most is made beforehand. That serves the families that are solved again and again.
const MOST_RESERVED: usize = 4096;

/// One instance in scaled unknowns.
#[derive(Clone, Copy)]
pub struct ScaledSystem<'a, T> {
    pub model: &'a Model,
    pub coefficients: &'a [T],
    /// The caller's unknowns are these times the scaled ones.
    pub factors: &'a [f64],
    /// `None` where the roots are only proposals, whose errors do not matter.
    pub scrutiny: Option<Scrutiny<'a>>,
}

impl<'a, T> ScaledSystem<'a, T> {
    pub fn new(model: &'a Model, coefficients: &'a [T], factors: &'a [f64]) -> Self {
        Self { model, coefficients, factors, scrutiny: None }
    }

    pub fn unscaled<'b>(&'b self, x: &'b [Complex64]) -> impl Iterator<Item = Complex64> + Clone + 'b {
        x.iter().zip(self.factors).map(|(value, factor)| value * factor)
    }

    pub fn scaled(&self, x: &[Complex64]) -> Vec<Complex64> {
        x.iter().zip(self.factors).map(|(value, factor)| value / factor).collect()
    }
}

/// What a route found, in the caller's unknowns.
pub struct Proposals {
    /// Of a conjugate pair of a real system, only one is here.
    pub roots: Vec<Vec<Complex64>>,
    pub suspects: Vec<Vec<Complex64>>,
}

impl Proposals {
    /// These roots, and no suspects.
    pub fn of_roots(roots: Vec<Vec<Complex64>>) -> Self {
        Self { roots, suspects: Vec::new() }
    }
}

/// What became of a candidate.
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

/// Where Newton's method last ended, in scaled unknowns.
#[derive(Clone, Default)]
struct LastPoint {
    x: Vec<Complex64>,
    /// For a simple root, the uncertainty of each coordinate.
    radius: Vec<f64>,
    /// For a simple root under scrutiny, the error of each coordinate.
    errors: Vec<f64>,
}

/// The roots found so far, and what is needed to add to them.
#[derive(Clone)]
pub struct Collector<T: Scalar> {
    pub solution: Solution,
    /// Points, in the caller's unknowns, where Newton's method found no simple root but came close.
    pub suspects: Vec<Vec<Complex64>>,
    /// The uncertainty of each coordinate of each root.
    radii: Vec<f64>,
    /// Under scrutiny, the same with the errors of the coefficients counted in.
    errors: Vec<f64>,
    real: Newton<T>,
    complex: Newton<Complex64>,
    last: LastPoint,
}

impl<T: Scalar> Default for Collector<T> {
    fn default() -> Self {
        Self {
            solution: Solution::default(),
            suspects: Vec::new(),
            radii: Vec::new(),
            errors: Vec::new(),
            real: Newton::default(),
            complex: Newton::default(),
            last: LastPoint::default(),
        }
    }
}

impl<T: Scalar> Collector<T> {
    pub fn reset(&mut self, unknowns: usize, bound: Option<usize>) {
        let room = bound.unwrap_or(0).min(MOST_RESERVED);
        self.solution.reset(unknowns, bound, Default::default());
        self.solution.reserve(room);
        self.suspects.clear();
        self.radii.clear();
        self.errors.clear();
        self.radii.reserve(room * unknowns);
        self.errors.reserve(room * unknowns);
    }

    /// Takes out all that was found, moved by the centre of the instance. An empty centre stands for the origin.
    pub fn take_proposals(&mut self, centre: &[Complex64]) -> Proposals {
        let moved = |x: &[Complex64]| (0..x.len()).map(|j| x[j] + centre.get(j).unwrap_or(&Complex64::ZERO)).collect();
        let is_conjugate =
            |x: &[Complex64]| !T::COMPLEX && x.iter().find(|own| own.im != 0.0).is_some_and(|own| own.im < 0.0);
        let roots = self.solution.found().filter(|root| !is_conjugate(root.x)).map(|root| moved(root.x)).collect();
        let suspects = self.suspects.drain(..).map(|x| moved(&x)).collect();
        self.solution.clear_roots();
        self.radii.clear();
        self.errors.clear();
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
        let ending = if is_real {
            polish(&mut self.real, problem, start, limits, &mut self.last)
        } else {
            polish(&mut self.complex, problem, start, limits, &mut self.last)
        };
        match ending {
            Ending::SimpleRoot(quality) => {
                let moved = distance(start, &self.last.x) / (largest(&self.last.x) + f64::MIN_POSITIVE);
                if self.add_polished(problem, quality) { Offered::New(moved) } else { Offered::Old }
            }
            Ending::Suspect => {
                // After only a brief polish it is too early to say, and the route may offer the candidate again.
                if limits.iterations > NewtonLimits::BRIEF.iterations {
                    self.suspects.push(problem.unscaled(&self.last.x).collect());
                }
                Offered::Suspect
            }
            Ending::Nowhere => Offered::Rejected,
        }
    }

    /// Whether the errors of the last root leave it apart from the known ones, and from its own conjugate.
    fn is_apart(&self, problem: ScaledSystem<T>, is_real: bool) -> bool {
        let LastPoint { x, errors, .. } = &self.last;
        let n = x.len();
        let differs = |(known, known_errors): (&[Complex64], &[f64])| {
            (0..n).any(|j| {
                let factor = problem.factors[j];
                (x[j] * factor - known[j]).abs1() > SEPARATION * (errors[j] * factor + known_errors[j])
            })
        };
        (T::COMPLEX || is_real || (0..n).any(|j| x[j].im.abs() > SEPARATION * errors[j]))
            && self.solution.found().map(|root| root.x).zip(self.errors.chunks(n)).all(differs)
    }

    /// Adds the last root, unless it is known or has a forbidden zero. Returns whether it was added.
    fn add_polished(&mut self, problem: ScaledSystem<T>, mut quality: Quality) -> bool {
        let x = &self.last.x[..];
        let radius = &self.last.radius[..];
        let n = x.len();
        let floor = INDISTINCT * largest(x);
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
        if problem.scrutiny.is_some() && !self.is_apart(problem, quality.real) {
            quality.error = f64::INFINITY;
        }
        let errors = || self.last.errors.iter().zip(problem.factors).map(|(error, factor)| error * factor);
        self.solution.push(problem.unscaled(x), quality);
        self.radii.extend(radii());
        self.errors.extend(errors());
        if !T::COMPLEX && !quality.real {
            self.solution.push_conjugate();
            self.radii.extend(radii());
            self.errors.extend(errors());
        }
        true
    }
}

/// Where Newton's method ended.
enum Ending {
    SimpleRoot(Quality),
    /// At no simple root, but close to being a root.
    Suspect,
    Nowhere,
}

/// Runs Newton's method. It leaves where that ends in `last`.
fn polish<T: Scalar, X: Scalar>(
    newton: &mut Newton<X>,
    problem: ScaledSystem<T>,
    start: &[Complex64],
    limits: NewtonLimits,
    last: &mut LastPoint,
) -> Ending {
    let LastPoint { x: point, radius, errors } = last;
    newton.x.clear();
    newton.x.extend(start.iter().map(|value| value.cast::<X>()));
    let Polished { converged, simple, residual, step } =
        newton.polish(&problem.model.evaluator, problem.coefficients, limits);
    let real = simple && newton.tidy(residual);
    point.clear();
    point.extend(newton.x.iter().map(|value| value.cast::<Complex64>()));
    if !simple {
        let is_suspect = (converged || step.min(residual) <= SUSPICIOUS) && largest(point).is_finite();
        return if is_suspect { Ending::Suspect } else { Ending::Nowhere };
    }
    radius.clear();
    radius.extend((0..start.len()).map(|j| newton.radius(j, residual)));
    let condition = newton.condition(problem.factors);
    errors.clear();
    let error = problem.scrutiny.map_or(f64::INFINITY, |scrutiny| {
        scrutiny.error(newton, (&problem.model.evaluator, problem.coefficients), problem.factors, residual, errors)
    });
    Ending::SimpleRoot(Quality { real, multiplicity: 1, residual, condition, error, is_selected: true })
}
