//! The forms of the text format in single systems, against roots that are known in closed form.

use crate::support::systems::{assert_roots, seeded, solve};
use proptest::prelude::*;
use sparseres::{Complex64, ErrorKind, Evidence, Plan, PlanOptions, Solution, SolveOptions, Solver, System};
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, FRAC_PI_4, PI, SQRT_2};

fn numbers_after(block: &str, label: &str) -> Vec<Vec<f64>> {
    let lines = block.lines().filter_map(|line| line.strip_prefix(label));
    lines.map(|line| line.split(',').map(|word| word.trim().parse().unwrap()).collect()).collect()
}

#[test]
fn every_example_of_the_manual_has_the_roots_that_it_states() {
    let blocks: Vec<_> = include_str!("../../docs/systems.md").split("```text\n").skip(1).collect();
    assert!(blocks.len() > 10);
    for block in blocks.iter().map(|rest| rest.split("```").next().unwrap()) {
        let (system, real) = (System::parse(block).unwrap(), SolveOptions::new().real_only(true));
        assert!(system.warnings().is_empty(), "{:?}", system.warnings());
        let mut answers = Vec::new();
        if let Some(parameters) = numbers_after(block, "# with:").first() {
            let plan = Plan::from_bytes(&Plan::new(&system, &PlanOptions::new()).unwrap().to_bytes().unwrap()).unwrap();
            let mut solver = Solver::new(&plan, &real).unwrap();
            answers.push(solver.solve(parameters).unwrap().clone());
            answers.push(solver.solve_batch(parameters).unwrap()[0].clone());
        } else {
            answers.push(sparseres::solve(&system, &PlanOptions::new(), &real).unwrap());
        }
        let stated = numbers_after(block, "# root:");
        for answer in answers {
            let is_found = |point: &Vec<f64>| {
                answer.roots().any(|root| root.x.iter().zip(point).all(|(x, known)| (x - known).norm() <= 5e-5))
            };
            assert!(
                answer.is_complete() && answer.roots().len() == stated.len() && stated.iter().all(is_found),
                "{block}{answer:?}"
            );
        }
    }
}

fn values(solution: &Solution) -> Vec<f64> {
    assert!(solution.is_complete() && solution.roots().all(|root| root.real), "{solution:?}");
    solution.roots().map(|root| root.x[0].re).collect()
}

#[test]
fn constants_are_right_to_the_last_digit() {
    for (text, value) in [
        ("pi", PI),
        ("exp(1)", std::f64::consts::E),
        ("log(10)", std::f64::consts::LN_10),
        ("sqrt(8)/2", SQRT_2),
        ("cos(pi/4)", FRAC_1_SQRT_2),
        ("2^0.5", SQRT_2),
        ("tan(pi/8) + 1", SQRT_2),
        ("4^(log(3)/log(2))", 9.0),
        ("sin(1e-30)", 1e-30),
        ("-i*log(-1)", PI),
        // The first decimals of this sine are a published test of argument reduction.
        ("sin(1e22)", -0.852_200_849_767_188_8),
    ] {
        let answer = solve(&format!("x = {text}"));
        assert_eq!(values(&answer), [value], "{text}");
        assert!(answer.root(0).unwrap().radius.unwrap()[0] <= f64::EPSILON * value.abs());
    }
    for twelfths in -30..30 {
        let answer = solve(&format!("x = cos({twelfths}*pi/12); y = sin({twelfths}*pi/12)"));
        let (x, angle) = (answer.root(0).unwrap().x, f64::from(twelfths) * PI / 12.0);
        assert!(answer.is_certified() && (x[0] + Complex64::I * x[1] - Complex64::cis(angle)).norm() < 2e-15);
    }
}

