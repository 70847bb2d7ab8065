//! Roots to the last digit, their multiplicities and their certificates, against roots that are known exactly.

use crate::support::random::Random;
use crate::support::systems::{seeded, solve_with};
use proptest::prelude::*;
use sparseres::{Complex64, Evidence, Method, Plan, PlanOptions, Route, Solution, SolveOptions, Solver, System};

fn solve(text: &str) -> Solution {
    solve_with(text, &PlanOptions::new(), &SolveOptions::new())
}

fn plan(text: &str) -> Plan {
    Plan::new(&System::parse(text).unwrap(), &PlanOptions::new().effort(0.1)).unwrap()
}

/// The real roots with their multiplicities, in order.
fn real_roots(solution: &Solution) -> Vec<(Vec<f64>, usize)> {
    let real = solution.roots().filter(|root| root.real);
    sorted(real.map(|root| (root.x.iter().map(|value| value.re).collect(), root.multiplicity)).collect())
}

fn sorted(mut roots: Vec<(Vec<f64>, usize)>) -> Vec<(Vec<f64>, usize)> {
    roots.sort_by(|a, b| a.partial_cmp(b).unwrap());
    roots
}

/// Asserts a certified answer of so many roots, whose real ones are the nearest doubles to the true ones.
#[track_caller]
fn assert_exact(solution: &Solution, count: usize, real: &[(&[f64], usize)]) {
    assert!(solution.is_certified() && solution.is_complete() && solution.roots().len() == count, "{solution:?}");
    assert_eq!(real_roots(solution), sorted(real.iter().map(|root| (root.0.to_vec(), root.1)).collect()));
    for root in solution.roots() {
        let is_tight = |(radius, value): (&f64, &Complex64)| *radius <= 4e-16 * value.norm() + 1e-300;
        assert!(root.radius.unwrap().iter().zip(root.x).all(is_tight), "{root:?}");
    }
}

#[test]
fn a_multiple_root_is_not_taken_for_simple_ones_nor_simple_ones_for_a_multiple() {
    assert_exact(&solve("x*(x-1); y*(y-x)"), 3, &[(&[0.0, 0.0], 2), (&[1.0, 0.0], 1), (&[1.0, 1.0], 1)]);
    assert_exact(&solve("(x-20)^10 - 1"), 10, &[(&[19.0], 1), (&[21.0], 1)]);
    assert_exact(&solve("(3*x - y)^13*(x - 1); y - 2"), 2, &[(&[2.0 / 3.0, 2.0], 13), (&[1.0, 2.0], 1)]);
    let sizes_apart = solve("variables x, y; y+1e11*x+x*y^2-y^3; x^2*y+x^3");
    assert_exact(&sizes_apart, 5, &[(&[0.0, -1.0], 2), (&[0.0, 0.0], 3), (&[0.0, 1.0], 2)]);
}

#[test]
fn roots_that_round_to_one_double_are_still_told_apart() {
    assert_exact(&solve("(x - 1)*(x - 1 - 1e-30)"), 2, &[(&[1.0], 1), (&[1.0], 1)]);
    let pair = solve("(x - 1)^2 + 1e-60");
    assert_exact(&pair, 2, &[]);
    assert!(pair.roots().map(|root| root.x[0]).eq([-1e-30, 1e-30].map(|im| Complex64::new(1.0, im))));
    assert_exact(&solve("x + y - 1; y - 1 - 3e-80"), 1, &[(&[-3e-80, 1.0], 1)]);
}

#[test]
fn high_degrees_and_far_roots_keep_their_digits() {
    assert_exact(&solve("x^115 - 365^115"), 115, &[(&[365.0], 1)]);
    assert_exact(&solve("(1 + r)^150 - 1.01^150"), 150, &[(&[0.01], 1), (&[-2.01], 1)]);
    assert_exact(&solve("(1 + r/12)^240 - 1.5^240"), 240, &[(&[6.0], 1), (&[-30.0], 1)]);
    assert_exact(&solve("x^-40*(x^120 - (x + 1)^120)"), 119, &[(&[-0.5], 1)]);
    let circles = |east: &str| solve(&format!("(x-500100)^2+(y-5412300)^2-1; (x-{east})^2+(y-5412300)^2-1"));
    assert_exact(&circles("500102.1"), 2, &[]);
    assert_exact(&circles("500102"), 1, &[(&[500_101.0, 5_412_300.0], 2)]);
    assert_exact(&circles("500101.2"), 2, &[(&[500_100.6, 5_412_299.2], 1), (&[500_100.6, 5_412_300.8], 1)]);
}

