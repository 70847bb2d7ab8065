//! Approximate divisors and multiple roots.

use super::constants::BASES;
use super::options::{options_or_default, sparseres_options};
use super::pointers::{choice, create, doubles, fill, fill_or_measure, free, item, offer, shared, slice};
use super::status::{Outcome, getter, guard, sparseres_status};
use crate::{
    Basis, DistinctRoots, Gcd, GcdOptions, LowRank, approximate_gcd, distinct_roots, geometric_mean,
    low_rank_sylvester, subresultant_matrix,
};

/// An approximate greatest common divisor, with its cofactors.
pub struct sparseres_gcd(Gcd);

/// Two corrected polynomials whose Sylvester matrix has lost rank, with the certificates of that.
pub struct sparseres_low_rank(LowRank);

/// The distinct roots of an inexact polynomial, with their multiplicities.
pub struct sparseres_distinct_roots(DistinctRoots);

fn basis_of(basis: i32) -> Outcome<Basis> {
    choice(&BASES, basis, "basis of an inexact polynomial")
}

unsafe fn options_in(basis: i32, options: *const sparseres_options) -> Outcome<GcdOptions> {
    // SAFETY: passed on from the caller.
    Ok(unsafe { options_or_default(options) }?.gcd.clone().basis(basis_of(basis)?))
}

/// Finds the common divisor of the highest degree that two real polynomials have within their noise. The basis is
/// the power, Bernstein or scaled Bernstein one, and coefficients come lowest index first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_gcd_new(
    basis: i32,
    f: *const f64,
    f_length: usize,
    g: *const f64,
    g_length: usize,
    options: *const sparseres_options,
    out: *mut *mut sparseres_gcd,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let (f, g) = (slice(f, f_length, "f")?, slice(g, g_length, "g")?);
        create(out, || Ok(sparseres_gcd(approximate_gcd(f, g, &options_in(basis, options)?)?)))
    })
}

/// Frees the handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_gcd_free(gcd: *mut sparseres_gcd) {
    // SAFETY: the caller keeps the header's contract.
    unsafe { free(gcd) }
}

/// False if the degree asked for does not fit the noise. The divisor and the cofactors are then empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_gcd_fits(gcd: *const sparseres_gcd) -> bool {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(shared(gcd, "gcd")?.0.fits) })
}

/// The degree of the divisor; 0 for coprime polynomials.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_gcd_degree(gcd: *const sparseres_gcd) -> usize {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(shared(gcd, "gcd")?.0.degree) })
}

/// The larger of the two relative changes that make the division exact.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_gcd_backward_error(gcd: *const sparseres_gcd) -> f64 {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(shared(gcd, "gcd")?.0.backward_error) })
}

/// The divisor: monic in the power basis, and otherwise with 1 as its coefficient of largest size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_gcd_divisor(
    gcd: *const sparseres_gcd,
    buffer: *mut f64,
    capacity: usize,
    length: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { fill_or_measure(buffer, capacity, length, &shared(gcd, "gcd")?.0.divisor) })
}

/// The cofactor of f, for index 0, or of g, for 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_gcd_cofactor(
    gcd: *const sparseres_gcd,
    index: usize,
    buffer: *mut f64,
    capacity: usize,
    length: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        fill_or_measure(buffer, capacity, length, item(&shared(gcd, "gcd")?.0.cofactors, index, "cofactor")?)
    })
}

/// Winkler and Allan's structured total least norm: changes f and g as little as it can so that they have a common
/// divisor of the given degree.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_low_rank_new(
    basis: i32,
    f: *const f64,
    f_length: usize,
    g: *const f64,
    g_length: usize,
    degree: usize,
    options: *const sparseres_options,
    out: *mut *mut sparseres_low_rank,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let (f, g) = (slice(f, f_length, "f")?, slice(g, g_length, "g")?);
        create(out, || Ok(sparseres_low_rank(low_rank_sylvester(f, g, degree, &options_in(basis, options)?)?)))
    })
}

/// Frees the handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_low_rank_free(low_rank: *mut sparseres_low_rank) {
    // SAFETY: the caller keeps the header's contract.
    unsafe { free(low_rank) }
}

