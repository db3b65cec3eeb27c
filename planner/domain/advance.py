"""The yard part of the way through a plan."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from attrs import evolve

from planner.domain import values
from planner.domain.check import check
from planner.domain.clock import Clock
from planner.domain.plan import Visit
from planner.domain.result import Result
from planner.domain.stock import Cut, Locomotive
from planner.domain.time_of_day import minutes_after_midnight, time_of_day
from planner.domain.timing import Timing
from planner.domain.track import Track
from planner.domain.train import Train
from planner.domain.visit_rules import Shunting, play_visits
from planner.domain.yard import Yard
from planner.errors import InputError, PlanError


def advance(yard: Yard, result: Result, visits: int) -> Yard:
    """The yard after so many visits of a result's plan, with what is left of the job.

    Trains that have left are gone, and a half-built one keeps its whole make-up. The locomotive
    is where it was, with what it holds. Minute 0 is now the end of the last of those visits.
    `solve` takes the old plan as its `start`.
    """
    replayed = check(yard, result)
    if replayed is None:
        raise InputError(f"the result is {result.status}, and holds no plan to advance by")
    visits, total = values.plain_number(visits), len(replayed.visits)
    if values.check_whole(visits, 0, total):
        raise InputError(
            f"visits must be a whole number from 0 to the plan's {total}, "
            f"not {values.shown(visits)}"
        )
    later = snapshot(yard, play_visits(yard, replayed.visits[:visits]), replayed.timing)
    _warn_of_lapsed_leave(later, replayed.visits[visits:], visits)
    return later


def snapshot(yard: Yard, shunting: Shunting, timing: Timing) -> Yard:
    """What stands in the yard now, as a job of its own. `timing` says how much time has gone."""
    clock, gone = Clock(yard, shunting, timing), {train.train for train in shunting.left}

    def kept(track: Track) -> Track:
        free_from = clock.free_from.get(track.id, 0)
        is_kept = free_from > values.exact_minutes(track.opens or 0)
        return evolve(track, opens=_number(clock.free_from[track.id])) if is_kept else track

    return _later(
        yard,
        clock.ends[-1],
        tracks=map(kept, yard.tracks),
        stock={track: [yard.cuts[c] for c in cuts] for track, cuts in shunting.standing.items()},
        trains=[train for train in yard.trains if train.id not in gone],
        locomotive=Locomotive(
            shunting.place, [yard.cuts[cut] for cut in shunting.string], end=shunting.end
        ),
        # Any other timing would give the rest of the plan other times.
        timing=timing if yard.timing or (yard.version >= 3 and timing != Timing()) else None,
    )


def later_by(yard: Yard, minutes: Fraction) -> Yard:
    """Nothing has moved, but minute 0 is so much later. Every time of day stays as it was."""
    return _later(yard, minutes, yard.tracks, yard.stock, yard.trains, yard.locomotive, yard.timing)


def _later(
    yard: Yard,
    now: Fraction,
    tracks: Iterable[Track],
    stock: Mapping[str, Sequence[Cut]],
    trains: Iterable[Train],
    locomotive: Locomotive,
    timing: Timing | None,
) -> Yard:
    """The yard with these parts, whose times are counted anew from minute `now`."""

    def cuts(own: Sequence[Cut]) -> list[Cut]:
        return [cut if cut.due is None else evolve(cut, due=_due(cut.due, now)) for cut in own]

    def train(own: Train) -> Train:
        due = None if own.due is None else _due(own.due, now)
        return evolve(own, due=due, leaves=_to_come(own.leaves, now))

    return evolve(
        yard,
        tracks=[t if t.opens is None else evolve(t, opens=_to_come(t.opens, now)) for t in tracks],
        stock={track: cuts(standing) for track, standing in stock.items()},
        trains=map(train, trains),
        locomotive=evolve(locomotive, holding=cuts(locomotive.holding)),
        start=yard.start and time_of_day(minutes_after_midnight(yard.start) + now),
        timing=timing,
    )


def _due(due: float, now: Fraction) -> float:
    return _number(values.exact_minutes(due) - now)


def _to_come(time: float | None, now: Fraction) -> float | None:
    """A time that has passed no longer holds anything up."""
    return None if time is None or values.exact_minutes(time) <= now else _due(time, now)


def _number(minutes: Fraction) -> float:
    return int(minutes) if minutes.denominator == 1 else float(minutes)


def _warn_of_lapsed_leave(later: Yard, rest: tuple[Visit, ...], made: int) -> None:
    """`only_on` spares the track of a train that can use a cut, but only while there is one."""
    try:
        play_visits(later, rest)
    except PlanError as error:
        logging.getLogger("planner").warning(
            "the plan cannot go on as it was: in visit %d, %s, "
            "and the train that could use it there has left; solve again",
            made + (error.visit or 0),
            error.rule,
        )
