"""A line for each backend."""

import math
from collections import Counter
from collections.abc import Sequence
from statistics import median

from planner.comparison.quality import MOMENTS, Gaps
from planner.comparison.rows import Goals, Row, ranking

_HEADINGS = ("backend", "runs", "proved", "plans", "best", "median s", "total s", "peak MiB", "")


def summary_table(rows: Sequence[Row], goals: Goals) -> str:
    """Under free working, a second table has the gaps to the best plans over time."""
    gaps = Gaps(rows, goals)
    tables = [_counts(rows, goals), *([_gaps(rows, gaps)] if gaps.backends else [])]
    return "\n\n".join(map(_table, tables))


def _counts(rows: Sequence[Row], goals: Goals) -> list[tuple[str, ...]]:
    best: dict[str, tuple[int, ...]] = {}
    for row in rows:
        if row.cost is not None:
            rank = ranking(row, row.cost, goals).rank(row.cost)
            best[row.yard_key] = min(rank, best.get(row.yard_key, rank))
    lines: list[tuple[str, ...]] = [_HEADINGS]
    for backend in dict.fromkeys(row.backend for row in rows):
        own = [row for row in rows if row.backend == backend]
        at_best = [
            ranking(r, r.cost, goals).rank(r.cost) == best[r.yard_key] for r in own if r.cost
        ]
        counts = (len(own), sum(row.proved for row in own), len(at_best), sum(at_best))
        lines.append((backend, *map(str, counts), *_measures(own), _unanswered(own)))
    return lines


def _gaps(rows: Sequence[Row], gaps: Gaps) -> list[tuple[str, ...]]:
    limit = max(math.inf if row.time_limit is None else row.time_limit for row in rows)
    moments = {f"{n} s": float(n) for n in MOMENTS if n <= limit} | {"end": math.inf}
    lines = [
        (backend, *(f"{gaps.at(backend, moment):.1%}" for moment in moments.values()), "")
        for backend in gaps.backends
    ]
    return [("gap to best", *moments, ""), *lines]


def _table(lines: list[tuple[str, ...]]) -> str:
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(_aligned(line, widths) for line in lines)


def _measures(rows: list[Row]) -> tuple[str, str, str]:
    times = [row.seconds for row in rows if row.seconds is not None]
    if not times:
        return "-", "-", "-"
    peak = max(row.peak_mib or 0 for row in rows)
    return f"{median(times):.3f}", f"{sum(times):.3f}", f"{peak:.0f}"


def _unanswered(rows: list[Row]) -> str:
    counts = Counter(row.status for row in rows if row.cost is None and not row.proved)
    return ", ".join(f"{count} {status}" for status, count in counts.items())


def _aligned(line: tuple[str, ...], widths: list[int]) -> str:
    figures = map(str.rjust, line[1:-1], widths[1:-1])
    return "  ".join([line[0].ljust(widths[0]), *figures, line[-1]]).rstrip()
