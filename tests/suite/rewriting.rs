//! The planner's own elimination, on families as first written. Planted roots and exact counts are the truth.

use crate::support::planted::planted;
use crate::support::random::Random;
use crate::support::systems::saved_plan;
use sparseres::{Complex64, InstructionSet, Plan, PlanOptions, Route, Solution, SolveOptions, Solver};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

const ROWS: usize = 96;
const TURN: &str = "let turn(u) = u + 2*(cross(c, u) + cross(c, cross(c, u)))/(1 + dot(c, c));";

/// Rounding the sides moves the root, by as much as its condition allows.
fn is_near(solution: &Solution, point: &[f64]) -> bool {
    solution.roots().any(|root| {
        let allowed = (1e-9 + 1e-14 * root.condition) * point.iter().fold(1.0, |most: f64, x| most.max(x.abs()));
        root.x.iter().zip(point).all(|(x, known)| (x - known).norm() <= allowed)
    })
}

/// Asserts that the plan has the given steps, and finds the planted roots and as many others as exact arithmetic does.
#[track_caller]
fn assert_rewritten(text: &str, roots: usize, steps: &[&str]) -> Plan {
    let (plan, mut random) = (saved_plan(text, &PlanOptions::new().effort(0.5)), Random::new(3));
    assert_eq!(plan.root_bound(), Some(roots));
    assert!(steps.iter().all(|step| plan.explanation().contains(step)), "{}", plan.explanation());
    for decades in [0.0, 1.0] {
        let (table, points) = planted(text, &plan, (ROWS, decades), &mut random);
        let all = Solver::new(&plan, &SolveOptions::new()).unwrap().solve_batch(&table).unwrap().to_vec();
        assert!(all.iter().all(|answer| answer.is_complete() && answer.roots().len() == roots));
        assert!(all.iter().filter(|answer| answer.has_left_lanes()).count() <= ROWS / 10);
        for set in InstructionSet::available() {
            let mut solver = Solver::new(&plan, &SolveOptions::new().real_only(true).instruction_set(set)).unwrap();
            for ((real, all), point) in solver.solve_batch(&table).unwrap().iter().zip(&all).zip(&points) {
                assert!(real.is_complete() && is_near(real, point), "{point:?} in {real:?}");
                assert_eq!(real.roots().len(), all.roots().filter(|root| root.real).count());
            }
        }
    }
    plan
}

#[test]
fn linear_equations_are_eliminated() {
    let text = "variables x[1..5]
        parameters A[1..3][1..5], w[1..5], side[1..5]
        A*x = side[1..3]; dot(x, x) = side[4]; x[1]*x[2]*dot(w, x) = side[5];";
    let plan = assert_rewritten(text, 6, &[]);
    assert!(!plan.rewriting_steps().is_empty() && plan.template_size().unwrap().0 <= 6, "{}", plan.explanation());
}

#[test]
fn a_symmetry_halves_the_eigenproblem_and_keeps_every_root() {
    let text = "variables x[1..3]
        parameters w[1..3], side[1..3]
        x[1]^2 + w[1]*x[1]*x[2] + x[2]^2 = side[1]; x[2]^2 + w[2]*x[2]*x[3] + x[3]^2 = side[2];
        x[3]^2 + w[3]*x[3]*x[1] + x[1]^2 = side[3];";
    let plan = assert_rewritten(text, 8, &["divided out the symmetry", "of order 4"]);
    // The roots of this row are (±1, ±2, 0), each double.
    let mut solver = Solver::new(&plan, &SolveOptions::new()).unwrap();
    let special = &solver.solve_batch(&[0.0, 0.0, 0.0, 5.0, 4.0, 1.0]).unwrap()[0];
    assert!(special.is_complete() && special.roots().map(|root| root.multiplicity).eq([2; 4]));
    let complex: Vec<Complex64> = (1..=6).map(|k| Complex64::new(0.3 * f64::from(k), 1.0 / f64::from(k))).collect();
    let answer = &solver.solve_batch(&complex).unwrap()[0];
    assert!(answer.route() == Route::Lanes && answer.roots().filter(|root| root.residual < 1e-14).count() == 8);
}

#[test]
fn a_translation_is_eliminated_by_minors() {
    let text = "variables x, y, t[1..2]
        parameters A[1..4][1..3], B[1..4][1..3], C[1..4][1..2], side[1..4]
        let m = [x, y, 1];
        dot(A[k], m)*t[1] + dot(B[k], m)*t[2] + dot(C[k], [x, y]) = side[k] for k in 1..4;";
    assert_rewritten(text, 6, &["by minors"]);
}

#[test]
fn what_is_excluded_is_divided_out_of_a_rotation() {
    let text = format!(
        "variables c[1..3], t[1..3]
        parameters n[1..6][1..3], p[1..6][1..3], side[1..6]
        {TURN} dot(n[k], turn(p[k]) + t) = side[k] for k in 1..6;"
    );
    let plan = assert_rewritten(&text, 8, &["by minors"]);
    assert!(plan.template_size().unwrap().0 <= 30, "{}", plan.explanation());
}

#[test]
fn a_planar_platform_is_solved_through_its_circles() {
    let text = "variables c, t[1..2]
        parameters a[1..2][1..2], b[1..2][1..2], side[1..3]
        let leg(k) = [[1 - c^2, -2*c], [2*c, 1 - c^2]]*b[k]/(1 + c^2) + t - a[k];
        dot(t, t) = side[3]; dot(leg(k), leg(k)) = side[k] for k in 1..2;";
    assert_rewritten(text, 6, &[]);
}

#[test]
fn a_seed_always_gives_the_same_plan() {
    let text = include_str!("../../benches/whiteboard/upright_3pt.txt");
    let [first, second] = [(); 2].map(|()| saved_plan(text, &PlanOptions::new().seed(5)).to_bytes().unwrap());
    assert_eq!(first, second);
}

#[test]
fn a_rewriting_without_a_template_is_given_up_early() {
    // The equilibria of Lorenz's system. A search as far as the limit on columns tries over 4,000 templates, most of them large.
    let text = "variables x, y, z; parameters a, b, c; a*(y - x); x*(b - z) - y; x*y - c*z;";
    let tries = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&tries);
    let options = PlanOptions::new().progress(move |stage, _| {
        counter.fetch_add(usize::from(stage == "templates found"), Ordering::Relaxed);
        true
    });
    let plan = Plan::new(&sparseres::System::parse(text).unwrap(), &options).unwrap();
    assert_eq!(plan.template_size(), Some((1, 4)));
    assert!((1..1_500).contains(&tries.load(Ordering::Relaxed)), "{tries:?}");
}
