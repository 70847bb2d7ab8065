//! A problem as an expression graph. Nothing in it is expanded or rounded.

use crate::base::limits;
use crate::numbers::exact::Exact;
use rustc_hash::FxHashMap;

/// The position of a node. Each node refers only to earlier ones.
pub type NodeId = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Summand {
    pub node: NodeId,
    pub is_negative: bool,
}

impl Summand {
    pub fn plus(node: NodeId) -> Self {
        Self { node, is_negative: false }
    }

    pub fn minus(node: NodeId) -> Self {
        Self { node, is_negative: true }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Unknown(usize),
    Parameter(usize),
    Constant(Box<Exact>),
    Sum(Vec<Summand>),
    Product(NodeId, NodeId),
    /// Only an unknown may have a negative power.
    Power(NodeId, i32),
}

impl Node {
    pub fn operands(&self) -> impl Iterator<Item = NodeId> {
        let (summands, factors) = match self {
            Self::Sum(summands) => (&summands[..], [None, None]),
            Self::Product(left, right) => (&[][..], [Some(*left), Some(*right)]),
            Self::Power(base, _) => (&[][..], [Some(*base), None]),
            Self::Unknown(_) | Self::Parameter(_) | Self::Constant(_) => (&[][..], [None, None]),
        };
        summands.iter().map(|summand| summand.node).chain(factors.into_iter().flatten())
    }

    fn renumber(&mut self, new_ids: &[NodeId]) {
        let renumber = |id: &mut NodeId| *id = new_ids[*id as usize];
        match self {
            Self::Sum(summands) => summands.iter_mut().for_each(|summand| renumber(&mut summand.node)),
            Self::Product(left, right) => [left, right].into_iter().for_each(renumber),
            Self::Power(base, _) => renumber(base),
            Self::Unknown(_) | Self::Parameter(_) | Self::Constant(_) => {}
        }
    }
}

#[derive(Clone, Debug, Hash)]
pub struct Problem {
    pub nodes: Vec<Node>,
    /// The nodes that a root makes zero.
    pub equations: Vec<NodeId>,
    /// False if a constant is known only as a double near it, so that nothing can be proved about the true roots.
    pub is_exact: bool,
}

impl Problem {
    /// Whether every index fits, as it must in a problem from a file.
    pub fn is_valid(&self, unknowns: usize, parameters: usize) -> bool {
        let fits = |(id, node): (usize, &Node)| {
            node.operands().all(|operand| (operand as usize) < id)
                && match *node {
                    Node::Unknown(index) => index < unknowns,
                    Node::Parameter(index) => index < parameters,
                    Node::Power(base, exponent) => {
                        let is_unknown = matches!(self.nodes[base as usize], Node::Unknown(_));
                        (-limits::DEGREE..=limits::DEGREE).contains(&exponent) && (exponent >= 0 || is_unknown)
                    }
                    Node::Constant(_) | Node::Sum(_) | Node::Product(..) => true,
                }
        };
        self.nodes.iter().enumerate().all(fits) && self.equations.iter().all(|&id| (id as usize) < self.nodes.len())
    }

    pub fn constants(&self) -> impl Iterator<Item = &Exact> {
        self.nodes.iter().filter_map(|node| if let Node::Constant(value) = node { Some(&**value) } else { None })
    }

    /// For each unknown, whether some node divides by it.
    pub fn divisors(&self, unknowns: usize) -> Vec<bool> {
        let mut is_divisor = vec![false; unknowns];
        for node in &self.nodes {
            if let Node::Power(base, ..0) = *node
                && let Node::Unknown(index) = self.nodes[base as usize]
            {
                is_divisor[index] = true;
            }
        }
        is_divisor
    }

    /// Sums of terms, given the monomials of each and a node for each coefficient.
    pub fn from_terms(
        mut builder: Builder,
        supports: &[Vec<Vec<i32>>],
        coefficients: impl IntoIterator<Item = NodeId>,
    ) -> Self {
        let mut coefficients = coefficients.into_iter();
        let mut equations = Vec::new();
        for support in supports {
            let terms = support.iter().zip(&mut coefficients);
            let summands = terms.map(|(monomial, scale)| Summand::plus(builder.term(scale, monomial))).collect();
            equations.push(builder.sum(summands));
        }
        builder.finish(equations)
    }
}

/// Adds nodes to a graph. Equal constants, powers and products are shared.
#[derive(Default)]
pub struct Builder {
    nodes: Vec<Node>,
    known: FxHashMap<Node, NodeId>,
}

impl Builder {
    /// Goes on from the nodes of a problem, which keep their positions.
    pub fn after(problem: &Problem) -> Self {
        Self { nodes: problem.nodes.clone(), known: FxHashMap::default() }
    }

    pub fn node(&mut self, node: Node) -> NodeId {
        *self.known.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            (self.nodes.len() - 1) as NodeId
        })
    }

    pub fn constant(&mut self, value: Exact) -> NodeId {
        self.node(Node::Constant(Box::new(value)))
    }

    pub fn sum(&mut self, summands: Vec<Summand>) -> NodeId {
        if let [Summand { node, is_negative: false }] = summands[..] {
            return node;
        }
        self.nodes.push(Node::Sum(summands));
        (self.nodes.len() - 1) as NodeId
    }

    pub fn product(&mut self, left: NodeId, right: NodeId) -> NodeId {
        self.node(Node::Product(left, right))
    }

    pub fn power(&mut self, base: NodeId, exponent: i32) -> NodeId {
        if exponent == 1 { base } else { self.node(Node::Power(base, exponent)) }
    }

    /// A coefficient times a monomial.
    pub fn term(&mut self, coefficient: NodeId, monomial: &[i32]) -> NodeId {
        let mut product = None;
        for (index, &exponent) in monomial.iter().enumerate().filter(|entry| *entry.1 != 0) {
            let unknown = self.node(Node::Unknown(index));
            let factor = self.power(unknown, exponent);
            product = Some(product.map_or(factor, |earlier| self.product(earlier, factor)));
        }
        product.map_or(coefficient, |product| self.product(coefficient, product))
    }

    /// The problem with these equations, without the nodes that none of them needs.
    pub fn finish(self, equations: Vec<NodeId>) -> Problem {
        let mut is_needed = vec![false; self.nodes.len()];
        for &id in &equations {
            is_needed[id as usize] = true;
        }
        for (id, node) in self.nodes.iter().enumerate().rev() {
            if is_needed[id] {
                for operand in node.operands() {
                    is_needed[operand as usize] = true;
                }
            }
        }
        let mut new_ids = Vec::with_capacity(self.nodes.len());
        let mut nodes = Vec::new();
        for (mut node, is_needed) in self.nodes.into_iter().zip(is_needed) {
            new_ids.push(nodes.len() as NodeId);
            if is_needed {
                node.renumber(&new_ids);
                nodes.push(node);
            }
        }
        Problem { nodes, equations: equations.iter().map(|&id| new_ids[id as usize]).collect(), is_exact: true }
    }
}
