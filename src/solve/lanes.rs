//! The whole square route with one instance in each vector lane: template, eigenvalues, eigenvectors and Newton's method.
//!
//! A lane passes when each eigenvalue that it follows leads to a simple root of its own, and these are as many as the
//! family has. When only real roots are wanted, eigenvalues far from the real axis are skipped if the lane's matrix is
//! accurate. Any other lane is left to LAPACK.

use super::newton::{Newton, Patience};
use super::options::SolveOptions;
use super::solution::{Evidence, Route, Solution};
use super::square::{REAL_MARGIN, SMALL_EIGENVALUE, TRUSTED_ERROR};
use crate::base::number::{Field, Lanes, Mask, MaskOf, Number, Pair, compiled, largest};
use crate::linalg::lanes::hessenberg::Hessenberg;
use crate::linalg::lanes::{InstructionSet, LaneTask, francis};
use crate::linalg::matrix::Matrix;
use crate::plan::kernel::Kernel;
use crate::plan::prepared::Prepared;
use crate::plan::recovery::ratio;
use crate::poly::model::Model;
use crate::poly::scaling::{Scales, Unknowns};
use num_complex::Complex64;

/// An elimination whose pivots differ by more than this factor may have changed the rank.
const WORST_PIVOT_RATIO: f64 = 1e-12;
/// A root belongs to its eigenvalue when every other is this many times as far from it.
const SEPARATION: f64 = 4.0;

/// The root that one eigenvalue in each lane led to.
#[derive(Clone, Copy)]
pub struct Slot<L: Lanes> {
    pub found: L::Mask,
    pub real: L::Mask,
    pub residual: L,
    pub condition: L,
}

/// The action matrices and their eigenvalues.
pub struct Spectra<T: Number> {
    /// The coefficients, which the caller fills in, scaled or not.
    pub coefficients: Vec<T>,
    pub scales: Scales<T::Real>,
    matrix: Vec<T>,
    reflector: Vec<T>,
    solved: Vec<T>,
    form: Hessenberg<T>,
    work: Matrix<T>,
    values: Vec<Pair<T::Real>>,
}

/// Room to follow eigenvalues in real or in complex arithmetic.
struct Follower<V: Number> {
    newton: Newton<V>,
    vector: Vec<V>,
    monomials: Vec<V>,
}

pub struct LaneSolver<T: Number> {
    pub spectra: Spectra<T>,
    real: Follower<T>,
    complex: Follower<Pair<T::Real>>,
    pub roots: Roots<T::Real>,
}

pub struct Roots<L: Lanes> {
    pub slots: Vec<Slot<L>>,
    /// The unknowns of each slot, one slot after another.
    pub points: Vec<Pair<L>>,
    /// Roots found, a conjugate pair counting twice.
    total: L,
    failed: L::Mask,
    /// The largest relative distance from an eigenvalue to its root.
    worst_start: L,
}

impl<V: Number> Follower<V> {
    fn new() -> Self {
        Self { newton: Newton::default(), vector: Vec::new(), monomials: Vec::new() }
    }

    /// Reads the unknowns from the eigenvector of `value`.
    #[inline(always)]
    fn recover<T: Number<Real = V::Real>>(&mut self, kernel: &Kernel, spectra: &Spectra<T>, value: V) {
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
    fn follow<T: Number<Real = V::Real>>(
        &mut self,
        (model, kernel): (&Model, &Kernel),
        spectra: &Spectra<T>,
        value: V,
        lanes: MaskOf<V>,
        roots: &mut Roots<V::Real>,
    ) {
        compiled!(V::Real, { self.recover(kernel, spectra, value) });
        let polished = self.newton.polish(&model.evaluator, &spectra.coefficients, lanes, Patience::BRIEF);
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
                let (radius, mut rivals) = ((moved + radius) * V::Real::splat(SEPARATION), zero);
                for &other in &spectra.values {
                    rivals = rivals + V::Real::count((other - action).abs1().at_most(radius));
                }
                found = found & rivals.below(V::Real::splat(1.5));
                let start = moved / (value.abs1() + V::Real::splat(SMALL_EIGENVALUE));
                roots.worst_start = roots.worst_start.larger(V::Real::blend(found, start, zero));
                let real = newton.tidy(residual);
                let count = if V::COMPLEX && !T::COMPLEX { 2.0 } else { 1.0 };
                roots.total = roots.total.plus_product(V::Real::count(found), V::Real::splat(count));
                roots.slots.push(Slot { found, real, residual, condition: newton.condition(&spectra.scales.factors) });
                for (x, &factor) in newton.x.iter().zip(&spectra.scales.factors) {
                    roots.points.push(x.scaled(factor).cast());
                    roots.failed = roots.failed | (found & !(x.abs1() * factor).below(V::Real::splat(f64::MAX)));
                }
            }
            roots.failed = roots.failed | (lanes & !found);
        })
    }

    /// Follows every eigenvalue that `wanted` selects, packing each lane's into as few rounds as can be.
    #[inline(always)]
    fn follow_all<T: Number<Real = V::Real>>(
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
            self.follow(plan, spectra, value, lanes, roots);
        }
    }
}

