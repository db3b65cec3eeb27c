"""Which visits of a plan to free."""

from itertools import accumulate, chain, pairwise
from random import Random
from typing import NamedTuple

from planner.ir import FreeProblem
from planner.ir.free.problem import Visits

_SHARE_OF_TAILS = 0.1
_SHARE_BY_TRACKS = 0.4
_SHARE_OUT_OF_TURN = 0.25
"""Of the leader's parts in a sweep that is not loose: those that are drawn as for other workers."""
_WINDOWS_OVER_A_VISIT = 3


class Split(NamedTuple):
    """A plan as the visits to free, and those before and after them."""

    before: Visits
    freed: Visits
    after: Visits


class Sweep:
    """The leading worker moves its window from the first visit to the last, again and again.

    Every other sweep is *loose*: a gain there replaces the rest of the plan. So it comes first, and
    meanwhile the other workers keep to the visits that it has passed.
    """

    def __init__(self, problem: FreeProblem) -> None:
        self._problem = problem
        self._first, self._is_loose = 0, True

    def lead(self, plan: Visits, size: int, rng: Random) -> tuple[Split, bool]:
        """About `size` visits, and whether they are to be a loose part."""
        if not self._is_loose and rng.random() < _SHARE_OUT_OF_TURN:
            return _drawn(self._problem, plan, size, rng), False
        split = window(plan, min(self._first, max(len(plan) - size, 0)), size)
        if not split.after:
            self._first, self._is_loose = 0, not self._is_loose
            return split, False
        self._first += step(size)
        return split, self._is_loose

    def follow(self, plan: Visits, size: int, rng: Random) -> Split:
        passed = max(self._first, size) if self._is_loose else len(plan)
        before, freed, after = _drawn(self._problem, plan[:passed], size, rng)
        return Split(before, freed, after + plan[passed:])


def step(size: int) -> int:
    """The visits by which a sweep moves on."""
    return max(1, round(size / _WINDOWS_OVER_A_VISIT))


def _drawn(problem: FreeProblem, plan: Visits, size: int, rng: Random) -> Split:
    """The tail, the visits to a few tracks, or a window."""
    draw, last = rng.random(), max(len(plan) - size, 0)
    if draw < _SHARE_OF_TAILS:
        return window(plan, last, size)
    if draw < _SHARE_OF_TAILS + _SHARE_BY_TRACKS and (split := by_tracks(problem, plan, size, rng)):
        return split
    return window(plan, rng.randint(0, last), size)


def window(plan: Visits, first: int, size: int) -> Split:
    return Split(plan[:first], plan[first : first + size], plan[first + size :])


def by_tracks(problem: FreeProblem, plan: Visits, size: int, rng: Random) -> Split | None:
    """A round, and later ones that share a track with it, brought forward to follow it.

    A *round* runs from one empty string to the next. Two rounds that have no track in common can
    change places, and leave the yard the same. None if no second round can be added.
    """
    held = accumulate((count for _, count in plan), initial=len(problem.holding))
    breaks = [0, *(at for at, cuts in enumerate(held) if at and not cuts)]
    rounds = [plan[first:last] for first, last in pairwise(breaks)]
    if len(rounds) < 2:
        return None
    first = rng.randrange(len(rounds) - 1)

    def tracks_of(visits: Visits) -> set[int]:
        return {problem.track_at(end) for end, _ in visits}

    freed, passed = rounds[first], list[tuple[int, int]]()
    own, barred = tracks_of(freed), set[int]()
    for visits in rounds[first + 1 :]:
        tracks = tracks_of(visits)
        if len(freed) + len(visits) <= size and tracks & own and not tracks & barred:
            freed += visits
            own |= tracks
        else:
            passed += visits
            barred |= tracks
    if freed == rounds[first]:
        return None
    return Split(tuple(chain(*rounds[:first])), freed, tuple(passed))
