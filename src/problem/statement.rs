//! A problem: polynomial equations, and all else that the text says about its roots and its parameters.
//!
//! Fractions have been cleared and angles made algebraic, neither of which changes a root or its multiplicity. So only an
//! unknown itself, or what holds no unknown, has a negative power, and no function has an unknown in its argument.

use super::graph::{Builder, Node, NodeId, Summand, depending_on, needed_by, varying};
use crate::math::base::limits;
use crate::math::numbers::arithmetic::Elementary;
use crate::math::numbers::exact::Exact;

/// That a node is positive or, unless the condition is strict, zero.
#[derive(Clone, Copy, Debug, Hash)]
pub struct Condition {
    pub node: NodeId,
    pub is_strict: bool,
}

/// A graph, and the statements on its nodes.
///
/// The caller's unknowns come first, with the cosine in place of each angle. The sine of each angle follows, and hidden
/// unknowns come last.
#[derive(Clone, Debug, Default, Hash)]
pub struct Problem {
    pub nodes: Vec<Node>,
    /// The nodes that a root makes zero.
    pub equations: Vec<NodeId>,
    /// The nodes that must not be zero at a root.
    pub exclusions: Vec<NodeId>,
    /// If there are any, only the real roots that meet them all are wanted.
    pub conditions: Vec<Condition>,
    /// The nodes that the parameters make zero.
    pub assumptions: Vec<NodeId>,
    /// The caller's unknowns that are angles, in order.
    pub angles: Vec<usize>,
    /// The number of unknowns that the caller never sees.
    pub hidden: usize,
    /// True if a constant is known only as a double near it, so that nothing can be proved about the true roots.
    pub is_rounded: bool,
}

impl Problem {
    /// A problem that has nothing but equations.
    pub fn new(graph: Builder, equations: Vec<NodeId>) -> Self {
        Self { equations, ..Self::default() }.with_graph(graph)
    }

    /// Takes the nodes from a graph to which the statements refer. Those that no statement needs are dropped.
    pub fn with_graph(mut self, graph: Builder) -> Self {
        let all_nodes = graph.into_nodes();
        let is_needed = needed_by(&all_nodes, self.outputs().map(|id| *id));
        let mut new_ids = Vec::with_capacity(all_nodes.len());
        self.nodes = Vec::new();
        for (mut node, is_needed) in all_nodes.into_iter().zip(is_needed) {
            new_ids.push(self.nodes.len() as NodeId);
            if is_needed {
                node.renumber(&new_ids);
                self.nodes.push(node);
            }
        }
        self.renumbered(&new_ids)
    }

    /// With the node of each statement replaced by its entry in the list.
    pub fn renumbered(mut self, new_ids: &[NodeId]) -> Self {
        for id in self.outputs() {
            *id = new_ids[*id as usize];
        }
        self
    }

    /// The node of each statement.
    fn outputs(&mut self) -> impl Iterator<Item = &mut NodeId> {
        let conditions = self.conditions.iter_mut().map(|condition| &mut condition.node);
        self.equations.iter_mut().chain(&mut self.exclusions).chain(&mut self.assumptions).chain(conditions)
    }

    pub fn condition_nodes(&self) -> impl Iterator<Item = NodeId> {
        self.conditions.iter().map(|condition| condition.node)
    }

    /// The number of unknowns beyond the caller's.
    pub fn extra_unknowns(&self) -> usize {
        self.angles.len().saturating_add(self.hidden)
    }

    /// The indices of the cosine and the sine of each angle, among so many unknowns in all.
    pub fn cosines_and_sines(&self, unknowns: usize) -> impl Iterator<Item = (usize, usize)> {
        self.angles.iter().copied().zip(unknowns - self.extra_unknowns()..)
    }

