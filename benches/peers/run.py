"""Runs sparseres beside other solvers, prints tables and draws the plot. `make bench` calls it."""

import argparse
import tempfile
from pathlib import Path

import five_point
import plot
import processes
import systems
import whiteboard


def main() -> None:
    """Reads the command line and runs the benchmarks."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path, help="the folder with the program and the shared library")
    parser.add_argument("--systems", type=Path, help="a folder of systems in PHCpack's format, instead of the classics")
    parser.add_argument("--only", choices=["whiteboard", "five-point"], help="print just this table")
    parser.add_argument("--instances", type=int, default=whiteboard.INSTANCES, help="of each whiteboard family")
    arguments = parser.parse_args()
    release = arguments.release.resolve()
    chosen = systems.from_folder(arguments.systems) if arguments.systems else systems.classic()
    if not chosen:
        parser.error(f"there is no .txt file in {arguments.systems}")
    if arguments.instances < 1:
        parser.error("--instances must be at least 1")
    with tempfile.TemporaryDirectory() as work:
        if arguments.only != "five-point":
            plot.draw_families(whiteboard.measure(release, Path(work), arguments.instances), release / "whiteboard.svg")
            print(f"\nThe plot is {release / 'whiteboard.svg'}")
        if arguments.only == "whiteboard":
            return
        poses = five_point.measure(release, Path(work))
        if arguments.only == "five-point":
            return
        times = processes.measure(release / "sparseres", chosen, Path(work))
    plot.draw(poses, times, release / "peers.svg")
    print(f"\nThe plot is {release / 'peers.svg'}")


if __name__ == "__main__":
    main()
