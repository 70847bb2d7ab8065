//! Random members of a family modulo a prime, whose parameters satisfy its assumptions and whose roots of numbers are roots.
//!
//! Assumptions that share no parameter are met apart. The solutions of one block of them are cut by a random affine space of
//! the dimension that leaves finitely many points, and a point that lies in the field is taken. Every component of the
//! solutions is met so, given enough members.

use super::parametrisation::{FormValues, random_form};
use super::quotient::Quotient;
use super::univariate::Univariate;
use super::variety::Variety;
use crate::base::control::{Work, within_limits};
use crate::base::error::{Result, ensure, error};
use crate::base::limits;
use crate::base::random::Random;
use crate::numbers::arithmetic::{Arithmetic, Elementary, ExactField};
use crate::numbers::exact::Exact;
use crate::numbers::prime_field::{Element, PrimeField};
use crate::problem::expand::{Expansion, Terms};
use crate::problem::graph::{Builder, Node, NodeId, Summand, needed_by, varying};
use crate::problem::monomial_table::MonomialTable;
use crate::problem::statement::Problem;
use crate::problem::written::Written;
use rustc_hash::FxHashMap;

/// Roots of a higher index count as free numbers, since finding them takes the square of it.
const HIGHEST_ROOT: u32 = 12;
/// A random space misses the field's points with a chance of at most one half.
const MOST_CUTS: usize = 24;
/// The work of one node, or of one step in finding a root, which takes some hundred products of polynomials.
const NODE_COST: usize = 20;
const ROOT_COST: usize = 20_000;

/// Whether a node's value is chosen with the parameters, and not computed from its operands.
fn is_chosen(node: &Node) -> bool {
    matches!(node, Node::Parameter(_) | Node::Function(..) | Node::Power(_, ..0))
}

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

/// Assumptions, and the chosen nodes that they need.
#[derive(Default)]
struct Block {
    assumptions: Vec<NodeId>,
    chosen: Vec<NodeId>,
}

impl Block {
    fn all(problem: &Problem) -> Vec<Self> {
        let mut blocks: Vec<Self> = Vec::new();
        for &assumption in &problem.assumptions {
            let is_needed = needed_by(&problem.nodes[..=assumption as usize], [assumption]);
            let chosen = (0..=assumption)
                .filter(|&id| is_needed[id as usize] && is_chosen(&problem.nodes[id as usize]))
                .collect();
            let mut block = Self { assumptions: vec![assumption], chosen };
            let own = block.chosen.clone();
            for other in blocks.extract_if(.., |other| other.chosen.iter().any(|id| own.binary_search(id).is_ok())) {
                block.assumptions.extend(other.assumptions);
                block.chosen.extend(other.chosen);
            }
            block.chosen.sort_unstable();
            block.chosen.dedup();
            blocks.push(block);
        }
        blocks
    }

    /// The assumptions and the relations of the functions in them, where each chosen node is an affine form in new unknowns.
    fn restricted(&self, problem: &Problem, forms: &[Vec<Element>], field: &PrimeField) -> Problem {
        let mut graph = Builder::default();
        let one = graph.constant(Exact::gaussian(1, 0));
        let (mut images, mut equations, mut circles) =
            (vec![one; problem.nodes.len()], Vec::new(), FxHashMap::default());
        let is_needed = needed_by(&problem.nodes, self.assumptions.iter().copied());
        for (id, node) in problem.nodes.iter().enumerate().filter(|entry| is_needed[entry.0]) {
            let mut node = node.clone();
            node.renumber(&images);
            let Ok(position) = self.chosen.binary_search(&(id as NodeId)) else {
                images[id] = graph.node(node);
                continue;
            };
            let mut summands = Vec::new();
            for (k, &weight) in forms[position].iter().enumerate() {
                let (weight, factor) =
                    (graph.constant(field.lifted(weight)), if k == 0 { one } else { graph.node(Node::Unknown(k - 1)) });
                summands.push(Summand::plus(graph.product(weight, factor)));
            }
            let value = graph.sum(summands);
            images[id] = value;
            let sides = match node {
                Node::Function(Elementary::Root(index @ ..=HIGHEST_ROOT), radicand) => {
                    Some((graph.power(value, index as i32), radicand))
                }
                Node::Function(Elementary::Cos | Elementary::Sin, angle) => circles.insert(angle, value).map(|other| {
                    let squares = [value, other].map(|own| Summand::plus(graph.power(own, 2)));
                    (graph.sum(squares.to_vec()), one)
                }),
                Node::Power(base, exponent) => {
                    let power = graph.power(base, -exponent);
                    Some((graph.product(value, power), one))
                }
                _ => None,
            };
            equations.extend(sides.map(|(left, right)| graph.sum(vec![Summand::plus(left), Summand::minus(right)])));
        }
        equations.extend(self.assumptions.iter().map(|&id| images[id as usize]));
        Problem::new(graph, equations)
    }

