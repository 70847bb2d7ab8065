//! An arm as `base Z(q1) L1 Z(q2) L2 ... Z(q6) L6`: turns about z, and fixed motions between them.
//!
//! Each joint's frame lies on its axis, at the point nearest to the next frame. So no link is longer than the arm, however far
//! away nearly parallel axes have their common normal.

use crate::apps::geometry::{Motion, dot, length, minus, moved, scaled};
use crate::math::base::error::{Result, ensure};
use std::array::from_fn;

/// Six joint angles, in radians.
pub type Angles = [f64; 6];

/// Six links whose product with the joints, `Z(q1) L1 ... Z(q6) L6`, is the identity at a solution.
pub type Loop = [Motion; 6];

pub struct Chain {
    base: Motion,
    pub links: [Motion; 6],
    /// The sum of the links' lengths, which is the unit of every length here.
    pub unit: f64,
}

/// The motion of a joint: a turn about z.
pub fn joint(angle: f64) -> Motion {
    Motion::turn(2, angle)
}

impl Chain {
    /// Takes a frame along each axis and then that of the tool, with all joints at zero.
    pub fn new(mut frames: [Motion; 7]) -> Result<Self> {
        for k in (0..6).rev() {
            let origin = frames[k].shift;
            let axis = frames[k].z_axis();
            frames[k].shift = moved(origin, dot(minus(frames[k + 1].shift, origin), axis), axis);
        }
        let steps: [_; 6] = from_fn(|k| minus(frames[k + 1].shift, frames[k].shift));
        let total: f64 = steps.iter().map(|&[x, y, z]| x.hypot(y).hypot(z)).sum();
        ensure!(total.is_finite(), NotFinite, "the lengths of the links overflow");
        let unit = if total.is_normal() { total } else { 1.0 };
        let link = |k: usize| {
            let back = Motion::rotating(frames[k].rotation).inverse();
            back * Motion { shift: scaled(steps[k], unit.recip()), ..frames[k + 1] }
        };
        Ok(Self { base: frames[0], links: from_fn(link), unit })
    }

    /// A pose of the tool as the first joint sees it, in the chain's unit of length.
    pub fn target(&self, pose: &Motion) -> Motion {
        let shift = scaled(minus(pose.shift, self.base.shift), self.unit.recip());
        Motion::rotating(self.base.rotation).inverse() * Motion { shift, ..*pose }
    }

    /// The inverse of [`Self::target`].
    pub fn pose(&self, target: &Motion) -> Motion {
        self.base * Motion { shift: scaled(target.shift, self.unit), ..*target }
    }

    /// Whether the target is no farther away than all links laid end to end.
    pub fn may_reach(&self, target: &Motion, tolerance: f64) -> bool {
        length(target.shift) <= 1.0 + tolerance
    }

    /// The frame before each joint, and that of the tool.
    pub fn frames(&self, angles: &Angles) -> [Motion; 7] {
        let mut frames = [Motion::IDENTITY; 7];
        for k in 0..6 {
            frames[k + 1] = frames[k] * (joint(angles[k]) * self.links[k]);
        }
        frames
    }

    pub fn forward(&self, angles: &Angles) -> Motion {
        self.frames(angles)[6]
    }

    /// The loop whose last link leads on from the tool at the target back to the first joint.
    pub fn closed_by(&self, target: &Motion) -> Loop {
        let mut links = self.links;
        links[5] = links[5] * target.inverse();
        links
    }
}

/// One of the twelve ways round a loop: the joint that counts as the first, and the direction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Way {
    first: usize,
    is_backwards: bool,
}

impl Way {
    pub fn all() -> impl Iterator<Item = Self> {
        [false, true].into_iter().flat_map(|is_backwards| (0..6).map(move |first| Self { first, is_backwards }))
    }

    fn joint_at(self, place: usize) -> usize {
        if self.is_backwards { (self.first + 6 - place) % 6 } else { (self.first + place) % 6 }
    }

    fn link_at(self, place: usize) -> usize {
        self.joint_at(place + usize::from(self.is_backwards))
    }

    /// Whether the link after a place depends on the pose.
    pub fn has_pose_at(self, place: usize) -> bool {
        self.link_at(place) == 5
    }

    /// The links in their order along this way. Backwards, the loop is `Z(-q6) L5⁻¹ Z(-q5) L4⁻¹ ...`.
    pub fn links(self, links: &Loop) -> Loop {
        from_fn(
            |place| if self.is_backwards { links[self.link_at(place)].inverse() } else { links[self.link_at(place)] },
        )
    }

    /// The arm's angles, from those along this way.
    pub fn angles(self, along: Angles) -> Angles {
        let mut angles = [0.0; 6];
        for (place, angle) in along.into_iter().enumerate() {
            angles[self.joint_at(place)] = if self.is_backwards { -angle } else { angle };
        }
        angles
    }
}
