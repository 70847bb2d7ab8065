//! The motion between two calibrated cameras from five matched bearings, or from many of which some are wrong.
//!
//! The five epipolar equations `secondᵀ E first = 0` leave `E = x A + y B + z C + D`. An essential matrix satisfies
//! `det E = 0` and `2 E Eᵀ E = tr(E Eᵀ) E`: ten cubics in x, y and z, with ten roots. The planner finds their template.
//! Unlike the quaternion form of Emiris's section 6, this has no motion that it cannot represent.

mod essential;
mod estimate;
mod homography;
mod kernel;
mod matches;
mod null_space;
mod plane;
mod pose;
mod ransac;
mod refine;
mod robust;
mod statistics;

pub use estimate::{Estimate, EstimateOptions};
pub use pose::{Pose, Poses};
pub use robust::Verdict;

use super::geometry::Vector;
use crate::math::base::error::{Result, ensure_finite, ensure_length};
use crate::math::linalg::lanes::InstructionSet;
use crate::problem::system::System;
use kernel::{FivePoint, Outputs, Retries};
use matches::{Matches, new_matches};

/// A solver for the five-point problem. Use one on each thread.
pub struct RelativePose {
    kernel: FivePoint,
    matches: Box<dyn Matches>,
    /// The problems of the last call whose lists may be short.
    short: Vec<usize>,
}

impl std::fmt::Debug for RelativePose {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("RelativePose").finish_non_exhaustive()
    }
}

/// The ten cubics, whose parameters are the entries of A, B, C and D.
const CUBICS: &str = "
    variables x, y, z
    parameters N[1..3][1..3][1..4]
    let E = [N[i]*[x, y, z, 1] for i in 1..3];
    let G = E*transpose(E);
    det(E) = 0;
    (G - trace(G)/2*eye(3))*E = 0;";

impl RelativePose {
    /// The count that marks a degenerate problem: repeated or collinear matches, or no translation.
    pub const DEGENERATE: i32 = -1;

    /// Plans the family of the ten cubics.
    pub fn new() -> Result<Self> {
        Self::with_instruction_set(InstructionSet::best())
    }

    /// As [`RelativePose::new`], on given vector instructions.
    pub fn with_instruction_set(set: InstructionSet) -> Result<Self> {
        set.ensure_available()?;
        let plan = super::quick_plan(&System::parse(CUBICS)?)?;
        Ok(Self { kernel: FivePoint::new(set, plan)?, matches: new_matches(set), short: Vec::new() })
    }

    /// Solves a batch of problems, each of five bearings in each camera, of any length. Writes the real essential
    /// matrices of each, row by row and of norm one, and their number or [`RelativePose::DEGENERATE`].
    pub fn essentials(
        &mut self,
        first: &[[Vector; 5]],
        second: &[[Vector; 5]],
        essentials: &mut [[[f64; 9]; 10]],
        found: &mut [i32],
    ) -> Result<()> {
        for (length, what) in [
            (second.len(), "the second camera's list"),
            (essentials.len(), "the list of matrices"),
            (found.len(), "the list of counts"),
        ] {
            ensure_length(length, first.len(), what)?;
        }
        ensure_finite(first.as_flattened().as_flattened(), "coordinate of the first camera")?;
        ensure_finite(second.as_flattened().as_flattened(), "coordinate of the second camera")?;
        self.short.clear();
        let outputs = Outputs { essentials, found, short: &mut self.short };
        self.kernel.solve([first, second], outputs, Retries::All);
        self.short.sort_unstable();
        Ok(())
    }

    /// The positions of the problems in the last call of [`RelativePose::essentials`] whose lists may be short, since their roots
    /// could not all be verified. That is very rare.
    pub fn incomplete(&self) -> &[usize] {
        &self.short
    }
}
