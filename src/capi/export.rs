//! Plans as solvers in C.

use super::plan::sparseres_plan;
use super::pointers::{bytes, file_path, fill_text, shared};
use super::status::{Outcome, guard, sparseres_status};
use crate::ExportedSolver;
use libc::c_char;

unsafe fn exported(plan: *const sparseres_plan, name: *const c_char) -> Outcome<ExportedSolver> {
    // SAFETY: passed on from the caller.
    unsafe { Ok(shared(plan, "plan")?.inner.export(&String::from_utf8_lossy(bytes(name, "name")?))?) }
}

/// Writes a solver for the plan's real roots, in C that needs no library, to a path such as "folder/name.c". Its header goes to
/// "folder/name.h", and its function is name_solve. It fails if the family is not real or the plan has no template.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_export(plan: *const sparseres_plan, path: *const c_char) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { Ok(shared(plan, "plan")?.inner.export_to(file_path(path)?).map(drop)?) })
}

/// The text that sparseres_plan_export writes to name.c.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_export_source(
    plan: *const sparseres_plan,
    name: *const c_char,
    buffer: *mut c_char,
    capacity: usize,
    length: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { fill_text(buffer, capacity, length, exported(plan, name)?.source()) })
}

/// The text that sparseres_plan_export writes to name.h.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_export_header(
    plan: *const sparseres_plan,
    name: *const c_char,
    buffer: *mut c_char,
    capacity: usize,
    length: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { fill_text(buffer, capacity, length, exported(plan, name)?.header()) })
}
