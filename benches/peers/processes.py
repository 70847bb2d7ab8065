"""`sparseres solve` beside `phc -b` and msolve, each as a whole process on one thread."""

import json
import re
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

import sage_wheels

from systems import System, msolve_text

ROUNDS = 3
MSOLVE = Path(next(iter(sage_wheels.__path__))) / "bin" / "msolve"
TIME_LIMIT = 60


@dataclass(frozen=True)
class Times:
    """Milliseconds on one system. msolve has none if the system is complex, has a curve, or takes too long."""

    ours: float
    phcpack: float
    msolve: float | None


def _timed(command: list[str | Path]) -> tuple[float, str]:
    start = time.perf_counter()
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=TIME_LIMIT, check=True)
    except subprocess.TimeoutExpired:
        return 1e3 * TIME_LIMIT, ""
    return 1e3 * (time.perf_counter() - start), done.stdout.decode()


def _race(program: Path, system: System, work: Path) -> tuple[Times, str]:
    """The best times, and what each solver found."""
    source, copy, report, exact = (work / name for name in ("system.txt", "copy.txt", "report.txt", "system.ms"))
    source.write_bytes(system.file)
    is_real = exact.write_text(msolve_text(system.polynomials) or "") > 0

    def phcpack() -> tuple[float, str]:
        # It appends to its input, and asks before it overwrites its output.
        copy.write_bytes(system.file)
        report.unlink(missing_ok=True)
        return _timed(["phc", "-b", "-0", copy, report])[0], report.read_text()

    contenders: list[Callable[[], tuple[float, str]]] = [
        lambda: _timed([program, "solve", source, "--json", "--threads", "1"]),
        phcpack,
        lambda: _timed([MSOLVE, "-t", "1", "-f", exact]) if is_real else (0.0, ""),
    ]
    rounds = [[contender() for contender in contenders] for _ in range(ROUNDS)]
    ours, theirs, isolating = (min(runs) for runs in zip(*rounds, strict=True))
    roots = json.loads(ours[1])["roots"]
    simple = sum(not root["singular"] for root in roots)
    regular = re.findall(r"Number of regular solutions\s*:\s*(\d+)", theirs[1]) or ["?"]
    is_finite = isolating[1].startswith("[0,")
    real = isolating[1].count("[[") if is_finite else "-"
    residual = max((root["residual"] for root in roots), default=0.0)
    found = f"{simple} | {regular[-1]} | {sum(root['real'] for root in roots)} | {real} | {residual:.0e}"
    return Times(ours[0], theirs[0], isolating[0] if is_finite else None), found


def measure(program: Path, systems: dict[str, System], work: Path) -> dict[str, Times]:
    """Prints and returns the times."""
    print("\nWhole processes, in milliseconds\n")
    print("| System | sparseres | phc -b | msolve | Simple roots | phc's | Real roots | msolve's | Worst residual |")
    print(f"|{' --- |' * 9}")
    results = {}
    for name, system in systems.items():
        times, found = _race(program, system, work)
        results[name] = times
        msolve = f"{times.msolve:.1f}" if times.msolve else "-"
        print(f"| {name} | {times.ours:.1f} | {times.phcpack:.1f} | {msolve} | {found} |", flush=True)
    over_phcpack = [times.phcpack / times.ours for times in results.values()]
    over_msolve = [times.msolve / times.ours for times in results.values() if times.msolve]
    for peer, ratios in (("phc -b", over_phcpack), ("msolve", over_msolve)):
        if ratios:
            print(
                f"\n{geometric_mean(ratios):.2f} times as fast as {peer} in geometric mean over {len(ratios)} systems;"
                f" from {min(ratios):.2f} to {max(ratios):.1f}, and slower on {sum(ratio < 1 for ratio in ratios)}"
            )
    return results
