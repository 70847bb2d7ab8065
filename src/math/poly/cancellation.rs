//! How many digits the coefficients of an instance lose on their way from the parameters.
//!
//! A coefficient is wrong by a few rounding errors of its *magnitude*: the root of the sum of the squares of its terms. That
//! is far more than a rounding error of the coefficient itself where its terms cancel, as in `a^2 + b^2 - r^2`. The squares
//! of the magnitudes come from a tape of their own.

use super::program::{Product, Program};
use super::scaling::Scales;
use super::tape::Tape;
use crate::math::base::number::{Lanes, Mask, Number, compiled, refill};

/// A magnitude of up to this many bits above its coefficient is usual, and the estimates of error already allow for it.
const USUAL_BITS: f64 = 4.0;
/// A tape with more products than this for each coefficient would slow a batch if it ran twice for every instance.
const MOST_CHEAP_PRODUCTS: usize = 4;
/// On such a tape, coefficients above this share of the largest magnitude in their batch are not looked into. They keep at
/// least nine digits, and as a rule many more.
const SCREENED_SHARE: f64 = 1e-7;

/// The sum or the difference of two parameters, or of one and a double. Its terms have no error, so it has only its own rounding.
#[derive(Debug)]
struct ExactSum {
    /// Each term as a number times a slot. Slot 0 holds one, and the next slots hold the parameters.
    terms: [(f64, usize); 2],
}

impl ExactSum {
    /// `None` unless the node of a program is such a sum.
    fn of(node: &[Product], parameters: usize) -> Option<Self> {
        let term = |&Product { scale, left, right }: &Product| {
            let is_exact = scale.is_double() && scale.value.im == 0.0 && (right == 0 || scale.value.re.abs() == 1.0);
            (is_exact && left == 0 && right as usize <= parameters).then_some((scale.value.re, right as usize))
        };
        let [first, second] = node else { return None };
        Some(Self { terms: [term(first)?, term(second)?] })
    }

    #[inline(always)]
    fn value<T: Number>(&self, inputs: &[T]) -> T {
        let mut sum = T::zero();
        for (scale, slot) in self.terms {
            sum = sum.plus_multiple(T::Real::splat(scale), if slot == 0 { T::one() } else { inputs[slot - 1] });
        }
        sum
    }
}

/// Gives the squared magnitudes of the coefficients, from the squared moduli of the inputs and of their exact sums.
#[derive(Debug)]
pub struct MagnitudeTape {
    tape: Tape,
    sums: Vec<ExactSum>,
}

impl MagnitudeTape {
    /// `None` if the program has no sum that could cancel. Its first inputs are so many parameters.
    pub fn new(program: &Program, parameters: usize) -> Option<Self> {
        if program.nodes.iter().all(|node| node.len() < 2) {
            return None;
        }
        let exact: Vec<_> = program.nodes.iter().map(|node| ExactSum::of(node, parameters)).collect();
        let inputs = program.inputs + exact.iter().flatten().count();
        // The exact sums become inputs of the new program, so the nodes move. This holds the new slot of each old one.
        let mut slots: Vec<u32> = (0..=program.inputs as u32).collect();
        let mut sums = Vec::new();
        let mut nodes = Vec::new();
        for (node, sum) in program.nodes.iter().zip(exact) {
            if let Some(sum) = sum {
                sums.push(sum);
                slots.push((program.inputs + sums.len()) as u32);
                continue;
            }
            let mut squares = node.clone();
            for product in &mut squares {
                product.scale.value = product.scale.value.norm_sqr().into();
                product.left = slots[product.left as usize];
                product.right = slots[product.right as usize];
            }
            nodes.push(squares);
            slots.push((inputs + nodes.len()) as u32);
        }
        let outputs = program.outputs.iter().map(|&slot| slots[slot as usize]).collect();
        Some(Self { tape: Tape::new(&Program { inputs, nodes, outputs }), sums })
    }
}

/// What cancels in the coefficients of one instance in each lane.
pub struct Cancellation<L> {
    /// The magnitude of each coefficient, to within a factor of two, and scaled as that coefficient is. Empty where nothing
    /// cancels.
    pub magnitudes: Vec<L>,
    /// The largest ratio of a magnitude to its coefficient.
    pub worst: L,
    /// The errors of the coefficients are this many times the usual ones, which are a few rounding errors of each polynomial's
    /// largest coefficient. It is at least one.
    pub excess: L,
    inputs: Vec<L>,
    slots: Vec<L>,
}

