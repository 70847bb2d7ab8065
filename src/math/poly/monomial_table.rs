//! Monomials as small numbers, for algorithms that multiply many of them.
//!
//! The hash of a monomial is linear in its exponents, so that of a product is a sum. It has 128 bits and stands for the
//! monomial: the chance that two among millions share one is below 1e-25.

use crate::math::base::random::Random;
use rustc_hash::FxHashMap;

/// The position of a monomial in its table.
pub type MonomialId = u32;

/// Distinct monomials with their coefficients, in no order.
pub type Terms<V> = Vec<(MonomialId, V)>;

#[derive(Clone, Debug)]
pub struct MonomialTable {
    /// The hash of each unknown.
    weights: Vec<u128>,
    /// Those of one monomial after another.
    exponents: Vec<i32>,
    hashes: Vec<u128>,
    degrees: Vec<i32>,
    /// For each monomial, a bit for each unknown that occurs, which rules out most divisors at once.
    masks: Vec<u64>,
    ids: FxHashMap<u128, MonomialId>,
}

impl MonomialTable {
    /// Every table starts with the monomial 1.
    pub const ONE: MonomialId = 0;

    pub fn new(unknowns: usize) -> Self {
        let mut random = Random::new(0);
        let weights = (0..unknowns).map(|_| u128::from(random.word()) << 64 | u128::from(random.word())).collect();
        let mut table = Self {
            weights,
            exponents: Vec::new(),
            hashes: Vec::new(),
            degrees: Vec::new(),
            masks: Vec::new(),
            ids: FxHashMap::default(),
        };
        table.insert(|_| 0);
        table
    }

    pub fn unknowns(&self) -> usize {
        self.weights.len()
    }

    pub fn len(&self) -> usize {
        self.hashes.len()
    }

    pub fn exponents(&self, id: MonomialId) -> &[i32] {
        &self.exponents[id as usize * self.unknowns()..][..self.unknowns()]
    }

    pub fn degree(&self, id: MonomialId) -> i32 {
        self.degrees[id as usize]
    }

    /// The monomial of a hash. If it is new, `exponent` gives each of its exponents, from the table and the unknown.
    fn intern(&mut self, hash: u128, exponent: impl Fn(&Self, usize) -> i32) -> MonomialId {
        if let Some(&id) = self.ids.get(&hash) {
            return id;
        }
        let mut degree = 0i32;
        let mut mask = 0;
        for j in 0..self.unknowns() {
            let power = exponent(self, j);
            self.exponents.push(power);
            degree = degree.saturating_add(power);
            mask |= u64::from(power > 0) << (j % 64);
        }
        let id = self.len() as MonomialId;
        self.ids.insert(hash, id);
        self.hashes.push(hash);
        self.degrees.push(degree);
        self.masks.push(mask);
        id
    }

    fn hash(&self, exponent: impl Fn(usize) -> i32) -> u128 {
        let terms = self.weights.iter().enumerate().map(|(j, weight)| weight.wrapping_mul(exponent(j) as u128));
        terms.fold(0, u128::wrapping_add)
    }

    /// The monomial with the given exponent of each unknown.
    pub fn insert(&mut self, exponent: impl Fn(usize) -> i32) -> MonomialId {
        self.intern(self.hash(&exponent), |_, j| exponent(j))
    }

    pub fn unknown(&mut self, index: usize) -> MonomialId {
        self.insert(|j| (j == index).into())
    }

    pub fn product(&mut self, a: MonomialId, b: MonomialId) -> MonomialId {
        let hash = self.hashes[a as usize].wrapping_add(self.hashes[b as usize]);
        self.intern(hash, |table, j| table.exponents(a)[j] + table.exponents(b)[j])
    }

    pub fn quotient(&mut self, a: MonomialId, b: MonomialId) -> MonomialId {
        let hash = self.hashes[a as usize].wrapping_sub(self.hashes[b as usize]);
        self.intern(hash, |table, j| table.exponents(a)[j] - table.exponents(b)[j])
    }

    pub fn least_common_multiple(&mut self, a: MonomialId, b: MonomialId) -> MonomialId {
        let larger = |table: &Self, j: usize| table.exponents(a)[j].max(table.exponents(b)[j]);
        self.intern(self.hash(|j| larger(self, j)), larger)
    }

    /// Whether a divides b. Neither may have a negative exponent.
    pub fn divides(&self, a: MonomialId, b: MonomialId) -> bool {
        self.masks[a as usize] & !self.masks[b as usize] == 0
            && self.exponents(a).iter().zip(self.exponents(b)).all(|(a, b)| a <= b)
    }
}
