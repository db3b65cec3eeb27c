"""Visits as the locomotive makes them, move by move."""

from collections.abc import Iterable, Iterator
from enum import StrEnum
from functools import partial

from attrs import field, frozen

from planner.domain.plan import Visit
from planner.domain.station import Station
from planner.domain.yard import Yard


class Action(StrEnum):
    RUN_LIGHT = "run light"
    COUPLE = "couple"
    PULL = "pull"
    REVERSE = "reverse"
    PUSH = "push"
    UNCOUPLE = "uncouple"


@frozen
class Move:
    """Part of visit number `visit` of the plan, and of trip number `trip`; both count from 1.
    Under free working each visit counts as a trip.

    `tracks` runs from where the move starts to where it ends; one made standing has one.
    `cuts` are those coupled, carried or uncoupled, from the locomotive outwards. A light run
    changes direction on `reverses_on`; with wagons, the reversal is a move of its own.
    """

    trip: int
    action: Action
    tracks: tuple[str, ...]
    cuts: tuple[str, ...] = ()
    metres: int = 0
    reverses_on: str | None = None
    visit: int = field(default=0, kw_only=True, eq=False, repr=False)


def moves_of(yard: Yard, visits: Iterable[tuple[int, Visit]]) -> Iterator[Move]:
    """The moves of visits that `replay` has accepted, each given with the number of its trip."""
    station, start = yard.station, yard.locomotive
    place = yard.assembly if start.at is None else start.at
    string = tuple(cut.id for cut in start.holding)
    for number, (trip, visit) in enumerate(visits, start=1):
        move = partial(Move, trip, visit=number)
        out, turn, back = station.route(place, visit.to)
        if place == visit.to:
            yield move(Action.REVERSE, (place,), string, reverses_on=place)
        elif string:
            yield move(Action.PULL, (*out, turn), string, _metres(station, out[1:]))
            yield move(Action.REVERSE, (turn,), string, reverses_on=turn)
            yield move(Action.PUSH, (turn, *back), string, _metres(station, back[:-1]))
        else:
            metres = station.distance(place, visit.to)
            yield move(Action.RUN_LIGHT, (*out, turn, *back), (), metres, turn)
        action = Action.COUPLE if visit.couple else Action.UNCOUPLE
        yield move(action, (visit.to,), visit.couple or visit.uncouple)
        place, string = visit.to, string[: len(string) - len(visit.uncouple)] + visit.couple


def _metres(station: Station, tracks: tuple[str, ...]) -> int:
    return sum(station[track].metres for track in tracks)
