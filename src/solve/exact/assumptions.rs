//! Random solutions, modulo a prime, of what a family assumes of its parameters.
//!
//! Assumptions that share no parameter are met apart. The solutions of one block of them are cut by a random affine space of
//! the dimension that leaves finitely many points, and a point that lies in the field is taken. Every component of the
//! solutions is met so, given enough cuts.

use super::parametrisation::{FormValues, Parametrisation, random_form};
use super::quotient::Quotient;
use super::univariate::Univariate;
use super::variety::Variety;
use crate::math::base::control::{Work, within_limits};
use crate::math::base::error::{Result, ensure};
use crate::math::base::limits;
use crate::math::base::random::Random;
use crate::math::numbers::arithmetic::{Arithmetic, Elementary, ExactField};
use crate::math::numbers::exact::Exact;
use crate::math::numbers::prime_field::{Element, PrimeField};
use crate::problem::graph::{Builder, Node, NodeId, Summand, needed_by};
use crate::problem::statement::Problem;
use crate::problem::written::Written;
use rustc_hash::FxHashMap;

/// A root of a higher index counts as a free number, since the work of finding it grows with the square of the index.
pub const HIGHEST_ROOT: u32 = 12;
/// Finding a root of a polynomial in the field takes this work, times the square of the degree. That pays for some hundred
/// products of polynomials.
pub const ROOT_COST: usize = 20_000;
/// A random space misses the field's points with a chance of at most one half.
const MOST_CUTS: usize = 24;
/// Once the largest component is found, each search for a smaller one gets only this share of the work.
const SHARE_OF_SMALLER_COMPONENT: f64 = 0.02;

/// Whether a node's value is chosen with the parameters, and not computed from its operands.
fn is_chosen(node: &Node) -> bool {
    matches!(node, Node::Parameter(_) | Node::Function(..) | Node::Power(_, ..0))
}

/// How a random affine space meets the solutions of a block.
enum Cut {
    /// In no isolated point.
    Empty,
    /// In isolated points, but none was found whose coordinates lie in the field.
    OutsideField,
    /// The values of the chosen nodes at one of its isolated points.
    Point(Vec<Element>),
}

/// Assumptions that are linked by what they share.
pub struct Block {
    assumptions: Vec<NodeId>,
    /// The chosen nodes that they need, in rising order.
    pub chosen: Vec<NodeId>,
}

/// Adds `form[0] + form[1] x_0 + form[2] x_1 + ...` to a graph, in which `one` is the constant 1.
fn affine_form(graph: &mut Builder, one: NodeId, form: &[Element], field: &PrimeField) -> NodeId {
    let mut summands = Vec::new();
    for (k, &weight) in form.iter().enumerate() {
        let weight = graph.constant(field.lifted(weight));
        let factor = if k == 0 { one } else { graph.node(Node::Unknown(k - 1)) };
        summands.push(Summand::plus(graph.product(weight, factor)));
    }
    graph.sum(summands)
}

/// A random one of those roots of a parametrisation that lie in the field.
fn root_in_field(class: &Parametrisation<Element>, field: &PrimeField, random: &mut Random) -> Option<Vec<Element>> {
    let univariate = Univariate(field);
    let root = univariate.random_root(&class.eliminant, random)?;
    let scale = field.invert(&univariate.value(&univariate.derivative(&class.eliminant), root))?;
    Some(class.numerators.iter().map(|numerator| field.multiply(&univariate.value(numerator, root), &scale)).collect())
}

