//! The problem as written, in a program: values, magnitudes and derivatives, from one sweep up its graph.

use super::bounded::{Bounded, LEAST_SHARE};
use super::tolerances::{Precision, UNDERFLOW_BITS};
use crate::kernel::program::builder::Builder;
use crate::kernel::program::complex::Complex;
use crate::kernel::program::instruction::Function;
use crate::math::numbers::arithmetic::{Arithmetic, Elementary};
use crate::math::numbers::exact::Exact;
use crate::problem::estimator::Estimator;
use crate::problem::graph::{Node, NodeId, needed_by, parametric};
use crate::problem::statement::Problem;
use num_complex::Complex64;

/// The values of some nodes. `leaf` gives the unknowns, the angles, the parameters and whatever else it likes. `None` if the
/// arithmetic lacks a number or a function.
pub fn sweep<A: Arithmetic>(
    nodes: &[Node],
    outputs: &[NodeId],
    arithmetic: &A,
    leaf: impl Fn(NodeId, &Node) -> Option<A::Value>,
) -> Option<Vec<A::Value>> {
    let is_needed = needed_by(nodes, outputs.iter().copied());
    let mut values = Vec::with_capacity(nodes.len());
    for (node, id) in nodes.iter().zip(0..) {
        let value = if is_needed[id as usize] {
            leaf(id, node).or_else(|| node.value(&values, arithmetic))?
        } else {
            arithmetic.integer(0)
        };
        values.push(value);
    }
    Some(outputs.iter().map(|&id| values[id as usize].clone()).collect())
}

/// The highest degree of some nodes, in the leaves that count. A quotient or a function counts as a leaf of its own.
pub fn degree_of(nodes: &[Node], outputs: impl IntoIterator<Item = NodeId>, counts: impl Fn(&Node) -> bool) -> f64 {
    let mut degrees: Vec<f64> = Vec::with_capacity(nodes.len());
    for node in nodes {
        let of_operands = node.operands().map(|id| degrees[id as usize]);
        degrees.push(match node {
            Node::Product(..) => of_operands.sum(),
            Node::Power(_, exponent) => of_operands.sum::<f64>() * f64::from(exponent.abs()),
            _ => of_operands.fold(f64::from(counts(node)), f64::max),
        });
    }
    outputs.into_iter().map(|id| degrees[id as usize]).fold(1.0, f64::max)
}

/// The floor of the magnitudes of a problem's inputs and unknowns.
pub fn magnitude_floor(problem: &Problem) -> f64 {
    /// A constant below this counts towards underflow as an input does.
    const SMALL_CONSTANT: f64 = 1e-6;
    let counts = |node: &Node| match node {
        Node::Constant(value) => value.rounded().is_none_or(|own| own.l1_norm() < SMALL_CONSTANT),
        _ => !matches!(node, Node::Sum(_)),
    };
    2f64.powi(-(UNDERFLOW_BITS / degree_of(&problem.nodes, 0..problem.nodes.len() as NodeId, counts)) as i32)
        / LEAST_SHARE
}

/// A constant as the nearest double, and the nearest to what that lacks.
pub fn two_parts(value: &Exact) -> Option<[Complex64; 2]> {
    let high = value.rounded()?;
    Some([high, value.plus(&Exact::from_complex(-high)).rounded().unwrap_or_default()])
}

/// A number with its derivatives by the unknowns. It has none if it depends on none.
#[derive(Clone)]
pub struct Jet<'b> {
    pub number: Bounded<'b>,
    pub slopes: Vec<Complex<'b>>,
}

impl<'b> From<Bounded<'b>> for Jet<'b> {
    fn from(number: Bounded<'b>) -> Self {
        Self { number, slopes: Vec::new() }
    }
}

impl<'b> Jet<'b> {
    pub fn slope(&self, unknown: usize) -> Complex<'b> {
        self.slopes.get(unknown).copied().unwrap_or(self.number.value.builder().complex(0.0))
    }
}

/// A problem with the parameters of the row at hand.
pub struct WrittenRow<'a, 'b> {
    pub builder: &'b Builder,
    pub problem: &'a Problem,
    pub parameters: Vec<Bounded<'b>>,
    pub precision: Precision,
    /// See [`magnitude_floor`].
    pub floor: f64,
    /// For each node that is a function of constants, its value.
    constants: Vec<Option<Bounded<'b>>>,
}

impl<'a, 'b> WrittenRow<'a, 'b> {
    pub fn new(
        builder: &'b Builder,
        problem: &'a Problem,
        parameters: Vec<Bounded<'b>>,
        precision: Precision,
        floor: f64,
    ) -> Self {
        let has_parameter = parametric(&problem.nodes);
        let is_constant =
            |&id: &NodeId| matches!(problem.nodes[id as usize], Node::Function(..)) && !has_parameter[id as usize];
        let ids = 0..problem.nodes.len() as NodeId;
        let estimator = Estimator::new(problem, ids.clone().filter(is_constant));
        let constant = |id: NodeId| {
            let estimate = estimator.value(id);
            let magnitude = estimate.value.l1_norm() + estimate.error / f64::EPSILON;
            Bounded::new(Bounded::constant(builder, estimate.value).value, builder.constant(magnitude))
        };
        let constants = ids.map(|id| is_constant(&id).then(|| constant(id))).collect();
        Self { builder, problem, parameters, precision, floor, constants }
    }

