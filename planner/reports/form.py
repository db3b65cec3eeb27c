"""The two forms of a switch list. The lines of either are the steps of a replay."""

from collections.abc import Sequence
from enum import StrEnum
from itertools import groupby

from planner.domain.moves import Move
from planner.domain.plan import AnyPlan, FreePlan
from planner.domain.values import shown
from planner.errors import InputError


class Form(StrEnum):
    """`short` has a line for each visit, and `detailed` for each move."""

    SHORT = "short"
    DETAILED = "detailed"

    def steps(self, moves: Sequence[Move]) -> list[tuple[Move, ...]]:
        """The moves of each line."""
        if self is Form.DETAILED:
            return [(move,) for move in moves]
        return [tuple(own) for _, own in groupby(moves, lambda move: move.visit)]


def chosen_form(form: str | None, plan: AnyPlan | None) -> Form:
    if form is None:
        return Form.SHORT if isinstance(plan, FreePlan) else Form.DETAILED
    if form not in list(Form):
        raise InputError(f"the form must be {' or '.join(Form)}, not {shown(form)}")
    return Form(form)
