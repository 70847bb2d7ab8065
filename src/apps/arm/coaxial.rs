//! Joints whose axes lie on one line, as in a straight wrist. Only the sum of their angles matters, so they can share it freely.

use super::chain::{Angles, Chain};
use super::preference::Preference;
use crate::apps::geometry::{cross, dot, length, minus, wrapped};
use std::array::from_fn;
use std::f64::consts::TAU;

/// The line on which a joint's axis lies.
#[derive(Clone, Copy)]
struct AxisLine {
    /// The first joint on the line.
    leader: usize,
    /// 1 if the joint's axis points the same way as the leader's, and -1 if it is opposed.
    sign: f64,
}

/// The line of each joint.
#[derive(Clone, Copy)]
pub struct Coaxial([AxisLine; 6]);

impl Coaxial {
    /// Every joint on a line of its own.
    pub fn none() -> Self {
        Self(from_fn(|leader| AxisLine { leader, sign: 1.0 }))
    }

    /// Takes axes that are within `gap` of each other as one line.
    pub fn at(chain: &Chain, angles: &Angles, gap: f64) -> Self {
        let frames = chain.frames(angles);
        let Self(mut lines) = Self::none();
        for joint in 1..6 {
            let origin = frames[joint].shift;
            let axis = frames[joint].z_axis();
            let is_in_line = |&other: &usize| {
                let offsets = [frames[other].z_axis(), minus(frames[other].shift, origin)];
                lines[other].leader == other && offsets.iter().all(|&offset| length(cross(axis, offset)) <= gap)
            };
            if let Some(leader) = (0..joint).find(is_in_line) {
                lines[joint] = AxisLine { leader, sign: dot(axis, frames[leader].z_axis()).signum() };
            }
        }
        Self(lines)
    }

    /// The joints that are not the first on their line.
    pub fn followers(&self) -> [bool; 6] {
        from_fn(|joint| self.0[joint].leader != joint)
    }

    pub fn is_none(&self) -> bool {
        !self.followers().contains(&true)
    }

    /// The joints on a leader's line, itself included.
    fn joints_of(&self, leader: usize) -> impl Iterator<Item = usize> {
        (0..6).filter(move |&joint| self.0[joint].leader == leader)
    }

    /// The angle by which the joints on a leader's line turn the arm together.
    fn sum(&self, leader: usize, angles: &Angles) -> f64 {
        self.joints_of(leader).map(|joint| self.0[joint].sign * angles[joint]).sum()
    }

    /// The same pose, with each follower at its angle in `wanted`.
    pub fn with_followers(&self, mut angles: Angles, wanted: &Angles) -> Angles {
        for (joint, AxisLine { leader, sign }) in self.0.into_iter().enumerate() {
            if leader != joint {
                angles[leader] += sign * (angles[joint] - wanted[joint]);
                angles[joint] = wanted[joint];
            }
        }
        angles
    }

    /// Gives the joints of a line the sum that is wanted. They all move equally far from the reference. The one that
    /// is then farthest past its limits is held at them, and the others share again.
    fn share(&self, leader: usize, mut angles: Angles, sum: f64, preference: &Preference) -> Angles {
        let mut is_free = self.0.map(|line| line.leader == leader);
        loop {
            let free = || (0..6).filter(move |&joint| is_free[joint]);
            let unshared = from_fn(|joint| if is_free[joint] { preference.reference[joint] } else { angles[joint] });
            let left = sum - self.sum(leader, &unshared);
            let count = free().count();
            let mut worst = leader;
            let mut worst_excess = 0.0;
            for joint in free() {
                angles[joint] = preference.reference[joint] + self.0[joint].sign * left / count as f64;
                let excess = preference.excess(joint, angles[joint]);
                if excess > worst_excess {
                    worst = joint;
                    worst_excess = excess;
                }
            }
            if worst_excess == 0.0 || count == 1 {
                return angles;
            }
            angles[worst] = preference.clamped(worst, angles[worst]);
            is_free[worst] = false;
        }
    }

    /// The same pose, with the angles on each line shared in the way that is preferred.
    pub fn preferred(&self, mut angles: Angles, preference: &Preference) -> Angles {
        for leader in (0..6).filter(|&leader| self.joints_of(leader).count() > 1) {
            let ideal = self.sum(leader, &from_fn(|joint| preference.clamped(joint, preference.reference[joint])));
            let nearest = ideal + wrapped(self.sum(leader, &angles) - ideal);
            let near = self.share(leader, angles, nearest, preference);
            // Limits may allow only the sum that is a whole turn away.
            let far = self.share(leader, angles, nearest - TAU.copysign(nearest - ideal), preference);
            angles = if preference.cost(&far) < preference.cost(&near) { far } else { near };
        }
        angles
    }
}
