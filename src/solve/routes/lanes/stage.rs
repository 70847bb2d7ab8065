//! One pass over the open instances of a batch, in lanes of one type, and into their solutions.

use super::finish::Finisher;
use super::follow::Roots;
use super::full::FullPass;
use super::job::Job;
use super::loader::Loader;
use super::real::RealPass;
use super::spectra::Spectra;
use crate::math::base::number::{Field, Lanes, Mask, MaskOf, Number, compiled};
use crate::solve::answer::solution::{Quality, Solution};

/// A way from coefficients to roots.
pub trait RootFinder<T: Number>: Send {
    type Lanes: Lanes;

    /// Returns the lanes that pass.
    fn find(&mut self, job: &Job, spectra: &mut Spectra<T>) -> MaskOf<T>;
    fn roots(&self) -> &Roots<Self::Lanes>;
}

impl<L: Lanes, V: Lanes> RootFinder<L> for RealPass<L, V> {
    type Lanes = V;

    fn find(&mut self, job: &Job, spectra: &mut Spectra<L>) -> L::Mask {
        self.run((job.model, job.kernel), spectra)
    }

    fn roots(&self) -> &Roots<V> {
        &self.roots
    }
}

impl<T: Number> RootFinder<T> for FullPass<T> {
    type Lanes = T::Real;

    fn find(&mut self, job: &Job, spectra: &mut Spectra<T>) -> MaskOf<T> {
        self.run((job.model, job.kernel), spectra, job.options.skips_complex())
    }

    fn roots(&self) -> &Roots<T::Real> {
        &self.roots
    }
}

/// A stage of any type of lanes.
pub trait Engine: Send {
    /// Fills in the solutions of the open instances that pass. Those that fail stay open, unless the plan does not serve them.
    fn solve(&mut self, job: Job, open: &mut Vec<usize>, out: &mut [Solution]);
}

pub struct Stage<T: Number, F> {
    loader: Loader<T>,
    spectra: Spectra<T>,
    finder: F,
    finisher: Finisher<T::Real>,
    failed: Vec<usize>,
}

/// Writes the roots of one instance as they are, for [`Solution::finish`]. They stand in the given lanes.
fn write_unfinished<V: Lanes>(
    job: &Job,
    roots: &Roots<V>,
    lanes: impl Iterator<Item = usize> + Clone,
    solution: &mut Solution,
) {
    let real_only = job.options.skips_complex();
    let flipped = job.kernel.flipped();
    job.label(solution);
    compiled!(V, {
        for (slot, x) in roots.slots.iter().zip(roots.points.chunks_exact(job.model.shape.unknowns())) {
            let [found, real, has_conjugate] =
                [V::count(slot.found), V::count(slot.real), V::count(slot.has_conjugate)];
            for lane in lanes.clone() {
                let real = real.lane(lane) > 0.0;
                if found.lane(lane) == 0.0 || (real_only && !real) {
                    continue;
                }
                let residual = slot.residual.lane(lane);
                let condition = slot.condition.lane(lane);
                let error = slot.error.lane(lane);
                let quality = Quality { real, multiplicity: 1, residual, condition, error, is_selected: true };
                solution.push(x.iter().map(|value| value.complex_lane(lane)), quality);
                let is_pair = !real && has_conjugate.lane(lane) > 0.0;
                if is_pair {
                    solution.push_conjugate();
                }
                if !flipped.is_empty() {
                    solution.push_mirror_image(flipped);
                    if is_pair {
                        solution.push_conjugate();
                    }
                }
            }
        }
    })
}

impl<T: Number, F: RootFinder<T> + 'static> Stage<T, F> {
    pub fn boxed(finder: F) -> Box<dyn Engine> {
        let (spectra, failed) = Default::default();
        Box::new(Self { loader: Loader::new(), spectra, finder, finisher: Finisher::new(), failed })
    }

    /// The lanes that have a curve just if their family has. It takes a vanishing coefficient to differ in that.
    #[inline(always)]
    fn are_like_family(&self, job: &Job) -> MaskOf<T> {
        let mut are_alike = T::Real::everywhere(true);
        if !job.kernel.shows_finite {
            for coefficient in &self.spectra.coefficients {
                are_alike = are_alike & T::Real::zero().below(coefficient.abs1());
            }
        }
        are_alike
    }

    /// Takes one instance for each lane, or fewer.
    fn solve_together(&mut self, job: &Job, instances: &[usize], out: &mut [Solution]) {
        let is_served = self.loader.gather(*job, instances);
        if !compiled!(T::Real, { is_served.any() }) {
            return;
        }
        self.loader.load(*job, &mut self.spectra);
        let passed = self.finder.find(job, &mut self.spectra);
        let roots = self.finder.roots();
        let is_finished = if const { T::COMPLEX } {
            T::Real::everywhere(false)
        } else {
            self.finisher.collect(job, roots, &self.loader.parts[0])
        };
        let passed = compiled!(T::Real, { is_served & passed & self.are_like_family(job) });
        compiled!(T::Real, {
            let [is_served, passed, is_finished] =
                [T::Real::count(is_served), T::Real::count(passed), T::Real::count(passed & is_finished)];
            for (lane, &instance) in instances.iter().enumerate() {
                if is_finished.lane(lane) > 0.0 {
                    self.finisher.write(job, lane, &mut out[instance]);
                } else if passed.lane(lane) > 0.0 {
                    write_unfinished(job, roots, (lane..F::Lanes::WIDTH).step_by(T::Real::WIDTH), &mut out[instance]);
                } else if is_served.lane(lane) > 0.0 {
                    self.failed.push(instance);
                }
            }
        })
    }
}

impl<T: Number, F: RootFinder<T> + 'static> Engine for Stage<T, F> {
    fn solve(&mut self, job: Job, open: &mut Vec<usize>, out: &mut [Solution]) {
        self.failed.clear();
        self.failed.reserve(out.len());
        self.loader.prepare(job, &mut self.spectra);
        for instances in open.chunks(T::Real::WIDTH) {
            self.solve_together(&job, instances, out);
        }
        open.clone_from(&self.failed);
    }
}
