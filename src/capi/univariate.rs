//! Roots of one polynomial.

use super::constants::{
    SPARSERES_BASIS_BERNSTEIN, SPARSERES_BASIS_CHEBYSHEV, SPARSERES_BASIS_LAGRANGE, SPARSERES_BASIS_LEGENDRE,
    SPARSERES_BASIS_NEWTON, SPARSERES_BASIS_POWER, SPARSERES_BASIS_RECURRENCE,
};
use super::options::{options_or_default, sparseres_options};
use super::pointers::{bytes, create, doubles, fill, fill_text, free, numbers, require, shared};
use super::status::{Failure, SPARSERES_NULL_POINTER, call_back, getter, guard, sparseres_status};
use crate::math::base::error::{ensure_length, error};
use crate::problem::files::file::decode;
use crate::{Companion, Complex64, Interpolation, iterate_roots};
use libc::{c_char, c_void};

/// Takes the caller's pointer and a complex point, and writes the polynomial's complex value there.
pub type sparseres_polynomial =
    Option<unsafe extern "C-unwind" fn(context: *mut c_void, x: *const f64, value: *mut f64)>;

/// A polynomial in one unknown, in some basis.
pub struct sparseres_companion(Companion);

fn companion_in(basis: i32, coefficients: &[Complex64], data: &[Complex64]) -> crate::Result<Companion> {
    if !matches!(basis, SPARSERES_BASIS_NEWTON | SPARSERES_BASIS_LAGRANGE) {
        ensure_length(
            data.len(),
            if basis == SPARSERES_BASIS_RECURRENCE { 3 * coefficients.len().saturating_sub(1) } else { 0 },
            "`basis_data`",
        )?;
    }
    match basis {
        SPARSERES_BASIS_POWER => Companion::power(coefficients),
        SPARSERES_BASIS_BERNSTEIN => Companion::bernstein(coefficients),
        SPARSERES_BASIS_CHEBYSHEV => Companion::chebyshev(coefficients),
        SPARSERES_BASIS_LEGENDRE => Companion::legendre(coefficients),
        SPARSERES_BASIS_RECURRENCE => Companion::recurrence(coefficients, data.as_chunks().0),
        SPARSERES_BASIS_NEWTON => Companion::newton(coefficients, data),
        SPARSERES_BASIS_LAGRANGE => Companion::lagrange(coefficients, data),
        _ => Err(error!(InvalidArgument, "{basis} is no basis of a companion matrix")),
    }
}

/// Takes the coefficients in one of SPARSERES_BASIS_*, lowest index first. `basis_data` holds the nodes of a Newton
/// or Lagrange basis, or a_k, b_k and c_k for each k below the degree, and is otherwise empty. Both arrays are
/// real, or both complex. Zero leading coefficients lower the degree.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_companion_new(
    basis: i32,
    coefficients: *const f64,
    length: usize,
    basis_data: *const f64,
    basis_data_length: usize,
    complex_input: bool,
    out: *mut *mut sparseres_companion,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let values = numbers(coefficients, length, complex_input, "coefficients")?;
        let data = numbers(basis_data, basis_data_length, complex_input, "basis_data")?;
        create(out, || Ok(sparseres_companion(companion_in(basis, &values, &data)?)))
    })
}

/// Takes coefficients in powers as text, lowest first, with white space between them. Each is an integer, a decimal, a
/// fraction or a complex number such as 1-2i, and is taken exactly, however many digits it has.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_companion_parse(
    text: *const c_char,
    out: *mut *mut sparseres_companion,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { create(out, || Ok(sparseres_companion(Companion::parse(&decode(bytes(text, "text")?))?))) })
}

/// Frees the handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_companion_free(companion: *mut sparseres_companion) {
    // SAFETY: the caller keeps the header's contract.
    unsafe { free(companion) }
}

/// The degree, which is the order of the matrix.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_companion_degree(companion: *const sparseres_companion) -> usize {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(shared(companion, "companion")?.0.degree()) })
}

/// The complex companion matrix.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_companion_matrix(
    companion: *const sparseres_companion,
    matrix: *mut f64,
    matrix_length: usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { fill(matrix, matrix_length, doubles(&shared(companion, "companion")?.0.matrix()?), "matrix") })
}

/// The complex roots, a multiple one repeated, in order of their real parts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_companion_roots(
    companion: *const sparseres_companion,
    roots: *mut f64,
    roots_length: usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { fill(roots, roots_length, doubles(&shared(companion, "companion")?.0.roots()?), "roots") })
}

/// As sparseres_companion_roots, with the options' progress callback.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_companion_roots_with_options(
    companion: *const sparseres_companion,
    options: *const sparseres_options,
    roots: *mut f64,
    roots_length: usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let companion = &shared(companion, "companion")?.0;
        companion.find_roots(&options_or_default(options)?.solve.monitor)?;
        fill(roots, roots_length, doubles(&companion.roots()?), "roots")
    })
}

/// Whether roots in the power or the Bernstein basis are repeated, or so close that they may be one multiple root which
/// rounding has split.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_companion_has_cluster(companion: *const sparseres_companion) -> bool {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(shared(companion, "companion")?.0.has_cluster()?) })
}

/// Roots in the power basis are right to their last digit. If that was past the limit on work this says so, and is
/// otherwise empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_companion_warning(
    companion: *const sparseres_companion,
    buffer: *mut c_char,
    capacity: usize,
    length: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        fill_text(buffer, capacity, length, shared(companion, "companion")?.0.warning()?.unwrap_or_default())
    })
}

/// The roots of a polynomial that a callback evaluates, by iterated companion matrices in SPARSERES_BASIS_LAGRANGE
/// or SPARSERES_BASIS_NEWTON. `nodes` holds as many distinct complex starting points as the degree, and gets the
/// roots. About five iterations suffice.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_iterate_roots(
    polynomial: sparseres_polynomial,
    context: *mut c_void,
    basis: i32,
    iterations: usize,
    nodes: *mut f64,
    length: usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let polynomial =
            polynomial.ok_or_else(|| Failure::new(SPARSERES_NULL_POINTER, "`polynomial` is a null pointer".into()))?;
        require(matches!(basis, SPARSERES_BASIS_NEWTON | SPARSERES_BASIS_LAGRANGE), || {
            format!("{basis} is no basis for iteration")
        })?;
        let basis = if basis == SPARSERES_BASIS_NEWTON { Interpolation::Newton } else { Interpolation::Lagrange };
        let value_at = |x: Complex64| {
            let mut value = [f64::NAN, 0.0];
            call_back(|| polynomial(context, [x.re, x.im].as_ptr(), value.as_mut_ptr()));
            Complex64::new(value[0], value[1])
        };
        let roots = iterate_roots(value_at, &numbers(nodes, length, true, "nodes")?, basis, iterations)?;
        fill(nodes, length, doubles(&roots), "nodes")
    })
}
