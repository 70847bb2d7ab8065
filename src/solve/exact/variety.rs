//! The solutions of a problem in one field: whether they are finitely many, and which are isolated.
//!
//! A root where a polynomial w is zero is left out by the equation `s w = 1` in the spare unknown s. Eliminating s gives
//! the *saturation* by w: the polynomials that vanish on the components where w is not zero throughout.
//!
//! Beside a curve, the isolated roots are found in three steps. Let `g_1, ..., g_n` be random combinations of the equations.
//!
//! 1. The saturation C of `g_1, ..., g_(n-1)` by `g_n` is a curve that passes through every isolated root, and shares no
//!    component with the solutions. Near an isolated root, its polynomials are multiples of the equations.
//! 2. So saturating the equations by a random member of C removes the isolated roots, and nothing else.
//! 3. A random member h of that saturation is zero on all curves and at no isolated root. The equation `s h = 1` leaves
//!    just those, each with its multiplicity.

use crate::math::base::control::Work;
use crate::math::base::error::{Result, ensure};
use crate::math::base::order::StableOrder;
use crate::math::base::random::Random;
use crate::math::groebner::basis::groebner_basis;
use crate::math::groebner::ring::{Order, Polynomial, Ring};
use crate::math::numbers::arithmetic::ExactField;
use crate::math::poly::monomial_table::{MonomialId, MonomialTable, Terms};
use crate::problem::expand::Expansion;
use crate::problem::written::Written;
use rustc_hash::FxHashSet;

/// Roots are listed one monomial each, so this many take some tens of megabytes.
const MOST_ROOTS: usize = 200_000;

/// The solutions of a problem in one field, held as a Gröbner basis.
pub struct Variety<F: ExactField> {
    pub ring: Ring<F>,
    /// The equations that are not identically zero, cleared of negative exponents.
    equations: Vec<Terms<F::Value>>,
    /// The product of the spare unknown with all that may not be zero.
    excluded: Terms<F::Value>,
    /// A Gröbner basis of all solutions, or after [`Variety::isolate`] of the isolated ones.
    pub basis: Vec<Polynomial<F::Value>>,
}

/// Divides a polynomial by its lowest power of each unknown that may not be zero.
fn divide_by_nonzero<V>(terms: &mut Terms<V>, nonzero: &[bool], table: &mut MonomialTable) -> Result<()> {
    let lowest = |j: usize| terms.iter().map(|term| table.exponents(term.0)[j]).min().unwrap_or(0);
    let factor: Vec<i32> =
        (0..table.unknowns()).map(|j| if nonzero.get(j) == Some(&true) { lowest(j) } else { 0 }).collect();
    let factor = table.insert(|j| factor[j]);
    for term in terms {
        term.0 = table.quotient(term.0, factor);
        let is_polynomial = table.exponents(term.0).iter().all(|&power| power >= 0);
        ensure!(is_polynomial, DamagedPlan, "the equations divide by an unknown that may be zero");
    }
    Ok(())
}

impl<F: ExactField> Variety<F> {
    /// The common solutions of the problem's images in the fields, which share their prime. Those of a field and its
    /// conjugate are the solutions whose conjugates are solutions too.
    pub fn new(written: &Written, fields: &[F], random: Random, work: &mut Work) -> Result<Self> {
        let mut ring = Ring::new(fields[0].clone(), written.unknowns(), random);
        let one = vec![(MonomialTable::ONE, fields[0].integer(1))];
        // The spare unknown is past the end of `nonzero`, and so is a factor too.
        let nonzero_unknowns = ring.table.insert(|j| written.nonzero.get(j).is_none_or(|&nonzero| nonzero).into());
        let mut excluded = vec![(nonzero_unknowns, fields[0].integer(1))];
        let mut equations = Vec::new();
        let outputs: Vec<_> = written.problem.equations.iter().copied().chain(written.problem.excluded()).collect();
        for field in fields {
            let mut own = Expansion::new(field, &mut ring.table, work).polynomials(written, &outputs, &[])?;
            for terms in &mut own {
                divide_by_nonzero(terms, written.nonzero, &mut ring.table)?;
            }
            for factor in own.drain(written.problem.equations.len()..) {
                excluded = Expansion::new(field, &mut ring.table, work).product(&excluded, &factor)?;
            }
            equations.extend(own.into_iter().filter(|terms| !terms.is_empty()));
        }
        let mut variety = Self { ring, equations, excluded, basis: Vec::new() };
        variety.basis = variety.basis_where_nonzero(&one, variety.equations.clone(), Order::Graded, work)?;
        Ok(variety)
    }

    /// A Gröbner basis of the generators and `s w f = 1`, where w is the product of all that may not be zero, and f is
    /// the given factor.
    fn basis_where_nonzero(
        &mut self,
        factor: &Terms<F::Value>,
        mut generators: Vec<Terms<F::Value>>,
        order: Order,
        work: &mut Work,
    ) -> Result<Vec<Polynomial<F::Value>>> {
        let ring = &mut self.ring;
        let mut unit = Expansion::new(&ring.field, &mut ring.table, work).product(factor, &self.excluded)?;
        unit.push((MonomialTable::ONE, ring.field.integer(-1)));
        generators.push(unit);
        ring.order = order;
        let basis = groebner_basis(ring, generators, work);
        ring.order = Order::Graded;
        basis
    }

