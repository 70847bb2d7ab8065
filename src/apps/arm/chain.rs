//! An arm as `Z(q1) L1 Z(q2) L2 ... Z(q6) L6`: turns about z, and fixed motions between them.

use super::Link;
use crate::apps::descent::{Linearised, SOLVED};
use crate::apps::geometry::{Motion, cross, dot, length, minus, moved, transposed};
use crate::base::error::{Result, ensure};
use std::array::from_fn;

pub struct Chain {
    links: [Motion; 6],
    /// The sum of the links' lengths, which is the unit of every length here.
    pub unit: f64,
}

pub fn joint(angle: f64) -> Motion {
    Motion::turn(2, angle)
}

impl Chain {
    pub fn new(links: &[Link; 6]) -> Result<Self> {
        let total: f64 = links.iter().map(|link| link.a.hypot(link.d)).sum();
        ensure!(total.is_finite(), NotFinite, "the lengths of the links overflow");
        let unit = if total > 0.0 { total } else { 1.0 };
        let motion = |link: Link| {
            joint(link.theta.to_radians())
                * Motion { shift: [link.a / unit, 0.0, link.d / unit], ..Motion::turn(0, link.alpha.to_radians()) }
        };
        Ok(Self { links: links.map(motion), unit })
    }

    pub fn may_reach(&self, target: &Motion) -> bool {
        length(target.shift) <= 1.0 + SOLVED
    }

    /// The frame before each joint, and that of the tool.
    fn frames(&self, joints: &[f64; 6]) -> [Motion; 7] {
        let mut frames = [Motion::IDENTITY; 7];
        (0..6).for_each(|k| frames[k + 1] = frames[k] * (joint(joints[k]) * self.links[k]));
        frames
    }

    pub fn forward(&self, joints: &[f64; 6]) -> Motion {
        self.frames(joints)[6]
    }

    /// The links of the loop, whose product with the joints is the identity at a solution.
    pub fn closed_by(&self, target: &Motion) -> [Motion; 6] {
        from_fn(|k| if k < 5 { self.links[k] } else { self.links[5] * target.inverse() })
    }

    /// The tool's error in position, and the rotation vector of its error in attitude.
    pub fn equations(&self, target: &Motion, joints: &[f64; 6]) -> Linearised<6> {
        let frames = self.frames(joints);
        let (own, wanted) = (transposed(frames[6].rotation), transposed(target.rotation));
        let sine = (0..3).fold([0.0; 3], |sum, k| moved(sum, 0.5, cross(wanted[k], own[k])));
        let cosine = ((0..3).map(|k| dot(wanted[k], own[k])).sum::<f64>() - 1.0) / 2.0;
        // The sine alone would vanish at an error of half a turn too.
        let turn = if cosine > 0.0 { sine } else { moved(sine, -cosine / length(sine), sine) };
        let columns: [_; 6] =
            from_fn(|k| [cross(frames[k].z_axis(), minus(frames[6].shift, frames[k].shift)), frames[k].z_axis()]);
        let error = [minus(frames[6].shift, target.shift), turn];
        (from_fn(|i| error[i / 3][i % 3]), from_fn(|i| columns.map(|column| column[i / 3][i % 3])))
    }
}
