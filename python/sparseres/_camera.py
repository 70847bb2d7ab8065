"""The motion between two cameras."""

import threading
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Flags, Integers, Reals, as_numbers, as_reals, parts, pointer
from ._calls import Error, check, create, real_number, whole
from ._native import ffi, lib


def _bearings(matches: ArrayLike, name: str, *leading: int | None) -> Reals:
    """An image point (x, y) is the bearing (x, y, 1)."""
    array = as_numbers(matches, name)
    if array.shape[-1:] == (2,):
        array = np.concatenate([array, np.ones((*array.shape[:-1], 1))], axis=-1)
    return as_reals(array, name, *leading, 3)


def _both_bearings(first: ArrayLike, second: ArrayLike, *leading: int | None) -> tuple[Reals, Reals]:
    before = _bearings(first, "first", *leading)
    after = _bearings(second, "second", *leading)
    if len(before) != len(after):
        raise Error(f"first has {len(before)} rows, but second has {len(after)}")
    return before, after


@dataclass(frozen=True, eq=False)
class Estimate:
    """The pose that most matches fit.

    Attributes:
        verdict: "found"; "no-support" if no pose has more inliers than chance would give; "no-translation" if a
            rotation alone explains the matches; or "degenerate" if they are repeated or collinear.
        rotation: 3 x 3, or None if the matches show none.
        translation: Of length one, or None unless a pose was found.
        inliers: Whether each match fits.
        threshold: The one that was given or estimated, in radians.
        rival: 3 x 4, a clearly different pose [R | t] that fits about as well, as with the points of a plane. Or None.
    """

    verdict: Literal["found", "no-support", "no-translation", "degenerate"]
    rotation: Reals | None
    translation: Reals | None
    inliers: Flags = field(repr=False)
    threshold: float
    rival: Reals | None


@dataclass(frozen=True, eq=False)
class Poses:
    """The k poses that fit a few exact matches, best first.

    Attributes:
        rotations: k x 3 x 3.
        translations: k x 3, each of length one.
        errors: For each pose, the sum of |second' E first| over the matches.
        degenerate: Whether the matches are repeated or collinear, or show no translation. There is then no pose.
        complete: False where the list may be short, which is very rare.
    """

    rotations: Reals
    translations: Reals
    errors: Reals
    degenerate: bool
    complete: bool


@dataclass(frozen=True, eq=False)
class Essentials:
    """The essential matrices of n five-point problems.

    Attributes:
        matrices: n x 10 x 3 x 3, padded with NaN. Each has norm one, and second' E first = 0.
        counts: The number of matrices of each problem.
        complete: False where a list may be short, or the problem is degenerate or not finite.
        degenerate: Whether a problem's matches are repeated or collinear, or show no translation.
    """

    matrices: Reals = field(repr=False)
    counts: Integers
    complete: Flags
    degenerate: Flags


