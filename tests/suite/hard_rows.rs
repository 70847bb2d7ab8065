//! Rows on which doubles mislead: terms that cancel, underflow or overflow, and roots that nearly meet. The right roots follow from
//! the algebra noted with each row.

use crate::support::families::have_same_roots;
use crate::support::random::Random;
use sparseres::{Evidence, Method, Plan, PlanOptions, Solution, SolveOptions, Solver, System};

/// The manual's bound on the error of a coordinate, relative to the root's largest.
const TOLERANCE: f64 = 1e-10;
/// The gap between one and the next double.
const ULP: f64 = f64::EPSILON;

const CIRCLES: &str = "variables x, y; parameters a, b, r, c, d, s; (x-a)^2 + (y-b)^2 = r^2; (x-c)^2 + (y-d)^2 = s^2;";
const PRODUCTS: &str = "variables x; parameters a, b, c, d; x^2 = a*b - c*d;";

fn plan_of(text: &str) -> Plan {
    Plan::new(&System::parse(text).unwrap(), &PlanOptions::new().effort(0.2)).unwrap()
}

/// The answers to one row: alone through LAPACK, alone in the lanes, and in a batch that fills the lanes with it.
fn answers(plan: &Plan, options: &SolveOptions, row: &[f64]) -> [Solution; 3] {
    let alone = |lapack| Solver::new(plan, &options.clone().lapack(lapack)).unwrap().solve(row).unwrap().clone();
    [alone(true), alone(false), Solver::new(plan, options).unwrap().solve_batch(&row.repeat(9)).unwrap()[4].clone()]
}

/// Asserts that every way lists only the expected real roots, and that it lists all and is complete unless its work is limited.
#[track_caller]
fn assert_real_roots<const N: usize>(plan: &Plan, row: &[f64], expected: &[[f64; N]]) {
    for (real_only, is_limited) in [(true, false), (false, false), (true, true)] {
        let options = SolveOptions::new().real_only(real_only);
        let options = if is_limited { options.work_limit(1.0) } else { options };
        for (way, answer) in answers(plan, &options, row).iter().enumerate() {
            let context = format!("row {row:?}, way {way}, real only {real_only}, limited {is_limited}: {answer:?}");
            let mut missing = expected.to_vec();
            for root in answer.roots().filter(|root| root.real) {
                let position = missing.iter().position(|x| {
                    let size = x.iter().fold(0.0, |size, own| own.abs().max(size));
                    x.iter().zip(root.x).all(|(own, found)| (found.re - own).abs() <= TOLERANCE * size)
                });
                missing.swap_remove(position.unwrap_or_else(|| panic!("a false root at {context}")));
            }
            assert!(if answer.is_complete() { missing.is_empty() } else { is_limited }, "{context}");
        }
    }
}

#[test]
fn lengths_whose_squares_underflow_give_the_roots_of_the_unit_figure() {
    // Both circles pass through (3, 4) and (3, -4).
    let plan = plan_of(CIRCLES);
    for exponent in [0, -260, -400, -520, -530, -537, -660, -1000, 260, 500] {
        let unit = 2f64.powi(exponent);
        let row = [0.0, 0.0, 5.0, 6.0, 0.0, 5.0].map(|length| length * unit);
        assert_real_roots(&plan, &row, &[[3.0 * unit, 4.0 * unit], [3.0 * unit, -4.0 * unit]]);
    }
}

#[test]
fn spheres_of_any_size_give_the_roots_of_the_unit_figure() {
    // Each centre is three away from (1, 2, 2) and from (1, 2, -2).
    let plan = plan_of("variables x[1..3]; parameters c[1..3][1..3], r; dot(x - c[k], x - c[k]) = r^2 for k in 1..3;");
    for unit in (-1000..=480).step_by(37).map(|exponent| 2f64.powi(exponent)) {
        let row = [0.0, 0.0, 0.0, 2.0, 0.0, 0.0, 3.0, 3.0, 0.0, 3.0].map(|length| length * unit);
        assert_real_roots(&plan, &row, &[[unit, 2.0 * unit, 2.0 * unit], [unit, 2.0 * unit, -2.0 * unit]]);
    }
}