impl<T: Number> Spectra<T> {
    /// Eliminates, and finds the eigenvalues. Returns the ratio of the pivots, or zero where that failed.
    fn decompose(&mut self, kernel: &Kernel) -> T::Real {
        let n = kernel.order;
        self.matrix.resize(kernel.schedule.places(), T::zero());
        compiled!(T::Real, {
            for &(place, source) in &kernel.entries {
                self.matrix[place] = self.coefficients[source];
            }
        });
        let pivots = kernel.schedule.run(&mut self.matrix, &mut self.reflector, &mut self.solved);
        compiled!(T::Real, {
            let action = &mut self.form.matrix;
            action.reset(n, n);
            for &(row, column, weight) in &kernel.action {
                let weight = T::Real::splat(weight);
                match column.checked_sub(kernel.wanted) {
                    Some(j) => action[(row, j)] = action[(row, j)] + T::from_real(weight),
                    None => {
                        for j in 0..n {
                            action[(row, j)] = action[(row, j)].plus_multiple(weight, self.solved[column * n + j]);
                        }
                    }
                }
            }
        });
        self.form.reduce();
        self.work.copy_from(&self.form.matrix);
        let converged = francis::eigenvalues(&mut self.work, &mut self.values);
        compiled!(T::Real, {
            let is_finite = largest(&self.values).below(T::Real::splat(f64::MAX));
            T::Real::blend(converged & is_finite, pivots, T::Real::zero())
        })
    }
}

impl<T: Number> Default for LaneSolver<T> {
    fn default() -> Self {
        let (coefficients, scales, matrix, reflector, solved, form, work, values) = Default::default();
        let (zero, failed) = (T::Real::zero(), T::Real::everywhere(false));
        Self {
            spectra: Spectra { coefficients, scales, matrix, reflector, solved, form, work, values },
            real: Follower::new(),
            complex: Follower::new(),
            roots: Roots { slots: Vec::new(), points: Vec::new(), total: zero, failed, worst_start: zero },
        }
    }
}

impl<T: Number> LaneSolver<T> {
    /// Solves for the coefficients in `spectra`, of a family with `bound` roots. Returns the lanes that pass.
    pub fn run(&mut self, plan: (&Model, &Kernel), bound: usize, real_only: bool) -> MaskOf<T> {
        let pivots = self.spectra.decompose(plan.1);
        let (spectra, roots) = (&self.spectra, &mut self.roots);
        roots.slots.clear();
        roots.slots.reserve(plan.1.order);
        roots.points.clear();
        roots.points.reserve(plan.1.order * plan.1.weights.len());
        compiled!(T::Real, {
            let (zero, usable) = (T::Real::zero(), T::Real::splat(WORST_PIVOT_RATIO).below(pivots));
            (roots.total, roots.failed, roots.worst_start) = (zero, !usable, zero);
            self.real.follow_all(
                plan,
                spectra,
                roots,
                #[inline(always)]
                |value| usable & (T::Real::everywhere(T::COMPLEX) | value.im.magnitude().at_most(zero)),
            );
            let error = roots.worst_start.larger(T::Real::splat(f64::EPSILON) / pivots);
            let trusted = T::Real::everywhere(real_only && !T::COMPLEX)
                & !roots.failed
                & error.at_most(T::Real::splat(TRUSTED_ERROR));
            if !T::COMPLEX {
                self.complex.follow_all(
                    plan,
                    spectra,
                    roots,
                    #[inline(always)]
                    |value| {
                        let margin = (value.abs1() + T::Real::splat(SMALL_EIGENVALUE)) * T::Real::splat(REAL_MARGIN);
                        usable & zero.below(value.im) & (!trusted | value.im.at_most(margin))
                    },
                );
            }
            let is_full = (roots.total - T::Real::splat(bound as f64)).magnitude().at_most(zero);
            (is_full & (!roots.failed | T::Real::everywhere(plan.1.order > bound))) | (trusted & !roots.failed)
        })
    }
}