/// The weight of g that was used.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_low_rank_alpha(low_rank: *const sparseres_low_rank) -> f64 {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(shared(low_rank, "low_rank")?.0.alpha) })
}

/// Whether both changes are within the noise that the options give.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_low_rank_is_within_bounds(low_rank: *const sparseres_low_rank) -> bool {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(shared(low_rank, "low_rank")?.0.within_bounds) })
}

/// The relative change of f, for index 0, or of g, for 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_low_rank_change(low_rank: *const sparseres_low_rank, index: usize) -> f64 {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(*item(&shared(low_rank, "low_rank")?.0.changes, index, "polynomial")?) })
}

/// The constraint's normalised residual, which is near 1e-16 on success.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_low_rank_residual(low_rank: *const sparseres_low_rank) -> f64 {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(shared(low_rank, "low_rank")?.0.residual) })
}

/// The last singular value that the matrix should keep, over the first that it should lose.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_low_rank_singular_value_ratio(low_rank: *const sparseres_low_rank) -> f64 {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(shared(low_rank, "low_rank")?.0.singular_value_ratio) })
}

/// The corrected f, for index 0, or g, for 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_low_rank_corrected(
    low_rank: *const sparseres_low_rank,
    index: usize,
    buffer: *mut f64,
    capacity: usize,
    length: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        fill_or_measure(
            buffer,
            capacity,
            length,
            item(&shared(low_rank, "low_rank")?.0.corrected, index, "polynomial")?,
        )
    })
}

/// The Sylvester matrix of the corrected polynomials, each over its geometric mean and g times alpha.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_low_rank_matrix(
    low_rank: *const sparseres_low_rank,
    buffer: *mut f64,
    capacity: usize,
    length: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { fill_or_measure(buffer, capacity, length, &shared(low_rank, "low_rank")?.0.matrix.concat()) })
}

/// The k-th subresultant matrix of polynomials of degrees m and n: m + n - k + 1 rows, with n - k + 1 columns of f
/// and then m - k + 1 of g. For k = 1 it is the Sylvester matrix.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_subresultant_matrix(
    basis: i32,
    f: *const f64,
    f_length: usize,
    g: *const f64,
    g_length: usize,
    k: usize,
    buffer: *mut f64,
    capacity: usize,
    length: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let (f, g) = (slice(f, f_length, "f")?, slice(g, g_length, "g")?);
        fill_or_measure(buffer, capacity, length, &subresultant_matrix(f, g, k, basis_of(basis)?)?.concat())
    })
}

/// The geometric mean of the sizes of the coefficients that are not zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_geometric_mean(coefficients: *const f64, length: usize) -> f64 {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(geometric_mean(slice(coefficients, length, "coefficients")?)) })
}

/// Finds the fewest distinct roots that fit a real polynomial within its noise, which is 1e-10 if the options give
/// none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_distinct_roots_new(
    basis: i32,
    coefficients: *const f64,
    length: usize,
    options: *const sparseres_options,
    out: *mut *mut sparseres_distinct_roots,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let coefficients = slice(coefficients, length, "coefficients")?;
        create(out, || Ok(sparseres_distinct_roots(distinct_roots(coefficients, &options_in(basis, options)?)?)))
    })
}

/// Frees the handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_distinct_roots_free(roots: *mut sparseres_distinct_roots) {
    // SAFETY: the caller keeps the header's contract.
    unsafe { free(roots) }
}

/// The number of distinct roots.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_distinct_roots_count(roots: *const sparseres_distinct_roots) -> usize {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(shared(roots, "roots")?.0.roots.len()) })
}

/// The relative change of the polynomial that gives it exactly these roots.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_distinct_roots_backward_error(roots: *const sparseres_distinct_roots) -> f64 {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(shared(roots, "roots")?.0.backward_error) })
}

/// One root as two doubles and, where their pointers are not null, its multiplicity and how far the noise may move
/// it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_distinct_roots_root(
    roots: *const sparseres_distinct_roots,
    index: usize,
    value: *mut f64,
    multiplicity: *mut usize,
    error: *mut f64,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let root = item(&shared(roots, "roots")?.0.roots, index, "root")?;
        fill(value, 2, doubles(&[root.value]), "value")?;
        offer(multiplicity, root.multiplicity);
        offer(error, root.error);
        Ok(())
    })
}
