"""A trip as the locomotive makes it, move by move."""

from collections.abc import Iterator
from enum import StrEnum

from attrs import frozen

from planner.domain.plan import Trip
from planner.domain.station import Station


class Action(StrEnum):
    RUN_LIGHT = "run light"
    COUPLE = "couple"
    PULL = "pull"
    REVERSE = "reverse"
    PUSH = "push"
    UNCOUPLE = "uncouple"


@frozen
class Move:
    """One step of trip number `trip`, counted from 1.

    `tracks` runs from where the step starts to where it ends; a step made standing has one.
    `cuts` are those coupled, carried or uncoupled, from the locomotive outwards. A light run
    changes direction on `reverses_on`; with wagons, the reversal is a move of its own.
    """

    trip: int
    action: Action
    tracks: tuple[str, ...]
    cuts: tuple[str, ...] = ()
    metres: int = 0
    reverses_on: str | None = None


def trip_moves(station: Station, number: int, trip: Trip) -> Iterator[Move]:
    """The moves of a trip that `replay` has accepted."""
    place = station.assembly
    loads = [[(drop.to, drop.cuts) for drop in pull.drops] for pull in trip.pulls]
    loads.append([(station.assembly, (trip.target,))])
    for stops in loads:
        yield _run_light(station, number, place, trip.source)
        place = trip.source
        carried = tuple(cut for _, cuts in reversed(stops) for cut in cuts)
        yield Move(number, Action.COUPLE, (place,), carried)
        for stop, cuts in stops:
            yield from _carry(station, number, place, stop, carried)
            yield Move(number, Action.UNCOUPLE, (stop,), cuts)
            place, carried = stop, carried[: -len(cuts)]


def _run_light(station: Station, number: int, origin: str, destination: str) -> Move:
    out, turn, back = station.route(origin, destination)
    metres = station.distance(origin, destination)
    return Move(number, Action.RUN_LIGHT, (*out, turn, *back), (), metres, turn)


def _carry(
    station: Station, number: int, origin: str, destination: str, cuts: tuple[str, ...]
) -> Iterator[Move]:
    out, turn, back = station.route(origin, destination)
    yield Move(number, Action.PULL, (*out, turn), cuts, _metres(station, out[1:]))
    yield Move(number, Action.REVERSE, (turn,), cuts, reverses_on=turn)
    yield Move(number, Action.PUSH, (turn, *back), cuts, _metres(station, back[:-1]))


def _metres(station: Station, tracks: tuple[str, ...]) -> int:
    return sum(station[track].metres for track in tracks)
