//! From an eigenvalue in each lane to a verified simple root.
//!
//! Ratios of the eigenvector's entries give the unknowns, and Newton's method polishes them. The root is accepted only if the action's
//! value there is much nearer to this eigenvalue than to any other. So no two eigenvalues can lead to the same root.

use super::rewritten::Translator;
use super::spectra::Spectra;
use crate::math::base::number::{Field, Lanes, Mask, MaskOf, Number, Pair, compiled, largest};
use crate::math::poly::model::Model;
use crate::plan::matrix::recovery::ratio;
use crate::plan::template::kernel::Kernel;
use crate::solve::routes::square::SMALL_EIGENVALUE;
use crate::solve::verify::newton::{Newton, NewtonLimits};

/// A root belongs to its eigenvalue when every other is this many times as far from it.
const SEPARATION: f64 = 4.0;

/// The root that one eigenvalue in each lane led to.
#[derive(Clone, Copy)]
pub struct Slot<L: Lanes> {
    pub found: L::Mask,
    pub real: L::Mask,
    /// Whether its conjugate is another root, and not its mirror image either.
    pub has_conjugate: L::Mask,
    pub residual: L,
    pub condition: L,
    pub error: L,
}

/// Room to follow eigenvalues in real or in complex arithmetic.
pub struct Follower<V: Number> {
    pub newton: Newton<V>,
    /// The eigenvector.
    pub vector: Vec<V>,
    monomials: Vec<V>,
    translator: Translator<V>,
    /// A point in the template's unknowns.
    point: Vec<V>,
}

pub struct Roots<L: Lanes> {
    pub slots: Vec<Slot<L>>,
    /// The unknowns of each slot, one slot after another.
    pub points: Vec<Pair<L>>,
    /// The eigenvalues that led to roots, a conjugate pair counting twice.
    pub total: L,
    pub failed: L::Mask,
    /// The largest relative distance from an eigenvalue to its root, or error of that root.
    pub worst_start: L,
}

impl<L: Lanes> Roots<L> {
    pub fn new() -> Self {
        let zero = L::zero();
        let failed = L::everywhere(false);
        Self { slots: Vec::new(), points: Vec::new(), total: zero, failed, worst_start: zero }
    }

    #[inline(always)]
    pub fn reset(&mut self, (model, kernel): (&Model, &Kernel)) {
        self.slots.clear();
        self.slots.reserve(2 * kernel.order);
        self.points.clear();
        self.points.reserve(2 * kernel.order * model.shape.unknowns());
        self.total = L::zero();
        self.failed = L::everywhere(false);
        self.worst_start = L::zero();
    }
}

impl<V: Number> Follower<V> {
    pub fn new() -> Self {
        Self {
            newton: Newton::default(),
            vector: Vec::new(),
            monomials: Vec::new(),
            translator: Translator::new(),
            point: Vec::new(),
        }
    }

    /// Reads the given family's unknowns from the eigenvector of `value`. Returns the lanes in which they are not real after all.
    #[inline(always)]
    pub fn recover<T: Number>(&mut self, kernel: &Kernel, spectra: &Spectra<T>, value: V) -> MaskOf<V> {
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
        match &kernel.rewriting {
            Some(rewriting) => self.translator.undo_changes(rewriting, &spectra.rewritten, &mut self.newton.x),
            None => V::Real::everywhere(false),
        }
    }

    /// The value of the action at the polished root, and its uncertainty.
    #[inline(always)]
    fn action<T: Number>(
        &mut self,
        kernel: &Kernel,
        spectra: &Spectra<T>,
        residual: V::Real,
    ) -> (Pair<V::Real>, V::Real) {
        let newton = &self.newton;
        let mut values = [V::zero(); 2];
        let Some(rewriting) = &kernel.rewriting else {
            let mut radius = V::Real::zero();
            for (j, &weight) in kernel.weights.iter().enumerate() {
                values[0] = values[0].plus_multiple(V::Real::splat(weight), newton.x[j]);
                radius = radius.plus_product(V::Real::splat(weight.abs()), newton.radius(j, residual));
            }
            return (values[0].cast(), radius);
        };
        // The second value is at a point that is off by the uncertainty, with weights that no symmetry cancels.
        for (is_moved, value) in [false, true].into_iter().zip(&mut values) {
            self.point.clone_from(&newton.x);
            for (j, x) in self.point.iter_mut().enumerate().filter(|_| is_moved) {
                *x = *x + V::from_real(newton.radius(j, residual) * V::Real::splat(2.0 - 0.83 * (j % 5) as f64));
            }
            self.translator.apply_changes(rewriting, &spectra.rewritten, &mut self.point);
            for (&x, &weight) in self.point.iter().zip(&kernel.weights) {
                *value = value.plus_multiple(V::Real::splat(weight), x);
            }
        }
        (values[0].cast(), (values[1] - values[0]).abs1())
    }

