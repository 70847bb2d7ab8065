//! Systems, from text, files and arrays.

use super::pointers::{
    bytes, c_strings, complex_slice, create, doubles, file_path, fill_or_measure, fill_text, free, item, numbers,
    require, shared, slice,
};
use super::status::{Outcome, getter, guard, sparseres_status};
use crate::System;
use crate::math::base::error::ensure_length;
use crate::math::poly::monomial::Support;
use crate::math::poly::sizes::ensure_sizes;
use libc::c_char;
use std::ffi::CString;

/// Laurent polynomials in named unknowns, whose coefficients are numbers or polynomials in named parameters.
pub struct sparseres_system {
    pub(super) inner: System,
    variables: Vec<CString>,
    parameters: Vec<CString>,
}

fn wrap(inner: System) -> sparseres_system {
    sparseres_system { variables: c_strings(inner.variables()), parameters: c_strings(inner.parameters()), inner }
}

/// Supports from the number of terms of each, and the exponents of all terms one after another.
pub(super) unsafe fn supports_from(
    unknowns: usize,
    term_counts: *const usize,
    polynomials: usize,
    exponents: *const i32,
    exponents_length: usize,
) -> Outcome<Vec<Support>> {
    // SAFETY: passed on from the caller.
    let (counts, exponents) =
        unsafe { (slice(term_counts, polynomials, "term_counts")?, slice(exponents, exponents_length, "exponents")?) };
    let terms = counts.iter().fold(0usize, |sum, &count| sum.saturating_add(count));
    require(unknowns > 0, || "there are no unknowns".into())?;
    ensure_sizes(unknowns, polynomials, terms)?;
    ensure_length(exponents.len(), terms * unknowns, "`exponents`")?;
    let mut points = exponents.chunks(unknowns).map(<[i32]>::to_vec);
    Ok(counts.iter().map(|&count| points.by_ref().take(count).collect()).collect())
}

/// Reads a system from text, as it stands in a paper, or in the form of PHCpack, msolve or Bertini. See
/// sparseres_system_warnings for what may have been meant otherwise.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_system_parse(
    text: *const c_char,
    out: *mut *mut sparseres_system,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { create(out, || Ok(wrap(System::parse_bytes(bytes(text, "text")?)?))) })
}

/// Reads a file: .sites, .exps and .coef by their extension, and any other as text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_system_read(
    path: *const c_char,
    out: *mut *mut sparseres_system,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { create(out, || Ok(wrap(System::read(file_path(path)?)?))) })
}

/// Makes a system from the number of terms of each polynomial, the `unknowns` exponents of each term, and a real
/// coefficient for each term. With no coefficients it is the family of all systems on these supports.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_system_new(
    unknowns: usize,
    term_counts: *const usize,
    polynomials: usize,
    exponents: *const i32,
    exponents_length: usize,
    coefficients: *const f64,
    coefficients_length: usize,
    out: *mut *mut sparseres_system,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let supports = supports_from(unknowns, term_counts, polynomials, exponents, exponents_length)?;
        let values = slice(coefficients, coefficients_length, "coefficients")?;
        create(out, || {
            Ok(wrap(if values.is_empty() { System::from_supports(&supports) } else { System::new(&supports, values) }?))
        })
    })
}

/// As sparseres_system_new, with complex coefficients.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_system_new_complex(
    unknowns: usize,
    term_counts: *const usize,
    polynomials: usize,
    exponents: *const i32,
    exponents_length: usize,
    coefficients: *const f64,
    coefficients_length: usize,
    out: *mut *mut sparseres_system,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let supports = supports_from(unknowns, term_counts, polynomials, exponents, exponents_length)?;
        let values = complex_slice(coefficients, coefficients_length, "coefficients")?;
        create(out, || Ok(wrap(System::new(&supports, values)?)))
    })
}

/// Frees the handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_system_free(system: *mut sparseres_system) {
    // SAFETY: the caller keeps the header's contract.
    unsafe { free(system) }
}

/// The number of unknowns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_system_variable_count(system: *const sparseres_system) -> usize {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(shared(system, "system")?.variables.len()) })
}

/// The name of one unknown.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_system_variable_name(
    system: *const sparseres_system,
    index: usize,
) -> *const c_char {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(item(&shared(system, "system")?.variables, index, "unknown")?.as_ptr()) })
}

/// The number of parameters.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_system_parameter_count(system: *const sparseres_system) -> usize {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(shared(system, "system")?.parameters.len()) })
}

/// The name of one parameter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_system_parameter_name(
    system: *const sparseres_system,
    index: usize,
) -> *const c_char {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(item(&shared(system, "system")?.parameters, index, "parameter")?.as_ptr()) })
}

/// The complex coefficient of each term at the given real parameters, in the order of
/// sparseres_supports_from_system.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_system_coefficients(
    system: *const sparseres_system,
    parameters: *const f64,
    parameters_length: usize,
    buffer: *mut f64,
    capacity: usize,
    length: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let values = shared(system, "system")?.inner.coefficients(&numbers(
            parameters,
            parameters_length,
            false,
            "parameters",
        )?)?;
        fill_or_measure(buffer, capacity, length, doubles(&values))
    })
}

/// What the reader found odd but could use, one line for each; empty if nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_system_warnings(
    system: *const sparseres_system,
    buffer: *mut c_char,
    capacity: usize,
    length: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { fill_text(buffer, capacity, length, &shared(system, "system")?.inner.warnings().join("\n")) })
}

/// The names of the unknowns of the polynomials, one line for each. They differ from the variables only where there are
/// angles: the cosine then stands in the place of each, and the sines follow.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_system_polynomial_variables(
    system: *const sparseres_system,
    buffer: *mut c_char,
    capacity: usize,
    length: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        fill_text(buffer, capacity, length, &shared(system, "system")?.inner.polynomial_variables().join("\n"))
    })
}
