//! The continuous family of solutions through a singular one: whether there is one, what else belongs to it, and its best member.
//!
//! Joints on one line share their angle freely. With all but the first of them held, what is left is as a rule a point or a closed
//! curve, such as the motion of four parallel axes. The curve is traced.

use super::chain::Angles;
use super::coaxial::Coaxial;
use super::descent::{Descent, Landing};
use super::preference::{Cost, Preference};
use crate::apps::curve::{Curve, along};
use crate::apps::geometry::{are_within, wrapped};
use crate::math::linalg::matrix::inner;
use std::array::from_fn;

/// Axes may be in line if they are within this multiple of the tolerance.
const GAP_PER_TOLERANCE: f64 = 10.0;
/// A singular solution is located no better than this, so axes this close may always be in line.
const LEAST_GAP: f64 = 1e-6;
/// A turn by this much leaves any special point of a family, such as one where it crosses another.
const GENERIC_TURN: f64 = 1.9;
/// The step that looks for a curve, in radians.
const PROBE: f64 = 0.25;
/// There is a curve if a descent from there ends at least this share of the step away, instead of falling back.
const GONE_ON: f64 = 0.25;
/// A descent to this error already shows whether it falls back to a double solution.
const PROBE_ERROR: f64 = 1e-5;
/// On a curve the condition is at least this over the root of the tolerance.
const CURVE_CONDITION: f64 = 1e-2;
/// A joint that moves less than this in the probing step stays still on the whole curve.
const STILL: f64 = 1e-5;
/// A curve is traced with this error, which is enough to tell its points from others.
const TRACING_ERROR: f64 = 1e-3;
/// The slide to the best member ends where the slope of the distance is at most this.
const LEVEL: f64 = 1e-7;
/// It also ends at a step this short, in radians, or after so many steps.
const SETTLED: f64 = 1e-9;
const MOST_SLIDES: usize = 80;
/// Between two points of a trace, the cost may be this much lower than at either.
const BETWEEN_POINTS: f64 = 0.3;
/// The step over which the slope of a cost is taken.
const NUDGE: f64 = 1e-5;
/// The second derivative of the distance is 1 on a straight curve, and bends change it. It is taken to stay above this.
const FLATTEST: f64 = 0.05;

pub struct Family<'a> {
    /// Brings a point onto the family. It holds the joints that do not move along the curve.
    descent: Descent<'a>,
    coaxial: Coaxial,
    /// The singular solution that the search found.
    seed: Landing,
    /// The member from which the curve is traced.
    start: Landing,
    /// A single point if there is no curve.
    curve: Curve<6>,
}

impl<'a> Family<'a> {
    /// `descent` must be cautious, and have the tolerance as its goal.
    pub fn through(descent: Descent<'a>, seed: Landing) -> Self {
        let mut family =
            Self { descent, coaxial: Coaxial::none(), seed, start: seed, curve: Curve::point(seed.angles) };
        family.start = family.leave_along_lines().unwrap_or(seed);
        family.curve = family.trace().unwrap_or(Curve::point(family.start.angles));
        family
    }

    /// The member that a descent from these angles reaches, if any.
    fn member(&self, angles: Angles) -> Option<Landing> {
        let mut landing = self.descent.land(angles);
        if landing.error > self.descent.goal {
            // The joints that stay still may have been held a little off their places.
            let freed = Descent { is_held: self.coaxial.followers(), ..self.descent }.land(landing.angles);
            landing = Landing { weakest: landing.weakest, ..freed };
        }
        (landing.error <= self.descent.goal).then_some(landing)
    }

    /// Finds the joints that are in line. Returns a member at which they are turned against each other.
    fn leave_along_lines(&mut self) -> Option<Landing> {
        let gap = (GAP_PER_TOLERANCE * self.descent.goal).max(LEAST_GAP);
        let coaxial = Coaxial::at(self.descent.chain, &self.seed.angles, gap);
        if coaxial.is_none() {
            return None;
        }
        let turned = coaxial.with_followers(
            self.seed.angles,
            &from_fn(|k| self.seed.angles[k] + GENERIC_TURN / (1.0 + k as f64).sqrt()),
        );
        let descent = Descent { is_held: coaxial.followers(), ..self.descent };
        let start = descent.land(turned);
        if start.error > descent.goal {
            return None;
        }
        self.descent = descent;
        self.coaxial = coaxial;
        Some(start)
    }

    /// A second point of the curve through a member, if there is one.
    fn probe(&self, start: &Landing) -> Option<Angles> {
        [PROBE, -PROBE].into_iter().find_map(|step| {
            let rough = Descent { goal: PROBE_ERROR.max(self.descent.goal), ..self.descent };
            let has_gone_on = |angles: &Angles| !are_within(angles, &start.angles, GONE_ON * PROBE);
            let angles = rough.correct(along(&start.angles, step, &start.weakest)).filter(has_gone_on)?;
            self.descent.correct(angles).filter(has_gone_on)
        })
    }

