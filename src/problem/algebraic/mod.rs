//! From expressions as people write them to a problem in polynomials, with the same roots and multiplicities.
//!
//! An angle becomes its cosine and its sine, with the equation `cos² + sin² = 1`. Every complex angle is one point of that
//! circle, so none is lost, not even half a turn. An equation between fractions becomes its numerator, and every
//! denominator is excluded.

mod fractions;
pub mod linear_form;
mod radicals;
mod turns;

use super::expressions::Expressions;
use super::graph::{Node, NodeId, Summand, needed_by};
use super::statement::{Condition, Problem};
use crate::math::base::error::Result;
use crate::math::numbers::arithmetic::Elementary;
use fractions::{FactorPowers, Fraction, factors_of};
use linear_form::LinearForm;
use rustc_hash::{FxHashMap, FxHashSet};
use turns::CosSin;

/// What a statement says of an expression.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Claim {
    Zero,
    Nonzero,
    Positive,
    NotNegative,
    /// The parameters make it zero.
    Assumed,
}

/// Copies expressions from one graph into another, as fractions of polynomials. It takes statements one at a time, so that
/// the caller knows the place of a failure.
pub struct Rewriter {
    source: Expressions,
    target: Expressions,
    /// The number of the caller's unknowns.
    variables: usize,
    /// What each node of the source has become, once it is rewritten.
    fractions: Vec<Option<Fraction>>,
    /// The linear form of each node of the source that is the argument of a sine or cosine.
    forms: FxHashMap<NodeId, LinearForm>,
    /// The results of [`Rewriter::bare_angle`], for the nodes of the target so far.
    bare_angles: Vec<Option<usize>>,
    /// The problem's exclusions again, so that none is listed twice.
    excluded: FxHashSet<NodeId>,
    /// The statements so far, which refer to the nodes of the target.
    problem: Problem,
}

impl Rewriter {
    /// `outputs` are the nodes of all the statements to come, which show the unknowns that are angles.
    pub fn new(mut source: Expressions, variables: usize, outputs: impl IntoIterator<Item = NodeId>) -> Result<Self> {
        let mut forms = FxHashMap::default();
        for (id, is_needed) in needed_by(source.nodes(), outputs).into_iter().enumerate() {
            if let Node::Function(Elementary::Cos | Elementary::Sin, argument) = source.nodes()[id]
                && is_needed
            {
                forms.insert(argument, LinearForm::new(&mut source, argument)?);
            }
        }
        let mut angles: Vec<usize> = forms.values().flat_map(|form| &form.angles).map(|angle| angle.0).collect();
        angles.sort_unstable();
        angles.dedup();
        // The target is allowed the steps for a plain copy of the source, beyond the usual limit.
        let operands = source.nodes().iter().map(|node| 1 + node.operands().count() as u64).sum();
        Ok(Self {
            target: Expressions::new(operands),
            fractions: vec![None; source.nodes().len()],
            source,
            variables,
            forms,
            bare_angles: Vec::new(),
            excluded: FxHashSet::default(),
            problem: Problem { angles, ..Problem::default() },
        })
    }

    /// The statements so far, without their nodes.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The two unknowns that stand for an angle of the caller.
    fn unknown_turn(&mut self, variable: usize) -> Result<CosSin> {
        let sine = self.variables + self.problem.angles.partition_point(|&other| other < variable);
        Ok(CosSin { cos: self.target.node(Node::Unknown(variable))?, sin: self.target.node(Node::Unknown(sine))? })
    }

    /// The cosine and sine of a node of the source.
    fn turn(&mut self, argument: NodeId) -> Result<CosSin> {
        let mut turn = CosSin::ZERO_ANGLE;
        for (offset, weight) in &self.forms[&argument].offsets {
            // An offset holds no unknown, so it has no denominator. Only the node for one may not have been rewritten.
            let offset = self.fractions[*offset as usize].as_ref().map_or(Expressions::ONE, |known| known.above);
            turn = turn.plus(CosSin::of_known(offset, weight, &mut self.target)?, &mut self.target)?;
        }
        for (variable, multiple) in self.forms[&argument].angles.clone() {
            let own = self.unknown_turn(variable)?.times(multiple, &mut self.target)?;
            turn = turn.plus(own, &mut self.target)?;
        }
        Ok(turn)
    }

    fn exclude(&mut self, factors: impl IntoIterator<Item = NodeId>) {
        self.problem.exclusions.extend(factors.into_iter().filter(|&factor| self.excluded.insert(factor)));
    }

