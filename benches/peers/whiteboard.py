"""Families as first written, solved in each way that sparseres can be called, beside PoseLib's hand-written solvers."""

import ctypes
import statistics
import subprocess
from collections.abc import Callable
from ctypes import byref, c_size_t, c_void_p
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

import harness
import scenes
from scenes import Array

INSTANCES, ROUNDS = 4096, 15
# A planted root that is off by more than this share of its size is missed.
MISS = 1e-6
WAYS = ("batch", "single", "export", "export-batch", "batch, interpreted")
EXPORT_COMPILER = ("cc", "-std=c99", "-O3", "-march=native", "-ffp-contract=fast")
# With their constants in sparseres.h, the best first.
INSTRUCTION_SETS = {"AVX-512": 2, "AVX2": 1, "portable": 0}


@dataclass(frozen=True)
class Outcome:
    """One way on one family. Its speed is PoseLib's time over its own."""

    speed: float
    missed: int
    incomplete: int


@dataclass(frozen=True)
class Result:
    """One family."""

    poselib_microseconds: float
    ways: dict[str, Outcome]


@dataclass(frozen=True)
class Table:
    """One run."""

    instruction_set: str
    instances: int
    families: dict[str, Result]

    def mean_speed(self, way: str) -> float:
        """The geometric mean over the families."""
        return statistics.geometric_mean(result.ways[way].speed for result in self.families.values())


@dataclass(frozen=True)
class _Contender:
    """A way to solve all rows of a family, and the arrays that it fills."""

    seconds: Callable[[], float]
    roots: Array
    counts: np.ndarray
    flags: np.ndarray
    complete_flag: int

    def outcome(self, speed: float, planted: Array) -> Outcome:
        sizes = np.maximum(1, np.abs(planted).max(axis=1, keepdims=True))
        is_near = np.abs(self.roots - planted[:, None]).max(axis=2) <= MISS * sizes
        is_listed = np.arange(self.roots.shape[1]) < self.counts[:, None]
        missed = ~(is_near & is_listed).any(axis=1)
        return Outcome(speed, int(missed.sum()), int((self.flags != self.complete_flag).sum()))


def _address(array: np.ndarray) -> c_void_p:
    return c_void_p(array.ctypes.data)


class _Bench:
    """The library, and the timing loops of whiteboard.cpp."""

    def __init__(self, release: Path, work: Path) -> None:
        self.work = work
        self.library = ctypes.CDLL(str(release / "libsparseres.so"))
        self.library.sparseres_last_error.restype = ctypes.c_char_p
        self.library.sparseres_plan_root_bound.restype = c_size_t
        self.timers = harness.build("whiteboard", release, work, [])
        for name in ("poselib", "library", "export", "export_batch"):
            getattr(self.timers, f"{name}_seconds").restype = ctypes.c_double

    def check(self, status: int) -> None:
        if status:
            raise RuntimeError(self.library.sparseres_last_error().decode())

    def create(self, make: Callable[..., int], *arguments: object) -> c_void_p:
        handle = c_void_p()
        self.check(make(*arguments, byref(handle)))
        return handle

    def plan(self, family: str) -> c_void_p:
        text = Path(__file__).resolve().parent.parent / "whiteboard" / f"{family}.txt"
        return self.create(
            self.library.sparseres_plan_new, self.create(self.library.sparseres_system_read, bytes(text)), None
        )

    def instruction_set(self, plan: c_void_p) -> str:
        """The one that solvers take by default, which is the best that the library accepts here."""
        options = self.create(self.library.sparseres_options_new)
        for name, constant in INSTRUCTION_SETS.items():
            status = self.library.sparseres_options_set_instruction_set(options, constant)
            if not (status or self.library.sparseres_solver_new(plan, options, byref(c_void_p()))):
                return name
        raise RuntimeError("sparseres accepts no instruction set")

    def in_library(
        self, plan: c_void_p, rows: Array, shape: tuple[int, ...], rows_per_call: int, *, machine_code: bool
    ) -> _Contender:
        options = self.create(self.library.sparseres_options_new)
        self.check(self.library.sparseres_options_set_real_only(options, True))
        self.check(self.library.sparseres_options_set_machine_code(options, machine_code))
        solver = self.create(self.library.sparseres_solver_new, plan, options)
        roots, counts, statuses = np.zeros(shape), np.zeros(len(rows), np.uintp), np.zeros(len(rows), np.int32)

        def seconds() -> float:
            status = ctypes.c_int()
            arguments = _arguments(rows, roots, counts, statuses)
            taken: float = self.timers.library_seconds(solver, *arguments, c_size_t(rows_per_call), byref(status))
            self.check(status.value)
            return taken

        return _Contender(seconds, roots, counts, statuses, complete_flag=0)

    def exported(self, plan: c_void_p, family: str) -> ctypes.CDLL:
        source, compiled = self.work / f"{family}.c", self.work / f"{family}.so"
        self.check(self.library.sparseres_plan_export(plan, bytes(source)))
        subprocess.run([*EXPORT_COMPILER, "-shared", "-fPIC", str(source), "-lm", "-o", str(compiled)], check=True)
        return ctypes.CDLL(str(compiled))

    def race(self, family: str, plan: c_void_p, instances: int, rounds: int) -> Result:
        """The contenders take turns, and each keeps its best round."""
        rows, planted = scenes.planted(family, instances)
        shape = (instances, self.library.sparseres_plan_root_bound(plan), planted.shape[1])
        exported = self.exported(plan, family)
        in_order = (
            self.in_library(plan, rows, shape, instances, machine_code=True),
            self.in_library(plan, rows, shape, 1, machine_code=True),
            _in_export(partial(self.timers.export_seconds, exported[f"{family}_solve"]), rows, shape),
            _in_export(partial(self.timers.export_batch_seconds, exported[f"{family}_solve_batch"]), rows, shape),
            self.in_library(plan, rows, shape, instances, machine_code=False),
        )
        contenders = dict(zip(WAYS, in_order, strict=True))
        ours, theirs = dict.fromkeys(WAYS, np.inf), np.inf
        for _ in range(rounds):
            for way, contender in contenders.items():
                ours[way] = min(ours[way], contender.seconds())
            theirs = min(theirs, self.timers.poselib_seconds(family.encode(), _address(rows), *rows.shape[:3]))
        outcomes = {way: contender.outcome(theirs / ours[way], planted) for way, contender in contenders.items()}
        return Result(theirs * 1e6 / instances, outcomes)