/// A [`LaneSolver`] of some width, for the instances of a plan.
pub trait Engine: Send {
    /// Fills in the solutions of the instances that pass, and leaves the others as they are.
    fn solve(
        &mut self,
        plan: &Prepared,
        kernel: &Kernel,
        options: &SolveOptions,
        parameters: &[Complex64],
        out: &mut [Solution],
    );
}

struct Typed<T: Number> {
    solver: LaneSolver<T>,
    inputs: Vec<T>,
    slots: Vec<T>,
}

impl<T: Number> Engine for Typed<T> {
    fn solve(
        &mut self,
        plan: &Prepared,
        kernel: &Kernel,
        options: &SolveOptions,
        parameters: &[Complex64],
        out: &mut [Solution],
    ) {
        let (program, model) = (&plan.blueprint.family.program, &plan.model);
        let (width, n, bound) =
            (program.inputs, model.shape.unknowns(), plan.blueprint.root_bound.unwrap_or(usize::MAX));
        self.inputs.resize(width, T::zero());
        for (rows, out) in parameters.chunks(T::Real::WIDTH * width).zip(out.chunks_mut(T::Real::WIDTH)) {
            compiled!(T::Real, {
                for (k, input) in self.inputs.iter_mut().enumerate() {
                    // Spare lanes repeat the last instance.
                    let value = |lane: usize| rows[lane.min(out.len() - 1) * width + k];
                    *input =
                        T::from_parts(T::Real::from_fn(|lane| value(lane).re), T::Real::from_fn(|lane| value(lane).im));
                }
            });
            let spectra = &mut self.solver.spectra;
            program.evaluate(&self.inputs, &mut self.slots, &mut spectra.coefficients);
            model.scaler.apply(&mut spectra.coefficients, Unknowns::Fitted(0.0), &mut spectra.scales);
            let passed = self.solver.run((model, kernel), bound, options.real_only);
            let roots = &self.solver.roots;
            compiled!(T::Real, {
                // A parameter that no coefficient uses must be finite too.
                let passed = T::Real::count(passed & largest(&self.inputs).below(T::Real::splat(f64::INFINITY)));
                for (lane, solution) in out.iter_mut().enumerate().filter(|job| passed.lane(job.0) > 0.0) {
                    solution.reset(n, Some(bound), Route::Lanes);
                    solution.reserve(bound);
                    for (slot, x) in roots.slots.iter().zip(roots.points.chunks_exact(n)) {
                        let (found, real) =
                            (T::Real::count(slot.found).lane(lane) > 0.0, T::Real::count(slot.real).lane(lane) > 0.0);
                        if found && (real || !options.real_only) {
                            let evidence = Evidence {
                                real,
                                multiplicity: 1,
                                residual: slot.residual.lane(lane),
                                condition: slot.condition.lane(lane),
                            };
                            solution.push(x.iter().map(|value| value.complex_lane(lane)), evidence);
                            if !real && !T::COMPLEX {
                                solution.push_conjugate();
                            }
                        }
                    }
                    (solution.complete, solution.report.eliminated, solution.report.eigenproblem) =
                        (true, kernel.schedule.rows, kernel.order);
                    solution.finish(options);
                }
            });
        }
    }
}

pub fn new_engine(set: InstructionSet, single: bool, complex: bool) -> Box<dyn Engine> {
    fn typed<T: Number>() -> Box<dyn Engine> {
        Box::new(Typed::<T> { solver: LaneSolver::default(), inputs: Vec::new(), slots: Vec::new() })
    }
    struct Create(bool, bool);
    impl LaneTask for Create {
        type Output = Box<dyn Engine>;
        fn run<Wide: Lanes, Single: Lanes>(self) -> Self::Output {
            match self {
                Self(false, false) => typed::<Wide>(),
                Self(false, true) => typed::<Pair<Wide>>(),
                Self(true, false) => typed::<Single>(),
                Self(true, true) => typed::<Pair<f64>>(),
            }
        }
    }
    set.dispatch(Create(single, complex))
}