#[test]
fn a_far_system_is_solved_by_moving_the_origin() {
    // Far too little effort for the exact route, which would find these roots too.
    let text = "(x - 1e7)^7 + (y + 3e6)^2*(x - 1e7) - 5; (y + 3e6)^7 - 2*(x - 1e7)^3 + 1";
    let solution = solve_with(text, &PlanOptions::new().effort(0.05), &SolveOptions::new().method(Method::Resultant));
    assert!(solution.is_certified() && solution.roots().len() == 49 && solution.route() == Route::Rectangular);
    let growth = solve("(1 + r)^100 - y; y^2 + r - 3");
    assert!(growth.is_certified() && growth.roots().len() == 200);
}

#[test]
fn a_point_where_the_equations_divide_by_zero_is_no_root() {
    assert_exact(&solve("(x^3 - x^2)/x"), 1, &[(&[1.0], 1)]);
    let mut solver = Solver::new(&plan("parameters a\n x*y/x - a; x^2 - x"), &SolveOptions::new()).unwrap();
    assert_eq!(real_roots(solver.solve(&[2.0]).unwrap()), [(vec![1.0, 2.0], 1)]);
}

#[test]
fn no_count_rests_on_the_prime_with_which_matrices_are_planned() {
    assert_exact(&solve("1073734813*x^2 - x"), 2, &[(&[0.0], 1), (&[1.0 / 1_073_734_813.0], 1)]);
    assert_exact(&solve("x + y - 1; x + 1073734814*y - 1"), 1, &[(&[1.0, 0.0], 1)]);
    assert_exact(&solve("x/1073734813 - 1; y - 2"), 1, &[(&[1_073_734_813.0, 2.0], 1)]);
    assert_eq!(plan("parameters a\n x + y - a; x + 1073734814*y - 1").root_bound(), Some(1));
    let system = System::parse("x + y - 1; x + 1073734814*y - 2").unwrap();
    assert_eq!(sparseres::QuotientRing::new(&system, &PlanOptions::new()).unwrap().basis().len(), 1);
}

#[test]
fn a_curve_is_named_just_where_there_is_one() {
    let beside_line = solve("variables x, y; y*(x*y-1); y^2*(x-1)");
    assert_exact(&beside_line, 1, &[(&[1.0, 1.0], 1)]);
    assert!(beside_line.has_curve() && beside_line.warning().unwrap().contains("curve"));
    // The origin is a double point of the equations, but lies on their line.
    let embedded = solve("x^2; x*y");
    assert!(embedded.has_curve() && embedded.is_complete() && embedded.roots().len() == 0);
    let surface = solve("variables x, y, z; z*(x - 1)^2; z*(y - 2); z*(z - 3)");
    assert_exact(&surface, 1, &[(&[1.0, 2.0, 3.0], 2)]);
    for text in ["2*x+2e7*y^3; y^2-4*x-3*x^3", "x - y; x - y + 1e-40*(x^2 - 1)"] {
        let solution = solve(text);
        assert!(solution.is_certified() && !solution.has_curve() && solution.warning().is_none(), "{text}");
    }
    let off_the_axes = solve_with("x*(y - 1); x*(x - 2)", &PlanOptions::new().torus(true), &SolveOptions::new());
    assert!(!off_the_axes.has_curve() && off_the_axes.roots().len() == 1);
}

#[test]
fn a_batch_names_the_curve_of_its_family_and_of_a_special_row() {
    let mut solver = Solver::new(&plan("parameters a, b\n x*(x - a); x*(y - b)"), &SolveOptions::new()).unwrap();
    assert!(
        solver.solve_batch(&[1.0, 2.0, 3.0, 4.0]).unwrap().iter().all(|row| row.has_curve() && row.roots().len() == 1)
    );
    let mut solver = Solver::new(&plan("parameters a\n x*(x - 1); x*y - x + a"), &SolveOptions::new()).unwrap();
    assert!(solver.solve_batch(&[0.5, 0.0]).unwrap().iter().map(Solution::has_curve).eq([false, true]));
    assert!(solver.solve(&[0.0]).unwrap().has_curve());
}

