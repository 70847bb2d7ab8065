//! One instance of a problem: its graph, with an exact value for each parameter.

use super::graph::Problem;
use crate::base::random::Random;
use crate::numbers::exact::Exact;
use num_complex::Complex64;
use std::hash::{DefaultHasher, Hash, Hasher};

#[derive(Clone, Debug, Hash)]
pub struct Written<'a> {
    pub problem: &'a Problem,
    pub parameters: Vec<Exact>,
    /// For each unknown, whether roots where it is zero are left out.
    pub nonzero: &'a [bool],
}

impl<'a> Written<'a> {
    /// The instance whose parameters are exactly the given doubles, which must be finite.
    pub fn new(problem: &'a Problem, parameters: &[Complex64], nonzero: &'a [bool]) -> Self {
        Self { problem, parameters: parameters.iter().map(|&value| Exact::from_complex(value)).collect(), nonzero }
    }

    pub fn unknowns(&self) -> usize {
        self.nonzero.len()
    }

    pub fn numbers(&self) -> impl Iterator<Item = &Exact> {
        self.problem.constants().chain(&self.parameters)
    }

    /// Whether every number is real, so that the conjugate of a root is a root.
    pub fn is_real(&self) -> bool {
        self.numbers().all(Exact::is_real)
    }

    /// Random numbers that depend on the whole input, so that no input can be made to suit the primes drawn from them.
    pub fn random(&self, seed: u64) -> Random {
        let mut hasher = DefaultHasher::new();
        (self, seed).hash(&mut hasher);
        Random::new(hasher.finish())
    }
}
