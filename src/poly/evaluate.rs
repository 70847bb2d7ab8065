//! Values and Jacobians of a system. Every monomial is one product of two earlier ones, shared by all polynomials.

use super::monomial::{MonomialSet, difference, highest_degree, simplex, stepped};
use super::shape::Shape;
use crate::base::number::{Field, Lanes, Number, compiled};
use rustc_hash::FxHashMap;

/// A coefficient's index, and the slot of the value that it multiplies.
type Term = (u32, u32);

#[derive(Clone, Debug)]
pub struct Evaluator {
    pub unknowns: usize,
    pub equations: usize,
    pub degree: i32,
    /// After the slots of one and the unknowns: the two factors of each monomial.
    products: Vec<(u32, u32)>,
    /// After those: multiples of monomials, for derivatives.
    multiples: Vec<(u32, f64)>,
    values: Vec<Vec<Term>>,
    /// By equation, then by unknown.
    derivatives: Vec<Vec<Term>>,
}

/// The results of one evaluation.
#[derive(Clone, Debug)]
pub struct Evaluation<T: Number> {
    slots: Vec<T>,
    pub values: Vec<T>,
    /// The sum of the sizes of each polynomial's terms.
    pub sizes: Vec<T::Real>,
    /// Row by row.
    pub jacobian: Vec<T>,
}

impl<T: Number> Default for Evaluation<T> {
    fn default() -> Self {
        Self { slots: Vec::new(), values: Vec::new(), sizes: Vec::new(), jacobian: Vec::new() }
    }
}

struct Chain {
    monomials: MonomialSet,
    products: Vec<(u32, u32)>,
}

impl Chain {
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

impl Evaluator {
    pub fn new(shape: &Shape) -> Self {
        let unknowns = shape.unknowns();
        let mut chain = Chain { monomials: simplex(unknowns).into_iter().collect(), products: Vec::new() };
        let (mut values, mut scaled_terms) = (Vec::new(), Vec::new());
        for (support, range) in shape.supports.iter().zip(shape.ranges()) {
            let terms = || support.iter().zip(range.start as u32..range.end as u32).rev();
            for j in 0..unknowns {
                let present = terms().filter(|term| term.0[j] > 0);
                scaled_terms.push(present.map(|(m, k)| (k, chain.slot(&stepped(m, j, -1)), m[j])).collect::<Vec<_>>());
            }
            values.push(terms().map(|(monomial, k)| (k, chain.slot(monomial))).collect());
        }
        let (mut multiples, mut known) = (Vec::new(), FxHashMap::default());
        let mut term = |(coefficient, slot, factor): (u32, u32, i32)| {
            let add = || {
                multiples.push((slot, f64::from(factor)));
                (chain.monomials.len() + multiples.len() - 1) as u32
            };
            (coefficient, if factor == 1 { slot } else { *known.entry((slot, factor)).or_insert_with(add) })
        };
        let derivatives = scaled_terms.into_iter().map(|terms| terms.into_iter().map(&mut term).collect()).collect();
        let degree = shape.supports.iter().map(|support| highest_degree(support)).max().unwrap_or(0);
        Self {
            unknowns,
            equations: shape.equations(),
            degree,
            products: chain.products,
            multiples,
            values,
            derivatives,
        }
    }

    /// Fills in the values and the sizes at `x`.
    pub fn values<C: Number, T: Number<Real = C::Real>>(&self, coefficients: &[C], x: &[T], out: &mut Evaluation<T>) {
        let first = 1 + self.unknowns;
        out.slots.resize(first + self.products.len() + self.multiples.len(), T::one());
        out.values.resize(self.equations, T::zero());
        out.sizes.resize(self.equations, T::Real::zero());
        compiled!(T::Real, {
            let slots = &mut out.slots[..];
            slots[1..first].copy_from_slice(x);
            for (k, &(left, right)) in self.products.iter().enumerate() {
                slots[first + k] = slots[left as usize] * slots[right as usize];
            }
            for (i, terms) in self.values.iter().enumerate() {
                let (mut sum, mut size) = (T::zero(), T::Real::zero());
                for &(coefficient, slot) in terms {
                    let (coefficient, monomial) = (coefficients[coefficient as usize], slots[slot as usize]);
                    sum = sum.plus_multiple(coefficient, monomial);
                    size = size.plus_product(coefficient.abs1(), monomial.abs1());
                }
                (out.values[i], out.sizes[i]) = (sum, size);
            }
        })
    }

    /// Fills in the Jacobian at the point last given to [`Evaluator::values`].
    pub fn jacobian<C: Number, T: Number<Real = C::Real>>(&self, coefficients: &[C], out: &mut Evaluation<T>) {
        out.jacobian.resize(self.derivatives.len(), T::zero());
        compiled!(T::Real, {
            let (slots, first) = (&mut out.slots[..], 1 + self.unknowns + self.products.len());
            for (k, &(slot, factor)) in self.multiples.iter().enumerate() {
                slots[first + k] = slots[slot as usize].scaled(T::Real::splat(factor));
            }
            for (entry, terms) in out.jacobian.iter_mut().zip(&self.derivatives) {
                let mut sum = T::zero();
                for &(coefficient, slot) in terms {
                    sum = sum.plus_multiple(coefficients[coefficient as usize], slots[slot as usize]);
                }
                *entry = sum;
            }
        })
    }
}

impl<T: Number> Evaluation<T> {
    /// The least relative change of the coefficients that makes the point a root; NaN if a value is not finite.
    #[inline(always)]
    pub fn backward_error(&self) -> T::Real {
        let (mut worst, mut poison) = (T::Real::zero(), T::Real::zero());
        for (value, &size) in self.values.iter().zip(&self.sizes) {
            worst = worst.larger(value.abs1() / (size + T::Real::splat(f64::MIN_POSITIVE)));
            poison = poison.plus_product(size, T::Real::zero());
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
