//! Solving: one system, instances of a plan, and the algebra beneath the roots.

use super::options::{options_or_default, sparseres_options};
use super::plan::sparseres_plan;
use super::pointers::{
    complex_slice, create, doubles, exclusive, fill, free, item, numbers, place, require, shared, slice, slice_mut,
};
use super::solution::{lend, sparseres_solution};
use super::status::{Outcome, SPARSERES_INCOMPLETE, SPARSERES_OK, getter, guard, sparseres_status, status_of};
use super::system::sparseres_system;
use crate::math::base::error::ensure_length;
use crate::solve::batch::{FlatOutputs, RowStatus};
use crate::{Complex64, QuotientRing, Solution, Solver, joint_eigen, solve};

/// One thread's workspace for a plan. Once it is warm, an ordinary solve allocates nothing.
pub struct sparseres_solver(Solver);

/// The polynomials modulo a system with finitely many roots.
pub struct sparseres_quotient(QuotientRing);

fn status_of_row(status: RowStatus) -> sparseres_status {
    match status {
        RowStatus::Complete => SPARSERES_OK,
        RowStatus::Incomplete => SPARSERES_INCOMPLETE,
        RowStatus::Failed(kind) => status_of(kind),
    }
}

unsafe fn solve_one<P: Copy + Into<Complex64>>(
    solver: *mut sparseres_solver,
    parameters: &[P],
    out: *mut *const sparseres_solution,
) -> Outcome {
    // SAFETY: passed on from the caller.
    let (solver, out) = unsafe { (exclusive(solver, "solver")?, place(out, "out")?) };
    out.write(lend(solver.0.solve(parameters)?));
    Ok(())
}

unsafe fn solve_many<P: Copy + Into<Complex64> + Sync>(
    solver: *mut sparseres_solver,
    parameters: &[P],
    statuses: *mut sparseres_status,
    count: usize,
) -> Outcome {
    // SAFETY: passed on from the caller.
    let (solver, statuses) = unsafe { (exclusive(solver, "solver")?, slice_mut(statuses, count, "statuses")?) };
    ensure_length(parameters.len(), count.saturating_mul(solver.0.plan().parameters().len()), "`parameters`")?;
    for (status, solution) in statuses.iter_mut().zip(solver.0.solve_batch(parameters)?) {
        *status = status_of_row(RowStatus::of(solution, solution.roots().len()));
    }
    Ok(())
}

#[inline]
unsafe fn flat_outputs<'a>(
    roots: *mut f64,
    roots_length: usize,
    counts: *mut usize,
    statuses: *mut sparseres_status,
    count: usize,
) -> Outcome<FlatOutputs<'a, sparseres_status>> {
    // SAFETY: passed on from the caller.
    unsafe {
        Ok(FlatOutputs {
            roots: slice_mut(roots, roots_length, "roots")?,
            counts: slice_mut(counts, count, "counts")?,
            statuses: slice_mut(statuses, count, "statuses")?,
        })
    }
}

unsafe fn solve_flat<P: Copy + Into<Complex64> + Sync>(
    solver: *mut sparseres_solver,
    parameters: &[P],
    outputs: FlatOutputs<sparseres_status>,
) -> Outcome {
    // SAFETY: passed on from the caller.
    let solver = &mut unsafe { exclusive(solver, "solver") }?.0;
    let needed = outputs.counts.len().saturating_mul(solver.plan().parameters().len());
    ensure_length(parameters.len(), needed, "`parameters`")?;
    Ok(solver.solve_flat(parameters, outputs, status_of_row)?)
}

/// Finds every isolated root of a system without parameters. Success does not say that the list is complete: ask
/// sparseres_solution_is_complete.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solve(
    system: *const sparseres_system,
    options: *const sparseres_options,
    out: *mut *mut sparseres_solution,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = options_or_default(options)?;
        create(out.cast::<*mut Solution>(), || {
            Ok(solve(&shared(system, "system")?.inner, &options.plan, &options.solve)?)
        })
    })
}

/// Makes a solver. It shares the plan, whose own handle may then be freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solver_new(
    plan: *const sparseres_plan,
    options: *const sparseres_options,
    out: *mut *mut sparseres_solver,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        create(out, || {
            Ok(sparseres_solver(Solver::new(&shared(plan, "plan")?.inner, &options_or_default(options)?.solve)?))
        })
    })
}

/// Frees the handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solver_free(solver: *mut sparseres_solver) {
    // SAFETY: the caller keeps the header's contract.
    unsafe { free(solver) }
}

/// Solves one instance, given a real value for each of the plan's parameters. The solution is borrowed until the
/// solver's next solve. Success does not say that it is complete: ask sparseres_solution_is_complete.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solver_solve(
    solver: *mut sparseres_solver,
    parameters: *const f64,
    length: usize,
    out: *mut *const sparseres_solution,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { solve_one(solver, slice(parameters, length, "parameters")?, out) })
}

/// As sparseres_solver_solve, with complex parameters.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solver_solve_complex(
    solver: *mut sparseres_solver,
    parameters: *const f64,
    length: usize,
    out: *mut *const sparseres_solution,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { solve_one(solver, complex_slice(parameters, length, "parameters")?, out) })
}

/// Solves `count` instances whose real parameters stand one after another, in vector lanes and on the options'
/// threads. Each gets a status: SPARSERES_OK, SPARSERES_INCOMPLETE, or an error that does not stop the others.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solver_solve_batch(
    solver: *mut sparseres_solver,
    parameters: *const f64,
    length: usize,
    statuses: *mut sparseres_status,
    count: usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { solve_many(solver, slice(parameters, length, "parameters")?, statuses, count) })
}

