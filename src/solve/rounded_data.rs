//! Systems with more equations than unknowns. Rounding their numbers leaves them no exact root, though the caller still
//! wants the points that nearly are. These are among the roots of random combinations of the equations.

use super::exact::solver::ExactSolver;
use super::routes::instance::Instance;
use crate::math::base::control::{Work, within_limits};
use crate::math::base::error::Result;
use crate::math::base::order::StableOrder;
use crate::math::base::random::Random;
use crate::math::linalg::lapack::Scalar;
use crate::math::numbers::exact::{Exact, shortest_digits};
use crate::math::poly::monomial::highest_degree;
use crate::problem::graph::{Builder, Summand};
use crate::problem::statement::Problem;
use crate::problem::written::Written;

/// A number of this many digits is as long as a printed double.
const DOUBLE_DIGITS: usize = 15;
/// A fraction with this many digits other than 0 and 9 was measured or computed. `2.000000000001` was typed on purpose.
const MEASURED_DIGITS: usize = 7;
/// The weights of the combinations are whole numbers up to this, times a power of two.
const LARGEST_WEIGHT: usize = 1 << 10;

fn looks_rounded(value: f64) -> bool {
    let (digits, _) = shortest_digits(value);
    let telling_digits = digits.bytes().filter(|digit| !matches!(digit, b'0' | b'9')).count();
    digits.len() >= DOUBLE_DIGITS || (value.fract() != 0.0 && telling_digits >= MEASURED_DIGITS)
}

/// A fraction such as 1/3 is exact however long its double is, but it may be the reciprocal of a long decimal.
fn is_long_decimal(number: &Exact) -> bool {
    let decimal =
        if number.is_decimal() { Some(number.clone()) } else { Some(number.reciprocal()).filter(Exact::is_decimal) };
    decimal.and_then(|own| own.rounded()).is_some_and(|value| looks_rounded(value.re) || looks_rounded(value.im))
}

/// Whether a system without an exact root may have lost one to rounding. That is so if one of its numbers looks rounded,
/// or if it has a root once its parameters are read as the short decimals that they probably were.
pub fn is_rounded(written: &Written, work: &mut Work) -> Result<bool> {
    if written.numbers().any(is_long_decimal) {
        return Ok(true);
    }
    let as_decimal = |number: &Exact| match number.rounded() {
        Some(value) => Exact::from_parts(Exact::shortest_decimal(value.re), &Exact::shortest_decimal(value.im)),
        None => number.clone(),
    };
    let mut decimals = written.clone();
    decimals.parameters = written.parameters.iter().map(as_decimal).collect();
    if decimals.parameters.iter().zip(&written.parameters).all(|(a, b)| a.plus(&b.negated()).is_zero()) {
        return Ok(false);
    }
    Ok(within_limits(ExactSolver::new(&decimals, 0).count(work))?.is_none_or(|count| count > 0))
}

/// As many random combinations of the equations as there are unknowns. Each holds one of the highest equations, and all of
/// the lowest. The weights act on the equations as scaled, so that none drowns the others.
pub fn random_combinations<T: Scalar>(problem: &Problem, instance: &Instance<T>, random: &mut Random) -> Problem {
    let shape = &instance.model.shape;
    let factors = instance.system().factors;
    let mut order: Vec<usize> = (0..shape.equations()).collect();
    order.order_by_key(|&i| -highest_degree(&shape.supports[i]));
    let (highest, lowest) = order.split_at(shape.unknowns());
    let mut graph = Builder::after(&problem.nodes);
    let mut equations = Vec::new();
    for own in highest {
        let mut summands = Vec::new();
        for &i in [own].into_iter().chain(lowest) {
            let digits = Exact::gaussian((LARGEST_WEIGHT - random.below(LARGEST_WEIGHT * 2 / 3)) as i64, 0);
            let weight =
                graph.constant(digits.times(&Exact::power_of_two(-instance.largest_term(i, factors).round() as i64)));
            let node = graph.product(weight, problem.equations[instance.equations[i]]);
            summands.push(Summand { node, is_negative: random.below(2) == 0 });
        }
        equations.push(graph.sum(summands));
    }
    Problem { equations, conditions: Vec::new(), ..problem.clone() }.with_graph(graph)
}
