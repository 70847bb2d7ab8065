//! How many digits the coefficients of an instance lose on their way from the parameters.
//!
//! A coefficient is wrong by a few rounding errors of its *magnitude*: the root of the sum of the squares of its terms. That
//! is far more than a rounding error of the coefficient itself where its terms cancel, as in `a^2 + b^2 - r^2`. The squares
//! of the magnitudes come from a tape of their own.

use super::scaling::Scales;
use super::tape::Tape;
use crate::base::number::{Lanes, Mask, Number, compiled, refill};
use num_complex::Complex64;

/// A magnitude of up to this many bits above its coefficient is usual, and the estimates of error already allow for it.
const USUAL_BITS: f64 = 4.0;
/// A tape with more products than this for each coefficient would slow a batch if it ran twice for every instance.
const MOST_CHEAP_PRODUCTS: usize = 4;
/// On such a tape, coefficients above this share of the largest magnitude in their batch are not looked into. They keep at
/// least nine digits, and as a rule many more.
const SCREENED_SHARE: f64 = 1e-7;

pub struct Cancellation<L> {
    /// Of each coefficient, to within a factor of two, and scaled as that is. Empty where nothing cancels.
    pub magnitudes: Vec<L>,
    /// The largest ratio of a magnitude to its coefficient.
    pub worst: L,
    /// By how much more than usual the errors are larger than a rounding error of each polynomial's largest coefficient.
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
    /// Says that nothing cancels. It makes room, so that no later instance allocates.
    pub fn clear(&mut self, tape: &Tape) {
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
    pub fn measure<T: Number<Real = L>>(&mut self, tape: &Tape, inputs: &[T], scales: &Scales<L>) {
        self.inputs.resize(inputs.len(), L::zero());
        compiled!(L, {
            for (square, input) in self.inputs.iter_mut().zip(inputs) {
                *square = input.squared_modulus();
            }
        });
        tape.evaluate(&self.inputs, &mut self.slots, &mut self.magnitudes);
        compiled!(L, {
            let (mut most_lost_bits, mut highest) = (L::zero(), L::splat(USUAL_BITS));
            for (t, magnitude) in self.magnitudes.iter_mut().enumerate() {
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
    /// Takes the instances one after another.
    pub fn prepare(&mut self, tape: &Tape, parameters: &[Complex64]) {
        self.floors.clear();
        if tape.products() <= MOST_CHEAP_PRODUCTS * tape.coefficients() || parameters.len() == tape.inputs {
            return;
        }
        refill(&mut self.inputs, tape.inputs, 0.0);
        for instance in parameters.chunks_exact(tape.inputs) {
            for (largest, value) in self.inputs.iter_mut().zip(instance) {
                *largest = value.norm_sqr().larger(*largest);
            }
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
