"""Lowers a yard for the way of working that its objective belongs to."""

from planner.domain.objective import Objective
from planner.domain.working import Working
from planner.domain.yard import Yard
from planner.ir.free import lowering as free
from planner.ir.trips import lowering as trips


def lower(yard: Yard, objective: Objective) -> free.FreeLowered | trips.Lowered:
    if objective.working is Working.FREE:
        return free.lower(yard, objective)
    return trips.lower(yard, objective)
