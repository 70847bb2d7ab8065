//! One system with its own supports, as the slower routes see it.

use crate::base::number::{Field, largest};
use crate::base::random::Random;
use crate::base::residue::Residue;
use crate::linalg::lapack::Scalar;
use crate::poly::model::Model;
use crate::poly::monomial::highest_degree;
use crate::poly::scaling::{Scales, Unknowns};
use crate::poly::shape::Shape;
use crate::poly::sparse::{Polynomial, flatten, polynomials};
use crate::verify::collector::ScaledSystem;

/// A coefficient that is zero modulo the prime is zero if it is also this small beside its polynomial's largest.
const CANCELLED: f64 = 1e-12;

/// Other scalings differ from the fitted one by this power of two.
const SHIFT: f64 = 3.0;

pub struct Instance<T> {
    pub model: Model,
    values: Vec<T>,
    pub residues: Vec<Residue>,
    /// False where the prime divides a coefficient, so that counts modulo it say nothing.
    pub is_faithful: bool,
    /// Coefficients and factors: with the unknowns scaled by least squares first, then in other ways.
    scalings: Vec<(Vec<T>, Vec<f64>)>,
}

impl<T: Scalar> Instance<T> {
    /// Drops the terms that are zero, and the polynomials that are left without any.
    pub fn new(shape: &Shape, values: &[T], residues: &[Residue]) -> Self {
        let (mut supports, mut kept) = (Vec::new(), Vec::new());
        for (support, range) in shape.supports.iter().zip(shape.ranges()) {
            let floor = CANCELLED * largest(&values[range.clone()]);
            let terms = support.iter().zip(range).filter(|&(_, t)| !residues[t].is_zero() || values[t].abs1() > floor);
            let (support, indices): (Vec<_>, Vec<_>) = terms.map(|(monomial, t)| (monomial.clone(), t)).unzip();
            supports.extend((!support.is_empty()).then_some(support));
            kept.extend(indices);
        }
        let model = Model::new(Shape::with_nonzero(supports, shape.nonzero.clone()));
        let (values, residues): (Vec<_>, Vec<_>) = kept.iter().map(|&t| (values[t], residues[t])).unzip();
        let (mut scalings, mut scales) = (Vec::new(), Scales::default());
        for choice in [Unknowns::Fitted(0.0), Unknowns::Fitted(SHIFT), Unknowns::Kept, Unknowns::Fitted(-SHIFT)] {
            let mut coefficients = values.clone();
            model.scaler.apply(&mut coefficients, choice, &mut scales);
            if scalings.iter().all(|(_, factors)| *factors != scales.factors) {
                scalings.push((coefficients, scales.factors.clone()));
            }
        }
        Self { is_faithful: !residues.contains(&Residue::zero()), model, values, residues, scalings }
    }

    /// The problem in each scaling. Every one favours roots of its own size, and a tiny coefficient can mislead the fit.
    pub fn problems(&self) -> impl Iterator<Item = ScaledSystem<'_, T>> {
        self.scalings.iter().map(|(coefficients, factors)| ScaledSystem { model: &self.model, coefficients, factors })
    }

    pub fn problem(&self) -> ScaledSystem<'_, T> {
        ScaledSystem { model: &self.model, coefficients: &self.scalings[0].0, factors: &self.scalings[0].1 }
    }

    /// As many random combinations of the equations as there are unknowns. Their isolated roots include the system's.
    pub fn squared_up(&self, random: &mut Random) -> Self {
        let (shape, n) = (&self.model.shape, self.model.shape.unknowns());
        let mut order: Vec<usize> = (0..shape.equations()).collect();
        order.sort_by_key(|&i| -highest_degree(&shape.supports[i]));
        // The weights act on the equations as scaled, so that none drowns the others.
        let scale = |range: std::ops::Range<usize>| {
            let monomials = shape.supports.iter().flatten().zip(&self.values).skip(range.start).take(range.len());
            let size = |(m, value): (&Vec<i32>, &T)| {
                m.iter()
                    .zip(&self.scalings[0].1)
                    .fold(value.abs1().log2(), |sum, (&e, f)| sum + f64::from(e) * f.log2())
            };
            (-monomials.map(size).fold(f64::MIN, f64::max)).round().clamp(-900.0, 900.0).exp2()
        };
        let scales: Vec<f64> = shape.ranges().into_iter().map(scale).collect();
        let mut row =
            |i: usize| [order[i]].iter().chain(&order[n..]).map(|&k| (k, scales[k] * random.weight())).collect();
        let weights: Vec<Vec<(usize, f64)>> = (0..n).map(&mut row).collect();
        let (squared, values) = combine(shape, &self.values, &weights, T::from_real);
        Self::new(&squared, &values, &combine(shape, &self.residues, &weights, Residue::from_double).1)
    }
}

fn combine<F: Field>(
    shape: &Shape,
    coefficients: &[F],
    weights: &[Vec<(usize, f64)>],
    convert: fn(f64) -> F,
) -> (Shape, Vec<F>) {
    let (system, one) = (polynomials(shape, coefficients), vec![0; shape.unknowns()]);
    let combination = |row: &Vec<(usize, f64)>| {
        row.iter().flat_map(|&(k, weight)| system[k].times_term(&one, convert(weight))).collect()
    };
    flatten(&weights.iter().map(combination).collect::<Vec<Polynomial<F>>>(), shape.nonzero.clone())
}
