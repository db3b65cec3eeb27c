"""Which part of an old plan is still to do."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import accumulate

from attrs import evolve

from planner.domain.plan import Drop, FreePlan, Plan, Pull, Trip, Visit, visits_of
from planner.domain.trip_rules import play_trips
from planner.domain.visit_rules import Shunting
from planner.domain.yard import Yard
from planner.errors import PlanError
from planner.solving.replanning.pending import exact_tail

_HELD = object()


def remainders(yard: Yard, old: FreePlan) -> Iterator[tuple[int, FreePlan]]:
    """Each tail that finishes the job, after how many visits it starts.

    A tail goes by its tracks and its counts of cuts, as their ids may have changed. That of a day
    goes by the ids, which its events name.
    """
    start, visits = Shunting(yard), old.visits
    # The string is empty at the end, so its length before each visit is known.
    changes = (len(visit.uncouple) - len(visit.couple) for visit in reversed(visits))
    lengths = list(accumulate(changes, initial=0))[::-1]
    for made, length in enumerate(lengths):
        if length == len(start.string) and (not made or _stands_at(start, visits[made - 1])):
            if not yard.has_events:
                with suppress(PlanError):
                    yield made, FreePlan(_by_count(yard, visits[made:]))
            elif tail := exact_tail(yard, old, made):
                yield made, tail


def with_new_ids(yard: Yard, old: Sequence[Visit], rest: Sequence[Visit]) -> tuple[Visit, ...]:
    """The old visits, of which `rest` was made by count, with the ids of cuts that were renamed.

    A cut that is still in the yard was not renamed: `rest` moves another in its place.
    """
    known = {cut for visit in old for cut in visit.uncouple}
    names = {
        before: now
        for one, other in zip(old, rest, strict=True)
        for before, now in zip(one.uncouple, other.uncouple, strict=True)
        if before not in yard.cuts and now not in known
    }

    def renamed(cuts: tuple[str, ...]) -> list[str]:
        return [names.get(cut, cut) for cut in cuts]

    return tuple(evolve(v, couple=renamed(v.couple), uncouple=renamed(v.uncouple)) for v in old)


def remaining_trips(yard: Yard, plan: Plan) -> Plan | None:
    """The last trips of a longer plan, if they finish the job."""
    if (made := len(plan.trips) - len(yard.targets)) <= 0:
        return None
    rest = plan.trips[made:]
    old = visits_of(Plan(rest), yard)
    try:
        new = _by_count(yard, old)
        names = {
            before: now
            for one, other in zip(old, new, strict=True)
            for before, now in zip(one.couple, other.couple, strict=True)
        }
        play_trips(yard, renamed := Plan(_renamed(trip, names) for trip in rest))
    except PlanError:
        return None
    return renamed


def likeliest_progress(yard: Yard, visits: Sequence[Visit], most: int) -> list[int]:
    """After how many visits the plan has the most cuts where an edited yard has them."""
    start = Shunting(yard)
    now: dict[str, object] = {cut: track for track, cuts in start.standing.items() for cut in cuts}
    now |= dict.fromkeys(start.string, _HELD)
    to_come = {cut.id for arrival in yard.arrivals for cut in arrival.cuts}
    exits = {yard.assembly} | ({visit.to for visit in visits} if yard.has_events else set())
    last_moved = {cut: index for index, visit in enumerate(visits) for cut in visit.uncouple}
    scores, agreeing = [0.5 * (start.place == yard.assembly)], 0
    for index, visit in enumerate(visits):
        for cut in visit.couple:
            agreeing += (now.get(cut) is _HELD) - (now.get(cut) == visit.to) - (cut in to_come)
        for cut in visit.uncouple:
            has_left = cut not in yard.cuts and last_moved[cut] == index and visit.to in exits
            agreeing += (has_left or now.get(cut) == visit.to) - (now.get(cut) is _HELD)
        scores.append(agreeing + 0.5 * _stands_at(start, visit))
    best = max(scores)
    return [made for made, score in enumerate(scores) if score == best][-most:]


def _stands_at(now: Shunting, visit: Visit) -> bool:
    return (now.place, now.end) == (visit.to, visit.end)


def _by_count(yard: Yard, visits: Sequence[Visit]) -> list[Visit]:
    shunting, named = Shunting(yard), []
    for old in visits:
        standing = shunting.seen_from(old.to, old.end) if old.to in shunting.standing else ()
        couple = standing[: len(old.couple)]
        uncouple = shunting.string[::-1][: len(old.uncouple)][::-1]
        if (len(couple), len(uncouple)) != (len(old.couple), len(old.uncouple)):
            raise PlanError("there are too few cuts")
        named.append(Visit(old.to, end=old.end, couple=couple, uncouple=uncouple))
        shunting.make(named[-1])
    shunting.finish()
    return named


def _renamed(trip: Trip, names: Mapping[str, str]) -> Trip:
    pulls = [
        Pull(Drop(drop.to, [names[cut] for cut in drop.cuts]) for drop in pull.drops)
        for pull in trip.pulls
    ]
    return Trip(trip.train, names[trip.target], trip.source, pulls)
