//! Values and Jacobians of a system. Every monomial is one product of two earlier ones, shared by all polynomials.
//!
//! An evaluation fills a list of *slots*: one, the unknowns, the other monomials, and for the Jacobian their integer multiples.
//! Each value and each derivative is then a sum of coefficients times slots.

use super::monomial::{Monomial, MonomialSet, difference, highest_degree, simplex, stepped};
use super::shape::Shape;
use crate::math::base::number::{Lanes, Number};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// A term's position in its polynomial, and the slot of the value that its coefficient multiplies.
type SlotTerm = (u32, u32);

/// Equations that are summed together if their supports are equal. They share their loads, and their sums overlap.
const TOGETHER: usize = 3;

/// Consecutive equations on one support.
#[derive(Clone, Debug)]
struct Group {
    equations: Range<usize>,
    /// Where the coefficients of its first equation start, in the list of all.
    first_coefficient: usize,
    /// The terms of each equation's value.
    values: Vec<SlotTerm>,
    /// For each unknown, the terms of the derivative by it.
    derivatives: Vec<Vec<SlotTerm>>,
}

impl Group {
    /// The coefficients of `N` equations, from the one given.
    fn coefficients<'a, C, const N: usize>(&self, all: &'a [C], equation: usize) -> [&'a [C]; N] {
        let terms = self.values.len();
        let mut rows = [&all[..0]; N];
        for (k, row) in rows.iter_mut().enumerate() {
            *row = &all[self.first_coefficient + (equation - self.equations.start + k) * terms..][..terms];
        }
        rows
    }

    /// Evaluates `N` equations from `first` on, and returns the index of the next.
    #[inline]
    fn values<C: Number<Real = f64>, T: Number<Real = f64>, const N: usize>(
        &self,
        all: &[C],
        first: usize,
        out: &mut Evaluation<T>,
    ) -> usize {
        let rows = self.coefficients::<C, N>(all, first);
        let mut sums = [T::zero(); N];
        let mut sizes = [0.0; N];
        for &(term, slot) in &self.values {
            let monomial = out.slots[slot as usize];
            for k in 0..N {
                let coefficient = rows[k][term as usize];
                sums[k] = sums[k].plus_multiple(coefficient, monomial);
                sizes[k] += coefficient.abs1() * monomial.abs1();
            }
        }
        for k in 0..N {
            (out.values[first + k], out.sizes[first + k]) = (sums[k], sizes[k]);
        }
        first + N
    }

    /// Differentiates `N` equations from `first` on, and returns the index of the next.
    #[inline]
    fn gradients<C: Number<Real = f64>, T: Number<Real = f64>, const N: usize>(
        &self,
        all: &[C],
        first: usize,
        out: &mut Evaluation<T>,
    ) -> usize {
        let rows = self.coefficients::<C, N>(all, first);
        let n = self.derivatives.len();
        let slots = &out.slots[..];
        let jacobian = &mut out.jacobian[first * n..];
        for (j, terms) in self.derivatives.iter().enumerate() {
            let mut sums = [T::zero(); N];
            for &(term, slot) in terms {
                for k in 0..N {
                    sums[k] = sums[k].plus_multiple(rows[k][term as usize], slots[slot as usize]);
                }
            }
            for k in 0..N {
                jacobian[k * n + j] = sums[k];
            }
        }
        first + N
    }
}

/// The order of the operations that evaluate any system of one shape.
#[derive(Clone, Debug)]
pub struct Evaluator {
    pub unknowns: usize,
    pub equations: usize,
    /// The highest total degree of a term.
    pub degree: i32,
    /// After the slots of one and the unknowns: the two factors of each monomial.
    products: Vec<(u32, u32)>,
    /// After those: multiples of monomials, for derivatives.
    multiples: Vec<(u32, f64)>,
    groups: Vec<Group>,
}

