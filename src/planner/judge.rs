//! Judges a matrix by the roots that it gives on random instances of its family.

use crate::answer::options::SolveOptions;
use crate::base::control::Budget;
use crate::base::random::Random;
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

/// Random instances that judge a matrix: as many as this much work buys, up to the most.
const JUDGING_WORK: f64 = 2e7;
const MOST_INSTANCES: usize = 24;

/// Solves random instances of the family by one matrix.
pub fn judge<T: Scalar>(
    model: &Model,
    tape: &Tape,
    bound: Option<usize>,
    options: &PlanOptions,
    matrix: &SquareMatrix,
    budget: &mut Budget,
) -> Verdict {
    let (mut route, mut collector, mut scales) = (SquareRoute::<T>::default(), Collector::default(), Scales::default());
    // Every matrix meets the same instances.
    let (mut random, angles) = (Random::new(options.seed), angles(options.seed));
    let instances = ((JUDGING_WORK * options.effort / matrix.cost()) as usize).clamp(1, MOST_INSTANCES);
    let mut verdict = Verdict { roots: 0, digits: 0.0 };
    for done in 0..instances {
        let inputs: Vec<T> = (0..tape.inputs).map(|_| T::from_parts(random.uniform(), random.uniform())).collect();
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
