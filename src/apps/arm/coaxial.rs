//! Joints whose axes lie on one line, as in a straight wrist. Only the sum of their angles matters, so they can share it freely.

use super::chain::{Angles, Chain};
use super::preference::Preference;
use crate::apps::geometry::{cross, dot, length, minus, wrapped};
use std::f64::consts::TAU;

/// For each joint, the first one on its line, and 1 or -1 as their axes agree or are opposed.
#[derive(Clone, Copy)]
pub struct Coaxial([(usize, f64); 6]);

impl Coaxial {
    pub const NONE: Self = Self([(0, 1.0), (1, 1.0), (2, 1.0), (3, 1.0), (4, 1.0), (5, 1.0)]);

    /// Takes axes that are within `gap` of each other as one line.
    pub fn at(chain: &Chain, angles: &Angles, gap: f64) -> Self {
        let (frames, mut lines) = (chain.frames(angles), Self::NONE.0);
        for joint in 1..6 {
            let (origin, axis) = (frames[joint].shift, frames[joint].z_axis());
            let is_in_line = |&other: &usize| {
                let offsets = [frames[other].z_axis(), minus(frames[other].shift, origin)];
                lines[other].0 == other && offsets.iter().all(|&offset| length(cross(axis, offset)) <= gap)
            };
            if let Some(first) = (0..joint).find(is_in_line) {
                lines[joint] = (first, dot(axis, frames[first].z_axis()).signum());
            }
        }
        Self(lines)
    }

    /// The joints that are not the first on their line.
    pub fn followers(&self) -> [bool; 6] {
        std::array::from_fn(|joint| self.0[joint].0 != joint)
    }

    pub fn is_none(&self) -> bool {
        !self.followers().contains(&true)
    }

    /// The same pose, with each follower at its angle in `wanted`.
    pub fn with_followers(&self, mut angles: Angles, wanted: &Angles) -> Angles {
        for (joint, &(first, sign)) in self.0.iter().enumerate().filter(|(joint, line)| line.0 != *joint) {
            angles[first] += sign * (angles[joint] - wanted[joint]);
            angles[joint] = wanted[joint];
        }
        angles
    }

    /// Gives the joints of a line the sum that is wanted. They take equal shares of it, as far as their limits let them.
    fn share(&self, line: usize, mut angles: Angles, sum: f64, preference: &Preference) -> Angles {
        let mut is_free = self.0.map(|own| own.0 == line);
        loop {
            let free = || (0..6).filter(move |&joint| is_free[joint]);
            let given = |joint: usize| {
                self.0[joint].1 * if is_free[joint] { preference.reference[joint] } else { angles[joint] }
            };
            let left = sum - (0..6).filter(|&joint| self.0[joint].0 == line).map(given).sum::<f64>();
            let (count, mut worst) = (free().count(), (0.0, line));
            for joint in free() {
                angles[joint] = preference.reference[joint] + self.0[joint].1 * left / count as f64;
                if preference.excess(joint, angles[joint]) > worst.0 {
                    worst = (preference.excess(joint, angles[joint]), joint);
                }
            }
            let (excess, joint) = worst;
            if excess == 0.0 || count == 1 {
                return angles;
            }
            angles[joint] = angles[joint].clamp(preference.limits[joint][0], preference.limits[joint][1]);
            is_free[joint] = false;
        }
    }

    /// The same pose, with the angles on each line shared in the way that is preferred.
    pub fn preferred(&self, mut angles: Angles, preference: &Preference) -> Angles {
        for line in (0..6).filter(|&line| self.0.iter().filter(|own| own.0 == line).count() > 1) {
            let sum_of =
                |values: &Angles| (0..6).filter(|&k| self.0[k].0 == line).map(|k| self.0[k].1 * values[k]).sum::<f64>();
            let within = std::array::from_fn(|k| {
                preference.reference[k].clamp(preference.limits[k][0], preference.limits[k][1])
            });
            let nearest = sum_of(&within) + wrapped(sum_of(&angles) - sum_of(&within));
            let mut best = self.share(line, angles, nearest, preference);
            // Limits may allow only the sum that is a whole turn away.
            let other = self.share(line, angles, nearest - TAU.copysign(nearest - sum_of(&within)), preference);
            if preference.cost(&other) < preference.cost(&best) {
                best = other;
            }
            angles = best;
        }
        angles
    }
}
