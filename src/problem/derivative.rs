//! The derivative of an expression, as another expression in the same graph.
//!
//! One sweep up the graph applies the chain rule. The slope of a node is its derivative by the chosen unknown or parameter.

use super::expressions::Expressions;
use super::graph::{Node, NodeId, Summand};
use crate::math::base::error::Result;
use crate::math::numbers::arithmetic::Elementary;
use rustc_hash::FxHashMap;

impl Expressions {
    /// The derivative of the function at the node `value` by its argument.
    fn outer_derivative(&mut self, function: Elementary, argument: NodeId, value: NodeId) -> Result<NodeId> {
        match function {
            Elementary::Pi => Ok(Self::ZERO),
            Elementary::Exp => Ok(value),
            Elementary::Log => self.power(argument, -1),
            Elementary::Sin => self.function(Elementary::Cos, argument),
            Elementary::Cos => {
                let sine = self.function(Elementary::Sin, argument)?;
                self.negated(sine)
            }
            Elementary::Root(index) => {
                let index = self.integer(index.into())?;
                let below = self.product(index, argument)?;
                self.quotient(value, below)
            }
        }
    }

    /// The derivative by the node of an unknown or a parameter.
    pub fn derivative(&mut self, output: NodeId, by: NodeId) -> Result<NodeId> {
        // Only the slopes that are not zero are kept. A node that was made before `by` cannot depend on it.
        let mut slopes = FxHashMap::from_iter([(by, Self::ONE)]);
        for id in self.cone(output, |id| id <= by) {
            let node = self.nodes()[id as usize].clone();
            self.spend(1 + node.operands().count() as u64 / 2)?;
            if !node.operands().any(|operand| slopes.contains_key(&operand)) {
                continue;
            }
            let slope_of = |operand: NodeId| slopes.get(&operand).copied();
            let slope = match node {
                Node::Sum(summands) => {
                    let slope = |summand: &Summand| Some(Summand { node: slope_of(summand.node)?, ..*summand });
                    self.sum(summands.iter().filter_map(slope).collect())?
                }
                Node::Product(left, right) => {
                    let through_left = slope_of(left).map(|slope| (slope, right));
                    let through_right = slope_of(right).map(|slope| (slope, left));
                    self.dot(through_left.into_iter().chain(through_right))?
                }
                Node::Power(base, exponent) => {
                    let factor = self.integer(exponent.into())?;
                    let lower = self.power(base, i64::from(exponent) - 1)?;
                    let outer = self.product(factor, lower)?;
                    self.product(outer, slopes[&base])?
                }
                Node::Function(function, argument) => {
                    let outer = self.outer_derivative(function, argument, id)?;
                    self.product(outer, slopes[&argument])?
                }
                Node::Unknown(_) | Node::Parameter(_) | Node::Constant(_) | Node::Angle(_) => continue,
            };
            slopes.insert(id, slope);
        }
        Ok(slopes.get(&output).copied().unwrap_or(Self::ZERO))
    }
}
