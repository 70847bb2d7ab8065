//! One instance as the slower routes see it: its own supports, and coefficients that are each rounded once.
//!
//! The problem as written is multiplied out three times. Random primes tell which terms are there, balls give their
//! values, and the fixed prime gives the residues with which matrices are planned.

use crate::math::base::control::{Work, within_limits};
use crate::math::base::error::{Result, ensure, error};
use crate::math::base::number::Number;
use crate::math::base::random::Random;
use crate::math::base::residue::Residue;
use crate::math::linalg::lapack::Scalar;
use crate::math::numbers::arithmetic::Arithmetic;
use crate::math::numbers::ball::{Ball, Precision};
use crate::math::numbers::big_ball::Bits;
use crate::math::numbers::exact::Exact;
use crate::math::numbers::known_zero::KnownZero;
use crate::math::numbers::prime_field::{Element, PrimeField};
use crate::math::numbers::small_ball::Doubles;
use crate::math::poly::model::Model;
use crate::math::poly::monomial::{Monomial, Support, degree, difference, grevlex};
use crate::math::poly::monomial_table::{MonomialId, MonomialTable};
use crate::math::poly::scaling::{Scaler, Scales, Unknowns};
use crate::math::poly::shape::Shape;
use crate::problem::expand::Expansion;
use crate::problem::written::Written;
use crate::solve::verify::collector::ScaledSystem;
use num_complex::Complex64;
use rustc_hash::FxHashMap;

/// Other scalings differ from the fitted one by this power of two.
const OTHER_SCALE: f64 = 3.0;
/// The precisions that are tried when cancellation leaves a coefficient in doubles with too few bits.
const HIGHER_BITS: [Bits; 3] = [Bits(256), Bits(1024), Bits(4096)];
/// A coefficient must be known to this many bits, which are nearly all that a double holds.
const GOOD_BITS: i64 = 52;
/// From this precision on, a coefficient that holds irrational numbers and may be zero is made zero.
const VANISHING_BITS: i64 = 1024;
/// A polynomial is divided by the power of two that centres the exponents of its coefficients on zero, or by a larger one if
/// that would leave an exponent above this.
const LARGEST_EXPONENT: i64 = 900;

/// The polynomials in scaled unknowns, as in a [`ScaledSystem`].
struct Scaling<T> {
    coefficients: Vec<T>,
    factors: Vec<f64>,
}

/// The expanded polynomials of one instance.
pub struct Instance<T> {
    pub model: Model,
    /// For each polynomial, its index among the equations as written. Those that are identically zero are left out.
    pub equations: Vec<usize>,
    /// For each polynomial, the power of two by which its equation was divided.
    exponents: Vec<i64>,
    /// For each polynomial, the monomial by which its equation was divided.
    pub divisors: Vec<Monomial>,
    /// The caller's unknowns are these plus the instance's. Empty if they are the same.
    pub centre: Vec<Complex64>,
    /// The coefficients before any scaling of the unknowns, and their residues modulo the fixed prime.
    pub values: Vec<T>,
    pub residues: Vec<Residue>,
    /// Several scalings of the unknowns, the most promising first.
    scalings: Vec<Scaling<T>>,
}

/// Multiplies one problem out in several arithmetics, with the same numbers for its monomials.
struct Expander<'a, 'm> {
    written: &'a Written<'a>,
    centre: Vec<Exact>,
    fields: [PrimeField; 2],
    table: MonomialTable,
    work: &'a mut Work<'m>,
}

/// The coefficient of each monomial of a polynomial.
type Coefficients<V> = FxHashMap<MonomialId, V>;

/// The coefficients of one polynomial, divided by two to the exponent.
struct Rounded {
    values: Vec<Complex64>,
    exponent: i64,
}

impl Rounded {
    fn new(balls: &[impl Ball]) -> Self {
        let exponents = || balls.iter().filter(|ball| !ball.holds_zero()).map(|ball| ball.upper().exponent());
        let least = exponents().min().unwrap_or(0);
        let most = exponents().max().unwrap_or(0);
        let exponent = least.midpoint(most).max(most - LARGEST_EXPONENT);
        Self { values: balls.iter().map(|ball| ball.scaled(-exponent).rounded()).collect(), exponent }
    }
}

impl Expander<'_, '_> {
    fn expand<A: Arithmetic>(&mut self, arithmetic: &A) -> Result<Vec<Coefficients<A::Value>>> {
        let centre: Vec<_> = self.centre.iter().filter_map(|value| arithmetic.constant(value)).collect();
        let equations = Expansion::new(arithmetic, &mut self.table, self.work).polynomials(
            self.written,
            &self.written.problem.equations,
            &centre,
        )?;
        Ok(equations.into_iter().map(FxHashMap::from_iter).collect())
    }