#[test]
fn relations_among_irrational_numbers_are_seen_but_not_certified() {
    for (text, known) in [
        ("x^2 - 2*sqrt(2)*x + 2", &[(&[SQRT_2][..], 2)][..]),
        ("(x - pi)^3*(x - 1)", &[(&[PI], 3), (&[1.0], 1)]),
        ("x + y = sqrt(2); x^2 + y^2 = 1", &[(&[FRAC_1_SQRT_2; 2], 2)]),
        ("cos(a) + cos(a + b) = sqrt(2); sin(a) + sin(a + b) = sqrt(2)", &[(&[FRAC_PI_4, 0.0], 2)]),
        ("(sqrt(3 + 2*sqrt(2)) - 1 - sqrt(2))*x^2 + x - 1", &[(&[1.0], 1)]),
        ("x = sqrt(2); x^2 = 2", &[(&[SQRT_2], 1)]),
        ("x = sqrt(2); x^2 = 3", &[]),
    ] {
        let answer = solve(text);
        assert_roots(&answer, known);
        assert!(!answer.is_certified(), "{text}");
    }
    // The other sign of a root must not stand in for the true one.
    assert_eq!(solve("(sqrt(3 + 2*sqrt(2)) + 1 + sqrt(2))*x^2 + x - 1").roots().len(), 2);
    let close = solve("x^2 - 2*sqrt(2)*x + 2 - 1e-24");
    assert!(close.is_certified() && values(&close).len() == 2);
    let curve = solve("(x - sqrt(2))*(y - 1); (sqrt(2)*x - 2)*(x - 5)");
    assert!(curve.has_curve() && curve.evidence() == Evidence::HighPrecision && values(&curve) == [5.0]);
}

#[test]
fn angles_are_listed_once_and_half_a_turn_is_pi() {
    assert_eq!(values(&solve("sin(t) = 0")), [0.0, PI]);
    assert_roots(&solve("cos(t) = -1"), &[(&[PI], 2)]);
    assert_eq!(values(&solve("sin(t) = 1e-20")), [1e-20, PI]);
    assert_eq!(values(&solve("tan(t) = 1")), [-3.0 * FRAC_PI_4, FRAC_PI_4]);
    assert_eq!(values(&solve("cos(t + pi) = 0; sin(t + pi) = -1")), [FRAC_PI_2]);
    for size in [2.0, 1e100] {
        let answer = solve(&format!("cos(t) = {size:e}"));
        for (root, sign) in answer.roots().zip([-1.0, 1.0]) {
            let error = (root.x[0] - Complex64::new(0.0, sign * f64::acosh(size))).norm();
            assert!(error <= 2.0 * root.radius.unwrap()[0] && root.radius.unwrap()[0] < 4e-16 * root.x[0].norm());
        }
        assert!(answer.is_certified() && answer.roots().len() == 2);
    }
    let boxed = SolveOptions::new().within(&[0.0], &[PI]);
    assert_eq!(
        values(
            &sparseres::solve(&System::parse("sin(2*t)").unwrap(), &PlanOptions::new().torus(true), &boxed).unwrap()
        ),
        [0.0, FRAC_PI_2, PI]
    );
}

