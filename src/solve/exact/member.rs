//! Random members of a family modulo a prime, whose parameters satisfy its assumptions and whose roots of numbers are roots.
//!
//! The parameters that [assumptions](super::assumptions) tie together are drawn first, and the others at random. Then each node
//! that depends on no unknown is evaluated. A root of a number need not lie in the field, so several tries are made, and the
//! member that lacks the fewest is kept.

use super::assumptions::{Block, HIGHEST_ROOT, ROOT_COST};
use super::univariate::Univariate;
use super::variety::Variety;
use crate::math::base::control::{Work, within_limits};
use crate::math::base::error::{Result, error};
use crate::math::base::random::Random;
use crate::math::numbers::arithmetic::{Arithmetic, Elementary, ExactField};
use crate::math::numbers::prime_field::{Element, PrimeField};
use crate::math::poly::monomial_table::MonomialTable;
use crate::math::poly::monomial_table::Terms;
use crate::problem::expand::Expansion;
use crate::problem::graph::{Node, NodeId, varying};
use crate::problem::statement::Problem;
use crate::problem::written::Written;
use rustc_hash::FxHashMap;

/// The work of evaluating one node.
const NODE_COST: usize = 20;
/// These tries are enough to find six square roots at once.
const MOST_TRIES: usize = 200;
/// One try may take this share of the work that is left.
const SHARE_OF_TRY: f64 = 0.05;

/// A bound on each node's degree in the parameters. It is the largest number for what is no polynomial in them.
fn degrees_in_parameters(nodes: &[Node]) -> Vec<u32> {
    let mut degrees: Vec<u32> = Vec::new();
    for node in nodes {
        let operands = node.operands().map(|id| degrees[id as usize]);
        degrees.push(match *node {
            Node::Constant(_) => 0,
            Node::Parameter(_) => 1,
            Node::Sum(_) => operands.max().unwrap_or(0),
            Node::Product(..) => operands.fold(0, u32::saturating_add),
            Node::Power(base, exponent @ 0..) => degrees[base as usize].saturating_mul(exponent as u32),
            _ => u32::MAX,
        });
    }
    degrees
}

/// One member of a family modulo a prime.
pub struct Member {
    pub field: PrimeField,
    /// By node; zero for those that depend on an unknown.
    values: Vec<Element>,
    parameters: Vec<Element>,
    /// How many roots of numbers do not lie in the field. A free number stands for each.
    pub missing_roots: usize,
}

/// Draws members of one family.
pub struct Sampler<'a> {
    problem: &'a Problem,
    parameters: usize,
    /// Each with the codimensions of its components.
    blocks: Vec<(Block, Vec<usize>)>,
}

impl<'a> Sampler<'a> {
    pub fn new(problem: &'a Problem, parameters: usize, random: &mut Random, work: &mut Work) -> Result<Self> {
        let field = PrimeField::random(random);
        let mut blocks = Vec::new();
        for block in Block::all(problem) {
            let codimensions = block.codimensions(problem, &field, random, work)?;
            blocks.push((block, codimensions));
        }
        Ok(Self { problem, parameters, blocks })
    }

    /// Whether members may differ by more than chance: in their component, or in the choice of a root.
    pub fn has_branches(&self) -> bool {
        let degrees = degrees_in_parameters(&self.problem.nodes);
        self.problem.assumptions.iter().any(|&id| degrees[id as usize] > 1)
            || self.problem.nodes.iter().any(|node| matches!(node, Node::Function(Elementary::Root(_), _)))
    }

    /// Values of the nodes that the assumptions tie together. `None` if no solution of those was found in the field.
    fn tied_values(
        &self,
        field: &PrimeField,
        random: &mut Random,
        work: &mut Work,
    ) -> Result<Option<FxHashMap<NodeId, Element>>> {
        let mut values = FxHashMap::default();
        for (block, codimensions) in &self.blocks {
            let Some(point) = block.random_point(self.problem, codimensions, field, random, work)? else {
                return Ok(None);
            };
            values.extend(block.chosen.iter().copied().zip(point));
        }
        Ok(Some(values))
    }