#[test]
fn a_product_that_underflows_is_not_zero() {
    let plan = plan_of("variables x; parameters a, b, c; c*x = a*b;");
    for tiny in [1.1e-160, 1.1e-200] {
        assert_real_roots(&plan, &[tiny, tiny, tiny], &[[tiny]]);
    }
    let plan = plan_of("variables x; parameters a, c; c*x = exp(a);");
    assert_real_roots(&plan, &[-800.0, 1e-140], &[[(-400f64).exp() * 1e140 * (-400f64).exp()]]);
}

#[test]
fn products_that_cancel_decide_between_two_roots_one_and_none() {
    // (1 + u)^2 - (1 + 2u) = u^2, which doubles round to zero. The units put the squares of the terms out of range.
    let plan = plan_of(PRODUCTS);
    for unit in [1.0, 2f64.powi(-300), 2f64.powi(300)] {
        let [near, far] = [1.0 + ULP, 1.0 + 2.0 * ULP].map(|own| own * unit);
        assert_real_roots(&plan, &[near, near, far, unit], &[[ULP * unit], [-ULP * unit]]);
        assert_real_roots::<1>(&plan, &[far, unit, near, near], &[]);
        assert_real_roots(&plan, &[near, far, far, near], &[[0.0]]);
    }
}

#[test]
fn a_root_that_doubles_round_to_zero_keeps_its_digits() {
    let plan = plan_of("variables x; parameters a, b, c, d; x = a*b - c*d;");
    for unit in [1.0, 2f64.powi(-30), 2f64.powi(-300)] {
        let [near, far] = [1.0 + ULP, 1.0 + 2.0 * ULP].map(|own| own * unit);
        assert_real_roots(&plan, &[near, near, far, unit], &[[(ULP * unit).powi(2)]]);
    }
}

#[test]
fn a_derived_number_that_cancels_keeps_its_digits() {
    // The double nearest to 1/3 is below it by 2^-54 / 3.
    let plan = plan_of("variables x; parameters a, b, c; x^2 = a/b - c;");
    let root = (2f64.powi(-54) / 3.0).sqrt();
    assert_real_roots(&plan, &[1.0, 3.0, 1.0 / 3.0], &[[root], [-root]]);
    assert_real_roots(&plan, &[3.0, 3.0, 1.0], &[[0.0]]);

    // sqrt(1 + h) - 1 = h / (sqrt(1 + h) + 1), where nothing cancels.
    let plan = plan_of("variables x; parameters a, b; x = sqrt(a) - b;");
    for gap in (10..50).step_by(3).map(|bits| 2f64.powi(-bits)) {
        assert_real_roots(&plan, &[1.0 + gap, 1.0], &[[gap / ((1.0 + gap).sqrt() + 1.0)]]);
    }
}

#[test]
fn a_grazing_line_meets_a_far_circle_twice_once_or_never() {
    let plan = plan_of("variables t; parameters c, h, r; (t - c)^2 + h^2 = r^2;");
    for centre in [0.0, 0.7, 1e6 + 0.1] {
        for gap in (10..=52).step_by(6).map(|bits| 2f64.powi(-bits)) {
            let half_chord = (gap * (2.0 - gap)).sqrt();
            assert_real_roots(&plan, &[centre, 1.0 - gap, 1.0], &[[centre - half_chord], [centre + half_chord]]);
            assert_real_roots::<1>(&plan, &[centre, 1.0 + gap, 1.0], &[]);
        }
        assert_real_roots(&plan, &[centre, 1.0, 1.0], &[[centre]]);
    }
}

