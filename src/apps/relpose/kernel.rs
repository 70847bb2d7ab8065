//! Five-point problems through the programs of the ten cubics. One that fails the checks is tried again in other coordinates on the
//! null space, and then by the later passes.

use super::null_space::{BEARING_NUMBERS, Chart, NullSpace};
use crate::apps::geometry::Vector;
use crate::kernel::compiled::{Programs, Source};
use crate::kernel::ladder::{Ladder, Machine};
use crate::kernel::pack::{Answers, LaneSet, PackInputs, Packs};
use crate::kernel::passes::ports::Outcome;
use crate::kernel::passes::setting::{Pass, Request, Wanted};
use crate::math::base::error::{Result, error};
use crate::math::base::number::norm;
use crate::math::base::random::Random;
use crate::math::linalg::lanes::InstructionSet;
use crate::plan::prepared::Plan;
use std::array::from_fn;

/// The number of charts, or coordinates on the null space, that each pass tries.
const CHARTS: usize = 3;

const DEGENERATE: i32 = super::RelativePose::DEGENERATE;

/// So many problems are taken together, so that their retries fill lanes.
const SHARE: usize = 2048;

/// The relative error that a root may have. It is far below what the best measured bearings allow.
const REQUEST: Request =
    Request { wanted: Wanted::RealRoots, tolerance: 1e-8, adapter: Some(&NullSpace), is_compact: false };

/// Each camera's bearings, by problem.
pub type Quintuples<'a> = [&'a [[Vector; 5]]; 2];

pub struct Outputs<'a> {
    pub essentials: &'a mut [[[f64; 9]; 10]],
    /// The number of matrices of each problem, or [`DEGENERATE`].
    pub found: &'a mut [i32],
    /// Gets the problems whose lists may be short.
    pub short: &'a mut Vec<usize>,
}

/// What is tried on a problem that fails. Either way it keeps the fullest list of verified roots.
#[derive(Clone, Copy, PartialEq)]
pub enum Retries {
    /// Every chart in every pass.
    All,
    /// For RANSAC, where another sample is cheaper than the slow passes.
    RealPassOnly,
}

struct Problems<'a> {
    bearings: Quintuples<'a>,
    chart: Chart,
    outputs: Outputs<'a>,
}

impl Packs for Problems<'_> {
    #[inline(always)]
    fn load_pack(&self, mut inputs: PackInputs) {
        for (camera, bearings) in self.bearings.iter().enumerate() {
            inputs.copy(camera * BEARING_NUMBERS, bearings.as_flattened().as_flattened(), BEARING_NUMBERS, |own| own);
        }
        inputs.spread(2 * BEARING_NUMBERS, &self.chart);
    }

    #[inline(always)]
    fn take_pack(&mut self, answers: &Answers) -> LaneSet {
        let Outputs { essentials, found, .. } = &mut self.outputs;
        let (mut replaced, mut open) = (0, 0);
        for (lane, row, answer) in answers.lanes() {
            let (outcome, count) = (answer.outcome(), answer.count() as i32);
            if outcome == Outcome::NotServed {
                found[row] = DEGENERATE;
            } else if outcome.is_complete() || count > found[row] {
                found[row] = count;
                replaced |= 1 << lane;
            }
            open |= LaneSet::from(outcome == Outcome::Unsettled) << lane;
        }
        answers.write_roots::<9>(replaced, essentials.as_flattened_mut().as_flattened_mut(), 10 * 9, 9);
        open
    }
}

pub struct FivePoint {
    plan: Plan,
    /// Its programs have the null space in them, and so are not the plan's own.
    programs: Programs,
    ladder: Ladder,
    charts: [Chart; CHARTS],
    /// The problems that are not settled yet.
    open: Vec<usize>,
}

impl FivePoint {
    /// Takes the plan of the ten cubics.
    pub fn new(instruction_set: InstructionSet, plan: Plan) -> Result<Self> {
        let programs = Programs::default();
        let source = Source::of(&plan.0, &[]).filter(|source| source.family.template.order == 10);
        let source = source.ok_or_else(|| error!(NoMatrix, "the planner found no template for the ten cubics"))?;
        let ladder = Ladder::new(source, REQUEST, Machine { instruction_set, allows_machine_code: true });
        let mut random = Random::new(0);
        let charts =
            from_fn(|_| from_fn(|_| random.weight())).map(|chart: Chart| chart.map(|entry| entry / norm(&chart)));
        Ok(Self { plan, programs, ladder, charts, open: Vec::new() })
    }

    pub fn solve(&mut self, bearings: Quintuples, outputs: Outputs, retries: Retries) {
        let Some(source) = Source::of(&self.plan.0, &[]) else { return };
        let task = (Source { programs: &self.programs, ..source }, REQUEST);
        let rungs = self.ladder.passes().take_while(|&pass| retries == Retries::All || pass == Pass::Real).count();
        outputs.found.fill(0);
        let Outputs { essentials, found, short } = outputs;
        let mut problems = Problems { bearings, chart: self.charts[0], outputs: Outputs { essentials, found, short } };
        for start in (0..bearings[0].len()).step_by(SHARE) {
            self.open.extend(start..bearings[0].len().min(start + SHARE));
            for attempt in 0..rungs * CHARTS {
                if self.open.is_empty() {
                    break;
                }
                problems.chart = self.charts[attempt % CHARTS];
                self.ladder.run(attempt / CHARTS, task, &mut self.open, &mut problems);
            }
            problems.outputs.short.append(&mut self.open);
        }
    }
}
