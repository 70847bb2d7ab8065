//! Evaluates some nodes of a problem in vector lanes, for real numbers, with an estimate of each value's error.
//!
//! It does for a batch what the [`Estimator`] does for one instance.

use super::estimator::Estimator;
use super::graph::{Node, NodeId, Summand, needed_by, parametric, varying};
use super::inputs::ASSUMPTION_MARGIN;
use super::statement::Problem;
use crate::math::base::number::Lanes;
use crate::math::base::order::StableOrder;
use crate::math::numbers::arithmetic::Elementary;

/// A value in each lane, with an estimate of its absolute error.
#[derive(Clone, Copy)]
pub struct LaneEstimate<L> {
    pub value: L,
    /// NaN or infinite where the value is undefined.
    pub error: L,
}

impl<L: Lanes> LaneEstimate<L> {
    #[inline(always)]
    pub fn exactly(value: L) -> Self {
        Self { value, error: L::zero() }
    }

    /// The result of an operation: its error is that from the operands, and its own rounding.
    #[inline(always)]
    fn rounded(value: L, error: L) -> Self {
        Self { value, error: error.plus_product(value.magnitude(), L::splat(f64::EPSILON)) }
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        let size = self.value.magnitude();
        let other_size = other.value.magnitude();
        // A product can underflow only if neither factor is zero.
        let underflow = L::blend(L::zero().below(size.smaller(other_size)), L::splat(f64::MIN_POSITIVE), L::zero());
        let error = underflow.plus_product(size + self.error, other.error).plus_product(other_size, self.error);
        Self::rounded(self.value * other.value, error)
    }

    #[inline(always)]
    fn inverse(self) -> Self {
        let value = self.value.inverse();
        // The least that the divisor could be. If that is zero, the error is not finite.
        let least = (self.value.magnitude() - self.error).larger(L::zero());
        Self::rounded(value, value.magnitude() * self.error / least)
    }

    /// A function of this number. It is NaN where the result is not real.
    #[inline(always)]
    fn through(self, function: Elementary) -> Self {
        let Self { value: x, error } = self;
        // The error relative to the least that x could be, which bounds the error of its logarithm.
        let relative = L::blend(error.at_most(L::zero()), L::zero(), error / (x - error).larger(L::zero()));
        match function {
            Elementary::Pi => Self::rounded(L::splat(std::f64::consts::PI), L::zero()),
            Elementary::Cos => Self::rounded(x.applied("cos", f64::cos), error),
            Elementary::Sin => Self::rounded(x.applied("sin", f64::sin), error),
            Elementary::Log => Self::rounded(x.applied("log", f64::ln), relative),
            Elementary::Exp => {
                let value = x.applied("exp", f64::exp);
                Self::rounded(value, value * error / (L::one() - error).larger(L::zero()))
            }
            Elementary::Root(2) => Self::rounded(x.root(), x.root() * relative),
            Elementary::Root(index) => {
                let logarithm = x.applied("log", f64::ln) / L::splat(index.into());
                let value = logarithm.applied("exp", f64::exp);
                // The rounding of the logarithm becomes a relative error of the root.
                let lost = logarithm.magnitude().smaller(L::splat(f64::MAX)) * L::splat(2.0 * f64::EPSILON);
                Self::rounded(value, value * (relative + lost))
            }
        }
    }
}

/// A node in a form that the lanes can evaluate. Its operands are positions among the steps.
#[derive(Clone, Debug)]
enum FormulaStep {
    Constant { value: f64, error: f64 },
    Parameter(usize),
    Unknown(usize),
    Angle(usize),
    Sum(Vec<Summand>),
    Product(NodeId, NodeId),
    Power(NodeId, i32),
    Function(Elementary, NodeId),
}

/// The nodes that some outputs need, with those that depend on no unknown first.
#[derive(Clone, Debug)]
pub struct Formulas {
    steps: Vec<FormulaStep>,
    /// The steps from here on depend on an unknown.
    first_of_point: usize,
    outputs: Vec<NodeId>,
}

/// The unknowns of a root, and its angles.
#[derive(Clone, Copy)]
pub struct Point<'a, L> {
    pub x: &'a [LaneEstimate<L>],
    pub angles: &'a [LaneEstimate<L>],
}

