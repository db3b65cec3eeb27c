"""Plans that follow an old one for a while, and that a backend then finishes."""

import time
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from attrs import evolve

from planner.domain.advance import snapshot, so_far
from planner.domain.objective import Objective
from planner.domain.plan import FreePlan, Visit
from planner.domain.replay import Replay, replay
from planner.domain.timing import Timing
from planner.domain.visit_rules import Shunting
from planner.domain.yard import Yard
from planner.errors import InputError, PlanError, UnsupportedError
from planner.solving.quiet import solve_quietly

_TRIALS = 4
_MOST_SECONDS = 3.0
"""For one trial, however long the time limit."""


def finished(
    yard: Yard, visits: Sequence[Visit], done: Shunting, goal: Objective, backend: str, until: float
) -> FreePlan | None:
    """`done` is the yard after the visits, with their events."""
    with suppress(PlanError):
        done.finish()
        return FreePlan(visits, done.events)
    # A snapshot that trips can express refuses a train that outgrows the assembly track.
    with suppress(InputError, UnsupportedError):
        later = snapshot(yard, done, goal.timing or Timing())
        seconds = max(0.0, until - time.perf_counter())
        rest = solve_quietly(later, backend, objective=goal, time_limit=seconds)
        if rest.interrupted:
            raise KeyboardInterrupt
        if isinstance(rest.plan, FreePlan):
            events = (evolve(own, after=own.after + len(visits)) for own in rest.plan.events)
            return FreePlan((*visits, *rest.plan.visits), (*done.events, *events))
    return None


def followed_while_harmless(
    old: Replay, goal: Objective, backend: str, until: float, is_cancelled: Callable[[], bool]
) -> Iterator[FreePlan]:
    """For a day that is late: bisects for the most old visits that cost no lateness to keep."""
    yard, clock = old.yard, old.clock()
    # Whatever follows the first deadline that is missed can no longer help it.
    missed = [own.met for own in clock.deadlines if own.late and own.met]
    if not missed:
        return
    harmful = bisect_left(clock.starts, min(missed))
    late: dict[int, float] = {}
    kept = harmful // 2
    for left in range(_TRIALS, 0, -1):
        now = time.perf_counter()
        if kept in late or now >= until or is_cancelled():
            return
        stop = now + min((until - now) / left, _MOST_SECONDS)
        plan = finished(yard, old.visits[:kept], so_far(old, kept), goal, backend, stop)
        if plan is None:
            return
        yield plan
        late[kept] = float(replay(yard, plan, timing=goal.timing).clock().late)
        least = min(late.values())
        if least and 0 not in late:
            # Some lateness may be past help, which only a plan that keeps nothing can show.
            kept = 0
            continue
        if least and len(set(late.values())) > 1:
            # The least lateness is still in doubt, so the whole search needs the time more.
            return
        harmless = max(count for count, own in late.items() if own == least)
        kept = (harmless + min([harmful, *(n for n in late if n > harmless)]) + 1) // 2
