//! Gröbner bases.
//!
//! A basis is complete when, for each pair of its polynomials, the two multiples with the least common leading monomial
//! leave no remainder. Pairs are taken one degree at a time, and those that Gebauer and Möller's criteria show to be
//! needless are skipped.

use super::reduction::{Multiple, Reduction};
use super::ring::{Polynomial, Ring};
use crate::math::base::control::Work;
use crate::math::base::error::Result;
use crate::math::base::order::StableOrder;
use crate::math::numbers::arithmetic::ExactField;
use crate::math::poly::monomial_table::{MonomialId, MonomialTable, Terms};

struct CriticalPair {
    members: [usize; 2],
    /// The least common multiple of their leading monomials.
    multiple: MonomialId,
}

/// A basis on its way to being complete, with the pairs that are still to be reduced.
struct Basis<V> {
    polynomials: Vec<Polynomial<V>>,
    /// Those whose leading monomial no other divides.
    minimal: Vec<usize>,
    pairs: Vec<CriticalPair>,
}

impl<V: Clone> Basis<V> {
    /// Adds a polynomial whose leading monomial none of the others divides.
    fn insert(&mut self, polynomial: Polynomial<V>, table: &mut MonomialTable, work: &mut Work) -> Result<()> {
        work.spend(60 * self.polynomials.len() + 10 * self.pairs.len() + 2 * self.minimal.len().pow(2))?;
        let new = self.polynomials.len();
        let leading = polynomial.leading();
        let multiples: Vec<_> =
            self.polynomials.iter().map(|old| table.least_common_multiple(old.leading(), leading)).collect();
        // An old pair is needless if its members' pairs with the new polynomial both have proper divisors of its multiple.
        self.pairs.retain(|pair| {
            !table.divides(leading, pair.multiple) || pair.members.iter().any(|&k| multiples[k] == pair.multiple)
        });

        // Of the new pairs, only one is needed for each minimal multiple, and none if one with that multiple is coprime.
        let is_coprime = |k: usize| {
            table.degree(multiples[k]) == table.degree(leading) + table.degree(self.polynomials[k].leading())
        };
        let mut partners = self.minimal.clone();
        partners.order_by_key(|&k| (table.degree(multiples[k]), !is_coprime(k)));
        let mut needed: Vec<usize> = Vec::new();
        for k in partners {
            if !needed.iter().any(|&earlier| table.divides(multiples[earlier], multiples[k])) {
                needed.push(k);
            }
        }
        needed.retain(|&k| !is_coprime(k));
        self.pairs.extend(needed.into_iter().map(|k| CriticalPair { members: [k, new], multiple: multiples[k] }));

        self.minimal.retain(|&k| !table.divides(leading, self.polynomials[k].leading()));
        self.minimal.push(new);
        self.polynomials.push(polynomial);
        Ok(())
    }

    /// Removes the pairs of a degree, and returns their distinct halves: a monomial, and the polynomial that it multiplies.
    fn take_pairs(&mut self, degree: i32, table: &mut MonomialTable) -> Vec<(MonomialId, usize)> {
        let due: Vec<_> = self.pairs.extract_if(.., |pair| table.degree(pair.multiple) == degree).collect();
        let mut halves = Vec::new();
        for pair in due {
            halves.extend(pair.members.map(|k| (table.quotient(pair.multiple, self.polynomials[k].leading()), k)));
        }
        halves.sort_unstable();
        halves.dedup();
        halves
    }
}

/// A minimal Gröbner basis in the ring's order. It is the polynomial 1 alone if the generators have no common root.
pub fn groebner_basis<F: ExactField>(
    ring: &mut Ring<F>,
    generators: Vec<Terms<F::Value>>,
    work: &mut Work,
) -> Result<Vec<Polynomial<F::Value>>> {
    // A generator waits until the pairs have reached its degree.
    let mut waiting: Vec<_> = generators.into_iter().filter_map(|terms| ring.monic(terms)).collect();
    let mut basis = Basis { polynomials: Vec::new(), minimal: Vec::new(), pairs: Vec::new() };
    loop {
        let monomials = basis.pairs.iter().map(|pair| pair.multiple).chain(waiting.iter().map(Polynomial::leading));
        let Some(degree) = monomials.map(|monomial| ring.table.degree(monomial)).min() else { break };
        let due: Vec<_> = waiting.extract_if(.., |own| ring.table.degree(own.leading()) == degree).collect();
        let halves = basis.take_pairs(degree, &mut ring.table);
        let mut rows: Vec<Multiple<_>> = halves.iter().map(|&(shift, k)| (shift, &basis.polynomials[k])).collect();
        rows.extend(due.iter().map(|generator| (MonomialTable::ONE, generator)));
        let divisors: Vec<_> = basis.minimal.iter().map(|&k| &basis.polynomials[k]).collect();
        for polynomial in Reduction::new(ring, &divisors, &rows, work)?.echelon(ring, work)? {
            if polynomial.leading() == MonomialTable::ONE {
                return Ok(vec![polynomial]);
            }
            basis.insert(polynomial, &mut ring.table, work)?;
        }
    }
    Ok(basis.minimal.iter().map(|&k| basis.polynomials[k].clone()).collect())
}
