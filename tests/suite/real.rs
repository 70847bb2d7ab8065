//! The paths that skip complex roots must not skip real ones.

use crate::support::families::{FAMILIES, QUADRICS};
use crate::support::random::Random;
use sparseres::{Method, Plan, PlanOptions, Solution, SolveOptions, Solver, System};

const INSTANCES: usize = 1500;
/// The manual's bound on the relative error of a batch's root.
const BATCH_ERROR: f64 = 1e-10;

/// The real roots of each row: in a batch, alone in the lanes, and alone through LAPACK.
fn real_roots(plan: &Plan, table: &[f64]) -> [Vec<Solution>; 3] {
    let options = SolveOptions::new().real_only(true);
    let alone = |lapack: bool| {
        let mut solver = Solver::new(plan, &options.clone().lapack(lapack)).unwrap();
        table.chunks(plan.parameters().len()).map(|row| solver.solve(row).unwrap().clone()).collect()
    };
    [Solver::new(plan, &options).unwrap().solve_batch(table).unwrap().to_vec(), alone(false), alone(true)]
}

/// Gaussian numbers, each scaled by up to so many powers of ten either way.
fn scattered(count: usize, decades: f64, random: &mut Random) -> Vec<f64> {
    (0..count).map(|_| random.normal() * 10f64.powf(random.between(-decades, decades))).collect()
}

/// Compares the answers for real roots with those for all roots. Only an incomplete one may have fewer, so at least the given share
/// must be complete in both.
#[track_caller]
fn assert_no_loss(real: &[Solution], all: &[Solution], least_complete_share: f64) {
    let mut compared = 0;
    for (real, all) in real.iter().zip(all).filter(|(real, _)| real.is_complete()) {
        let count = all.roots().filter(|root| root.real).count();
        assert!(real.roots().len() >= count, "{real:?} {all:?}");
        if all.is_complete() {
            assert_eq!(real.roots().len(), count, "{real:?} {all:?}");
            compared += 1;
        }
    }
    assert!(compared as f64 >= least_complete_share * all.len() as f64, "{compared} of {}", all.len());
}

#[test]
fn both_of_two_close_real_roots_are_found() {
    let support: Vec<Vec<i32>> =
        (0..27).map(|k| vec![k % 3, k / 3 % 3, k / 9]).filter(|powers| powers.iter().sum::<i32>() <= 2).collect();
    let plan = Plan::new(&System::from_supports(&vec![support.clone(); 3]).unwrap(), &PlanOptions::new()).unwrap();
    let value = |coefficients: &[f64], x: &[f64]| -> f64 {
        let monomial = |powers: &Vec<i32>| x.iter().zip(powers).map(|(x, &power)| x.powi(power)).product::<f64>();
        support.iter().zip(coefficients).map(|(powers, coefficient)| coefficient * monomial(powers)).sum()
    };
    let (mut random, mut table, mut planted) = (Random::new(4), Vec::new(), Vec::new());
    for _ in 0..INSTANCES {
        let (first, gap) = (random.normals(3), 10f64.powf(random.between(-5.0, -1.0)));
        let second = vec![first[0] + gap, first[1] + gap * random.normal(), first[2] + gap * random.normal()];
        for _ in 0..3 {
            // The first two terms are 1 and x.
            let mut coefficients = random.normals(support.len());
            coefficients[1] -= (value(&coefficients, &second) - value(&coefficients, &first)) / (second[0] - first[0]);
            coefficients[0] -= value(&coefficients, &first);
            table.extend(coefficients);
        }
        planted.push(([first, second], gap));
    }
    for (way, solutions) in real_roots(&plan, &table).iter().enumerate() {
        for (solution, (points, gap)) in solutions.iter().zip(&planted) {
            let is_found = |x: &Vec<f64>| solution.roots().any(|root| (root.x[0] - x[0]).norm() < 0.1 * gap);
            assert!(solution.is_complete() && points.iter().all(is_found), "{way} {points:?} {solution:?}");
        }
    }
}

#[test]
fn a_root_far_out_hides_no_real_root_near_the_origin() {
    let plan = Plan::new(&System::parse(QUADRICS).unwrap(), &PlanOptions::new().effort(0.2)).unwrap();
    let options = SolveOptions::new().method(Method::Square);
    let [mut all, mut real] = [false, true].map(|only| Solver::new(&plan, &options.clone().real_only(only)).unwrap());
    let mut random = Random::new(7);
    for _ in 0..100 {
        let table = scattered(2000 * plan.parameters().len(), 2.5, &mut random);
        // The slower routes are forbidden here, so a few of these badly scaled rows stay incomplete.
        assert_no_loss(real.solve_batch(&table).unwrap(), all.solve_batch(&table).unwrap(), 0.99);
    }
}

#[test]
fn parameters_of_very_different_sizes_lose_no_real_root() {
    for (_, text, _) in FAMILIES {
        let plan = Plan::new(&System::parse(text).unwrap(), &PlanOptions::new().effort(0.2)).unwrap();
        let table = scattered(INSTANCES / 5 * plan.parameters().len(), 1.0, &mut Random::new(5));
        let mut solver = Solver::new(&plan, &SolveOptions::new()).unwrap();
        let all = solver.solve_batch(&table).unwrap();
        for solutions in real_roots(&plan, &table) {
            assert_no_loss(&solutions, all, 1.0);
        }
    }
}

#[test]
fn real_roots_in_a_cluster_far_from_the_origin_are_not_skipped() {
    // Rounding scatters the roots of these into a ring of complex ones. The real ones are a - 1 and a + 1.
    for degree in [6, 8, 12] {
        let system = System::parse(&format!("parameters a, c\n (x - a)^{degree} = c")).unwrap();
        let plan = Plan::new(&system, &PlanOptions::new().effort(0.3)).unwrap();
        let mut solver = Solver::new(&plan, &SolveOptions::new().real_only(true)).unwrap();
        let rows: Vec<[f64; 2]> = (0..40).map(|k| [1.25f64.powi(k), 1.0]).collect();
        let is_right = |answer: &Solution, a: f64| {
            let is_root = |(root, side): (sparseres::Root, f64)| (root.x[0].re - a - side).abs() <= BATCH_ERROR * a;
            answer.is_complete() && answer.roots().len() == 2 && answer.roots().zip([-1.0, 1.0]).all(is_root)
        };
        let answers = solver.solve_batch(rows.as_flattened()).unwrap();
        assert!(answers.iter().zip(&rows).all(|(answer, row)| is_right(answer, row[0])), "{degree}");
        assert!(rows.iter().all(|row| is_right(solver.solve(row).unwrap(), row[0])), "{degree}");
    }
}
