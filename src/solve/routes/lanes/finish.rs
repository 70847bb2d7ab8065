//! The last step for real roots, still in the lanes: exclusions, inequalities, angles and order.
//!
//! It gives what [`Solution::finish`] would. An instance with a blunt root, or a verdict too close to call, is left to that.

use super::follow::Roots;
use super::job::Job;
use crate::math::base::number::{Lanes, Mask, compiled};
use crate::math::linalg::lanes::angle::angle;
use crate::problem::formulas::{Formulas, LaneEstimate, Point};
use crate::problem::statement::Problem;
use crate::solve::answer::solution::{Quality, SHARP_ERROR, Solution, common_reach, own_reach};
use num_complex::Complex64;
use std::f64::consts::PI;

/// First coordinates this close, beside their size or one, may be equal in single precision. Later ones then give the order.
const TIE: f64 = 4.0 * f32::EPSILON as f64;

/// One real root in each lane, where there is one.
#[derive(Clone, Copy)]
struct Entry<L: Lanes> {
    is_shown: L::Mask,
    /// Its place in the answer, or the number of entries if it has none.
    rank: L,
    residual: L,
    condition: L,
    error: L,
}

pub struct Finished<L: Lanes> {
    /// The caller's unknowns. Empty if no lane shows its root.
    pub x: Vec<L>,
    pub is_shown: L::Mask,
    /// Whether the exclusions and the inequalities are far enough from their edges.
    pub is_decided: L::Mask,
}

pub struct Finisher<L: Lanes> {
    entries: Vec<Entry<L>>,
    /// The caller's unknowns of each entry.
    points: Vec<L>,
    /// The root at hand in the problem's unknowns, its angles, and the values of the exclusions and inequalities.
    x: Vec<LaneEstimate<L>>,
    angles: Vec<LaneEstimate<L>>,
    values: Vec<LaneEstimate<L>>,
    /// The real roots of each lane, and those of them that are shown.
    total: L,
    count: L,
    has_tie: L,
    is_decided: L::Mask,
    /// For one lane, the entry in each place.
    order: Vec<usize>,
}

impl<L: Lanes> Finisher<L> {
    pub fn new() -> Self {
        let (entries, points, x, angles, values, order) = Default::default();
        let total = L::zero();
        let count = L::zero();
        let has_tie = L::zero();
        let is_decided = L::everywhere(true);
        Self { entries, points, x, angles, values, total, count, has_tie, is_decided, order }
    }

    /// Whether the root at hand meets the inequalities.
    #[inline(always)]
    fn select(&mut self, problem: &Problem, selection: &Formulas, entry: Entry<L>) -> L::Mask {
        let mut size = L::zero();
        for x in &self.x {
            size = size.larger(x.value.magnitude());
        }
        let common = common_reach(size, entry.condition, entry.error);
        for x in &mut self.x {
            x.error = common + own_reach(x.value.magnitude());
        }
        for (own, (cos, sin)) in self.angles.iter_mut().zip(problem.cosines_and_sines(self.x.len())) {
            // Near half a turn the angle may be at either end of its range.
            let error = self.x[cos].error + self.x[sin].error;
            own.error = L::blend((L::splat(PI) - own.value.magnitude()).at_most(error), L::splat(2.0 * PI), error);
        }
        selection.set_point(Point { x: &self.x, angles: &self.angles }, &mut self.values);

        let (excluded, conditions) = selection.outputs().split_at(selection.outputs().len() - problem.conditions.len());
        let mut is_clear = L::everywhere(true);
        let mut meets = L::everywhere(true);
        let mut fails = L::everywhere(false);
        for &output in excluded {
            let LaneEstimate { value, error } = self.values[output as usize];
            is_clear = is_clear & error.below(value.magnitude());
        }
        for &output in conditions {
            let LaneEstimate { value, error } = self.values[output as usize];
            meets = meets & error.below(value);
            fails = fails | value.below(-error);
        }
        self.is_decided = self.is_decided & (!entry.is_shown | (is_clear & (meets | fails)));
        meets
    }

    /// Adds the root at hand.
    #[inline(always)]
    fn add(&mut self, problem: &Problem, selection: &Formulas, mut entry: Entry<L>) {
        let unknowns = self.x.len();
        self.total = self.total + L::count(entry.is_shown);
        for (own, (cos, sin)) in self.angles.iter_mut().zip(problem.cosines_and_sines(unknowns)) {
            // A sine that is lost in its error must not decide at which end of its range half a turn falls.
            let cos = self.x[cos].value;
            let sin = self.x[sin].value;
            let is_half_turn = cos.below(L::zero()) & sin.magnitude().at_most(entry.error);
            own.value = angle(cos, L::blend(is_half_turn, L::zero(), sin));
        }
        if !selection.outputs().is_empty() {
            entry.is_shown = entry.is_shown & self.select(problem, selection, entry);
        }
        if !entry.is_shown.any() {
            return;
        }
        let start = self.points.len();
        for x in &self.x[..unknowns - problem.extra_unknowns()] {
            // Adding zero turns -0 into 0.
            self.points.push(x.value + L::zero());
        }
        for (own, &j) in self.angles.iter().zip(&problem.angles) {
            self.points[start + j] = own.value;
        }
        self.entries.push(entry);
    }

