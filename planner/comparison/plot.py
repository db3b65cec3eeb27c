"""Yards solved against time and, under free working, the quality of the plans."""

from collections.abc import Sequence
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING

from planner.comparison.quality import Gaps
from planner.comparison.rows import Goals, Row
from planner.errors import InputError
from planner.extras import require_extra
from planner.formats.files import PathLike, ensure_writable, replacing

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SUFFIXES = (".png", ".svg", ".pdf")
_LEAST_SECONDS = 1e-4
_STYLES = ("-", "--", "-.", ":")


def check_plot(path: PathLike) -> None:
    """Raise now what `write_plot` would raise after the runs."""
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"a plot's name must end in {', '.join(_SUFFIXES)}", str(path))
    require_extra("plot", "matplotlib.figure", "a plot")
    ensure_writable(path)


def write_plot(rows: Sequence[Row], goals: Goals, path: PathLike) -> None:
    check_plot(path)
    with replacing(path) as draft:
        figure(rows, goals).savefig(draft, format=Path(path).suffix[1:].lower(), dpi=150)


def figure(rows: Sequence[Row], goals: Goals | None = None) -> "Figure":
    from matplotlib.figure import Figure
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    yards, seeds = len({row.yard_key for row in rows}), len({row.seed for row in rows})
    times = [max(row.seconds or 0, _LEAST_SECONDS) for row in rows if row.proved]
    end = max([*times, *(row.time_limit or 0 for row in rows), _LEAST_SECONDS])
    start = min([*times, end / 50]) / 2
    gaps = Gaps(rows if goals else (), goals or {})
    panels = 2 if gaps.backends else 1
    drawing = Figure(figsize=(7.5, 1.5 + 3 * panels), layout="constrained")
    axes = drawing.add_subplot(panels, 1, 1)
    backends = dict.fromkeys(row.backend for row in rows)
    labels = []
    for backend, style in zip(backends, cycle(_STYLES)):
        own = [row for row in rows if row.backend == backend and row.proved]
        steps = sorted(max(row.seconds or 0, _LEAST_SECONDS) for row in own)
        heights = [count / seeds for count in (*range(len(steps) + 1), len(steps))]
        axes.step([start, *steps, end], heights, style, where="post", linewidth=2)
        # Lines at one height hide each other, so the legend says where each ends.
        labels.append(f"{backend}: {round(heights[-1], 1):g}")
    axes.set(xscale="log", xlim=(start, end * 1.05), ylim=(-0.03 * yards, 1.03 * yards))
    axes.set_xlabel("Seconds for one yard")
    mean = f" (mean of {seeds} seeds)" if seeds > 1 else ""
    axes.set_ylabel(f"Yards solved to proof, of {yards}{mean}")
    axes.xaxis.set_major_formatter(FuncFormatter(lambda seconds, _: f"{seconds:g}"))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)
    legend = drawing.legend(axes.lines, labels, loc="outside right upper")
    for label in legend.get_texts():
        label.set_parse_math(False)
    if gaps.backends:
        _draw_gaps(drawing.add_subplot(panels, 1, 2), gaps, list(backends), end)
    return drawing


def _draw_gaps(axes: "Axes", gaps: Gaps, backends: Sequence[str], limit: float) -> None:
    """Each backend has the colour and the dashes that it has in the legend."""
    from matplotlib.ticker import FuncFormatter

    moments = {backend: gaps.moments(backend) for backend in gaps.backends}
    times = [max(seconds, _LEAST_SECONDS) for own in moments.values() for seconds in own]
    start, end = min(times) / 2, max(limit, *times)
    for number, (backend, style) in enumerate(zip(backends, cycle(_STYLES))):
        if backend in moments:
            steps = [start, *(max(seconds, start) for seconds in moments[backend]), end]
            heights = [100 * gaps.at(backend, seconds) for seconds in steps]
            axes.step(steps, heights, style, where="post", linewidth=2, color=f"C{number}")
    # Linear up to 10%, so that a few per cent show beside the 100% of having no plan.
    axes.set_yscale("symlog", linthresh=10)
    axes.set(xscale="log", xlim=(start, end * 1.05), ylim=(-0.5, 120))
    axes.set_yticks([0, 5, 10, 20, 50, 100])
    axes.set_xlabel("Seconds for one yard")
    axes.set_ylabel("Mean gap to the best plan, %")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.grid(alpha=0.3)
