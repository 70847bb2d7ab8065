//! Systems that are not generic: each kind of trouble, with roots known by construction.

use crate::support::random::Random;
use crate::support::systems::{assert_roots, multiplicity_at, seeded, solve, solve_with};
use proptest::prelude::*;
use sparseres::{
    Complex64, JointMethod, JointOptions, Method, Plan, PlanOptions, QuotientRing, Route, SolveOptions, Solver, System,
    joint_eigen,
};

#[test]
fn zero_coordinates_are_kept_unless_forbidden() {
    let text = "x*(x + 2*y - 4); y*(3*x + y - 7)";
    assert_roots(&solve(text), &[(&[0.0, 0.0], 1), (&[0.0, 7.0], 1), (&[4.0, 0.0], 1), (&[2.0, 1.0], 1)]);
    assert_roots(&solve_with(text, &PlanOptions::new().torus(true), &SolveOptions::new()), &[(&[2.0, 1.0], 1)]);
    assert_roots(&solve("x + 6/x = 5; y*(x - 2) + y^2"), &[(&[2.0, 0.0], 2), (&[3.0, 0.0], 1), (&[3.0, -1.0], 1)]);
}

#[test]
fn multiple_roots_come_once_with_their_multiplicity() {
    assert_roots(&solve("(x - 0.3)^7*(x + 2)^2"), &[(&[0.3], 7), (&[-2.0], 2)]);
    assert_roots(&solve("y - x^2; y"), &[(&[0.0, 0.0], 2)]);
    assert_roots(&solve("(x + y - 3)^2; (x - y - 1)^3"), &[(&[2.0, 1.0], 6)]);
    assert_roots(&solve("x^2; y^2; z^2 - x*y"), &[(&[0.0; 3], 8)]);
    assert_roots(&solve("(x - 1)^2; (x - 1)*(y - 5); (y - 5)^2"), &[(&[1.0, 5.0], 3)]);
    let lines = solve("(x + y - 1.625)^3*(x + y - 3.125)^3; x - y - 1.5");
    assert_roots(&lines, &[(&[1.5625, 0.0625], 3), (&[2.3125, 0.8125], 3)]);
}

#[test]
fn coefficients_from_an_array_are_the_doubles_given() {
    let rounded = System::new(&[vec![vec![0], vec![1], vec![2]]], &[0.1 * 0.1, -0.2, 1.0]).unwrap();
    let solution = sparseres::solve(&rounded, &PlanOptions::new(), &SolveOptions::new()).unwrap();
    // The square of the double 0.1 is rounded up, by an amount that a fused product gives exactly.
    let offset = (-0.1f64.mul_add(0.1, -(0.1 * 0.1))).sqrt();
    assert!(solution.roots().map(|root| root.x[0]).eq([-offset, offset].map(|im| Complex64::new(0.1, im))));
}

#[test]
fn close_simple_roots_stay_apart() {
    let solution = solve("(x - 1)*(x - 1.000001); y - 3*x");
    assert!(solution.is_complete() && solution.roots().len() == 2);
    assert_eq!([[1.0, 3.0], [1.000001, 3.000003]].map(|point| multiplicity_at(&solution, &point, 0.0)), [1, 1]);
    assert!(solve("(x - 2)^2 + 1e-12").roots().map(|root| root.real).eq([false, false]));
}

#[test]
fn extra_equations_may_leave_roots_or_none() {
    assert_roots(&solve("x^2 + y^2 - 5; x*y - 2; x - y - 1"), &[(&[2.0, 1.0], 1), (&[-1.0, -2.0], 1)]);
    assert_roots(&solve("x^2 - 2; x - 1.4142135623730951"), &[(&[2f64.sqrt()], 1)]);
    for text in ["x^2 + y^2 - 5; x*y - 2; x - y - 0.5", "x*y - 1; x*y - 2", "x - 1; 3"] {
        let solution = solve(text);
        assert!(solution.is_complete() && solution.has_root() == Some(false), "{text}");
    }
}

#[test]
fn coefficients_may_span_thirty_orders() {
    assert_roots(&solve("(x - 1e-15)*(x - 1)*(x - 1e15)"), &[(&[1e-15], 1), (&[1.0], 1), (&[1e15], 1)]);
    assert_roots(
        &solve("1e-20*x^2 + 1e10*y^2 - 25; 1e-5*x*y - 12"),
        &[(&[3e10, 4e-5], 1), (&[4e10, 3e-5], 1), (&[-3e10, -4e-5], 1), (&[-4e10, -3e-5], 1)],
    );
}

