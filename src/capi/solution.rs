//! Reading a solution.

use super::constants::{EVIDENCE, ROUTES};
use super::pointers::{constant, doubles, fill, fill_text, free, item, offer, shared};
use super::status::{Outcome, getter, guard, sparseres_status};
use crate::math::base::error::error;
use crate::{Root, Solution};
use libc::c_char;

/// The roots of one instance, real ones first, with the evidence for each.
// A pointer to this is one to a `Solution`, which a solver can then lend without a wrapper.
pub struct sparseres_solution(());

pub(super) fn lend(solution: &Solution) -> *const sparseres_solution {
    std::ptr::from_ref(solution).cast()
}

unsafe fn borrow<'a>(solution: *const sparseres_solution) -> Outcome<&'a Solution> {
    // SAFETY: passed on from the caller.
    unsafe { shared(solution.cast(), "solution") }
}

unsafe fn root<'a>(solution: *const sparseres_solution, index: usize) -> Outcome<Root<'a>> {
    // SAFETY: passed on from the caller.
    let solution = unsafe { borrow(solution) }?;
    Ok(solution
        .root(index)
        .ok_or_else(|| error!(InvalidArgument, "there is no root of index {index} among {}", solution.roots().len()))?)
}

/// Frees a solution from sparseres_solve. Those of a solver are only borrowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solution_free(solution: *mut sparseres_solution) {
    // SAFETY: the caller keeps the header's contract.
    unsafe { free(solution.cast::<Solution>()) }
}

/// Whether the roots are shown to be all the isolated roots that were asked for.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solution_is_complete(solution: *const sparseres_solution) -> bool {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(borrow(solution)?.is_complete()) })
}

/// Whether the instance needed any work outside the vector lanes. If most of a batch do, see sparseres_options_set_samples.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solution_has_left_lanes(solution: *const sparseres_solution) -> bool {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(borrow(solution)?.has_left_lanes()) })
}

/// What completeness rests on: one of SPARSERES_EVIDENCE_*. Later versions may add others.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solution_evidence(solution: *const sparseres_solution) -> i32 {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(constant(&EVIDENCE, borrow(solution)?.evidence())) })
}

/// Whether every root has a radius, the true roots within them are distinct, whether each is real is proved, and the
/// roots reach an exact count.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solution_is_certified(solution: *const sparseres_solution) -> bool {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(borrow(solution)?.is_certified()) })
}

/// Whether there is a curve of solutions, whose points are not listed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solution_has_curve(solution: *const sparseres_solution) -> bool {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(borrow(solution)?.has_curve()) })
}

/// Whether the equations have any common solution, before the options' filters: 1 or 0, or -1 if that is in doubt.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solution_has_root(solution: *const sparseres_solution) -> i32 {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(borrow(solution)?.has_root().map_or(-1, i32::from)) })
}

/// Why the solution is not complete, or why an instance of a batch failed; empty if neither.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solution_warning(
    solution: *const sparseres_solution,
    buffer: *mut c_char,
    capacity: usize,
    length: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let solution = borrow(solution)?;
        fill_text(
            buffer,
            capacity,
            length,
            &solution.error().map(ToString::to_string).or(solution.warning()).unwrap_or_default(),
        )
    })
}

/// The number of distinct roots.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solution_root_count(solution: *const sparseres_solution) -> usize {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(borrow(solution)?.roots().len()) })
}

/// The complex value of each unknown at one root.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solution_root(
    solution: *const sparseres_solution,
    index: usize,
    x: *mut f64,
    x_length: usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { fill(x, x_length, doubles(root(solution, index)?.x), "x") })
}

/// For each unknown, a distance from the root's value within which a true root of the equations as written lies. All
/// are infinite where that was not shown, or not asked for.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solution_root_radius(
    solution: *const sparseres_solution,
    index: usize,
    radius: *mut f64,
    radius_length: usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let root = root(solution, index)?;
        let unknown = vec![f64::INFINITY; root.x.len()];
        fill(radius, radius_length, root.radius.unwrap_or(&unknown), "radius")
    })
}

/// Whether a root is real. Its imaginary parts are then exactly zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solution_root_is_real(solution: *const sparseres_solution, index: usize) -> bool {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(root(solution, index)?.real) })
}

/// How many roots this one counts for.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solution_root_multiplicity(
    solution: *const sparseres_solution,
    index: usize,
) -> usize {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(root(solution, index)?.multiplicity) })
}

/// Whether the Jacobian loses rank at a root.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solution_root_is_singular(
    solution: *const sparseres_solution,
    index: usize,
) -> bool {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(root(solution, index)?.singular) })
}

/// A root's backward error: the largest of each polynomial's value over the sum of the sizes of its terms.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solution_root_residual(solution: *const sparseres_solution, index: usize) -> f64 {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(root(solution, index)?.residual) })
}

/// A root's error, relative to max(1, |x|), for each unit of relative change in the coefficients.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solution_root_condition(solution: *const sparseres_solution, index: usize) -> f64 {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(root(solution, index)?.condition) })
}

/// The number of raw candidates, if the options asked for them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solution_candidate_count(solution: *const sparseres_solution) -> usize {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(borrow(solution)?.candidates().len()) })
}

/// A candidate's complex coordinates before Newton's method, and its backward error unless `residual` is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solution_candidate(
    solution: *const sparseres_solution,
    index: usize,
    x: *mut f64,
    x_length: usize,
    residual: *mut f64,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let candidate = item(borrow(solution)?.candidates(), index, "candidate")?;
        fill(x, x_length, doubles(&candidate.x), "x").map(|()| offer(residual, candidate.residual))
    })
}

/// The best bound known on this instance's isolated roots, with multiplicity; SIZE_MAX if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solution_root_bound(solution: *const sparseres_solution) -> usize {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(borrow(solution)?.root_bound().unwrap_or(usize::MAX)) })
}

/// The last SPARSERES_ROUTE_* that was needed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solution_route(solution: *const sparseres_solution) -> i32 {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(constant(&ROUTES, borrow(solution)?.route())) })
}

/// The LAPACK and BLAS routines that the solve called, separated by spaces.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solution_routines(
    solution: *const sparseres_solution,
    buffer: *mut c_char,
    capacity: usize,
    length: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        fill_text(buffer, capacity, length, &borrow(solution)?.report().routines().collect::<Vec<_>>().join(" "))
    })
}

/// The order of the part of M11 that was eliminated.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solution_eliminated(solution: *const sparseres_solution) -> usize {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(borrow(solution)?.report().eliminated) })
}

/// The condition number of that part; 0 if LAPACK factored none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solution_block_condition(solution: *const sparseres_solution) -> f64 {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(borrow(solution)?.report().block_condition) })
}

/// A bound on the relative error of the Schur complement.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solution_error_bound(solution: *const sparseres_solution) -> f64 {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(borrow(solution)?.report().error_bound()) })
}

/// The condition number of the leading coefficient after rank balancing; 0 if LAPACK factored none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solution_leading_condition(solution: *const sparseres_solution) -> f64 {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(borrow(solution)?.report().leading_condition) })
}
