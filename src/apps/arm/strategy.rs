//! Chooses how an arm is solved, by trying each way on a few planted poses.
//!
//! A planted pose is that of random joint angles, so one of its solutions is known. A closed form is taken if it finds
//! every such solution. Otherwise the cuts are ranked by the digits to which their eigenvalues give them.

use super::chain::{Angles, Chain, Way};
use super::closed_form::ClosedForm;
use super::cut::{Cut, CutLoop, propose};
use super::descent::{Landing, SOLVED, Steps};
use super::kernels::Kernels;
use super::search::{PoseSearch, margin};
use crate::apps::geometry::angle_gap;
use crate::math::base::order::StableOrder;
use crate::math::base::random::Random;
use std::array::from_fn;
use std::f64::consts::PI;

/// The trials take the best-conditioned of twice as many random poses.
const TRIAL_POSES: usize = 8;
/// A planted solution is found if one is this close, in radians.
const SAME_JOINT: f64 = 1e-6;
/// The bends of the reserves. A small bend keeps nearly singular solutions, and a large one is surer to keep the others.
const RESERVE_BENDS: [f64; 10] = [1e-5, 1e-4, 1e-5, 1e-4, 1e-7, 1e-6, 1e-6, 1e-3, 1e-3, 1e-2];
/// The reserves take turns among so many ways round the loop, since a pose may be special for one of them.
const RESERVE_WAYS: usize = 4;
/// Those ways are the ones that do best under this bend.
const RANKING_BEND: f64 = 1e-5;

pub enum Strategy {
    ClosedForm(ClosedForm),
    Eigenvalues {
        /// The cut that every pose tries.
        first: Box<Cut>,
        /// The cuts for a pose that the first does not settle.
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

struct RatedCut {
    cut: Cut,
    /// The mean correct digits of its starts.
    digits: f64,
}

impl Trials<'_> {
    fn search(&mut self, planted: &Angles) -> PoseSearch<'_> {
        let target = self.chain.forward(planted);
        PoseSearch {
            kernels: self.kernels,
            chain: self.chain,
            target,
            goal: SOLVED,
            tolerance: SOLVED,
            found: Vec::new(),
        }
    }

    /// Plants regular solutions, if the arm has any.
    fn plant(&mut self, random: &mut Random) {
        let mut landings: Vec<Landing> = Vec::new();
        for _ in 0..2 * TRIAL_POSES {
            let angles = from_fn(|_| PI * random.uniform());
            let search = self.search(&angles);
            landings.push(search.descent(Steps::Bold, SOLVED).land(angles));
        }
        landings.order_by(|a, b| a.condition.total_cmp(&b.condition));
        self.planted = landings[..TRIAL_POSES].iter().filter(|own| !own.is_singular()).map(|own| own.angles).collect();
    }

    fn is_solved_by(&mut self, form: &ClosedForm) -> bool {
        (0..self.planted.len()).all(|k| {
            let planted = self.planted[k];
            let mut search = self.search(&planted);
            search.by_closed_form(form);
            search.found.iter().any(|landing| angle_gap(&landing.angles, &planted) <= SAME_JOINT)
        })
    }

    /// The mean correct digits of a cut's starts for the planted solutions. Each counts for no more than the condition
    /// of its eigenproblem promises.
    fn digits(&mut self, cut: &Cut) -> f64 {
        let cut_loop = |planted: &Angles| CutLoop {
            cut,
            links: self.chain.closed_by(&self.chain.forward(planted)),
            margin: margin(SOLVED),
        };
        let loops: Vec<CutLoop> = self.planted.iter().map(cut_loop).collect();
        let mut total = 0.0;
        for (planted, proposal) in self.planted.iter().zip(propose(self.kernels, &loops)) {
            let error = proposal.real.iter().map(|start| angle_gap(start, planted)).fold(1.0, f64::min);
            total -= error.max(f64::EPSILON * proposal.condition).min(1.0).log10();
        }
        total / self.planted.len() as f64
    }

    /// A cut of each way, the best first.
    fn ranked(&mut self, bend: f64, random: &mut Random) -> Vec<RatedCut> {
        let mut ranked = Vec::new();
        for way in Way::all() {
            let cut = Cut::new(way, bend, random);
            ranked.push(RatedCut { cut, digits: self.digits(&cut) });
        }
        ranked.order_by(|a, b| b.digits.total_cmp(&a.digits));
        ranked
    }
}

impl Strategy {
    pub fn choose(kernels: &mut dyn Kernels, chain: &Chain) -> Self {
        let mut trials = Trials { kernels, chain, planted: Vec::new() };
        let mut random = Random::new(0);
        trials.plant(&mut random);
        if trials.planted.is_empty() {
            return Self::Random;
        }
        if let Some(form) = ClosedForm::candidates(&chain.links).find(|form| trials.is_solved_by(form)) {
            return Self::ClosedForm(form);
        }
        let unbent = trials.ranked(0.0, &mut random);
        let bent = trials.ranked(RANKING_BEND, &mut random);
        let first = if bent[0].digits > unbent[0].digits { bent[0].cut } else { unbent[0].cut };
        let others = bent.iter().map(|rated| rated.cut.way).filter(|&way| way != first.way);
        let ways = std::iter::once(first.way).chain(others).take(RESERVE_WAYS).cycle();
        let reserves =
            RESERVE_BENDS.into_iter().zip(ways).map(|(bend, way)| Cut::new(way, bend, &mut random)).collect();
        Self::Eigenvalues { first: Box::new(first), reserves }
    }
}