#[test]
fn boundaries_and_exclusions_are_exact() {
    for (text, known) in [
        ("x^2 = 2; x >= sqrt(2)", &[SQRT_2][..]),
        ("x^2 = 2; x > sqrt(2)", &[]),
        ("x^2 = 2; x > sqrt(2) - 1e-100", &[SQRT_2]),
        ("(3*x - 1)^2*(x - 3); 3*x >= 1", &[1.0 / 3.0, 3.0]),
        ("(3*x - 1)^2*(x - 3); 1/3 < x", &[3.0]),
        ("x^2 = 4; 1/(1 - x) > 0", &[-2.0]),
        ("sin(t) = 0; t < pi", &[0.0]),
        ("sin(t) = 0; t >= pi", &[PI]),
        ("x^2 = 2; x != sqrt(2)", &[-SQRT_2]),
        ("x^2 = 1; x != 1 + 1e-100", &[-1.0, 1.0]),
        ("(x^2 - 1)/(x - 1) = 2", &[]),
        ("1/(1/x) = x^2", &[1.0]),
        ("x^2 - 1 + 0*(1/(x - 1))", &[-1.0]),
        ("(x - 1)^3*(x - 2)/(x - 1)^2", &[2.0]),
    ] {
        let answer = solve(text);
        assert_eq!(values(&answer), known, "{text}");
        assert_eq!(answer.has_root(), Some(!known.is_empty()));
    }
    let answer = solve("variables v[1..2]\n v.*(v - [1, 1]) = 0; v != 0");
    assert!(answer.is_certified() && answer.roots().len() == 3);
    let answer = solve("(x - y)*(x - 1); (x - y)*(y - 2); x != y");
    assert!(answer.is_certified() && !answer.has_curve() && values(&answer) == [1.0]);
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn determinants_of_any_order_are_products_of_pivots(order in 1usize..14, seed in 1i64..1000) {
        // L U, with ones on the diagonal of L and k + 1 on that of U.
        let entry = |i: usize, j: usize| (seed * (7 * i + j * j) as i64 + 3) % 5 - 2;
        let matrix = |own: &dyn Fn(usize, usize) -> i64| format!("{:?}", (0..order).map(|i| (0..order).map(|j| own(i, j)).collect::<Vec<_>>()).collect::<Vec<_>>());
        let lower = matrix(&|i, j| if j < i { entry(i, j) } else { (i == j).into() });
        let upper = matrix(&|i, j| if j > i { entry(i, j) } else { i64::from(i == j) * (i as i64 + 1) });
        let factorial: f64 = (1..=order).map(|k| k as f64).product();
        prop_assert_eq!(values(&solve(&format!("x = det({lower}*{upper})"))), [factorial]);
    }

    #[test]
    fn derivatives_match_the_rules_of_calculus(a in 0.1..3.0f64, power in -4i32..5) {
        let f = format!("p^{power}*sin(2*p) + sqrt(p)/(1 + p) + exp(-p)*log(p) + tan(p/4)");
        let system = System::parse(&format!("parameters p\n x = diff({f}, p)")).unwrap();
        let slope = f64::from(power) * a.powi(power - 1) * (2.0 * a).sin() + 2.0 * a.powi(power) * (2.0 * a).cos()
            + (1.0 - a) / (2.0 * a.sqrt() * (1.0 + a).powi(2)) + (-a).exp() * (1.0 / a - a.ln()) + 0.25 / (a / 4.0).cos().powi(2);
        let coefficients = system.coefficients(&[a.into()]).unwrap();
        prop_assert!((coefficients[1] + slope).norm() <= 1e-12 * (1.0 + slope.abs()));
    }

    #[test]
    fn planted_angles_are_found_at_every_twelfth_of_a_turn(first in -5i32..=6, second in 1i32..=5, scale in -20i32..20) {
        let tip = |a: &str, b: &str| format!("2e{scale}*[cos({a}), sin({a})] + 1e{scale}*[cos({a} + {b}), sin({a} + {b})]");
        let answer = solve(&format!("{} = {}; b > 0", tip("a", "b"), tip(&format!("{first}*pi/6"), &format!("{second}*pi/6"))));
        assert_roots(&answer, &[(&[first, second].map(|sixths| f64::from(sixths) * PI / 6.0), 1)]);
        prop_assert!(answer.is_certified());
    }
}

#[test]
fn words_that_are_used_as_unknowns_stay_unknowns() {
    for (text, names) in [
        ("dot^2 = 4; dot(x + 1) = 2", &["dot", "x"][..]),
        ("let x = 3; let = 1", &["let", "x"]),
        ("for*in = 2; for = 1", &["for", "in"]),
        ("pi*[e - 1] = x'; pi = 1; e = 3", &["pi", "e", "x'"]),
        ("x[1] + x = 1; x[2 - 1] = 2", &["x[1]", "x"]),
        ("re^2 + im^2 = pi; re = im", &["re", "im"]),
        ("variables sin, i\n sin(i + 1) = 2; i = 1", &["sin", "i"]),
        ("assume + sum = 1 // comment\n sum = 2", &["assume", "sum"]),
    ] {
        assert_eq!(System::parse(text).unwrap().variables(), names);
        assert!(solve(text).roots().len() > 0, "{text}");
    }
    assert_roots(&solve("x,y\n0\nx+y+0,2*x-y-3"), &[(&[1.0, -1.0], 1)]);
    assert_roots(&solve(&format!("x\n0\n2{0}*x-3{0}", "0".repeat(320))), &[(&[1.5], 1)]);
    assert_roots(&solve("x^2\n * y = 8\n y = x\n x > 0"), &[(&[2.0, 2.0], 1)]);
    assert_roots(
        &solve("variables a[0..2]\n a[k] = k for k in 0..2; a[5] = 0 for k in 1..0; (2*a)[0] >= 0"),
        &[(&[0.0, 1.0, 2.0], 1)],
    );
}

