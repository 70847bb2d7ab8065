//! The ready solvers for cameras, rings and arms. Their arrays have fixed shapes, so a count stands for all lengths.

use super::pointers::{create, exclusive, fill, free, place, shared, slice, slice_mut};
use super::status::{Outcome, guard, sparseres_status};
use crate::base::error::ensure_finite;
use crate::{Arm, Link, RelativePose, Ring};
use std::array::from_fn;

/// The count of a five-point problem with repeated or collinear matches, or no translation.
pub const SPARSERES_DEGENERATE: i32 = -1;
/// The count of a ring or a pose in a batch that is itself invalid, such as one with a NaN.
pub const SPARSERES_INVALID: i32 = -2;
/// The most essential matrices, or poses, of one five-point problem.
pub const SPARSERES_RELPOSE_MOST: usize = 10;
/// The most conformations of one ring.
pub const SPARSERES_RING_MOST: usize = 16;
/// The most solutions for one pose of an arm.
pub const SPARSERES_ARM_MOST: usize = 16;

/// A solver for camera motion from five matches.
pub struct sparseres_relpose(RelativePose);

/// A solver for six-membered rings.
pub struct sparseres_ring(Ring);

/// A solver for the inverse kinematics of one arm with six revolute joints.
pub struct sparseres_arm(Arm);

/// An output of `count` blocks, or none if the caller declines it with a null pointer.
unsafe fn optional<'a, T: bytemuck::Pod>(pointer: *mut T, count: usize, name: &str) -> Outcome<&'a mut [T]> {
    // SAFETY: passed on from the caller.
    unsafe { slice_mut(pointer, if pointer.is_null() { 0 } else { count }, name) }
}

/// Writes the values of one problem into its block of an optional output.
fn write_block<T, const N: usize>(blocks: &mut [[T; N]], problem: usize, values: impl Iterator<Item = T>) {
    blocks.get_mut(problem).into_iter().flatten().zip(values).for_each(|(place, value)| *place = value);
}

/// Writes the count of each answer. The first invalid problem is the call's failure only if it is the only problem.
fn write_counts<T>(answers: &[crate::Result<T>], found: &mut [i32], count: impl Fn(&T) -> usize) -> Outcome {
    if let [Err(error)] = answers {
        return Err(error.clone().into());
    }
    found
        .iter_mut()
        .zip(answers)
        .for_each(|(found, answer)| *found = answer.as_ref().map_or(SPARSERES_INVALID, |answer| count(answer) as i32));
    Ok(())
}

/// Makes a solver, which plans the ten cubics of an essential matrix.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_relpose_new(out: *mut *mut sparseres_relpose) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { create(out, || Ok(sparseres_relpose(RelativePose::new()?))) })
}

/// Frees the handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_relpose_free(solver: *mut sparseres_relpose) {
    // SAFETY: the caller keeps the header's contract.
    unsafe { free(solver) }
}

/// Solves `count` problems on the calling thread. first, second: count x 5 x 3 bearing vectors, of any length.
/// essentials: count x 10 x 9, each of norm one, with second' E first = 0. found: the number of real solutions of
/// each problem, or SPARSERES_DEGENERATE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_relpose_essentials(
    solver: *mut sparseres_relpose,
    count: usize,
    first: *const f64,
    second: *const f64,
    essentials: *mut f64,
    found: *mut i32,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let (first, second) = (slice(first.cast(), count, "first")?, slice(second.cast(), count, "second")?);
        let (essentials, found) =
            (slice_mut(essentials.cast(), count, "essentials")?, slice_mut(found, count, "found")?);
        Ok(exclusive(solver, "solver")?.0.essentials(first, second, essentials, found)?)
    })
}

/// The poses, with X2 = R X1 + t, that fit `count` matches and have the points in front of both cameras, best
/// first. first, second: count x 3 bearing vectors, with a count of at least 5. poses: 10 x 3 x 4, each [R | t]
/// with t of length one. errors: 10 sums of |second' E first|, or null. found: the number of poses, or
/// SPARSERES_DEGENERATE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_relpose_poses(
    solver: *mut sparseres_relpose,
    count: usize,
    first: *const f64,
    second: *const f64,
    poses: *mut f64,
    errors: *mut f64,
    found: *mut i32,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let (first, second) = (slice(first.cast(), count, "first")?, slice(second.cast(), count, "second")?);
        let (poses, errors) = (
            slice_mut(poses.cast::<[[[f64; 4]; 3]; SPARSERES_RELPOSE_MOST]>(), 1, "poses")?,
            optional(errors.cast::<[f64; SPARSERES_RELPOSE_MOST]>(), 1, "errors")?,
        );
        let (found, answer) = (place(found, "found")?, exclusive(solver, "solver")?.0.poses(first, second)?);
        write_block(
            poses,
            0,
            answer
                .poses
                .iter()
                .map(|pose| from_fn(|i| from_fn(|j| if j < 3 { pose.rotation[i][j] } else { pose.translation[i] }))),
        );
        write_block(errors, 0, answer.poses.iter().map(|pose| pose.error));
        found.write(if answer.degenerate { SPARSERES_DEGENERATE } else { answer.poses.len() as i32 });
        Ok(())
    })
}

