//! From the claims of a text to its problem, and the monomials of its equations.
//!
//! The monomials are found by multiplying the equations out for random parameters, modulo a random prime. A coefficient that
//! vanishes there is almost surely zero for all parameters.

use super::claims::PlacedClaim;
use super::scope::Scope;
use super::source::{Source, Span};
use crate::math::base::control::{Monitor, Work};
use crate::math::base::error::{Result, error};
use crate::math::base::limits;
use crate::math::numbers::arithmetic::Arithmetic;
use crate::math::numbers::exact::Exact;
use crate::math::numbers::prime_field::{Element, PrimeField};
use crate::math::poly::monomial::{Support, grevlex};
use crate::math::poly::monomial_table::{MonomialTable, Terms};
use crate::math::poly::sizes::ensure_sizes;
use crate::problem::algebraic::{Claim, Rewriter};
use crate::problem::expand::{Expansion, WORK_PER_PRODUCT};
use crate::problem::expressions::Expressions;
use crate::problem::graph::{Node, NodeId};
use crate::problem::statement::Problem;
use crate::problem::system::Definition;
use crate::problem::written::Written;

/// A problem, with the statements that it came from.
struct PlacedProblem<'a> {
    source: Source<'a>,
    problem: Problem,
    /// The claim behind each equation, but for the last ones, `cos² + sin² = 1`, which no statement makes.
    equations: Vec<PlacedClaim>,
    /// The statement behind each exclusion, and below behind each condition and each assumption.
    exclusions: Vec<Span>,
    conditions: Vec<Span>,
    assumptions: Vec<Span>,
}

impl<'a> PlacedProblem<'a> {
    fn new(source: Source<'a>, graph: Expressions, variables: &[String], claims: &[PlacedClaim]) -> Result<Self> {
        let last = claims.last().map(|claim| claim.span).unwrap_or_default();
        let mut rewriter =
            source.at(last, Rewriter::new(graph, variables.len(), claims.iter().map(|claim| claim.node)))?;
        let mut exclusions = Vec::new();
        let mut conditions = Vec::new();
        let mut assumptions = Vec::new();
        for &PlacedClaim { claim, node, span, .. } in claims {
            source.at(span, rewriter.add(claim, node))?;
            let problem = rewriter.problem();
            let new_equation = problem.equations.last().filter(|_| claim == Claim::Zero);
            let new_polynomials: Vec<NodeId> =
                problem.exclusions[exclusions.len()..].iter().chain(new_equation).copied().collect();
            exclusions.resize(problem.exclusions.len(), span);
            conditions.resize(problem.conditions.len(), span);
            assumptions.resize(problem.assumptions.len(), span);
            source.at(span, ensure_sizes(variables.len() + problem.angles.len(), problem.equations.len(), 0))?;
            if let Some(index) = new_polynomials.into_iter().find_map(|id| rewriter.bare_angle(id)) {
                let name = &variables[index];
                let cause = format!(
                    "`{name}` is an angle, since it stands in `sin` or `cos`, so outside them it may stand only in `<` and `>`"
                );
                return source.fail(span, cause);
            }
        }
        let equations = claims.iter().filter(|own| own.claim == Claim::Zero).copied().collect();
        let problem = source.at(last, rewriter.finish())?;
        Ok(Self { source, problem, equations, exclusions, conditions, assumptions })
    }

    /// The first statement that needs a node. Nodes are made in the order of the statements.
    fn place_of(&self, node: NodeId) -> Span {
        let problem = &self.problem;
        let equations = problem.equations.iter().copied().zip(self.equations.iter().map(|claim| claim.span));
        let exclusions = problem.exclusions.iter().copied().zip(self.exclusions.iter().copied());
        let conditions = problem.condition_nodes().zip(self.conditions.iter().copied());
        let assumptions = problem.assumptions.iter().copied().zip(self.assumptions.iter().copied());
        let statements = equations.chain(exclusions).chain(conditions).chain(assumptions);
        let first = statements.filter(|&(output, _)| output >= node).min_by_key(|&(output, _)| output);
        first.map(|(_, span)| span).unwrap_or_default()
    }

