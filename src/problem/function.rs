//! The values and the Jacobian of a problem, in any arithmetic.
//!
//! Values come from one sweep up the graph. Each gradient comes from one sweep down, which carries to every node the
//! derivative of the equation by that node.

use super::graph::{Node, NodeId, needed_by, varying};
use super::written::Written;
use crate::math::numbers::arithmetic::{Arithmetic, Elementary};

/// Some equations of an instance, with the values of their nodes at the last point.
pub struct Function<'a, A: Arithmetic> {
    nodes: &'a [Node],
    equations: Vec<NodeId>,
    unknowns: usize,
    /// The nodes that depend on an unknown, in order. The others are evaluated only once.
    varying: Vec<usize>,
    is_varying: Vec<bool>,
    values: Vec<A::Value>,
    /// About how many operations one sweep up takes, by which callers charge their work.
    operations: usize,
}

impl<'a, A: Arithmetic> Function<'a, A> {
    /// The equations of the given indices. `None` if a number has no image in this arithmetic.
    pub fn new(written: &Written<'a>, equations: &[usize], arithmetic: &A) -> Option<Self> {
        Self::of_nodes(written, equations.iter().map(|&index| written.problem.equations[index]).collect(), arithmetic)
    }

    /// Any nodes in place of the equations.
    pub fn of_nodes(written: &Written<'a>, equations: Vec<NodeId>, arithmetic: &A) -> Option<Self> {
        let nodes = &written.problem.nodes[..];
        let is_needed = needed_by(nodes, equations.iter().copied());
        let is_varying = varying(nodes);
        let mut varying = Vec::new();
        let mut values = Vec::with_capacity(nodes.len());
        let mut operations = 0;
        for (id, node) in nodes.iter().enumerate() {
            values.push(match node {
                // This zero only keeps the node's place.
                _ if is_varying[id] || !is_needed[id] => arithmetic.integer(0),
                Node::Parameter(index) => arithmetic.constant(&written.parameters[*index])?,
                _ => node.value(&values, arithmetic)?,
            });
            if is_varying[id] && is_needed[id] {
                varying.push(id);
                operations += match node {
                    Node::Power(_, exponent) => 2 * (exponent.unsigned_abs() + 1).ilog2() as usize,
                    _ => node.operands().count().div_ceil(2),
                };
            }
        }
        Some(Self { nodes, equations, unknowns: written.unknowns(), varying, is_varying, values, operations })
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

    /// The value of each equation. `None` if that divides by what may be zero. Angles, if needed, follow the unknowns in `x`.
    pub fn values(&mut self, x: &[A::Value], arithmetic: &A) -> Option<Vec<A::Value>> {
        for &id in &self.varying {
            self.values[id] = match &self.nodes[id] {
                Node::Unknown(index) => x[*index].clone(),
                Node::Angle(index) => x[self.unknowns + index].clone(),
                node => node.value(&self.values, arithmetic)?,
            };
        }
        Some(self.equations.iter().map(|&id| self.value(id).clone()).collect())
    }

    /// The gradient of each equation, at the point last given to [`Function::values`].
    pub fn jacobian(&self, unknowns: usize, arithmetic: &A) -> Option<Vec<Vec<A::Value>>> {
        let mut slopes = vec![None; self.nodes.len()];
        self.equations.iter().map(|&equation| self.gradient(equation, unknowns, &mut slopes, arithmetic)).collect()
    }

    /// The derivative of a function by its argument, given its value there.
    fn outer_derivative(
        &self,
        function: Elementary,
        argument: &A::Value,
        value: &A::Value,
        arithmetic: &A,
    ) -> Option<A::Value> {
        match function {
            Elementary::Pi => Some(arithmetic.integer(0)),
            Elementary::Exp => Some(value.clone()),
            Elementary::Log => arithmetic.invert(argument),
            Elementary::Sin => arithmetic.apply(Elementary::Cos, argument),
            Elementary::Cos => Some(arithmetic.negate(&arithmetic.apply(Elementary::Sin, argument)?)),
            Elementary::Root(index) => {
                let below = arithmetic.multiply(&arithmetic.integer(index as i32), argument);
                Some(arithmetic.multiply(value, &arithmetic.invert(&below)?))
            }
        }
    }

    /// One sweep down from an equation. `slopes` is room for the derivative by each node, and is left empty.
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
            // Adds a share to the slope of an operand. The share is computed only if that depends on an unknown.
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
                Node::Function(function, argument) => {
                    let derivative =
                        self.outer_derivative(function, self.value(argument), &self.values[id], arithmetic)?;
                    pass_down(argument, &|| arithmetic.multiply(&slope, &derivative));
                }
                Node::Power(..) | Node::Parameter(_) | Node::Constant(_) | Node::Angle(_) => {}
            }
        }
        Some(gradient)
    }
}
