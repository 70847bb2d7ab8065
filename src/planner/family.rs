//! What random members of a family show: its monomials, its number of roots, and whether its exclusions matter.
//!
//! No member with as many equations as unknowns has more isolated roots than a random one of its component.

use crate::math::base::control::{Work, within_limits};
use crate::math::base::error::Result;
use crate::math::base::limits;
use crate::math::base::random::Random;
use crate::math::base::residue::Residue;
use crate::math::numbers::prime_field::PrimeField;
use crate::math::poly::monomial::{MonomialSet, Support, grevlex};
use crate::math::poly::monomial_table::MonomialTable;
use crate::math::poly::shape::Shape;
use crate::plan::options::PlanOptions;
use crate::problem::statement::Problem;
use crate::problem::system::Definition;
use crate::problem::written::Written;
use crate::solve::exact::member::{Member, Sampler};

/// Work allowed at effort 1 for drawing members.
const DRAWING: f64 = 1e10;
/// Work for counting the roots of one member, where the bound depends on it.
const COUNT: f64 = 2e9;
/// Work for a count that the plan can do without: one that could only show a curve, or that an exclusion removes nothing.
const OPTIONAL_COUNT: f64 = 1e8;
/// Work for all counts of the isolated roots beside a curve together.
const BESIDE_CURVE: f64 = 6e9;
/// The members that are drawn, each modulo a prime of its own. Where there are branches, one that half of all members take is
/// missed once in 65,000 plans.
const MEMBERS: usize = 2;
const MEMBERS_WITH_BRANCHES: usize = 16;

pub struct FamilyCount {
    /// The most isolated roots of any member.
    pub root_bound: Option<usize>,
    /// Whether every member was found to have a curve of solutions.
    pub has_curve: bool,
}

/// Random members of a family that meet its assumptions, each modulo a prime of its own.
pub struct Members<'a> {
    options: &'a PlanOptions,
    members: Vec<Member>,
}

/// The parameters and the derived numbers of a random member, modulo the prime with which matrices are planned.
pub fn residue_inputs(family: &Definition, random: &mut Random, options: &PlanOptions) -> Result<Vec<Residue>> {
    let problem = &family.problem;
    if problem.assumptions.is_empty() && problem.derived().is_empty() {
        return Ok(family.parameters.iter().map(|_| random.residue()).collect());
    }
    let mut work = Work::new("meeting the assumptions", DRAWING * options.effort.max(1.0), &options.monitor);
    let sampler = Sampler::new(problem, family.parameters.len(), random, &mut work)?;
    Ok(match within_limits(sampler.member(|_| PrimeField::of_residues(), random, &mut work))? {
        Some(member) => {
            member.inputs(problem).into_iter().map(|own| Residue::new(member.field.representative(own))).collect()
        }
        // This prime may have no member. Matrices only propose roots, so any inputs will do.
        None => (0..family.parameters.len() + problem.derived().len()).map(|_| random.residue()).collect(),
    })
}

impl<'a> Members<'a> {
    pub fn new(family: &Definition, options: &'a PlanOptions) -> Result<Self> {
        let mut random = Written::new(&family.problem, &[], &[]).random(options.seed);
        let mut work = Work::new("meeting the assumptions", DRAWING * options.effort.max(1.0), &options.monitor);
        let sampler = Sampler::new(&family.problem, family.parameters.len(), &mut random, &mut work)?;
        let count = if sampler.has_branches() { MEMBERS_WITH_BRANCHES } else { MEMBERS };
        let members =
            (0..count).map(|_| sampler.member(PrimeField::random, &mut random, &mut work)).collect::<Result<_>>()?;
        Ok(Self { options, members })
    }