def _arguments(rows: Array, roots: Array, counts: np.ndarray, flags: np.ndarray) -> list[c_size_t | c_void_p]:
    """What the timers of sparseres have in common."""
    lengths = (len(rows), rows[0].size, roots[0].size)
    return [*map(c_size_t, lengths), *map(_address, (rows, roots, counts, flags))]


def _in_export(timer: Callable[..., float], rows: Array, shape: tuple[int, ...]) -> _Contender:
    roots, counts, complete = np.zeros(shape), np.zeros(len(rows), np.intc), np.zeros(len(rows), np.intc)
    return _Contender(
        lambda: timer(*_arguments(rows, roots, counts, complete)), roots, counts, complete, complete_flag=1
    )


def _print(table: Table) -> None:
    results = table.families.values()
    total = table.instances * len(results)
    lines = [
        ["Family", "PoseLib, µs", *(way.capitalize() for way in WAYS)],
        ["---"] * (len(WAYS) + 2),
        *(
            [f"`{family}`", f"{result.poselib_microseconds:.2f}", *(f"{result.ways[way].speed:.2f}" for way in WAYS)]
            for family, result in table.families.items()
        ),
        ["Geometric mean", "", *(f"{table.mean_speed(way):.2f}" for way in WAYS)],
        [f"Missed, of {total:,}", "", *(str(sum(own.ways[way].missed for own in results)) for way in WAYS)],
        [f"Incomplete, of {total:,}", "", *(str(sum(own.ways[way].incomplete for own in results)) for way in WAYS)],
    ]
    print(f"\nSpeed over PoseLib on {table.instances:,} instances of each family.")
    print(f"The library's instruction set is {table.instruction_set}.")
    print(f"Exported C is compiled with `{' '.join(EXPORT_COMPILER)}`.\n")
    for cells in lines:
        print(f"| {' | '.join(cells)} |")


def measure(release: Path, work: Path, instances: int = INSTANCES, rounds: int = ROUNDS) -> Table:
    """Prints the table as Markdown, and returns it."""
    bench = _Bench(release, work)
    plans = {family: bench.plan(family) for family in scenes.FAMILIES}
    results = {family: bench.race(family, plan, instances, rounds) for family, plan in plans.items()}
    table = Table(bench.instruction_set(next(iter(plans.values()))), instances, results)
    _print(table)
    return table
