//! One handle for the options of every call.

use super::constants::{BOUNDS, CONSTRUCTIONS, GCD_METHODS, INSTRUCTION_SETS, JOINT_METHODS, METHODS, reductions};
use super::pointers::{choice, create, exclusive, file_path, free, require, shared, slice};
use super::status::{Outcome, guard, sparseres_status};
use crate::base::control::Monitor;
use crate::{GcdOptions, JointOptions, PlanOptions, Row, SolveOptions, VolumeOptions};
use libc::{c_char, c_void};
use std::borrow::Cow;
use std::ffi::CString;
use std::mem::take;
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

/// Takes the caller's pointer, a stage's name and its count so far. Returning false cancels the work.
pub type sparseres_progress =
    Option<unsafe extern "C" fn(context: *mut c_void, stage: *const c_char, done: u64) -> bool>;

/// The options of every call. Values are checked by the call that uses them.
#[derive(Clone, Default)]
pub struct sparseres_options {
    pub(super) plan: PlanOptions,
    pub(super) solve: SolveOptions,
    pub(super) volume: VolumeOptions,
    pub(super) joint: JointOptions,
    pub(super) gcd: GcdOptions,
}

/// The options behind a pointer, or the defaults for null.
pub(super) unsafe fn options_or_default<'a>(options: *const sparseres_options) -> Outcome<Cow<'a, sparseres_options>> {
    // SAFETY: passed on from the caller.
    if options.is_null() { Ok(Cow::default()) } else { unsafe { shared(options, "options") }.map(Cow::Borrowed) }
}

/// Makes the default options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_new(out: *mut *mut sparseres_options) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { create(out, || Ok(sparseres_options::default())) })
}

/// Frees the handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_free(options: *mut sparseres_options) {
    // SAFETY: the caller keeps the header's contract.
    unsafe { free(options) }
}

/// Seeds every random choice. The default is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_seed(options: *mut sparseres_options, seed: u64) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        options.plan = take(&mut options.plan).seed(seed);
        options.volume = take(&mut options.volume).seed(seed);
        options.joint = take(&mut options.joint).seed(seed);
        Ok(())
    })
}

/// The threads of a batch, a mixed volume or continuation; 0 for one on each core. The default is 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_threads(
    options: *mut sparseres_options,
    threads: usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        options.solve = take(&mut options.solve).threads(threads);
        options.volume = take(&mut options.volume).threads(threads);
        Ok(())
    })
}

/// Reports long work to a callback, on the thread that made the call; NULL for none. A solver keeps the callback
/// and the context for as long as it lives.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_progress(
    options: *mut sparseres_options,
    callback: sparseres_progress,
    context: *mut c_void,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let (options, context) = (exclusive(options, "options")?, AtomicPtr::new(context));
        let monitor = Monitor::new(move |stage, done| {
            callback.is_none_or(|callback| {
                callback(context.load(Relaxed), CString::new(stage).unwrap_or_default().as_ptr(), done)
            })
        });
        options.volume = take(&mut options.volume).monitor(monitor.clone());
        (options.plan.monitor, options.solve.monitor) = (monitor.clone(), monitor);
        Ok(())
    })
}

/// Plans: one of SPARSERES_CONSTRUCTION_*.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_construction(
    options: *mut sparseres_options,
    construction: i32,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        let construction = choice(&CONSTRUCTIONS, construction, "construction")?;
        options.plan = take(&mut options.plan).construction(construction);
        Ok(())
    })
}

/// Plans: one of SPARSERES_REDUCTION_*. `hidden` is the index of the unknown to hide, and is otherwise ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_reduction(
    options: *mut sparseres_options,
    reduction: i32,
    hidden: usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        let reduction = choice(&reductions(hidden), reduction, "reduction")?;
        options.plan = take(&mut options.plan).reduction(reduction);
        Ok(())
    })
}

/// Plans: asks only for the roots with no zero coordinate.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_torus(options: *mut sparseres_options, torus: bool) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        options.plan = take(&mut options.plan).torus(torus);
        Ok(())
    })
}

/// Plans: the direction v of the incremental construction, with an entry for each unknown that is not hidden.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_direction(
    options: *mut sparseres_options,
    direction: *const f64,
    length: usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        let direction = slice(direction, length, "direction")?;
        options.plan = take(&mut options.plan).direction(direction);
        Ok(())
    })
}

/// Plans: gives this polynomial the fewest rows possible. A u-polynomial comes after the system's own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_distinguished(
    options: *mut sparseres_options,
    polynomial: usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        options.plan = take(&mut options.plan).distinguished(polynomial);
        Ok(())
    })
}

