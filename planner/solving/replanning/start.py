"""Makes a plan that a backend can start from, out of one that was made for an earlier yard."""

import logging
import time
from collections.abc import Callable, Iterator

from attrs import evolve, frozen

from planner.domain.language import Language
from planner.domain.objective import Objective
from planner.domain.plan import AnyPlan, FreePlan, Plan, Visit, events_of, visits_of
from planner.domain.replay import replay
from planner.domain.visit_rules import play_visits
from planner.domain.working import Working
from planner.domain.yard import Yard
from planner.solving.replanning.finishing import finished, followed_while_harmless
from planner.solving.replanning.following import Stage, stages
from planner.solving.replanning.misfit import misfit
from planner.solving.replanning.pending import likely_tail
from planner.solving.replanning.remainder import (
    likeliest_progress,
    remainders,
    remaining_trips,
    with_new_ids,
)
from planner.solving.replanning.reordering import less_late

_MOST_GUESSES = 3
_HANDOVERS = 6
_SHARE_FOR_FOLLOWING = 0.4
_LEAST_SECONDS, _MOST_CUTS_ALWAYS_MENDED = 1.0, 300
"""A repair of so few cuts takes a moment, so it is made however short the time limit is."""
_SECONDS_PER_CUT = 0.0005
"""With less, the rule of thumb could not finish a repair, and the search needs the time more."""
_log = logging.getLogger("planner")


@frozen
class Start:
    """The old plan's `visits` that are still to make, and the `plans` made of them, best first.

    If the visits still fit, they are one of the plans, and any others are ways to make a day less
    late. Otherwise `misfit` says why they do not, and each plan mends them and follows them for a
    different length.
    """

    visits: tuple[Visit, ...]
    plans: tuple[AnyPlan, ...]
    misfit: str | None = None


def fitted_start(
    yard: Yard,
    start: AnyPlan,
    goal: Objective,
    seconds: float,
    say: Language,
    is_cancelled: Callable[[], bool],
) -> Start:
    """The start, or the rest of it, or under free working as much of it as can be used.

    A repair may take `seconds`. Under trips, a start of which no tail fits raises `PlanError`.
    """
    if isinstance(start, Plan) and goal.working is Working.TRIPS:
        trips = _fitted_trips(yard, start, say)
        return Start(visits_of(trips, yard), (trips,))
    old = FreePlan(visits := visits_of(start, yard), events_of(start))
    is_small = len(yard.cuts) <= _MOST_CUTS_ALWAYS_MENDED
    until = time.perf_counter() + max(seconds, _LEAST_SECONDS * is_small)
    # Even where the whole plan fits, the yard may have come round to the same state.
    if tails := list(remainders(yard, old)):
        made, rest = min(tails, key=lambda tail: _rank(yard, tail[1], goal))
        if made:
            _log.info("%s", say("start.after_visit", made=made, total=len(visits)))
        plans = [rest, *less_late(yard, rest, goal, until)] if yard.has_events else [rest]
        return Start(with_new_ids(yard, visits[made:], rest.visits), tuple(plans[::-1]))
    if not is_small and seconds < _SECONDS_PER_CUT * len(yard.cuts):
        made = likeliest_progress(yard, visits, 1)[0]
        return Start(visits[made:], (), misfit(yard, likely_tail(yard, old, made), made, say))
    return _repaired(yard, old, goal, until, say, is_cancelled)


def with_searched_ends(
    yard: Yard,
    start: Start,
    goal: Objective,
    backend: str,
    seconds: float,
    is_cancelled: Callable[[], bool],
) -> Start:
    """If the best of the plans for a day is late, adds some that keep only its first visits."""
    if not (yard.has_events and start.plans):
        return start
    best, until = replay(yard, start.plans[0], timing=goal.timing), time.perf_counter() + seconds
    plans = *start.plans, *followed_while_harmless(best, goal, backend, until, is_cancelled)
    return evolve(start, plans=tuple(sorted(plans, key=lambda plan: _rank(yard, plan, goal))))


def _fitted_trips(yard: Yard, start: Plan, say: Language) -> Plan:
    if (rest := remaining_trips(yard, start)) is None:
        replay(yard, start)
        return start
    total = len(start.trips)
    _log.info("%s", say("start.after_trip", made=total - len(rest.trips), total=total))
    return rest


def _repaired(
    yard: Yard,
    old: FreePlan,
    goal: Objective,
    until: float,
    say: Language,
    is_cancelled: Callable[[], bool],
) -> Start:
    guesses = likeliest_progress(yard, old.visits, _MOST_GUESSES)[::-1]
    tails = {made: likely_tail(yard, old, made) for made in guesses}
    found = []
    for made, stage in ((n, s) for n in guesses for s in _handovers(yard, tails[n], until)):
        done = play_visits(yard, stage.visits, stage.events)
        if (plan := finished(yard, stage.visits, done, goal, "greedy", until)) is not None:
            found.append((_rank(yard, plan, goal), -stage.followed, made, plan))
        if time.perf_counter() > until or is_cancelled():
            break
    found.sort(key=lambda option: option[:3])
    made = found[0][2] if found else guesses[0]
    plans = tuple(dict.fromkeys(plan for *_, plan in found))
    return Start(old.visits[made:], plans, misfit(yard, tails[made], made, say))


def _handovers(yard: Yard, old: FreePlan, until: float) -> Iterator[Stage]:
    """Where the rule of thumb might take over, the likeliest first.

    The last is not always the best: the old plan may go on to bury what the new job needs.
    """
    # The rest of the time is for finishing and checking what has been followed.
    stop_at = (now := time.perf_counter()) + (until - now) * _SHARE_FOR_FOLLOWING
    every = []
    for stage in stages(yard, old.visits, old.events):
        every.append(stage)
        if len(yard.cuts) > _MOST_CUTS_ALWAYS_MENDED and time.perf_counter() > stop_at:
            break
    last_departure = next(stage for stage in every if stage.trains == every[-1].trains)
    spread = every[:: -max(1, len(every) // _HANDOVERS)]
    yield from {s.followed: s for s in (every[-1], last_departure, every[0], *spread)}.values()


def _rank(yard: Yard, plan: AnyPlan, goal: Objective) -> tuple[int, ...]:
    return goal.rank(replay(yard, plan, timing=goal.timing).cost)
