//! Plans and batches of families with angles, fractions, inequalities, functions and assumptions, on planted roots.

use crate::support::random::Random;
use crate::support::systems::{has, saved_plan};
use sparseres::{ErrorKind, Plan, PlanOptions, Route, Solution, SolveOptions, Solver, System};
use std::f64::consts::{FRAC_PI_2, PI};

fn plan(text: &str) -> Plan {
    saved_plan(text, &PlanOptions::new())
}

/// The answers of a batch, of single solves, and of a certified batch, row by row.
fn answers(plan: &Plan, table: &[f64]) -> [Vec<Solution>; 3] {
    let solver = |certify| Solver::new(plan, &SolveOptions::new().certify(certify)).unwrap();
    let singles = table.chunks(plan.parameters().len()).map(|row| solver(false).solve(row).unwrap().clone()).collect();
    [solver(false).solve_batch(table).unwrap().to_vec(), singles, solver(true).solve_batch(table).unwrap().to_vec()]
}

#[test]
fn an_arm_is_solved_in_angles_within_its_limits() {
    let plan = plan(
        "variables a, b\n parameters p[1..2], mount\n let along(u) = [cos(u + mount), sin(u + mount)];
         2*along(a) + along(a + b) = p; b >= 0;",
    );
    assert_eq!((plan.root_bound(), plan.polynomial_variables().len()), (Some(2), 4));
    let mut random = Random::new(1);
    let mut planted: Vec<[f64; 3]> = (0..40)
        .map(|_| random.normals(3))
        .map(|own| [own[0].atan() * 2.0, 1.5 + own[1].atan() * 0.9, own[2]])
        .collect();
    let tip =
        |&[a, b, m]: &[f64; 3]| [2.0 * (a + m).cos() + (a + b + m).cos(), 2.0 * (a + m).sin() + (a + b + m).sin(), m];
    let mut table: Vec<f64> = planted.iter().flat_map(tip).collect();
    // Half a turn, and a straight arm on the boundary.
    table.extend([-2.0, -1.0, 0.0, 3.0, 0.0, 0.0]);
    planted.extend([[PI, FRAC_PI_2, 0.0], [0.0; 3]]);
    let all = answers(&plan, &table);
    for (answer, known) in all.iter().flat_map(|own| own.iter().zip(&planted)) {
        assert!(has(answer, &known[..2]) && answer.roots().len() == 1, "{known:?} in {answer:?}");
    }
    assert!(
        all[0][..40].iter().all(|answer| answer.route() == Route::Lanes)
            && all[2][..40].iter().all(Solution::is_certified)
    );
}

#[test]
fn exclusions_hold_for_the_family_and_for_special_rows() {
    // The line x = y solves the equations of every member.
    let curve = plan("variables x, y\n parameters a, b\n (x - y)*(x^2 - a); (x - y)*(y - b); x != y");
    assert_eq!(curve.root_bound(), Some(2));
    for own in answers(&curve, &[4.0, 1.0, 4.0, 2.0]) {
        assert!(has(&own[0], &[2.0, 1.0]) && has(&own[0], &[-2.0, 1.0]) && !own[0].has_curve());
        assert!(has(&own[1], &[-2.0, 2.0]) && own[1].roots().len() == 1);
    }
    let pole = plan("parameters a, b\n (x^2 - a)/(x - b)");
    for own in answers(&pole, &[9.0, 1.0, 9.0, 3.0, 9.0, 3.0 + 4e-16]) {
        assert!(own.iter().all(|answer| has(answer, &[-3.0])));
        assert!(own.iter().map(|answer| answer.roots().len()).eq([2, 1, 2]));
    }
}

