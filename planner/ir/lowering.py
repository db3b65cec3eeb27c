"""Lowers a yard for the way of working that its objective belongs to."""

from collections.abc import Collection

from attrs import evolve

from planner.domain.language import Count, Phrase
from planner.domain.limits import MAX_SIDINGS_WORKED_FREELY
from planner.domain.objective import Objective
from planner.domain.working import Working
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.ir.free import lowering as free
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
