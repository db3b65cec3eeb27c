"""Visits as the locomotive makes them, move by move."""

from collections.abc import Iterable, Iterator
from enum import StrEnum
from functools import partial
from itertools import pairwise

from attrs import field, frozen

from planner.domain.plan import Visit
from planner.domain.routes import Route
from planner.domain.station import Station
from planner.domain.track import End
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
    changes direction on `reverses_on`; with wagons, the reversal is a move of its own. A light run
    that reverses several times is several moves. `end` is the end at which the visit is made.
    """

    trip: int
    action: Action
    tracks: tuple[str, ...]
    cuts: tuple[str, ...] = ()
    metres: int = 0
    reverses_on: str | None = None
    visit: int = field(default=0, kw_only=True, eq=False, repr=False)
    end: End = field(default=End.NEAR, kw_only=True, eq=False, repr=False)


def moves_of(
    yard: Yard, visits: Iterable[tuple[int, Visit]], routes: Iterable[Route]
) -> Iterator[Move]:
    """The moves of visits that `replay` has accepted, each given with the number of its trip."""
    string = tuple(cut.id for cut in yard.locomotive.holding)
    for number, ((trip, visit), route) in enumerate(zip(visits, routes, strict=True), start=1):
        move = partial(Move, trip, visit=number, end=visit.end)
        legs = _legs(yard.station, route)
        if not route.tracks:
            yield move(Action.REVERSE, (visit.to,), string, reverses_on=visit.to)
        elif string:
            for index, (tracks, metres) in enumerate(legs):
                if index:
                    yield move(Action.REVERSE, tracks[:1], string, reverses_on=tracks[0])
                yield move(Action.PUSH if index % 2 else Action.PULL, tracks, string, metres)
        elif len(legs) == 1:
            yield move(Action.RUN_LIGHT, legs[0][0], (), route.distance)
        else:
            *earlier, (out, metres_out), (back, metres_back) = legs
            for tracks, metres in earlier:
                yield move(Action.RUN_LIGHT, tracks, (), metres, tracks[-1])
            yield move(Action.RUN_LIGHT, (*out, *back[1:]), (), metres_out + metres_back, out[-1])
        action = Action.COUPLE if visit.couple else Action.UNCOUPLE
        yield move(action, (visit.to,), visit.couple or visit.uncouple)
        string = string[: len(string) - len(visit.uncouple)] + visit.couple


def _legs(station: Station, route: Route) -> list[tuple[tuple[str, ...], int]]:
    """The tracks and the metres of each run in one direction."""
    tracks = (route.origin.track, *route.tracks, route.destination.track)
    stops = [0, *(index + 1 for index in route.reverses_at), len(tracks) - 1]
    legs = [tracks[start : end + 1] for start, end in pairwise(stops)]
    # Only a siding has a `run_in`, so it counts in the first leg and in the last.
    return [
        (
            leg,
            sum(station[track].metres for track in leg[1:-1])
            + station[leg[0]].run_in
            + station[leg[-1]].run_in,
        )
        for leg in legs
    ]
