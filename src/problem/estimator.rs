//! Evaluates some nodes of a problem for one instance after another, in doubles and without allocating.

use super::graph::{Node, NodeId, depending_on, needed_by, varying};
use super::statement::Problem;
use crate::numbers::estimate::{Estimate, Estimates};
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
        let (is_needed, is_varying) = (needed_by(nodes, outputs), varying(nodes));
        let has_parameter = depending_on(nodes, |node| matches!(node, Node::Parameter(_)));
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
