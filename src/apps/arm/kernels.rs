//! The arm's arithmetic on one instruction set, behind an interface that names no lanes.

use super::chain::{Angles, Loop};
use super::closed_form::{BRANCHES, Branch, Choice, ClosedForm};
use super::descent::{Descent, Landing, descend};
use super::elimination::{Elimination, Proposal};
use crate::base::number::Lanes;
use crate::linalg::lanes::{InstructionSet, LaneTask};

/// So few loops are eliminated faster one by one.
const MOST_SINGLES: usize = 2;

pub trait Kernels: Send {
    fn branches(&self, form: &ClosedForm, links: &Loop, choice: Choice) -> [Branch; BRANCHES];
    /// Fills in the proposal of each loop.
    fn propose(&mut self, loops: &[Loop], proposals: &mut [Proposal]);
    /// Appends the landing of each start.
    fn descend(&self, descent: &Descent, starts: &[Angles], landings: &mut Vec<Landing>);
}

struct InLanes<Wide: Lanes, Single: Lanes> {
    wide: Elimination<Wide>,
    single: Elimination<Single>,
}

impl<Wide: Lanes, Single: Lanes> Kernels for InLanes<Wide, Single> {
    fn branches(&self, form: &ClosedForm, links: &Loop, choice: Choice) -> [Branch; BRANCHES] {
        form.solve::<Wide>(links, choice)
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
    struct Create;
    impl LaneTask for Create {
        type Output = Box<dyn Kernels>;
        fn run<Wide: Lanes, Twin: Lanes, Single: Lanes>(self) -> Self::Output {
            Box::new(InLanes::<Wide, Single> { wide: Elimination::new(), single: Elimination::new() })
        }
    }
    set.dispatch(Create)
}
