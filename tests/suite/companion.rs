//! Roots of one polynomial in each basis, against planted roots and published nodes.

use crate::support::polynomials::from_roots;
use crate::support::random::Random;
use sparseres::{Basis, Companion, Complex64, ErrorKind, Interpolation, iterate_roots};
use std::f64::consts::PI;

#[track_caller]
fn assert_roots(companion: sparseres::Result<Companion>, expected: &[f64], tolerance: f64) {
    let (roots, mut expected) = (companion.unwrap().roots().unwrap(), expected.to_vec());
    expected.sort_by(f64::total_cmp);
    assert_eq!(roots.len(), expected.len(), "{roots:?}");
    for (root, known) in roots.iter().zip(expected) {
        assert!(
            root.im == 0.0
                && (root.re - known).abs() <= tolerance * known.abs().max(if known.abs() < 1e-16 { 1.0 } else { 0.0 }),
            "{root} is not {known}"
        );
    }
}

fn simple(roots: &[f64]) -> Vec<(f64, usize)> {
    roots.iter().map(|&root| (root, 1)).collect()
}

fn unit(degree: usize) -> Vec<f64> {
    (0..=degree).map(|k| f64::from(k == degree)).collect()
}

#[test]
fn every_basis_gives_the_planted_roots() {
    let roots = [-1.5, 0.25, 0.5, 3.0];
    let f = |x: f64| roots.iter().map(|root| x - root).product::<f64>();
    assert_roots(Companion::power(&from_roots(Basis::Power, &simple(&roots))), &roots, 1e-14);
    assert_roots(Companion::bernstein(&from_roots(Basis::Bernstein, &simple(&roots))), &roots, 1e-13);
    let nodes = [-2.0, -1.0, 0.5, 1.0, 2.0];
    assert_roots(Companion::lagrange(&nodes.map(f), &nodes), &roots, 1e-13);
    // -2 + (x - 1) + (x - 1)(x - 2) is x² - 2x - 1.
    assert_roots(Companion::newton(&[-2.0, 1.0, 1.0], &[1.0, 2.0]), &[1.0 - 2f64.sqrt(), 1.0 + 2f64.sqrt()], 1e-14);
}

#[test]
fn orthogonal_polynomials_give_their_gauss_nodes() {
    let nodes: Vec<f64> = (0..200).map(|k| (PI * (f64::from(k) + 0.5) / 200.0).cos()).collect();
    assert_roots(Companion::chebyshev(&unit(200)), &nodes, 1e-13);
    let (inner, outer) = (0.339_981_043_584_856_3, 0.861_136_311_594_052_6);
    assert_roots(Companion::legendre(&unit(4)), &[-outer, -inner, inner, outer], 1e-15);
    // Hermite's: x H_k = H_(k+1) / 2 + k H_(k-1).
    let steps = [[0.5, 0.0, 0.0], [0.5, 0.0, 1.0], [0.5, 0.0, 2.0]];
    assert_roots(Companion::recurrence(&unit(3), &steps), &[-(1.5f64.sqrt()), 0.0, 1.5f64.sqrt()], 1e-15);
}

#[test]
fn high_degrees_survive_in_their_own_basis() {
    let roots: Vec<f64> = (0..25).map(|k| (f64::from(k) + 0.5) / 25.0).collect();
    assert_roots(Companion::bernstein(&from_roots(Basis::Bernstein, &simple(&roots))), &roots, 1e-7);
    let nodes: Vec<f64> = (0..=25).map(|k| 0.5 + 0.5 * (PI * f64::from(k) / 25.0).cos()).collect();
    let values: Vec<f64> = nodes.iter().map(|x| roots.iter().map(|root| x - root).product()).collect();
    assert_roots(Companion::lagrange(&values, &nodes), &roots, 1e-9);
}

#[test]
fn zero_leading_coefficients_and_constants_lower_the_degree() {
    assert_roots(Companion::power(&[0.0, -2.0, 1.0, 0.0, 0.0]), &[0.0, 2.0], 1e-15);
    assert_roots(Companion::chebyshev(&[3.0, 0.0]), &[], 0.0);
    assert_roots(Companion::bernstein(&[-1.0, 0.0, 1.0, 2.0, 3.0]), &[0.25], 1e-15);
    assert_roots(Companion::bernstein(&[0.0, 1.0, 0.0]), &[0.0, 1.0], 1e-15);
    assert_roots(Companion::lagrange(&[-1.0, 1.0, 3.0, 5.0], &[0.0, 1.0, 2.0, 3.0]), &[0.5], 1e-15);
    assert_roots(Companion::lagrange(&[2.0; 3], &[0.0, 1.0, 2.0]), &[], 0.0);
    assert_eq!(Companion::power(&[0.0, 0.0]).unwrap_err().kind(), ErrorKind::InvalidArgument);
    assert_eq!(Companion::power(&[1.0, f64::NAN]).unwrap_err().kind(), ErrorKind::NotFinite);
    assert!(Companion::lagrange(&[1.0, 2.0], &[1.0, 1.0]).unwrap_err().to_string().contains("repeats"));
}