impl Block {
    /// The assumptions of a problem, in blocks that share no chosen node.
    pub fn all(problem: &Problem) -> Vec<Self> {
        let mut blocks: Vec<Self> = Vec::new();
        for &assumption in &problem.assumptions {
            let is_needed = needed_by(&problem.nodes[..=assumption as usize], [assumption]);
            let chosen: Vec<_> = (0..=assumption)
                .filter(|&id| is_needed[id as usize] && is_chosen(&problem.nodes[id as usize]))
                .collect();
            let mut block = Self { assumptions: vec![assumption], chosen: chosen.clone() };
            for other in blocks.extract_if(.., |other| other.chosen.iter().any(|id| chosen.binary_search(id).is_ok())) {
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
        let mut images = vec![one; problem.nodes.len()];
        let mut equations = Vec::new();
        // For each angle, whichever of its cosine and sine was met first.
        let mut circles = FxHashMap::default();
        let is_needed = needed_by(&problem.nodes, self.assumptions.iter().copied());
        for (id, node) in problem.nodes.iter().enumerate().filter(|entry| is_needed[entry.0]) {
            let mut node = node.clone();
            node.renumber(&images);
            let Ok(position) = self.chosen.binary_search(&(id as NodeId)) else {
                images[id] = graph.node(node);
                continue;
            };
            let value = affine_form(&mut graph, one, &forms[position], field);
            images[id] = value;
            // The two sides of the equation that makes this value a root, a cosine or sine, or a negative power.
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
            if let Some((left, right)) = sides {
                equations.push(graph.sum(vec![Summand::plus(left), Summand::minus(right)]));
            }
        }
        equations.extend(self.assumptions.iter().map(|&id| images[id as usize]));
        Problem::new(graph, equations)
    }

    /// Cuts the solutions by a random affine space of the given dimension.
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
        let values_at =
            |point: &[Element]| forms.iter().map(|form| field.add(&form[0], &field.dot(&form[1..], point))).collect();
        let restricted = self.restricted(problem, &forms, field);
        let nonzero = vec![false; dimension];
        let written = Written::new(&restricted, &[], &nonzero);
        let mut variety = Variety::new(&written, &[*field], Random::new(random.word()), work)?;
        if dimension == 0 {
            return Ok(if variety.count(work)? == 0 { Cut::Empty } else { Cut::Point(values_at(&[])) });
        }
        variety.isolate(work)?;
        if variety.count(work)? == 0 {
            return Ok(Cut::Empty);
        }
        let quotient = Quotient::new(&mut variety, work)?;
        let mut classes =
            FormValues::new(&quotient, &random_form(dimension, random), work)?.parametrisations(&quotient, work)?;
        let class = classes.swap_remove(random.below(classes.len()));
        work.spend(ROOT_COST * class.degree().pow(2))?;
        Ok(root_in_field(&class, field, random).map_or(Cut::OutsideField, |point| Cut::Point(values_at(&point))))
    }

    /// The codimensions of the components of the solutions: the dimensions of the spaces that meet them in isolated points.
    /// It fails if there are no solutions.
    pub fn codimensions(
        &self,
        problem: &Problem,
        field: &PrimeField,
        random: &mut Random,
        work: &mut Work,
    ) -> Result<Vec<usize>> {
        // No codimension exceeds the number of equations, and each chosen node that is no parameter may add one.
        let relations =
            self.chosen.iter().filter(|&&id| !matches!(problem.nodes[id as usize], Node::Parameter(_))).count();
        let highest = self.chosen.len().min(self.assumptions.len() + relations).min(limits::UNKNOWNS);
        let mut codimensions = Vec::new();
        for dimension in 0..=highest {
            let mut cut = |work: &mut Work| self.cut(problem, dimension, field, random, work);
            let found = if codimensions.is_empty() {
                Some(cut(work)?)
            } else {
                within_limits(work.share(SHARE_OF_SMALLER_COMPONENT, cut))?
            };
            match found {
                Some(Cut::Empty) => {}
                Some(_) => codimensions.push(dimension),
                None => break,
            }
        }
        ensure!(!codimensions.is_empty(), InvalidArgument, "no values of the parameters satisfy what `assume` states");
        Ok(codimensions)
    }

    /// Values of the chosen nodes on a component of one of the given codimensions. `None` if none were found in the field.
    pub fn random_point(
        &self,
        problem: &Problem,
        codimensions: &[usize],
        field: &PrimeField,
        random: &mut Random,
        work: &mut Work,
    ) -> Result<Option<Vec<Element>>> {
        for _ in 0..MOST_CUTS {
            let dimension = codimensions[random.below(codimensions.len())];
            if let Cut::Point(point) = self.cut(problem, dimension, field, random, work)? {
                return Ok(Some(point));
            }
        }
        Ok(None)
    }
}
