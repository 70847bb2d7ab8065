//! Inverse kinematics.

use super::blocks::{count_of, optional, write_block};
use super::robot::sparseres_robot;
use crate::capi::pointers::{create, exclusive, fill, free, shared, slice, slice_mut};
use crate::capi::status::{guard, sparseres_status};
use crate::math::base::error::ensure_finite;
use crate::{Arm, Link};
use std::array::from_fn;

/// The most solutions for one pose of an arm.
pub const SPARSERES_ARM_MOST: usize = 16;

/// A solver for the inverse kinematics of one arm with six revolute joints.
pub struct sparseres_arm(Arm);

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

/// Makes a solver for a robot, whose unit its angles then have. It fails, and lists the joints, unless six revolute ones are
/// left unlocked.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_arm_from_robot(
    robot: *const sparseres_robot,
    out: *mut *mut sparseres_arm,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { create(out, || Ok(sparseres_arm(Arm::from_robot(&shared(robot, "robot")?.0)?))) })
}

/// Frees the handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_arm_free(solver: *mut sparseres_arm) {
    // SAFETY: the caller keeps the header's contract.
    unsafe { free(solver) }
}

/// Accepts every solution that misses the pose by at most this distance, and in attitude by that over the arm's size. Zero
/// restores the default, which follows from how the pose is rounded.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_arm_set_tolerance(solver: *mut sparseres_arm, distance: f64) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { Ok(exclusive(solver, "solver")?.0.set_tolerance(distance)?) })
}

/// Finds every real solution for `count` poses. poses: count x 3 x 4, each [R | position]. joints: count x 16 x 6.
/// singular: count x 16, with 1 where the arm is singular, or null. found: each pose's number of solutions, or
/// SPARSERES_INVALID. A count of 1 with an invalid pose fails, and names the cause. A continuous family is listed once, by its
/// member nearest to zero.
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
    unsafe {
        sparseres_arm_solve_near(solver, count, poses, std::ptr::null(), joints, singular, std::ptr::null_mut(), found)
    }
}

/// The same, with two more arrays that may be null. near: count x 6. The solution nearest to these joints comes first, each angle
/// is its value within the limits that is nearest to them, and so is the member of a family. errors: count x 16 x 2, by how much
/// each solution misses the pose in position and in attitude.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_arm_solve_near(
    solver: *mut sparseres_arm,
    count: usize,
    poses: *const f64,
    near: *const f64,
    joints: *mut f64,
    singular: *mut i32,
    errors: *mut f64,
    found: *mut i32,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let solver = exclusive(solver, "solver")?;
        let poses = slice(poses.cast(), count, "poses")?;
        let found = slice_mut(found, count, "found")?;
        let near = slice(near.cast(), if near.is_null() { 0 } else { count }, "near")?;
        let joints = slice_mut(joints.cast::<[[f64; 6]; SPARSERES_ARM_MOST]>(), count, "joints")?;
        let singular = optional(singular.cast::<[i32; SPARSERES_ARM_MOST]>(), count, "singular")?;
        let errors = optional(errors.cast::<[[f64; 2]; SPARSERES_ARM_MOST]>(), count, "errors")?;
        let mut pose = 0;
        let mut outcome = Ok(());
        solver.0.solve_each(poses, near, |answer| {
            outcome = count_of(&answer, count, Vec::len).map(|own| found[pose] = own);
            let solutions = answer.unwrap_or_default();
            write_block(joints, pose, solutions.iter().map(|own| own.joints));
            write_block(singular, pose, solutions.iter().map(|own| own.singular.into()));
            write_block(errors, pose, solutions.iter().map(|own| [own.position_error, own.rotation_error]));
            pose += 1;
        });
        outcome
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
