//! Expressions as a polynomial over a product of denominators.
//!
//! Denominators are kept as factors, so that a sum takes each only as often as it must. An unknown itself is no
//! denominator: it gets a negative power.

use crate::math::base::error::Result;
use crate::problem::expressions::Expressions;
use crate::problem::graph::{Node, NodeId, Summand};
use std::collections::BTreeMap;

/// A product, as its nodes with their powers.
pub type FactorPowers = BTreeMap<NodeId, i64>;

#[derive(Clone, Debug)]
pub struct Fraction {
    pub above: NodeId,
    below: FactorPowers,
}

fn product_of(factors: impl IntoIterator<Item = (NodeId, i64)>, graph: &mut Expressions) -> Result<NodeId> {
    let mut product = Expressions::ONE;
    for (factor, power) in factors {
        graph.spend(1)?;
        let power = graph.power(factor, power)?;
        product = graph.product(product, power)?;
    }
    Ok(product)
}

/// The factors that a node shows without any algebra. What holds no unknown is not taken apart.
pub fn factors_of(node: NodeId, graph: &mut Expressions) -> Result<FactorPowers> {
    let mut factors = FactorPowers::new();
    // The latest node goes first, so that each has its whole power when it passes that on to its operands.
    let mut open = FactorPowers::from([(node, 1)]);
    let minus_one = graph.integer(-1)?;
    while let Some((id, power)) = open.pop_last() {
        graph.spend(1)?;
        let parts = match graph.nodes()[id as usize] {
            _ if !graph.dependence(id).on_unknown => Vec::new(),
            Node::Product(left, right) => vec![(left, 1), (right, 1)],
            Node::Power(base, exponent) => vec![(base, exponent.into())],
            // A sum of one term is a negation.
            Node::Sum(ref only) if only.len() == 1 => vec![(only[0].node, 1), (minus_one, only[0].is_negative.into())],
            _ => Vec::new(),
        };
        if parts.is_empty() {
            factors.insert(id, power);
        }
        for (part, exponent) in parts {
            let total = open.entry(part).or_default();
            *total = total.saturating_add(power.saturating_mul(exponent));
        }
    }
    Ok(factors)
}

impl From<NodeId> for Fraction {
    fn from(above: NodeId) -> Self {
        Self { above, below: FactorPowers::new() }
    }
}

impl Fraction {
    /// The sum over the least common denominator. Each term comes with whether it is subtracted.
    pub fn sum(terms: &[(&Self, bool)], graph: &mut Expressions) -> Result<Self> {
        let mut below = FactorPowers::new();
        for (&factor, &power) in terms.iter().flat_map(|(term, _)| &term.below) {
            graph.spend(1)?;
            let common = below.entry(factor).or_default();
            *common = power.max(*common);
        }
        let mut summands = Vec::with_capacity(terms.len());
        for &(term, is_negative) in terms {
            let missing = below.iter().map(|(factor, power)| (*factor, power - term.below.get(factor).unwrap_or(&0)));
            let missing = product_of(missing, graph)?;
            summands.push(Summand { node: graph.product(term.above, missing)?, is_negative });
        }
        Ok(Self { above: graph.sum(summands)?, below })
    }

    pub fn product(&self, other: &Self, graph: &mut Expressions) -> Result<Self> {
        graph.spend((self.below.len() + other.below.len()) as u64)?;
        let mut below = self.below.clone();
        for (&factor, &power) in &other.below {
            let total = below.entry(factor).or_default();
            *total = total.saturating_add(power);
        }
        Ok(Self { above: graph.product(self.above, other.above)?, below })
    }

    /// The exponent must not be negative.
    pub fn power(&self, exponent: i64, graph: &mut Expressions) -> Result<Self> {
        graph.spend(self.below.len() as u64)?;
        let below = self.below.iter().map(|(&factor, power)| (factor, power.saturating_mul(exponent))).collect();
        Ok(Self { above: graph.power(self.above, exponent)?, below })
    }

    /// One over this fraction, given the factors of its numerator. A factor that is an unknown itself, or holds none, stays
    /// above with a negative power. The others make the new denominator.
    pub fn reciprocal(&self, factors: &FactorPowers, graph: &mut Expressions) -> Result<Self> {
        let mut reciprocal = Self::from(product_of(self.below.clone(), graph)?);
        for (&factor, &power) in factors {
            let is_unknown = matches!(graph.nodes()[factor as usize], Node::Unknown(_));
            if graph.dependence(factor).on_unknown && !is_unknown {
                reciprocal.below.insert(factor, power);
                continue;
            }
            let mut inverse = graph.power(factor, power.saturating_neg())?;
            if let Some(number) = graph.number(inverse) {
                inverse = graph.constant(number.clone())?;
            }
            reciprocal.above = graph.product(reciprocal.above, inverse)?;
        }
        Ok(reciprocal)
    }

    /// A polynomial that has the sign of this fraction wherever that is real and defined: the numerator times each factor
    /// that the denominator holds an odd number of times.
    pub fn with_same_sign(&self, graph: &mut Expressions) -> Result<NodeId> {
        let odd = product_of(self.below.iter().map(|(&factor, power)| (factor, power % 2)), graph)?;
        graph.product(self.above, odd)
    }
}
