//! An origin near the roots of each sample: for each unknown a parameter, such as an anchor's coordinate, or a constant.

use crate::answer::options::SolveOptions;
use crate::base::error::{Result, ensure};
use crate::base::limits;
use crate::numbers::exact::Exact;
use crate::plan::options::PlanOptions;
use crate::plan::prepared::{Offset, Plan};
use crate::poly::monomial::{MonomialSet, grevlex, stepped};
use crate::poly::system::Definition;
use crate::problem::graph::{Builder, Node, NodeId, Summand};
use crate::problem::statement::Problem;
use crate::solve::solver::Solver;
use num_complex::Complex64;

/// The samples that are solved, and the microseconds of work that each may take.
const SOLVED_SAMPLES: usize = 24;
const WORK_PER_SAMPLE: f64 = 5e4;
/// An origin must bring the roots this many times nearer. Less costs too few digits to matter.
const LEAST_GAIN: f64 = 100.0;

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Takes one unknown's value at each root, with the parameters of its sample.
fn best_offset(roots: &[(f64, &[f64])]) -> Offset {
    let distance = |offset: Offset| median(roots.iter().map(|&(x, sample)| (x - offset.at(sample).re).abs()).collect());
    // A short number is as near, and keeps the coefficients exact.
    let centre = Offset::Constant(f64::from(median(roots.iter().map(|root| root.0).collect()) as f32));
    let parameter = (0..roots[0].1.len()).map(Offset::Parameter).min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
    // A parameter goes first, since it also serves instances that lie elsewhere.
    let is_near =
        |&offset: &Offset| LEAST_GAIN * distance(offset) < distance(Offset::NONE) && offset.at(roots[0].1).is_finite();
    parameter.into_iter().chain([centre]).find(is_near).unwrap_or(Offset::NONE)
}

/// Empty if the roots of the samples are no nearer to any origin than to their own.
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
        let is_fixed = plan.0.model.shape.nonzero[j] || plan.0.compiled.family.problem.angles.contains(&j);
        if is_fixed || roots.len() < SOLVED_SAMPLES / 2 {
            return Offset::NONE;
        }
        best_offset(&roots.iter().map(|(x, sample)| (x[j].re, *sample)).collect::<Vec<_>>())
    };
    let origin: Vec<Offset> = (0..plan.variables().len()).map(offset).collect();
    Ok(if origin.iter().all(|&offset| offset == Offset::NONE) { Vec::new() } else { origin })
}

/// The problem in the unknowns less the origin.
pub fn moved(problem: &Problem, origin: &[Offset]) -> Problem {
    let (mut graph, mut images) = (Builder::default(), Vec::<NodeId>::new());
    for node in &problem.nodes {
        let mut image = node.clone();
        image.renumber(&images);
        let own = graph.node(image);
        let offset = if let Node::Unknown(j) = node { origin.get(*j) } else { None };
        let offset = offset.filter(|&&offset| offset != Offset::NONE).map(|offset| match *offset {
            Offset::Constant(value) => graph.constant(Exact::from_complex(value.into())),
            Offset::Parameter(index) => graph.node(Node::Parameter(index)),
        });
        images.push(offset.map_or(own, |offset| graph.sum(vec![Summand::plus(own), Summand::plus(offset)])));
    }
    problem.clone().renumbered(&images).with_graph(graph)
}

/// Adds the monomials that moving the origin may have brought.
pub fn with_supports(mut family: Definition, origin: &[Offset]) -> Result<Definition> {
    for support in family.supports.iter_mut().filter(|_| !origin.is_empty()) {
        let (mut monomials, mut next) = (support.iter().collect::<MonomialSet>(), 0);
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
