//! Solving from text, and comparing with known roots.

use sparseres::{Complex64, Method, Plan, PlanOptions, Solution, SolveOptions, System};

pub fn solve_with(text: &str, plan: &PlanOptions, options: &SolveOptions) -> Solution {
    sparseres::solve(&System::parse(text).unwrap(), plan, options).unwrap()
}

/// By matrices alone.
pub fn solve(text: &str) -> Solution {
    solve_with(text, &PlanOptions::new(), &SolveOptions::new().method(Method::Resultant))
}

/// By way of its file.
pub fn saved_plan(text: &str, options: &PlanOptions) -> Plan {
    Plan::from_bytes(&Plan::new(&System::parse(text).unwrap(), options).unwrap().to_bytes().unwrap()).unwrap()
}

/// Whether the answer is complete, and has a root at this point.
pub fn has(solution: &Solution, point: &[f64]) -> bool {
    let is_near = |root: sparseres::Root| {
        root.x.len() == point.len()
            && root.x.iter().zip(point).all(|(x, known)| (x - known).norm() <= 1e-9 * known.abs().max(1.0))
    };
    solution.is_complete() && solution.roots().any(is_near)
}

/// The multiplicity of the root within a relative distance of a real point; 0 if there is none.
pub fn multiplicity_at(solution: &Solution, point: &[f64], tolerance: f64) -> usize {
    let is_near = |(x, known): (&Complex64, &f64)| {
        (x - known).norm() <= tolerance * if *known == 0.0 { 1.0 } else { known.abs() }
    };
    solution.roots().find(|root| root.real && root.x.iter().zip(point).all(is_near)).map_or(0, |root| root.multiplicity)
}

/// Asserts a complete answer that has exactly these real roots, each with its multiplicity.
#[track_caller]
pub fn assert_roots(solution: &Solution, known: &[(&[f64], usize)]) {
    assert!(solution.is_complete() && solution.roots().len() == known.len(), "{solution:?}");
    for (point, multiplicity) in known {
        assert_eq!(multiplicity_at(solution, point, 1e-9), *multiplicity, "{point:?} in {solution:?}");
    }
}

/// A root's backward error, evaluated term by term.
pub fn residual(supports: &[Vec<Vec<i32>>], coefficients: &[Complex64], x: &[Complex64]) -> f64 {
    let mut coefficients = coefficients.iter();
    let mut error = |support: &Vec<Vec<i32>>| {
        let term = |(monomial, &coefficient): (&Vec<i32>, _)| {
            monomial.iter().zip(x).fold(coefficient, |term: Complex64, (&power, x)| term * x.powi(power))
        };
        let terms: Vec<_> = support.iter().zip(&mut coefficients).map(term).collect();
        terms.iter().sum::<Complex64>().norm()
            / terms.iter().map(|term| term.norm()).sum::<f64>().max(f64::MIN_POSITIVE)
    };
    supports.iter().map(&mut error).fold(0.0, f64::max)
}

/// Settings under which a property test meets the same cases in every run.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        max_shrink_iters: 30,
        ..Default::default()
    }
}
