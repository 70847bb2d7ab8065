//! Seeded random numbers whose streams are the same on every platform and in every version.

use super::residue::{PRIME, Residue};
use num_complex::Complex64;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

#[derive(Clone, Debug)]
pub struct Random(ChaCha8Rng);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn word(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// An integer in `0..bound`.
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.0.next_u64()) * bound as u128) >> 64) as usize
    }

    /// A number in `[-1, 1)`.
    pub fn uniform(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 * f64::EPSILON - 1.0
    }

    /// A number of either sign whose size is between 1/2 and 3/2, for weights that must not be small.
    pub fn weight(&mut self) -> f64 {
        let value = self.uniform();
        value + 0.5f64.copysign(value)
    }

    pub fn on_unit_circle(&mut self) -> Complex64 {
        Complex64::cis(std::f64::consts::PI * self.uniform())
    }

    /// A non-zero residue.
    pub fn residue(&mut self) -> Residue {
        Residue::new(1 + self.below(PRIME as usize - 1) as u64)
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }
}
