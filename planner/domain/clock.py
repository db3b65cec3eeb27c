"""When each move and each visit of a plan ends."""

from collections.abc import Sequence
from itertools import groupby

from attrs import frozen

from planner.domain.moves import Action, Move
from planner.domain.timing import Timing
from planner.domain.yard import Yard


@frozen
class Times:
    """The minutes gone after 0, 1, 2, ... moves, and after 0, 1, 2, ... visits."""

    after_moves: tuple[float, ...]
    after_visits: tuple[float, ...]


def times_of(yard: Yard, moves: Sequence[Move], timing: Timing) -> Times:
    after_moves, after_visits = [0.0], [0.0]
    for _, own in groupby(moves, lambda move: move.visit):
        is_first_reversal = True
        for move in own:
            minutes = _minutes(move, timing)
            # The wagons hauled count once in a visit, however often it reverses.
            if move.reverses_on is not None and is_first_reversal:
                minutes += sum(yard.cuts[cut].count for cut in move.cuts) * timing.wagon_minutes
                is_first_reversal = False
            after_moves.append(after_moves[-1] + minutes)
        after_visits.append(after_moves[-1])
    return Times(tuple(after_moves), tuple(after_visits))


def _minutes(move: Move, timing: Timing) -> float:
    if move.action in (Action.COUPLE, Action.UNCOUPLE):
        return timing.coupling_minutes
    running = move.metres * 60 / (timing.speed * 1000)
    return running if move.reverses_on is None else running + timing.reversal_minutes