    /// The curve through the start, if there is one. The joints that stay still on it are held from now on.
    fn trace(&mut self) -> Option<Curve<6>> {
        let start = self.start;
        if start.condition * self.descent.goal.sqrt() < CURVE_CONDITION {
            return None;
        }
        let second = self.probe(&start)?;
        for joint in 0..6 {
            self.descent.is_held[joint] |= (second[joint] - start.angles[joint]).abs() <= STILL;
        }
        let rough = Descent { goal: TRACING_ERROR.max(self.descent.goal), ..self.descent };
        Some(Curve::trace(start.angles, second, |guess| rough.correct(guess)))
    }

    /// Whether a solution belongs to this family.
    pub fn holds(&self, angles: &Angles) -> bool {
        let start = self.curve.points()[0];
        let angles = self.coaxial.with_followers(*angles, &start);
        if self.curve.is_endless() {
            // It is one of many on a wider family, whose members are known only by the joints that stay still.
            return (0..6).all(|k| !self.descent.is_held[k] || wrapped(angles[k] - start[k]).abs() <= PROBE * GONE_ON);
        }
        self.curve.passes(&angles)
    }

    /// The cost of a member, once the joints on each line share their angle in the best way.
    fn cost(&self, angles: Angles, preference: &Preference) -> Cost {
        preference.cost(&if self.coaxial.is_none() { angles } else { self.coaxial.preferred(angles, preference) })
    }

    /// The slope, along a direction, of the part of the cost that counts at a member.
    fn slope(&self, angles: &Angles, direction: &Angles, cost: Cost, preference: &Preference) -> f64 {
        let [ahead, behind] = [NUDGE, -NUDGE].map(|step| self.cost(along(angles, step, direction), preference));
        let rise = if cost.excess > 0.0 { ahead.excess - behind.excess } else { ahead.distance - behind.distance };
        rise / (2.0 * NUDGE)
    }

    /// Slides along the curve for as long as the cost falls, by the secant method on its slope.
    fn slide(&self, mut best: Landing, preference: &Preference) -> Landing {
        let mut cost = self.cost(best.angles, preference);
        let mut tangent = best.weakest;
        let mut slope = self.slope(&best.angles, &tangent, cost, preference);
        // The second derivative of the distance, and the longest step that is trusted.
        let mut bend = 1.0;
        let mut reach = PROBE;
        for _ in 0..MOST_SLIDES {
            let step = if cost.excess > 0.0 { -reach.copysign(slope) } else { (-slope / bend).clamp(-reach, reach) };
            if step.abs() <= SETTLED {
                break;
            }
            let next =
                self.member(along(&best.angles, step, &tangent)).map(|own| (own, self.cost(own.angles, preference)));
            let Some((next, next_cost)) = next.filter(|next| next.1 < cost) else {
                // Near a smooth minimum the costs differ only by their rounding errors.
                reach = if (step * slope).abs() <= f64::EPSILON * cost.distance { 0.0 } else { step.abs() / 2.0 };
                continue;
            };
            tangent = next.weakest.map(|entry| entry * inner(&next.weakest, &tangent).signum());
            let next_slope = self.slope(&next.angles, &tangent, next_cost, preference);
            bend = if cost.excess > 0.0 { 1.0 } else { ((next_slope - slope) / step).max(FLATTEST) };
            best = next;
            cost = next_cost;
            slope = next_slope;
            if cost.excess == 0.0 && slope.abs() <= LEVEL {
                break;
            }
        }
        best
    }

    /// The points of the curve that cost less than their neighbours, and little more than any.
    fn valleys(&self, preference: &Preference) -> Vec<Angles> {
        let points = self.curve.points();
        let costs: Vec<Cost> = points.iter().map(|&point| self.cost(point, preference)).collect();
        let least = costs.iter().fold(costs[0], |least, &cost| if cost < least { cost } else { least });
        let may_win = |cost: Cost| {
            if least.excess > 0.0 {
                cost.excess <= least.excess + BETWEEN_POINTS
            } else {
                cost <= Cost { distance: least.distance + BETWEEN_POINTS, ..least }
            }
        };
        let is_valley =
            |&k: &usize| costs[k.saturating_sub(1)..costs.len().min(k + 2)].iter().all(|other| costs[k] <= *other);
        (0..points.len()).filter(|&k| may_win(costs[k])).filter(is_valley).map(|k| points[k]).collect()
    }

    /// The member of least cost. It is past the limits only if all members are.
    pub fn preferred(&self, preference: &Preference) -> Landing {
        let members = if self.curve.points().len() > 1 {
            let slid = |point| Some(self.slide(self.member(point)?, preference));
            self.valleys(preference).into_iter().filter_map(slid).collect()
        } else {
            vec![self.start]
        };
        let shared = |own: Landing| {
            if self.coaxial.is_none() { Some(own) } else { self.member(self.coaxial.preferred(own.angles, preference)) }
        };
        let mut best = self.seed;
        for member in members.into_iter().filter_map(shared) {
            if preference.cost(&member.angles) < preference.cost(&best.angles) {
                best = member;
            }
        }
        best
    }
}