impl<L: Lanes> Default for Cancellation<L> {
    fn default() -> Self {
        Self { magnitudes: Vec::new(), worst: L::one(), excess: L::one(), inputs: Vec::new(), slots: Vec::new() }
    }
}

impl<L: Lanes> Cancellation<L> {
    /// Records that nothing cancels. It also reserves the buffers for measuring, so that no later instance allocates.
    pub fn clear(&mut self, MagnitudeTape { tape, .. }: &MagnitudeTape) {
        for (buffer, room) in [
            (&mut self.magnitudes, tape.coefficients()),
            (&mut self.inputs, tape.inputs),
            (&mut self.slots, tape.slots()),
        ] {
            buffer.reserve(room.saturating_sub(buffer.len()));
        }
        self.magnitudes.clear();
        self.excess = L::one();
    }

    /// Takes the tape of the squared magnitudes, the parameters, and the scales that were applied to the coefficients.
    pub fn measure<T: Number<Real = L>>(
        &mut self,
        MagnitudeTape { tape, sums }: &MagnitudeTape,
        inputs: &[T],
        scales: &Scales<L>,
    ) {
        self.inputs.resize(tape.inputs, L::zero());
        compiled!(L, {
            for (square, input) in self.inputs.iter_mut().zip(inputs) {
                *square = input.squared_modulus();
            }
            for (square, sum) in self.inputs[inputs.len()..].iter_mut().zip(sums) {
                *square = sum.value(inputs).squared_modulus();
            }
        });
        tape.evaluate(&self.inputs, &mut self.slots, &mut self.magnitudes);
        compiled!(L, {
            let mut most_lost_bits = L::zero();
            let mut highest = L::splat(USUAL_BITS);
            for (t, magnitude) in self.magnitudes.iter_mut().enumerate() {
                // The tape gives squares, so half of their binary exponent is that of the magnitude.
                let exponent =
                    L::blend(L::zero().below(*magnitude), magnitude.exponent() * L::splat(0.5), L::splat(f64::MIN));
                let scaled = exponent + scales.shifts[t];
                most_lost_bits = most_lost_bits.larger(exponent - scales.exponents[t]);
                highest = highest.larger(scaled);
                *magnitude = L::blend(L::zero().below(*magnitude), scaled.power_of_two(), L::zero());
            }
            self.worst = most_lost_bits.power_of_two();
            self.excess = (highest - L::splat(USUAL_BITS)).power_of_two();
        })
    }
}

/// Spares most instances of a batch the second tape, by running it once on the largest value of each parameter.
#[derive(Default)]
pub struct Screen {
    /// The size above which each coefficient passes. Empty if none does.
    floors: Vec<f64>,
    inputs: Vec<f64>,
    slots: Vec<f64>,
}

impl Screen {
    /// Takes the real parts of the instances, one after another, and their imaginary parts if there are any.
    pub fn prepare(&mut self, MagnitudeTape { tape, sums }: &MagnitudeTape, real: &[f64], imaginary: &[f64]) {
        let width = tape.inputs - sums.len();
        self.floors.clear();
        // A screen saves nothing where the tape is cheap, or where there is only one instance.
        if tape.products() <= MOST_CHEAP_PRODUCTS * tape.coefficients() || real.len() == width {
            return;
        }
        refill(&mut self.inputs, tape.inputs, 0.0);
        for instance in real.chunks_exact(width).chain(imaginary.chunks_exact(width)) {
            for (largest, value) in self.inputs.iter_mut().zip(instance) {
                *largest = (value * value).larger(*largest);
            }
        }
        for (k, sum) in sums.iter().enumerate() {
            let square = |(scale, slot): (f64, usize)| if slot == 0 { scale * scale } else { self.inputs[slot - 1] };
            self.inputs[width + k] = square(sum.terms[0]) + square(sum.terms[1]);
        }
        tape.evaluate(&self.inputs, &mut self.slots, &mut self.floors);
        for floor in &mut self.floors {
            *floor = SCREENED_SHARE * floor.sqrt();
        }
    }

    /// Whether all these coefficients, before scaling, are too large to have lost many digits.
    pub fn passes<T: Number>(&self, coefficients: &[T]) -> bool {
        compiled!(T::Real, {
            let mut fails = T::Real::everywhere(self.floors.is_empty());
            for (coefficient, &floor) in coefficients.iter().zip(&self.floors) {
                fails = fails | !T::Real::splat(floor).at_most(coefficient.abs1());
            }
            !fails.any()
        })
    }
}