#[test]
fn a_real_root_of_a_complex_system_is_proved_real() {
    assert_exact(&solve("(3*x - 1)*(x - i); y - x^2"), 2, &[(&[1.0 / 3.0, 1.0 / 9.0], 1)]);
    assert_exact(&solve("(x - 2)^2*(x - 1 - i)"), 2, &[(&[2.0], 2)]);
    assert_exact(&solve("x - 1 - 1e-100*i"), 1, &[]);
    // The imaginary part of x is 1e-400. The real point of the curve must not vouch for it.
    assert!(!solve("(x+i*y)*(x-1-i*z^2); (x+i*y)*(y-2); z-1e-200").is_certified());
    assert!(solve("x - y - i*y; y - 1.5e308").roots().all(|root| root.radius.is_some()));
}

#[test]
fn extra_equations_are_certified_and_rounded_data_is_marked() {
    assert_exact(&solve("x^2 + y^2 - 5; x*y - 2; x - y - 1"), 2, &[(&[2.0, 1.0], 1), (&[-1.0, -2.0], 1)]);
    assert_exact(&solve("x^2 - 4; x - 2.000000000001"), 0, &[]);
    assert_exact(&solve("x^2/3 - 4/3; x - 2.000000000001"), 0, &[]);
    let hurried = solve_with("x^2 - 4; x - 2.000000000001", &PlanOptions::new().effort(1e-5), &SolveOptions::new());
    assert_eq!(hurried.roots().len(), 0);
    for text in ["x^2 - 2; x/1.41421356237 - 1", "(1e40*x + x - 1e40*x)*0.1 + x - 1.1*1.41421356237; x^2 - 2"] {
        assert_eq!(solve(text).roots().len(), 1, "{text}");
    }
    let rounded = solve("x^2 - 2; x - 1.41421356237");
    assert!(rounded.evidence() == Evidence::RoundedData && !rounded.is_certified());
    assert!(rounded.roots().map(|root| root.radius).eq([None]));
    // As decimals this row has a root. As the doubles that it is, it has none.
    let mut solver = Solver::new(&plan("parameters a, b\n x - a; 3*x - b"), &SolveOptions::new()).unwrap();
    let row = solver.solve(&[0.1, 0.3]).unwrap();
    assert!(row.evidence() == Evidence::RoundedData && row.roots().len() == 1);
}

#[test]
fn a_root_on_the_edge_of_a_box_is_inside() {
    let options = SolveOptions::new().within(&[3.0; 2], &[4.0; 2]);
    let corners: [(&[f64], usize); 2] = [(&[3.0, 4.0], 1), (&[4.0, 3.0], 1)];
    assert_exact(&solve_with("x^2+y^2-25; x*y-12", &PlanOptions::new(), &options), 2, &corners);
    let decimal = SolveOptions::new().within(&[0.1], &[0.3]);
    assert_exact(
        &solve_with("(x - 0.1)*(x - 0.3)*(x - 0.30001)", &PlanOptions::new(), &decimal),
        2,
        &[(&[0.1], 1), (&[0.3], 1)],
    );

    let family = plan("parameters r, c\n x^2 + y^2 = r; x*y = c");
    for (lapack, size) in
        [true, false].into_iter().flat_map(|lapack| (1..30).map(move |size| (lapack, f64::from(size))))
    {
        let options = SolveOptions::new().lapack(lapack).within(&[3.0 * size; 2], &[4.0 * size; 2]);
        let mut solver = Solver::new(&family, &options).unwrap();
        assert_eq!(solver.solve(&[25.0 * size * size, 12.0 * size * size]).unwrap().roots().len(), 2, "{size}");
    }
}

#[test]
fn a_system_with_only_complex_roots_has_a_root() {
    let (family, options) = (plan("parameters r, c\n x^2 + y^2 = r; x*y = c"), SolveOptions::new().real_only(true));
    let mut solver = Solver::new(&family, &options).unwrap();
    let answers = [
        solver.solve(&[1.0, 12.0]).unwrap().clone(),
        solver.solve_batch(&[1.0, 12.0]).unwrap()[0].clone(),
        solve_with("x^2 + 1", &PlanOptions::new(), &options),
    ];
    assert!(answers.iter().all(|answer| answer.roots().len() == 0 && answer.has_root() == Some(true)));
}