/// Makes a solver, which plans the three closure equations.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_ring_new(out: *mut *mut sparseres_ring) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { create(out, || Ok(sparseres_ring(Ring::new()?))) })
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
/// or SPARSERES_INVALID. A count of 1 with an invalid ring fails, and names the cause.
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
        let (solver, bonds, found) =
            (exclusive(solver, "solver")?, slice(bonds.cast(), count, "bonds")?, slice_mut(found, count, "found")?);
        let (atoms, dihedrals) = (
            optional(atoms.cast::<[[[f64; 3]; 6]; SPARSERES_RING_MOST]>(), count, "atoms")?,
            optional(dihedrals.cast::<[[f64; 6]; SPARSERES_RING_MOST]>(), count, "dihedrals")?,
        );
        let (flaps, flexible) = (
            optional(flaps.cast::<[[f64; 3]; SPARSERES_RING_MOST]>(), count, "flaps")?,
            optional(flexible.cast::<[i32; 1]>(), count, "flexible")?,
        );
        let answers = if let [only] = bonds { vec![solver.0.solve(only)] } else { solver.0.solve_batch(bonds) };
        write_counts(&answers, found, |answer| answer.rigid.len().min(SPARSERES_RING_MOST))?;
        for (k, answer) in answers.into_iter().map(Result::unwrap_or_default).enumerate() {
            write_block(atoms, k, answer.rigid.iter().map(|found| found.atoms));
            write_block(dihedrals, k, answer.rigid.iter().map(|found| found.dihedrals));
            write_block(flaps, k, answer.rigid.iter().map(|found| found.flaps));
            write_block(flexible, k, [answer.flexible.into()].into_iter());
        }
        Ok(())
    })
}

/// Makes a solver for an arm. table: 6 x 4, the rows `a alpha d theta` of the standard Denavit-Hartenberg form,
/// with theta an offset. limits: 6 x 2, the lower and upper limit of each joint, or null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_arm_new(
    table: *const f64,
    limits: *const f64,
    out: *mut *mut sparseres_arm,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let mut links =
            shared(table.cast::<[[f64; 4]; 6]>(), "table")?.map(|[a, alpha, d, theta]| Link::new(a, alpha, d, theta));
        if !limits.is_null() {
            let limits = shared(limits.cast::<[[f64; 2]; 6]>(), "limits")?;
            links = from_fn(|k| links[k].limits(limits[k][0], limits[k][1]));
        }
        create(out, || Ok(sparseres_arm(Arm::new(&links)?)))
    })
}

/// Frees the handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_arm_free(solver: *mut sparseres_arm) {
    // SAFETY: the caller keeps the header's contract.
    unsafe { free(solver) }
}

/// Finds every real solution for `count` poses. poses: count x 3 x 4, each [R | position]. joints: count x 16 x 6.
/// singular: count x 16, with 1 where the arm is singular, or null. found: each pose's number of solutions, or
/// SPARSERES_INVALID. A count of 1 with an invalid pose fails, and names the cause.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_arm_solve(
    solver: *mut sparseres_arm,
    count: usize,
    poses: *const f64,
    joints: *mut f64,
    singular: *mut i32,
    found: *mut i32,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let (solver, poses, found) =
            (exclusive(solver, "solver")?, slice(poses.cast(), count, "poses")?, slice_mut(found, count, "found")?);
        let (joints, singular) = (
            slice_mut(joints.cast::<[[f64; 6]; SPARSERES_ARM_MOST]>(), count, "joints")?,
            optional(singular.cast::<[i32; SPARSERES_ARM_MOST]>(), count, "singular")?,
        );
        let answers = solver.0.solve_batch(poses);
        write_counts(&answers, found, Vec::len)?;
        for (k, answer) in answers.into_iter().map(Result::unwrap_or_default).enumerate() {
            write_block(joints, k, answer.iter().map(|solution| solution.joints));
            write_block(singular, k, answer.iter().map(|solution| solution.singular.into()));
        }
        Ok(())
    })
}

/// The pose, 3 x 4, at six joint angles.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_arm_forward(
    solver: *const sparseres_arm,
    joints: *const f64,
    pose: *mut f64,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let joints: &[f64; 6] = shared(joints.cast(), "joints")?;
        ensure_finite(joints, "joint angle")?;
        fill(pose, 12, shared(solver, "solver")?.0.forward(joints).as_flattened(), "pose")
    })
}
