//! Plan files of every released format still open and solve, and damage to one is found.

use crate::support::systems::assert_roots;
use sparseres::{Complex64, Construction, ErrorKind, Method, Plan, Reduction, Solution, SolveOptions, Solver};

const CIRCLE_ROOTS: [(&[f64], usize); 4] = [(&[3.0, 4.0], 1), (&[4.0, 3.0], 1), (&[-3.0, -4.0], 1), (&[-4.0, -3.0], 1)];

fn fixture(name: &str) -> Plan {
    Plan::load(format!("{}/tests/fixtures/{name}.plan", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// The answers of the plan's own matrices, through LAPACK and in the lanes, before and after it is saved again.
fn answers(plan: &Plan, parameters: &[f64]) -> Vec<Solution> {
    let mut answers = Vec::new();
    for plan in [plan, &Plan::from_bytes(&plan.to_bytes().unwrap()).unwrap()] {
        for lapack in [true, false] {
            let mut solver = Solver::new(plan, &SolveOptions::new().method(Method::Square).lapack(lapack)).unwrap();
            answers.push(solver.solve(parameters).unwrap().clone());
        }
    }
    answers
}

#[test]
fn plans_of_format_1_keep_their_matrices_and_solve() {
    let cases: [(&str, Construction, Reduction, &[f64]); 4] = [
        ("format-1", Construction::Incremental, Reduction::Hide(1), &[5.0, 12.0]),
        ("format-1-hidden", Construction::Subdivision, Reduction::Hide(0), &[5.0, 12.0]),
        ("format-1-u-resultant", Construction::Incremental, Reduction::UResultant, &[5.0, 12.0]),
        ("format-1-no-parameters", Construction::Template, Reduction::UResultant, &[1.0, 1.0, -25.0, 1.0, -12.0]),
    ];
    for (name, construction, reduction, parameters) in cases {
        let plan = fixture(name);
        assert_eq!((plan.construction(), plan.reduction()), (construction, reduction), "{name}");
        assert_eq!((plan.root_bound(), plan.template_size()), (Some(4), Some((3, 7))), "{name}");
        for answer in answers(&plan, parameters) {
            assert_roots(&answer, &CIRCLE_ROOTS);
        }
    }
    assert_eq!(fixture("format-1").parameters(), ["r", "c"]);
}

#[test]
fn plans_of_format_1_keep_their_constants_and_the_torus() {
    // 0.1 x^2 + y^2/3 = r and x y/7 = c.
    for answer in answers(&fixture("format-1-template"), &[157.0, 30.0]) {
        let (x, y) = (1470f64.sqrt(), 30f64.sqrt());
        assert_roots(&answer, &[(&[10.0, 21.0], 1), (&[-10.0, -21.0], 1), (&[x, y], 1), (&[-x, -y], 1)]);
    }
    // x (x + 2 y - a) and y (3 x + y - b).
    for answer in answers(&fixture("format-1-torus"), &[4.0, 7.0]) {
        assert_roots(&answer, &[(&[2.0, 1.0], 1)]);
    }
    // x^2 + (1 + i/2) y = a and y = i x + b.
    for answer in answers(&fixture("format-1-complex"), &[0.0, 0.0]) {
        let far = Complex64::new(0.5, -1.0);
        assert!(answer.is_complete() && answer.roots().len() == 2);
        assert!(answer.roots().any(|root| (root.x[0] - far).norm() + (root.x[1] - Complex64::I * far).norm() < 1e-14));
    }
    // x^2 - 3 x + a and x^3 - b.
    let mut solver = Solver::new(&fixture("format-1-resultant"), &SolveOptions::new()).unwrap();
    assert_roots(solver.solve(&[2.0, 8.0]).unwrap(), &[(&[2.0], 1)]);
    assert_roots(solver.solve(&[2.0, 9.0]).unwrap(), &[]);
}

fn certified(plan: &Plan, parameters: &[f64]) -> Solution {
    Solver::new(plan, &SolveOptions::new().certify(true)).unwrap().solve(parameters).unwrap().clone()
}

#[test]
fn the_exact_constants_of_format_1_are_recovered_where_they_can_be() {
    // 0.1 x^2 + y^2/3 = r and x y/7 = c.
    let answer = certified(&fixture("format-1-template"), &[157.0, 30.0]);
    assert!(answer.is_certified() && answer.roots().any(|root| root.x == [10.0, 21.0].map(Complex64::from)));
    // x^2 = 1.2345678901234567890123 a, whose constant no double tells.
    let plan = fixture("format-1-long-constant");
    for plan in [&plan, &Plan::from_bytes(&plan.to_bytes().unwrap()).unwrap()] {
        let answer = certified(plan, &[1.0]);
        assert_roots(&answer, &[(&[1.111_111_106_111_111], 1), (&[-1.111_111_106_111_111], 1)]);
        assert!(!answer.is_certified() && answer.roots().all(|root| root.radius.is_none()));
    }
}

#[test]
fn plans_of_format_2_keep_the_problem_as_written() {
    // (x - 0.1 a)^2 (x - 1) = 0 and y = b/x - 1/3.
    let answer = certified(&fixture("format-2"), &[1.0, 2.0]);
    assert!(answer.is_certified());
    assert!(
        answer
            .roots()
            .map(|root| (root.x[0].re, root.x[1].re, root.multiplicity))
            .eq([(0.1, 59.0 / 3.0, 2), (1.0, 5.0 / 3.0, 1)])
    );
    // x (x - a) = 0 and x (y - i b) = 0. The plan itself knows of the curve.
    assert!(certified(&fixture("format-2-curve"), &[1.0, 2.0]).is_certified());
    for answer in answers(&fixture("format-2-curve"), &[1.0, 2.0]) {
        assert!(answer.has_curve() && answer.roots().len() == 1);
        assert!((answer.root(0).unwrap().x[1] - 2.0 * Complex64::I).norm() < 1e-15);
    }
}

#[test]
fn plans_of_format_2_keep_angles_functions_exclusions_inequalities_and_assumptions() {
    // With n a unit vector: n[1] cos t + n[2] sin t = sqrt(c)/2, t > 0, (y^2 - y)(y - exp(log c)) = 0 and y != 1.
    let plan = fixture("format-2-written");
    assert_eq!(plan.root_bound(), Some(4));
    let angle = 0.8f64.atan2(0.6);
    let [low, high] = [-1.0, 1.0].map(|sign| angle + sign * std::f64::consts::FRAC_PI_4);
    for answer in answers(&plan, &[0.6, 0.8, 2.0]) {
        assert_roots(&answer, &[(&[low, 0.0], 1), (&[low, 2.0], 1), (&[high, 0.0], 1), (&[high, 2.0], 1)]);
    }
}

#[test]
fn plans_of_format_2_keep_their_rewriting_and_their_samples() {
    // The circles of squared radii r[k] round a[k], from samples at map coordinates with a[2][2] = a[1][2].
    let plan = fixture("format-2-samples");
    assert!(plan.sample_relations() == ["a[2][2] = a[1][2]"] && !plan.rewriting_steps().is_empty());
    for answer in answers(&plan, &[4e5, 6e6, 4e5 + 6.0, 6e6, 25.0, 25.0]) {
        assert_roots(&answer, &[(&[4e5 + 3.0, 6e6 + 4.0], 1), (&[4e5 + 3.0, 6e6 - 4.0], 1)]);
        assert!(!answer.has_left_lanes());
    }
    // x^2 + y^2 + z^2 = a, x y = b and x + y = c z, whose roots come in pairs of opposite signs.
    let plan = fixture("format-2-symmetry");
    assert!(plan.explanation().contains("divided out the symmetry"));
    for answer in answers(&plan, &[14.0, 2.0, 1.0]) {
        let roots = [[1.0, 2.0, 3.0], [2.0, 1.0, 3.0], [-1.0, -2.0, -3.0], [-2.0, -1.0, -3.0]];
        assert_roots(&answer, &roots.each_ref().map(|root| (&root[..], 1)));
    }
}

#[test]
fn plans_of_format_2_keep_their_text() {
    assert!(fixture("format-2-text").export("circle").unwrap().header().contains("x^2 + y^2 = r^2;"));
}

#[test]
fn damage_to_a_plan_is_found_and_a_forged_checksum_causes_no_panic() {
    check_damage(include_bytes!("../fixtures/format-1.plan"), 1);
    check_damage(include_bytes!("../fixtures/format-2.plan"), 1);
    check_damage(include_bytes!("../fixtures/format-2-written.plan"), 19);
    check_damage(include_bytes!("../fixtures/format-2-samples.plan"), 5);
    check_damage(include_bytes!("../fixtures/format-2-symmetry.plan"), 2);
}

/// Tries one in so many of the changes to a byte.
fn check_damage(bytes: &[u8], stride: usize) {
    for (at, flip) in (0..bytes.len()).flat_map(|at| [1, 6, 0x80].map(|flip| (at, flip))).step_by(stride) {
        let mut damaged = bytes.to_vec();
        damaged[at] ^= flip;
        assert!(
            [&damaged, &bytes[..at]]
                .iter()
                .all(|bytes| Plan::from_bytes(bytes).is_err_and(|error| error.kind() == ErrorKind::DamagedPlan))
        );
        let checksum = crc32fast::hash(&damaged[..bytes.len() - 4]).to_le_bytes();
        damaged[bytes.len() - 4..].copy_from_slice(&checksum);
        if let Ok(plan) = Plan::from_bytes(&damaged) {
            let table = vec![0.7; 2 * plan.parameters().len()];
            let square = SolveOptions::new().method(Method::Square);
            for options in [square.clone().real_only(true), square, SolveOptions::new().certify(true).effort(0.01)] {
                assert_eq!(Solver::new(&plan, &options).unwrap().solve_batch(&table).unwrap().len(), 2);
            }
        }
    }
}
