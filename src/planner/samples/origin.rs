//! An origin near the roots of each sample: for each unknown a parameter, such as an anchor's coordinate, or a constant.
//!
//! Some samples are solved by the general plan. An unknown gets a new origin if that makes the median size of its values at
//! their roots far smaller.

use crate::math::base::error::{Result, ensure};
use crate::math::base::limits;
use crate::math::base::order::StableOrder;
use crate::math::numbers::exact::Exact;
use crate::math::poly::monomial::{MonomialSet, grevlex, stepped};
use crate::plan::options::PlanOptions;
use crate::plan::prepared::{Offset, Plan};
use crate::problem::graph::{Builder, Node, NodeId, Summand};
use crate::problem::statement::Problem;
use crate::problem::system::Definition;
use crate::solve::answer::options::SolveOptions;
use crate::solve::solver::Solver;
use num_complex::Complex64;

/// The samples that are solved, and the microseconds of work that each may take.
const SOLVED_SAMPLES: usize = 24;
const WORK_PER_SAMPLE: f64 = 5e4;
/// An origin must bring the roots this many times nearer. Less costs too few digits to matter.
const LEAST_GAIN: f64 = 100.0;

fn median(mut values: Vec<f64>) -> f64 {
    values.order_by(f64::total_cmp);
    values[values.len() / 2]
}

/// One unknown at one root of a sample.
struct RootCoordinate<'a> {
    /// The real part of its value.
    value: f64,
    sample: &'a [f64],
}

/// The origin for one unknown, or none if no parameter and no constant is much nearer to its values than zero is.
fn best_offset(roots: &[RootCoordinate]) -> Offset {
    let distance =
        |offset: Offset| median(roots.iter().map(|root| (root.value - offset.at(root.sample).re).abs()).collect());
    // The median in single precision is about as near, and its few digits keep the coefficients exact.
    let centre = Offset::Constant(f64::from(median(roots.iter().map(|root| root.value).collect()) as f32));
    let sample = roots[0].sample;
    let parameter = (0..sample.len()).map(Offset::Parameter).min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
    let is_near =
        |&offset: &Offset| LEAST_GAIN * distance(offset) < distance(Offset::NONE) && offset.at(sample).is_finite();
    // A parameter goes first, since it also serves instances that lie elsewhere.
    parameter.into_iter().chain([centre]).find(is_near).unwrap_or(Offset::NONE)
}

/// The new origin, with one offset for each unknown. Empty if no unknown gains by one.
pub fn near_roots(plan: &Plan, samples: &[f64], options: &PlanOptions) -> Result<Vec<Offset>> {
    let mut solver = Solver::new(plan, &SolveOptions::new().lapack(false).work_limit(WORK_PER_SAMPLE))?;
    let mut roots: Vec<(Vec<Complex64>, &[f64])> = Vec::new();
    for (k, sample) in samples.chunks(plan.parameters().len()).take(SOLVED_SAMPLES).enumerate() {
        options.monitor.report("samples solved", k as u64)?;
        if let Ok(solution) = solver.solve(sample) {
            roots.extend(solution.roots().map(|root| (root.x.to_vec(), sample)));
        }
    }
    let offset = |j: usize| {
        // An angle cannot be moved, and neither can an unknown whose zero is excluded.
        let is_fixed = plan.0.model.shape.nonzero[j] || plan.0.compiled.family.problem.angles.contains(&j);
        if is_fixed || roots.len() < SOLVED_SAMPLES / 2 {
            return Offset::NONE;
        }
        best_offset(&roots.iter().map(|(x, sample)| RootCoordinate { value: x[j].re, sample }).collect::<Vec<_>>())
    };
    let origin: Vec<Offset> = (0..plan.variables().len()).map(offset).collect();
    Ok(if origin.iter().all(|&offset| offset == Offset::NONE) { Vec::new() } else { origin })
}

/// The problem in unknowns that are measured from the origin: each unknown `x` is replaced by `x + offset`.
pub fn moved(problem: &Problem, origin: &[Offset]) -> Problem {
    let mut graph = Builder::default();
    let mut images: Vec<NodeId> = Vec::new();
    for node in &problem.nodes {
        let mut copy = node.clone();
        copy.renumber(&images);
        let mut image = graph.node(copy);
        if let Node::Unknown(j) = node
            && let Some(&offset) = origin.get(*j)
            && offset != Offset::NONE
        {
            let offset = match offset {
                Offset::Constant(value) => graph.constant(Exact::from_complex(value.into())),
                Offset::Parameter(index) => graph.node(Node::Parameter(index)),
            };
            image = graph.sum(vec![Summand::plus(image), Summand::plus(offset)]);
        }
        images.push(image);
    }
    problem.clone().renumbered(&images).with_graph(graph)
}

/// Adds the monomials that moving the origin may have brought: those with lower powers of the moved unknowns.
pub fn with_supports(mut family: Definition, origin: &[Offset]) -> Result<Definition> {
    if origin.is_empty() {
        return Ok(family);
    }
    for support in &mut family.supports {
        let mut monomials: MonomialSet = support.iter().collect();
        let mut next = 0;
        while next < monomials.len() {
            ensure!(next < limits::TERMS, Limit, "moving the origin gives too many terms");
            let monomial = monomials[next].clone();
            for j in (0..origin.len()).filter(|&j| origin[j] != Offset::NONE && monomial[j] > 0) {
                monomials.insert(&stepped(&monomial, j, -1));
            }
            next += 1;
        }
        *support = monomials.into_list();
        support.sort_unstable_by(|a, b| grevlex(b, a));
    }
    Ok(family)
}
