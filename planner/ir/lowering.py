"""Lowers a yard for the way of working that its objective belongs to."""

from collections.abc import Callable, Collection
from typing import Any

from attrs import evolve

from planner.domain.language import Count, Phrase
from planner.domain.limits import MAX_SIDINGS_WORKED_FREELY
from planner.domain.objective import Objective
from planner.domain.working import Working
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.ir.free import lowering as free
from planner.ir.side import Side, Text
from planner.ir.spare_sidings import without_spare_sidings
from planner.ir.trips import lowering as trips


def lower(
    yard: Yard, objective: Objective, visited: Collection[str] = ()
) -> free.FreeLowered | trips.Lowered:
    """`visited` are the sidings of a plan to start from, which the problem must keep."""
    kept = without_spare_sidings(yard, visited)
    if objective.working is not Working.FREE:
        return evolve(trips.lower(kept, objective), yard=yard)
    if (sidings := len(kept.station.sidings)) > MAX_SIDINGS_WORKED_FREELY:
        limit = Count(MAX_SIDINGS_WORKED_FREELY)
        raise InputError(Phrase("limit.worked_freely", count=Count(sidings), limit=limit))
    return evolve(free.lower(kept, objective), yard=yard)


def lower_whole(
    yard: Yard,
    objective: Objective,
    constraints: Callable[..., Any] | Text | None = None,
    **limits: int | None,
) -> free.FreeLowered | trips.Lowered:
    """For side constraints, which may name any siding. `limits` are fields of `Side`."""
    lowered: Any = lower(yard, objective, [siding.id for siding in yard.station.sidings])
    stages, rate = lowered.objective.stages_with_penalty
    side = Side(names=lowered.names(), constraints=constraints, rate=rate, **limits)
    lowered = evolve(lowered, problem=evolve(lowered.problem, stages=stages, side=side))
    assert isinstance(lowered, free.FreeLowered | trips.Lowered)
    return lowered