#[test]
fn roots_of_very_different_sizes_are_each_accurate() {
    let mut random = Random::new(1);
    for _ in 0..200 {
        let mut root = |k: i32| 10f64.powf(f64::from(k) * 6.0 + random.between(-2.5, 2.5)).copysign(random.normal());
        let roots: Vec<f64> = (-2..=4).map(&mut root).collect();
        assert_roots(Companion::power(&from_roots(Basis::Power, &simple(&roots))), &roots, 1e-13);
    }
    let roots = Companion::power(&[1e-140, 0.0, 1e140]).unwrap().roots().unwrap();
    assert!(roots.iter().all(|root| (root.im.abs() / 1e-140 - 1.0).abs() < 1e-14) && roots[0] == roots[1].conj());
    assert_eq!(Companion::power(&[1e-200, 0.0, 1e200]).unwrap().roots().unwrap()[1], Complex64::new(0.0, 1e-200));
    // A root that no double can hold is an error and not a wrong answer.
    assert_eq!(Companion::power(&[1e200, 1e-200]).unwrap().roots().unwrap_err().kind(), ErrorKind::Numerical);
    let multiple = Companion::power(&from_roots(Basis::Power, &[(0.0, 3), (1.0, 3)])).unwrap().roots().unwrap();
    assert!(
        multiple[..3] == [Complex64::ZERO; 3] && multiple[3..].iter().all(|root| (root - 1.0).norm() < 1e-4),
        "{multiple:?}"
    );
}

#[test]
fn the_frobenius_matrix_is_the_textbook_one() {
    let matrix = Companion::power(&[6.0, -4.0, 2.0]).unwrap().matrix().unwrap();
    assert_eq!(matrix, [0.0, -3.0, 1.0, 2.0].map(Complex64::from));
}

/// Sauer's Table 2: random roots and nodes in [0, 1], and five iterations.
fn mean_digits(basis: Interpolation, degree: usize) -> f64 {
    let (mut random, mut total) = (Random::new(degree as u64), 0.0);
    for _ in 0..100 {
        let [roots, start]: [Vec<f64>; 2] = [(); 2].map(|()| (0..degree).map(|_| random.between(0.0, 1.0)).collect());
        let found = iterate_roots(|x| roots.iter().map(|root| x - root).product(), &start, basis, 5).unwrap();
        let error = |root: &f64| found.iter().map(|x| (x - root).norm()).fold(f64::INFINITY, f64::min);
        total -= roots.iter().map(|root| error(root).max(1e-17).log10()).sum::<f64>() / (100 * degree) as f64;
    }
    println!("{basis:?}, degree {degree}: {total:.1} digits");
    total
}

#[test]
fn the_iterated_methods_reach_the_digits_of_sauers_table() {
    for (degree, digits) in [(5, 15.5), (10, 15.0), (15, 13.6), (20, 11.0)] {
        assert!(mean_digits(Interpolation::Newton, degree) >= digits);
    }
    assert!([5, 10, 15, 20, 30].iter().all(|&degree| mean_digits(Interpolation::Lagrange, degree) >= 15.0));
}

#[test]
fn iteration_needs_no_monic_polynomial_and_reports_a_wrong_degree() {
    let roots = iterate_roots(|x| 7.0 * (x * x + 1e6), &[0.0, 1.0], Interpolation::Lagrange, 8).unwrap();
    assert!(roots.iter().all(|root| (root.im.abs() - 1e3).abs() < 1e-10));
    assert!(
        iterate_roots(|x| x + 1.0, &[0.0, 1.0], Interpolation::Newton, 5).unwrap_err().to_string().contains("degree")
    );
}

/// The integer coefficients of the polynomial whose roots are 1 to 20.
fn wilkinson() -> String {
    let mut coefficients = vec![1i128];
    for root in 1..=20 {
        let shifted = [0].into_iter().chain(coefficients.iter().copied());
        coefficients = shifted.zip(coefficients.iter().chain([&0])).map(|(lower, own)| lower - root * own).collect();
    }
    coefficients.iter().map(|value| format!("{value} ")).collect()
}

#[test]
fn exact_coefficients_give_every_digit() {
    assert_roots(Companion::parse(&wilkinson()), &(1..=20).map(f64::from).collect::<Vec<_>>(), 0.0);
    assert_roots(Companion::parse("-0.001 0.03 -0.3 1"), &[0.1; 3], 0.0);
    assert_roots(Companion::parse("0 0 -1/3 1 0"), &[0.0, 0.0, 1.0 / 3.0], 0.0);
    assert_roots(Companion::power(&[-1.0, 5.0, -10.0, 10.0, -5.0, 1.0]), &[1.0; 5], 0.0);
    assert_eq!(Companion::parse("-0.25 -1i 1").unwrap().roots().unwrap(), [Complex64::new(0.0, 0.5); 2]);
}

#[test]
fn a_split_multiple_root_is_pointed_out() {
    let has_cluster = |text: &str| Companion::parse(text).unwrap().has_cluster().unwrap();
    assert!(has_cluster("-0.037037 0.333333 -1 1") && has_cluster("1 -2 1"));
    assert!(!has_cluster(&wilkinson()) && !has_cluster("0.02 -0.3 1"));
    let rounded = from_roots(Basis::Power, &[(0.3, 4), (0.7, 1)]);
    assert!(Companion::power(&rounded).unwrap().has_cluster().unwrap());
    assert!(!Companion::power(&from_roots(Basis::Power, &simple(&[0.3, 0.31, 0.7]))).unwrap().has_cluster().unwrap());
}