    /// One over a fraction, which excludes each factor of its numerator that holds an unknown.
    fn reciprocal(&mut self, divisor: &Fraction) -> Result<Fraction> {
        let factors: FactorPowers = factors_of(divisor.above, &mut self.target)?;
        let varying: Vec<_> =
            factors.keys().copied().filter(|&factor| self.target.dependence(factor).on_unknown).collect();
        self.exclude(varying);
        divisor.reciprocal(&factors, &mut self.target)
    }

    /// The fraction for a node of the source, whose operands must have been rewritten.
    fn rewrite_node(&mut self, id: NodeId) -> Result<Fraction> {
        let zero = Fraction::from(Expressions::ZERO);
        let of = |operand: NodeId| self.fractions[operand as usize].as_ref().unwrap_or(&zero);
        let target = &mut self.target;
        Ok(match self.source.nodes()[id as usize] {
            Node::Unknown(index) if let Ok(angle) = self.problem.angles.binary_search(&index) => {
                target.node(Node::Angle(angle))?.into()
            }
            Node::Sum(ref summands) => {
                let terms: Vec<_> = summands.iter().map(|summand| (of(summand.node), summand.is_negative)).collect();
                Fraction::sum(&terms, target)?
            }
            Node::Product(left, right) => of(left).product(of(right), target)?,
            Node::Power(base, exponent @ 0..) => of(base).power(exponent.into(), target)?,
            Node::Power(base, exponent) => {
                let divisor = of(base).clone();
                self.reciprocal(&divisor)?.power((-exponent).into(), &mut self.target)?
            }
            Node::Function(Elementary::Cos, argument) => self.turn(argument)?.cos.into(),
            Node::Function(Elementary::Sin, argument) => self.turn(argument)?.sin.into(),
            Node::Function(Elementary::Root(index), argument) => {
                radicals::root_of(of(argument).above, index, target)?.into()
            }
            Node::Function(function, argument) => target.function(function, of(argument).above)?.into(),
            ref leaf => target.node(leaf.clone())?.into(),
        })
    }

    fn rewrite(&mut self, output: NodeId) -> Result<Fraction> {
        for id in self.source.cone(output, |id| self.fractions[id as usize].is_some()) {
            self.fractions[id as usize] = Some(self.rewrite_node(id)?);
        }
        Ok(self.fractions[output as usize].clone().unwrap_or(Expressions::ZERO.into()))
    }

    /// Adds the statement that makes a claim on a node of the source.
    pub fn add(&mut self, claim: Claim, expression: NodeId) -> Result<()> {
        let fraction = self.rewrite(expression)?;
        match claim {
            Claim::Zero => self.problem.equations.push(fraction.above),
            Claim::Assumed => self.problem.assumptions.push(fraction.above),
            Claim::Nonzero => {
                let mut factors = factors_of(fraction.above, &mut self.target)?;
                // A number other than zero excludes nothing.
                factors.retain(|&factor, _| self.target.number(factor).is_none_or(|number| number.is_zero()));
                self.exclude(factors.into_keys());
            }
            Claim::Positive | Claim::NotNegative => {
                let node = fraction.with_same_sign(&mut self.target)?;
                self.problem.conditions.push(Condition { node, is_strict: claim == Claim::Positive });
            }
        }
        Ok(())
    }

    /// An unknown that is an angle, and yet stands outside every sine and cosine in this node of the problem.
    pub fn bare_angle(&mut self, id: NodeId) -> Option<usize> {
        for node in &self.target.nodes()[self.bare_angles.len()..] {
            let own = if let Node::Angle(index) = node { Some(self.problem.angles[*index]) } else { None };
            let in_operand = || node.operands().find_map(|operand| self.bare_angles[operand as usize]);
            self.bare_angles.push(own.or_else(in_operand));
        }
        self.bare_angles[id as usize]
    }

    /// The problem, whose last equations are the circles of its angles.
    pub fn finish(mut self) -> Result<Problem> {
        for variable in self.problem.angles.clone() {
            let CosSin { cos, sin } = self.unknown_turn(variable)?;
            let squares = self.target.dot([(cos, cos), (sin, sin)])?;
            let circle = self.target.sum(vec![Summand::plus(squares), Summand::minus(Expressions::ONE)])?;
            self.problem.equations.push(circle);
        }
        Ok(self.problem.with_graph(self.target.into_graph()))
    }
}
