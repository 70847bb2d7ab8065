//! The way back from a cosine and a sine to their angle.

use crate::math::numbers::arithmetic::{Arithmetic, Elementary};
use crate::math::numbers::ball::Ball;
use crate::math::numbers::magnitude::UP;
use crate::math::numbers::small_ball::{Doubles, SmallBall};
use num_complex::Complex64;
use std::f64::consts::PI;

/// The angle whose real part is above -π and up to π. For `a + ib`, the real parts are `cos a` and `sin a` times `cosh b`, and
/// the imaginary parts `-sin a` and `cos a` times `sinh b`. Nothing cancels in reading a and b from them.
pub fn angle_of(cos: Complex64, sin: Complex64) -> Complex64 {
    let real_part = sin.re.atan2(cos.re);
    let real_part = if real_part <= -PI { PI } else { real_part };
    if cos.im == 0.0 && sin.im == 0.0 {
        return real_part.into();
    }
    let cosh = cos.re.hypot(sin.re);
    Complex64::new(real_part, (sin.im * (cos.re / cosh) - cos.im * (sin.re / cosh)).asinh())
}

/// A distance from `angle` within which, up to whole turns, lies the angle of any cosine and sine in the balls.
///
/// The two differ by the logarithm of `(cos ± i sin) / e^(±i angle)`. The sign is that for which neither is small.
pub fn radius_of(angle: Complex64, cos: SmallBall, sin: SmallBall) -> f64 {
    let doubles = Doubles::Compensated;
    let unit = SmallBall::point(Complex64::new(0.0, if angle.im > 0.0 { -1.0 } else { 1.0 }));
    let turn = doubles.add(&cos, &doubles.multiply(&unit, &sin));
    let Some(back) =
        doubles.apply(Elementary::Exp, &doubles.negate(&doubles.multiply(&unit, &SmallBall::point(angle))))
    else {
        return f64::INFINITY;
    };
    let excess = doubles.subtract(&doubles.multiply(&turn, &back), &doubles.integer(1)).upper().to_double();
    if excess < 0.5 { (excess / (1.0 - excess) + angle.l1_norm() * (f64::EPSILON / 2.0)) * UP } else { f64::INFINITY }
}
