//! Six-membered rings.

use super::blocks::{count_of, optional, write_block};
use crate::capi::pointers::{create, exclusive, file_path, fill, free, place, shared, slice, slice_mut};
use crate::capi::status::{guard, sparseres_status};
use crate::{Conformation, Ring};
use std::ffi::c_char;

/// The most conformations of one ring.
pub const SPARSERES_RING_MOST: usize = 16;

/// A solver for six-membered rings.
pub struct sparseres_ring {
    solver: Ring,
    /// For each ring of the last call, the errors in length and in angle of its approximate conformations, and zeros for the others.
    errors: Vec<[[f64; 2]; SPARSERES_RING_MOST]>,
}

fn errors_of(conformation: &Conformation) -> [f64; 2] {
    [conformation.length_error, conformation.angle_error]
}

/// Makes a solver, which plans the three closure equations.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_ring_new(out: *mut *mut sparseres_ring) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { create(out, || Ok(sparseres_ring { solver: Ring::new()?, errors: Vec::new() })) })
}

/// Frees the handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_ring_free(solver: *mut sparseres_ring) {
    // SAFETY: the caller keeps the header's contract.
    unsafe { free(solver) }
}

/// Finds the rigid conformations of `count` rings. bonds: count x 6 x 2, the length of each atom's bond to the next
/// and its angle. atoms: count x 16 x 6 x 3. dihedrals: count x 16 x 6. flaps: count x 16 x 3. flexible: for each
/// ring, 1 if it also has a continuous family. Those four may be null. found: each ring's number of conformations,
/// or SPARSERES_INVALID. A count of 1 with an invalid ring fails, and names the cause. Conformations that close only
/// within the tolerance come last; sparseres_ring_last_errors tells them from the others.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_ring_solve(
    solver: *mut sparseres_ring,
    count: usize,
    bonds: *const f64,
    atoms: *mut f64,
    dihedrals: *mut f64,
    flaps: *mut f64,
    flexible: *mut i32,
    found: *mut i32,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let solver = exclusive(solver, "solver")?;
        let bonds = slice(bonds.cast(), count, "bonds")?;
        let found = slice_mut(found, count, "found")?;
        let atoms = optional(atoms.cast::<[[[f64; 3]; 6]; SPARSERES_RING_MOST]>(), count, "atoms")?;
        let dihedrals = optional(dihedrals.cast::<[[f64; 6]; SPARSERES_RING_MOST]>(), count, "dihedrals")?;
        let flaps = optional(flaps.cast::<[[f64; 3]; SPARSERES_RING_MOST]>(), count, "flaps")?;
        let flexible = optional(flexible.cast::<[i32; 1]>(), count, "flexible")?;
        let answers =
            if let [only] = bonds { vec![solver.solver.solve(only)] } else { solver.solver.solve_batch(bonds) };
        solver.errors = vec![Default::default(); count];
        for (k, answer) in answers.into_iter().enumerate() {
            found[k] = count_of(&answer, count, |answer| answer.rigid.len().min(SPARSERES_RING_MOST))?;
            let answer = answer.unwrap_or_default();
            write_block(&mut solver.errors, k, answer.rigid.iter().map(errors_of));
            write_block(atoms, k, answer.rigid.iter().map(|found| found.atoms));
            write_block(dihedrals, k, answer.rigid.iter().map(|found| found.dihedrals));
            write_block(flaps, k, answer.rigid.iter().map(|found| found.flaps));
            write_block(flexible, k, [answer.flexible.into()].into_iter());
        }
        Ok(())
    })
}

/// After sparseres_ring_solve with `count` rings. errors: count x 16 x 2. For a conformation that is approximate they are
/// the largest differences of its lengths and of its angles from the given ones. For an exact one they are zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_ring_last_errors(
    solver: *const sparseres_ring,
    count: usize,
    errors: *mut f64,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { fill(errors.cast(), count, &shared(solver, "solver")?.errors, "errors") })
}

/// A conformation is also given if it closes when the lengths and the angles change by these amounts in root mean square.
/// The defaults, 0.04% of the longest bond and 0.05 degrees, are those of data rounded to 0.001 angstrom and 0.1 degrees. With
/// both at zero only exact conformations are given, and sooner.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_ring_set_tolerance(
    solver: *mut sparseres_ring,
    length: f64,
    angle: f64,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { Ok(exclusive(solver, "solver")?.solver.set_tolerance(length, angle)?) })
}

/// Gives `each` evenly spaced members of each flexible family of one ring, up to `room` in all. bonds: 6 x 2. atoms: room x 6 x 3.
/// dihedrals: room x 6. errors: room x 2, as from sparseres_ring_last_errors. Those three may be null. found: the number of
/// members, which may be more than `room`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_ring_members(
    solver: *mut sparseres_ring,
    bonds: *const f64,
    each: usize,
    room: usize,
    atoms: *mut f64,
    dihedrals: *mut f64,
    errors: *mut f64,
    found: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let solver = &mut exclusive(solver, "solver")?.solver;
        let bonds = shared(bonds.cast(), "bonds")?;
        let found = place(found, "found")?;
        let atoms = optional(atoms.cast::<[[f64; 3]; 6]>(), room, "atoms")?;
        let dihedrals = optional(dihedrals.cast::<[f64; 6]>(), room, "dihedrals")?;
        let errors = optional(errors.cast::<[f64; 2]>(), room, "errors")?;
        solver.set_members(each)?;
        let answer = solver.solve(bonds);
        solver.set_members(0)?;
        let members = answer?.members;
        for (k, member) in members.iter().enumerate() {
            write_block(atoms, k, member.atoms.into_iter());
            write_block(dihedrals, k, member.dihedrals.into_iter());
            write_block(errors, k, errors_of(member).into_iter());
        }
        found.write(members.len());
        Ok(())
    })
}

/// The bonds, 6 x 2, of six atoms, 6 x 3, in their order round a ring.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_ring_measure(atoms: *const f64, bonds: *mut f64) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { fill(bonds, 12, Ring::bonds_of(shared(atoms.cast(), "atoms")?).as_flattened(), "bonds") })
}

/// The atoms, 6 x 3, of a ring in an XYZ, SDF or MOL file. numbers: six numbers of atoms, from 1, in their order round the
/// ring; or null if the molecule has just one six-membered ring.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_ring_read_atoms(
    path: *const c_char,
    numbers: *const usize,
    atoms: *mut f64,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let numbers = if numbers.is_null() { None } else { Some(*shared(numbers.cast::<[usize; 6]>(), "numbers")?) };
        fill(atoms, 18, Ring::read_atoms(file_path(path)?, numbers)?.as_flattened(), "atoms")
    })
}