    /// Generators of the saturation by the factor, and by all that may not be zero.
    fn saturation(
        &mut self,
        generators: Vec<Terms<F::Value>>,
        factor: &Terms<F::Value>,
        work: &mut Work,
    ) -> Result<Vec<Terms<F::Value>>> {
        let basis = self.basis_where_nonzero(factor, generators, Order::EliminateSpare, work)?;
        let lacks_spare = |own: &&Polynomial<_>| self.ring.table.exponents(own.leading())[self.ring.spare()] == 0;
        Ok(basis.iter().filter(lacks_spare).map(Polynomial::terms).collect())
    }

    fn random_combination<'a>(
        &mut self,
        polynomials: impl IntoIterator<Item = &'a Terms<F::Value>>,
        work: &mut Work,
    ) -> Result<Terms<F::Value>>
    where
        F::Value: 'a,
    {
        let Ring { field, table, random, .. } = &mut self.ring;
        let mut terms = Vec::new();
        for polynomial in polynomials {
            let weight = field.random_element(random);
            terms.extend(polynomial.iter().map(|(monomial, value)| (*monomial, field.multiply(value, &weight))));
        }
        Expansion::new(field, table, work).sum(terms)
    }

    /// Whether the basis has finitely many solutions: then each unknown has a power that leads one of its polynomials.
    pub fn is_finite(&self) -> bool {
        let table = &self.ring.table;
        let is_power_of =
            |j: usize, own: &Polynomial<_>| table.exponents(own.leading())[j] == table.degree(own.leading());
        (0..table.unknowns()).all(|j| self.basis.iter().any(|own| is_power_of(j, own)))
    }

    /// Drops every solution that is not isolated, by the three steps at the top of this file.
    pub fn isolate(&mut self, work: &mut Work) -> Result<()> {
        if self.is_finite() {
            return Ok(());
        }
        let n = self.ring.spare();
        let mut equations = self.equations.clone();
        if equations.len() < n {
            // Too few equations have no isolated root, and the basis of no roots is the polynomial 1.
            self.basis = self.ring.monic(vec![(MonomialTable::ONE, self.ring.field.integer(1))]).into_iter().collect();
            return Ok(());
        }
        // Up to a change of basis, n - 1 random combinations each hold only one of the n - 1 equations of the highest degrees.
        // Taking them in that form keeps their own degrees low.
        equations.order_by_key(|terms| terms.iter().map(|term| -self.ring.table.degree(term.0)).min());
        let (highest, others) = equations.split_at(n - 1);
        let combinations = highest.iter().map(|own| self.random_combination([own].into_iter().chain(others), work));
        let combinations = combinations.collect::<Result<Vec<_>>>()?;
        let last = self.random_combination(others, work)?;
        let through_isolated = self.saturation(combinations, &last, work)?;
        let zero_at_isolated = self.random_combination(&through_isolated, work)?;
        let curves = self.saturation(equations.clone(), &zero_at_isolated, work)?;
        let zero_on_curves = self.random_combination(&curves, work)?;
        // The polynomials of the first curve change nothing at an isolated root, but they shorten the work.
        equations.extend(through_isolated);
        self.basis = self.basis_where_nonzero(&zero_on_curves, equations, Order::Graded, work)?;
        Ok(())
    }

    /// The number of solutions, with multiplicity. They must be finitely many.
    pub fn count(&mut self, work: &mut Work) -> Result<usize> {
        Ok(self.standard_monomials(work)?.len())
    }

    /// The same, or `None` if there is a curve.
    pub fn count_if_finite(&mut self, work: &mut Work) -> Result<Option<usize>> {
        if self.is_finite() { self.count(work).map(Some) } else { Ok(None) }
    }

    /// The monomials that no leading monomial divides, each after its divisors. They are as many as the roots, with
    /// multiplicity.
    pub fn standard_monomials(&mut self, work: &mut Work) -> Result<Vec<MonomialId>> {
        let table = &mut self.ring.table;
        let unknowns: Vec<_> = (0..table.unknowns()).map(|j| table.unknown(j)).collect();
        let mut standard = Vec::new();
        let mut seen = FxHashSet::default();
        let mut open = std::collections::VecDeque::from([MonomialTable::ONE]);
        while let Some(monomial) = open.pop_front() {
            work.spend(200 + 4 * self.basis.len())?;
            if !self.basis.iter().any(|own| table.divides(own.leading(), monomial)) {
                ensure!(standard.len() < MOST_ROOTS, Limit, "there are more than {MOST_ROOTS} roots");
                standard.push(monomial);
                let products = unknowns.iter().map(|&unknown| table.product(monomial, unknown));
                open.extend(products.filter(|&product| seen.insert(product)));
            }
        }
        Ok(standard)
    }
}