#[test]
fn hard_rows_of_a_batch_get_every_digit() {
    let circles = plan("parameters a, b, c, d\n (x - a)^2 + (y - b)^2 = 25; (x - c)^2 + (y - d)^2 = 25");
    let (east, north) = (500_100.0, 5_412_300.0);
    let table =
        [[east, north, east + 6.0, north], [east, north, east + 10.0, north], [east, north, east + 10.001, north]];
    for real_only in [false, true] {
        let mut solver = Solver::new(&circles, &SolveOptions::new().real_only(real_only)).unwrap();
        let rows = solver.solve_batch(table.as_flattened()).unwrap();
        assert!(rows.iter().all(Solution::is_complete));
        assert_eq!(real_roots(&rows[0]), [(vec![east + 3.0, north - 4.0], 1), (vec![east + 3.0, north + 4.0], 1)]);
        assert_eq!(real_roots(&rows[1]), [(vec![east + 5.0, north], 2)]);
        assert_eq!(real_roots(&rows[2]), []);
    }
}

#[test]
fn close_roots_of_a_batch_are_refined_to_their_last_digits() {
    let mut solver = Solver::new(&plan("parameters a, b\n x^2 - a*x + b"), &SolveOptions::new()).unwrap();
    let mut random = Random::new(3);
    for _ in 0..300 {
        // The sum and the product of these roots are doubles.
        let [low, gap] =
            [random.whole(1 << 25, 1 << 26), random.whole(2, 60)].map(|whole| whole as f64 / f64::from(1 << 25));
        let row = &solver.solve_batch(&[2.0 * low + gap, low * (low + gap)]).unwrap()[0];
        assert_eq!(real_roots(row), [(vec![low], 1), (vec![low + gap], 1)]);
    }
}

#[test]
fn a_coefficient_that_cancels_misleads_no_batch() {
    // The constant term is 1 - 4 = -3, but 1e16 + 1 - 1e16 - 4 is -4 in doubles.
    let family = plan("parameters a, b, c\n x^2 + (a^2 + b^2 - c^2 - 4)");
    for (lapack, real_only) in [(true, true), (true, false), (false, true), (false, false)] {
        let mut solver = Solver::new(&family, &SolveOptions::new().lapack(lapack).real_only(real_only)).unwrap();
        assert_eq!(
            real_roots(solver.solve(&[1e8, 1.0, 1e8]).unwrap()),
            [(vec![-3f64.sqrt()], 1), (vec![3f64.sqrt()], 1)]
        );
        assert_eq!(real_roots(solver.solve(&[1e9, 3.0, 1e9]).unwrap()), []);
    }
}

#[test]
fn a_batch_is_certified_on_request() {
    let family = plan("parameters r, c\n x^2 + y^2 = r^2; x*y = c");
    let table = [5.0, 12.0, 2.0, 2.0, 1.0, 12.0];
    let mut plain = Solver::new(&family, &SolveOptions::new()).unwrap();
    let is_plain = |row: &Solution| !row.is_certified() && row.roots().all(|root| root.radius.is_none());
    assert!(plain.solve_batch(&table).unwrap().iter().all(is_plain));
    let mut solver = Solver::new(&family, &SolveOptions::new().certify(true).real_only(true)).unwrap();
    let rows = solver.solve_batch(&table).unwrap();
    assert_exact(&rows[0], 4, &[(&[3.0, 4.0], 1), (&[4.0, 3.0], 1), (&[-3.0, -4.0], 1), (&[-4.0, -3.0], 1)]);
    assert_exact(&rows[1], 2, &[(&[2f64.sqrt(); 2], 2), (&[-2f64.sqrt(); 2], 2)]);
    assert_exact(&rows[2], 0, &[]);
}

