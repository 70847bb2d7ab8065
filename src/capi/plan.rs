//! Plans: making, saving and inspecting them.

use super::constants::{CONSTRUCTIONS, reductions};
use super::options::{options_or_default, sparseres_options};
use super::pointers::{
    c_strings, complex_slice, constant, create, file_path, fill_or_measure, fill_text, free, item, offer, shared, slice,
};
use super::status::{getter, guard, sparseres_status};
use super::system::sparseres_system;
use crate::{OperationCount, Plan, Reduction};
use libc::c_char;
use std::ffi::CString;
use std::sync::OnceLock;

/// All that depends only on the structure of a family of systems. It never changes, so threads may share it.
pub struct sparseres_plan {
    pub(super) inner: Plan,
    variables: Vec<CString>,
    parameters: Vec<CString>,
    /// Filled on first use, since counting compiles the plan's program.
    stages: OnceLock<Vec<(CString, OperationCount)>>,
}

fn wrap(inner: Plan) -> sparseres_plan {
    let (variables, parameters) = (c_strings(inner.variables()), c_strings(inner.parameters()));
    sparseres_plan { inner, variables, parameters, stages: OnceLock::new() }
}

/// The name and the operations of each stage of the plan's program.
fn stages(plan: &sparseres_plan) -> &[(CString, OperationCount)] {
    let named = |count: OperationCount| (CString::new(count.stage).unwrap_or_default(), count);
    plan.stages.get_or_init(|| plan.inner.operation_counts().into_iter().map(named).collect::<Vec<_>>()).as_slice()
}

/// Plans for the family of a system: over its parameters or, if it has none, over all coefficients on its supports.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_new(
    system: *const sparseres_system,
    options: *const sparseres_options,
    out: *mut *mut sparseres_plan,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        create(out, || Ok(wrap(Plan::new(&shared(system, "system")?.inner, &options_or_default(options)?.plan)?)))
    })
}

/// Validates and loads a plan file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_load(path: *const c_char, out: *mut *mut sparseres_plan) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { create(out, || Ok(wrap(Plan::load(file_path(path)?)?))) })
}

/// Validates and loads the bytes of a plan file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_from_bytes(
    data: *const u8,
    length: usize,
    out: *mut *mut sparseres_plan,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { create(out, || Ok(wrap(Plan::from_bytes(slice(data, length, "data")?)?))) })
}

/// Frees the handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_free(plan: *mut sparseres_plan) {
    // SAFETY: the caller keeps the header's contract.
    unsafe { free(plan) }
}

/// Saves the plan. If that fails, the file is as it was.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_save(plan: *const sparseres_plan, path: *const c_char) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { Ok(shared(plan, "plan")?.inner.save(file_path(path)?)?) })
}

/// The bytes of the plan file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_to_bytes(
    plan: *const sparseres_plan,
    buffer: *mut u8,
    capacity: usize,
    length: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { fill_or_measure(buffer, capacity, length, &shared(plan, "plan")?.inner.to_bytes()?) })
}

/// The number of unknowns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_variable_count(plan: *const sparseres_plan) -> usize {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(shared(plan, "plan")?.variables.len()) })
}

/// The name of one unknown.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_variable_name(plan: *const sparseres_plan, index: usize) -> *const c_char {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(item(&shared(plan, "plan")?.variables, index, "unknown")?.as_ptr()) })
}

/// The number of parameters. A system without any gives a plan whose parameters c1, c2, ... are its coefficients.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_parameter_count(plan: *const sparseres_plan) -> usize {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(shared(plan, "plan")?.parameters.len()) })
}

/// The name of one parameter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_parameter_name(plan: *const sparseres_plan, index: usize) -> *const c_char {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(item(&shared(plan, "plan")?.parameters, index, "parameter")?.as_ptr()) })
}

/// The number of isolated roots of a generic member of the family, or a bound on it; SIZE_MAX if none is known.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_root_bound(plan: *const sparseres_plan) -> usize {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(shared(plan, "plan")?.inner.root_bound().unwrap_or(usize::MAX)) })
}

/// The number of rows and of columns of the square matrix; 0 for a family that has none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_matrix_size(plan: *const sparseres_plan) -> usize {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(shared(plan, "plan")?.inner.matrix_size()) })
}

/// The order of the constant block M11.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_constant_block(plan: *const sparseres_plan) -> usize {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(shared(plan, "plan")?.inner.constant_block()) })
}

/// The degree of the matrix in the eigenvalue.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_matrix_degree(plan: *const sparseres_plan) -> usize {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(shared(plan, "plan")?.inner.matrix_degree()) })
}

/// The order of the eigenproblem.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_eigenproblem_order(plan: *const sparseres_plan) -> usize {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(shared(plan, "plan")?.inner.eigenproblem_order()) })
}

/// Whether batches run in vector lanes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_has_template(plan: *const sparseres_plan) -> bool {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(shared(plan, "plan")?.inner.template_size().is_some()) })
}

/// The number of stages of the program that a batch tries first for real roots; 0 if the plan has no program.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_stage_count(plan: *const sparseres_plan) -> usize {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(stages(shared(plan, "plan")?).len()) })
}

/// The name of one stage. The names may change.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_stage_name(plan: *const sparseres_plan, index: usize) -> *const c_char {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(item(stages(shared(plan, "plan")?), index, "stage")?.0.as_ptr()) })
}

