//! Ball arithmetic and prime fields against exact rationals.

use super::arithmetic::{Arithmetic, ExactField};
use super::ball::{Ball, Precision};
use super::big_ball::{BigBall, Bits};
use super::exact::Exact;
use super::magnitude::Magnitude;
use super::prime_field::{LazySum, PrimeField};
use super::small_ball::Doubles;
use crate::math::base::random::Random;
use num_bigint::BigInt;
use num_complex::Complex64;

fn exact_magnitude(size: Magnitude) -> Exact {
    if size.is_zero() {
        return Exact::gaussian(0, 0);
    }
    Exact::from_complex(size.scaled(-size.exponent()).to_double().into()).times(&Exact::power_of_two(size.exponent()))
}

/// Whether `|a| <= |b|`.
fn is_no_larger(a: &Exact, b: &Exact) -> bool {
    let (a_re, a_im, a_below) = a.parts();
    let (b_re, b_im, b_below) = b.parts();
    (a_re * a_re + a_im * a_im) * b_below * b_below <= (b_re * b_re + b_im * b_im) * a_below * a_below
}

fn holds(ball: &BigBall, value: &Exact) -> bool {
    let centre = ball.exact_centre();
    !ball.radius().is_finite() || is_no_larger(&centre.plus(&value.negated()), &exact_magnitude(ball.radius()))
}

/// A number of up to so many binary orders either way, which is real, imaginary or neither.
fn random_number(orders: usize, random: &mut Random) -> Exact {
    let kind = random.below(4);
    let mut part =
        |is_zero: bool| if is_zero { BigInt::ZERO } else { BigInt::from(random.word() as i64 >> random.below(60)) };
    let (re, im) = (part(kind == 0), part(kind == 1));
    let denominator = if random.below(2) == 0 { 1 } else { 1 + random.below(1000) };
    Exact::fraction(re, im, denominator.into())
        .times(&Exact::power_of_two(random.below(2 * orders + 1) as i64 - orders as i64))
}

/// A ball and a member of it, which for a wide ball lies on its rim.
fn random_ball<P: Precision>(precision: P, orders: usize, random: &mut Random) -> (P::Value, Exact) {
    let member = random_number(orders, random);
    if random.below(2) == 0 {
        return (precision.constant(&member).unwrap(), member);
    }
    let size = Bits(64).enclose(&member).upper().max(Magnitude::power_of_two(-2000));
    let radius = size.scaled(-(random.below(120) as i64));
    let direction = [(3, 4), (-5, 0), (0, 5), (-4, -3)][random.below(4)];
    let offset = Exact::fraction(direction.0.into(), direction.1.into(), 5.into()).times(&exact_magnitude(radius));
    (precision.constant(&member.plus(&offset)).unwrap().widened(radius), member)
}

/// Chains of random operations, with cancellation, overflow and underflow among them.
fn check_against_rationals<P: Precision>(precision: P, to_big: impl Fn(&P::Value) -> BigBall) {
    let mut random = Random::new(1);
    for trial in 0..3000 {
        let orders = [0, 40, 560, 1100][trial % 4];
        let (mut ball, mut exact) = random_ball(precision, orders, &mut random);
        for _ in 0..4 {
            let (other, member) = random_ball(precision, orders, &mut random);
            (ball, exact) = match random.below(6) {
                0 => (precision.add(&ball, &other), exact.plus(&member)),
                1 => (precision.subtract(&precision.add(&ball, &other), &other), exact),
                2 => (precision.multiply(&ball, &other), exact.times(&member)),
                3 => (precision.power(&ball, 3).unwrap(), exact.times(&exact).times(&exact)),
                4 => (ball.scaled(-(orders as i64)), exact.times(&Exact::power_of_two(-(orders as i64)))),
                _ => precision.invert(&ball).map_or((other, member), |inverse| (inverse, exact.reciprocal())),
            };
            assert!(holds(&to_big(&ball), &exact), "trial {trial}");
            assert!(is_no_larger(&exact_magnitude(ball.lower()), &exact), "trial {trial}");
            assert!(!ball.upper().is_finite() || is_no_larger(&exact, &exact_magnitude(ball.upper())), "trial {trial}");
        }
    }
}

#[test]
fn balls_hold_the_exact_results() {
    for bits in [8, 64, 200] {
        check_against_rationals(Bits(bits), BigBall::clone);
    }
    for doubles in [Doubles::Plain, Doubles::Compensated] {
        check_against_rationals(doubles, |ball| BigBall::from(*ball));
    }
}

#[test]
fn balls_are_as_tight_as_their_bits() {
    fn lost_bits<P: Precision>(precision: P) -> i64 {
        let third = precision.constant(&Exact::fraction(1.into(), 2.into(), 3.into())).unwrap();
        let one = precision.multiply(&precision.power(&third, 5).unwrap(), &precision.power(&third, -5).unwrap());
        assert!((one.rounded() - Complex64::ONE).norm() < 1e-14);
        one.radius().exponent() + precision.bits()
    }
    for lost in [lost_bits(Doubles::Plain), lost_bits(Doubles::Compensated), lost_bits(Bits(500))] {
        assert!(lost <= 7, "{lost}");
    }
}

#[test]
fn exponents_that_grow_without_end_give_an_infinite_or_a_tiny_ball() {
    let raised = |base: f64| (0..9).fold(BigBall::point(base.into()), |ball, _| Bits(64).power(&ball, 10_000).unwrap());
    assert!(!raised(3.0).upper().is_finite());
    assert!(raised(0.3).holds_zero() && !raised(0.3).upper().is_zero() && raised(0.3).upper() < 1e-300.into());
}

#[test]
fn prime_fields_respect_sums_products_and_conjugates() {
    let mut random = Random::new(2);
    for trial in 0..200 {
        let field = if trial == 0 { PrimeField::of_residues() } else { PrimeField::random(&mut random) };
        let (a, b) = (random_number(200, &mut random), random_number(200, &mut random));
        let image = |value: &Exact| field.constant(value).unwrap();
        assert_eq!(field.add(&image(&a), &image(&b)), image(&a.plus(&b)));
        assert_eq!(field.multiply(&image(&a), &image(&b)), image(&a.times(&b)));
        assert_eq!(field.conjugate().constant(&Exact::gaussian(2, 3)), field.constant(&Exact::gaussian(2, -3)));
        let mut sum = LazySum::default();
        for _ in 0..1000 {
            field.accumulate(&mut sum, &image(&a), &image(&b));
        }
        assert_eq!(field.total(sum), image(&a.times(&b).times(&Exact::gaussian(1000, 0))));
    }
}
