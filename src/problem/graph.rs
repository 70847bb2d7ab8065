//! Expression graphs. Nothing in them is expanded or rounded.
//!
//! A graph is a list of nodes in which every operand comes before its users. So one pass up the list evaluates it, and one
//! pass down finds what an output needs.

use crate::math::numbers::arithmetic::{Arithmetic, Elementary};
use crate::math::numbers::exact::Exact;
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
    Power(NodeId, i32),
    Function(Elementary, NodeId),
    /// The value in radians of the angle at this index among a problem's angles.
    Angle(usize),
}

impl Node {
    pub fn operands(&self) -> impl Iterator<Item = NodeId> {
        let (summands, factors) = match self {
            Self::Sum(summands) => (&summands[..], [None, None]),
            Self::Product(left, right) => (&[][..], [Some(*left), Some(*right)]),
            Self::Power(base, _) | Self::Function(_, base) => (&[][..], [Some(*base), None]),
            Self::Unknown(_) | Self::Parameter(_) | Self::Constant(_) | Self::Angle(_) => (&[][..], [None, None]),
        };
        summands.iter().map(|summand| summand.node).chain(factors.into_iter().flatten())
    }

    /// The value, from those of the earlier nodes. `None` if it may be undefined, and for what only the caller knows: an
    /// unknown, an angle or a parameter.
    #[inline]
    pub fn value<A: Arithmetic>(&self, values: &[A::Value], arithmetic: &A) -> Option<A::Value> {
        let value = |id: NodeId| &values[id as usize];
        match self {
            Self::Unknown(_) | Self::Angle(_) | Self::Parameter(_) => None,
            Self::Constant(number) => arithmetic.constant(number),
            Self::Sum(summands) => {
                let (mut sum, others) = match &summands[..] {
                    [first, others @ ..] if !first.is_negative => (value(first.node).clone(), others),
                    all => (arithmetic.integer(0), all),
                };
                for summand in others {
                    let term = value(summand.node);
                    sum =
                        if summand.is_negative { arithmetic.subtract(&sum, term) } else { arithmetic.add(&sum, term) };
                }
                Some(sum)
            }
            Self::Product(left, right) => Some(arithmetic.multiply(value(*left), value(*right))),
            Self::Power(base, exponent) => arithmetic.power(value(*base), *exponent),
            Self::Function(function, argument) => arithmetic.apply(*function, value(*argument)),
        }
    }

    /// Replaces each operand by its entry in the list.
    pub fn renumber(&mut self, new_ids: &[NodeId]) {
        let renumber = |id: &mut NodeId| *id = new_ids[*id as usize];
        match self {
            Self::Sum(summands) => {
                for summand in summands {
                    renumber(&mut summand.node);
                }
            }
            Self::Product(left, right) => {
                renumber(left);
                renumber(right);
            }
            Self::Power(base, _) | Self::Function(_, base) => renumber(base),
            Self::Unknown(_) | Self::Parameter(_) | Self::Constant(_) | Self::Angle(_) => {}
        }
    }
}

/// For each node, whether one of the outputs needs it.
pub fn needed_by(nodes: &[Node], outputs: impl IntoIterator<Item = NodeId>) -> Vec<bool> {
    let mut is_needed = vec![false; nodes.len()];
    for id in outputs {
        is_needed[id as usize] = true;
    }
    for (id, node) in nodes.iter().enumerate().rev() {
        if is_needed[id] {
            for operand in node.operands() {
                is_needed[operand as usize] = true;
            }
        }
    }
    is_needed
}

/// For each node, whether it or one that it needs has the property.
pub fn depending_on(nodes: &[Node], has_property: impl Fn(&Node) -> bool) -> Vec<bool> {
    let mut depends: Vec<bool> = Vec::with_capacity(nodes.len());
    for node in nodes {
        depends.push(has_property(node) || node.operands().any(|operand| depends[operand as usize]));
    }
    depends
}

/// For each node, whether it depends on an unknown.
pub fn varying(nodes: &[Node]) -> Vec<bool> {
    depending_on(nodes, |node| matches!(node, Node::Unknown(_) | Node::Angle(_)))
}

/// For each node, whether it depends on a parameter.
pub fn parametric(nodes: &[Node]) -> Vec<bool> {
    depending_on(nodes, |node| matches!(node, Node::Parameter(_)))
}

/// A longer sum is seldom written twice, and is not worth a second copy in the table.
const LONGEST_SHARED_SUM: usize = 64;

/// Adds nodes to a graph. Equal ones are shared.
#[derive(Default)]
pub struct Builder {
    nodes: Vec<Node>,
    known: FxHashMap<Node, NodeId>,
}

impl Builder {
    /// Goes on from these nodes, which keep their positions. New nodes are shared only with each other.
    pub fn after(nodes: &[Node]) -> Self {
        Self { nodes: nodes.to_vec(), known: FxHashMap::default() }
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn into_nodes(self) -> Vec<Node> {
        self.nodes
    }

    pub fn node(&mut self, node: Node) -> NodeId {
        if matches!(&node, Node::Sum(summands) if summands.len() > LONGEST_SHARED_SUM) {
            self.nodes.push(node);
            return (self.nodes.len() - 1) as NodeId;
        }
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
        self.node(Node::Sum(summands))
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
        for (index, &exponent) in monomial.iter().enumerate().filter(|&(_, &exponent)| exponent != 0) {
            let unknown = self.node(Node::Unknown(index));
            let factor = self.power(unknown, exponent);
            product = Some(product.map_or(factor, |earlier| self.product(earlier, factor)));
        }
        product.map_or(coefficient, |product| self.product(coefficient, product))
    }

    /// Sums of terms, given the monomials of each and a node for each coefficient.
    pub fn polynomials(
        &mut self,
        supports: &[Vec<Vec<i32>>],
        coefficients: impl IntoIterator<Item = NodeId>,
    ) -> Vec<NodeId> {
        let mut coefficients = coefficients.into_iter();
        let mut polynomials = Vec::new();
        for support in supports {
            let terms = support.iter().zip(&mut coefficients);
            let summands = terms.map(|(monomial, scale)| Summand::plus(self.term(scale, monomial))).collect();
            polynomials.push(self.sum(summands));
        }
        polynomials
    }
}
