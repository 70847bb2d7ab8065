//! Evaluates some nodes of a problem for one instance after another, in doubles and without allocating.
//!
//! Each value comes with an estimate of its error. A node is computed only as often as it changes: a constant once, a node
//! of the parameters once for each instance, and a node of the unknowns once for each point.

use super::graph::{Node, NodeId, needed_by, parametric, varying};
use super::statement::Problem;
use crate::math::numbers::estimate::{Estimate, Estimates};
use num_complex::Complex64;

#[derive(Clone, Debug, Default)]
pub struct Estimator {
    /// The nodes that depend on a parameter but on no unknown, in order.
    of_instance: Vec<usize>,
    /// Those that depend on an unknown.
    of_point: Vec<usize>,
    values: Vec<Estimate>,
}

impl Estimator {
    /// Every later call must be given the same problem.
    pub fn new(problem: &Problem, outputs: impl IntoIterator<Item = NodeId>) -> Self {
        let nodes = &problem.nodes;
        let is_needed = needed_by(nodes, outputs);
        let is_varying = varying(nodes);
        let has_parameter = parametric(nodes);
        let mut estimator = Self { values: vec![Estimate::UNDEFINED; nodes.len()], ..Self::default() };
        for id in (0..nodes.len()).filter(|&id| is_needed[id]) {
            if is_varying[id] {
                estimator.of_point.push(id);
            } else if has_parameter[id] {
                estimator.of_instance.push(id);
            } else {
                estimator.values[id] = estimator.computed(&nodes[id]);
            }
        }
        estimator
    }

    #[inline]
    fn computed(&self, node: &Node) -> Estimate {
        node.value(&self.values, &Estimates).unwrap_or(Estimate::UNDEFINED)
    }

    pub fn set_parameters(&mut self, problem: &Problem, parameters: &[Complex64]) {
        for &id in &self.of_instance {
            self.values[id] = match &problem.nodes[id] {
                Node::Parameter(index) => Estimate::exactly(parameters[*index]),
                node => self.computed(node),
            };
        }
    }

    /// The parameters must have been set first.
    pub fn set_point(&mut self, problem: &Problem, x: &[Estimate], angles: &[Estimate]) {
        for &id in &self.of_point {
            self.values[id] = match &problem.nodes[id] {
                Node::Unknown(index) => x[*index],
                Node::Angle(index) => angles[*index],
                node => self.computed(node),
            };
        }
    }

    pub fn value(&self, id: NodeId) -> Estimate {
        self.values[id as usize]
    }
}
