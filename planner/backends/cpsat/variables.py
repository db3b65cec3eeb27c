"""The unknowns of each trip. Only a cut that has already been a blocker has any."""

from collections.abc import Iterator
from itertools import pairwise

from attrs import frozen

from planner.backends.cpsat.logic import Literal, Logic
from planner.ir import Problem

Whereabouts = dict[int, Literal]
"""For each siding that a cut may stand on, whether it does."""


@frozen(kw_only=True)
class Trip:
    """The unknowns of one trip. Its maps are keyed by cut."""

    target: int
    source: Whereabouts
    newcomers: list[int]
    """The cuts that move for the first time, from the target outwards."""
    visitors: list[int]
    """The cuts that earlier trips may have left on the source."""
    moves: dict[int, Literal]
    """Whether each newcomer and visitor is a blocker."""
    before: dict[int, Whereabouts]
    """For each newcomer and visitor."""
    after: dict[int, Whereabouts]
    """For each cut that has been a blocker by now, and has not left."""
    room: tuple[int, ...]
    """What the cuts that have never moved leave of each siding, after the trip."""
    rests_on: dict[int, dict[int, Literal]]
    """For each blocker, the cut directly beneath it: another blocker or the target."""
    ends_pull: dict[int, Literal]
    """Whether a blocker is at the far end of its pull."""
    ends_drop: dict[int, Literal]
    """Whether a blocker is at the far end of its drop."""


def trips(logic: Logic, problem: Problem) -> Iterator[Trip]:
    """The unknowns, trip by trip, with each cut confined to the sidings that it can reach."""
    unmoved = [list(stack) for stack in problem.stacks]
    room = [
        capacity - sum(problem.size[cut] for cut in stack)
        for capacity, stack in zip(problem.capacity, problem.stacks, strict=True)
    ]
    moved: dict[int, Whereabouts] = {}
    for target in range(problem.trips):
        logic.check_time()
        if target in moved:
            source, newcomers = moved.pop(target), []
        else:
            home = problem.home[target]
            depth = unmoved[home].index(target)
            source, newcomers = {home: True}, unmoved[home][depth + 1 :]
            room[home] += sum(problem.size[cut] for cut in unmoved[home][depth:])
            del unmoved[home][depth:]
        visitors = [cut for cut, at in moved.items() if not at.keys().isdisjoint(source)]
        before = dict.fromkeys(newcomers, source) | {cut: moved[cut] for cut in visitors}
        moves: dict[int, Literal] = dict.fromkeys(newcomers, True)
        for cut in visitors:
            # Whatever was left on the siding of a target that never moved is above that target.
            unmoved_target = problem.first_move[target] is None
            moves[cut] = before[cut][problem.home[target]] if unmoved_target else logic.fresh()
        for cut, at in before.items():
            sidings = {s for s in problem.allowed[cut] if problem.size[cut] <= room[s]}
            sidings |= at.keys()
            if problem.first_move[target] is None:
                sidings.discard(problem.home[target])
            moved[cut] = {s: logic.fresh(f"at_{target}_{cut}_{s}") for s in sorted(sidings)}
        rests_on = _neighbours(logic, target, newcomers, visitors)
        yield Trip(
            target=target,
            source=source,
            newcomers=newcomers,
            visitors=visitors,
            moves=moves,
            before=before,
            after=dict(moved),
            room=tuple(room),
            rests_on=rests_on,
            ends_pull={
                cut: logic.fresh() if problem.pull_limit else rests_on[cut].get(target, False)
                for cut in moves
            },
            ends_drop={cut: logic.fresh() for cut in moves},
        )


def _neighbours(
    logic: Logic, target: int, newcomers: list[int], visitors: list[int]
) -> dict[int, dict[int, Literal]]:
    """Newcomers stand as they did at the start, and the visitors on top of them."""
    column = [target, *newcomers]
    rests_on: dict[int, dict[int, Literal]] = {cut: {base: True} for base, cut in pairwise(column)}
    for cut in visitors:
        rests_on[cut] = {base: logic.fresh() for base in (column[-1], *visitors) if base != cut}
    return rests_on
