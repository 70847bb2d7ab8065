//! The values and the Jacobian of a problem, in any arithmetic.
//!
//! Values come from one sweep up the graph. Each gradient comes from one sweep down, which carries to every node the
//! derivative of the equation by that node.

use super::graph::{Node, NodeId};
use super::written::Written;
use crate::numbers::arithmetic::Arithmetic;

pub struct Function<'a, A: Arithmetic> {
    nodes: &'a [Node],
    equations: Vec<NodeId>,
    /// The nodes that depend on an unknown, in order. The others are evaluated only once.
    varying: Vec<usize>,
    is_varying: Vec<bool>,
    values: Vec<A::Value>,
    /// The products and sums of one sweep up.
    operations: usize,
}

impl<'a, A: Arithmetic> Function<'a, A> {
    /// The equations of the given indices. `None` if a number has no image in this arithmetic.
    pub fn new(written: &Written<'a>, equations: &[usize], arithmetic: &A) -> Option<Self> {
        let nodes = &written.problem.nodes[..];
        let equations = equations.iter().map(|&index| written.problem.equations[index]).collect();
        let (varying, is_varying, values) = Default::default();
        let mut function = Self { nodes, equations, varying, is_varying, values, operations: 0 };
        for (id, node) in nodes.iter().enumerate() {
            let is_varying = matches!(node, Node::Unknown(_))
                || node.operands().any(|operand| function.is_varying[operand as usize]);
            let value = match node {
                _ if is_varying => arithmetic.integer(0),
                Node::Parameter(index) => arithmetic.constant(&written.parameters[*index])?,
                _ => function.value_of(node, &[], arithmetic)?,
            };
            if is_varying {
                function.varying.push(id);
                function.operations += match node {
                    Node::Power(_, exponent) => 2 * (exponent.unsigned_abs() + 1).ilog2() as usize,
                    _ => node.operands().count().div_ceil(2),
                };
            }
            function.is_varying.push(is_varying);
            function.values.push(value);
        }
        Some(function)
    }

    pub fn equations(&self) -> usize {
        self.equations.len()
    }

    pub fn operations(&self) -> usize {
        self.operations
    }

    fn value(&self, id: NodeId) -> &A::Value {
        &self.values[id as usize]
    }

    fn value_of(&self, node: &Node, x: &[A::Value], arithmetic: &A) -> Option<A::Value> {
        match node {
            Node::Unknown(index) => Some(x[*index].clone()),
            Node::Parameter(_) => None,
            Node::Constant(value) => arithmetic.constant(value),
            Node::Sum(summands) => {
                let (mut sum, others) = match &summands[..] {
                    [first, others @ ..] if !first.is_negative => (self.value(first.node).clone(), others),
                    all => (arithmetic.integer(0), all),
                };
                for summand in others {
                    let value = self.value(summand.node);
                    sum = if summand.is_negative {
                        arithmetic.subtract(&sum, value)
                    } else {
                        arithmetic.add(&sum, value)
                    };
                }
                Some(sum)
            }
            Node::Product(left, right) => Some(arithmetic.multiply(self.value(*left), self.value(*right))),
            Node::Power(base, exponent) => arithmetic.power(self.value(*base), *exponent),
        }
    }

    /// The value of each equation. `None` if that divides by what may be zero.
    pub fn values(&mut self, x: &[A::Value], arithmetic: &A) -> Option<Vec<A::Value>> {
        for &id in &self.varying {
            self.values[id] = self.value_of(&self.nodes[id], x, arithmetic)?;
        }
        Some(self.equations.iter().map(|&id| self.value(id).clone()).collect())
    }

    /// The gradient of each equation, at the point last given to [`Function::values`].
    pub fn jacobian(&self, unknowns: usize, arithmetic: &A) -> Option<Vec<Vec<A::Value>>> {
        let mut slopes = vec![None; self.nodes.len()];
        self.equations.iter().map(|&equation| self.gradient(equation, unknowns, &mut slopes, arithmetic)).collect()
    }

    /// `slopes` is room for the derivative by each node, and is left empty.
    fn gradient(
        &self,
        equation: NodeId,
        unknowns: usize,
        slopes: &mut [Option<A::Value>],
        arithmetic: &A,
    ) -> Option<Vec<A::Value>> {
        let mut gradient = vec![arithmetic.integer(0); unknowns];
        slopes[equation as usize] = self.is_varying[equation as usize].then(|| arithmetic.integer(1));
        for &id in self.varying.iter().rev() {
            let Some(slope) = slopes[id].take() else { continue };
            let mut pass_down = |operand: NodeId, share: &dyn Fn() -> A::Value| {
                if self.is_varying[operand as usize] {
                    let known = &mut slopes[operand as usize];
                    *known = Some(known.as_ref().map_or_else(share, |known| arithmetic.add(known, &share())));
                }
            };
            match self.nodes[id] {
                Node::Unknown(index) => gradient[index] = arithmetic.add(&gradient[index], &slope),
                Node::Sum(ref summands) => {
                    for summand in summands {
                        let share = || if summand.is_negative { arithmetic.negate(&slope) } else { slope.clone() };
                        pass_down(summand.node, &share);
                    }
                }
                Node::Product(left, right) => {
                    pass_down(left, &|| arithmetic.multiply(&slope, self.value(right)));
                    pass_down(right, &|| arithmetic.multiply(&slope, self.value(left)));
                }
                Node::Power(base, exponent) if exponent != 0 => {
                    let lower = arithmetic.power(self.value(base), exponent - 1)?;
                    let derivative = arithmetic.multiply(&arithmetic.integer(exponent), &lower);
                    pass_down(base, &|| arithmetic.multiply(&slope, &derivative));
                }
                Node::Power(..) | Node::Parameter(_) | Node::Constant(_) => {}
            }
        }
        Some(gradient)
    }
}