    fn work(&self, units: f64) -> Work<'a> {
        Work::new("counting the roots", units * self.options.effort, &self.options.monitor)
    }

    /// The monomials that some member has, in each equation of the problem that `transform` makes of the family's.
    fn supports(
        &self,
        problem: &Problem,
        transform: impl Fn(Problem) -> Problem,
        unknowns: usize,
    ) -> Result<Vec<Support>> {
        let mut table = MonomialTable::new(unknowns);
        let nonzero = vec![false; unknowns];
        let mut found: Vec<MonomialSet> = Vec::new();
        for member in &self.members {
            let problem = transform(member.substituted(problem));
            // No plan can be made without the supports, so this work does not depend on the effort.
            let mut work = self.work(DRAWING / self.options.effort);
            let polynomials = member.polynomials(&Written::new(&problem, &[], &nonzero), &mut table, &mut work)?;
            found.resize_with(polynomials.len(), MonomialSet::default);
            for (monomials, terms) in found.iter_mut().zip(polynomials) {
                for (monomial, _) in terms {
                    monomials.insert(table.exponents(monomial));
                }
            }
        }
        let mut supports: Vec<Support> = found.into_iter().map(MonomialSet::into_list).collect();
        for support in &mut supports {
            support.sort_unstable_by(|a, b| grevlex(b, a));
        }
        Ok(supports)
    }

    /// Whether every member was shown to have no root that the exclusions remove.
    fn excludes_nothing(&self, problem: &Problem, shape: &Shape) -> Result<bool> {
        for member in &self.members {
            let excluded = member.substituted(problem).excluded_roots();
            let count = member.count(&Written::new(&excluded, &[], &shape.nonzero), &mut self.work(OPTIONAL_COUNT));
            if within_limits(count)? != Some(Some(0)) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether the exclusions should become an equation `s w = 1` in one more unknown. That pays if they remove roots, or if some
    /// unknowns enter linearly, since what is excluded may then divide the minors.
    fn wants_reciprocal(&self, family: &Definition, shape: &Shape) -> Result<bool> {
        let unknowns = family.unknowns();
        let has_room = unknowns < limits::UNKNOWNS && family.supports.len() < limits::EQUATIONS;
        // What the caller fixes about a matrix refers to the caller's polynomials, so those must stay as they are.
        if self.options.fixes_matrix() || !has_room || family.problem.excluded().next().is_none() {
            return Ok(false);
        }
        let is_linear = |&j: &usize| shape.supports.iter().flatten().all(|monomial| monomial[j] <= 1);
        let has_minors = (2..unknowns).contains(&(0..unknowns).filter(is_linear).count());
        Ok(has_minors || !self.excludes_nothing(&family.problem, shape)?)
    }

    /// The family as its matrices should see it. Terms that the assumptions make zero are dropped, and the exclusions may become
    /// an equation.
    pub fn for_matrices(&self, family: &Definition, shape: &Shape) -> Result<Definition> {
        let unknowns = family.unknowns();
        let mut result = family.clone();
        if self.wants_reciprocal(family, shape)? {
            let with_reciprocal = |problem: Problem| problem.with_reciprocal_of_excluded(unknowns);
            result.supports = self.supports(&family.problem, with_reciprocal, unknowns + 1)?;
            result.problem = with_reciprocal(result.problem);
        } else if family.problem.has_functions() || !family.problem.assumptions.is_empty() {
            result.supports = self.supports(&family.problem, |problem| problem, unknowns)?;
        }
        // An equation that vanishes must keep its monomials, for the instances that fail the assumptions.
        let width = unknowns + result.problem.hidden;
        for (support, given) in result.supports.iter_mut().zip(&family.supports) {
            if support.is_empty() {
                support.extend(given.iter().map(|monomial| [&monomial[..], &[0]].concat()[..width].to_vec()));
            }
        }
        Ok(result)
    }

    /// The number of roots of each member, with `None` for one that has a curve. `None` in all if a count takes more than `units`.
    fn counts(&self, problem: &Problem, shape: &Shape, units: f64) -> Result<Option<Vec<Option<usize>>>> {
        let mut counts = Vec::new();
        for member in &self.members {
            let problem = member.substituted(problem);
            let count = member.count(&Written::new(&problem, &[], &shape.nonzero), &mut self.work(units));
            let Some(count) = within_limits(count)? else { return Ok(None) };
            counts.push(count);
        }
        Ok(Some(counts))
    }

    /// The count for free coefficients. They have as many isolated roots as the stable mixed volume, so little work goes into it.
    pub fn count_free(&self, problem: &Problem, shape: &Shape, volume: usize) -> Result<FamilyCount> {
        let by_volume = FamilyCount { root_bound: Some(volume), has_curve: false };
        if volume > 0 && shape.has_no_curve_when_full() {
            return Ok(by_volume);
        }
        let Some(counts) = self.counts(problem, shape, OPTIONAL_COUNT)? else { return Ok(by_volume) };
        Ok(FamilyCount { root_bound: largest(&counts).or(Some(volume)), has_curve: counts.iter().all(Option::is_none) })
    }

    /// The count for related coefficients, which may have fewer roots than the stable mixed volume. It falls back on that volume
    /// where counting takes too long.
    pub fn count(&self, problem: &Problem, shape: &Shape, volume: Option<usize>) -> Result<FamilyCount> {
        let Some(mut counts) = self.counts(problem, shape, COUNT)? else {
            return Ok(FamilyCount { root_bound: volume, has_curve: false });
        };
        let has_curve = counts.iter().all(Option::is_none);
        // An isolated root of as many equations as unknowns survives any small change, also beside a curve.
        if shape.is_square() {
            let mut work = self.work(BESIDE_CURVE);
            for (member, count) in self.members.iter().zip(&mut counts).filter(|(_, count)| count.is_none()) {
                let problem = member.substituted(problem);
                *count = within_limits(member.count_isolated(&Written::new(&problem, &[], &shape.nonzero), &mut work))?;
            }
        }
        Ok(FamilyCount { root_bound: largest(&counts).or(volume), has_curve })
    }
}

/// The largest of the counts, if all are known.
fn largest(counts: &[Option<usize>]) -> Option<usize> {
    counts.iter().try_fold(0, |most, &count| Some(count?.max(most)))
}
