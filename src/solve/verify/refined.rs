//! A root that is known to the last digit of a double, with a disc round each coordinate that holds the true one.

use crate::math::numbers::ball::{Ball, Precision};
use crate::math::numbers::magnitude::{Magnitude, UP};
use num_complex::Complex64;

/// A ball must be this many bits smaller than its centre. With the 53 of a double, that leaves the nearest double in doubt
/// only for one number in 4,000, and for none that is itself a double.
const SETTLED_BITS: i64 = 66;
/// A coordinate whose ball holds zero is refined until it is within this of zero, and is then given as zero.
const NEGLIGIBLE: f64 = 1e-300;

/// What is known about the conjugate of a root.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Symmetry {
    /// The system is not real.
    ComplexSystem,
    /// The system is real, but this root was not shown to be.
    RealSystem,
    /// The system is real, and the root is its own conjugate.
    RealRoot,
}

/// Whether a root is real.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reality {
    Real,
    NotReal,
    /// The imaginary parts are negligible, but in a complex system no symmetry shows that they are zero.
    PresumedReal,
}

#[derive(Clone, Debug)]
pub struct RefinedRoot {
    /// Infinite where the root is past the range of doubles.
    pub x: Vec<Complex64>,
    /// The true root is this near to each coordinate, and to every decimal that rounds to it.
    pub radius: Vec<f64>,
    pub reality: Reality,
    pub multiplicity: usize,
    /// False if the equations outnumber the unknowns, and some of them were only seen to vanish within the ball.
    pub is_proved: bool,
    /// Whether it meets the inequalities.
    pub is_selected: bool,
}

fn is_negligible(ball: &impl Ball) -> bool {
    ball.holds_zero() && ball.upper() <= NEGLIGIBLE.into()
}

fn is_sharp(ball: &impl Ball) -> bool {
    ball.radius().scaled(SETTLED_BITS) < ball.lower()
}

/// The nearest double to each part of the number in a ball, if the ball is small enough to tell. A part that is lost beside
/// the other is given as zero.
fn nearest<B: Ball>(ball: &B) -> Option<Complex64> {
    if !is_negligible(ball) && !is_sharp(ball) {
        return None;
    }
    let nearest_part = |part: B| if part.holds_zero() { Some(0.0) } else { is_sharp(&part).then(|| part.rounded().re) };
    Some(Complex64::new(nearest_part(ball.real_part())?, nearest_part(ball.imaginary_part())?))
}

impl RefinedRoot {
    /// The simple root within the balls. `None` if they are too wide to give its digits, or to tell whether it is real.
    pub fn new<P: Precision>(precision: &P, balls: &[P::Value], symmetry: Symmetry) -> Option<Self> {
        let imaginary_parts = || balls.iter().map(Ball::imaginary_part);
        let reality = match symmetry {
            Symmetry::RealRoot => Reality::Real,
            _ if imaginary_parts().any(|part| !part.holds_zero()) => Reality::NotReal,
            Symmetry::ComplexSystem if imaginary_parts().all(|part| is_negligible(&part)) => Reality::PresumedReal,
            _ => return None,
        };
        let mut x = Vec::new();
        let mut radius = Vec::new();
        for ball in balls {
            let ball = if reality == Reality::Real { ball.real_part() } else { ball.clone() };
            let value = nearest(&ball)?;
            let distance = if value.is_finite() {
                precision.subtract(&ball, &P::Value::point(value)).upper()
            } else {
                Magnitude::INFINITE
            };
            x.push(value);
            radius.push((distance.to_double() + (value * (f64::EPSILON / 2.0)).l1_norm()) * UP);
        }
        Some(Self { x, radius, reality, multiplicity: 1, is_proved: true, is_selected: true })
    }

    pub fn is_real(&self) -> bool {
        self.reality != Reality::NotReal
    }

    pub fn conjugate(&self) -> Self {
        Self { x: self.x.iter().map(Complex64::conj).collect(), ..self.clone() }
    }

    /// False only if the two true roots differ.
    pub fn may_equal(&self, other: &Self) -> bool {
        (0..self.x.len()).all(|j| {
            let gap = self.x[j] - other.x[j];
            let reach = (self.radius[j] + other.radius[j]) * UP;
            gap.re.abs() <= reach && gap.im.abs() <= reach
        })
    }
}