#[test]
fn a_curve_is_reported_and_the_roots_beside_it_are_found() {
    for method in [Method::Resultant, Method::Automatic] {
        let solution = solve_with(
            "variables x, y; (y - x^2)*(x - 3)^2*(x + 1); (y - x^2)*(y - 2)",
            &PlanOptions::new(),
            &SolveOptions::new().method(method),
        );
        assert_eq!([[3.0, 2.0], [-1.0, 2.0]].map(|point| multiplicity_at(&solution, &point, 0.0)), [2, 1]);
        assert!(solution.roots().len() == 2 && solution.is_complete() && solution.warning().unwrap().contains("curve"));
    }
}

#[test]
fn special_instances_of_a_saved_plan_fall_back_unless_that_is_forbidden() {
    let family = System::parse("parameters a, b, c\n a*x^2 + b*x + c; y - 2*x").unwrap();
    let plan = Plan::from_bytes(&Plan::new(&family, &PlanOptions::new()).unwrap().to_bytes().unwrap()).unwrap();
    let (mut solver, table) = (
        Solver::new(&plan, &SolveOptions::new()).unwrap(),
        [0.0, 2.0, -6.0, 1.0, -2.0, 1.0, 1.0, -1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0],
    );
    let solutions = solver.solve_batch(&table).unwrap();
    assert_roots(&solutions[0], &[(&[3.0, 6.0], 1)]);
    assert_roots(&solutions[1], &[(&[1.0, 2.0], 2)]);
    assert_roots(&solutions[2], &[(&[0.0, 0.0], 1), (&[1.0, 2.0], 1)]);
    assert_roots(&solutions[3], &[]);
    assert!(solutions[4].has_curve());
    let hurried =
        Solver::new(&plan, &SolveOptions::new().method(Method::Square)).unwrap().solve(&table[3..6]).unwrap().clone();
    assert!(!hurried.is_complete() && hurried.warning().unwrap().contains("forbidden"));
}

#[test]
fn continuation_serves_where_no_matrix_is_allowed() {
    let (text, tiny) = ("(x - 1)^2*(x + 2)*(x - 4); y*(y - x)", PlanOptions::new().max_columns(2));
    let solution = solve_with(text, &tiny, &SolveOptions::new());
    assert_roots(
        &solution,
        &[
            (&[1.0, 0.0], 2),
            (&[1.0, 1.0], 2),
            (&[-2.0, 0.0], 1),
            (&[-2.0, -2.0], 1),
            (&[4.0, 0.0], 1),
            (&[4.0, 4.0], 1),
        ],
    );
    assert_eq!(solution.route(), Route::Continuation);
    let refused =
        sparseres::solve(&System::parse(text).unwrap(), &tiny, &SolveOptions::new().method(Method::Resultant));
    assert!(refused.unwrap_err().to_string().contains("at least 8 columns"));
    let diverging = solve_with("x*y + x - 3; x*y + 2*x - 4; z^3 - 8", &tiny, &SolveOptions::new());
    assert!(diverging.roots().len() == 3 && multiplicity_at(&diverging, &[1.0, 2.0, 2.0], 1e-12) == 1);
}

#[test]
fn multiplication_matrices_have_the_polynomials_values_as_eigenvalues() {
    let ring = QuotientRing::new(&System::parse("x^2 + y^2 = 2500; x*y = 1200").unwrap(), &PlanOptions::new()).unwrap();
    assert_eq!((ring.basis().len(), &ring.basis()[0]), (4, &vec![0, 0]));
    let sum = ring.multiplication_matrix(&[vec![1, 0], vec![0, 1]], &[1.0, 2.0]).unwrap();
    let values = joint_eigen(4, &sum, &JointOptions::new()).unwrap().points;
    assert!(values.iter().zip([-110.0, -100.0, 100.0, 110.0]).all(|(value, known)| (value[0] - known).norm() < 1e-10));
    assert!(QuotientRing::new(&System::parse("x - y; 2*x - 2*y").unwrap(), &PlanOptions::new()).is_err());
}

/// Applies a reflector to each column of a square matrix, which is stored row by row.
fn reflect(matrix: &mut [f64], v: &[f64]) {
    let (n, square) = (v.len(), v.iter().map(|entry| entry * entry).sum::<f64>());
    for j in 0..n {
        let factor = 2.0 * (0..n).map(|i| v[i] * matrix[i * n + j]).sum::<f64>() / square;
        (0..n).for_each(|i| matrix[i * n + j] -= factor * v[i]);
    }
}

