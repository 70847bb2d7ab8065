//! The wrappers against their defining equations, for both scalar types, from the smallest orders to past each change of branch.

use super::*;
use crate::math::base::number::{Number, distance, norm};
use crate::math::base::random::Random;

fn random_matrix<T: Scalar>(rows: usize, columns: usize, random: &mut Random) -> Matrix<T> {
    Matrix::from_fn(rows, columns, |_, _| T::from_parts(random.uniform(), random.uniform()))
}

fn assert_eigenpairs<T: Scalar>(a: &Matrix<T>, b: &Matrix<T>, spectrum: &Spectrum<T>) {
    let mut lapack = Lapack::default();
    let [left, right] = [a, b].map(|matrix| lapack.product(&matrix.map(Number::cast), &spectrum.vectors));
    for (column, &k) in spectrum.chosen.iter().enumerate() {
        let value = spectrum.values[k];
        let size = norm(spectrum.vectors.column(column));
        let scaled: Vec<_> = right.column(column).iter().map(|entry| entry * value).collect();
        assert!(size > 0.0 && distance(left.column(column), &scaled) < 1e-11 * size * (1.0 + value.abs1()));
    }
}

fn check_every_routine<T: Scalar>() {
    let mut lapack = Lapack::<T>::default();
    let mut random = Random::new(3);
    let mut spectrum = Spectrum::default();
    // From order 100 on, the wrappers call `getrs` and `trtrs`, and OpenBLAS threads its LU.
    for n in [0, 1, 2, 7, 40, 99, 100, 130] {
        let [a, b] = [(); 2].map(|()| random_matrix::<T>(n, n, &mut random));
        lapack.all_eigenvectors(&mut a.clone(), &mut spectrum).unwrap();
        assert_eq!(spectrum.chosen.iter().map(|&k| 1 + usize::from(spectrum.is_pair(k))).sum::<usize>(), n);
        assert_eigenpairs(&a, &Matrix::identity(n), &spectrum);
        lapack.iterated_eigenvectors(&mut a.clone(), &mut spectrum).unwrap();
        assert_eigenpairs(&a, &Matrix::identity(n), &spectrum);
        lapack.pencil(&mut a.clone(), &mut b.clone(), &mut spectrum).unwrap();
        assert_eigenpairs(&a, &b, &spectrum);

        let mut refined = lapack.product(&a, &b);
        let plain = lapack.divide(&a, refined.clone()).unwrap();
        let fitted = lapack.least_squares(a.clone(), refined.clone(), 0.0).unwrap();
        lapack.solve_refined(&mut a.clone(), &mut Lu::default(), &mut refined).unwrap();
        assert!([plain, fitted, refined].iter().all(|x| distance(x.data(), b.data()) < 1e-11));

        let wide = random_matrix::<T>(n, n + 2, &mut random);
        let kernel = lapack.svd(wide.clone()).unwrap().last_vectors(2);
        assert!(lapack.product(&wide, &kernel).largest() < 1e-13 && norm(kernel.data()) > 1.4);
    }
}

#[test]
fn real_routines_satisfy_their_equations() {
    check_every_routine::<f64>();
}

#[test]
fn complex_routines_satisfy_their_equations() {
    check_every_routine::<num_complex::Complex64>();
}

#[test]
fn a_singular_pencil_has_infinite_and_indeterminate_eigenvalues() {
    let diagonal = |entries: [f64; 3]| Matrix::from_fn(3, 3, |i, j| if i == j { entries[i] } else { 0.0 });
    let mut spectrum = Spectrum::default();
    Lapack::default().pencil(&mut diagonal([6.0, 1.0, 0.0]), &mut diagonal([2.0, 0.0, 0.0]), &mut spectrum).unwrap();
    let mut found: Vec<_> = spectrum.values.iter().map(|value| value.re.to_string()).collect();
    found.sort();
    assert_eq!(found, ["3", "NaN", "inf"]);
}

#[test]
fn input_that_is_not_finite_never_reaches_lapack() {
    let mut lapack = Lapack::default();
    let bad = Matrix::from_row_major(2, 2, &[1.0, f64::INFINITY, f64::NAN, 1.0]);
    assert!(lapack.all_eigenvectors(&mut bad.clone(), &mut Spectrum::default()).is_err());
    assert!(lapack.pencil(&mut Matrix::identity(2), &mut bad.clone(), &mut Spectrum::default()).is_err());
    assert!(lapack.divide(&bad, Matrix::identity(2)).is_err() && lapack.svd(bad).is_err());
    assert_eq!(lapack.usage.names().count(), 0);
}
