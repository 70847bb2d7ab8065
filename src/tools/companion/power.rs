//! The roots of a polynomial in powers whose coefficients are known exactly, each to its last digit.

use crate::math::base::control::{Monitor, Work, within_limits};
use crate::math::base::error::{Result, ensure};
use crate::math::numbers::exact::Exact;
use crate::problem::graph::{Builder, Node, Summand};
use crate::problem::statement::Problem;
use crate::problem::written::Written;
use crate::solve::answer::evidence::Evidence;
use crate::solve::exact::solver::ExactSolver;
use crate::solve::verify::collector::Proposals;
use crate::solve::verify::ledger::Ledger;
use num_complex::Complex64;

/// The work allowed for the exact route, which comes to some seconds.
const EXACT_WORK: f64 = 1e10;

/// The polynomial in Horner's form.
fn horner_form(coefficients: &[Exact]) -> Problem {
    let mut graph = Builder::default();
    let unknown = graph.node(Node::Unknown(0));
    let mut sum = None;
    for coefficient in coefficients.iter().rev() {
        let higher = sum.map(|higher| graph.product(higher, unknown));
        let terms = higher.into_iter().chain([graph.constant(coefficient.clone())]);
        sum = Some(graph.sum(terms.map(Summand::plus).collect()));
    }
    Problem::new(graph, sum.into_iter().collect())
}

/// Every root, a multiple one repeated, or `None` if that takes too much work. The last coefficient must not be zero. The
/// approximations are tried first, and the exact route runs only if they cannot be proved to be all the roots.
pub fn exact_roots(
    coefficients: &[Exact],
    approximations: &[Complex64],
    monitor: &Monitor,
) -> Result<Option<Vec<Complex64>>> {
    let problem = horner_form(coefficients);
    let written = Written::new(&problem, &[], &[false]);
    let mut ledger = Ledger::new(&written);
    ledger.tighten(coefficients.len() - 1, Evidence::MixedVolume);
    let roots = approximations.iter().map(|&value| vec![value]).collect();
    ledger.admit(Proposals { roots, suspects: Vec::new() }, 1.0, monitor)?;
    if !ledger.is_complete() {
        let mut work = Work::new("solving exactly", EXACT_WORK, monitor);
        within_limits(ExactSolver::new(&written, 0).complete(&mut ledger, usize::MAX, false, &mut work))?;
    }
    ensure!(!ledger.has_root_out_of_range(), Numerical, "a root is past the range of doubles");
    let repeated = ledger.roots().iter().flat_map(|root| std::iter::repeat_n(root.x[0], root.multiplicity));
    Ok(ledger.is_complete().then(|| repeated.collect()))
}