impl Formulas {
    /// `None` if the outputs need a number that is not real.
    pub fn new(problem: &Problem, outputs: &[NodeId]) -> Option<Self> {
        let nodes = &problem.nodes;
        let is_needed = needed_by(nodes, outputs.iter().copied());
        let is_varying = varying(nodes);
        let has_parameter = parametric(nodes);
        let constants = Estimator::new(problem, outputs.iter().copied());
        let mut order: Vec<usize> = (0..nodes.len()).filter(|&id| is_needed[id]).collect();
        // The sort is stable, so operands still come before their users.
        order.order_by_key(|&id| is_varying[id]);

        let mut positions = vec![0; nodes.len()];
        let mut steps = Vec::new();
        for &id in &order {
            let constant = constants.value(id as NodeId);
            let mut node = nodes[id].clone();
            node.renumber(&positions);
            positions[id] = steps.len() as NodeId;
            steps.push(match node {
                _ if !is_varying[id] && !has_parameter[id] && constant.value.im == 0.0 => {
                    FormulaStep::Constant { value: constant.value.re, error: constant.error }
                }
                Node::Parameter(index) => FormulaStep::Parameter(index),
                Node::Unknown(index) => FormulaStep::Unknown(index),
                Node::Angle(index) => FormulaStep::Angle(index),
                Node::Sum(summands) => FormulaStep::Sum(summands),
                Node::Product(left, right) => FormulaStep::Product(left, right),
                Node::Power(base, exponent) => FormulaStep::Power(base, exponent),
                Node::Function(function, argument) => FormulaStep::Function(function, argument),
                Node::Constant(_) => return None,
            });
        }
        let first_of_point = order.partition_point(|&id| !is_varying[id]);
        Some(Self { steps, first_of_point, outputs: outputs.iter().map(|&id| positions[id as usize]).collect() })
    }

    #[inline(always)]
    fn value<L: Lanes>(
        step: &FormulaStep,
        parameters: &[L],
        point: Point<L>,
        values: &[LaneEstimate<L>],
    ) -> LaneEstimate<L> {
        match *step {
            FormulaStep::Constant { value, error } => LaneEstimate { value: L::splat(value), error: L::splat(error) },
            FormulaStep::Parameter(index) => LaneEstimate::exactly(parameters[index]),
            FormulaStep::Unknown(index) => point.x[index],
            FormulaStep::Angle(index) => point.angles[index],
            FormulaStep::Sum(ref summands) => {
                let mut sum = LaneEstimate::exactly(L::zero());
                for summand in summands {
                    let LaneEstimate { value, error } = values[summand.node as usize];
                    let value = if summand.is_negative { sum.value - value } else { sum.value + value };
                    sum = LaneEstimate::rounded(value, sum.error + error);
                }
                sum
            }
            FormulaStep::Product(left, right) => values[left as usize].times(values[right as usize]),
            FormulaStep::Function(function, argument) => values[argument as usize].through(function),
            FormulaStep::Power(base, exponent) => {
                let base = if exponent < 0 { values[base as usize].inverse() } else { values[base as usize] };
                let mut power = LaneEstimate::exactly(L::one());
                for _ in 0..exponent.unsigned_abs() {
                    power = power.times(base);
                }
                power
            }
        }
    }

    /// Fills in the values that depend on no unknown.
    #[inline(always)]
    pub fn set_parameters<L: Lanes>(&self, parameters: &[L], values: &mut Vec<LaneEstimate<L>>) {
        values.resize(self.steps.len(), LaneEstimate::exactly(L::zero()));
        for k in 0..self.first_of_point {
            values[k] = Self::value(&self.steps[k], parameters, Point { x: &[], angles: &[] }, values);
        }
    }

    /// Fills in the values that depend on an unknown, after [`Formulas::set_parameters`].
    #[inline(always)]
    pub fn set_point<L: Lanes>(&self, point: Point<L>, values: &mut [LaneEstimate<L>]) {
        for k in self.first_of_point..self.steps.len() {
            values[k] = Self::value(&self.steps[k], &[], point, values);
        }
    }

    /// The lanes in which every output is zero to within rounding, as an assumption must be.
    #[inline(always)]
    pub fn vanish<L: Lanes>(&self, parameters: &[L], values: &mut Vec<LaneEstimate<L>>) -> L::Mask {
        self.set_parameters(parameters, values);
        let mut vanish = L::everywhere(true);
        for &output in &self.outputs {
            let LaneEstimate { value, error } = values[output as usize];
            let allowed = error * L::splat(ASSUMPTION_MARGIN);
            vanish = vanish & value.magnitude().at_most(allowed) & allowed.below(L::splat(f64::MAX));
        }
        vanish
    }

    /// Where each output stands among the values.
    pub fn outputs(&self) -> &[NodeId] {
        &self.outputs
    }
}

/// What the lanes test besides the equations. Whatever is missing is left to a test of one instance at a time.
#[derive(Clone, Debug)]
pub struct LaneTests {
    pub assumptions: Option<Formulas>,
    /// The exclusions, and then the inequalities.
    pub selection: Option<Formulas>,
}

impl LaneTests {
    pub fn new(problem: &Problem) -> Self {
        let selection: Vec<NodeId> = problem.excluded().chain(problem.condition_nodes()).collect();
        Self {
            assumptions: Formulas::new(problem, &problem.assumptions),
            selection: Formulas::new(problem, &selection),
        }
    }
}
