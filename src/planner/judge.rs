//! Judges a matrix by the roots that it gives on random instances of its family.

use crate::math::base::control::Budget;
use crate::math::base::number::Number;
use crate::math::linalg::lapack::Scalar;
use crate::math::poly::model::Model;
use crate::math::poly::scaling::{Scales, Unknowns};
use crate::math::poly::tape::Tape;
use crate::plan::choice::TrialScore;
use crate::plan::matrix::layout::SquareMatrix;
use crate::plan::prepared::angles;
use crate::plan::task::Task;
use crate::solve::answer::options::SolveOptions;
use crate::solve::routes::square::SquareRoute;
use crate::solve::verify::collector::{Collector, ScaledSystem};
use num_complex::Complex64;

/// Random instances that judge a matrix: as many as this much work buys, up to the most.
const JUDGING_WORK: f64 = 2e7;
const MOST_INSTANCES: usize = 24;
/// The work of an instance, in multiples of the matrix's cost: if it gives all roots, and if it misses some.
const COMPLETE_TRIAL: f64 = 2.0;
const INCOMPLETE_TRIAL: f64 = 20.0;

pub struct MatrixJudge<'a> {
    pub task: &'a Task<'a>,
    pub model: &'a Model,
    /// Gives the coefficients of an instance.
    pub tape: &'a Tape,
    /// The inputs of each instance. Every matrix meets the same ones.
    pub trials: &'a [Vec<Complex64>],
    /// Whether all those instances have real coefficients.
    pub is_real: bool,
}

impl MatrixJudge<'_> {
    /// Solves the first few instances by one matrix.
    pub fn score(&self, matrix: &SquareMatrix, budget: &mut Budget) -> TrialScore {
        if self.is_real { self.score_in::<f64>(matrix, budget) } else { self.score_in::<Complex64>(matrix, budget) }
    }

    fn score_in<T: Scalar>(&self, matrix: &SquareMatrix, budget: &mut Budget) -> TrialScore {
        let Self { task, model, tape, trials, .. } = *self;
        let mut route = SquareRoute::<T>::default();
        let mut collector = Collector::default();
        let mut scales = Scales::default();
        let angles = angles(task.options.seed);
        let affordable = (JUDGING_WORK * task.options.effort / matrix.cost()) as usize;
        let instances = affordable.clamp(1, MOST_INSTANCES).min(trials.len());
        let mut score = TrialScore { roots: 0, digits: 0.0 };
        for done in 0..instances {
            let inputs: Vec<T> = trials[done].iter().map(|value| value.cast()).collect();
            let mut coefficients = Vec::new();
            tape.evaluate(&inputs, &mut Vec::new(), &mut coefficients);
            model.scaler.apply(&mut coefficients, Unknowns::Fitted(0.0), &mut scales);
            collector.reset(model.shape.unknowns(), task.root_bound);
            let problem = ScaledSystem::new(model, &coefficients, &scales.factors);
            if route.run(matrix, problem, &angles, &SolveOptions::new(), &mut collector).is_ok() {
                score.roots = score.roots.max(collector.solution.total);
                score.digits -= route.worst_start.clamp(f64::EPSILON, 1.0).log10() / instances as f64;
            }
            let work = if collector.solution.reaches_bound() { COMPLETE_TRIAL } else { INCOMPLETE_TRIAL };
            budget.spend((matrix.cost() * work) as usize);
            // Two instances without a correct digit are enough to show that the matrix is of no use.
            if done > 0 && score.digits == 0.0 {
                break;
            }
        }
        score
    }
}