/// `V D V⁻¹` for each coordinate of a grid in [0, 1], where V has the given condition number.
fn grid_family(side: usize, dimension: u32, condition: f64, random: &mut Random) -> (Vec<Vec<f64>>, Vec<f64>) {
    let n = side.pow(dimension);
    let points: Vec<Vec<f64>> =
        (0..n).map(|k| (0..dimension).map(|j| (k / side.pow(j) % side) as f64 / (side - 1) as f64).collect()).collect();
    let reflectors: [Vec<Vec<f64>>; 2] = [(); 2].map(|()| (0..n).map(|_| random.normals(n)).collect());
    let rotated = |mut matrix: Vec<f64>, which: usize| {
        for _ in 0..2 {
            reflectors[which].iter().for_each(|v| reflect(&mut matrix, v));
            matrix = (0..n * n).map(|at| matrix[at % n * n + at / n]).collect();
        }
        matrix
    };
    let matrix = |j: usize| {
        let inner = rotated((0..n * n).map(|at| if at % (n + 1) == 0 { points[at / n][j] } else { 0.0 }).collect(), 0);
        rotated(
            (0..n * n)
                .map(|at| inner[at] * condition.powf(((at / n) as f64 - (at % n) as f64) / (n - 1) as f64))
                .collect(),
            1,
        )
    };
    let entries = (0..dimension as usize).flat_map(matrix).collect();
    (points, entries)
}

#[test]
fn each_joint_eigenvector_method_is_accurate_on_grids() {
    let mut random = Random::new(1);
    for (condition, limit) in [(1e1, 1e-13), (1e2, 1e-12), (1e4, 1e-9), (1e6, 1e-5)] {
        let mut worst = [0.0f64; 3];
        for (side, dimension) in [(6, 2), (4, 3)].repeat(3) {
            let (points, entries) = grid_family(side, dimension, condition, &mut random);
            for (method, worst) in
                [JointMethod::RandomCombination, JointMethod::MoellerTenberg, JointMethod::Intersection]
                    .into_iter()
                    .zip(&mut worst)
            {
                let found = joint_eigen(points.len(), &entries, &JointOptions::new().method(method)).unwrap().points;
                let gap = |point: &[f64], found: &[Complex64]| {
                    found.iter().zip(point).map(|(a, b)| (a - b).norm()).fold(0.0, f64::max)
                };
                *worst = points
                    .iter()
                    .map(|point| found.iter().map(|x| gap(point, x)).fold(1.0, f64::min))
                    .fold(*worst, f64::max);
            }
        }
        println!("condition {condition:e}: worst errors {:?}", worst.map(|error| format!("{error:.0e}")));
        assert!(worst.iter().all(|&error| error <= limit));
    }
    let refused = joint_eigen(2, &[0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0], &JointOptions::new());
    assert!(refused.unwrap_err().to_string().contains("matrices 1 and 2 do not commute"));
}

proptest! {
    #![proptest_config(seeded(100))]

    /// Products of powers of lines: each pair of lines meets once, with the product of their powers as multiplicity.
    #[test]
    fn planted_simple_and_multiple_roots_come_back(seed: u64) {
        let mut random = Random::new(seed);
        let [first, second] = [(); 2].map(|()| [-2.0, 0.5, 3.0].map(|offset: f64| (offset + random.whole(0, 9) as f64 / 8.0, [1, 1, 1, 2, 3][random.whole(0, 4)])));
        let product = |form: &str, lines: &[(f64, usize)]| lines.iter().map(|(offset, power)| format!("({form} - {offset})^{power}")).collect::<Vec<_>>().join("*");
        let text = format!("{}; {}", product("x + y", &first), product("x - y", &second[..2]));
        let solution = solve_with(&text, &PlanOptions::new().seed(seed), &SolveOptions::new());
        prop_assert!(solution.is_complete() && solution.roots().len() == 6, "{text} {solution:?}");
        for ((sum, a), (difference, b)) in first.into_iter().flat_map(|line| [(line, second[0]), (line, second[1])]) {
            prop_assert_eq!(multiplicity_at(&solution, &[(sum + difference) / 2.0, (sum - difference) / 2.0], 0.0), a * b, "{}", text);
        }
    }
}
