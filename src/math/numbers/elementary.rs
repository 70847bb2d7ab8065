//! Elementary functions of balls. Each result holds the function's value at every member of its argument.
//!
//! The exponential comes from its series with a bound on the tail. The logarithm comes from Newton's method, and is
//! then checked by an exponential. All the others are made of these two.

use super::arithmetic::Elementary;
use super::ball::{Ball, Precision};
use super::magnitude::Magnitude;
use num_complex::Complex64;

/// The exponent of the largest argument of an exponential, which is a little past that of the largest double.
const LARGEST_EXPONENT: i64 = 1100;
/// Newton's method starts with at least this many correct bits, and doubles them in each step.
const STARTING_BITS: i64 = 20;
/// These bits are added to every function's precision, for the roundings of its many steps.
const BITS_FOR_ROUNDING: i64 = 40;

/// The argument of the series is halved until it is below two to the minus this, which balances terms and squarings.
fn halvings(bits: i64) -> i64 {
    bits.isqrt()
}

/// The bits that the squarings of a large argument, or the cancellation at a small one, may cost. `None` for a ball that is
/// not finite.
pub fn guard_bits(bits: i64, argument: &impl Ball) -> Option<i64> {
    let size = argument.upper();
    if !size.is_finite() {
        return None;
    }
    let exponent = if size.is_zero() { 0 } else { size.exponent().abs().min(LARGEST_EXPONENT) };
    Some(BITS_FOR_ROUNDING + 2 * halvings(bits) + exponent)
}

/// Sums the series at `z / 2^k`, and squares the sum k times.
fn exp<P: Precision>(precision: P, z: &P::Value) -> Option<P::Value> {
    let size = z.upper();
    if size.is_zero() {
        return Some(precision.integer(1));
    }
    if size.exponent() > LARGEST_EXPONENT {
        return None;
    }
    let squarings = (size.exponent() + 1 + halvings(precision.bits())).max(0);
    let small = z.scaled(-squarings);
    let mut sum = precision.integer(1);
    let mut term = precision.integer(1);
    for k in 1.. {
        term = precision.multiply(&precision.multiply(&term, &small), &precision.invert(&precision.integer(k))?);
        sum = precision.add(&sum, &term);
        // Each later term is less than half the one before, so together they are less than this one.
        if term.upper() < Magnitude::power_of_two(-precision.bits()) {
            sum = sum.widened(term.upper());
            break;
        }
    }
    for _ in 0..squarings {
        sum = precision.multiply(&sum, &sum);
    }
    Some(sum)
}

/// The principal logarithm; `None` if the ball holds zero or lies across the cut along the negative axis. A ball with a real
/// centre is taken to stand for a real number, so its side of that cut is the upper one.
fn log<P: Precision>(precision: P, z: &P::Value) -> Option<P::Value> {
    if z.holds_zero() {
        return None;
    }
    let exponent = z.upper().exponent();
    let scaled = z.scaled(-exponent).rounded();
    if scaled.re < 0.0 && !z.has_real_centre() && z.imaginary_part().holds_zero() {
        return None;
    }
    // With `z / e^y = 1 + excess`, the logarithm is within the square of the excess of `y + excess`.
    let excess = |y: &P::Value| {
        let ratio = precision.multiply(z, &exp(precision, &precision.negate(y))?);
        Some(precision.subtract(&ratio, &precision.integer(1)))
    };
    let guess =
        if exponent.abs() < 2 { z.rounded().ln() } else { scaled.ln() + exponent as f64 * std::f64::consts::LN_2 };
    let mut y = P::Value::point(guess);
    let mut correct_bits = STARTING_BITS;
    while 2 * correct_bits < precision.bits() {
        y = precision.add(&y, &excess(&y)?).centre();
        correct_bits *= 2;
    }
    let last = excess(&y)?;
    (last.upper() < 0.5.into()).then(|| precision.add(&y, &last).widened(last.upper() * last.upper()))
}

/// The principal root. That of a ball round zero is a ball round zero.
fn root<P: Precision>(precision: P, z: &P::Value, index: u32) -> Option<P::Value> {
    if z.upper().is_zero() {
        return Some(z.clone());
    }
    if z.holds_zero() {
        let exponent = z.upper().exponent().div_euclid(index.into()) + 2;
        return Some(precision.integer(0).widened(Magnitude::power_of_two(exponent)));
    }
    let share = precision.invert(&precision.integer(index.try_into().ok()?))?;
    exp(precision, &precision.multiply(&log(precision, z)?, &share))
}

/// `None` if the function may be undefined in the ball, or its value is too large.
pub fn apply<P: Precision>(precision: P, function: Elementary, z: &P::Value) -> Option<P::Value> {
    let i = P::Value::point(Complex64::I);
    match function {
        Elementary::Pi => Some(log(precision, &precision.integer(-1))?.imaginary_part()),
        Elementary::Exp => exp(precision, z),
        Elementary::Log => log(precision, z),
        Elementary::Root(index) => root(precision, z, index),
        Elementary::Cos | Elementary::Sin => {
            let turned = precision.multiply(&i, z);
            let forward = exp(precision, &turned)?;
            let backward = exp(precision, &precision.negate(&turned))?;
            let twice = match function {
                Elementary::Cos => precision.add(&forward, &backward),
                _ => precision.multiply(&i, &precision.subtract(&backward, &forward)),
            };
            let value = twice.scaled(-1);
            Some(if z.has_real_centre() { value.real_part().widened(value.imaginary_part().upper()) } else { value })
        }
    }
}
