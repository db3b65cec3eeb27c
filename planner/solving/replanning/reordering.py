"""Makes a day less late with the same visits, by doing other work while the locomotive would wait.

A job is the visits from one empty string to the next. Two jobs that share no track can change
places: each finds its tracks as it did, and a light locomotive reaches any siding that it could.
"""

import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import accumulate, chain, pairwise

from attrs import evolve

from planner.domain.objective import Objective
from planner.domain.plan import FreePlan
from planner.domain.replay import Replay, replay
from planner.domain.yard import Yard
from planner.errors import PlanError

_FARTHEST = 12
"""The most jobs that one is moved past."""


def less_late(yard: Yard, plan: FreePlan, goal: Objective, until: float) -> Iterator[FreePlan]:
    """Ever better plans, each one move of jobs away from the last, until none is late."""
    best = replay(yard, plan, timing=goal.timing)
    while _late(best):
        chosen = best
        for other in _neighbours(best):
            if time.perf_counter() > until:
                break
            with suppress(PlanError):
                tried = replay(yard, other, timing=goal.timing)
                if _late(tried) < _late(best) and goal.rank(tried.cost) < goal.rank(chosen.cost):
                    chosen = tried
        if chosen is best:
            return
        best = chosen
        yield FreePlan(best.visits, best.events)


def _late(replayed: Replay) -> float:
    return float(replayed.clock().late)


def _neighbours(replayed: Replay) -> Iterator[FreePlan]:
    """Around each wait, the longest first: its job is put off, or a later one brought forward."""
    visits = replayed.visits
    changes = (len(visit.couple) - len(visit.uncouple) for visit in visits)
    held = list(accumulate(changes, initial=len(replayed.yard.locomotive.holding)))
    # Wagons in hand at the start are dealt with first.
    bounds = [made for made, cuts in enumerate(held) if not cuts]
    jobs = [range(*own) for own in pairwise(bounds)]
    tracks = [{visits[at].to for at in job} for job in jobs]
    waits = sorted(replayed.clock().waits, key=lambda wait: wait.start - wait.end)
    waiting = (at for wait in waits for at, job in enumerate(jobs) if wait.visit - 1 in job)
    seen = set()
    for first in dict.fromkeys(waiting):
        for last in range(first + 1, min(len(jobs), first + 1 + _FARTHEST)):
            span = range(first, last + 1)
            put_off, brought = _tied(span, tracks), _tied(span[::-1], tracks)
            for early in (set(span) - put_off, brought):
                middle = sorted(span, key=lambda at: at not in early)
                order = (*range(first), *middle, *range(last + 1, len(jobs)))
                if middle != list(span) and order not in seen:
                    seen.add(order)
                    yield _in_order(
                        replayed, [*range(bounds[0]), *chain(*(jobs[n] for n in order))]
                    )


def _tied(jobs: Sequence[int], tracks: Sequence[set[str]]) -> set[int]:
    """The first of the jobs, and those of the others that must go along with it."""
    tied, used = {jobs[0]}, set(tracks[jobs[0]])
    for job in jobs[1:]:
        if used & tracks[job]:
            tied.add(job)
            used |= tracks[job]
    return tied


def _in_order(replayed: Replay, order: Sequence[int]) -> FreePlan:
    """Each event is listed straight after the visit before it on its track."""
    visits, place = replayed.visits, {old: new for new, old in enumerate(order, 1)}
    after: dict[str, int] = {}
    events, made = [], 0
    for event in replayed.events:
        after |= {visits[at].to: place[at] for at in range(made, event.after)}
        made = event.after
        events.append(evolve(event, after=after.get(event.on, 0), start=None, end=None))
    return FreePlan([visits[at] for at in order], events)