    /// `None` if this try has failed, as by a division by zero.
    fn attempt(&self, field: PrimeField, random: &mut Random, work: &mut Work) -> Result<Option<Member>> {
        let Some(tied) = self.tied_values(&field, random, work)? else { return Ok(None) };
        let nodes = &self.problem.nodes;
        work.spend(NODE_COST * nodes.len())?;
        let parameters = (0..self.parameters).map(|_| field.random_element(random)).collect();
        let mut member = Member { field, values: Vec::new(), parameters, missing_roots: 0 };
        // Equal radicands must get equal roots.
        let mut roots = FxHashMap::default();
        for ((node, is_varying), id) in nodes.iter().zip(varying(nodes)).zip(0..) {
            let value = match *node {
                _ if is_varying => Some(Element::ZERO),
                _ if tied.contains_key(&id) => Some(tied[&id]),
                Node::Parameter(index) => Some(member.parameters[index]),
                Node::Function(Elementary::Root(index @ ..=HIGHEST_ROOT), radicand) => {
                    work.spend(ROOT_COST * (index * index) as usize)?;
                    let mut polynomial = vec![Element::ZERO; index as usize + 1];
                    polynomial[0] = field.negate(&member.values[radicand as usize]);
                    polynomial[index as usize] = field.integer(1);
                    let key = (index, field.representative(polynomial[0]));
                    let root = *roots.entry(key).or_insert_with(|| Univariate(&field).random_root(&polynomial, random));
                    member.missing_roots += usize::from(root.is_none());
                    root.or_else(|| node.value(&member.values, &field))
                }
                _ => node.value(&member.values, &field),
            };
            let Some(value) = value else { return Ok(None) };
            if let Node::Parameter(index) = *node {
                member.parameters[index] = value;
            }
            member.values.push(value);
        }
        Ok(Some(member))
    }

    /// A member in one of the fields that `next_field` gives. Of several tries it is the one that lacks the fewest roots.
    pub fn member(
        &self,
        next_field: impl Fn(&mut Random) -> PrimeField,
        random: &mut Random,
        work: &mut Work,
    ) -> Result<Member> {
        let mut best: Option<Member> = None;
        for _ in 0..MOST_TRIES {
            let attempt = work.share(SHARE_OF_TRY, |work| self.attempt(next_field(random), random, work));
            let Some(found) = within_limits(attempt)? else { break };
            best = best.into_iter().chain(found).min_by_key(|member| member.missing_roots);
            if best.as_ref().is_some_and(|member| member.missing_roots == 0) {
                break;
            }
        }
        best.ok_or_else(|| error!(Limit, "no parameters were found that satisfy the assumptions and divide by no zero"))
    }
}

impl Member {
    /// The parameters, and then the [derived](Problem::derived) numbers.
    pub fn inputs(&self, problem: &Problem) -> Vec<Element> {
        self.parameters
            .iter()
            .copied()
            .chain(problem.derived().into_iter().map(|id| self.values[id as usize]))
            .collect()
    }

    /// The problem, or another on the same nodes, with this member's number in place of every parameter and function.
    pub fn substituted(&self, problem: &Problem) -> Problem {
        let mut substituted = problem.clone();
        for (node, &value) in substituted.nodes.iter_mut().zip(&self.values) {
            if matches!(node, Node::Parameter(_) | Node::Function(..)) {
                *node = Node::Constant(Box::new(self.field.lifted(value)));
            }
        }
        substituted
    }

    /// The equations of a substituted problem, multiplied out.
    pub fn polynomials(
        &self,
        written: &Written,
        table: &mut MonomialTable,
        work: &mut Work,
    ) -> Result<Vec<Terms<Element>>> {
        Expansion::new(&self.field, table, work).polynomials(written, &written.problem.equations, &[])
    }

    /// The number of isolated roots of a substituted problem.
    pub fn count_isolated(&self, written: &Written, work: &mut Work) -> Result<usize> {
        let mut variety = Variety::new(written, &[self.field], written.random(0), work)?;
        variety.isolate(work)?;
        variety.count(work)
    }

    /// The number of roots of a substituted problem, or `None` if it has a curve.
    pub fn count(&self, written: &Written, work: &mut Work) -> Result<Option<usize>> {
        Variety::new(written, &[self.field], written.random(0), work)?.count_if_finite(work)
    }
}