/// The results of one evaluation.
#[derive(Clone, Debug)]
pub struct Evaluation<T> {
    slots: Vec<T>,
    pub values: Vec<T>,
    /// The sum of the sizes of each polynomial's terms.
    pub sizes: Vec<f64>,
    /// Row by row.
    pub jacobian: Vec<T>,
}

impl<T> Default for Evaluation<T> {
    fn default() -> Self {
        Self { slots: Vec::new(), values: Vec::new(), sizes: Vec::new(), jacobian: Vec::new() }
    }
}

/// The monomials that have a slot, and the two factors of each beyond one and the unknowns.
struct ProductChain {
    monomials: MonomialSet,
    products: Vec<(u32, u32)>,
}

impl ProductChain {
    /// The slot of a monomial. A new one is an unknown times a known monomial if it can be, and otherwise a product of two halves.
    fn slot(&mut self, monomial: &[i32]) -> u32 {
        if let Some(slot) = self.monomials.find(monomial) {
            return slot as u32;
        }
        let mut divisors = (0..monomial.len()).filter(|&j| monomial[j] > 0).map(|j| stepped(monomial, j, -1));
        let part = divisors.clone().find(|divisor| self.monomials.find(divisor).is_some()).unwrap_or_else(|| {
            let half: Vec<i32> = monomial.iter().map(|power| power / 2).collect();
            if half.iter().any(|&power| power > 0) { half } else { divisors.next().unwrap_or(half) }
        });
        let factors = (self.slot(&part), self.slot(&difference(monomial, &part)));
        self.products.push(factors);
        self.monomials.insert(monomial) as u32
    }
}

/// One term of a derivative: a coefficient, times the exponent that came down, times a monomial.
struct DerivativeTerm {
    coefficient: u32,
    exponent: i32,
    slot: u32,
}

/// The slots for integer multiples of monomials, which follow those of all monomials.
struct Multiples {
    first_slot: usize,
    list: Vec<(u32, f64)>,
    known: FxHashMap<(u32, i32), u32>,
}

impl Multiples {
    /// The term as a coefficient times one slot, which takes in the exponent.
    fn term(&mut self, &DerivativeTerm { coefficient, exponent, slot }: &DerivativeTerm) -> SlotTerm {
        if exponent == 1 {
            return (coefficient, slot);
        }
        let add = || {
            self.list.push((slot, f64::from(exponent)));
            (self.first_slot + self.list.len() - 1) as u32
        };
        (coefficient, *self.known.entry((slot, exponent)).or_insert_with(add))
    }
}

impl Evaluator {
    pub fn new(shape: &Shape) -> Self {
        let unknowns = shape.unknowns();
        let mut chain = ProductChain { monomials: simplex(unknowns).into_iter().collect(), products: Vec::new() };
        let mut groups = Vec::new();
        // For each group and then each unknown, the terms of the derivative.
        let mut derivatives: Vec<Vec<DerivativeTerm>> = Vec::new();
        let mut equation = 0;
        let mut first_coefficient = 0;
        for equal in shape.supports.chunk_by(|a, b| a == b) {
            let support = &equal[0];
            // Most supports list their highest terms first. Going backwards lets those be built on the lower ones.
            let terms = || support.iter().zip(0..support.len() as u32).rev();
            for j in 0..unknowns {
                let derivative = |(monomial, coefficient): (&Monomial, u32)| DerivativeTerm {
                    coefficient,
                    exponent: monomial[j],
                    slot: chain.slot(&stepped(monomial, j, -1)),
                };
                derivatives.push(terms().filter(|(monomial, _)| monomial[j] > 0).map(derivative).collect());
            }
            let values = terms().map(|(monomial, k)| (k, chain.slot(monomial))).collect();
            let equations = equation..equation + equal.len();
            groups.push(Group { equations, first_coefficient, values, derivatives: Vec::new() });
            equation += equal.len();
            first_coefficient += equal.len() * support.len();
        }
        let mut multiples =
            Multiples { first_slot: chain.monomials.len(), list: Vec::new(), known: FxHashMap::default() };
        for (k, terms) in derivatives.iter().enumerate() {
            groups[k / unknowns].derivatives.push(terms.iter().map(|term| multiples.term(term)).collect());
        }
        let degree = shape.supports.iter().map(|support| highest_degree(support)).max().unwrap_or(0);
        Self {
            unknowns,
            equations: shape.equations(),
            degree,
            products: chain.products,
            multiples: multiples.list,
            groups,
        }
    }

