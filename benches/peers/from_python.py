"""Batches from the Python package, beside the C call that writes into arrays which it has already."""

import ctypes
import sys
import time
from collections.abc import Callable
from ctypes import byref, c_size_t, c_void_p
from pathlib import Path

import numpy as np
import sparseres

import scenes
from scenes import Array

ROUNDS = 15
DISTINCT_ROWS = 1000
SIZES = (1000, 100_000)


def _batch_in_c(library: ctypes.CDLL, plan: sparseres.Plan, rows: Array) -> Callable[[], object]:
    data = plan.to_bytes()
    handle, options, solver = c_void_p(), c_void_p(), c_void_p()
    if (
        library.sparseres_plan_from_bytes(data, c_size_t(len(data)), byref(handle))
        or library.sparseres_options_new(byref(options))
        or library.sparseres_options_set_real_only(options, True)
        or library.sparseres_solver_new(handle, options, byref(solver))
    ):
        raise RuntimeError("the C library does not take the plan")
    roots = np.zeros((len(rows), plan.root_bound or 1, len(plan.variables)))
    counts = np.zeros(len(rows), np.uintp)
    statuses = np.zeros(len(rows), np.int32)

    def solve() -> None:
        arrays = (rows.ctypes, c_size_t(rows.size), roots.ctypes, c_size_t(roots.size), counts.ctypes, statuses.ctypes)
        if status := library.sparseres_solver_solve_batch_into(solver, *arrays, c_size_t(len(rows))):
            raise RuntimeError(f"sparseres returned status {status}")

    return solve


def _ratio(library: ctypes.CDLL, plan: sparseres.Plan, rows: Array) -> float:
    """Python's best time over C's. They take turns."""
    calls = [lambda: plan.solve_batch(rows, real=True), _batch_in_c(library, plan, rows)]
    best = [np.inf, np.inf]
    for _ in range(ROUNDS):
        for k, call in enumerate(calls):
            start = time.perf_counter()
            call()
            best[k] = min(best[k], time.perf_counter() - start)
    return best[0] / best[1]


def main() -> None:
    """Takes the folder of the shared library, and prints a table."""
    library = ctypes.CDLL(str(Path(sys.argv[1]).resolve() / "libsparseres.so"))
    print("\nThe time of a batch from Python, over its time from C\n")
    print(f"| Family | {' | '.join(f'{size:,} rows' for size in SIZES)} |\n|{' --- |' * (len(SIZES) + 1)}")
    for family in scenes.FAMILIES:
        plan = sparseres.Plan(Path(__file__).resolve().parent.parent / "whiteboard" / f"{family}.txt")
        rows = scenes.planted(family, DISTINCT_ROWS)[0].reshape(DISTINCT_ROWS, -1)
        ratios = [_ratio(library, plan, np.tile(rows, (size // DISTINCT_ROWS, 1))) for size in SIZES]
        print(f"| `{family}` | {' | '.join(f'{ratio:.2f}' for ratio in ratios)} |")


if __name__ == "__main__":
    main()