    /// The monomials of each equation, highest first. A coefficient is zero if it is so modulo two random primes.
    fn supports(&mut self) -> Result<Vec<Vec<MonomialId>>> {
        let [first, second] = self.fields.map(|field| self.expand(&field));
        let (first, second) = (first?, second?);
        let union = |(first, second): (&Coefficients<_>, &Coefficients<_>)| {
            let mut support: Vec<MonomialId> = first.keys().chain(second.keys()).copied().collect();
            support.sort_unstable_by(|&a, &b| grevlex(self.table.exponents(b), self.table.exponents(a)));
            support.dedup();
            support
        };
        Ok(first.iter().zip(&second).map(union).collect())
    }

    /// `None` if this precision leaves a coefficient with too few bits.
    fn rounded<P: Precision>(&mut self, precision: P, supports: &[Vec<MonomialId>]) -> Result<Option<Vec<Rounded>>> {
        let known_zero = KnownZero { arithmetic: precision, field: self.fields[0] };
        let Some(equations) = within_limits(self.expand(&known_zero))? else { return Ok(None) };
        // No prime knows the relations among irrational numbers. Routes only propose, so they may take such a sum for zero.
        let may_vanish = !self.written.is_rational() && precision.bits() >= VANISHING_BITS;
        let round = |(support, terms): (&Vec<MonomialId>, &Coefficients<(P::Value, Element)>)| {
            let good = |id| match terms.get(id).map(|term| &term.0) {
                Some(ball) if ball.radius().scaled(GOOD_BITS) < ball.lower() => Some(ball.clone()),
                ball => (may_vanish && ball.is_none_or(Ball::holds_zero)).then(|| precision.integer(0)),
            };
            let balls: Vec<_> = support.iter().map(good).collect::<Option<_>>()?;
            Some(Rounded::new(&balls))
        };
        Ok(supports.iter().zip(&equations).map(round).collect())
    }

    /// The coefficients, from the lowest precision that gives them all.
    fn values(&mut self, supports: &[Vec<MonomialId>]) -> Result<Vec<Rounded>> {
        let mut rounded = self.rounded(Doubles::Compensated, supports)?;
        for bits in HIGHER_BITS {
            if rounded.is_none() {
                rounded = self.rounded(bits, supports)?;
            }
        }
        rounded
            .ok_or_else(|| error!(Limit, "the coefficients cannot be computed within the work that the effort allows"))
    }

    /// The coefficients modulo the fixed prime. If that divides a denominator, the residues of the rounded values serve as
    /// well, since matrices only propose roots.
    fn residues(&mut self, supports: &[Vec<MonomialId>], values: &[Complex64]) -> Result<Vec<Residue>> {
        let field = PrimeField::of_residues();
        let Some(equations) = within_limits(self.expand(&field))? else {
            return Ok(values.iter().map(|&value| Residue::from_complex(value)).collect());
        };
        let mut residues = Vec::new();
        for (support, terms) in supports.iter().zip(&equations) {
            residues.extend(
                support.iter().map(|id| Residue::new(terms.get(id).map_or(0, |&own| field.representative(own)))),
            );
        }
        Ok(residues)
    }
}

/// The scales at which each polynomial's terms of the highest degree balance those of the lowest. For one unknown that is
/// the geometric mean of the roots. Unlike the fit to all terms, it is not misled by middle ones that are negligible.
fn balancing_factors<T: Scalar>(shape: &Shape, values: &[T]) -> Vec<T> {
    let mut supports = Vec::new();
    let mut outer_values = Vec::new();
    for (support, range) in shape.supports.iter().zip(shape.ranges()) {
        let terms = || support.iter().zip(&values[range.clone()]).filter(|term| term.1.abs1() > 0.0);
        let degrees = || terms().map(|term| degree(term.0));
        let ends = [degrees().min(), degrees().max()];
        let outer = terms().filter(|term| ends.contains(&Some(degree(term.0))));
        let (monomials, own): (Vec<_>, Vec<T>) = outer.map(|(monomial, &value)| (monomial.clone(), value)).unzip();
        supports.push(monomials);
        outer_values.extend(own);
    }
    let mut scales = Scales::default();
    let scaler = Scaler::new(&Shape { supports, nonzero: shape.nonzero.clone() });
    scaler.apply(&mut outer_values, Unknowns::Fitted(0.0), &mut scales);
    scales.factors.into_iter().map(T::from_real).collect()
}

