//! Mends blunt roots by Newton's method in twice the precision, at a fraction of the cost of a whole pass.

use super::job::Job;
use super::loader::Loader;
use super::spectra::Spectra;
use super::stage::Engine;
use crate::math::base::number::{Lanes, Number, Pair, compiled};
use crate::solve::answer::solution::{SHARP_ERROR, Solution};
use crate::solve::verify::newton::{Newton, NewtonLimits};
use crate::solve::verify::sharpen::replace_root;
use num_complex::Complex64;

/// It takes the instances whose answers are complete but for blunt roots, and leaves open those that it cannot mend.
pub struct Sharpener<L: Lanes> {
    loader: Loader<L>,
    spectra: Spectra<L>,
    real: Newton<L>,
    complex: Newton<Pair<L>>,
    /// For each lane, its root of this round.
    chosen: Vec<Option<usize>>,
    /// The points of a round, lane by lane.
    points: Vec<Complex64>,
    failed: Vec<usize>,
}

/// Polishes a point of each lane in place. Returns one in the lanes where that gives a sharp root.
fn polish<V: Number>(
    newton: &mut Newton<V>,
    job: &Job,
    spectra: &Spectra<V::Real>,
    points: &mut [Complex64],
) -> V::Real {
    let n = job.model.shape.unknowns();
    let evaluator = &job.model.evaluator;
    let factors = &spectra.scales.factors;
    newton.x.resize(n, V::zero());
    compiled!(V::Real, {
        for (j, x) in newton.x.iter_mut().enumerate() {
            let re = V::Real::from_fn(|lane| points[lane * n + j].re);
            let im = V::Real::from_fn(|lane| points[lane * n + j].im);
            *x = V::from_parts(re / factors[j], im / factors[j]);
        }
        let polished = newton.polish(evaluator, &spectra.coefficients, V::Real::everywhere(true), NewtonLimits::BRIEF);
        if newton.sensitivity.len() < n {
            return V::Real::splat(0.0);
        }
        let error =
            newton.relative_error(evaluator, Some(&spectra.cancellation), (polished.residual, 0.0), polished.simple);
        for (j, x) in newton.x.iter().enumerate() {
            let x = x.scaled(factors[j]);
            for lane in 0..V::Real::WIDTH {
                points[lane * n + j] = x.complex_lane(lane);
            }
        }
        V::Real::count(polished.simple & error.at_most(V::Real::splat(SHARP_ERROR)))
    })
}

impl<L: Lanes> Sharpener<L> {
    pub fn boxed() -> Box<dyn Engine> {
        let (spectra, real, complex, chosen, points, failed) = Default::default();
        Box::new(Self { loader: Loader::new(), spectra, real, complex, chosen, points, failed })
    }

    /// Mends the first blunt root of each instance that has not failed. Returns false if there was none.
    fn round(&mut self, job: &Job, instances: &[usize], out: &mut [Solution]) -> bool {
        let first_blunt = |instance: &usize| {
            let position = out[*instance].estimated_errors().position(|error| error > SHARP_ERROR);
            position.filter(|_| !self.failed.iter().rev().take(L::WIDTH).any(|failed| failed == instance))
        };
        self.chosen.clear();
        self.chosen.extend(instances.iter().map(first_blunt));
        if self.chosen.iter().all(Option::is_none) {
            return false;
        }
        self.points.clear();
        for lane in (0..L::WIDTH).map(|lane| lane.min(instances.len() - 1)) {
            // An idle lane takes a root of its own, so that it keeps no other waiting.
            self.points.extend_from_slice(out[instances[lane]].stored(self.chosen[lane].unwrap_or(0)).x);
        }
        let is_sharp = if self.points.iter().all(|value| value.im == 0.0) {
            polish(&mut self.real, job, &self.spectra, &mut self.points)
        } else {
            polish(&mut self.complex, job, &self.spectra, &mut self.points)
        };
        for (lane, (&instance, x)) in
            instances.iter().zip(self.points.chunks_exact(job.model.shape.unknowns())).enumerate()
        {
            if let Some(index) = self.chosen[lane]
                && !(is_sharp.lane(lane) > 0.0 && replace_root(&mut out[instance], index, x))
            {
                self.failed.push(instance);
            }
        }
        true
    }
}

impl<L: Lanes> Engine for Sharpener<L> {
    fn solve(&mut self, job: Job, open: &mut Vec<usize>, out: &mut [Solution]) {
        self.failed.clear();
        self.loader.prepare(job, &mut self.spectra);
        for instances in open.chunks(L::WIDTH) {
            self.loader.gather(job, instances);
            self.loader.load(job, &mut self.spectra);
            while self.round(&job, instances, out) {}
        }
        open.clone_from(&self.failed);
    }
}