#[test]
fn doubtful_readings_get_a_warning_with_their_place() {
    for (text, place, cause) in [
        ("V = 12; V*I = 60; V = I*R", "line 1, column 11", "imaginary"),
        ("x^2 + y^2\n - 5*x\nx*y - 2", "line 2, column 2", "equation of its own"),
        ("x + y\n+ z\nx - 1", "line 2, column 1", "equation of its own"),
        ("x - 9 // 4", "line 1, column 7", "comment"),
        ("x - y//z\ny", "line 1, column 6", "comment"),
        ("parameters r\nx = r; r = 5", "line 2, column 8", "assume"),
        ("x = (-8)^(1/3)", "line 1, column 11", "principal"),
        ("x = eye(3)[1..2][1][1]", "line 1, column 5", "rows"),
    ] {
        let warnings = System::parse(text).unwrap().warnings().join("\n");
        assert!(warnings.starts_with(place) && warnings.contains(cause), "{warnings}");
    }
    for text in ["x - 9//4", "x + y\n-x + 2*y - 1", "x - i", "x - 4 // 2 roots"] {
        assert_eq!(System::parse(text).unwrap().warnings(), [""; 0]);
    }
    for (text, advice) in [("eq1 = x^2 - y; eq2 = x - y", "leave out `eq1 =`"), ("x^2 = e", "exp(1)")] {
        let error =
            sparseres::solve(&System::parse(text).unwrap(), &PlanOptions::new(), &SolveOptions::new()).unwrap_err();
        assert!(error.kind() == ErrorKind::Underdetermined && error.to_string().contains(advice), "{error}");
    }
}

#[test]
fn mistakes_get_their_place_and_cause() {
    for (text, column, cause) in [
        ("v*v", 2, "dot(u, v)"),
        ("v + 1", 3, "shapes do not fit"),
        ("v = 1", 3, "shapes do not fit"),
        ("eye(2)*v", 7, "2 x 2 matrix times a vector of length 3"),
        ("x + v[4]", 5, "1..3"),
        ("v[x]", 3, "whole number"),
        ("v[1][1]", 1, "too many indices"),
        ("v(k) for k in 1..3", 2, "square brackets"),
        ("v'*v", 1, "transpose(v)"),
        ("[v, 1]*2", 1, "both"),
        ("[x - 0,5]*2", 7, "comma"),
        ("1/v", 2, "./"),
        ("det(v)", 1, "square matrix"),
        ("cross(v, [1, 2])", 1, "length 3"),
        ("diff(x, 2*x)", 1, "an unknown or a parameter"),
        ("let f(u) = f(u - 1)", 12, "calls itself"),
        ("let f(u) = u; f(1, 2)", 15, "arguments"),
        ("let x = 1", 5, "twice"),
        ("norm(v) = 1", 1, "dot(v, v)"),
        ("sin(x/2)", 1, "whole multiples"),
        ("x = cos(x)", 1, "is an angle"),
        ("2^x = 3", 3, "exponent"),
        ("x = 1/(sqrt(2)^2 - 2)", 1, "division by zero"),
        ("1/(x - x)", 1, "always zero"),
        ("assume x = 1", 8, "unknown"),
        ("Solve[{x == 1}, x]", 1, "only the equations"),
        ("eq = x == 1", 8, "eq1 ="),
        ("x = 30°", 7, "radians"),
    ] {
        let message = System::parse(&format!("variables v[1..3], x\n{text}")).unwrap_err().to_string();
        assert!(
            message.starts_with(&format!("line 2, column {column}: ")) && message.contains(cause),
            "{text}: {message}"
        );
    }
}

#[test]
fn what_is_named_is_shared() {
    // Written out, each has 2^80 terms.
    let values_doubled: String = (1..=80).map(|k| format!("let a{k} = (a{0} + a{0})/2;", k - 1)).collect();
    let calls_doubled: String = (1..=80).map(|k| format!("let f{k}(u) = (f{0}(u) + f{0}(u))/2;", k - 1)).collect();
    assert_eq!(values(&solve(&format!("let a0 = x - 3; {values_doubled} a80"))), [3.0]);
    assert_eq!(values(&solve(&format!("let f0(u) = u - 3; {calls_doubled} f80(x)"))), [3.0]);
    let squares: String = (1..=80).map(|k| format!("let a{k} = a{}^2 - 2;", k - 1)).collect();
    let system = System::parse(&format!("parameters a0\n {squares} x = a80")).unwrap();
    assert_eq!(system.coefficients(&[2.0.into()]).unwrap()[1], (-2.0).into());
}
