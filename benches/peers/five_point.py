"""Five-point pose beside PoseLib and OpenGV, timed in C++."""

import ctypes
from dataclasses import dataclass
from pathlib import Path

import harness

MOTIONS = ("general", "forward", "planar", "driving")
SOLVERS = ("sparseres, batch", "sparseres, single", "PoseLib", "OpenGV, Nistér", "OpenGV, Stewénius")


@dataclass(frozen=True)
class Result:
    """One solver on one kind of motion."""

    microseconds: float
    percent_missed: float
    median_error: float


def measure(release: Path, work: Path) -> dict[str, list[Result]]:
    """Prints and returns each solver's results, in the order of the motions."""
    library = harness.build("five_point", release, work, ["-lopengv"])
    results: dict[str, list[Result]] = {solver: [] for solver in SOLVERS}
    for motion in range(len(MOTIONS)):
        figures = (ctypes.c_double * (3 * len(SOLVERS)))()
        if status := library.race(motion, figures):
            raise RuntimeError(f"sparseres returned status {status}")
        for k, solver in enumerate(SOLVERS):
            results[solver].append(Result(*figures[3 * k : 3 * k + 3]))
    print("\nFive-point pose: microseconds, share missed, median error\n")
    print(f"| Solver | {' | '.join(motion.title() for motion in MOTIONS)} |\n|{' --- |' * (len(MOTIONS) + 1)}")
    for solver, row in results.items():
        cells = (f"{cell.microseconds:.1f}, {cell.percent_missed:.2f}%, {cell.median_error:.0e}" for cell in row)
        print(f"| {solver} | {' | '.join(cells)} |")
    return results
