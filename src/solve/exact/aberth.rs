//! Encloses the roots that an exact parametrisation stands for.
//!
//! Aberth's iteration moves approximations to all d roots of the eliminant f at once. Within `d |f / f'|` of any point
//! lies a root, so once these d discs are disjoint each holds exactly one. The unknowns are then evaluated on the discs.
//! Whatever is not yet sharp enough is done again with twice the bits.

use super::parametrisation::Parametrisation;
use crate::math::base::control::Work;
use crate::math::base::error::{Result, error};
use crate::math::base::number::Field;
use crate::math::numbers::ball::{Ball, Precision};
use crate::math::numbers::big_ball::{BigBall, Bits};
use crate::math::numbers::exact::Exact;
use crate::math::numbers::magnitude::Magnitude;
use crate::math::numbers::small_ball::Doubles;
use crate::problem::written::Written;
use crate::solve::verify::refined::{RefinedRoot, Symmetry};
use crate::solve::verify::selection::Selection;
use num_complex::Complex64;

/// The first precision after doubles.
const FIRST_BITS: i64 = 256;
/// The starting points need only the sizes of the coefficients, for which few bits are enough.
const SIZE_BITS: Bits = Bits(64);
/// A cluster is approached by a fixed factor in each sweep, so the sweeps allowed grow with the bits.
const SWEEPS_PER_BIT: i64 = 3;
/// The starting points are turned by this angle, so that none is real or the conjugate of another.
const STARTING_ANGLE: f64 = 0.7;

/// A coefficient of a parametrisation.
pub trait Coefficient {
    fn ball<P: Precision<Value: From<BigBall>>>(&self, precision: P) -> Option<P::Value>;
}

impl Coefficient for Exact {
    fn ball<P: Precision<Value: From<BigBall>>>(&self, precision: P) -> Option<P::Value> {
        precision.constant(self)
    }
}

impl Coefficient for BigBall {
    fn ball<P: Precision<Value: From<BigBall>>>(&self, _: P) -> Option<P::Value> {
        Some(self.clone().into())
    }
}

/// What is known so far of one root of the eliminant.
struct Approximation {
    disc: BigBall,
    /// The root of the system that it stands for, once that is known to the last digit. Until then it is *open*.
    root: Option<RefinedRoot>,
}

/// A corner of the Newton polygon: the power of a term, and the binary logarithm of its coefficient's size.
#[derive(Clone, Copy)]
struct Corner {
    power: f64,
    height: f64,
}

/// The upper hull of the points that the nonzero coefficients give, from left to right.
fn newton_polygon(coefficients: &[impl Coefficient]) -> Vec<Corner> {
    let mut hull: Vec<Corner> = Vec::new();
    for (power, coefficient) in coefficients.iter().enumerate() {
        let size = coefficient.ball(SIZE_BITS).map_or(Magnitude::ZERO, |ball| ball.upper());
        if size.is_zero() {
            continue;
        }
        let next = Corner { power: power as f64, height: size.log2() };
        // The last corner goes if it is not above the line from the one before it to the new one.
        while let [.., a, b] = hull[..]
            && (b.height - a.height) * (next.power - a.power) <= (next.height - a.height) * (b.power - a.power)
        {
            hull.pop();
        }
        hull.push(next);
    }
    hull
}

/// Points on circles of the sizes that the roots have (Bini). Each edge of the Newton polygon stands for as many roots as
/// it is wide, and its slope gives their size.
fn starting_points(coefficients: &[impl Coefficient]) -> Vec<BigBall> {
    let hull = newton_polygon(coefficients);
    let mut points = vec![BigBall::point(Complex64::ZERO); hull[0].power as usize];
    for edge in hull.windows(2) {
        let count = edge[1].power - edge[0].power;
        let log_size = (edge[0].height - edge[1].height) / count;
        for k in 0..count as usize {
            let angle = std::f64::consts::TAU * k as f64 / count + STARTING_ANGLE + edge[0].power;
            let mantissa = Complex64::from_polar(log_size.fract().exp2(), angle);
            points.push(BigBall::point(mantissa).scaled(log_size.trunc() as i64));
        }
    }
    points
}