#[test]
fn a_far_root_hides_no_real_root_among_the_complex_ones() {
    // (x^2 + 1) (x^2 + 4) (x + 1) (x - f), whose coefficients are exact.
    let plan = plan_of("variables x; parameters c[0..6]; sum([c[k]*x^k for k in 0..6]) = 0;");
    for far in [3.0, 1e4, 1e8, 1e12, 2f64.powi(-40)] {
        let (sum, product) = (1.0 - far, -far);
        let row = [4.0 * product, 4.0 * sum, 4.0 + 5.0 * product, 5.0 * sum, 5.0 + product, sum, 1.0];
        assert_real_roots(&plan, &row, &[[-1.0], [far]]);
    }
}

#[test]
fn a_double_root_at_zero_is_not_skipped() {
    // x^2 (x^n - s^n) and x^2 (x^n + s^n), with and without a further factor x^2 + 3, for even n.
    for degree in [4, 6, 8, 10] {
        let plan = plan_of(&format!("variables x; parameters c[0..{degree}]; sum([c[k]*x^k for k in 0..{degree}]);"));
        for (sign, s, has_factor) in [-1.0, 1.0].into_iter().flat_map(|sign| [(sign, 1.5f64, false), (sign, 0.5, true)])
        {
            let n = if has_factor { degree - 4 } else { degree - 2 };
            if n == 0 {
                continue;
            }
            let mut row = vec![0.0; degree + 1];
            for (shift, weight) in if has_factor { &[(2, 3.0), (4, 1.0)][..] } else { &[(2, 1.0)] } {
                row[*shift] += weight * sign * s.powi(n as i32);
                row[shift + n] += weight;
            }
            assert_real_roots(&plan, &row, &[[0.0], [s], [-s]][..if sign < 0.0 { 3 } else { 1 }]);
        }
    }
}

#[test]
fn roots_that_nearly_share_a_coordinate_are_all_counted() {
    let plan = plan_of(
        "variables s, t; parameters p[1..4][1..2], q[1..4][1..2];
         let weights(u) = [(1 - u)^3, 3*u*(1 - u)^2, 3*u^2*(1 - u), u^3];
         transpose(p)*weights(s) = transpose(q)*weights(t);",
    );
    // Two cubic curves that cross seven times. Three crossings are far apart in s, but within 2e-4 in t.
    let first = [0.0407538, 0.815738, -0.125237, -0.00538795, -2663.29, -3.82112, -0.118496, -5.84246];
    let second = [-0.000262093, -51.9408, 24.987, -2785.54, 1.348, 11453.8, -0.382094, -526.512];
    let mut random = Random::new(1);
    let nearby = |_| [first, second].concat().iter().map(|own| own * random.between(0.8, 1.25)).collect::<Vec<_>>();
    let table: Vec<f64> = (0..400).flat_map(nearby).collect();
    let [mut quick, mut proving] =
        [false, true].map(|certify| Solver::new(&plan, &SolveOptions::new().real_only(true).certify(certify)).unwrap());
    for (answer, proved) in quick.solve_batch(&table).unwrap().iter().zip(proving.solve_batch(&table).unwrap()) {
        assert!(
            proved.is_certified() && answer.is_complete() && have_same_roots(answer, proved),
            "{answer:?} {proved:?}"
        );
    }
}

#[test]
fn the_square_matrix_is_complete_only_by_reaching_the_bound() {
    let options = SolveOptions::new().real_only(true).method(Method::Square);
    let plan = plan_of("variables x; parameters c[0..4]; sum([c[k]*x^k for k in 0..4]) = 0;");
    let mut solver = Solver::new(&plan, &options).unwrap();
    // (x^2 + 1) (x^2 - 4) has four simple roots. Those of (x^2 + 1)^2 are double, and so doubles cannot count them.
    let answer = solver.solve(&[-4.0, 0.0, -3.0, 0.0, 1.0]).unwrap();
    assert!(answer.is_complete() && answer.evidence() != Evidence::RealEigenvalues && answer.roots().len() == 2);
    assert!(!solver.solve(&[1.0, 0.0, 2.0, 0.0, 1.0]).unwrap().is_complete());
}
