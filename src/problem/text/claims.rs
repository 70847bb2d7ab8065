//! Runs the statements of a text, which gives a claim on one node for each entry of each relation.

use super::interpreter::Interpreter;
use super::operators::entrywise;
use super::source::Span;
use super::syntax::{Binding, Comparison, Declaration, Relation, RightSide, Statement};
use super::value::{Axis, Value};
use crate::math::base::error::{Result, ensure};
use crate::math::base::limits;
use crate::math::base::random::Random;
use crate::problem::algebraic::Claim;
use crate::problem::expressions::Expressions;
use crate::problem::graph::NodeId;
use rustc_hash::FxHashSet;

/// The weights of a random combination have so many bits, so that doubles hold them exactly.
const WEIGHT_BITS: u32 = 52;

/// A claim on one node, with its place in the text.
#[derive(Clone, Copy)]
pub struct PlacedClaim {
    pub claim: Claim,
    pub node: NodeId,
    /// The statement that makes it.
    pub span: Span,
    /// Whether it is one entry of a relation between arrays.
    pub is_entry: bool,
}

impl<'a> Interpreter<'a> {
    fn declare(&mut self, declaration: &'a Declaration) -> Result<()> {
        let mut axes = Vec::new();
        for range in &declaration.axes {
            let indices = self.range(range)?;
            axes.push(Axis { first: *indices.start(), length: (indices.end() - indices.start() + 1).max(0) as usize });
        }
        let name = self.source.text(declaration.name);
        self.source.at(declaration.name, self.scope.declare(&mut self.graph, declaration.role, name, axes))
    }

    fn define(&mut self, definition: &'a Binding) -> Result<()> {
        let name = self.source.text(definition.name);
        if self.functions.contains_key(name) {
            return self.source.fail(definition.name, format!("`{name}` is defined twice"));
        }
        let Some(arguments) = &definition.arguments else {
            let value = self.value(&definition.body)?;
            return self.source.at(definition.name, self.scope.define(name, value));
        };
        let mut seen = FxHashSet::default();
        if let Some(&twice) = arguments.iter().find(|&&argument| !seen.insert(self.source.text(argument))) {
            return self.source.fail(twice, format!("the argument {} is named twice", self.source.quoted(twice)));
        }
        self.functions.insert(name, definition);
        self.source.at(definition.name, self.scope.ensure_new(name))
    }

    /// The claim that a comparison makes, and the value of which it is made.
    fn compare(&mut self, left: &Value, comparison: Comparison, right: &Value) -> Result<(Claim, Value)> {
        let is_zero =
            |value: &Value| value.as_scalar().and_then(|node| self.graph.number(node)).is_some_and(|own| own.is_zero());
        ensure!(
            comparison != Comparison::Equal || left.fits(right) || is_zero(left) || is_zero(right),
            Parse,
            "the shapes do not fit: {} on the left, and {} on the right{}",
            left.described(),
            right.described(),
            if left.as_scalar().is_some() { "; to name an expression, write `let name = …;`" } else { "" }
        );
        let (claim, larger, smaller) = match comparison {
            Comparison::Equal => (Claim::Zero, left, right),
            Comparison::Unequal => (Claim::Nonzero, left, right),
            Comparison::Above => (Claim::Positive, left, right),
            Comparison::AtLeast => (Claim::NotNegative, left, right),
            Comparison::Below => (Claim::Positive, right, left),
            Comparison::AtMost => (Claim::NotNegative, right, left),
        };
        Ok((claim, entrywise(&mut self.graph, larger, smaller, Expressions::difference)?))
    }

    /// A random combination of the entries, which vanishes at an isolated root only if they all do.
    fn combination(&mut self, value: &Value) -> Result<Value> {
        let mut random = Random::new(0);
        let mut pairs = Vec::new();
        for &entry in value.entries() {
            let weight = random.word() >> (u64::BITS - WEIGHT_BITS);
            pairs.push((self.graph.integer(weight as i64)?, entry));
        }
        Ok(Value::Scalar(self.graph.dot(pairs)?))
    }

    /// Appends what a relation claims of each entry of a value.
    fn add_claims(
        &mut self,
        relation: &Relation,
        mut claim: Claim,
        mut value: Value,
        claims: &mut Vec<PlacedClaim>,
    ) -> Result<()> {
        if relation.is_assumed {
            let has_unknown = value.entries().iter().any(|&entry| self.graph.dependence(entry).on_unknown);
            ensure!(
                !has_unknown,
                Parse,
                "`assume` is for parameters, but this holds an unknown: leave out the word `assume`"
            );
            // An inequality among the parameters changes no count, and a row that fails it is solved all the same.
            if claim != Claim::Zero {
                return Ok(());
            }
            claim = Claim::Assumed;
        }
        if claim == Claim::Nonzero && value.as_scalar().is_none() {
            let doubt =
                "`!=` between arrays says that some entry differs; for each entry, write `v[k] != 0 for k in 1..3;`";
            self.doubt(relation.span, doubt);
            value = self.combination(&value)?;
        }
        let is_entry = value.as_scalar().is_none();
        claims.extend(value.entries().iter().map(|&node| PlacedClaim { claim, node, span: relation.span, is_entry }));
        ensure!(
            claims.len() <= limits::RELATIONS,
            Limit,
            "there are more than the limit of {} relations",
            limits::RELATIONS
        );
        Ok(())
    }

    fn relation(&mut self, relation: &'a Relation, claims: &mut Vec<PlacedClaim>) -> Result<()> {
        let source = self.source;
        let mut left = self.value(&relation.first)?;
        if relation.comparisons.is_empty() {
            return source.at(relation.span, self.add_claims(relation, Claim::Zero, left, claims));
        }
        for RightSide { comparison, sign, expression } in &relation.comparisons {
            let right = self.value(expression)?;
            let (claim, value) = source.at(*sign, self.compare(&left, *comparison, &right))?;
            source.at(relation.span, self.add_claims(relation, claim, value, claims))?;
            left = right;
        }
        Ok(())
    }

    pub fn claims(&mut self, statements: &'a [Statement]) -> Result<Vec<PlacedClaim>> {
        let mut claims = Vec::new();
        for statement in statements {
            match statement {
                Statement::Declare(declaration) => self.declare(declaration)?,
                Statement::Let(definition) => self.define(definition)?,
                Statement::Relation(relation) => {
                    self.repeat(&relation.loops, &mut |interpreter| interpreter.relation(relation, &mut claims))?;
                }
            }
        }
        Ok(claims)
    }
}