    /// The equations and then the exclusions, multiplied out for random parameters.
    fn expanded(
        &self,
        written: &Written,
        field: &PrimeField,
        table: &mut MonomialTable,
    ) -> Result<Vec<Terms<Element>>> {
        let problem = &self.problem;
        let monitor = Monitor::default();
        let operations: usize = problem.nodes.iter().map(|node| 1 + node.operands().count()).sum();
        let units = (limits::EXPANSION as usize + operations) * (WORK_PER_PRODUCT + field.cost());
        let mut work = Work::new("multiplying out", units as f64, &monitor);
        let mut expansion = Expansion::new(field, table, &mut work);
        let outputs = [&problem.equations[..], &problem.exclusions].concat();
        expansion.polynomials(written, &outputs, &[]).map_err(|cause| {
            let cause = match problem.nodes[expansion.node as usize] {
                Node::Power(_, ..0) => error!(Parse, "division by zero"),
                Node::Function(..) => error!(Parse, "a logarithm of zero"),
                // The work has run out. Its own message speaks of an effort, which a reader of text cannot set.
                _ if cause.to_string().contains("effort") => {
                    error!(
                        Limit,
                        "multiplying this out takes more than the limit of {} products of terms",
                        limits::EXPANSION
                    )
                }
                _ => cause,
            };
            self.source.place(self.place_of(expansion.node), cause)
        })
    }
}

/// Whether an entry of an equation between arrays says nothing new, as in the lower half of a symmetric matrix.
fn repeats(terms: &Terms<Element>, earlier: &[Terms<Element>], field: &PrimeField) -> bool {
    let negated: Terms<Element> = terms.iter().map(|(monomial, value)| (*monomial, field.negate(value))).collect();
    terms.is_empty() || earlier.iter().any(|other| other == terms || *other == negated)
}

/// The system, and the statement behind each of its equations but those that say `cos² + sin² = 1`.
pub fn definition(
    source: Source,
    graph: Expressions,
    scope: Scope,
    claims: &[PlacedClaim],
) -> Result<(Definition, Vec<Span>)> {
    let placed = PlacedProblem::new(source, graph, &scope.variables, claims)?;
    let problem = &placed.problem;
    let nonzero = vec![false; scope.variables.len() + problem.extra_unknowns()];
    let mut random = Written::new(problem, &[], &nonzero).random(0);
    let field = PrimeField::random(&mut random);
    let parameters = scope.parameters.iter().map(|_| Exact::gaussian(random.word() as i64, 0)).collect();
    let written = Written::exact(problem, parameters, &nonzero);
    if scope.parameters.is_empty()
        && let Some((node, cause)) = written.undefined_node()
    {
        return Err(source.place(placed.place_of(node), cause));
    }

    let mut table = MonomialTable::new(nonzero.len());
    let mut polynomials = placed.expanded(&written, &field, &mut table)?;
    if let Some(zero) = polynomials.drain(problem.equations.len()..).position(|terms| terms.is_empty()) {
        return source.fail(placed.exclusions[zero], "this divides by, or excludes, an expression that is always zero");
    }

    let mut equations = Vec::new();
    let mut supports = Vec::new();
    let mut spans = Vec::new();
    let mut terms = 0;
    for i in 0..polynomials.len() {
        polynomials[i].sort_unstable_by(|a, b| grevlex(table.exponents(b.0), table.exponents(a.0)));
        let claim = placed.equations.get(i);
        if claim.is_some_and(|claim| claim.is_entry) && repeats(&polynomials[i], &polynomials[..i], &field) {
            continue;
        }
        let span = claim.or(placed.equations.last()).map(|claim| claim.span).unwrap_or_default();
        let support: Support = polynomials[i].iter().map(|term| table.exponents(term.0).to_vec()).collect();
        if let Some(power) = support.iter().flatten().find(|power| power.abs() > limits::DEGREE) {
            return source.exceed(span, format!("the degree {power} is past the limit of {}", limits::DEGREE));
        }
        terms += support.len();
        source.at(span, ensure_sizes(0, 0, terms))?;
        equations.push(problem.equations[i]);
        supports.push(support);
        spans.extend(claim.map(|claim| claim.span));
    }
    let problem = Problem { equations, ..placed.problem };
    Ok((Definition { variables: scope.variables, parameters: scope.parameters, problem, supports }, spans))
}