    /// Finishes one root in each lane by itself, given its condition and its error.
    pub fn finish(
        &mut self,
        problem: &Problem,
        selection: &Formulas,
        x: &[L],
        [condition, error]: [L; 2],
    ) -> Finished<L> {
        self.x = x.iter().map(|&value| LaneEstimate::exactly(value)).collect();
        self.angles.resize(problem.angles.len(), LaneEstimate::exactly(L::zero()));
        self.is_decided = L::everywhere(true);
        let entry = Entry { is_shown: L::everywhere(true), rank: L::zero(), residual: L::zero(), condition, error };
        self.add(problem, selection, entry);
        let is_shown = self.entries.pop().map_or(L::everywhere(false), |entry| entry.is_shown);
        Finished { x: std::mem::take(&mut self.points), is_shown, is_decided: self.is_decided }
    }

    /// Takes the parameters of the instances. It must come before [`Finisher::finish`].
    pub fn set_parameters(&mut self, selection: &Formulas, parameters: &[L]) {
        selection.set_parameters(parameters, &mut self.values);
    }

    /// Orders the entries by their first coordinates.
    #[inline(always)]
    fn rank(&mut self, kept: usize) {
        let mut has_tie = L::everywhere(false);
        let nowhere = L::splat(self.entries.len() as f64);
        for later in 0..self.entries.len() {
            let (earlier, rest) = self.entries.split_at_mut(later);
            let is_shown = rest[0].is_shown;
            let key = self.points[later * kept];
            let mut rank = L::zero();
            let tie = (key.magnitude() + L::one()) * L::splat(TIE);
            for (other, point) in earlier.iter_mut().zip(self.points.chunks_exact(kept)) {
                let both = is_shown & other.is_shown;
                let is_after = point[0].at_most(key);
                rank = rank + L::count(both & is_after);
                other.rank = other.rank + L::count(both & !is_after);
                has_tie = has_tie | (both & (key - point[0]).magnitude().at_most(tie));
            }
            rest[0].rank = L::blend(is_shown, rank, nowhere);
            self.count = self.count + L::count(is_shown);
        }
        self.has_tie = L::count(has_tie);
    }

    /// Takes the roots of a pass, and the real parameters. Returns the lanes whose answers it can write.
    pub fn collect<V: Lanes>(&mut self, job: &Job, roots: &Roots<V>, parameters: &[L]) -> L::Mask {
        let is_plain = job.options.skips_complex() && job.options.bounds.is_none();
        let Some(selection) = job.tests.selection.as_ref().filter(|_| is_plain) else { return L::everywhere(false) };
        let unknowns = job.model.shape.unknowns();
        let flipped = job.kernel.flipped();
        let zero = L::zero();
        self.entries.clear();
        self.entries.reserve(2 * job.bound());
        self.points.clear();
        self.points.reserve(2 * job.bound() * unknowns);
        self.x.resize(unknowns, LaneEstimate::exactly(zero));
        self.angles.resize(job.problem.angles.len(), LaneEstimate::exactly(zero));
        compiled!(V, {
            self.total = zero;
            self.count = zero;
            self.is_decided = L::everywhere(true);
            selection.set_parameters(parameters, &mut self.values);
            for (slot, point) in roots.slots.iter().zip(roots.points.chunks_exact(unknowns)) {
                for (part, &is_real) in V::count(slot.found & slot.real).parts::<L>().iter().enumerate() {
                    let [residual, condition, error]: [L; 3] =
                        [slot.residual.parts()[part], slot.condition.parts()[part], slot.error.parts()[part]];
                    let entry = Entry { is_shown: zero.below(is_real), rank: zero, residual, condition, error };
                    if !entry.is_shown.any() {
                        continue;
                    }
                    self.is_decided = self.is_decided & (!entry.is_shown | error.at_most(L::splat(SHARP_ERROR)));
                    for (x, source) in self.x.iter_mut().zip(point) {
                        x.value = source.re.parts()[part];
                    }
                    // The second time, it is the mirror image.
                    for _ in 0..=usize::from(!flipped.is_empty()) {
                        self.add(job.problem, selection, entry);
                        for &j in flipped {
                            self.x[j].value = -self.x[j].value;
                        }
                    }
                }
            }
            self.rank(unknowns - job.problem.extra_unknowns());
            self.order.reserve(2 * job.bound() + 1 - self.order.len().min(2 * job.bound()));
            self.order.resize(self.entries.len() + 1, 0);
            self.is_decided
        })
    }

    /// Writes the finished answer of one lane.
    #[inline(always)]
    pub fn write(&mut self, job: &Job, lane: usize, solution: &mut Solution) {
        let kept = self.x.len() - job.problem.extra_unknowns();
        for (k, entry) in self.entries.iter().enumerate() {
            self.order[entry.rank.lane(lane) as u32 as usize] = k;
        }
        job.label(solution);
        for &k in &self.order[..self.count.lane(lane) as u32 as usize] {
            let entry = &self.entries[k];
            let residual = entry.residual.lane(lane);
            let condition = entry.condition.lane(lane);
            let error = entry.error.lane(lane);
            let quality = Quality { real: true, multiplicity: 1, residual, condition, error, is_selected: true };
            solution.push_shown(self.points[k * kept..][..kept].iter().map(|x| Complex64::from(x.lane(lane))), quality);
        }
        solution.total = self.total.lane(lane) as u32 as usize;
        solution.declare_finished(job.problem, self.has_tie.lane(lane) > 0.0);
    }
}