    /// Whether every index fits and every node stands where it may, as they must in a problem from a file.
    pub fn is_valid(&self, variables: usize, parameters: usize) -> bool {
        let polynomials = || self.equations.iter().chain(&self.exclusions).copied();
        let mut outputs = polynomials().chain(self.assumptions.iter().copied()).chain(self.condition_nodes());
        let outputs_exist = outputs.all(|id| (id as usize) < self.nodes.len());
        let is_ordered = self.nodes.iter().zip(0..).all(|(node, id)| node.operands().all(|operand| operand < id));
        // The checks below follow these indices.
        if !is_ordered || !outputs_exist {
            return false;
        }
        let is_varying = varying(&self.nodes);
        let has_angle = depending_on(&self.nodes, |node| matches!(node, Node::Angle(_)));
        let fits = |node: &Node| match *node {
            Node::Unknown(index) => index < variables.saturating_add(self.extra_unknowns()),
            Node::Parameter(index) => index < parameters,
            Node::Angle(index) => index < self.angles.len(),
            Node::Power(base, exponent) => {
                let may_divide = !is_varying[base as usize] || self.is_unknown(base);
                (-limits::DEGREE..=limits::DEGREE).contains(&exponent) && (exponent >= 0 || may_divide)
            }
            Node::Function(Elementary::Root(index), _) if !(2..=limits::DEGREE as u32).contains(&index) => false,
            Node::Function(_, argument) => !is_varying[argument as usize],
            Node::Constant(_) | Node::Sum(_) | Node::Product(..) => true,
        };
        self.nodes.iter().all(fits)
            && !polynomials().any(|id| has_angle[id as usize])
            && !self.assumptions.iter().any(|&id| is_varying[id as usize])
            && self.angles.is_sorted_by(|a, b| a < b)
            && self.angles.iter().all(|&index| index < variables)
    }

    /// Whether a node is an unknown itself.
    pub fn is_unknown(&self, id: NodeId) -> bool {
        matches!(self.nodes[id as usize], Node::Unknown(_))
    }

    pub fn constants(&self) -> impl Iterator<Item = &Exact> {
        self.nodes.iter().filter_map(|node| if let Node::Constant(value) = node { Some(&**value) } else { None })
    }

    pub fn has_functions(&self) -> bool {
        self.nodes.iter().any(|node| matches!(node, Node::Function(..)))
    }

    /// For each unknown, whether some node divides by it, or it is excluded itself.
    pub fn divisors(&self, unknowns: usize) -> Vec<bool> {
        let mut is_divisor = vec![false; unknowns];
        let bases =
            self.nodes.iter().filter_map(|node| if let Node::Power(base, ..0) = node { Some(base) } else { None });
        for &id in bases.chain(&self.exclusions) {
            if let Node::Unknown(index) = self.nodes[id as usize] {
                is_divisor[index] = true;
            }
        }
        is_divisor
    }

    /// The exclusions that [`Problem::divisors`] does not cover.
    pub fn excluded(&self) -> impl Iterator<Item = NodeId> {
        self.exclusions.iter().copied().filter(|&id| !self.is_unknown(id))
    }

    /// Whether the answer is just the roots of the equations, as they are.
    pub fn shows_every_root(&self) -> bool {
        self.extra_unknowns() == 0 && self.conditions.is_empty() && self.excluded().next().is_none()
    }

    /// The nodes in which, with the parameters, the coefficients are polynomials: the outermost functions and divisions
    /// that hold no unknown.
    pub fn derived(&self) -> Vec<NodeId> {
        let is_varying = varying(&self.nodes);
        let mut is_reached = vec![false; self.nodes.len()];
        for &id in &self.equations {
            is_reached[id as usize] = true;
        }
        let mut derived = Vec::new();
        for (id, node) in self.nodes.iter().enumerate().rev() {
            if !is_reached[id] {
                continue;
            }
            if !is_varying[id] && matches!(node, Node::Function(..) | Node::Power(_, ..0)) {
                derived.push(id as NodeId);
            } else {
                for operand in node.operands() {
                    is_reached[operand as usize] = true;
                }
            }
        }
        derived.reverse();
        derived
    }

    /// The problem with one more equation, made from the product of all that is excluded, in place of those exclusions.
    fn with_equation_of_excluded(&self, equation: impl FnOnce(&mut Builder, NodeId) -> NodeId) -> Self {
        let mut graph = Builder::after(&self.nodes);
        let one = graph.constant(Exact::gaussian(1, 0));
        let product = self.excluded().fold(one, |product, factor| graph.product(product, factor));
        let mut problem = self.clone();
        problem.equations.push(equation(&mut graph, product));
        problem.exclusions.retain(|&id| self.is_unknown(id));
        problem.with_graph(graph)
    }

    /// The problem whose roots are those that the exclusions remove.
    pub fn excluded_roots(&self) -> Self {
        self.with_equation_of_excluded(|_, product| product)
    }

    /// The same roots, by the equation `s w = 1` in place of the exclusion of w. The hidden unknown s gets the given index.
    pub fn with_reciprocal_of_excluded(&self, index: usize) -> Self {
        let problem = self.with_equation_of_excluded(|graph, product| {
            let reciprocal = graph.node(Node::Unknown(index));
            let one = graph.constant(Exact::gaussian(1, 0));
            let unit = graph.product(reciprocal, product);
            graph.sum(vec![Summand::plus(unit), Summand::minus(one)])
        });
        Self { hidden: self.hidden + 1, ..problem }
    }
}
