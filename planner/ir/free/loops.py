"""Leaves out the stretches of a plan that bring the yard back to an earlier state."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import cast

from planner.ir.free.day import DayRows, Event, Step, Steps, after_steps, after_steps_if_legal
from planner.ir.free.fields import cut_classes
from planner.ir.free.problem import FreeProblem, Visits
from planner.ir.free.rule import Mark, Rows, after


def without_loops(problem: FreeProblem, plan: Iterable[Step]) -> Steps:
    """A loop stays only if the visit after it would have no route, or the plan a worse rank.

    The state is the cuts on each track, the string, and the number of trains that have left. The
    locomotive may stand elsewhere. The plan must be legal, and then so is the result.
    """
    if problem.day:
        return _without_loops_in_a_day(problem, tuple(plan))
    classes, longer = cut_classes(problem), cast(Visits, tuple(plan))
    # With a clock, what is left out may change whether an earlier detour pays.
    while len(shorter := _erased(problem, classes, longer)) < len(longer) and problem.clock:
        longer = shorter
    return shorter


def _without_loops_in_a_day(problem: FreeProblem, plan: Steps) -> Steps:
    """No loop holds an event. A day has few loops, so each is judged by a replay without it."""
    rows = DayRows(problem)
    seen = {_cuts_in(rows): 0}
    for at, step in enumerate(plan, 1):
        rows.make(step)
        if isinstance(step, Event):
            seen.clear()
        if (start := seen.setdefault(_cuts_in(rows), at)) < at:
            shorter = after_steps_if_legal(problem, plan[:start] + plan[at:])
            rank = problem.rank(after_steps(problem, plan).cost)
            if shorter and problem.rank(shorter.cost) <= rank:
                return _without_loops_in_a_day(problem, tuple(shorter.steps))
    return plan


def _cuts_in(rows: Rows) -> tuple[object, ...]:
    return rows.left, *map(tuple, rows.stacks), *rows.string


def _erased(problem: FreeProblem, classes: Sequence[int], plan: Visits) -> Visits:
    """One pass, which goes back to the start of each loop as soon as that closes."""
    rows = Rows(problem)

    def digest(number: int, cuts: Iterable[int]) -> int:
        # Of bytes, since the hashes of tuples are too regular to be added up.
        return hash(array("q", [number, *map(classes.__getitem__, cuts)]).tobytes())

    digests = [digest(track, stack) for track, stack in enumerate(rows.stacks)]
    standing = sum(digests)
    seen: dict[int, list[Mark]] = defaultdict(list)
    states: list[int] = []
    for at in range(len(plan) + 1):
        state, mark = standing + digest(rows.left + problem.tracks, rows.string), rows.mark()
        earlier = (own for own in seen[state] if _can_skip(problem, rows, own, plan, at))
        if (start := next(earlier, None)) is None:
            seen[state].append(mark)
            states.append(state)
        else:
            rows.rewind(start)
            while len(states) > start.visits + 1:
                seen[states.pop()].pop()
        if at < len(plan):
            rows.visit(*plan[at])
            track = problem.track_at(rows.place)
            standing -= digests[track]
            digests[track] = digest(track, rows.stacks[track])
            standing += digests[track]
    return tuple(rows.visits)


def _can_skip(problem: FreeProblem, rows: Rows, start: Mark, plan: Visits, at: int) -> bool:
    """Whether `plan[at:]` may follow `start` at once, instead of the visits made since.

    Only its first run differs. If that ends later or sooner by some time, so does each later visit
    by no more, which mostly settles the rank without a replay. A break can stretch a delay, though.
    """
    counts = []
    for mark in (start, rows.mark()):
        metres, reversals, now = 0, 0, mark.now
        if at < len(plan):
            end = plan[at][0]
            if (route := problem.route(mark.place, end, rows.held)) is None:
                return False
            metres, reversals = route
            if clock := problem.clock:
                now = max(now, rows.opens[problem.track_at(end)]) + clock.work(0, 0, *route)
        counts.append(
            (mark.visits, mark.hauled, mark.metres + metres, mark.reversals + reversals, now)
        )
    *work, delay = (direct - looping for direct, looping in zip(*counts, strict=True))
    sooner, later, orders = min(delay, 0), max(delay, 0), len(rows.lateness)
    # The loop may have disturbed an order that was complete, and so made it late.
    spared = sum(
        (new or 0) - (old or 0) for old, new in zip(start.lateness, rows.lateness, strict=True)
    )
    same = (0,) * len(problem.stages)
    if not (problem.clock and problem.clock.has_breaks):
        if problem.rank((*work, later * orders, later)[: problem.counts]) <= same:
            return True
        if problem.rank((*work, sooner * orders - spared, sooner)[: problem.counts]) > same:
            return False
    direct, looping = ([*made, *plan[at:]] for made in (rows.visits[: start.visits], rows.visits))
    return problem.rank(after(problem, direct).cost) <= problem.rank(after(problem, looping).cost)
