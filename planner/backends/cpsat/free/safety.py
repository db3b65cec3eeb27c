"""The limits on the string's weight, and its separation rules."""

from planner.backends.cpsat.free.variables import LOCOMOTIVE, OneOf
from planner.backends.cpsat.logic import Literal, Logic, total
from planner.ir import FreeProblem
from planner.ir.free import separation


def limit_weight(
    logic: Logic, problem: FreeProblem, place: OneOf, brought: list[Literal], held: list[Literal]
) -> None:
    """An idle step has no string, so it keeps every limit."""
    for string, limits in ((brought, problem.heaviest_in), (held, problem.heaviest_out)):
        if min(limits) < sum(problem.weight):
            weight = total(zip(problem.weight, string, strict=True))
            logic.require(weight <= max(limits))
            for track in (track for track in place if limits[track] < max(limits)):
                logic.require(weight <= limits[track], place[track])


def keep_apart(
    logic: Logic, problem: FreeProblem, inner: dict[int, OneOf], held: list[Literal]
) -> None:
    """Each cut of the string is owed at least what its outer neighbour leaves unpaid."""
    classes = dict(enumerate(problem.classes)) | {LOCOMOTIVE: separation.LOCOMOTIVE}
    for gap in problem.string_gaps:
        owed = [
            logic.model.new_int_var(0, 0 if own & gap.closes else gap.wagons, "")
            for own in problem.classes
        ]
        for outer, neighbours in inner.items():
            if classes[outer] & gap.opens:
                unpaid = total([]) + gap.wagons
            elif outer == LOCOMOTIVE:
                continue
            else:
                unpaid = owed[outer] - problem.wagons[outer] * (not classes[outer] & gap.named)
            for cut in range(problem.cuts):
                logic.require(owed[cut] >= unpaid, neighbours[cut], held[cut])
