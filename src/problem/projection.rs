//! Moves parameters to the nearest values that satisfy the assumptions, by Newton steps of least length.
//!
//! An assumption, such as that a matrix is a rotation, can seldom hold exactly in doubles. There are fewer assumptions than
//! parameters as a rule, so of all the steps that satisfy their linearisation, the shortest is taken.

use super::function::Function;
use super::graph::{Builder, Node};
use super::statement::Problem;
use super::written::Written;
use crate::math::base::number::norm;
use crate::math::linalg::matrix::add_multiple;
use crate::math::numbers::arithmetic::Arithmetic;
use crate::math::numbers::ball::Ball;
use crate::math::numbers::big_ball::{BigBall, Bits};
use crate::math::numbers::estimate::{Estimate, Estimates};
use crate::math::numbers::magnitude::Magnitude;
use num_complex::Complex64;

/// An assumption whose unit gradient is this near the span of the earlier ones is left to follow from them.
const RANK_TOLERANCE: f64 = 1e-5;
/// From a random start, the search in doubles gives up after so many steps.
const MOST_ROUGH_STEPS: usize = 60;
/// It has arrived after a step this short, which is near the rounding of parameters of size one.
const ARRIVED: f64 = 1e-14;
/// A projected instance satisfies its assumptions to more bits than the exact route computes with.
const PROJECTED_BITS: i64 = 3300;
/// A step that gains fewer bits than this shows that the assumptions are singular at the point.
const LEAST_GAIN_BITS: i64 = 8;
/// With a Jacobian in doubles no step gains more bits than this, so residuals need not be much more precise than the point.
const MOST_GAIN_BITS: i64 = 128;

/// The assumptions as equations, with the parameters as their unknowns.
fn as_equations(problem: &Problem) -> Problem {
    let as_unknown = |node: &Node| if let Node::Parameter(index) = node { Node::Unknown(*index) } else { node.clone() };
    let nodes: Vec<Node> = problem.nodes.iter().map(as_unknown).collect();
    Problem::new(Builder::after(&nodes), problem.assumptions.clone())
}

/// The Jacobian at a point, with each column times the unit of its parameter and each row of length one.
struct Linearisation {
    jacobian: Vec<Vec<Complex64>>,
    row_lengths: Vec<f64>,
    units: Vec<f64>,
}

impl Linearisation {
    /// The linearisation at a point, and the values of the equations there. `None` if a derivative is not finite.
    fn new(equations: &Written, point: &[Complex64], units: Vec<f64>) -> Option<(Self, Vec<Complex64>)> {
        let mut function = Function::of_nodes(equations, equations.problem.equations.clone(), &Estimates)?;
        let values = function.values(&point.iter().copied().map(Estimate::exactly).collect::<Vec<_>>(), &Estimates)?;
        let rows = function.jacobian(point.len(), &Estimates)?;
        let length = |row: &Vec<Estimate>| {
            row.iter().zip(&units).fold(f64::MIN_POSITIVE, |sum, (own, unit)| sum.hypot(own.value.norm() * unit))
        };
        let row_lengths: Vec<f64> = rows.iter().map(length).collect();
        let scaled = |(row, length): (&Vec<Estimate>, &f64)| {
            row.iter().zip(&units).map(|(own, unit)| own.value * (unit / length)).collect()
        };
        let jacobian: Vec<Vec<Complex64>> = rows.iter().zip(&row_lengths).map(scaled).collect();
        if !jacobian.iter().flatten().all(|entry| entry.is_finite()) {
            return None;
        }
        Some((Self { jacobian, row_lengths, units }, values.iter().map(|own| own.value).collect()))
    }

