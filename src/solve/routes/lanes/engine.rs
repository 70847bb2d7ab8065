//! The order of the passes. Each takes the instances that those before it left open, gathered so that they fill lanes.

use super::full::FullPass;
use super::job::Job;
use super::real::{RealPass, suits_real_pass};
use super::sharpen::Sharpener;
use super::stage::{Engine, Stage};
use crate::math::base::number::{Lanes, Pair};
use crate::math::linalg::lanes::{LaneTask, OneLaneTask};
use crate::solve::answer::solution::Solution;
use crate::solve::verify::newton::NewtonLimits;
use crate::solve::verify::sharpen::WORST_ERROR;

/// Broad lanes pay for a batch of at least so many instances, of a kernel of at most this cost. Larger ones outgrow the cache.
const FEWEST_BROAD_INSTANCES: usize = 32;
const MOST_BROAD_COST: usize = 20_000;
/// The real pass takes so many instances first. If it fails on too many, the others go straight to the full pass.
const FIRST_INSTANCES: usize = 32;

/// The share of failures at which trying the real pass first saves nothing. The full pass costs from three times as much at a low
/// order to one and a half times at a high one.
fn break_even_share(order: usize) -> f64 {
    if order <= 10 { 0.6 } else { 0.35 }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pass {
    Real,
    Full,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    /// The real pass in broad lanes, where the instruction set has them.
    Broad,
    Batch(Pass),
    Single(Pass),
    Complex {
        is_single: bool,
    },
    Twofold(Pass),
    Sharpen,
}

impl LaneTask for Kind {
    type Output = Box<dyn Engine>;

    fn run<Wide: Lanes, Twin: Lanes, Single: Lanes>(self) -> Self::Output {
        match self {
            Self::Single(Pass::Real) => Stage::boxed(RealPass::<Single, Wide>::new(NewtonLimits::ISOLATED)),
            Self::Single(Pass::Full) => Stage::boxed(FullPass::<Single>::new()),
            Self::Complex { is_single: true } => Stage::boxed(FullPass::<Pair<f64>>::new()),
            Self::Complex { is_single: false } => Stage::boxed(FullPass::<Pair<Wide>>::new()),
            Self::Batch(Pass::Full) => Stage::boxed(FullPass::<Wide>::new()),
            _ => Stage::boxed(RealPass::<Wide, Twin>::new(NewtonLimits::ISOLATED)),
        }
    }
}

struct NewBroad;

impl OneLaneTask for NewBroad {
    type Output = Box<dyn Engine>;

    fn run<L: Lanes>(self) -> Self::Output {
        Stage::boxed(RealPass::<L, L>::new(NewtonLimits::ISOLATED))
    }
}

struct NewTwofold(Kind);

impl OneLaneTask for NewTwofold {
    type Output = Box<dyn Engine>;

    fn run<L: Lanes>(self) -> Self::Output {
        match self.0 {
            Kind::Twofold(Pass::Real) => Stage::boxed(RealPass::<L, L>::new(NewtonLimits::ISOLATED)),
            Kind::Twofold(Pass::Full) => Stage::boxed(FullPass::<L>::new()),
            _ => Sharpener::<L>::boxed(),
        }
    }
}

/// The number of instances that each pass took, in doubles and in twice the precision.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub real: [usize; 2],
    pub full: [usize; 2],
    pub sharpened: usize,
}

/// One thread's engines for one kernel and one instruction set. Each is made when it is first needed.
#[derive(Default)]
pub struct Engines {
    engines: Vec<(Kind, Box<dyn Engine>)>,
    open: Vec<usize>,
    /// Those that are set aside while a pass takes others.
    waiting: Vec<usize>,
}

impl Engines {
    /// Runs a pass on the open instances, and returns their number.
    fn run(&mut self, kind: Kind, job: Job, out: &mut [Solution]) -> usize {
        let set = job.options.instruction_set;
        let count = self.open.len();
        if count == 0 {
            return 0;
        }
        let index = self.engines.iter().position(|own| own.0 == kind).unwrap_or_else(|| {
            let engine = match kind {
                Kind::Broad => set.dispatch_broad(NewBroad).unwrap_or_else(|| set.dispatch(kind)),
                Kind::Twofold(_) | Kind::Sharpen => set.dispatch_twofold(NewTwofold(kind)),
                _ => set.dispatch(kind),
            };
            self.engines.push((kind, engine));
            self.engines.len() - 1
        });
        self.engines[index].1.solve(job, &mut self.open, out);
        count
    }

    /// Runs the real pass on the open instances, which must be the given ones. Returns how many it took.
    fn real_pass(&mut self, kind: Kind, job: Job, instances: &[usize], out: &mut [Solution]) -> usize {
        let (first, others) = instances.split_at(instances.len().min(FIRST_INSTANCES));
        self.open.truncate(first.len());
        let mut count = self.run(kind, job, out);
        self.waiting.clone_from(&self.open);
        self.open.clear();
        self.open.extend_from_slice(others);
        if self.waiting.len() as f64 <= break_even_share(job.kernel.order) * first.len() as f64 {
            count += self.run(kind, job, out);
        }
        self.open.append(&mut self.waiting);
        count
    }

    /// Mends the blunt roots of the answers so far. Where it cannot, it opens the instance again.
    fn sharpen(&mut self, job: Job, instances: &[usize], out: &mut [Solution]) -> usize {
        self.waiting.clear();
        for &instance in
            instances.iter().filter(|&&instance| out[instance].has_blunt_root && out[instance].is_complete())
        {
            let is_hopeless = out[instance].estimated_errors().any(|error| error > WORST_ERROR);
            if is_hopeless { &mut self.open } else { &mut self.waiting }.push(instance);
        }
        std::mem::swap(&mut self.open, &mut self.waiting);
        let count = self.run(Kind::Sharpen, job, out);
        self.open.append(&mut self.waiting);
        count
    }

    /// Fills in the solutions of the given instances that pass, and leaves the others as they are.
    pub fn solve(&mut self, job: Job, instances: &[usize], out: &mut [Solution]) -> Tally {
        let is_single = out.len() == 1;
        let mut tally = Tally::default();
        self.open.clear();
        self.open.extend_from_slice(instances);
        self.waiting.clear();
        self.waiting.reserve(instances.len());
        if job.is_complex() {
            tally.full[0] = self.run(Kind::Complex { is_single }, job, out);
            return tally;
        }
        let kind = if is_single { Kind::Single } else { Kind::Batch };
        let skips_complex = job.options.skips_complex();
        if skips_complex && suits_real_pass(job.kernel, false) {
            let is_broad = instances.len() >= FEWEST_BROAD_INSTANCES && job.kernel.cost() <= MOST_BROAD_COST;
            tally.real[0] = self.real_pass(if is_broad { Kind::Broad } else { kind(Pass::Real) }, job, instances, out);
        }
        tally.full[0] = self.run(kind(Pass::Full), job, out);
        if job.coefficients.have_exact_inputs {
            tally.sharpened = self.sharpen(job, instances, out);
        }
        if skips_complex && suits_real_pass(job.kernel, true) {
            tally.real[1] = self.run(Kind::Twofold(Pass::Real), job, out);
        }
        tally.full[1] = self.run(Kind::Twofold(Pass::Full), job, out);
        tally
    }
}