/// The distinct scalings. A shift leaves many negligible terms, so after one the balanced scaling comes first.
fn scalings<T: Scalar>(model: &Model, values: &[T], is_shifted: bool) -> Vec<Scaling<T>> {
    let mut distinct = Vec::new();
    if is_shifted {
        let mut coefficients = values.to_vec();
        let mut scales = Scales::default();
        model.scaler.apply_near(&mut coefficients, &balancing_factors(&model.shape, values), &mut scales);
        distinct.push(Scaling { coefficients, factors: scales.factors });
    }
    for choice in [Unknowns::Fitted(0.0), Unknowns::Fitted(OTHER_SCALE), Unknowns::Kept, Unknowns::Fitted(-OTHER_SCALE)]
    {
        let mut coefficients = values.to_vec();
        let mut scales = Scales::default();
        model.scaler.apply(&mut coefficients, choice, &mut scales);
        if distinct.iter().all(|known| known.factors != scales.factors) {
            distinct.push(Scaling { coefficients, factors: scales.factors });
        }
    }
    distinct
}

impl<T: Scalar> Instance<T> {
    /// The instance with its origin moved to `centre`, unless that is empty. A real type needs a real problem and centre.
    pub fn new(written: &Written, centre: Vec<Complex64>, random: &mut Random, work: &mut Work) -> Result<Self> {
        let exact_centre = centre.iter().map(|&value| Exact::from_complex(value)).collect();
        let mut expander = Expander {
            written,
            centre: exact_centre,
            fields: [(); 2].map(|()| PrimeField::random(random)),
            table: MonomialTable::new(written.unknowns()),
            work,
        };
        let supports = expander.supports()?;
        let rounded = expander.values(&supports)?;
        let values: Vec<Complex64> = rounded.iter().flat_map(|own| own.values.iter().copied()).collect();
        let residues = expander.residues(&supports, &values)?;

        let equations: Vec<usize> = (0..supports.len()).filter(|&i| !supports[i].is_empty()).collect();
        let monomials = |&i: &usize| supports[i].iter().map(|&id| expander.table.exponents(id).to_vec()).collect();
        let is_shifted = |j: usize| centre.get(j).is_some_and(|&value| value != Complex64::ZERO);
        let nonzero = (0..written.unknowns()).map(|j| written.nonzero[j] && !is_shifted(j)).collect();
        let given: Vec<Support> = equations.iter().map(monomials).collect();
        let shape = Shape::with_nonzero(given.clone(), nonzero);
        let divisors = given.iter().zip(&shape.supports).map(|(given, own)| difference(&given[0], &own[0])).collect();
        let is_polynomial = shape.supports.iter().flatten().flatten().all(|&power| power >= 0);
        ensure!(is_polynomial, DamagedPlan, "the equations divide by an unknown that may be zero");
        let model = Model::new(shape);
        let values: Vec<T> = values.iter().map(|value| value.cast()).collect();

        let scalings = scalings(&model, &values, !centre.is_empty());
        let exponents = equations.iter().map(|&i| rounded[i].exponent).collect();
        Ok(Self { model, equations, exponents, divisors, centre, values, residues, scalings })
    }

    /// The system in each scaling. Every one favours roots of its own size, and a tiny coefficient can mislead the fit.
    pub fn systems(&self) -> impl Iterator<Item = ScaledSystem<'_, T>> {
        self.scalings.iter().map(|scaling| ScaledSystem::new(&self.model, &scaling.coefficients, &scaling.factors))
    }

    /// The binary logarithm of the largest term of a polynomial's equation, where the unknowns have the given sizes.
    pub fn largest_term(&self, polynomial: usize, sizes: &[f64]) -> f64 {
        let shape = &self.model.shape;
        let terms = shape.supports[polynomial].iter().zip(&self.values[shape.ranges()[polynomial].clone()]);
        let logarithm = |(monomial, value): (&Vec<i32>, &T)| {
            monomial
                .iter()
                .zip(sizes)
                .fold(value.abs1().log2(), |sum, (&power, size)| sum + f64::from(power) * size.log2())
        };
        self.exponents[polynomial] as f64 + terms.map(logarithm).fold(f64::MIN, f64::max)
    }

    /// The system in its most promising scaling.
    pub fn system(&self) -> ScaledSystem<'_, T> {
        let Scaling { coefficients, factors } = &self.scalings[0];
        ScaledSystem::new(&self.model, coefficients, factors)
    }
}
