//! One way to hand a loop to the elimination.
//!
//! Special geometry makes the pencil singular for most ways round the loop, and a special pose may do so for all. So a cut may also
//! bend each link a little, which brings the loop into general position and moves its regular solutions only a little.

use super::chain::{Angles, Loop, Way, joint};
use super::elimination::Proposal;
use super::kernels::Kernels;
use crate::apps::geometry::Motion;
use crate::math::base::random::Random;
use std::array::from_fn;

/// A way round the loop, with the changes that its links get before the elimination.
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    pub way: Way,
    /// The size of the random change of each link, in radians and in shares of the arm's size.
    pub bend: f64,
    /// The angles from which the joints are measured, so that no round angle is at a pole of a tangent.
    offsets: Angles,
    /// The motion that is put before each link: its joint's offset, and then the bend.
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

    /// The loop that the elimination gets in place of the arm's.
    fn links(&self, links: &Loop) -> Loop {
        let links = self.way.links(links);
        from_fn(|place| self.changes[place] * links[place])
    }

    /// Turns the starts of this cut's loop into angles of the arm.
    fn undo(&self, proposal: &mut Proposal) {
        for start in proposal.real.iter_mut().chain(&mut proposal.nearly_real) {
            *start = self.way.angles(from_fn(|place| start[place] + self.offsets[place]));
        }
    }
}

/// The arm's loop at one pose, and the cut by which it is to be solved.
pub struct CutLoop<'a> {
    pub cut: &'a Cut,
    pub links: Loop,
    /// The imaginary part up to which an angle counts as nearly real.
    pub margin: f64,
}

/// The starts that the eigenvalues of each loop propose, in the arm's angles. The loops share the vector lanes.
pub fn propose(kernels: &mut dyn Kernels, loops: &[CutLoop]) -> Vec<Proposal> {
    let links: Vec<Loop> = loops.iter().map(|own| own.cut.links(&own.links)).collect();
    let mut proposals: Vec<Proposal> = loops.iter().map(|own| Proposal::within(own.margin)).collect();
    kernels.propose(&links, &mut proposals);
    for (own, proposal) in loops.iter().zip(&mut proposals) {
        own.cut.undo(proposal);
    }
    proposals
}