    /// Fills in the values and the sizes at `x`.
    pub fn values<C: Number<Real = f64>, T: Number<Real = f64>>(
        &self,
        coefficients: &[C],
        x: &[T],
        out: &mut Evaluation<T>,
    ) {
        let first = 1 + self.unknowns;
        out.slots.resize(first + self.products.len() + self.multiples.len(), T::one());
        out.values.resize(self.equations, T::zero());
        out.sizes.resize(self.equations, 0.0);
        let slots = &mut out.slots[..];
        for (j, &value) in x.iter().enumerate() {
            slots[1 + j] = value;
        }
        for (k, &(left, right)) in self.products.iter().enumerate() {
            slots[first + k] = slots[left as usize] * slots[right as usize];
        }
        for group in &self.groups {
            let mut i = group.equations.start;
            while i + TOGETHER <= group.equations.end {
                i = group.values::<C, T, TOGETHER>(coefficients, i, out);
            }
            while i < group.equations.end {
                i = group.values::<C, T, 1>(coefficients, i, out);
            }
        }
    }

    /// Fills in the Jacobian at the point last given to [`Evaluator::values`].
    pub fn jacobian<C: Number<Real = f64>, T: Number<Real = f64>>(&self, coefficients: &[C], out: &mut Evaluation<T>) {
        out.jacobian.resize(self.equations * self.unknowns, T::zero());
        let slots = &mut out.slots[..];
        let first = 1 + self.unknowns + self.products.len();
        for (k, &(slot, factor)) in self.multiples.iter().enumerate() {
            slots[first + k] = slots[slot as usize].scaled(factor);
        }
        for group in &self.groups {
            let mut i = group.equations.start;
            while i + TOGETHER <= group.equations.end {
                i = group.gradients::<C, T, TOGETHER>(coefficients, i, out);
            }
            while i < group.equations.end {
                i = group.gradients::<C, T, 1>(coefficients, i, out);
            }
        }
    }
}

impl<T: Number<Real = f64>> Evaluation<T> {
    /// The least relative change of the coefficients that makes the point a root; NaN if a value is not finite.
    pub fn backward_error(&self) -> f64 {
        let mut worst: f64 = 0.0;
        // A maximum may drop a NaN, so this carries it to the result.
        let mut poison: f64 = 0.0;
        for (value, &size) in self.values.iter().zip(&self.sizes) {
            worst = worst.larger(value.abs1() / (size + f64::MIN_POSITIVE));
            poison = poison.spoilt_by(size);
        }
        worst + poison
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_and_derivatives_match_the_formulas() {
        let supports = [vec![vec![13, 2], vec![1, 1], vec![0, 0]], vec![vec![0, 3], vec![1, 0]]];
        let evaluator = Evaluator::new(&Shape::new(&supports, 2, false));
        let (coefficients, mut out) = ([1.0, -5.0, 7.0, 2.0, 1.0], Evaluation::default());
        evaluator.values(&coefficients, &[2.0, 3.0], &mut out);
        evaluator.jacobian(&coefficients, &mut out);
        assert_eq!(out.values, [8192.0 * 9.0 - 30.0 + 7.0, 56.0]);
        assert_eq!(out.jacobian, [13.0 * 4096.0 * 9.0 - 15.0, 8192.0 * 6.0 - 10.0, 1.0, 54.0]);
    }
}