    /// Values of the chosen nodes at an isolated point of a random space of the given dimension.
    fn cut(
        &self,
        problem: &Problem,
        dimension: usize,
        field: &PrimeField,
        random: &mut Random,
        work: &mut Work,
    ) -> Result<Cut> {
        let form = |_| (0..=dimension).map(|_| field.random_element(random)).collect();
        let forms: Vec<Vec<Element>> = self.chosen.iter().map(form).collect();
        let (restricted, nonzero) = (self.restricted(problem, &forms, field), vec![false; dimension]);
        let mut variety =
            Variety::new(&Written::new(&restricted, &[], &nonzero), &[*field], Random::new(random.word()), work)?;
        let at =
            |point: &[Element]| forms.iter().map(|form| field.add(&form[0], &field.dot(&form[1..], point))).collect();
        if dimension == 0 {
            return Ok(if variety.standard_monomials(work)?.is_empty() { Cut::Empty } else { Cut::Point(at(&[])) });
        }
        variety.isolate(work)?;
        if variety.standard_monomials(work)?.is_empty() {
            return Ok(Cut::Empty);
        }
        let quotient = Quotient::new(&mut variety, work)?;
        let mut classes =
            FormValues::new(&quotient, &random_form(dimension, random), work)?.parametrisations(&quotient, work)?;
        let class = classes.swap_remove(random.below(classes.len()));
        work.spend(ROOT_COST * class.degree().pow(2))?;
        let univariate = Univariate(field);
        let point = univariate.random_root(&class.eliminant, random).and_then(|root| {
            let scale = field.invert(&univariate.value(&univariate.derivative(&class.eliminant), root))?;
            Some(
                class
                    .numerators
                    .iter()
                    .map(|own| field.multiply(&univariate.value(own, root), &scale))
                    .collect::<Vec<_>>(),
            )
        });
        Ok(point.map_or(Cut::OutsideField, |point| Cut::Point(at(&point))))
    }
}

enum Cut {
    Empty,
    OutsideField,
    Point(Vec<Element>),
}

pub struct Member {
    pub field: PrimeField,
    /// By node; zero for those that depend on an unknown.
    values: Vec<Element>,
    parameters: Vec<Element>,
    /// The roots that do not lie in the field, and for which a free number stands.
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
        let (field, mut blocks) = (PrimeField::random(random), Vec::new());
        for block in Block::all(problem) {
            let relations =
                block.chosen.iter().filter(|&&id| !matches!(problem.nodes[id as usize], Node::Parameter(_))).count();
            let mut dimensions = Vec::new();
            for dimension in 0..=block.chosen.len().min(block.assumptions.len() + relations).min(limits::UNKNOWNS) {
                // Past the largest component, the search for smaller ones gets only a share of the work.
                let cut = match dimensions[..] {
                    [] => Some(block.cut(problem, dimension, &field, random, work)?),
                    _ => within_limits(work.share(0.02, |work| block.cut(problem, dimension, &field, random, work)))?,
                };
                match cut {
                    Some(Cut::Empty) => {}
                    Some(_) => dimensions.push(dimension),
                    None => break,
                }
            }
            ensure!(
                !dimensions.is_empty(),
                InvalidArgument,
                "no values of the parameters satisfy what `assume` states"
            );
            blocks.push((block, dimensions));
        }
        Ok(Self { problem, parameters, blocks })
    }

    /// Whether members may differ by more than chance: in their component, or in the choice of a root.
    pub fn has_branches(&self) -> bool {
        let degrees = degrees_in_parameters(&self.problem.nodes);
        self.problem.assumptions.iter().any(|&id| degrees[id as usize] > 1)
            || self.problem.nodes.iter().any(|node| matches!(node, Node::Function(Elementary::Root(_), _)))
    }

    /// `None` if no solution of the assumptions was found in the field.
    fn tied_values(
        &self,
        field: &PrimeField,
        random: &mut Random,
        work: &mut Work,
    ) -> Result<Option<FxHashMap<NodeId, Element>>> {
        let mut values = FxHashMap::default();
        for (block, dimensions) in &self.blocks {
            let mut point = None;
            for _ in 0..MOST_CUTS {
                if let Cut::Point(found) =
                    block.cut(self.problem, dimensions[random.below(dimensions.len())], field, random, work)?
                {
                    point = Some(found);
                    break;
                }
            }
            let Some(point) = point else { return Ok(None) };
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
                    (polynomial[0], polynomial[index as usize]) =
                        (field.negate(&member.values[radicand as usize]), field.integer(1));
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
        /// Enough to find six square roots at once.
        const MOST_TRIES: usize = 200;
        let mut best: Option<Member> = None;
        for _ in 0..MOST_TRIES {
            let Some(found) = within_limits(work.share(0.05, |work| self.attempt(next_field(random), random, work)))?
            else {
                break;
            };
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
        Ok(variety.standard_monomials(work)?.len())
    }

    /// The number of roots of a substituted problem, or `None` if it has a curve.
    pub fn count(&self, written: &Written, work: &mut Work) -> Result<Option<usize>> {
        let mut variety = Variety::new(written, &[self.field], written.random(0), work)?;
        if variety.is_finite() { Ok(Some(variety.standard_monomials(work)?.len())) } else { Ok(None) }
    }
}