    /// Adds the simple roots that Newton's method has reached, where they belong to their eigenvalue. Returns those lanes.
    #[inline(always)]
    pub fn accept<T: Number>(
        &mut self,
        (model, kernel): (&Model, &Kernel),
        spectra: &Spectra<T>,
        (value, mut found): (V, MaskOf<V>),
        (residual, limits): (V::Real, NewtonLimits),
        roots: &mut Roots<V::Real>,
    ) -> MaskOf<V> {
        let zero = V::Real::zero();
        let (action, radius) = self.action(kernel, spectra, residual);
        let newton = &mut self.newton;
        for (j, &nonzero) in model.shape.nonzero.iter().enumerate() {
            // A root must also differ from its mirror image.
            if nonzero || kernel.flipped().first() == Some(&j) {
                found = found & newton.radius(j, residual).below(newton.x[j].abs1());
            }
        }
        let moved = (action - value.cast()).abs1();
        let reach = (moved + radius) * V::Real::splat(SEPARATION);
        let mut rivals = zero;
        for &other in &spectra.values {
            let other = Pair { re: other.re.repeated(), im: other.im.repeated() };
            rivals = rivals + V::Real::count((other - action).abs1().at_most(reach));
        }
        found = found & rivals.below(V::Real::splat(1.5));
        let start = moved.larger(radius) / (value.abs1() + V::Real::splat(SMALL_EIGENVALUE));
        roots.worst_start = roots.worst_start.larger(V::Real::blend(found, start, zero));
        let real = newton.tidy(residual);
        let has_conjugate = V::Real::everywhere(!T::COMPLEX) & zero.below(value.im());
        roots.total = roots.total + V::Real::count(found) + V::Real::count(found & has_conjugate);
        let mut condition = zero;
        let mut error = zero;
        if limits.measures {
            condition = newton.condition(&spectra.scales.factors);
            error = newton.relative_error(
                &model.evaluator,
                Some(&spectra.cancellation),
                (residual, spectra.input_error),
                found,
            );
        }
        // A root of twice the precision is rounded on its way out.
        let residual =
            if V::Real::FINENESS < 1.0 { residual.larger(V::Real::splat(f64::EPSILON / 2.0)) } else { residual };
        roots.slots.push(Slot { found, real, has_conjugate, residual, condition, error });
        for (x, factor) in newton.x.iter().zip(&spectra.scales.factors) {
            let factor = factor.repeated();
            roots.points.push(x.scaled(factor).cast());
            roots.failed = roots.failed | (found & !(x.abs1() * factor).below(V::Real::splat(f64::MAX)));
        }
        found
    }

    /// Follows one eigenvalue in each of the given lanes. Returns those that it leaves to complex arithmetic.
    pub fn follow<T: Number>(
        &mut self,
        plan: (&Model, &Kernel),
        spectra: &Spectra<T>,
        (value, mut lanes): (V, MaskOf<V>),
        limits: NewtonLimits,
        roots: &mut Roots<V::Real>,
    ) -> MaskOf<V> {
        let is_imaginary = compiled!(V::Real, {
            spectra.form.eigenvector(value, &mut self.vector);
            let is_imaginary = lanes & self.recover(plan.1, spectra, value);
            lanes = lanes & !is_imaginary;
            is_imaginary
        });
        let polished = self.newton.polish(&plan.0.evaluator, &spectra.coefficients, lanes, limits);
        compiled!(V::Real, {
            let mut found = polished.simple;
            if found.any() {
                found = self.accept(plan, spectra, (value, found), (polished.residual, limits), roots);
            }
            roots.failed = roots.failed | (lanes & !found);
        });
        is_imaginary
    }
}

/// The eigenvalue of each lane that is number `round` among those that `wanted` selects, and the lanes that have so many.
#[inline(always)]
pub fn eigenvalue_of_round<L: Lanes>(
    values: &[Pair<L>],
    round: usize,
    wanted: impl Fn(Pair<L>) -> L::Mask,
) -> (Pair<L>, L::Mask) {
    let mut value = Pair::zero();
    let mut left = L::splat(round as f64 + 0.5);
    for &other in values {
        value = Pair::select(L::zero().below(left), other, value);
        left = left - L::count(wanted(other));
    }
    (value, left.below(L::zero()))
}
