"""The events of a day as the data of `events.mzn` and `day_clock.mzn`."""

from collections.abc import Callable, Iterable, Sequence
from itertools import product

from planner.backends.minizinc.data import array, sets
from planner.ir import FreeProblem
from planner.ir.free.errands import Errand, Way, errands
from planner.ir.free.horizon import most_events, most_waiting, possible_events, siding_of
from planner.ir.free.problem import Day


def day_data(problem: FreeProblem, day: Day) -> dict[str, object]:
    return _events(problem, day) | _times(problem, day) | _errands(problem)


def last_places(problem: FreeProblem) -> list[list[int]]:
    """By form: the tracks where it may end, or leave from."""
    found = [set(tracks) for tracks in problem.ends_on]
    for train in problem.trains:
        for form in (form for need in train.blocks for form in problem.members[need.group]):
            found[form].update(train.tracks)
    return list(map(sorted, found))


def _events(problem: FreeProblem, day: Day) -> dict[str, object]:
    tasks, options = errands(problem), possible_events(problem)
    first_task = 0, len(day.arrivals), tasks.first_delivery - len(day.departures)
    arriving = dict.fromkeys(day.first_forms, (0, 0, 0))
    for number, arrival in enumerate(day.arrivals, 1):
        row = [0, *(cut + 1 for cut in arrival.cuts), 0]
        arriving |= {cut: (number, row[n], row[n + 2]) for n, cut in enumerate(arrival.cuts)}
    forms = range(problem.cuts)
    following = (own.after.get(form, -1) + 1 for own in day.operations for form in forms)
    return {
        "arrivals": len(day.arrivals),
        "operations": len(day.operations),
        "departures": len(day.departures),
        "deliveries": len(tasks.deliveries),
        "arrives_in": array(own[0] for own in arriving.values()),
        "nearer": array(own[1] for own in arriving.values()),
        "further": array(own[2] for own in arriving.values()),
        "forms": problem.cuts,
        "origin": array(cut + 1 for cut in day.origin),
        "stopping": _set(form for form in forms if day.stop[form] is not None),
        "next_form": f"array2d(1..operations, Form, {array(following)})",
        "at_once": array(own.at_once for own in day.operations),
        "by_kind": array(own.wagons for own in day.operations),
        "options": len(options),
        "option_task": array(first_task[own.sort] + own.item + 1 for own in options),
        "option_track": array(own.track + 1 for own in options),
        "most_events": most_events(problem),
        "siding_of": array(siding_of(problem, track) + 1 for track in range(problem.tracks)),
    }


def _times(problem: FreeProblem, day: Day) -> dict[str, object]:
    assert problem.clock is not None
    tasks, nothing = errands(problem), [(0, 0, 0, 0)]
    timings = [
        *nothing,
        *((max(0, own.at), own.ticks, 0, 0) for own in day.arrivals),
        *((0, own.ticks, own.ticks_each, 0) for own in day.operations),
        *nothing * (len(problem.leaving) + len(problem.staying)),
        *((0, problem.clock.handover, 0, max(0, own.leaves)) for own in day.departures),
        *nothing * len(tasks.deliveries),
    ]
    names = "not_before", "lasts", "lasts_each", "lasts_until"
    columns = zip(names, zip(*timings, strict=True), strict=True)
    return {name: f"array1d(0..card(Task), {array(column)})" for name, column in columns} | {
        "most_waiting": most_waiting(problem),
        "Due": _set(task for task, due in enumerate(tasks.dues) if due is not None),
        "due_at": array(due or 0 for due in tasks.dues),
        "delivered": sets(order.cuts for order in tasks.deliveries),
    }


def _errands(problem: FreeProblem) -> dict[str, object]:
    places, every = errands(problem).gone + 1, errands(problem).all
    spots: Sequence[tuple[int, int]] = list(product(range(problem.cuts), range(places)))

    def where(errand: Errand, holds: Callable[[Way], bool]) -> list[int]:
        ways = errand.ways.items()
        return sorted(form * places + place for (form, place), way in ways if holds(way))

    def by_spot(value: Callable[[Way], int]) -> str:
        ways = (own.ways.get(spot, Way()) for own in every for spot in spots)
        return f"array2d(Errand, Spot, {array(map(value, ways))})"

    def spared(errand: Errand, call: int) -> list[int]:
        return where(errand, lambda way: call not in way.calls)

    calls = (spared(own, call) for own in every for call in range(2 * problem.tracks))
    return {
        "places": places,
        "errands": len(every),
        "errand_cuts": sets(own.cuts for own in every),
        "errand_task": array(0 if own.task is None else own.task + 1 for own in every),
        "while_left": array(str(own.while_open).lower() for own in every),
        "has_way": sets(where(own, lambda _: True) for own in every),
        "visits_left": by_spot(lambda way: way.visits),
        "spared": f"array2d(Errand, 1..2 * tracks, {sets(calls)})",
        "ticks_left": by_spot(lambda way: way.ticks or 0),
        "fulfilled": sets(where(own, lambda way: way.ticks is None) for own in every),
    }


def _set(numbers: Iterable[int]) -> str:
    return sets([numbers])[1:-1]
