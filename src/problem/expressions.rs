//! A growing graph that knows what each node depends on, and its exact value where it is a rational number.
//!
//! Numbers are not folded into one: the graph keeps them as they were written. Every new node costs a step from a limited
//! allowance, so that no short text can make an endless graph.

use super::graph::{Builder, Node, NodeId, Summand};
use crate::math::base::error::{Result, ensure, error};
use crate::math::base::limits;
use crate::math::numbers::arithmetic::Elementary;
use crate::math::numbers::exact::Exact;
use rustc_hash::{FxHashMap, FxHashSet};

/// The exact value of a number is kept up to this many words.
const LONGEST_NUMBER: u64 = 1_024;
/// A power of a number may have this many words. It is never written out, but its exponent must stay in range.
const LONGEST_POWER: u64 = 1 << 20;
/// A word of 64 bits holds so many decimal digits.
const DIGITS_PER_WORD: u64 = 19;
/// A step buys this many products of words.
const WORD_PRODUCTS_PER_STEP: u64 = 128;
/// A sum of fractions takes a common divisor, which costs about as much as this many products.
const PRODUCTS_PER_SUM: u64 = 16;

/// What a node holds, in itself or in any operand.
#[derive(Clone, Copy, Debug, Default)]
pub struct Dependence {
    pub on_unknown: bool,
    pub on_parameter: bool,
    /// Whether a division or a logarithm within it could be undefined.
    pub may_be_undefined: bool,
}

pub struct Expressions {
    graph: Builder,
    /// One for each node.
    dependences: Vec<Dependence>,
    /// The exact values of sums, products and powers of numbers.
    numbers: FxHashMap<NodeId, Exact>,
    steps_left: u64,
}

impl Expressions {
    /// Every graph starts with these two constants.
    pub const ZERO: NodeId = 0;
    pub const ONE: NodeId = 1;

    /// Allows the limit of steps, and so many more.
    pub fn new(more_steps: u64) -> Self {
        let mut graph = Builder::default();
        let numbers = [0, 1].map(|value| (graph.constant(Exact::gaussian(value, 0)), Exact::gaussian(value, 0)));
        Self {
            graph,
            dependences: vec![Dependence::default(); numbers.len()],
            numbers: numbers.into_iter().collect(),
            steps_left: limits::STEPS + more_steps,
        }
    }

    pub fn spend(&mut self, steps: u64) -> Result<()> {
        let left = self.steps_left.checked_sub(steps);
        self.steps_left =
            left.ok_or_else(|| error!(Limit, "this takes more than the limit of {} steps", limits::STEPS))?;
        Ok(())
    }

    pub fn nodes(&self) -> &[Node] {
        self.graph.nodes()
    }

    pub fn into_graph(self) -> Builder {
        self.graph
    }

    pub fn dependence(&self, id: NodeId) -> Dependence {
        self.dependences[id as usize]
    }

    /// The node's value, if it is a rational number of no great length.
    pub fn number(&self, id: NodeId) -> Option<&Exact> {
        if let Node::Constant(value) = &self.nodes()[id as usize] { Some(value) } else { self.numbers.get(&id) }
    }

    /// Pays for an operation on two numbers.
    pub fn spend_on_numbers(&mut self, a: &Exact, b: &Exact) -> Result<()> {
        self.spend(1 + PRODUCTS_PER_SUM * a.words() * b.words() / WORD_PRODUCTS_PER_STEP)
    }

    /// The exact value of a sum, product or power of rational numbers, unless it would be too long.
    fn folded(&mut self, node: &Node) -> Result<Option<Exact>> {
        let Some(operands) = node.operands().map(|id| self.number(id)).collect::<Option<Vec<_>>>() else {
            return Ok(None);
        };
        let words: u64 = operands.iter().map(|number| number.words()).sum();
        let (value, word_products) = match *node {
            Node::Sum(ref summands) if words <= LONGEST_NUMBER => {
                let mut sum = Exact::gaussian(0, 0);
                for (summand, number) in summands.iter().zip(operands) {
                    sum = if summand.is_negative { sum.plus(&number.negated()) } else { sum.plus(number) };
                }
                let word_products = PRODUCTS_PER_SUM * words * sum.words();
                (sum, word_products)
            }
            Node::Product(..) if words <= LONGEST_NUMBER => (operands[0].times(operands[1]), words * words),
            Node::Power(_, exponent) => {
                ensure!(exponent >= 0 || !operands[0].is_zero(), Parse, "division by zero");
                let (re, im, denominator) = operands[0].parts();
                // In words.
                let length = (re.bits() + im.bits() + denominator.bits()) * u64::from(exponent.unsigned_abs()) / 64;
                ensure!(
                    length <= LONGEST_POWER,
                    Limit,
                    "this power has more than the limit of {} digits",
                    DIGITS_PER_WORD * LONGEST_POWER
                );
                if length > LONGEST_NUMBER {
                    return Ok(None);
                }
                let power = operands[0].power(exponent.unsigned_abs());
                (if exponent < 0 { power.reciprocal() } else { power }, length * length)
            }
            _ => return Ok(None),
        };
        self.spend(word_products / WORD_PRODUCTS_PER_STEP)?;
        Ok(Some(value))
    }

