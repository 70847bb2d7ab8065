"""Families as first written, planned and solved in batches, beside PoseLib's hand-written solvers."""

import ctypes
import time
from ctypes import byref, c_size_t, c_void_p
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import harness
import scenes
from scenes import Array

INSTANCES, ROUNDS = 4096, 15
# No family here has more roots.
ROOM = 10
# A planted root that is off by more than this share of its size is missed.
MISS = 1e-6
# With their constants in sparseres.h.
INSTRUCTION_SETS = {"AVX-512": 2, "AVX2": 1}


@dataclass(frozen=True)
class Result:
    """Microseconds for an instance of one family, on each instruction set that the processor has."""

    ours: dict[str, float]
    poselib: float
    percent_missed: float


def _address(array: np.ndarray) -> c_void_p:
    return c_void_p(array.ctypes.data)


def _solvers(library: ctypes.CDLL, text: Path) -> dict[str, c_void_p]:
    system, plan, options = c_void_p(), c_void_p(), c_void_p()
    if library.sparseres_system_read(bytes(text), byref(system)) or library.sparseres_plan_new(
        system, None, byref(plan)
    ):
        raise RuntimeError(f"{text} cannot be planned")
    library.sparseres_options_new(byref(options))
    library.sparseres_options_set_real_only(options, True)
    solvers = {}
    for name, constant in INSTRUCTION_SETS.items():
        solver = c_void_p()
        library.sparseres_options_set_instruction_set(options, constant)
        if library.sparseres_solver_new(plan, options, byref(solver)) == 0:
            solvers[name] = solver
    return solvers


def _seconds(library: ctypes.CDLL, solver: c_void_p, parameters: Array, roots: Array) -> float:
    counts, statuses = np.zeros(INSTANCES, np.uintp), np.zeros(INSTANCES, np.int32)
    arrays = [_address(parameters), c_size_t(parameters.size), _address(roots), c_size_t(roots.size)]
    start = time.perf_counter()
    if status := library.sparseres_solver_solve_batch_into(
        solver, *arrays, _address(counts), _address(statuses), c_size_t(INSTANCES)
    ):
        raise RuntimeError(f"sparseres returned status {status}")
    return time.perf_counter() - start


def _race(library: ctypes.CDLL, peer: ctypes.CDLL, family: str) -> Result:
    parameters, planted = scenes.planted(family, INSTANCES)
    solvers = _solvers(library, Path(__file__).resolve().parent.parent / "whiteboard" / f"{family}.txt")
    roots = np.zeros((INSTANCES, ROOM, planted.shape[1]))
    ours: dict[str, list[float]] = {name: [] for name in solvers}
    theirs = []
    for _ in range(ROUNDS):
        for name, solver in solvers.items():
            ours[name].append(_seconds(library, solver, parameters, roots))
        theirs.append(peer.poselib_seconds(family.encode(), _address(parameters), *parameters.shape[:3]))
    errors = np.abs(roots - planted[:, None]).max(axis=2) / np.maximum(1, np.abs(planted).max(axis=1, keepdims=True))
    missed = 100 * (1 - float((errors <= MISS).any(axis=1).mean()))
    scale = 1e6 / INSTANCES
    return Result({name: min(times) * scale for name, times in ours.items()}, min(theirs) * scale, missed)


def measure(release: Path, work: Path) -> dict[str, Result]:
    """Prints and returns the results of each family."""
    library, peer = ctypes.CDLL(str(release / "libsparseres.so")), harness.build("whiteboard", release, work, [])
    peer.poselib_seconds.restype = ctypes.c_double
    results = {family: _race(library, peer, family) for family in scenes.FAMILIES}
    names = list(next(iter(results.values())).ours)
    print("\nFamilies as first written: microseconds, and speed over PoseLib\n")
    print(f"| Family | PoseLib | {' | '.join(names)} | Missed |\n|{' --- |' * (len(names) + 3)}")
    for family, result in results.items():
        cells = " | ".join(f"{own:.2f}, {result.poselib / own:.2f}x" for own in result.ours.values())
        print(f"| `{family}` | {result.poselib:.2f} | {cells} | {result.percent_missed:.2f}% |")
    return results
