//! The quotient ring of finitely many roots, and traces in it.
//!
//! The standard monomials are a basis. Their products with an unknown are standard again, or lie on the *border*, and
//! the border's remainders are all that the multiplication matrices hold. The trace of the multiplication by a polynomial
//! is the sum of its values at the roots, each counted with its multiplicity.

use super::variety::Variety;
use crate::math::base::control::Work;
use crate::math::base::error::{Result, ensure, error};
use crate::math::groebner::reduction::{Multiple, Reduction};
use crate::math::numbers::arithmetic::{Arithmetic, ExactField};
use crate::math::poly::monomial_table::{MonomialId, MonomialTable, Terms};
use rustc_hash::FxHashMap;

/// The most entries of the border's remainders, which take 8 bytes each.
const MOST_ENTRIES: usize = 25_000_000;
/// The work of one product in a dot product.
pub const PRODUCT_COST: usize = 3;

/// The coefficients of a polynomial in the basis, or the values of a linear functional on it.
pub type Vector<F> = Vec<<F as Arithmetic>::Value>;

pub struct Quotient<F: ExactField> {
    pub field: F,
    /// For each unknown and basis monomial, the place of their product: in the basis, or after that in the border.
    products: Vec<Vec<usize>>,
    /// The remainder of each monomial of the border, the lowest first.
    border: Vec<Vector<F>>,
    /// The trace of each basis monomial.
    pub trace: Vector<F>,
}

/// The remainder of each leading monomial of a variety's Gröbner basis.
fn leading_remainders<F: ExactField>(
    variety: &mut Variety<F>,
    work: &mut Work,
) -> Result<FxHashMap<MonomialId, Terms<F::Value>>> {
    let ring = &mut variety.ring;
    let one = ring.monic(vec![(MonomialTable::ONE, ring.field.integer(1))]);
    let divisors: Vec<_> = variety.basis.iter().collect();
    let rows: Vec<Multiple<_>> = divisors.iter().filter_map(|own| Some((own.leading(), one.as_ref()?))).collect();
    let remainders = Reduction::new(ring, &divisors, &rows, work)?.remainders(work)?;
    Ok(divisors.iter().map(|own| own.leading()).zip(remainders).collect())
}

impl<F: ExactField> Quotient<F> {
    /// For a finite variety with at least one root.
    pub fn new(variety: &mut Variety<F>, work: &mut Work) -> Result<Self> {
        let basis = variety.standard_monomials(work)?;
        let ring = &mut variety.ring;
        let unknowns: Vec<_> = (0..ring.table.unknowns()).map(|j| ring.table.unknown(j)).collect();
        let products: Vec<Vec<MonomialId>> =
            unknowns.iter().map(|&x| basis.iter().map(|&monomial| ring.table.product(x, monomial)).collect()).collect();
        let mut places: FxHashMap<MonomialId, usize> = basis.iter().copied().zip(0..).collect();
        let mut border: Vec<_> = products.iter().flatten().copied().filter(|id| !places.contains_key(id)).collect();
        border.sort_unstable_by(|&a, &b| ring.compare(a, b));
        border.dedup();
        ensure!(border.len() * basis.len() <= MOST_ENTRIES, Limit, "the exact quotient ring is too large");
        places.extend(border.iter().copied().zip(basis.len()..));
        let products = products.iter().map(|own| own.iter().map(|id| places[id]).collect()).collect();
        let mut quotient = Self { field: ring.field.clone(), products, border: Vec::new(), trace: Vec::new() };

        // The remainder of a leading monomial comes from division. Any other border monomial is an unknown times a lower one.
        let remainders = leading_remainders(variety, work)?;
        for &monomial in &border {
            let mut vector = vec![quotient.field.zero(); basis.len()];
            if let Some(terms) = remainders.get(&monomial) {
                for (standard, value) in terms {
                    vector[places[standard]] = value.clone();
                }
            } else {
                let mut lower = unknowns.iter().enumerate().rev().filter_map(|(j, &unknown)| {
                    let place = places.get(&variety.ring.table.quotient(monomial, unknown))?;
                    Some((j, place.checked_sub(basis.len())?))
                });
                let (j, place) = lower.next().ok_or_else(|| error!(Numerical, "the Gröbner basis is not minimal"))?;
                vector = quotient.times_unknown(&quotient.border[place], j, work)?;
            }
            quotient.border.push(vector);
        }
        quotient.trace = quotient.traces(work)?;
        Ok(quotient)
    }

