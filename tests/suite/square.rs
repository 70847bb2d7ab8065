//! The square route: every construction, reduction and LAPACK branch, on the paper's systems and on random ones.

use crate::support::families::{CAMERA, FAMILIES, RING, have_same_roots};
use crate::support::random::Random;
use crate::support::systems::{assert_roots, residual, seeded, solve_with};
use proptest::prelude::*;
use sparseres::{
    Complex64, Construction, InstructionSet, Method, Plan, PlanOptions, Reduction, Route, Solution, SolveOptions,
    Solver, System, VolumeOptions, mixed_volume,
};

/// The paper's three rings, with their numbers of real roots. The last has four triple eigenvalues.
const RINGS: [([[f64; 5]; 3], usize); 3] = [
    ([[-9.0, -1.0, -1.0, 3.0, 8.0]; 3], 8),
    (
        [
            [-310.0, 959.0, 774.0, 1313.0, 1389.0],
            [-365.0, 755.0, 917.0, 1269.0, 1451.0],
            [-413.0, 837.0, 838.0, 1352.0, 1655.0],
        ],
        4,
    ),
    ([[-13.0, -1.0, -1.0, -1.0, 24.0]; 3], 16),
];

fn plan(text: &str, options: PlanOptions) -> Plan {
    Plan::new(&System::parse(text).unwrap(), &options.effort(0.2)).unwrap()
}

fn square_only() -> SolveOptions {
    SolveOptions::new().method(Method::Square)
}

fn solved<P: Copy + Into<Complex64>>(plan: &Plan, options: &SolveOptions, parameters: &[P]) -> Solution {
    Solver::new(plan, options).unwrap().solve(parameters).unwrap().clone()
}

#[test]
fn every_construction_and_reduction_solves_the_papers_rings() {
    for construction in [Construction::Incremental, Construction::Subdivision, Construction::FullSubdivision] {
        for reduction in [Reduction::Hide(2), Reduction::UResultant] {
            let plan = plan(RING, PlanOptions::new().construction(construction).reduction(reduction));
            assert_eq!(
                (plan.construction(), plan.reduction(), plan.row_counts().iter().sum()),
                (construction, reduction, plan.matrix_size())
            );
            for (coefficients, real) in RINGS {
                let solution = solved(&plan, &square_only(), coefficients.as_flattened());
                let counts = (solution.roots().len(), solution.roots().filter(|root| root.real).count());
                assert!(solution.is_complete() && counts == (16, real), "{construction:?} {reduction:?} {counts:?}");
            }
        }
    }
}

#[test]
fn matrices_are_no_larger_than_the_papers() {
    for (text, reduction, most) in
        [(RING, Reduction::Hide(2), 16), (RING, Reduction::UResultant, 86), (CAMERA, Reduction::Hide(0), 60)]
    {
        assert!(plan(text, PlanOptions::new().reduction(reduction)).matrix_size() <= most);
    }
}

#[test]
fn every_lapack_branch_gives_the_same_roots() {
    let (plan, real) = (plan(RING, PlanOptions::new().reduction(Reduction::Hide(2))), RINGS[1].0.as_flattened());
    let complex: Vec<_> = real.iter().map(|&value| value * Complex64::cis(0.7)).collect();
    let reference = solved(&plan, &square_only(), real);
    for (options, routine) in [
        (square_only(), "trevc"),
        (square_only(), "trsm"),
        (square_only().refine_threshold(0.0), "gesvx"),
        (square_only().companion_limit(0.0), "ggev"),
        (square_only().condition_limit(1.0), "geqp3"),
        (square_only().schur(false), "gecon"),
    ] {
        for (solution, prefix) in [(solved(&plan, &options, real), 'd'), (solved(&plan, &options, &complex), 'z')] {
            assert!(solution.report().routines().any(|name| name == format!("{prefix}{routine}")), "{prefix}{routine}");
            assert!(solution.is_complete() && have_same_roots(&solution, &reference), "{prefix}{routine}");
        }
    }
    let chosen = solved(&plan, &square_only().real_only(true), real);
    assert!(chosen.report().routines().any(|name| name == "dhsein") && chosen.is_complete());
    assert!(
        chosen.roots().len() == 4
            && chosen.roots().zip(reference.roots()).all(|(a, b)| (a.x[0] - b.x[0]).norm() < 1e-12)
    );
    let eliminated = |options: SolveOptions| solved(&plan, &options, real).report().eliminated;
    assert!(
        eliminated(square_only().schur(false)) == 0
            && eliminated(square_only().condition_limit(1.0)) < eliminated(square_only())
    );
    assert!(reference.report().error_bound() > 0.0 && reference.report().error_bound() < 1e-10);
}