#[test]
fn past_its_limits_an_answer_is_incomplete_and_says_why() {
    let text = "(x - 0.123456789)^3*(x - 2); y^2 - x";
    let hurried = solve_with(text, &PlanOptions::new().effort(1e-5), &SolveOptions::new());
    assert!(!hurried.is_complete() && hurried.evidence() == Evidence::None && !hurried.is_certified());
    assert!(hurried.warning().unwrap().contains("effort") && !hurried.warning().unwrap().contains("curve"));
    assert!(solve_with(text, &PlanOptions::new().effort(1e-5), &SolveOptions::new().effort(1e5)).is_certified());

    let mut solver = Solver::new(&plan("parameters a\n (x - a)*(x - 1)"), &SolveOptions::new().effort(1e-6)).unwrap();
    assert!(solver.solve(&[1.0]).unwrap().warning().unwrap().contains("effort"));
    let unchecked = solve_with("x^2*(y-1); x*(x-2)", &PlanOptions::new().effort(1e-5), &SolveOptions::new());
    assert!(unchecked.is_complete() && unchecked.warning().unwrap().contains("not isolated"));
    let huge = solve("1e-200*x - 1e200");
    assert!(!huge.is_complete() && huge.roots().len() == 0 && huge.warning().unwrap().contains("too large"));
}

/// Up to three distinct fractions over one denominator, some very close together, each with a multiplicity.
fn planted_values(random: &mut Random) -> Vec<(i64, usize)> {
    let mut numerator = [0, -7, 1_000_000_000][random.whole(0, 2)];
    let mut next = |random: &mut Random| {
        numerator += [1, 3, 1000][random.whole(0, 2)];
        (numerator - 1, [1, 1, 1, 2, 3][random.whole(0, 4)])
    };
    (0..random.whole(1, 3)).map(|_| next(random)).collect()
}

proptest! {
    #![proptest_config(seeded(150))]

    /// A grid in the forms `u_j = x_j + k x_(j+1)`, with the equations mixed and scaled, and perhaps beside a surface. Each
    /// coordinate is a fraction whose numbers are doubles, so one division gives the double nearest to it.
    #[test]
    fn planted_exact_roots_come_back_to_the_last_digit(unknowns in 1usize..=3, seed: u64) {
        let mut random = Random::new(seed);
        let (denominator, slope) = ([1i64, 3, 10, 7_000_000_000_000][random.whole(0, 3)], random.whole(0, 3) as i64 - 1);
        let values: Vec<_> = (0..unknowns).map(|_| planted_values(&mut random)).collect();
        prop_assume!(values.iter().map(|own| own.iter().map(|value| value.1).sum::<usize>()).product::<usize>() <= 40);
        let has_curve = unknowns > 1 && random.whole(0, 3) == 0;
        let mut equations: Vec<String> = Vec::new();
        for (j, own) in values.iter().enumerate() {
            let form = if j + 1 < unknowns { format!("x{j} + ({slope})*x{}", j + 1) } else { format!("x{j}") };
            let factors: Vec<_> = own.iter().map(|(value, power)| format!("({form} - ({value})/{denominator})^{power}")).collect();
            let earlier = equations.last().filter(|_| random.whole(0, 1) == 0).map_or("0", String::as_str);
            equations.push(format!("1e{}*({} + 2*({earlier}))", random.whole(0, 16) as i32 - 8, factors.join("*")));
        }
        // No fraction of the grid has the denominator 11, so none lies on the surface.
        let surface = if has_curve { "(x0 - 1/11)" } else { "1" };
        let names: Vec<_> = (0..unknowns).map(|j| format!("x{j}")).collect();
        let lines: String = equations.iter().map(|equation| format!("{surface}*{equation};")).collect();
        let text = format!("variables {};{lines}", names.join(", "));

        let mut grid: Vec<(Vec<i64>, usize)> = vec![(Vec::new(), 1)];
        for own in values.iter().rev() {
            let extend = |(later, multiplicity): &(Vec<i64>, usize), (value, power): &(i64, usize)| {
                ([&[value - slope * later.first().unwrap_or(&0)], &later[..]].concat(), multiplicity * power)
            };
            grid = grid.iter().flat_map(|point| own.iter().map(move |value| extend(point, value))).collect();
        }
        let nearest = |numerators: Vec<i64>| numerators.into_iter().map(|own| own as f64 / denominator as f64).collect();
        let planted = sorted(grid.into_iter().map(|(numerators, multiplicity)| (nearest(numerators), multiplicity)).collect());
        let solution = solve(&text);
        prop_assert!(solution.is_certified() && solution.has_curve() == has_curve, "{text} {solution:?}");
        prop_assert_eq!(solution.roots().len(), planted.len(), "{}", text);
        prop_assert_eq!(real_roots(&solution), planted, "{}", text);
    }
}