    /// The shortest step that changes the equations by these values, by Gram-Schmidt on the rows. It calls no BLAS, so that the
    /// planner's trials are the same everywhere.
    fn step(&self, values: &[Complex64]) -> Option<Vec<Complex64>> {
        // Orthonormal rows, each with its right-hand side.
        let mut basis: Vec<(Vec<Complex64>, Complex64)> = Vec::new();
        for ((row, value), length) in self.jacobian.iter().zip(values).zip(&self.row_lengths) {
            let mut row = row.clone();
            let mut side = value / length;
            // A second pass over the basis removes what the rounding of the first has left.
            for (vector, known) in basis.iter().chain(&basis) {
                let share: Complex64 = row.iter().zip(vector).map(|(own, other)| own * other.conj()).sum();
                add_multiple(&mut row, -share, vector);
                side -= share * known;
            }
            let rest = norm(&row);
            if rest > RANK_TOLERANCE {
                basis.push((row.iter().map(|entry| entry / rest).collect(), side / rest));
            }
        }
        let change =
            |j: usize| basis.iter().map(|(vector, side)| vector[j].conj() * side).sum::<Complex64>() * self.units[j];
        let step: Vec<Complex64> = (0..self.units.len()).map(change).collect();
        step.iter().all(|change| change.is_finite()).then_some(step)
    }
}

/// Parameters that satisfy the assumptions to within rounding, from any start of size about one. `None` if the steps do not
/// arrive.
pub fn nearest_in_doubles(problem: &Problem, mut point: Vec<Complex64>) -> Option<Vec<Complex64>> {
    if problem.assumptions.is_empty() {
        return Some(point);
    }
    let equations = as_equations(problem);
    for _ in 0..MOST_ROUGH_STEPS {
        let (linear, values) = Linearisation::new(&Written::new(&equations, &[], &[]), &point, vec![1.0; point.len()])?;
        let step = linear.step(&values)?;
        for (value, change) in point.iter_mut().zip(&step) {
            *value -= change;
        }
        if step.iter().all(|change| change.l1_norm() <= ARRIVED) {
            return Some(point);
        }
    }
    None
}

/// The instance that satisfies the assumptions, and differs from the given doubles by about their rounding. `None` if they
/// satisfy them exactly, or at a point where the assumptions are singular.
pub fn projected<'a>(problem: &'a Problem, parameters: &[Complex64], nonzero: &'a [bool]) -> Option<Written<'a>> {
    let equations = as_equations(problem);
    let equations = Written::new(&equations, &[], &[]);
    // Each parameter moves in proportion to its size, as its rounding does. One Jacobian serves for all the steps.
    let units = parameters.iter().map(|value| value.norm()).collect();
    let (linear, _) = Linearisation::new(&equations, parameters, units)?;
    let mut point: Vec<BigBall> = parameters.iter().map(|&value| BigBall::point(value)).collect();
    let mut correct_bits = 0;
    while correct_bits < PROJECTED_BITS {
        // The first residuals are computed in full, to see whether the assumptions hold already.
        let bits = Bits(if correct_bits == 0 { PROJECTED_BITS } else { correct_bits + 2 * MOST_GAIN_BITS });
        let values =
            Function::of_nodes(&equations, equations.problem.equations.clone(), &bits)?.values(&point, &bits)?;
        if correct_bits == 0 && values.iter().all(Ball::holds_zero) {
            return None;
        }
        let sizes =
            values.iter().zip(&linear.row_lengths).map(|(value, &length)| value.upper() / Magnitude::from(length));
        let exponent = sizes.fold(Magnitude::power_of_two(-bits.0), Magnitude::max).exponent();
        if -exponent < correct_bits + LEAST_GAIN_BITS {
            return None;
        }
        correct_bits = -exponent;
        // The residuals may be far below the range of doubles, so they are scaled up, and the step is scaled back.
        let step = linear.step(&values.iter().map(|value| value.scaled(-exponent).rounded()).collect::<Vec<_>>())?;
        for (value, &change) in point.iter_mut().zip(&step) {
            let change = BigBall::point(change).scaled(exponent);
            *value = Bits(PROJECTED_BITS + MOST_GAIN_BITS).subtract(value, &change).centre();
        }
    }
    let mut written = Written::exact(problem, point.iter().map(BigBall::exact_centre).collect(), nonzero);
    written.is_projected = true;
    Some(written)
}