/// The eliminant and the approximations to its roots, at one precision.
struct Iteration<P: Precision> {
    precision: P,
    eliminant: Vec<P::Value>,
    derivative: Vec<P::Value>,
    discs: Vec<P::Value>,
}

impl<P: Precision<Value: From<BigBall> + Into<BigBall>>> Iteration<P> {
    fn balls(precision: P, numbers: &[impl Coefficient]) -> Result<Vec<P::Value>> {
        let balls: Option<_> = numbers.iter().map(|value| value.ball(precision)).collect();
        balls.ok_or_else(|| error!(Numerical, "a coefficient has no ball"))
    }

    fn new(precision: P, eliminant: &[impl Coefficient], approximations: &[Approximation]) -> Result<Self> {
        let eliminant = Self::balls(precision, eliminant)?;
        let slope = |(value, k)| precision.multiply(value, &precision.integer(k));
        let derivative = eliminant.iter().zip(0..).skip(1).map(slope).collect();
        let discs = approximations.iter().map(|known| known.disc.clone().into()).collect();
        Ok(Self { precision, eliminant, derivative, discs })
    }

    fn horner(&self, coefficients: &[P::Value], at: &P::Value) -> P::Value {
        let step = |sum: P::Value, value| self.precision.add(&self.precision.multiply(&sum, at), value);
        coefficients.iter().rev().fold(self.precision.integer(0), step)
    }

    /// The next approximation to root k, or `None` if this precision cannot improve on the present one.
    fn improved(&self, k: usize) -> Option<P::Value> {
        let precision = &self.precision;
        let point = self.discs[k].centre();
        let value = self.horner(&self.eliminant, &point);
        if value.holds_zero() {
            return None;
        }
        let slope = self.horner(&self.derivative, &point).centre();
        let newton = precision.multiply(&value, &precision.invert(&slope)?).centre();
        if newton.upper() <= point.upper().scaled(-precision.bits()) {
            return None;
        }
        // Aberth's step is N / (1 - R), for Newton's step N and the repulsion R. Written as N + N R / (1 - R), it needs R
        // only in doubles.
        let repulsion = self.repulsion(&point, &newton);
        let extra = repulsion * (1.0 - repulsion).inverse();
        let extra = if extra.is_finite() { extra } else { Complex64::ZERO };
        let step = precision.add(&newton, &precision.multiply(&newton, &P::Value::point(extra)));
        let next = precision.subtract(&point, &step);
        next.radius().is_finite().then(|| next.centre())
    }

    /// The sum of `newton / (point - other)` over the other approximations. The point's own term is not finite, and so
    /// drops out. All is measured in units of Newton's step, so that it fits in doubles.
    fn repulsion(&self, point: &P::Value, newton: &P::Value) -> Complex64 {
        let unit = -newton.upper().exponent();
        let step = newton.scaled(unit).rounded();
        let gaps = self.discs.iter().map(|other| self.precision.subtract(point, other).scaled(unit));
        let terms = gaps.filter(|gap| gap.radius().is_finite()).map(|gap| step * gap.rounded().inverse());
        terms.filter(|term| term.is_finite()).sum()
    }

    /// Moves the open approximations as far as this precision allows, and gives each a disc that holds a root.
    fn converge(&mut self, approximations: &mut [Approximation], work: &mut Work) -> Result<()> {
        let degree = self.discs.len();
        let open: Vec<usize> = (0..degree).filter(|&k| approximations[k].root.is_none()).collect();
        let mut moving = open.clone();
        for _ in 0..SWEEPS_PER_BIT * self.precision.bits() {
            work.spend(moving.len() * 3 * (degree + 3) * self.precision.cost())?;
            moving.retain(|&k| {
                let Some(next) = self.improved(k) else { return false };
                approximations[k].disc = next.clone().into();
                self.discs[k] = next;
                true
            });
        }
        for k in open {
            let point = self.discs[k].centre();
            let distance = self.horner(&self.eliminant, &point).upper() / self.horner(&self.derivative, &point).lower();
            self.discs[k] = point.widened(distance * Magnitude::from(degree as f64));
        }
        Ok(())
    }

