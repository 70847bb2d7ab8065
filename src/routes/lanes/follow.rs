//! From an eigenvalue in each lane to a verified simple root.

use super::spectra::Spectra;
use crate::base::number::{Field, Lanes, Mask, MaskOf, Number, Pair, compiled, largest};
use crate::plan::matrix::recovery::ratio;
use crate::plan::template::kernel::Kernel;
use crate::poly::model::Model;
use crate::routes::square::SMALL_EIGENVALUE;
use crate::verify::newton::{Newton, NewtonLimits};

/// A root belongs to its eigenvalue when every other is this many times as far from it.
const SEPARATION: f64 = 4.0;

/// The root that one eigenvalue in each lane led to.
#[derive(Clone, Copy)]
pub struct Slot<L: Lanes> {
    pub found: L::Mask,
    pub real: L::Mask,
    pub residual: L,
    pub condition: L,
    pub error: L,
}

/// Room to follow eigenvalues in real or in complex arithmetic.
pub struct Follower<V: Number> {
    newton: Newton<V>,
    vector: Vec<V>,
    monomials: Vec<V>,
}

pub struct Roots<L: Lanes> {
    pub slots: Vec<Slot<L>>,
    /// The unknowns of each slot, one slot after another.
    pub points: Vec<Pair<L>>,
    /// Roots found, a conjugate pair counting twice.
    pub total: L,
    pub failed: L::Mask,
    /// The largest relative distance from an eigenvalue to its root, or error of that root.
    pub worst_start: L,
}

impl<L: Lanes> Roots<L> {
    pub fn new() -> Self {
        let (zero, failed) = (L::zero(), L::everywhere(false));
        Self { slots: Vec::new(), points: Vec::new(), total: zero, failed, worst_start: zero }
    }

    #[inline(always)]
    pub fn reset(&mut self, kernel: &Kernel) {
        self.slots.clear();
        self.slots.reserve(kernel.order);
        self.points.clear();
        self.points.reserve(kernel.order * kernel.weights.len());
        (self.total, self.failed, self.worst_start) = (L::zero(), L::everywhere(false), L::zero());
    }
}

impl<V: Number> Follower<V> {
    pub fn new() -> Self {
        Self { newton: Newton::default(), vector: Vec::new(), monomials: Vec::new() }
    }

    /// Reads the unknowns from the eigenvector of `value`.
    #[inline(always)]
    fn recover<T: Number>(&mut self, kernel: &Kernel, spectra: &Spectra<T>, value: V) {
        spectra.form.eigenvector(value, &mut self.vector);
        self.monomials.resize(kernel.wanted + kernel.order, V::zero());
        let size = largest(&self.vector).inverse();
        let (wanted, basis) = self.monomials.split_at_mut(kernel.wanted);
        for (entry, source) in basis.iter_mut().zip(&self.vector) {
            *entry = source.scaled(size);
        }
        for &k in &kernel.read {
            wanted[k] = V::zero();
            for (&weight, &entry) in spectra.solved[k * kernel.order..].iter().zip(basis.iter()) {
                wanted[k] = wanted[k].plus_multiple(weight, entry);
            }
        }
        self.newton.x.resize(kernel.pairs.len(), value);
        for (x, pairs) in self.newton.x.iter_mut().zip(&kernel.pairs) {
            *x = if pairs.is_empty() { value } else { ratio(pairs, &self.monomials) };
        }
    }

    /// Follows one eigenvalue in each of the given lanes.
    pub fn follow<T: Number>(
        &mut self,
        (model, kernel): (&Model, &Kernel),
        spectra: &Spectra<T>,
        (value, lanes): (V, MaskOf<V>),
        limits: NewtonLimits,
        roots: &mut Roots<V::Real>,
    ) {
        compiled!(V::Real, { self.recover(kernel, spectra, value) });
        let polished = self.newton.polish(&model.evaluator, &spectra.coefficients, lanes, limits);
        compiled!(V::Real, {
            let (newton, zero, residual) = (&mut self.newton, V::Real::zero(), polished.residual);
            let mut found = polished.simple;
            if found.any() {
                let (mut action, mut radius) = (Pair::zero(), zero);
                for (j, &weight) in kernel.weights.iter().enumerate() {
                    let own = newton.radius(j, residual);
                    action = action.plus_multiple(V::Real::splat(weight), newton.x[j].cast());
                    radius = radius.plus_product(V::Real::splat(weight.abs()), own);
                    found = found & (V::Real::everywhere(!model.shape.nonzero[j]) | own.below(newton.x[j].abs1()));
                }
                let moved = (action - value.cast()).abs1();
                let (reach, mut rivals) = ((moved + radius) * V::Real::splat(SEPARATION), zero);
                for &other in &spectra.values {
                    let other = Pair { re: other.re.repeated(), im: other.im.repeated() };
                    rivals = rivals + V::Real::count((other - action).abs1().at_most(reach));
                }
                found = found & rivals.below(V::Real::splat(1.5));
                let start = moved.larger(radius) / (value.abs1() + V::Real::splat(SMALL_EIGENVALUE));
                roots.worst_start = roots.worst_start.larger(V::Real::blend(found, start, zero));
                let real = newton.tidy(residual);
                let count = if V::COMPLEX && !T::COMPLEX { 2.0 } else { 1.0 };
                roots.total = roots.total.plus_product(V::Real::count(found), V::Real::splat(count));
                let (mut condition, mut error) = (zero, zero);
                if limits.measures {
                    condition = newton.condition(&spectra.scales.factors);
                    error = newton.relative_error(&model.evaluator, Some(&spectra.cancellation), residual, found);
                }
                roots.slots.push(Slot { found, real, residual, condition, error });
                for (x, factor) in newton.x.iter().zip(&spectra.scales.factors) {
                    let factor = factor.repeated();
                    roots.points.push(x.scaled(factor).cast());
                    roots.failed = roots.failed | (found & !(x.abs1() * factor).below(V::Real::splat(f64::MAX)));
                }
            }
            roots.failed = roots.failed | (lanes & !found);
        })
    }

    /// Follows every eigenvalue that `wanted` selects, packing each lane's into as few rounds as can be.
    #[inline(always)]
    pub fn follow_all<T: Number<Real = V::Real>>(
        &mut self,
        plan: (&Model, &Kernel),
        spectra: &Spectra<T>,
        roots: &mut Roots<V::Real>,
        wanted: impl Fn(Pair<V::Real>) -> MaskOf<V>,
    ) {
        for round in 0..spectra.values.len() {
            let (mut value, mut left) = (V::zero(), V::Real::splat(round as f64 + 0.5));
            for &other in &spectra.values {
                value = V::select(V::Real::zero().below(left), other.cast(), value);
                left = left - V::Real::count(wanted(other));
            }
            let lanes = left.below(V::Real::zero());
            if !lanes.any() {
                break;
            }
            self.follow(plan, spectra, (value, lanes), NewtonLimits::BRIEF, roots);
        }
    }
}
