"""How good each run's plan was as time went by."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from statistics import fmean

from planner.comparison.rows import Goals, Improvement, Row, ranking
from planner.domain.working import Working

MOMENTS = (1, 10, 60)
"""The seconds at which the summary compares plans."""

_SAMPLED = sorted({*MOMENTS, *(10 ** (n / 10) for n in range(-30, 61))})


def thinned(found: Sequence[Improvement]) -> tuple[Improvement, ...]:
    """The first plan, and the best at each of `MOMENTS` and ten moments in each power of ten."""
    last = {bisect_left(_SAMPLED, plan.seconds): plan for plan in found[1:]}
    return (*found[:1], *last.values())


def improvements(row: Row) -> tuple[Improvement, ...]:
    """A file of runs with no `progress` tells only when the best plan came."""
    if row.progress or row.cost is None:
        return row.progress
    return (Improvement(row.best_plan_seconds or row.seconds or 0.0, row.cost),)


class Gaps:
    """For the runs of free working: how far each was from the best plan of any run on its yard.

    A plan's gap is the share of its value by which it exceeds that plan's, in the first criterion
    in which they differ. With no plan the gap is 1. Yards on which no run has a plan are left out.
    """

    def __init__(self, rows: Iterable[Row], goals: Goals) -> None:
        free = [row for row in rows if row.working is Working.FREE]
        best: dict[str, tuple[int, ...]] = {}
        for row in free:
            if row.cost is not None:
                rank = ranking(row, row.cost, goals).rank(row.cost)
                best[row.yard_key] = min(rank, best.get(row.yard_key, rank))
        self._runs: dict[str, list[list[tuple[float, float]]]] = {}
        for row in (row for row in free if row.yard_key in best):
            steps = [
                (seconds, _gap(ranking(row, cost, goals).rank(cost), best[row.yard_key]))
                for seconds, cost in improvements(row)
            ]
            self._runs.setdefault(row.backend, []).append(steps)
        self.backends = list(self._runs)
        self.yards = len(best)

    def moments(self, backend: str) -> list[float]:
        """When its mean gap changes."""
        return sorted({seconds for run in self._runs[backend] for seconds, _ in run})

    def at(self, backend: str, moment: float) -> float:
        """The mean over its runs."""
        return fmean(
            min((gap for seconds, gap in run if seconds <= moment), default=1.0)
            for run in self._runs[backend]
        )


def _gap(rank: Sequence[int], best: Sequence[int]) -> float:
    pairs = zip(rank, best, strict=True)
    return next((1 - least / own for own, least in pairs if own > least), 0.0)
