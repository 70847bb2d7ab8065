//! The options of plans.

use super::sparseres_options;
use crate::Row;
use crate::capi::constants::{CONSTRUCTIONS, reductions};
use crate::capi::pointers::{choice, exclusive, file_path, require, slice};
use crate::capi::status::{guard, sparseres_status};
use libc::c_char;
use std::mem::take;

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

/// Plans: the real parameters of some instances like those that will be solved, one instance after another. They are copied. An
/// instance that meets their linear relations to within rounding is solved as if those were assumed; any other as usual.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_samples(
    options: *mut sparseres_options,
    parameters: *const f64,
    length: usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        let parameters = slice(parameters, length, "parameters")?;
        options.plan = take(&mut options.plan).samples(parameters);
        Ok(())
    })
}
