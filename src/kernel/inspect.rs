//! What a plan shows of its program.

use super::backend::Occupancy;
use super::compiled::Source;
use super::ladder::Machine;
use super::passes::record::ladder;
use super::passes::setting::{Pass, Request, Wanted};
use super::program::instruction::Stage;
use crate::math::linalg::lanes::InstructionSet;
use crate::plan::prepared::Plan;

/// The operations of one stage of a plan's program, on an ordinary row. A fused multiply-add is one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OperationCount {
    /// The name of the stage.
    pub stage: &'static str,
    /// Those that each row takes once.
    pub per_row: usize,
    /// Those that each root takes.
    pub per_root: usize,
}

fn name_of(stage: Stage) -> &'static str {
    match stage {
        Stage::Coefficients => "coefficients",
        Stage::Rewriting => "rewriting",
        Stage::Elimination => "elimination",
        Stage::Polynomial => "polynomial",
        Stage::Eigenvalues => "eigenvalues",
        Stage::Recovery => "recovery",
        Stage::Newton => "newton",
        Stage::Answer => "answer",
    }
}

impl Plan {
    /// The pass that a batch tries first, for the real roots if the family is real.
    fn first_pass(&self) -> Option<(Source<'_>, Request<'static>, Pass)> {
        let source = Source::of(&self.0, &[])?;
        let wanted = if self.0.is_real { Wanted::RealRoots } else { Wanted::AllRoots { has_complex_rows: true } };
        Some((source, Request::new(wanted), *ladder(source.family, wanted).first()?))
    }

    /// The operations of the program that a batch tries first for real roots, stage by stage. Empty if the plan has no program.
    /// The names of the stages may change.
    pub fn operation_counts(&self) -> Vec<OperationCount> {
        let attempt = self.first_pass().and_then(|(source, request, pass)| source.attempt(request, pass).ok());
        let counts = attempt.into_iter().flat_map(|attempt| attempt.program.counts());
        counts
            .map(|(stage, count)| OperationCount {
                stage: name_of(stage),
                per_row: count.per_row,
                per_root: count.per_root,
            })
            .collect()
    }

    /// Whether that program runs as machine code here, unless [an option](crate::SolveOptions::machine_code) forbids it. If not, an
    /// interpreter runs it. Machine code needs x86-64 with AVX2, and a host that allows executable memory.
    pub fn runs_as_machine_code(&self) -> bool {
        let machine = Machine { instruction_set: InstructionSet::best(), allows_machine_code: true };
        self.first_pass()
            .and_then(|(source, request, pass)| {
                source.runnable(request, pass, machine.target(Occupancy::Rows, pass.precision())).ok()
            })
            .is_some_and(|runnable| runnable.executable.is_machine_code())
    }
}