/// The operations that one stage takes once for an ordinary row. A fused multiply-add is one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_stage_per_row(plan: *const sparseres_plan, index: usize) -> usize {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(item(stages(shared(plan, "plan")?), index, "stage")?.1.per_row) })
}

/// The operations that one stage takes for each root.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_stage_per_root(plan: *const sparseres_plan, index: usize) -> usize {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(item(stages(shared(plan, "plan")?), index, "stage")?.1.per_root) })
}

/// Whether that program runs as machine code here, unless sparseres_options_set_machine_code forbids it. If not, an
/// interpreter runs it. Machine code needs x86-64 with AVX2, and a host that allows executable memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_runs_as_machine_code(plan: *const sparseres_plan) -> bool {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(shared(plan, "plan")?.inner.runs_as_machine_code()) })
}

/// The SPARSERES_CONSTRUCTION_* that gave the matrix.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_construction(plan: *const sparseres_plan) -> i32 {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(constant(&CONSTRUCTIONS, shared(plan, "plan")?.inner.construction())) })
}

/// The SPARSERES_REDUCTION_* that gave the matrix. If an unknown is hidden, its index goes to `hidden`, which may
/// be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_reduction(plan: *const sparseres_plan, hidden: *mut usize) -> i32 {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe {
        let reduction = shared(plan, "plan")?.inner.reduction();
        let mut index = 0;
        if let Reduction::Hide(own) = reduction {
            offer(hidden, own);
            index = own;
        }
        Ok(constant(&reductions(index), reduction))
    })
}

/// The number of rows of each polynomial, an added u-polynomial last.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_row_counts(
    plan: *const sparseres_plan,
    buffer: *mut usize,
    capacity: usize,
    length: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { fill_or_measure(buffer, capacity, length, &shared(plan, "plan")?.inner.row_counts()) })
}

/// For each row, the index of its polynomial and then the exponents of its monomial, without a hidden unknown.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_rows(
    plan: *const sparseres_plan,
    buffer: *mut i32,
    capacity: usize,
    length: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let rows = shared(plan, "plan")?
            .inner
            .rows()
            .into_iter()
            .flat_map(|row| [row.polynomial as i32].into_iter().chain(row.shift));
        fill_or_measure(buffer, capacity, length, &rows.collect::<Vec<_>>())
    })
}

/// For each column, the exponents of its monomial, without a hidden unknown.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_columns(
    plan: *const sparseres_plan,
    buffer: *mut i32,
    capacity: usize,
    length: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { fill_or_measure(buffer, capacity, length, &shared(plan, "plan")?.inner.columns().concat()) })
}

/// The symbolic matrix, as four numbers for each term of each entry: row, column, power of the eigenvalue, and the
/// index of its coefficient. After the system's coefficients come the weights of a u-polynomial, and then -1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_entries(
    plan: *const sparseres_plan,
    buffer: *mut usize,
    capacity: usize,
    length: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let entries =
            shared(plan, "plan")?.inner.entries().into_iter().flat_map(|e| [e.row, e.column, e.power, e.coefficient]);
        fill_or_measure(buffer, capacity, length, &entries.collect::<Vec<_>>())
    })
}

/// The symbolic matrix as text for people.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_symbolic_matrix(
    plan: *const sparseres_plan,
    buffer: *mut c_char,
    capacity: usize,
    length: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { fill_text(buffer, capacity, length, &shared(plan, "plan")?.inner.symbolic_matrix()) })
}

/// How batches are solved, one sentence on each line. The wording may change.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_explanation(
    plan: *const sparseres_plan,
    buffer: *mut c_char,
    capacity: usize,
    length: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { fill_text(buffer, capacity, length, &shared(plan, "plan")?.inner.explanation()) })
}

/// The relations that the parameters of all samples satisfy, one equation on each line.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_sample_relations(
    plan: *const sparseres_plan,
    buffer: *mut c_char,
    capacity: usize,
    length: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { fill_text(buffer, capacity, length, &shared(plan, "plan")?.inner.sample_relations().join("\n")) })
}

/// The rows as the text of an .indx file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_indx(
    plan: *const sparseres_plan,
    buffer: *mut c_char,
    capacity: usize,
    length: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { fill_text(buffer, capacity, length, &shared(plan, "plan")?.inner.to_indx()?) })
}

/// The numeric matrix at the given complex parameters, as Matrix Market text. The coefficients of the powers of the
/// eigenvalue stand side by side.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_matrix_market(
    plan: *const sparseres_plan,
    parameters: *const f64,
    parameters_length: usize,
    buffer: *mut c_char,
    capacity: usize,
    length: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        fill_text(
            buffer,
            capacity,
            length,
            &shared(plan, "plan")?.inner.matrix_market(complex_slice(parameters, parameters_length, "parameters")?)?,
        )
    })
}

/// The names of the unknowns of the matrix, one line for each: those of sparseres_system_polynomial_variables, and perhaps
/// the reciprocal of what is excluded.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_plan_polynomial_variables(
    plan: *const sparseres_plan,
    buffer: *mut c_char,
    capacity: usize,
    length: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        fill_text(buffer, capacity, length, &shared(plan, "plan")?.inner.polynomial_variables().join("\n"))
    })
}
