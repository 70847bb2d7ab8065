//! What random members of a family show: its monomials, its number of roots, and whether its exclusions matter.
//!
//! No member with as many equations as unknowns has more isolated roots than a random one of its component.

use crate::base::control::{Work, within_limits};
use crate::base::error::Result;
use crate::base::limits;
use crate::base::random::Random;
use crate::base::residue::Residue;
use crate::exact::member::{Member, Sampler};
use crate::numbers::prime_field::PrimeField;
use crate::plan::options::PlanOptions;
use crate::poly::monomial::{MonomialSet, Support, grevlex};
use crate::poly::shape::Shape;
use crate::poly::system::Definition;
use crate::problem::monomial_table::MonomialTable;
use crate::problem::statement::Problem;
use crate::problem::written::Written;

/// Work allowed at effort 1: for drawing members, and for each of the two counts that are needed.
const DRAWING: f64 = 1e10;
const COUNT: f64 = 2e9;
/// The same where the count is known, and only a curve could be learnt of.
const CURVE: f64 = 1e8;
/// For all counts of the isolated roots beside a curve.
const BESIDE_CURVE: f64 = 6e9;
/// The members that are drawn, each modulo a prime of its own. Where there are branches, one that half of all members take is
/// missed once in 65,000 plans.
const MEMBERS: usize = 2;
const MEMBERS_WITH_BRANCHES: usize = 16;

pub struct FamilyCount {
    pub root_bound: Option<usize>,
    pub has_curve: bool,
}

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

    /// The monomials that some member has, in each equation of a problem that `rewritten` makes of the family's.
    fn supports(
        &self,
        problem: &Problem,
        rewritten: impl Fn(Problem) -> Problem,
        unknowns: usize,
    ) -> Result<Vec<Support>> {
        let (mut table, nonzero) = (MonomialTable::new(unknowns), vec![false; unknowns]);
        let mut found: Vec<MonomialSet> = Vec::new();
        for member in &self.members {
            let (problem, mut work) =
                (rewritten(member.substituted(problem)), self.work(DRAWING / self.options.effort));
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
            let count = member.count(&Written::new(&excluded, &[], &shape.nonzero), &mut self.work(CURVE));
            if within_limits(count)? != Some(Some(0)) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The family as its matrices should see it. Terms that the assumptions make zero are dropped. With `may_add_unknown`,
    /// exclusions become an equation if they remove roots, or if some unknowns enter linearly: they may divide the minors.
    pub fn rewritten(&self, family: &Definition, shape: &Shape, may_add_unknown: bool) -> Result<Definition> {
        let (mut rewritten, unknowns) = (family.clone(), family.unknowns());
        let has_room = unknowns < limits::UNKNOWNS && family.supports.len() < limits::EQUATIONS;
        let has_exclusions = family.problem.excluded().next().is_some();
        let is_linear = |j: usize| shape.supports.iter().flatten().all(|monomial| monomial[j] <= 1);
        let has_minors = (0..unknowns).filter(|&j| is_linear(j)).count() > 1 && !(0..unknowns).all(is_linear);
        if may_add_unknown
            && has_room
            && has_exclusions
            && (has_minors || !self.excludes_nothing(&family.problem, shape)?)
        {
            let with_reciprocal = |problem: Problem| problem.with_reciprocal_of_excluded(unknowns);
            rewritten.supports = self.supports(&family.problem, with_reciprocal, unknowns + 1)?;
            rewritten.problem = with_reciprocal(rewritten.problem);
        } else if family.problem.has_functions() || !family.problem.assumptions.is_empty() {
            rewritten.supports = self.supports(&family.problem, |problem| problem, unknowns)?;
        }
        // An equation that vanishes must stay, for the instances that fail the assumptions.
        for (support, given) in rewritten.supports.iter_mut().zip(&family.supports).filter(|own| own.0.is_empty()) {
            support.extend(
                given
                    .iter()
                    .map(|monomial| [&monomial[..], &[0]].concat()[..rewritten.problem.hidden + unknowns].to_vec()),
            );
        }
        Ok(rewritten)
    }

    /// The most roots of any member. It falls back on the stable mixed volume where counting takes too long.
    pub fn count(&self, problem: &Problem, shape: &Shape, volume: Option<usize>, is_free: bool) -> Result<FamilyCount> {
        // Free coefficients have as many roots as the mixed volume; related ones may have fewer.
        let is_free = is_free && volume.is_some();
        if is_free && volume > Some(0) && shape.has_no_curve_when_full() {
            return Ok(FamilyCount { root_bound: volume, has_curve: false });
        }
        let mut counts = Vec::new();
        for member in &self.members {
            let (problem, mut work) = (member.substituted(problem), self.work(if is_free { CURVE } else { COUNT }));
            let Some(count) = within_limits(member.count(&Written::new(&problem, &[], &shape.nonzero), &mut work))?
            else {
                return Ok(FamilyCount { root_bound: volume, has_curve: false });
            };
            counts.push(count);
        }
        let has_curve = counts.iter().all(Option::is_none);
        // An isolated root of as many equations as unknowns survives any small change, also beside a curve.
        if shape.is_square() && !is_free {
            let mut work = self.work(BESIDE_CURVE);
            for (member, count) in self.members.iter().zip(&mut counts).filter(|own| own.1.is_none()) {
                let problem = member.substituted(problem);
                *count = within_limits(member.count_isolated(&Written::new(&problem, &[], &shape.nonzero), &mut work))?;
            }
        }
        let most = counts.iter().copied().try_fold(0, |most, count| Some(count?.max(most)));
        Ok(FamilyCount { root_bound: most.or(volume), has_curve })
    }
}
