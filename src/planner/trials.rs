//! Instances of a family, in doubles, on which matrices are tried.

use crate::math::base::random::Random;
use crate::problem::inputs::Inputs;
use crate::problem::projection::nearest_in_doubles;
use crate::problem::system::Definition;
use num_complex::Complex64;

/// Draws for each instance that is wanted. A function or an assumption may have real values only for some parameters.
const DRAWS_PER_TRIAL: usize = 20;

/// The inputs of up to `count` instances: real ones, unless none can be found.
pub fn trial_inputs(family: &Definition, count: usize, is_real: bool, seed: u64) -> Vec<Vec<Complex64>> {
    let problem = &family.problem;
    let mut random = Random::new(seed);
    let mut inputs = Inputs::new(problem);
    let mut draw = |is_real: bool| {
        let number = |_| Complex64::new(random.uniform(), random.uniform() * f64::from(u8::from(!is_real)));
        let parameters = nearest_in_doubles(problem, family.parameters.iter().map(number).collect())?;
        let mut trial = Vec::new();
        inputs.append(problem, &parameters, &mut trial).ok()?;
        let is_usable = inputs.meet_assumptions(problem) && (!is_real || trial.iter().all(|value| value.im == 0.0));
        is_usable.then_some(trial)
    };
    let mut drawn =
        |is_real: bool| (0..DRAWS_PER_TRIAL * count).filter_map(|_| draw(is_real)).take(count).collect::<Vec<_>>();
    let trials = drawn(is_real);
    if trials.is_empty() { drawn(false) } else { trials }
}

/// The inputs of those samples that are real and meet the assumptions.
pub fn sample_inputs(family: &Definition, samples: &[f64]) -> Vec<Vec<Complex64>> {
    let problem = &family.problem;
    let mut inputs = Inputs::new(problem);
    let of_sample = |sample: &[f64]| {
        let mut trial = Vec::new();
        inputs.append(problem, &sample.iter().map(Complex64::from).collect::<Vec<_>>(), &mut trial).ok()?;
        (inputs.meet_assumptions(problem) && trial.iter().all(|value| value.im == 0.0)).then_some(trial)
    };
    samples.chunks(family.parameters.len()).filter_map(of_sample).collect()
}
