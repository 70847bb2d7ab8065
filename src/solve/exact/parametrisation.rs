//! The roots of a system as those of polynomials in one unknown (Rouillier's rational univariate representation).
//!
//! Let u be a linear form that differs from root to root. The traces of its powers give its characteristic polynomial,
//! whose square-free factors hold the values of u at the roots of each multiplicity. With f the product of those factors,
//! the polynomial part of `f(T) Σ_k trace(x u^k) / T^(k+1)` has the value `m x f'(u)` at a root of multiplicity m.

use super::quotient::{PRODUCT_COST, Quotient, Vector};
use super::univariate::{Dense, Univariate};
use crate::math::base::control::Work;
use crate::math::base::error::Result;
use crate::math::base::random::Random;
use crate::math::numbers::arithmetic::ExactField;
use crate::math::numbers::exact::Exact;

/// The divisions and common divisors together take this work, times the square of the degree.
const FACTORING_COST: usize = 40;
/// The bound on the weights of a separating form grows no further than this.
const WIDEST_RANGE: usize = 1 << 30;

/// The roots of one multiplicity: at each root t of the eliminant f, unknown j is `numerators[j](t) / f'(t)`.
/// Coefficients start with the constant one. The eliminant is monic, and each numerator has one coefficient fewer.
#[derive(Clone, Debug)]
pub struct Parametrisation<T> {
    pub multiplicity: usize,
    pub eliminant: Vec<T>,
    pub numerators: Vec<Vec<T>>,
}

impl<T> Parametrisation<T> {
    pub fn degree(&self) -> usize {
        self.eliminant.len() - 1
    }
}

/// The traces of the powers of a linear form, and the factors of its characteristic polynomial.
pub struct FormValues<F: ExactField> {
    /// For each unknown, the traces of its products with the powers.
    weighted_sums: Vec<Vector<F>>,
    /// Each multiplicity that occurs, with the polynomial of the form's values that have it.
    factors: Vec<(usize, Dense<F>)>,
}

impl<F: ExactField> FormValues<F> {
    pub fn new(quotient: &Quotient<F>, weights: &[i64], work: &mut Work) -> Result<Self> {
        let field = &quotient.field;
        let size = quotient.dimension();
        let terms = weights.iter().enumerate().filter(|term| *term.1 != 0);
        let form: Vec<_> =
            terms.filter_map(|(j, &weight)| Some((j, field.constant(&Exact::gaussian(weight, 0))?))).collect();
        work.spend((FACTORING_COST + PRODUCT_COST * weights.len()) * size * size)?;
        // After k rounds the functional takes v to the trace of `u^k v`. Its first entry is for v = 1.
        let mut functional = quotient.trace.clone();
        let mut power_sums = vec![functional[0].clone()];
        let mut weighted_sums = vec![Vec::new(); weights.len()];
        for _ in 0..size {
            for (unknown, sums) in weighted_sums.iter_mut().enumerate() {
                sums.push(quotient.value_on_unknown(&functional, unknown));
            }
            functional = quotient.after_multiplying(&functional, &form, work)?;
            power_sums.push(functional[0].clone());
        }
        let univariate = Univariate(field);
        Ok(Self { weighted_sums, factors: univariate.square_free_factors(&univariate.with_power_sums(&power_sums)) })
    }

    /// The number of distinct values of the form.
    pub fn distinct(&self) -> usize {
        self.factors.iter().map(|factor| factor.1.len() - 1).sum()
    }

    /// One for each multiplicity. They are right only if the form tells all roots apart.
    pub fn parametrisations(&self, quotient: &Quotient<F>, work: &mut Work) -> Result<Vec<Parametrisation<F::Value>>> {
        let field = &quotient.field;
        let univariate = Univariate(field);
        let degree = self.distinct();
        work.spend(4 * PRODUCT_COST * self.factors.len() * self.weighted_sums.len() * degree * degree)?;
        let all = self.factors.iter().fold(vec![field.integer(1)], |all, factor| univariate.product(&all, &factor.1));
        let polynomial_part = |sums: &Vector<F>| (0..degree).map(|k| field.dot(&all[k + 1..], sums)).collect();
        let numerators: Vec<Dense<F>> = self.weighted_sums.iter().map(polynomial_part).collect();
        // At a root of one factor g, `f' = g' f / g`. So dividing by `m f / g`, modulo g, leaves numerators over g'.
        let of_multiplicity = |(multiplicity, eliminant): &(usize, Dense<F>)| {
            let cofactor =
                univariate.scaled(&univariate.divide(&all, eliminant).0, &field.integer(*multiplicity as i32));
            let inverse = univariate.gcd(&cofactor, eliminant).1;
            let own_numerator = |numerator: &Dense<F>| {
                let mut own = univariate.divide(&univariate.product(numerator, &inverse), eliminant).1;
                own.resize(eliminant.len() - 1, field.zero());
                own
            };
            let numerators = numerators.iter().map(own_numerator).collect();
            Parametrisation { multiplicity: *multiplicity, eliminant: eliminant.clone(), numerators }
        };
        Ok(self.factors.iter().map(of_multiplicity).collect())
    }
}

/// A form with huge random weights, which has as many values as there are distinct roots.
pub fn random_form(unknowns: usize, random: &mut Random) -> Vec<i64> {
    (0..unknowns).map(|_| random.word() as i64).collect()
}

/// The weights of a form that tells all roots apart. Small ones keep the numbers of the parametrisation short, so each unknown
/// alone is tried first, and then ever larger weights.
pub fn separating_form<F: ExactField>(
    quotient: &Quotient<F>,
    unknowns: usize,
    random: &mut Random,
    work: &mut Work,
) -> Result<Vec<i64>> {
    // A form with as many values as the quotient has dimensions separates the roots. Only if one has fewer are the distinct
    // roots counted, to tell whether it fails or some roots are multiple.
    let mut distinct_roots = None;
    let mut single_unknowns = (0..unknowns).rev();
    let mut range = unknowns;
    loop {
        let weights: Vec<i64> = if let Some(only) = single_unknowns.next() {
            (0..unknowns).map(|j| (j == only).into()).collect()
        } else {
            range = (2 * range).min(WIDEST_RANGE);
            (0..unknowns).map(|_| random.below(2 * range + 1) as i64 - range as i64).collect()
        };
        let values = FormValues::new(quotient, &weights, work)?.distinct();
        if distinct_roots.is_none() && values < quotient.dimension() {
            distinct_roots = Some(FormValues::new(quotient, &random_form(unknowns, random), work)?.distinct());
        }
        if distinct_roots.is_none_or(|roots| values >= roots) {
            return Ok(weights);
        }
    }
}
