"""Which visits of a plan to free."""

from itertools import accumulate, chain, pairwise
from random import Random
from typing import NamedTuple

from planner.ir import FreeProblem
from planner.ir.free.problem import Visits

_SHARE_OF_TAILS = 0.1
_SHARE_BY_TRACKS = 0.4


class Split(NamedTuple):
    """A plan as the visits to free, and those before and after them."""

    before: Visits
    freed: Visits
    after: Visits


def choose(problem: FreeProblem, plan: Visits, size: int, rng: Random) -> Split:
    """About `size` visits: the tail, the visits to a few tracks, or a window."""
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
