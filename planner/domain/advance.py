"""The yard part of the way through a plan."""

import logging

from attrs import evolve

from planner.domain import values
from planner.domain.check import check
from planner.domain.plan import Visit
from planner.domain.result import Result
from planner.domain.stock import Locomotive
from planner.domain.visit_rules import Shunting, play_visits
from planner.domain.yard import Yard
from planner.errors import InputError, PlanError


def advance(yard: Yard, result: Result, visits: int) -> Yard:
    """The yard after so many visits of a result's plan, with what is left of the job.

    Trains that have left are gone, and a half-built one keeps its whole make-up. The locomotive
    is where it was, with what it holds. `solve` takes the old plan as its `start`.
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
    later = snapshot(yard, play_visits(yard, replayed.visits[:visits]))
    _warn_of_lapsed_leave(later, replayed.visits[visits:], visits)
    return later


def snapshot(yard: Yard, shunting: Shunting) -> Yard:
    """What stands in the yard now, as a job of its own."""
    gone = {train.train for train in shunting.left}
    return evolve(
        yard,
        stock={track: [yard.cuts[c] for c in cuts] for track, cuts in shunting.standing.items()},
        trains=[train for train in yard.trains if train.id not in gone],
        locomotive=Locomotive(shunting.place, [yard.cuts[cut] for cut in shunting.string]),
    )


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
