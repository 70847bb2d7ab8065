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
    arguments = parser.parse_args()
    release = arguments.release.resolve()
    chosen = systems.from_folder(arguments.systems) if arguments.systems else systems.classic()
    if not chosen:
        parser.error(f"there is no .txt file in {arguments.systems}")
    with tempfile.TemporaryDirectory() as work:
        families = whiteboard.measure(release, Path(work))
        poses = five_point.measure(release, Path(work))
        times = processes.measure(release / "sparseres", chosen, Path(work))
    plot.draw(poses, times, release / "peers.svg")
    plot.draw_families(families, release / "whiteboard.svg")
    print(f"\nThe plots are {release / 'peers.svg'} and {release / 'whiteboard.svg'}")


if __name__ == "__main__":
    main()
