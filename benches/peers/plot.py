"""The pictures of the benchmarks."""

from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

import whiteboard
from five_point import MOTIONS, Result
from processes import Times

OURS, PEER, OTHER_PEER = "#1f6fb2", "#8a8f98", "#d9822b"
WAY_COLOURS = (OURS, "#8fbfe3", "#efc08d", OTHER_PEER, PEER)
STYLE: Any = {"svg.fonttype": "none", "svg.hashsalt": "sparseres", "font.size": 9}


def _five_point(axes: Axes, results: dict[str, list[Result]]) -> None:
    for place, (solver, row) in enumerate(results.items()):
        time = sum(cell.microseconds for cell in row) / len(row)
        missed = sum(cell.percent_missed for cell in row) / len(row)
        axes.barh(place, time, color=OURS if solver.startswith("sparseres") else PEER)
        axes.text(1.1 * time, place, f"{time:.1f} µs, {missed:.2f}% missed", va="center")
    axes.set_yticks(range(len(results)), list(results))
    axes.set(
        xscale="log", xlim=(1, 3000), xlabel="microseconds", title=f"Five-point pose, mean of {len(MOTIONS)} motions"
    )
    axes.invert_yaxis()


def _processes(axes: Axes, results: dict[str, Times]) -> None:
    rows = list(results.values())
    exact = [(times.ours, times.msolve) for times in rows if times.msolve]
    axes.scatter([times.ours for times in rows], [times.phcpack for times in rows], s=16, color=PEER, label="phc -b")
    axes.scatter([pair[0] for pair in exact], [pair[1] for pair in exact], s=16, color=OTHER_PEER, label="msolve")
    ends = [0.8 * min(times.ours for times in rows), 1.25 * max(times.ours for times in rows)]
    axes.plot(ends, ends, color=OURS, linewidth=1, label="as fast as sparseres")
    axes.set(xscale="log", yscale="log", xlabel="sparseres, milliseconds", ylabel="peer, milliseconds")
    axes.set_title("One system, whole process")
    axes.legend(frameon=False)


def _save(figure: Figure, path: Path) -> None:
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, metadata={"Date": None})


def draw(five_point: dict[str, list[Result]], processes: dict[str, Times], path: Path) -> None:
    """Writes both comparisons side by side, as SVG."""
    with mpl.rc_context(STYLE):
        figure = Figure(figsize=(9, 3.2), layout="constrained")
        _five_point(figure.add_subplot(1, 2, 1), five_point)
        _processes(figure.add_subplot(1, 2, 2), processes)
        _save(figure, path)


def draw_families(table: whiteboard.Table, path: Path) -> None:
    """Writes each way's speed over PoseLib on each family, as SVG. A bar to the left is a loss."""
    with mpl.rc_context(STYLE):
        figure = Figure(figsize=(7, 6), layout="constrained")
        axes, labels = figure.add_subplot(), [*table.families, "geometric mean"]
        height = 0.85 / len(whiteboard.WAYS)
        for k, (way, colour) in enumerate(zip(whiteboard.WAYS, WAY_COLOURS, strict=True)):
            speeds = [*(result.ways[way].speed for result in table.families.values()), table.mean_speed(way)]
            places = [place + (k - (len(whiteboard.WAYS) - 1) / 2) * height for place in range(len(speeds))]
            bars = axes.barh(places, [speed - 1 for speed in speeds], height, left=1, color=colour, label=way)
            axes.bar_label(bars, [f"{speed:.2f}" for speed in speeds], padding=3, fontsize=7)
        axes.axvline(1, color=PEER, linewidth=1)
        axes.set_yticks(range(len(labels)), labels)
        axes.set(
            xscale="log", xlabel="speed over PoseLib", title=f"Families planned from text, {table.instruction_set}"
        )
        axes.use_sticky_edges = False
        axes.margins(x=0.1, y=0.02)
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.invert_yaxis()
        figure.legend(frameon=False, loc="outside lower center", ncols=len(whiteboard.WAYS))
        _save(figure, path)
