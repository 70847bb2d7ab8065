//! The description of an arm.

use crate::capi::pointers::{bytes, choice, create, exclusive, file_path, fill, fill_text, free, shared, slice};
use crate::capi::status::{Outcome, guard, sparseres_status};
use crate::problem::files::file::decode;
use crate::{AngleUnit, Convention, Link, Robot, pose_from_quaternion};
use std::ffi::c_char;

/// All of a robot's angles are in degrees.
pub const SPARSERES_DEGREES: i32 = 0;
/// All of a robot's angles are in radians.
pub const SPARSERES_RADIANS: i32 = 1;
/// A row of a table is Rz(q + theta) Tz(d) Tx(a) Rx(alpha).
pub const SPARSERES_TABLE_STANDARD: i32 = 0;
/// A row of a table is Rx(alpha) Tx(a) Rz(q + theta) Tz(d), as Craig has it.
pub const SPARSERES_TABLE_MODIFIED: i32 = 1;

/// A chain of named joints. sparseres_arm_from_robot solves it if six revolute joints are left unlocked.
pub struct sparseres_robot(pub(super) Robot);

fn unit(angles: i32) -> Outcome<AngleUnit> {
    choice(
        &[(SPARSERES_DEGREES, AngleUnit::Degrees), (SPARSERES_RADIANS, AngleUnit::Radians)],
        angles,
        "unit of angles",
    )
}

unsafe fn text(pointer: *const c_char, name: &str) -> Outcome<String> {
    // SAFETY: passed on from the caller.
    Ok(decode(unsafe { bytes(pointer, name) }?).into_owned())
}

unsafe fn link(pointer: *const c_char, name: &str) -> Outcome<Option<String>> {
    // SAFETY: passed on from the caller.
    if pointer.is_null() { Ok(None) } else { unsafe { text(pointer, name) }.map(Some) }
}

/// From a Denavit-Hartenberg table, rows x 4, with the rows `a alpha d theta`. form: one of SPARSERES_TABLE_*. angles:
/// SPARSERES_DEGREES or SPARSERES_RADIANS, for the table and all later angles. The joints are named "1", "2" and so on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_robot_from_table(
    table: *const f64,
    rows: usize,
    form: i32,
    angles: i32,
    out: *mut *mut sparseres_robot,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let rows: &[[f64; 4]] = slice(table.cast(), rows, "table")?;
        let links: Vec<Link> = rows.iter().map(|&[a, alpha, d, theta]| Link::new(a, alpha, d, theta)).collect();
        let forms =
            [(SPARSERES_TABLE_STANDARD, Convention::Standard), (SPARSERES_TABLE_MODIFIED, Convention::Modified)];
        create(out, || {
            Ok(sparseres_robot(Robot::from_table(&links, choice(&forms, form, "form of a table")?, unit(angles)?)?))
        })
    })
}

/// From a point on each axis and its direction, both count x 3, and the tool's pose, 3 x 4, all with the joints at zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_robot_from_axes(
    points: *const f64,
    directions: *const f64,
    count: usize,
    home: *const f64,
    angles: i32,
    out: *mut *mut sparseres_robot,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let points = slice(points.cast(), count, "points")?;
        let directions = slice(directions.cast(), count, "directions")?;
        create(out, || {
            Ok(sparseres_robot(Robot::from_axes(points, directions, shared(home.cast(), "home")?, unit(angles)?)?))
        })
    })
}

/// From the text of a URDF file: the joints between two links, with their limits. Poses are those of `tip` in the frame of
/// `base`. A null base is the root, and a null tip the only link without a child.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_robot_parse_urdf(
    urdf: *const c_char,
    base: *const c_char,
    tip: *const c_char,
    angles: i32,
    out: *mut *mut sparseres_robot,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let urdf = text(urdf, "urdf")?;
        let base = link(base, "base")?;
        let tip = link(tip, "tip")?;
        create(out, || Ok(sparseres_robot(Robot::from_urdf(&urdf, base.as_deref(), tip.as_deref(), unit(angles)?)?)))
    })
}

/// The same from a file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_robot_read_urdf(
    path: *const c_char,
    base: *const c_char,
    tip: *const c_char,
    angles: i32,
    out: *mut *mut sparseres_robot,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let path = file_path(path)?;
        let base = link(base, "base")?;
        let tip = link(tip, "tip")?;
        create(out, || Ok(sparseres_robot(Robot::read_urdf(path, base.as_deref(), tip.as_deref(), unit(angles)?)?)))
    })
}

/// Frees the handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_robot_free(robot: *mut sparseres_robot) {
    // SAFETY: the caller keeps the header's contract.
    unsafe { free(robot) }
}

/// Holds a joint at an angle, or a prismatic one at a length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_robot_lock(
    robot: *mut sparseres_robot,
    joint: *const c_char,
    value: f64,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { Ok(exclusive(robot, "robot")?.0.lock(&text(joint, "joint")?, value)?) })
}

/// Replaces the limits of a joint. They may be infinite.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_robot_set_limits(
    robot: *mut sparseres_robot,
    joint: *const c_char,
    lower: f64,
    upper: f64,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { Ok(exclusive(robot, "robot")?.0.set_limits(&text(joint, "joint")?, lower, upper)?) })
}

/// Places the chain's base in the frame that poses are given in. pose: 3 x 4.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_robot_set_base(robot: *mut sparseres_robot, pose: *const f64) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { Ok(exclusive(robot, "robot")?.0.set_base(shared(pose.cast(), "pose")?)?) })
}

/// Places the tool in the frame at the end of the chain. pose: 3 x 4.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_robot_set_tool(robot: *mut sparseres_robot, pose: *const f64) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { Ok(exclusive(robot, "robot")?.0.set_tool(shared(pose.cast(), "pose")?)?) })
}

/// The names of the joints that are not locked, from the base on, one on each line.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_robot_joint_names(
    robot: *const sparseres_robot,
    buffer: *mut c_char,
    capacity: usize,
    length: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { fill_text(buffer, capacity, length, &shared(robot, "robot")?.0.joint_names().join("\n")) })
}

/// What is doubtful about the description, such as a table that looks like radians; empty if nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_robot_warning(
    robot: *const sparseres_robot,
    buffer: *mut c_char,
    capacity: usize,
    length: *mut usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { fill_text(buffer, capacity, length, shared(robot, "robot")?.0.warning().unwrap_or_default()) })
}

/// The pose, 3 x 4, of a position `x y z` and a unit quaternion `x y z w`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_pose_from_quaternion(
    position: *const f64,
    quaternion: *const f64,
    pose: *mut f64,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let matrix =
            pose_from_quaternion(*shared(position.cast(), "position")?, *shared(quaternion.cast(), "quaternion")?)?;
        fill(pose, 12, matrix.as_flattened(), "pose")
    })
}