    /// Adds a node, or finds an equal one.
    pub fn node(&mut self, node: Node) -> Result<NodeId> {
        self.spend(1 + node.operands().count() as u64 / 2)?;
        let mut dependence = Dependence {
            on_unknown: matches!(node, Node::Unknown(_) | Node::Angle(_)),
            on_parameter: matches!(node, Node::Parameter(_)),
            may_be_undefined: matches!(node, Node::Power(_, ..0) | Node::Function(Elementary::Log, _)),
        };
        for operand in node.operands().map(|id| self.dependence(id)) {
            dependence.on_unknown |= operand.on_unknown;
            dependence.on_parameter |= operand.on_parameter;
            dependence.may_be_undefined |= operand.may_be_undefined;
        }
        let number = if dependence.on_unknown || dependence.on_parameter { None } else { self.folded(&node)? };
        dependence.may_be_undefined &= number.is_none();
        let id = self.graph.node(node);
        let is_new = id as usize == self.dependences.len();
        if is_new {
            self.dependences.push(dependence);
            self.numbers.extend(number.map(|number| (id, number)));
        }
        Ok(id)
    }

    pub fn constant(&mut self, value: Exact) -> Result<NodeId> {
        self.node(Node::Constant(Box::new(value)))
    }

    pub fn integer(&mut self, value: i64) -> Result<NodeId> {
        self.constant(Exact::gaussian(value, 0))
    }

    pub fn sum(&mut self, mut summands: Vec<Summand>) -> Result<NodeId> {
        summands.retain(|summand| summand.node != Self::ZERO);
        match summands[..] {
            [] => Ok(Self::ZERO),
            [Summand { node, is_negative: false }] => Ok(node),
            _ => self.node(Node::Sum(summands)),
        }
    }

    pub fn difference(&mut self, a: NodeId, b: NodeId) -> Result<NodeId> {
        self.sum(vec![Summand::plus(a), Summand::minus(b)])
    }

    pub fn negated(&mut self, a: NodeId) -> Result<NodeId> {
        self.sum(vec![Summand::minus(a)])
    }

    /// A factor that may be undefined is kept even beside zero, so that what it excludes stays excluded.
    pub fn product(&mut self, a: NodeId, b: NodeId) -> Result<NodeId> {
        match (a, b) {
            (Self::ONE, other) | (other, Self::ONE) => Ok(other),
            (Self::ZERO, other) | (other, Self::ZERO) if !self.dependence(other).may_be_undefined => Ok(Self::ZERO),
            _ => self.node(Node::Product(a, b)),
        }
    }

    /// The sum of the products of the pairs.
    pub fn dot(&mut self, pairs: impl IntoIterator<Item = (NodeId, NodeId)>) -> Result<NodeId> {
        let mut summands = Vec::new();
        for (a, b) in pairs {
            self.spend(1)?;
            summands.push(Summand::plus(self.product(a, b)?));
        }
        self.sum(summands)
    }

    /// `a b - c d`.
    pub fn determinant(&mut self, [a, b]: [NodeId; 2], [c, d]: [NodeId; 2]) -> Result<NodeId> {
        let first = self.product(a, b)?;
        let second = self.product(c, d)?;
        self.difference(first, second)
    }

    pub fn power(&mut self, base: NodeId, exponent: i64) -> Result<NodeId> {
        let fits = exponent.unsigned_abs() <= limits::DEGREE as u64;
        ensure!(fits, Limit, "the degree {exponent} is past the limit of {}", limits::DEGREE);
        match exponent {
            1 => Ok(base),
            0 if !self.dependence(base).may_be_undefined => Ok(Self::ONE),
            _ => self.node(Node::Power(base, exponent as i32)),
        }
    }

    pub fn quotient(&mut self, above: NodeId, below: NodeId) -> Result<NodeId> {
        let reciprocal = self.power(below, -1)?;
        self.product(above, reciprocal)
    }

    pub fn function(&mut self, function: Elementary, argument: NodeId) -> Result<NodeId> {
        self.node(Node::Function(function, argument))
    }

    pub fn pi(&mut self) -> Result<NodeId> {
        self.function(Elementary::Pi, Self::ZERO)
    }

    /// An output and all the nodes that it needs, operands first. The search does not enter a node that is to be skipped.
    pub fn cone(&self, output: NodeId, is_skipped: impl Fn(NodeId) -> bool) -> Vec<NodeId> {
        let mut found = Vec::new();
        let mut seen = FxHashSet::default();
        let mut open = vec![output];
        while let Some(id) = open.pop() {
            if !is_skipped(id) && seen.insert(id) {
                found.push(id);
                open.extend(self.nodes()[id as usize].operands());
            }
        }
        found.sort_unstable();
        found
    }
}