#[test]
fn rank_balancing_copes_with_a_singular_leading_coefficient() {
    let plan = plan("x*y + x - 2; x*y + y - 3", PlanOptions::new().reduction(Reduction::Hide(1)));
    let solution = solved(&plan, &square_only().schur(false), &[1.0, 1.0, -2.0, 1.0, 1.0, -3.0]);
    assert_roots(&solution, &[(&[3f64.sqrt() - 1.0, 3f64.sqrt()], 1), (&[-(3f64.sqrt()) - 1.0, -(3f64.sqrt())], 1)]);
    assert!(solution.report().routines().all(|name| name != "dggev"));
}

#[test]
fn coordinates_come_from_a_sublattice_and_from_powers_without_a_unit_step() {
    for (text, count) in [("x^2*y + x^2 - 3; x^4 - y - 2", 6), ("x^3*y^2 - z - 1; x^2*y^5 - 2*z; x*y - z", 11)] {
        let solution = solve_with(
            text,
            &PlanOptions::new().reduction(Reduction::Hide(text.matches(';').count())).torus(true),
            &square_only(),
        );
        let volume = mixed_volume(System::parse(text).unwrap().supports(), &VolumeOptions::new()).unwrap().volume;
        assert!(solution.is_complete() && solution.roots().len() == volume as usize && volume <= count, "{solution:?}");
    }
}

#[test]
fn boxes_and_raw_candidates_are_options() {
    let with = |options: SolveOptions| solve_with("x^2 + y^2 = 25; x*y = 12", &PlanOptions::new(), &options);
    assert_roots(
        &with(SolveOptions::new().within(&[0.0, f64::NEG_INFINITY], &[3.5, f64::INFINITY])),
        &[(&[3.0, 4.0], 1)],
    );
    assert_eq!(
        with(SolveOptions::new().candidates(true)).candidates().iter().filter(|found| found.residual < 1e-10).count(),
        4
    );
}

#[test]
fn a_distinguished_polynomial_gets_its_mixed_volume_of_rows() {
    for construction in [Construction::Incremental, Construction::FullSubdivision] {
        let options = PlanOptions::new().construction(construction).reduction(Reduction::UResultant);
        assert_eq!(plan(RING, options.distinguished(3)).row_counts()[3], 16);
    }
    let along = plan(RING, PlanOptions::new().direction(&[1.0, 0.9]));
    assert_eq!((along.construction(), along.reduction()), (Construction::Incremental, Reduction::Hide(2)));
}