    /// The number of roots, with multiplicity.
    pub fn dimension(&self) -> usize {
        self.products[0].len()
    }

    /// The product of a polynomial with an unknown.
    fn times_unknown(&self, polynomial: &Vector<F>, unknown: usize, work: &mut Work) -> Result<Vector<F>> {
        let field = &self.field;
        let size = self.dimension();
        let mut sums = vec![F::Sum::default(); size];
        for (value, &place) in polynomial.iter().zip(&self.products[unknown]) {
            if field.may_be_zero(value) {
                continue;
            }
            if place < size {
                field.accumulate(&mut sums[place], value, &field.integer(1));
                continue;
            }
            work.spend(PRODUCT_COST * size)?;
            for (sum, entry) in sums.iter_mut().zip(&self.border[place - size]) {
                field.accumulate(sum, value, entry);
            }
        }
        Ok(sums.into_iter().map(|sum| field.total(sum)).collect())
    }

    /// The value of a functional on the monomial at a place.
    fn value_at(&self, functional: &Vector<F>, place: usize) -> F::Value {
        match functional.get(place) {
            Some(value) => value.clone(),
            None => self.field.dot(functional, &self.border[place - functional.len()]),
        }
    }

    pub fn value_on_unknown(&self, functional: &Vector<F>, unknown: usize) -> F::Value {
        self.value_at(functional, self.products[unknown][0])
    }

    /// The functional that multiplies by a linear form, given as unknowns with their weights, and then applies this one.
    pub fn after_multiplying(
        &self,
        functional: &Vector<F>,
        form: &[(usize, F::Value)],
        work: &mut Work,
    ) -> Result<Vector<F>> {
        let size = self.dimension();
        let mut values = vec![None; size + self.border.len()];
        let mut sums = vec![F::Sum::default(); size];
        for (unknown, weight) in form {
            for (sum, &place) in sums.iter_mut().zip(&self.products[*unknown]) {
                let value = values[place].get_or_insert_with(|| self.value_at(functional, place));
                self.field.accumulate(sum, weight, value);
            }
        }
        work.spend(PRODUCT_COST * size * (values[size..].iter().flatten().count() + 4 * form.len()))?;
        Ok(sums.into_iter().map(|sum| self.field.total(sum)).collect())
    }

    /// The trace of v is the sum, over the basis monomials b, of the coefficient of b in `b v`. Each b but 1 is an unknown
    /// times an earlier one, so the sum is nested as in Horner's scheme.
    fn traces(&self, work: &mut Work) -> Result<Vector<F>> {
        let field = &self.field;
        let size = self.dimension();
        let one = field.integer(1);
        // For each basis monomial but 1: an earlier one, and the unknown by which it is a multiple of that.
        let mut factors = vec![(0, 0); size];
        for (unknown, products) in self.products.iter().enumerate() {
            for (parent, &place) in products.iter().enumerate().filter(|entry| *entry.1 < size) {
                factors[place] = (parent, unknown);
            }
        }
        let mut sums: Vec<Vector<F>> = vec![Vec::new(); size];
        for place in (0..size).rev() {
            sums[place].resize(size, field.zero());
            sums[place][place] = field.add(&sums[place][place], &one);
            if place > 0 {
                let (parent, unknown) = factors[place];
                let share =
                    self.after_multiplying(&std::mem::take(&mut sums[place]), &[(unknown, one.clone())], work)?;
                sums[parent].resize(size, field.zero());
                for (sum, value) in sums[parent].iter_mut().zip(&share) {
                    *sum = field.add(sum, value);
                }
            }
        }
        Ok(sums.swap_remove(0))
    }
}
