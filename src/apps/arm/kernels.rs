//! The arm's arithmetic on one instruction set, behind an interface that names no lanes.

use super::chain::{Angles, Loop};
use super::closed_form::{BRANCHES, Branch, ClosedForm, FreeJoint};
use super::descent::{Descent, Landing, descend};
use super::elimination::{LoopSolver, Proposal};
use crate::math::base::number::Lanes;
use crate::math::linalg::lanes::{InstructionSet, LaneTask};

/// Up to so many loops are eliminated faster one by one than in the wide lanes.
const MOST_SINGLES: usize = 2;

pub trait Kernels: Send {
    /// Evaluates a closed form for one loop.
    fn branches(&self, form: &ClosedForm, links: &Loop, free: FreeJoint) -> [Branch; BRANCHES];
    /// Fills in the proposal of each loop.
    fn propose(&mut self, loops: &[Loop], proposals: &mut [Proposal]);
    /// Appends the landing of each start.
    fn descend(&self, descent: &Descent, starts: &[Angles], landings: &mut Vec<Landing>);
}

struct LaneKernels<Wide: Lanes, Single: Lanes> {
    wide: LoopSolver<Wide>,
    single: LoopSolver<Single>,
}

impl<Wide: Lanes, Single: Lanes> Kernels for LaneKernels<Wide, Single> {
    fn branches(&self, form: &ClosedForm, links: &Loop, free: FreeJoint) -> [Branch; BRANCHES] {
        form.solve::<Wide>(links, free)
    }

    fn propose(&mut self, loops: &[Loop], proposals: &mut [Proposal]) {
        for (loops, proposals) in loops.chunks(Wide::WIDTH).zip(proposals.chunks_mut(Wide::WIDTH)) {
            if loops.len() > MOST_SINGLES {
                self.wide.propose(loops, proposals);
                continue;
            }
            for (one, proposal) in loops.chunks(1).zip(proposals.chunks_mut(1)) {
                self.single.propose(one, proposal);
            }
        }
    }

    fn descend(&self, descent: &Descent, starts: &[Angles], landings: &mut Vec<Landing>) {
        for starts in starts.chunks(Wide::WIDTH) {
            if starts.len() == 1 {
                descend::<f64>(descent, starts, landings)
            } else {
                descend::<Wide>(descent, starts, landings)
            }
        }
    }
}

pub fn new_kernels(set: InstructionSet) -> Box<dyn Kernels> {
    struct NewKernels;
    impl LaneTask for NewKernels {
        type Output = Box<dyn Kernels>;
        fn run<Wide: Lanes, Single: Lanes>(self) -> Self::Output {
            Box::new(LaneKernels::<Wide, Single> { wide: LoopSolver::new(), single: LoopSolver::new() })
        }
    }
    set.dispatch(NewKernels)
}