class RelativePose:
    """Finds the motion X2 = R X1 + t between two calibrated cameras, with |t| = 1.

    A match is a row of `first` and the same row of `second`. Each is a direction (x, y, z) in its camera's frame, or a
    point (x, y) in normalised image coordinates: pixels minus the principal point, over the focal length.

    Threads that share one solver take turns.
    """

    def __init__(self) -> None:
        self._handle = create(lib.sparseres_relpose_new, lib.sparseres_relpose_free)
        self._lock = threading.Lock()

    def estimate(
        self,
        first: ArrayLike,
        second: ArrayLike,
        threshold: float | None = None,
        *,
        confidence: float = 0.9999,
        most_samples: int = 100_000,
        seed: int = 0,
    ) -> Estimate:
        """Finds the pose from many matches, of which some may be wrong, by RANSAC.

        Args:
            first, second: n x 3 or n x 2.
            threshold: An inlier's largest error in radians, which is about pixels over the focal length. Without it,
                three times the measured noise is taken.
            confidence: The search stops when it has drawn a sample of inliers with this probability.
            most_samples: It also stops after so many.
            seed: Seeds the samples.
        """
        before, after = _both_bearings(first, second, None)
        search = (whole(seed, "seed"), real_number(confidence, "confidence"), whole(most_samples, "most_samples"))
        given_threshold = 0.0 if threshold is None else real_number(threshold, "threshold")
        pose = np.empty((3, 4))
        rival = np.empty((3, 4))
        inliers = np.empty(len(before), bool)
        found = ffi.new("int32_t *")
        used_threshold = ffi.new("double *")
        has_rival = ffi.new("bool *")
        inputs = (len(before), pointer(before), pointer(after), given_threshold)
        with self._lock:
            check(lib.sparseres_relpose_set_search(self._handle, *search))
            check(lib.sparseres_relpose_estimate(self._handle, *inputs, pointer(pose), pointer(inliers), found))
            check(lib.sparseres_relpose_last_estimate(self._handle, used_threshold, has_rival, pointer(rival)))
        has_rotation = bool(pose.any())
        verdict: Literal["found", "no-support", "no-translation", "degenerate"]
        if found[0] == lib.SPARSERES_DEGENERATE:
            verdict = "no-translation" if has_rotation else "degenerate"
        else:
            verdict = "found" if found[0] else "no-support"
        return Estimate(
            verdict=verdict,
            rotation=pose[:, :3].copy() if has_rotation else None,
            translation=pose[:, 3].copy() if verdict == "found" else None,
            inliers=inliers,
            threshold=used_threshold[0],
            rival=rival if has_rival[0] else None,
        )

    def poses(self, first: ArrayLike, second: ArrayLike) -> Poses:
        """The poses that fit five or more matches, all of which are right, with the points in front of both cameras."""
        before, after = _both_bearings(first, second, None)
        poses = np.empty((lib.SPARSERES_RELPOSE_MOST, 3, 4))
        errors = np.empty(lib.SPARSERES_RELPOSE_MOST)
        found = ffi.new("int32_t *")
        complete = ffi.new("uint8_t *")
        inputs = (len(before), pointer(before), pointer(after))
        with self._lock:
            check(lib.sparseres_relpose_poses(self._handle, *inputs, pointer(poses), pointer(errors), found))
            check(lib.sparseres_relpose_last_complete(self._handle, 1, complete))
        count = max(found[0], 0)
        return Poses(
            rotations=poses[:count, :, :3].copy(),
            translations=poses[:count, :, 3].copy(),
            errors=errors[:count],
            degenerate=found[0] == lib.SPARSERES_DEGENERATE,
            complete=bool(complete[0]),
        )

    def essentials(self, first: ArrayLike, second: ArrayLike) -> Essentials:
        """Solves a batch of five-point problems, each of `first` and `second` being n x 5 x 3 or n x 5 x 2."""
        before, after = _both_bearings(first, second, None, 5)
        # The library refuses a batch with a bearing that is zero or not finite. A degenerate problem stands in for it.
        is_usable = np.ones(len(before), bool)
        for bearings in (before, after):
            is_usable &= np.isfinite(bearings).all(axis=(1, 2)) & (np.abs(bearings).max(axis=2) > 0).all(axis=1)
        if not is_usable.all():
            before, after = (np.where(is_usable[:, None, None], own, 1.0) for own in (before, after))
        matrices = np.empty((len(before), lib.SPARSERES_RELPOSE_MOST, 3, 3))
        found = np.empty(len(before), np.int32)
        complete = np.empty(len(before), bool)
        for part in parts(len(before)):
            count = part.stop - part.start
            arrays = (pointer(array[part]) for array in (before, after, matrices, found))
            with self._lock:
                check(lib.sparseres_relpose_essentials(self._handle, count, *arrays))
                check(lib.sparseres_relpose_last_complete(self._handle, count, pointer(complete[part])))
        matrices[np.arange(lib.SPARSERES_RELPOSE_MOST) >= found[:, None]] = np.nan
        is_degenerate = found == lib.SPARSERES_DEGENERATE
        counts = np.maximum(found, 0).astype(np.intp)
        return Essentials(matrices, counts, complete & ~is_degenerate, is_degenerate & is_usable)
