//! One way to hand a loop to the elimination.
//!
//! Special geometry makes the pencil singular for most ways round the loop, and a special pose may do so for all. So a cut may also
//! bend each link a little, which brings the loop into general position and moves its regular solutions only a little.

use super::chain::{Angles, Loop, Way, joint};
use super::elimination::Proposal;
use crate::apps::geometry::Motion;
use crate::base::random::Random;
use std::array::from_fn;

#[derive(Clone, Copy, Debug)]
pub struct Cut {
    pub way: Way,
    /// In radians, and in shares of the arm's size.
    pub bend: f64,
    /// The angles from which the joints are measured, so that no round angle is at a pole of a tangent.
    offsets: Angles,
    /// The offset and the bend before each link.
    changes: [Motion; 6],
}

impl Cut {
    pub fn new(way: Way, bend: f64, random: &mut Random) -> Self {
        let offsets: Angles = from_fn(|_| random.weight());
        let mut small = || bend * random.weight();
        let change = |offset: f64| {
            joint(offset) * Motion::by(from_fn(|_| small())) * Motion::turn(0, small()) * Motion::turn(1, small())
        };
        Self { way, bend, offsets, changes: offsets.map(change) }
    }

    pub fn links(&self, links: &Loop) -> Loop {
        let links = self.way.links(links);
        from_fn(|place| self.changes[place] * links[place])
    }

    /// Turns the starts of this cut's loop into angles of the arm.
    pub fn undo(&self, proposal: &mut Proposal) {
        for start in proposal.real.iter_mut().chain(&mut proposal.nearly_real) {
            *start = self.way.angles(from_fn(|place| start[place] + self.offsets[place]));
        }
    }
}
