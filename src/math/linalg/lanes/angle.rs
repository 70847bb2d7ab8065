//! The angle of a point in the plane, and the point of an angle, to within three rounding errors.

use crate::math::base::number::Lanes;
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI, SQRT_2};

/// The tangent of a sixteenth of a turn. Up to there, so many terms of the arctangent's series reach the last digit.
pub const WIDEST_TANGENT: f64 = SQRT_2 - 1.0;
pub const TERMS: usize = 20;

/// The angle of a point, above -π and up to π.
#[inline(always)]
pub fn angle<L: Lanes>(cos: L, sin: L) -> L {
    let long = cos.magnitude().larger(sin.magnitude());
    let short = cos.magnitude().smaller(sin.magnitude());
    // A wider angle is measured from the diagonal.
    let is_wide = (long * L::splat(WIDEST_TANGENT)).below(short);
    let tangent = L::blend(is_wide, short - long, short) / L::blend(is_wide, short + long, long);
    let square = tangent * tangent;
    // The added and the subtracted terms are summed apart, so that the two chains overlap in the processor.
    let fourth = square * square;
    let mut added = L::zero();
    let mut subtracted = L::zero();
    for k in (0..TERMS / 2).rev() {
        subtracted = L::splat(1.0 / (4 * k + 3) as f64).plus_product(subtracted, fourth);
        added = L::splat(1.0 / (4 * k + 5) as f64).plus_product(added, fourth);
    }
    let mut angle = tangent.minus_product(tangent * square, subtracted.minus_product(added, square));
    angle = L::blend(is_wide, angle + L::splat(FRAC_PI_4), angle);
    angle = L::blend(cos.magnitude().below(sin.magnitude()), L::splat(FRAC_PI_2) - angle, angle);
    angle = L::blend(cos.below(L::zero()), L::splat(PI) - angle, angle);
    L::blend(sin.below(L::zero()) & angle.below(L::splat(PI)), -angle, angle)
}

/// Up to an eighth of a turn, so many terms of the series of the sine and the cosine reach the last digit.
const WAVE_TERMS: usize = 9;
/// What `FRAC_PI_2` lacks of a quarter turn.
const REST_OF_QUARTER: f64 = 6.123233995736766e-17;

/// The coefficients of those two series in the square of the angle.
const WAVE_SERIES: [[f64; 2]; WAVE_TERMS] = {
    let mut series = [[1.0; 2]; WAVE_TERMS];
    let mut k = 1;
    while k < WAVE_TERMS {
        series[k][0] = -series[k - 1][1] / (2 * k) as f64;
        series[k][1] = series[k][0] / (2 * k + 1) as f64;
        k += 1;
    }
    series
};

/// The cosine and the sine of an angle of at most a few turns.
#[inline(always)]
pub fn cos_and_sin<L: Lanes>(angle: L) -> (L, L) {
    let quarters = (angle * L::splat(1.0 / FRAC_PI_2)).rounded();
    let rest = angle.minus_product(quarters, L::splat(FRAC_PI_2)).minus_product(quarters, L::splat(REST_OF_QUARTER));
    let square = rest * rest;
    let mut cos = L::zero();
    let mut sin = L::zero();
    for &[even, odd] in WAVE_SERIES.iter().rev() {
        cos = L::splat(even).plus_product(cos, square);
        sin = L::splat(odd).plus_product(sin, square);
    }
    sin = sin * rest;
    // From -2 to 2 quarters, whose cosine is 1 - |quarters|.
    let quarters = quarters.minus_product((quarters * L::splat(0.25)).rounded(), L::splat(4.0));
    let along = L::one() - quarters.magnitude();
    let across = quarters * (L::splat(2.0) - quarters.magnitude());
    ((cos * along).minus_product(sin, across), (sin * along).plus_product(cos, across))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::base::random::Random;

    #[test]
    fn cosines_and_sines_agree_with_the_standard_library() {
        let mut random = Random::new(2);
        for _ in 0..100_000 {
            let angle = 10.0 * random.uniform();
            let (cos, sin) = cos_and_sin(angle);
            assert!((cos - angle.cos()).abs().max((sin - angle.sin()).abs()) <= 3.0 * f64::EPSILON, "{angle}");
        }
    }

    #[test]
    fn it_agrees_with_the_standard_library() {
        let mut random = Random::new(1);
        for _ in 0..100_000 {
            let [cos, sin] = [0; 2].map(|_| random.uniform() * 10f64.powf(3.0 * random.uniform()));
            assert!((angle(cos, sin) / sin.atan2(cos) - 1.0).abs() <= 3.0 * f64::EPSILON, "{cos} {sin}");
        }
        assert_eq!(
            [angle(1.0, 0.0), angle(0.0, -1.0), angle(-1.0, 0.0), angle(-1.0, -1e-30)],
            [0.0, -FRAC_PI_2, PI, PI]
        );
    }
}
