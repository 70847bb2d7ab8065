"""The conformations of six-membered rings."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Flags, Integers, Reals, as_reals, at_least_two, parts, pointer
from ._calls import Error, Path, check, create, encoded_path, whole
from ._native import ffi, lib


@dataclass(frozen=True, eq=False)
class Conformations:
    """k conformations of one ring. The exact ones come first.

    Attributes:
        atoms: k x 6 x 3. Atoms 2, 4 and 6 lie in the plane z = 0.
        dihedrals: k x 6, in degrees. Dihedral j is that of atoms j to j + 3.
        approximate: Whether each closes only after a change of the bonds that is within the tolerance.
        flexible: Whether the ring also has a continuous family of conformations, which `Ring.members` lists.
    """

    atoms: Reals = field(repr=False)
    dihedrals: Reals
    approximate: Flags
    flexible: bool


@dataclass(frozen=True, eq=False)
class RingBatch:
    """The conformations of n rings, with the meanings that they have in `Conformations`.

    Attributes:
        atoms: n x 16 x 6 x 3, padded with NaN.
        dihedrals: n x 16 x 6, padded with NaN.
        approximate: n x 16.
        counts: The number of conformations of each ring.
        flexible: One flag for each ring.
        failed: Whether a ring could not be used, as one with a NaN.
    """

    atoms: Reals = field(repr=False)
    dihedrals: Reals = field(repr=False)
    approximate: Flags = field(repr=False)
    counts: Integers
    flexible: Flags
    failed: Flags


class Ring:
    """Finds the conformations of a six-membered ring from its bonds.

    The bonds are 6 x 2. Row k holds the length from atom k to the next, and the angle at atom k in degrees.
    Threads that share one solver take turns.

    Args:
        tolerance: The changes of length and of angle within which a ring may close. The default suits data rounded to
            0.001 angstrom and 0.1 degrees. (0, 0) gives only exact conformations, and sooner.
    """

    def __init__(self, tolerance: tuple[float, float] | None = None) -> None:
        self._handle = create(lib.sparseres_ring_new, lib.sparseres_ring_free)
        self._lock = threading.Lock()
        if tolerance is not None:
            check(lib.sparseres_ring_set_tolerance(self._handle, *as_reals(tolerance, "tolerance", 2)))

    @staticmethod
    def measure(atoms: ArrayLike) -> Reals:
        """The bonds of six atoms, 6 x 3, in their order round the ring."""
        bonds = np.empty((6, 2))
        check(lib.sparseres_ring_measure(pointer(as_reals(atoms, "atoms", 6, 3)), pointer(bonds)))
        return bonds

    @staticmethod
    def read_bonds(path: Path, atoms: Sequence[int] | None = None) -> Reals:
        """The bonds of a ring in an XYZ, SDF or MOL file: its only one, or that of these atoms, numbered from 1."""
        if atoms is not None and len(atoms) != 6:
            raise Error(f"a ring has six atoms, not {len(atoms)}")
        numbers = ffi.NULL if atoms is None else [whole(number, "an atom's number") for number in atoms]
        positions = np.empty((6, 3))
        check(lib.sparseres_ring_read_atoms(encoded_path(path), numbers, pointer(positions)))
        return Ring.measure(positions)

    def _solve_all(self, rings: Reals, kept: int) -> RingBatch:
        atoms = np.full((len(rings), lib.SPARSERES_RING_MOST, 6, 3), np.nan)
        dihedrals = np.full(atoms.shape[:3], np.nan)
        errors = np.empty((*atoms.shape[:2], 2))
        flexible: NDArray[np.int32] = np.empty(len(rings), np.int32)
        found: NDArray[np.int32] = np.empty(len(rings), np.int32)
        for part in parts(len(rings)):
            count = part.stop - part.start
            arrays = (
                pointer(own if own is None else own[part]) for own in (rings, atoms, dihedrals, None, flexible, found)
            )
            with self._lock:
                check(lib.sparseres_ring_solve(self._handle, count, *arrays))
                check(lib.sparseres_ring_last_errors(self._handle, count, pointer(errors[part])))
        return RingBatch(
            atoms=atoms[:kept],
            dihedrals=dihedrals[:kept],
            approximate=np.any(errors[:kept] > 0, axis=2),
            counts=np.maximum(found[:kept], 0).astype(np.intp),
            flexible=flexible[:kept] != 0,
            failed=found[:kept] == lib.SPARSERES_INVALID,
        )

    def solve(self, bonds: ArrayLike) -> Conformations:
        """The rigid conformations, mirror images included. There are none if the ring cannot close."""
        batch = self._solve_all(as_reals(bonds, "bonds", 6, 2)[None], kept=1)
        found = np.s_[0, : batch.counts[0]]
        return Conformations(
            batch.atoms[found], batch.dihedrals[found], batch.approximate[found], bool(batch.flexible[0])
        )

    def solve_batch(self, bonds: ArrayLike) -> RingBatch:
        """Solves n rings, n x 6 x 2. One that cannot be used spoils no other."""
        rings = as_reals(bonds, "bonds", None, 6, 2)
        return self._solve_all(at_least_two(rings), kept=len(rings))

    def members(self, bonds: ArrayLike, each: int) -> Conformations:
        """So many evenly spaced members of each flexible family. There are none if the ring is rigid."""
        inputs = (pointer(as_reals(bonds, "bonds", 6, 2)), whole(each, "each"))
        found = ffi.new("size_t *")
        with self._lock:
            check(lib.sparseres_ring_members(self._handle, *inputs, 0, ffi.NULL, ffi.NULL, ffi.NULL, found))
            atoms = np.empty((found[0], 6, 3))
            dihedrals = np.empty((found[0], 6))
            errors = np.empty((found[0], 2))
            outputs = map(pointer, (atoms, dihedrals, errors))
            check(lib.sparseres_ring_members(self._handle, *inputs, len(atoms), *outputs, found))
        return Conformations(atoms, dihedrals, np.any(errors > 0, axis=1), flexible=len(atoms) > 0)
