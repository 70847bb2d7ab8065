"""The inverse kinematics of arms with six revolute joints."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Flags, Integers, Reals, as_numbers, as_reals, at_least_two, parts, pointer
from ._calls import Error, Handle, Path, check, create, encoded, encoded_path, read_text, real_number, warn
from ._native import ffi, lib

Limits = Mapping[str, tuple[float, float]]


def _as_poses(poses: ArrayLike, name: str, *leading: int | None) -> Reals:
    """[R | position], from 3 x 4 or 4 x 4 matrices."""
    array = as_numbers(poses, name)
    if array.shape[-2:] == (4, 4):
        # A transposed matrix has its position in the last row, and would otherwise be read as one at the origin.
        is_homogeneous = np.isclose(array[..., 3:, :], [0, 0, 0, 1]).all(axis=-1, keepdims=True)
        if not leading and not is_homogeneous.all():
            raise Error(f"the last row of {name} must be 0 0 0 1")
        array = np.where(is_homogeneous, array[..., :3, :], np.nan)
    return as_reals(array, name, *leading, 3, 4)


def _homogeneous(pose: Reals) -> Reals:
    return np.vstack([pose, [0, 0, 0, 1]])


def pose_from_quaternion(position: ArrayLike, quaternion: ArrayLike) -> Reals:
    """The 4 x 4 pose of a position (x, y, z) and a unit quaternion (x, y, z, w)."""
    pose = np.empty((3, 4))
    inputs = (pointer(as_reals(position, "position", 3)), pointer(as_reals(quaternion, "quaternion", 4)))
    check(lib.sparseres_pose_from_quaternion(*inputs, pointer(pose)))
    return _homogeneous(pose)


@dataclass(frozen=True, eq=False)
class ArmSolutions:
    """The k ways to reach one pose. There are none if it is out of reach.

    Attributes:
        joints: k x 6.
        singular: Whether the arm is singular at each. Such a solution may stand for a continuous family.
        position_errors, rotation_errors: By how much each misses the pose.
    """

    joints: Reals
    singular: Flags
    position_errors: Reals
    rotation_errors: Reals


@dataclass(frozen=True, eq=False)
class ArmBatch:
    """The solutions for n poses.

    Attributes:
        joints: n x 16 x 6, padded with NaN.
        singular: n x 16.
        counts: The number of solutions of each pose.
        failed: Whether a pose could not be used, as one with a NaN or with no rotation matrix.
    """

    joints: Reals = field(repr=False)
    singular: Flags = field(repr=False)
    counts: Integers
    failed: Flags


class Arm:
    """Solves any arm with six revolute joints, offset wrists and calibrated arms among them.

    Angles are in degrees, or all in radians with `radians=True`. A pose is a 4 x 4 matrix, or its first three rows.
    Threads that share one arm take turns.

    Args:
        table: Denavit-Hartenberg rows (a, alpha, d, theta). The joints are named "1", "2" and so on.
        modified: Whether the table is in Craig's form.
        radians: The unit of the table, and of all later angles.
        lock: Joints to hold, each with its value. Six must be left.
        limits: Joints, each with its lower and its upper limit.
        base_frame, tool_frame: Poses before and after the chain.
        tolerance: By how much a solution may miss the position. By default that follows from how the pose is rounded.
    """

    def __init__(
        self,
        table: ArrayLike,
        *,
        modified: bool = False,
        radians: bool = False,
        lock: Mapping[str, float] | None = None,
        limits: Limits | None = None,
        base_frame: ArrayLike | None = None,
        tool_frame: ArrayLike | None = None,
        tolerance: float = 0,
    ) -> None:
        rows = as_reals(table, "table", None, 4)
        form = lib.SPARSERES_TABLE_MODIFIED if modified else lib.SPARSERES_TABLE_STANDARD
        arguments = (pointer(rows), len(rows), form, _unit(radians))
        robot = create(lib.sparseres_robot_from_table, lib.sparseres_robot_free, *arguments)
        _set_joints(robot, lock, limits)
        _set_frames(robot, base_frame, tool_frame)
        self._adopt(robot, tolerance)

    @classmethod
    def from_urdf(
        cls,
        path: Path,
        base: str | None = None,
        tip: str | None = None,
        *,
        radians: bool = False,
        lock: Mapping[str, float] | None = None,
        limits: Limits | None = None,
        base_frame: ArrayLike | None = None,
        tool_frame: ArrayLike | None = None,
        tolerance: float = 0,
    ) -> "Arm":
        """The chain between two links of a URDF file, with the file's limits.

        By default the base is the root, and the tip the only link without a child. The other arguments are the class's.
        """
        links = (ffi.NULL if link is None else encoded(link) for link in (base, tip))
        arguments = (encoded_path(path), *links, _unit(radians))
        robot = create(lib.sparseres_robot_read_urdf, lib.sparseres_robot_free, *arguments)
        _set_joints(robot, lock, limits)
        _set_frames(robot, base_frame, tool_frame)
        arm = cls.__new__(cls)
        arm._adopt(robot, tolerance)
        return arm

    def _adopt(self, robot: Handle, tolerance: float) -> None:
        warn(read_text(lib.sparseres_robot_warning, robot), depth=2)
        self._handle = create(lib.sparseres_arm_from_robot, lib.sparseres_arm_free, robot)
        check(lib.sparseres_arm_set_tolerance(self._handle, real_number(tolerance, "tolerance")))
        self._joint_names = read_text(lib.sparseres_robot_joint_names, robot).splitlines()
        self._lock = threading.Lock()

    @property
    def joint_names(self) -> list[str]:
        """The six joints that are not locked, from the base on."""
        return list(self._joint_names)

    def forward(self, joints: ArrayLike) -> Reals:
        """The 4 x 4 pose at six joint angles."""
        angles = as_reals(joints, "joints", 6)
        pose = np.empty((3, 4))
        with self._lock:
            check(lib.sparseres_arm_forward(self._handle, pointer(angles), pointer(pose)))
        return _homogeneous(pose)

    def solve(self, pose: ArrayLike, near: ArrayLike | None = None) -> ArmSolutions:
        """Every solution within the limits for one pose. Given six angles to be `near`, the nearest comes first."""
        target = _as_poses(pose, "pose")
        start = None if near is None else as_reals(near, "near", 6)
        joints = np.empty((lib.SPARSERES_ARM_MOST, 6))
        singular = np.empty(lib.SPARSERES_ARM_MOST, np.int32)
        errors = np.empty((lib.SPARSERES_ARM_MOST, 2))
        found = ffi.new("int32_t *")
        arrays = map(pointer, (target, start, joints, singular, errors))
        with self._lock:
            check(lib.sparseres_arm_solve_near(self._handle, 1, *arrays, found))
        count = found[0]
        return ArmSolutions(joints[:count], singular[:count] != 0, errors[:count, 0], errors[:count, 1])

    def solve_batch(self, poses: ArrayLike, near: ArrayLike | None = None) -> ArmBatch:
        """Solves n poses. `near` has six angles for all, or for each. A pose that cannot be used spoils no other."""
        targets = _as_poses(poses, "poses", None)
        count = len(targets)
        starts = None
        if near is not None:
            given = as_numbers(near, "near")
            starts = at_least_two(as_reals(np.tile(given, (count, 1)) if given.ndim == 1 else given, "near", count, 6))
        targets = at_least_two(targets)
        joints = np.full((len(targets), lib.SPARSERES_ARM_MOST, 6), np.nan)
        singular = np.zeros(joints.shape[:2], np.int32)
        found = np.empty(len(targets), np.int32)
        for part in parts(len(targets)):
            arrays = (
                pointer(own if own is None else own[part]) for own in (targets, starts, joints, singular, None, found)
            )
            with self._lock:
                check(lib.sparseres_arm_solve_near(self._handle, part.stop - part.start, *arrays))
        counts = np.maximum(found[:count], 0).astype(np.intp)
        return ArmBatch(joints[:count], singular[:count] != 0, counts, found[:count] == lib.SPARSERES_INVALID)

    def __repr__(self) -> str:
        return f"<Arm with the joints {', '.join(self._joint_names)}>"


def _unit(radians: bool) -> int:
    return int(lib.SPARSERES_RADIANS if radians else lib.SPARSERES_DEGREES)


def _set_joints(robot: Handle, lock: Mapping[str, float] | None, limits: Limits | None) -> None:
    for joint, pair in (limits or {}).items():
        lower, upper = as_reals(pair, f"the limits of {joint}", 2)
        check(lib.sparseres_robot_set_limits(robot, encoded(str(joint)), lower, upper))
    for joint, value in (lock or {}).items():
        check(lib.sparseres_robot_lock(robot, encoded(str(joint)), real_number(value, f"the value of {joint}")))


def _set_frames(robot: Handle, base_frame: ArrayLike | None, tool_frame: ArrayLike | None) -> None:
    if base_frame is not None:
        check(lib.sparseres_robot_set_base(robot, pointer(_as_poses(base_frame, "base_frame"))))
    if tool_frame is not None:
        check(lib.sparseres_robot_set_tool(robot, pointer(_as_poses(tool_frame, "tool_frame"))))