/// Plans: takes the matrix from `count` given rows. Each is the index of a polynomial, then the exponents of the
/// monomial that multiplies it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_rows(
    options: *mut sparseres_options,
    count: usize,
    rows: *const i32,
    length: usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        require(count > 0 && length >= count && length.is_multiple_of(count), || {
            format!("wrong length: {length} integers do not make {count} rows")
        })?;
        let row = |row: &[i32]| Row::new(usize::try_from(row[0]).unwrap_or(usize::MAX), row[1..].to_vec());
        let rows = slice(rows, length, "rows")?.chunks(length / count).map(row).collect();
        options.plan = take(&mut options.plan).rows(rows);
        Ok(())
    })
}

/// Plans: takes the matrix from the rows of an .indx file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_rows_from_indx(
    options: *mut sparseres_options,
    path: *const c_char,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        let rows = Row::read_indx(file_path(path)?)?;
        options.plan = take(&mut options.plan).rows(rows);
        Ok(())
    })
}

/// Plans: the most columns, and the largest eigenproblem, that a matrix may have. The default is 3000.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_max_columns(
    options: *mut sparseres_options,
    max_columns: usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        options.plan = take(&mut options.plan).max_columns(max_columns);
        Ok(())
    })
}

/// Plans: multiplies every budget of work. The default is 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_effort(
    options: *mut sparseres_options,
    effort: f64,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        options.plan = take(&mut options.plan).effort(effort);
        Ok(())
    })
}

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

/// Solves: keeps only the roots whose real parts lie within these bounds, one of each for each unknown.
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
        let (lower, upper) = (slice(lower, length, "lower")?, slice(upper, length, "upper")?);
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

/// Solves: one of SPARSERES_INSTRUCTIONS_*. The default is the best that the processor has.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_instructions(
    options: *mut sparseres_options,
    instructions: i32,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        let set = choice(&INSTRUCTION_SETS, instructions, "instruction set")?;
        options.solve = take(&mut options.solve).instruction_set(set);
        Ok(())
    })
}

/// Volumes: one of SPARSERES_BOUND_*.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_bound(options: *mut sparseres_options, bound: i32) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        let bound = choice(&BOUNDS, bound, "bound")?;
        options.volume = take(&mut options.volume).bound(bound);
        Ok(())
    })
}

/// Volumes: keeps the mixed cells.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_cells(options: *mut sparseres_options, cells: bool) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        options.volume = take(&mut options.volume).cells(cells);
        Ok(())
    })
}

/// Volumes: the lift of every point, support after support, in place of a random one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_lifting(
    options: *mut sparseres_options,
    lifting: *const i32,
    length: usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        let lifting = slice(lifting, length, "lifting")?;
        options.volume = take(&mut options.volume).lifting(lifting);
        Ok(())
    })
}

/// Joint eigenvalues: one of SPARSERES_JOINT_*.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_joint_method(
    options: *mut sparseres_options,
    method: i32,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        let method = choice(&JOINT_METHODS, method, "joint method")?;
        options.joint = take(&mut options.joint).method(method);
        Ok(())
    })
}

/// Joint eigenvalues: the largest |AB - BA| / (|A| |B|) for which two matrices commute. The default is 1e-6.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_commutator_tolerance(
    options: *mut sparseres_options,
    tolerance: f64,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        options.joint = take(&mut options.joint).tolerance(tolerance);
        Ok(())
    })
}

/// Divisors: the relative error of each polynomial, in norm or, if `componentwise`, in each coefficient. By default
/// it is unknown.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_noise(
    options: *mut sparseres_options,
    noise: f64,
    componentwise: bool,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        options.gcd = take(&mut options.gcd).noise(noise).componentwise(componentwise);
        Ok(())
    })
}

/// Divisors: fixes the degree.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_gcd_degree(
    options: *mut sparseres_options,
    degree: usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        options.gcd = take(&mut options.gcd).degree(degree);
        Ok(())
    })
}

/// Divisors: one of SPARSERES_GCD_*.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_gcd_method(
    options: *mut sparseres_options,
    method: i32,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        let method = choice(&GCD_METHODS, method, "divisor method")?;
        options.gcd = take(&mut options.gcd).method(method);
        Ok(())
    })
}

/// Divisors: fixes the weight of the second polynomial in sparseres_low_rank_new, in place of a search.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_alpha(options: *mut sparseres_options, alpha: f64) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        options.gcd = take(&mut options.gcd).alpha(alpha);
        Ok(())
    })
}
