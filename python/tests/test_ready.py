"""The ready solvers, on planted cameras, arms and rings."""

from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import sparseres

URDF = Path(__file__).parents[2] / "tests" / "fixtures" / "arm.urdf"
ROTATION = Rotation.from_rotvec([0.1, -0.2, 0.05]).as_matrix()
TRANSLATION = np.array([2, -1, 2]) / 3
OFFSET_WRIST = [[0.1, 90, 0.4, 0], [0.5, 0, 0, 0], [0.1, 90, 0, 0], [0, -90, 0.4, 0], [0, 90, 0.1, 0], [0, 0, 0.1, 0]]


def matches(*shape):
    points = np.random.default_rng(1).uniform([-2, -2, 3], [2, 2, 8], (*shape, 3))
    return points, points @ ROTATION.T + TRANSLATION


def test_a_pose_is_estimated_among_wrong_matches():
    first, second = (points[:, :2] / points[:, 2:] for points in matches(200))
    second[:60] = second[:60][::-1]
    estimate = sparseres.RelativePose().estimate(first, second, threshold=1e-5)
    assert estimate.verdict == "found" and estimate.inliers.tolist() == [False] * 60 + [True] * 140
    assert np.allclose(estimate.rotation, ROTATION) and np.allclose(estimate.translation, TRANSLATION)


def test_no_translation_is_invented():
    first, _ = matches(100)
    estimate = sparseres.RelativePose().estimate(first, first @ ROTATION.T, threshold=1e-3)
    assert (estimate.verdict, estimate.translation) == ("no-translation", None)
    assert np.allclose(estimate.rotation, ROTATION)
    with pytest.raises(sparseres.Error, match="100 rows, but second has 99"):
        sparseres.RelativePose().estimate(first, first[1:])


def test_five_matches():
    poses = sparseres.RelativePose().poses(*matches(5))
    nearest = np.argmin(abs(poses.rotations - ROTATION).max(axis=(1, 2)))
    assert poses.complete and np.allclose(poses.rotations[nearest], ROTATION)
    assert np.allclose(poses.translations[nearest], TRANSLATION)


def test_a_batch_of_essential_matrices_with_bad_problems():
    first, second = matches(5000, 5)
    first[0, 0, 0] = np.nan
    second[1] = first[1]
    found = sparseres.RelativePose().essentials(first, second)
    assert (found.counts[:2].tolist(), found.degenerate[:2].tolist()) == ([0, 0], [False, True])
    assert found.complete.tolist() == [False] * 2 + [True] * 4998
    essential = np.cross(TRANSLATION, ROTATION, axisb=0, axisc=0) / np.sqrt(2)
    alignment = abs((found.matrices[2:] * essential).sum(axis=(2, 3)))
    assert np.allclose(np.nanmax(alignment, axis=1), 1, rtol=0, atol=1e-10)
    assert np.array_equal((~np.isnan(alignment)).sum(axis=1), found.counts[2:])


def pose_of(table, joints):
    pose = np.eye(4)
    for (a, alpha, d, theta), joint in zip(table, joints, strict=True):
        turn = Rotation.from_euler("z", joint + theta, degrees=True)
        link = np.eye(4)
        link[:3, :3] = (turn * Rotation.from_euler("x", alpha, degrees=True)).as_matrix()
        link[:3, 3] = turn.apply([a, 0, d])
        pose = pose @ link
    return pose


def test_an_offset_wrist():
    arm = sparseres.Arm(OFFSET_WRIST)
    planted = np.random.default_rng(1).uniform(-170, 170, (50, 6))
    poses = np.array([pose_of(OFFSET_WRIST, joints) for joints in planted])
    assert np.allclose(arm.forward(planted[0]), poses[0])
    assert np.allclose(arm.solve(poses[0], near=planted[0]).joints[0], planted[0])
    poses[7] = poses[7].T
    batch = arm.solve_batch(poses, near=planted)
    assert np.flatnonzero(batch.failed).tolist() == [7] and batch.counts[7] == 0
    assert np.allclose(batch.joints[~batch.failed, 0], planted[~batch.failed])
    assert arm.solve_batch(poses[7:8]).failed.tolist() == [True]
    assert arm.solve_batch([]).joints.shape == (0, 16, 6)
    with pytest.raises(sparseres.Error, match="last row"):
        arm.solve(poses[7])


def test_a_urdf_with_a_locked_joint():
    with pytest.raises(sparseres.Error, match="swivel"):
        sparseres.Arm.from_urdf(URDF, "base", "tool")
    arm = sparseres.Arm.from_urdf(URDF, "base", "tool", radians=True, lock={"swivel": 0.25})
    pose = sparseres.pose_from_quaternion([0.5, 0.1, 0.8], [0.5, 0.5, 0.5, 0.5])
    solutions = arm.solve(pose)
    assert len(arm.joint_names) == 6 and "swivel" not in arm.joint_names and len(solutions.joints) > 0
    assert all(np.allclose(arm.forward(joints), pose) for joints in solutions.joints)


def test_limits_frames_and_the_warning_about_units():
    shift = sparseres.pose_from_quaternion([1, 2, 3], [0, 0, 0, 1])
    arm = sparseres.Arm(OFFSET_WRIST, limits={"1": (9, 11)}, base_frame=shift, tool_frame=shift)
    solutions = arm.solve(shift @ pose_of(OFFSET_WRIST, [10, 20, 30, 40, 50, 60]) @ shift)
    assert len(solutions.joints) > 0 and (abs(solutions.joints[:, 0] - 10) <= 1).all()
    with pytest.warns(sparseres.SolverWarning, match="degrees"):
        sparseres.Arm(OFFSET_WRIST, radians=True)


def distances(atoms):
    return np.linalg.norm(atoms[..., :, None, :] - atoms[..., None, :, :], axis=-1)


def test_planted_rings(tmp_path):
    turns = np.arange(6) * np.pi / 3
    chair = np.column_stack([1.45 * np.cos(turns), 1.45 * np.sin(turns), 0.25 * np.cos(3 * turns)])
    planted = chair + np.random.default_rng(1).normal(scale=0.03, size=(20, 6, 3))
    bonds = np.array([sparseres.Ring.measure(atoms) for atoms in planted])
    (tmp_path / "ring.xyz").write_text("6\n\n" + "".join(f"C {x} {y} {z}\n" for x, y, z in planted[0]))
    assert np.allclose(sparseres.Ring.read_bonds(tmp_path / "ring.xyz", range(1, 7)), bonds[0])

    bonds[3, 0, 0] = -1
    batch = sparseres.Ring().solve_batch(bonds)
    assert np.flatnonzero(batch.failed).tolist() == [3]
    errors = abs(distances(batch.atoms) - distances(planted)[:, None]).max(axis=(2, 3))
    assert np.nanmin(errors[~batch.failed], axis=1).max() < 1e-7
    with pytest.raises(sparseres.Error, match="length"):
        sparseres.Ring().solve(bonds[3])


def test_cyclohexane_has_two_chairs_and_a_family_of_boats():
    bonds = [[1.54, np.degrees(np.arccos(-1 / 3))]] * 6
    ring = sparseres.Ring(tolerance=(0, 0))
    chairs = ring.solve(bonds)
    assert chairs.flexible and chairs.dihedrals.shape == (2, 6) and np.allclose(abs(chairs.dihedrals), 60)
    boats = ring.members(bonds, 5)
    assert len(boats.atoms) >= 5 and all(np.allclose(ring.measure(atoms), bonds) for atoms in boats.atoms)