/// As sparseres_solver_solve_batch, with complex parameters.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solver_solve_batch_complex(
    solver: *mut sparseres_solver,
    parameters: *const f64,
    length: usize,
    statuses: *mut sparseres_status,
    count: usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { solve_many(solver, complex_slice(parameters, length, "parameters")?, statuses, count) })
}

/// The number of doubles of one root in sparseres_solver_solve_batch_into: one for each unknown if only real roots are asked for,
/// by the options or by an inequality, and otherwise two.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solver_root_width(solver: *const sparseres_solver) -> usize {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(shared(solver, "solver")?.0.root_width()) })
}

/// Solves `count` instances with real parameters straight into the caller's arrays, in memory that does not grow with the batch.
/// Each has one entry of `counts`, one of `statuses` as in sparseres_solver_solve_batch, and an equal share of `roots`, where its
/// roots stand one after another and NaN fills the rest. Room for sparseres_plan_root_bound roots is enough; an instance with more
/// roots than room keeps the first, and is incomplete. If the progress callback cancels the batch, the instances solved so far keep
/// their answers, and the others have the status SPARSERES_CANCELLED and a count of 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solver_solve_batch_into(
    solver: *mut sparseres_solver,
    parameters: *const f64,
    parameters_length: usize,
    roots: *mut f64,
    roots_length: usize,
    counts: *mut usize,
    statuses: *mut sparseres_status,
    count: usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let parameters = slice(parameters, parameters_length, "parameters")?;
        solve_flat(solver, parameters, flat_outputs(roots, roots_length, counts, statuses, count)?)
    })
}

/// As sparseres_solver_solve_batch_into, with complex parameters.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solver_solve_batch_into_complex(
    solver: *mut sparseres_solver,
    parameters: *const f64,
    parameters_length: usize,
    roots: *mut f64,
    roots_length: usize,
    counts: *mut usize,
    statuses: *mut sparseres_status,
    count: usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let parameters = complex_slice(parameters, parameters_length, "parameters")?;
        solve_flat(solver, parameters, flat_outputs(roots, roots_length, counts, statuses, count)?)
    })
}

/// The solution of one instance of the last batch, borrowed until the solver's next solve.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_solver_solution(
    solver: *const sparseres_solver,
    index: usize,
) -> *const sparseres_solution {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(lend(item(shared(solver, "solver")?.0.solutions(), index, "instance")?)) })
}

/// Computes the quotient ring of a system without parameters.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_quotient_new(
    system: *const sparseres_system,
    options: *const sparseres_options,
    out: *mut *mut sparseres_quotient,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        create(out, || {
            Ok(sparseres_quotient(QuotientRing::new(
                &shared(system, "system")?.inner,
                &options_or_default(options)?.plan,
            )?))
        })
    })
}

/// Frees the handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_quotient_free(ring: *mut sparseres_quotient) {
    // SAFETY: the caller keeps the header's contract.
    unsafe { free(ring) }
}

/// The number of basis monomials, which is that of the roots with multiplicity.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_quotient_dimension(ring: *const sparseres_quotient) -> usize {
    // SAFETY: the caller keeps the header's contract.
    getter(|| unsafe { Ok(shared(ring, "ring")?.0.basis().len()) })
}

/// The exponents of each basis monomial.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_quotient_basis(
    ring: *const sparseres_quotient,
    exponents: *mut i32,
    exponents_length: usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { fill(exponents, exponents_length, &shared(ring, "ring")?.0.basis().concat(), "exponents") })
}

/// The complex matrix of multiplication by a polynomial, which is given by the exponents and the complex
/// coefficient of each term. Column j holds its product with basis monomial j.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_quotient_multiplication_matrix(
    ring: *const sparseres_quotient,
    exponents: *const i32,
    exponents_length: usize,
    coefficients: *const f64,
    coefficients_length: usize,
    matrix: *mut f64,
    matrix_length: usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let exponents = slice(exponents, exponents_length, "exponents")?;
        let values = complex_slice(coefficients, coefficients_length, "coefficients")?;
        let support: Vec<_> =
            exponents.chunks((exponents.len() / values.len().max(1)).max(1)).map(<[i32]>::to_vec).collect();
        fill(
            matrix,
            matrix_length,
            doubles(&shared(ring, "ring")?.0.multiplication_matrix(&support, values)?),
            "matrix",
        )
    })
}

/// The joint eigenvalues of commuting matrices of the given order, which stand one after another and are real or
/// complex. Writes `order` points, each with a complex eigenvalue of each matrix, and, unless `vectors` is null, a
/// complex unit vector for each point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_joint_eigen(
    order: usize,
    entries: *const f64,
    length: usize,
    complex_entries: bool,
    options: *const sparseres_options,
    points: *mut f64,
    points_length: usize,
    vectors: *mut f64,
    vectors_length: usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let found = joint_eigen(
            order,
            &numbers(entries, length, complex_entries, "entries")?,
            &options_or_default(options)?.joint,
        )?;
        require(vectors.is_null() || vectors_length >= 2 * order * order, || {
            format!("wrong length: `vectors` needs {} values", 2 * order * order)
        })?;
        fill(points, points_length, doubles(&found.points.concat()), "points")?;
        if vectors.is_null() {
            Ok(())
        } else {
            fill(vectors, vectors_length, doubles(&found.vectors.concat()), "vectors")
        }
    })
}