    /// The same problem with other parameters.
    pub fn with_parameters(&self, parameters: Vec<Bounded<'b>>) -> Self {
        Self { parameters, constants: self.constants.clone(), ..*self }
    }

    /// Some nodes at a point, whose angles follow its unknowns. `None` if one needs a function of a number that is not real.
    pub fn jets(&self, outputs: &[NodeId], unknowns: &[Jet<'b>], angles: &[Bounded<'b>]) -> Option<Vec<Jet<'b>>> {
        sweep(&self.problem.nodes, outputs, self, |id, node| match *node {
            Node::Unknown(index) => unknowns.get(index).cloned(),
            Node::Angle(index) => angles.get(index).copied().map(Jet::from),
            Node::Parameter(index) => Some(self.parameters[index].into()),
            _ => self.constants[id as usize].map(Jet::from),
        })
    }

    /// The same without derivatives.
    pub fn values(
        &self,
        outputs: &[NodeId],
        unknowns: &[Bounded<'b>],
        angles: &[Bounded<'b>],
    ) -> Option<Vec<Bounded<'b>>> {
        let unknowns: Vec<Jet> = unknowns.iter().copied().map(Jet::from).collect();
        Some(self.jets(outputs, &unknowns, angles)?.into_iter().map(|jet| jet.number).collect())
    }
}

impl<'b> Arithmetic for WrittenRow<'_, 'b> {
    type Value = Jet<'b>;

    fn integer(&self, value: i32) -> Jet<'b> {
        Bounded::whole(self.builder, value.into()).into()
    }

    fn constant(&self, value: &Exact) -> Option<Jet<'b>> {
        let [high, low] = two_parts(value)?;
        let mut number = Bounded::constant(self.builder, high);
        if low == Complex64::ZERO {
            return Some(Bounded::exact(number.value, self.floor).into());
        }
        if self.precision == Precision::DoubleDouble {
            number.value = number.value + Bounded::constant(self.builder, low).value;
        }
        Some(number.with_floor(self.floor).into())
    }

    fn add(&self, a: &Jet<'b>, b: &Jet<'b>) -> Jet<'b> {
        let slopes = (0..a.slopes.len().max(b.slopes.len())).map(|j| a.slope(j) + b.slope(j)).collect();
        Jet { number: a.number + b.number, slopes }
    }

    fn negate(&self, a: &Jet<'b>) -> Jet<'b> {
        Jet { number: -a.number, slopes: a.slopes.iter().map(|&slope| -slope).collect() }
    }

    fn multiply(&self, a: &Jet<'b>, b: &Jet<'b>) -> Jet<'b> {
        let slope = |j: usize| {
            if std::ptr::eq(a, b) {
                a.slope(j) * (a.number.value * 2.0)
            } else {
                (a.slope(j) * b.number.value).plus_product(a.number.value, b.slope(j))
            }
        };
        Jet { number: a.number * b.number, slopes: (0..a.slopes.len().max(b.slopes.len())).map(slope).collect() }
    }

    fn invert(&self, a: &Jet<'b>) -> Option<Jet<'b>> {
        let number = a.number.reciprocal().with_floor(self.floor);
        Some(Jet { number, slopes: a.slopes.iter().map(|&slope| -(slope * (number.value * number.value))).collect() })
    }

    /// The magnitude of `f(x)` is its size, plus that of its slope times the magnitude of `x`. Where `f(x)` is not real, it is NaN.
    fn apply(&self, function: Elementary, a: &Jet<'b>) -> Option<Jet<'b>> {
        let (x, spread) = (a.number.value.is_real().then_some(a.number.value.re)?, a.number.magnitude);
        let relative = spread / (x.abs() + f64::MIN_POSITIVE);
        let (value, from_argument) = match function {
            Elementary::Pi => (self.builder.constant(std::f64::consts::PI), self.builder.constant(0.0)),
            Elementary::Cos => (x.call(Function::Cos), spread),
            Elementary::Sin => (x.call(Function::Sin), spread),
            Elementary::Log => (x.call(Function::Log), relative),
            // A result that has underflowed is not zero.
            Elementary::Exp => (x.call(Function::Exp), x.call(Function::Exp) * spread + f64::MIN_POSITIVE),
            // Near zero the slope has no bound, and the root of the error takes over.
            Elementary::Root(2) => (x.sqrt(), (x.sqrt() + f64::MIN_POSITIVE.sqrt()) * relative),
            Elementary::Root(index) => {
                let logarithm = x.call(Function::Log) / f64::from(index);
                let value = logarithm.call(Function::Exp);
                (value, value * (relative + logarithm.abs()))
            }
        };
        Some(Bounded::new(value.into(), value.abs() + from_argument).with_floor(self.floor).into())
    }

    fn may_be_zero(&self, _: &Jet<'b>) -> bool {
        true
    }

    fn cost(&self) -> usize {
        1
    }
}
