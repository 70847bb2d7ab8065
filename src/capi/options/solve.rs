//! The options of solves.

use super::sparseres_options;
use crate::capi::constants::{INSTRUCTION_SETS, METHODS};
use crate::capi::pointers::{choice, exclusive, slice};
use crate::capi::status::{guard, sparseres_status};
use std::mem::take;

/// Solves: one of SPARSERES_METHOD_*.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_method(
    options: *mut sparseres_options,
    method: i32,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        let method = choice(&METHODS, method, "method")?;
        options.solve = take(&mut options.solve).method(method);
        Ok(())
    })
}

/// Solves: keeps only the real roots.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_real_only(
    options: *mut sparseres_options,
    real_only: bool,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        options.solve = take(&mut options.solve).real_only(real_only);
        Ok(())
    })
}

/// Solvers: refines every root to its last digit, and gives the certificates that sparseres_solve always gives. That
/// takes a millisecond or so for a small instance, and some tens where the equations outnumber the unknowns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_certify(
    options: *mut sparseres_options,
    certify: bool,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        options.solve = take(&mut options.solve).certify(certify);
        Ok(())
    })
}

/// Solves: multiplies the work allowed to the slower routes, on an instance that the plan's matrix does not settle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_solve_effort(
    options: *mut sparseres_options,
    effort: f64,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        options.solve = take(&mut options.solve).effort(effort);
        Ok(())
    })
}

/// Solvers: limits the work on each instance that the plan's matrices do not settle. Work is counted, not timed; one unit takes
/// about a microsecond. Past the limit the answer is incomplete. By default there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_work_limit(
    options: *mut sparseres_options,
    microseconds: f64,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        options.solve = take(&mut options.solve).work_limit(microseconds);
        Ok(())
    })
}

/// Solves: keeps only the roots whose real parts lie within these bounds, one of each for each unknown. A
/// root on a bound is within it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_box(
    options: *mut sparseres_options,
    lower: *const f64,
    upper: *const f64,
    length: usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        let lower = slice(lower, length, "lower")?;
        let upper = slice(upper, length, "upper")?;
        options.solve = take(&mut options.solve).within(lower, upper);
        Ok(())
    })
}

/// Solves: also reports the square matrix's raw candidates.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_candidates(
    options: *mut sparseres_options,
    candidates: bool,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        options.solve = take(&mut options.solve).candidates(candidates);
        Ok(())
    })
}

/// Solves: whether to eliminate the constant block M11. The default is true.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_schur(options: *mut sparseres_options, schur: bool) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        options.solve = take(&mut options.solve).schur(schur);
        Ok(())
    })
}

/// Solves: only as much of M11 is eliminated as keeps its condition number within this. The default is 1e10.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_condition_limit(
    options: *mut sparseres_options,
    limit: f64,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        options.solve = take(&mut options.solve).condition_limit(limit);
        Ok(())
    })
}

/// Solves: past this condition number of M11, dgesvx replaces the plain solve. The default is 1e8.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_refine_threshold(
    options: *mut sparseres_options,
    threshold: f64,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        options.solve = take(&mut options.solve).refine_threshold(threshold);
        Ok(())
    })
}

/// Solves: past this condition number of the leading coefficient, dggev replaces the companion matrix. The default
/// is 1e8.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_companion_limit(
    options: *mut sparseres_options,
    limit: f64,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        options.solve = take(&mut options.solve).companion_limit(limit);
        Ok(())
    })
}

/// Solves: with false, a plan's programs are interpreted, and no memory is made executable. The answers are the same.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_machine_code(
    options: *mut sparseres_options,
    machine_code: bool,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        options.solve = take(&mut options.solve).machine_code(machine_code);
        Ok(())
    })
}

/// Solves: with false, single solves first try the library's own small kernels, as batches do.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_lapack(
    options: *mut sparseres_options,
    lapack: bool,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        options.solve = take(&mut options.solve).lapack(lapack);
        Ok(())
    })
}

/// Solves: one of SPARSERES_INSTRUCTION_SET_*. The default is the best that the processor has.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_instruction_set(
    options: *mut sparseres_options,
    instruction_set: i32,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        let set = choice(&INSTRUCTION_SETS, instruction_set, "instruction set")?;
        options.solve = take(&mut options.solve).instruction_set(set);
        Ok(())
    })
}
