//! Builds each expression twice as it is read: as written, which is the truth, and multiplied out, which gives the supports
//! and the coefficients for the matrices.

use super::expansion::{Expanded, Expander};
use super::monomial::Support;
use super::program::Program;
use crate::base::error::Result;
use crate::numbers::exact::Exact;
use crate::problem::graph::{Builder, Node, NodeId, Problem, Summand};

pub struct Expression {
    expanded: Expanded,
    /// As written it is the sum of these, which becomes a node only when no more can be added.
    summands: Vec<Summand>,
}

impl Expression {
    fn new(expanded: Expanded, node: NodeId) -> Self {
        Self { expanded, summands: vec![Summand::plus(node)] }
    }
}

pub struct Expressions {
    expander: Expander,
    graph: Builder,
    equations: Vec<NodeId>,
}

impl Expressions {
    pub fn new(parameters: usize) -> Self {
        Self { expander: Expander::new(parameters), graph: Builder::default(), equations: Vec::new() }
    }

    /// See [`Expander::allow`].
    pub fn allow(&mut self, text_bytes: usize) {
        self.expander.allow(text_bytes);
    }

    pub fn constant(&mut self, value: Exact) -> Expression {
        Expression::new(Expanded::constant(value.clone()), self.graph.constant(value))
    }

    pub fn unknown(&mut self, index: usize) -> Expression {
        Expression::new(Expanded::unknown(index), self.graph.node(Node::Unknown(index)))
    }

    pub fn parameter(&mut self, index: usize) -> Expression {
        Expression::new(Expanded::parameter(index), self.graph.node(Node::Parameter(index)))
    }

    pub fn negated(&mut self, a: Expression) -> Result<Expression> {
        Ok(Expression {
            expanded: self.expander.negated(a.expanded)?,
            summands: vec![Summand::minus(self.graph.sum(a.summands))],
        })
    }

    pub fn sum(&mut self, mut a: Expression, b: Expression) -> Result<Expression> {
        let last = if let [only] = b.summands[..] { only } else { Summand::plus(self.graph.sum(b.summands)) };
        a.summands.push(last);
        Ok(Expression { expanded: self.expander.sum(a.expanded, b.expanded)?, summands: a.summands })
    }

    pub fn product(&mut self, a: Expression, b: Expression) -> Result<Expression> {
        let expanded = self.expander.product(&a.expanded, &b.expanded)?;
        let (left, right) = (self.graph.sum(a.summands), self.graph.sum(b.summands));
        Ok(Expression::new(expanded, self.graph.product(left, right)))
    }

    /// Fails unless the expression is a single term.
    pub fn reciprocal(&mut self, a: Expression) -> Result<Expression> {
        let (scale, monomial) = a.expanded.reciprocal()?;
        let coefficient = self.graph.constant(scale.clone());
        let node = self.graph.term(coefficient, &monomial);
        Ok(Expression::new(Expanded::term(monomial, 0, scale), node))
    }

    pub fn power(&mut self, base: Expression, exponent: i32) -> Result<Expression> {
        let base = if exponent < 0 { self.reciprocal(base)? } else { base };
        let expanded = self.expander.power(base.expanded, exponent.unsigned_abs())?;
        let base = self.graph.sum(base.summands);
        Ok(Expression::new(expanded, self.graph.power(base, exponent.abs())))
    }

    /// Adds the equation that an expression is zero, and returns its monomials, highest first.
    pub fn equation(&mut self, expression: Expression) -> Result<Support> {
        self.equations.push(self.graph.sum(expression.summands));
        self.expander.emit(expression.expanded)
    }

    pub fn finish(self) -> (Problem, Program) {
        (self.graph.finish(self.equations), self.expander.finish())
    }
}
