//! How many digits the coefficients of an instance lose on their way from the parameters.
//!
//! A coefficient is wrong by a few rounding errors of its *magnitude*: the root of the sum of the squares of its terms. That
//! is far more than a rounding error of the coefficient itself where its terms cancel, as in `a^2 + b^2 - r^2`.
//!
//! A magnitude is zero only if all its terms are exactly zero, and else has a floor. So a coefficient that has underflowed looks like
//! one that has cancelled. A magnitude that overflows is infinite.

use super::program::{Product, Program};
use super::scaling::Scales;
use crate::math::base::number::{Lanes, Number};

/// The floor of a squared magnitude. It is a normal double, and a rounding error of its root is far above all that underflow loses.
const LEAST_SQUARE: f64 = 1e-300;
/// No product of three squares that are at least this reaches the floor, so ordinary rows need not test for it.
const ORDINARY_SQUARE: f64 = 1e-100;
/// A coefficient that is zero may come out as this share of its magnitude: the rounding errors of a long sum.
const NOISE_SHARE: f64 = 16.0 * f64::EPSILON;

fn floored_square<T: Number<Real = f64>>(value: T) -> f64 {
    if value.abs1() > 0.0 { value.squared_modulus().larger(LEAST_SQUARE) } else { 0.0 }
}

/// The product of two squares, each of which is zero or at least the floor. So is the product.
fn floored_product(a: f64, b: f64) -> f64 {
    (a * b).larger(a.smaller(b).smaller(LEAST_SQUARE))
}

fn is_tiny(square: f64) -> bool {
    (square > 0.0) & (square < ORDINARY_SQUARE)
}

/// Whether a node adds two parameters, or one and a double. Its terms then have no error, so it has only its own rounding.
fn is_exact_sum(node: &[Product], parameters: usize) -> bool {
    let is_exact = |&Product { scale, left, right }: &Product| {
        let is_plain = scale.is_double() && scale.value.im == 0.0 && (right == 0 || scale.value.re.abs() == 1.0);
        is_plain && left == 0 && right as usize <= parameters
    };
    node.len() == 2 && node.iter().all(is_exact)
}

/// How one node of a program gets its squared magnitude.
#[derive(Debug)]
enum SquaredNode {
    OfValue,
    /// For each term, the squared modulus of its constant and the slots of its two factors.
    OfTerms(Vec<(f64, u32, u32)>),
}

fn sum_of_products(terms: &[(f64, u32, u32)], squares: &[f64], product: impl Fn(f64, f64) -> f64) -> f64 {
    terms
        .iter()
        .map(|&(scale, left, right)| product(product(scale, squares[left as usize]), squares[right as usize]))
        .sum()
}

/// Gives the squared magnitudes of a program's slots.
#[derive(Debug)]
pub struct MagnitudeTape {
    parameters: usize,
    nodes: Vec<SquaredNode>,
    outputs: Vec<u32>,
    has_tiny_constant: bool,
}

impl MagnitudeTape {
    /// `None` if the coefficients are the parameters themselves. The program's first inputs are so many parameters.
    pub fn new(program: &Program, parameters: usize) -> Option<Self> {
        let squared = |node: &Vec<Product>| {
            if is_exact_sum(node, parameters) {
                return SquaredNode::OfValue;
            }
            SquaredNode::OfTerms(
                node.iter().map(|own| (floored_square(own.scale.value), own.left, own.right)).collect(),
            )
        };
        let nodes: Vec<_> = program.nodes.iter().map(squared).collect();
        let has_tiny_constant = program.nodes.iter().flatten().any(|own| is_tiny(floored_square(own.scale.value)));
        (!nodes.is_empty() || program.inputs > parameters).then(|| Self {
            parameters,
            nodes,
            outputs: program.outputs.clone(),
            has_tiny_constant,
        })
    }

    /// Takes the values of all slots, and the errors of the inputs that follow the parameters.
    fn evaluate<T: Number<Real = f64>>(&self, values: &[T], derived_errors: &[f64], squares: &mut Vec<f64>) {
        let (exact, rest) = values.split_at(1 + self.parameters);
        let derived = |(&value, error): (&T, &f64)| floored_square(value).larger(floored_square(error / f64::EPSILON));
        squares.clear();
        squares.extend(exact.iter().map(|&value| floored_square(value)));
        squares.extend(rest.iter().zip(derived_errors).map(derived));
        let mut needs_floor = self.has_tiny_constant || squares.iter().copied().any(is_tiny);
        for node in &self.nodes {
            let square = match node {
                SquaredNode::OfValue => floored_square(values[squares.len()]),
                SquaredNode::OfTerms(terms) if needs_floor => sum_of_products(terms, squares, floored_product),
                // Zero times a square that has overflowed is NaN, and counts as having overflowed too.
                SquaredNode::OfTerms(terms) => sum_of_products(terms, squares, |a, b| a * b).smaller(f64::INFINITY),
            };
            needs_floor |= is_tiny(square);
            squares.push(square);
        }
    }
}

/// The numbers of one instance, on their way to scaled coefficients.
#[derive(Clone, Copy)]
pub struct Computation<'a, T> {
    /// The estimated errors of the inputs that follow the parameters.
    pub derived_errors: &'a [f64],
    /// Those of the program.
    pub slots: &'a [T],
    pub coefficients: &'a [T],
    pub scaled: &'a [T],
    pub scales: &'a Scales,
}

/// What the coefficients of one instance have lost.
#[derive(Default)]
pub struct Cancellation {
    /// The magnitude of each coefficient, scaled as that coefficient is. Empty where the coefficients are exact.
    pub magnitudes: Vec<f64>,
    /// The largest ratio of a magnitude to its coefficient. It is at least one, and infinite if a coefficient has cancelled to zero.
    pub worst: f64,
    /// The least size of a scaled coefficient that need not be zero, or its magnitude if that is more. It is at most one.
    pub smallest: f64,
    squares: Vec<f64>,
}

impl Cancellation {
    pub fn measure<T: Number<Real = f64>>(&mut self, tape: Option<&MagnitudeTape>, computation: Computation<T>) {
        let Computation { derived_errors, slots, coefficients, scaled, scales } = computation;
        (self.worst, self.smallest) = (1.0, 1.0);
        self.magnitudes.clear();
        if let Some(tape) = tape {
            tape.evaluate(slots, derived_errors, &mut self.squares);
            for (t, &slot) in tape.outputs.iter().enumerate() {
                let magnitude = self.squares[slot as usize].sqrt();
                // `max` passes over the NaN of a coefficient that is exactly zero.
                self.worst = self.worst.max(magnitude / coefficients[t].abs1());
                self.magnitudes.push(magnitude * scales.shifts[t].power_of_two());
            }
        }
        for (t, coefficient) in coefficients.iter().enumerate() {
            let magnitude = self.magnitudes.get(t).copied().unwrap_or(0.0);
            if coefficient.abs1() > 0.0 || magnitude > 0.0 {
                self.smallest = self.smallest.min(scaled[t].abs1().max(magnitude));
            }
        }
    }

    /// Whether a coefficient may be nothing but rounding error.
    pub fn may_hide_zero(&self) -> bool {
        self.worst * NOISE_SHARE >= 1.0
    }
}