    /// Whether a disc meets none of those of the roots other than k.
    fn is_apart(&self, disc: &P::Value, k: usize) -> bool {
        self.discs.iter().enumerate().all(|(j, other)| j == k || !self.precision.subtract(disc, other).holds_zero())
    }

    /// Root k of the system, if its disc is small enough. A real eliminant has the conjugate root too, so a root is real
    /// when the mirror image of its disc meets no other.
    fn root(&self, k: usize, numerators: &[Vec<P::Value>], written: &Written) -> Option<RefinedRoot> {
        let precision = &self.precision;
        let disc = &self.discs[k];
        let symmetry = if !written.is_real() {
            Symmetry::ComplexSystem
        } else if self.is_apart(&disc.real_part().widened(disc.imaginary_part().upper()), k) {
            Symmetry::RealRoot
        } else {
            Symmetry::RealSystem
        };
        let scale = precision.invert(&self.horner(&self.derivative, disc))?;
        let x: Vec<_> = numerators.iter().map(|own| precision.multiply(&self.horner(own, disc), &scale)).collect();
        let root = RefinedRoot::new(precision, &x, symmetry)?;
        let is_selected = Selection::new(written, *precision, &x).meets_conditions(root.is_real())?;
        Some(RefinedRoot { is_selected, ..root })
    }
}

/// Improves the open approximations at one precision, and closes those whose roots it settles.
fn refine<P: Precision<Value: From<BigBall> + Into<BigBall>>>(
    precision: P,
    exact: &Parametrisation<impl Coefficient>,
    written: &Written,
    approximations: &mut [Approximation],
    work: &mut Work,
) -> Result<()> {
    let degree = exact.degree();
    let unknowns = exact.numerators.len();
    let open = approximations.iter().filter(|known| known.root.is_none()).count();
    work.spend((degree + (open + 4) * (unknowns + 4)) * (degree + 1) * precision.cost())?;
    let mut iteration = Iteration::new(precision, &exact.eliminant, approximations)?;
    iteration.converge(approximations, work)?;
    if !(0..degree).all(|k| iteration.is_apart(&iteration.discs[k], k)) {
        return Ok(());
    }
    let numerators = exact.numerators.iter().map(|own| Iteration::balls(precision, own)).collect::<Result<Vec<_>>>()?;
    for (k, known) in approximations.iter_mut().enumerate().filter(|entry| entry.1.root.is_none()) {
        known.root = iteration.root(k, &numerators, written);
        known.disc = iteration.discs[k].clone().into();
    }
    Ok(())
}

/// Every root, to the last digit. Where the system is real, so must be every number of the parametrisation.
pub fn enclose_roots(
    exact: &Parametrisation<impl Coefficient>,
    written: &Written,
    work: &mut Work,
) -> Result<Vec<RefinedRoot>> {
    let mut approximations: Vec<_> =
        starting_points(&exact.eliminant).into_iter().map(|disc| Approximation { disc, root: None }).collect();
    refine(Doubles::Compensated, exact, written, &mut approximations, work)?;
    let mut bits = FIRST_BITS;
    while approximations.iter().any(|known| known.root.is_none()) {
        refine(Bits(bits), exact, written, &mut approximations, work)?;
        bits *= 2;
    }
    let roots = approximations.into_iter().filter_map(|known| known.root);
    Ok(roots.map(|root| RefinedRoot { multiplicity: exact.multiplicity, ..root }).collect())
}
