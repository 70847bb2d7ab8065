//! Chooses how an arm is solved, by trying each way on a few planted poses.

use super::chain::{Angles, Chain, Way};
use super::closed_form::ClosedForm;
use super::cut::Cut;
use super::descent::{Landing, SOLVED, Steps};
use super::elimination::Proposal;
use super::kernels::Kernels;
use super::search::{Search, margin};
use crate::apps::geometry::angle_gap;
use crate::base::random::Random;
use std::array::from_fn;
use std::f64::consts::PI;

/// The trials take the best-conditioned of twice as many random poses.
const TRIAL_POSES: usize = 8;
/// A planted solution is found if one is this close, in radians.
const SAME_JOINT: f64 = 1e-6;
/// The bends of the reserves. A small bend keeps nearly singular solutions, and a large one is surer to keep the others.
const RESERVE_BENDS: [f64; 10] = [1e-5, 1e-4, 1e-5, 1e-4, 1e-7, 1e-6, 1e-6, 1e-3, 1e-3, 1e-2];
/// The reserves take turns among so many ways, which are the best under this bend. A pose may be special for one of them.
const RESERVE_WAYS: usize = 4;
const RANKING_BEND: f64 = 1e-5;

pub enum Route {
    ClosedForm(ClosedForm),
    Eigenvalues {
        first: Box<Cut>,
        reserves: Vec<Cut>,
    },
    /// For an arm with fewer than six freedoms, whose every solution is one of a family.
    Random,
}

struct Trials<'a> {
    kernels: &'a mut dyn Kernels,
    chain: &'a Chain,
    planted: Vec<Angles>,
}

fn has(found: &[Landing], planted: &Angles) -> bool {
    found.iter().any(|landing| angle_gap(&landing.angles, planted) <= SAME_JOINT)
}

impl Trials<'_> {
    fn search(&mut self, planted: &Angles) -> Search<'_> {
        let target = self.chain.forward(planted);
        Search { kernels: self.kernels, chain: self.chain, target, goal: SOLVED, tolerance: SOLVED, found: Vec::new() }
    }

    /// Plants regular solutions, if the arm has any.
    fn plant(&mut self, random: &mut Random) {
        let mut landings: Vec<Landing> = Vec::new();
        for _ in 0..2 * TRIAL_POSES {
            let angles = from_fn(|_| PI * random.uniform());
            let search = self.search(&angles);
            landings.push(search.descent(Steps::Bold, SOLVED).land(angles));
        }
        landings.sort_by(|a, b| a.condition.total_cmp(&b.condition));
        self.planted = landings[..TRIAL_POSES].iter().filter(|own| !own.is_singular()).map(|own| own.angles).collect();
    }

    fn is_solved_by(&mut self, form: &ClosedForm) -> bool {
        self.planted.clone().iter().all(|planted| {
            let mut search = self.search(planted);
            search.by_closed_form(form);
            has(&search.found, planted)
        })
    }

    /// The mean correct digits of a cut's starts for the planted solutions, as seen and as its condition suggests.
    fn digits(&mut self, cut: &Cut) -> f64 {
        let planted = self.planted.clone();
        let loops: Vec<_> =
            planted.iter().map(|own| cut.links(&self.chain.closed_by(&self.chain.forward(own)))).collect();
        let mut proposals: Vec<_> = loops.iter().map(|_| Proposal::within(margin(SOLVED))).collect();
        self.kernels.propose(&loops, &mut proposals);
        let mut total = 0.0;
        for (planted, proposal) in planted.iter().zip(&mut proposals) {
            cut.undo(proposal);
            let error = proposal.real.iter().map(|start| angle_gap(start, planted)).fold(1.0, f64::min);
            total -= error.max(f64::EPSILON * proposal.condition).min(1.0).log10();
        }
        total / planted.len() as f64
    }

    /// A cut of each way with its digits, the best first.
    fn ranked(&mut self, bend: f64, random: &mut Random) -> Vec<(f64, Cut)> {
        let mut ranked: Vec<_> =
            Way::all().map(|way| Cut::new(way, bend, random)).map(|cut| (self.digits(&cut), cut)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked
    }
}

impl Route {
    pub fn choose(kernels: &mut dyn Kernels, chain: &Chain) -> Self {
        let (mut trials, mut random) = (Trials { kernels, chain, planted: Vec::new() }, Random::new(0));
        trials.plant(&mut random);
        if trials.planted.is_empty() {
            return Self::Random;
        }
        if let Some(form) = ClosedForm::candidates(&chain.links).find(|form| trials.is_solved_by(form)) {
            return Self::ClosedForm(form);
        }
        let mut first = trials.ranked(0.0, &mut random)[0];
        let ranked = trials.ranked(RANKING_BEND, &mut random);
        if ranked[0].0 > first.0 {
            first = ranked[0];
        }
        let first = first.1;
        let others = ranked.iter().map(|own| own.1.way).filter(|&way| way != first.way);
        let ways = std::iter::once(first.way).chain(others).take(RESERVE_WAYS).cycle();
        let reserves =
            RESERVE_BENDS.into_iter().zip(ways).map(|(bend, way)| Cut::new(way, bend, &mut random)).collect();
        Self::Eigenvalues { first: Box::new(first), reserves }
    }
}