#[test]
fn functions_of_parameters_keep_their_relations_and_their_digits() {
    for text in [
        "(cos(a)^2 + sin(a)^2 - 1)",
        "(sin(2*a) - 2*sin(a)*cos(a))",
        "(sqrt(1 - a^2)^2 + a^2 - 1)",
        "(sqrt(6)*cos(pi/4) - sqrt(3))",
    ] {
        let plan = plan(&format!("parameters a\n {text}*x^2 + x - a"));
        assert_eq!(plan.root_bound(), Some(1), "{text}");
        assert!(answers(&plan, &[0.25]).iter().all(|own| has(&own[0], &[0.25]) && own[0].roots().len() == 1));
    }
    // Which sign the root has depends on the row, so both must be allowed for.
    assert_eq!(plan("parameters a\n (sqrt(a^2) + a)*x^2 + x - 1").root_bound(), Some(2));

    let plan = plan("parameters a, b\n x = sqrt(a^2 - 1)/b");
    let close = 1.0 + f64::EPSILON * 12_345_677.0;
    let mut solver = Solver::new(&plan, &SolveOptions::new()).unwrap();
    let found = solver.solve_batch(&[close, 1.0, 0.6, 2.0, 2.0, 0.0, 1.0, 1.0]).unwrap();
    assert!((found[0].root(0).unwrap().x[0].re / ((close - 1.0) * (close + 1.0)).sqrt() - 1.0).abs() < 1e-13);
    assert!((found[1].root(0).unwrap().x[0] - sparseres::Complex64::new(0.0, 0.4)).norm() < 1e-15);
    assert!(found[2].error().unwrap().to_string().contains("division by zero") && has(&found[3], &[0.0]));
}

#[test]
fn assumptions_lower_the_count_and_rows_that_fail_them_are_solved_without() {
    let plan = plan("parameters n[1..2], c\n assume dot(n, n) = 1; (dot(n, n) - 1)*x^3 + c*x^2 + x - 2");
    assert_eq!(plan.root_bound(), Some(2));
    let (sin, cos) = 0.7f64.sin_cos();
    let all = answers(&plan, &[cos, sin, 1.0, cos, sin, 0.0, 1.0, 1.0, 0.0]);
    for own in &all {
        assert!(has(&own[0], &[1.0]) && has(&own[1], &[2.0]) && has(&own[2], &[1.0]), "{own:?}");
        assert!(own.iter().map(|answer| answer.roots().len()).eq([2, 1, 3]));
    }
    assert!(
        all[0][0].route() == Route::Lanes && all[2][0].is_certified() && all[2][1].root(0).unwrap().radius.is_none()
    );
}

#[test]
fn every_case_of_an_assumption_is_counted() {
    for (text, bound) in [
        ("parameters a, b\n assume a*b = 0; a*x^3 + b*x^2 + x - 1", 3),
        ("parameters a, b, c\n assume a*b = 0; assume a*c = 0; b*x + c + a*x^4 + x^2", 4),
        ("parameters a, b, c\n assume a*b = 0; assume a*c = 0; b*x^4 + c + a*x + x^2", 4),
        (
            "parameters R[1..3][1..3]\n assume R*transpose(R) = eye(3); assume det(R) = 1; (dot(R[1], R[2])*x + det(R) - 1)*x^2 + x",
            1,
        ),
        ("parameters n[1..3]\n assume sqrt(dot(n, n)) = 1; (dot(n, n) - 1)*x^2 + n[1]*x + 1", 1),
    ] {
        assert_eq!(plan(text).root_bound(), Some(bound), "{text}");
    }
    let impossible = System::parse("parameters a\n assume a = 1; assume a = 2; x = a").unwrap();
    assert_eq!(Plan::new(&impossible, &PlanOptions::new()).unwrap_err().kind(), ErrorKind::InvalidArgument);
}

#[test]
fn a_system_without_parameters_keeps_its_angles_and_inequalities_in_a_plan() {
    let system = System::parse("sin(t) - cos(t) = 1; t > 2").unwrap();
    let mut solver = Solver::new(&Plan::new(&system, &PlanOptions::new()).unwrap(), &SolveOptions::new()).unwrap();
    let answer = solver.solve(&system.coefficients(&[]).unwrap()).unwrap();
    assert!(has(answer, &[PI]) && answer.roots().len() == 1);
}