#[test]
fn families_get_their_root_count_and_batches_agree_with_lapack_on_every_instruction_set() {
    for (name, text, count) in FAMILIES {
        let plan = Plan::new(&System::parse(text).unwrap(), &PlanOptions::new()).unwrap();
        assert_eq!((plan.root_bound(), plan.eigenproblem_order()), (Some(count), count), "{name}");
        let (width, mut random) = (plan.parameters().len(), Random::new(1));
        let real: Vec<Complex64> = random.normals(135 * width).into_iter().map(Complex64::from).collect();
        let complex: Vec<Complex64> =
            real[..9 * width].iter().map(|value| value + Complex64::I * random.normal()).collect();
        for (set, (table, real_only)) in InstructionSet::available()
            .flat_map(|set| [(&real, false), (&real, true), (&complex, false)].map(|case| (set, case)))
        {
            let options = SolveOptions::new().instruction_set(set).real_only(real_only);
            let [mut batch, mut threaded, mut single, mut own] =
                [options.clone(), options.clone().threads(3), options.clone(), options.lapack(false)]
                    .map(|options| Solver::new(&plan, &options).unwrap());
            let solutions = batch.solve_batch(table).unwrap();
            assert_eq!(solutions, threaded.solve_batch(table).unwrap());
            assert!(
                4 * solutions.iter().filter(|solution| solution.route() == Route::Lanes).count() >= 3 * solutions.len(),
                "{name} {set:?}"
            );
            for (row, solution) in table.chunks(width).zip(solutions) {
                assert!(
                    solution.is_complete()
                        && have_same_roots(solution, single.solve(row).unwrap())
                        && have_same_roots(solution, own.solve(row).unwrap()),
                    "{name} {set:?}"
                );
            }
        }
    }
}

#[test]
fn templates_have_no_spurious_eigenvalue_and_part_roots_that_share_coordinates() {
    // The elbow-up and elbow-down poses of a three-joint arm share the first joint's angle.
    let arm = "parameters a, b, c, d, x, y, z
        c1*(a*c2 + b*(c2*c3 - s2*s3) + c) - d*s1 = x; s1*(a*c2 + b*(c2*c3 - s2*s3) + c) + d*c1 = y;
        a*s2 + b*(s2*c3 + c2*s3) = z; c1^2 + s1^2 = 1; c2^2 + s2^2 = 1; c3^2 + s3^2 = 1;";
    for (text, count, most_rows) in [(arm, 4, 200), (CAMERA, 20, 60)] {
        let plan = Plan::new(&System::parse(text).unwrap(), &PlanOptions::new()).unwrap();
        let (rows, columns) = plan.template_size().unwrap();
        assert!(columns - rows == count && rows <= most_rows, "{rows} x {columns}");
        let mut solver = Solver::new(&plan, &SolveOptions::new()).unwrap();
        let solutions = solver.solve_batch(&Random::new(1).normals(100 * plan.parameters().len())).unwrap();
        assert!(
            solutions.iter().filter(|found| found.route() == Route::Lanes && found.roots().len() == count).count() > 95
        );
    }
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn random_sparse_systems_have_as_many_roots_as_their_mixed_volume(unknowns in 1usize..=4, seed: u64) {
        let (mut random, highest) = (Random::new(seed), [9, 4, 2, 1][unknowns - 1]);
        let support = |random: &mut Random| {
            let points = (0..random.whole(2, 5)).map(|_| (0..unknowns).map(|_| random.whole(0, highest) as i32 - 1).collect());
            points.collect::<std::collections::BTreeSet<Vec<i32>>>().into_iter().collect::<Vec<_>>()
        };
        let supports: Vec<_> = (0..unknowns).map(|_| support(&mut random)).collect();
        let coefficients: Vec<_> = supports.iter().flatten().map(|_| Complex64::cis(random.between(0.0, 7.0))).collect();
        let volume = mixed_volume(&supports, &VolumeOptions::new()).unwrap().volume as usize;
        let plan = Plan::new(&System::from_supports(&supports).unwrap(), &PlanOptions::new().torus(true).effort(0.02)).unwrap();
        let solution = solved(&plan, &SolveOptions::new().method(Method::Resultant), &coefficients);
        prop_assert!(solution.is_complete() && solution.roots().len() == volume, "{supports:?} {solution:?}");
        prop_assert!(solution.roots().all(|root| residual(&supports, &coefficients, root.x) < 1e-13));
    }
}
