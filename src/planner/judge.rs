//! Judges a matrix by the roots that it gives on random instances of its family.

use crate::answer::options::SolveOptions;
use crate::base::control::Budget;
use crate::base::number::Number;
use crate::linalg::lapack::Scalar;
use crate::plan::choice::Verdict;
use crate::plan::matrix::layout::SquareMatrix;
use crate::plan::options::PlanOptions;
use crate::plan::prepared::angles;
use crate::poly::model::Model;
use crate::poly::scaling::{Scales, Unknowns};
use crate::poly::tape::Tape;
use crate::routes::square::SquareRoute;
use crate::verify::collector::{Collector, ScaledSystem};
use num_complex::Complex64;

/// Random instances that judge a matrix: as many as this much work buys, up to the most.
const JUDGING_WORK: f64 = 2e7;
const MOST_INSTANCES: usize = 24;

/// Solves instances of the family by one matrix. `trials` holds the inputs of each, and every matrix meets the same.
pub fn judge<T: Scalar>(
    model: &Model,
    (tape, trials): (&Tape, &[Vec<Complex64>]),
    bound: Option<usize>,
    options: &PlanOptions,
    matrix: &SquareMatrix,
    budget: &mut Budget,
) -> Verdict {
    let (mut route, mut collector, mut scales) = (SquareRoute::<T>::default(), Collector::default(), Scales::default());
    let angles = angles(options.seed);
    let instances =
        ((JUDGING_WORK * options.effort / matrix.cost()) as usize).clamp(1, MOST_INSTANCES).min(trials.len());
    let mut verdict = Verdict { roots: 0, digits: 0.0 };
    for done in 0..instances {
        let inputs: Vec<T> = trials[done].iter().map(|value| value.cast()).collect();
        let mut coefficients = Vec::new();
        tape.evaluate(&inputs, &mut Vec::new(), &mut coefficients);
        model.scaler.apply(&mut coefficients, Unknowns::Fitted(0.0), &mut scales);
        collector.reset(model.shape.unknowns(), bound);
        let problem = ScaledSystem::new(model, &coefficients, &scales.factors);
        if route.run(matrix, problem, &angles, &SolveOptions::new(), &mut collector).is_ok() {
            verdict.roots = verdict.roots.max(collector.solution.total);
            verdict.digits -= route.worst_start.clamp(f64::EPSILON, 1.0).log10() / instances as f64;
        }
        let is_full = collector.solution.reaches_bound();
        budget.spend((matrix.cost() * if is_full { 2.0 } else { 20.0 }) as usize);
        if done > 0 && verdict.digits == 0.0 {
            break;
        }
    }
    verdict
}
