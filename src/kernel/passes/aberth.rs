//! All roots of a real polynomial at once, by Aberth's method: each guess takes Newton's step on the polynomial over the factors of
//! all other guesses.
//!
//! That costs the square of the degree where the QR algorithm costs its cube, and the guesses of a single row fill lanes. But
//! the coefficients hold fewer digits of the roots than a matrix does. Nothing here is trusted: the roots are only starts.

use super::minors::value_at;
use crate::kernel::program::builder::{Array, Builder, Position};
use crate::kernel::program::complex::Complex;
use crate::kernel::program::real::Real;
use crate::kernel::program::statement::Frequency;
use num_complex::Complex64;

/// The steps that a guess usually takes, and the most. A cluster is approached by a steady share in each.
const STEPS: std::ops::Range<u32> = 9..48;

/// Convergence is cubic, so a step this small, beside the root and beside the gaps to the others, is the last.
const LAST_STEP: f64 = 1e-4;

/// So is a step from a value within so many rounding errors of its terms.
const VALUE_ROUNDINGS: f64 = 4.0;

/// The turn from one start to the next. Its angle is about the golden one, which leaves no two close, and half of it comes first so
/// that none is the conjugate of another.
const TURN: Complex64 = Complex64::new(-0.737_369, 0.675_490);
const FIRST_TURN: Complex64 = Complex64::new(0.362_375, 0.932_032);

const OWN: Position = Position::OfRoot(0);

/// A complex number for each root.
#[derive(Clone, Copy)]
struct Points([Array; 2]);

impl Points {
    fn new(builder: &Builder) -> Self {
        Self([(); 2].map(|()| builder.array(builder.root_room())))
    }

    fn get(self, builder: &Builder, position: impl Into<Position> + Copy) -> Complex<'_> {
        Complex { re: builder.load(self.0[0], position), im: builder.load(self.0[1], position) }
    }

    fn set(self, position: impl Into<Position> + Copy, value: Complex) {
        value.builder().store(self.0[0], position, value.re);
        value.builder().store(self.0[1], position, value.im);
    }
}

/// About the size of each root, the smallest first. These are the slopes of the upper convex hull of the coefficients' logarithms
/// (Bini, 1996), and the slope over a step is the least of the steepest chords that span it.
fn radii<'b>(coefficients: &[Real<'b>]) -> Vec<Real<'b>> {
    let (builder, n) = (coefficients[0].builder(), coefficients.len() - 1);
    let logarithms: Vec<Real> = coefficients.iter().map(|own| own.exponent()).collect();
    let mut slopes: Vec<Option<Real>> = vec![None; n];
    for from in 0..n {
        let mut steepest: Option<Real> = None;
        for to in (from + 1..=n).rev() {
            let chord = (logarithms[to] - logarithms[from]) * (1.0 / (to - from) as f64);
            let own = steepest.map_or(chord, |known| known.max(chord));
            steepest = Some(own);
            slopes[to - 1] = Some(slopes[to - 1].map_or(own, |known| known.min(own)));
        }
    }
    slopes.into_iter().map(|slope| (-slope.unwrap_or(builder.constant(0.0))).power_of_two()).collect()
}

/// The value and the slope at a point, from two divisions by the real quadratic that vanishes there. That takes half the
/// operations of Horner's rule.
fn value_and_slope<'b>(coefficients: &[Real<'b>], z: Complex<'b>) -> [Complex<'b>; 2] {
    let (trace, norm, zero) = (z.re * 2.0, z.squared_modulus(), z.builder().constant(0.0));
    // Returns the quotient, and the remainder's value.
    let divide = |dividend: &[Real<'b>]| {
        let mut quotient = vec![zero; dividend.len() + 2];
        for k in (1..dividend.len()).rev() {
            quotient[k] = (dividend[k] - norm * quotient[k + 2]) + trace * quotient[k + 1];
        }
        let linear = quotient[1];
        let value = Complex::from(dividend[0] - norm * quotient[2]) + z * linear;
        (quotient[2..dividend.len().max(3)].to_vec(), linear, value)
    };
    let (quotient, linear, value) = divide(coefficients);
    let (_, _, rest) = divide(&quotient);
    [value, Complex::from(linear).plus_product(Complex { re: zero, im: z.im * 2.0 }, rest)]
}

/// Moves the guesses until each has settled.
fn iterate(coefficients: &[Real], guesses: Points) {
    let (builder, n) = (coefficients[0].builder(), coefficients.len() - 1);
    let (moved, are_open) = (Points::new(builder), builder.array(builder.root_room()));
    for rank in 0..builder.root_room() {
        moved.set(rank, guesses.get(builder, rank));
        builder.store(are_open, rank, f64::from(rank < n));
    }
    builder.repeat(STEPS, |steps| {
        builder.for_each_root(n.into(), || {
            let is_open = builder.load(are_open, OWN).as_flag();
            builder.if_any(is_open, Frequency::Usual, || {
                let z = guesses.get(builder, OWN);
                let [value, slope] = value_and_slope(coefficients, z);
                // The sum of the reciprocals of the distances. A guess adds zero for itself.
                let pull = (0..n).fold(builder.complex(0.0), |sum, other| {
                    let gap = z - guesses.get(builder, other);
                    let squared = gap.re.square() + f64::MIN_POSITIVE + gap.im.square();
                    sum.plus_product(gap.conjugate(), squared.reciprocal().into())
                });
                let step = value * slope.plus_product(-value, pull).reciprocal();
                let noise = value_at(coefficients.iter().map(|own| own.abs()), z.squared_modulus().sqrt());
                // Written so that a NaN ends the search.
                let is_far = (step.size() * (pull.size() * z.size() + 1.0)).is_above(z.size() * LAST_STEP);
                let goes_on = is_open & is_far & value.size().is_above(noise * (VALUE_ROUNDINGS * f64::EPSILON));
                moved.set(OWN, Complex::select(is_open & step.size().is_below(f64::INFINITY), z - step, z));
                builder.store(are_open, OWN, goes_on);
                builder.again(steps, goes_on);
            });
        });
        (0..n).for_each(|rank| guesses.set(rank, moved.get(builder, rank)));
    });
}

/// Takes a monic polynomial. A root that seems real has an imaginary part of exactly zero.
pub fn roots<'b>(coefficients: &[Real<'b>]) -> Vec<Complex<'b>> {
    let (builder, n) = (coefficients[0].builder(), coefficients.len() - 1);
    let (guesses, radii) = (Points::new(builder), radii(coefficients));
    let mut direction = FIRST_TURN;
    for rank in 0..builder.root_room() {
        let radius = radii[rank.min(n - 1)];
        guesses.set(rank, Complex { re: radius * direction.re, im: radius * direction.im });
        direction *= TURN;
    }
    iterate(coefficients, guesses);

    // A root is real if no guess is nearer to its conjugate than it is itself.
    let heights = builder.array(builder.root_room());
    builder.for_each_root(n.into(), || {
        let z = guesses.get(builder, OWN);
        let distances = (0..n).map(|other| (z.conjugate() - guesses.get(builder, other)).size());
        let nearest = distances.reduce(Real::min).unwrap_or(builder.constant(0.0));
        builder.store(heights, OWN, nearest.is_below(z.im.abs() * 2.0).select(z.im, 0.0));
    });
    (0..n).map(|rank| Complex { re: guesses.get(builder, rank).re, im: builder.load(heights, rank) }).collect()
}
