"""The limits on the string's weight, and its separation rules."""

from planner.backends.cpsat.free.variables import LOCOMOTIVE, OneOf, State
from planner.backends.cpsat.logic import Literal, Logic, total
from planner.ir import FreeProblem
from planner.ir.free import separation


def limit_weight(
    logic: Logic, problem: FreeProblem, place: OneOf, old: State, held: list[Literal], made: Literal
) -> None:
    for string, limits in ((old.held, problem.heaviest_in), (held, problem.heaviest_out)):
        if min(limits) < sum(problem.weight):
            weight = total(
                (problem.weight[form], logic.all_of(is_held, has))
                for is_held, forms in zip(string, old.form, strict=True)
                for form, has in forms.items()
            )
            logic.require(weight <= max(limits), made)
            for track in (track for track in place if limits[track] < max(limits)):
                logic.require(weight <= limits[track], place[track], made)


def keep_apart(
    logic: Logic,
    problem: FreeProblem,
    inner: dict[int, OneOf],
    held: list[Literal],
    forms: list[OneOf],
    made: Literal,
) -> None:
    """Each cut of the string is owed at least what its outer neighbour leaves unpaid."""
    classes = dict(enumerate(problem.classes)) | {LOCOMOTIVE: separation.LOCOMOTIVE}
    outers: list[tuple[int, int, Literal]] = [(LOCOMOTIVE, LOCOMOTIVE, True)]
    outers += [(cut, *own) for cut, options in enumerate(forms) for own in options.items()]
    for gap in problem.string_gaps:
        owed = [logic.model.new_int_var(0, gap.wagons, "") for _ in held]
        for outer, form, has in outers:
            if outer != LOCOMOTIVE and classes[form] & gap.closes:
                logic.require(owed[outer] == 0, has)
            if classes[form] & gap.opens:
                unpaid = total([]) + gap.wagons
            elif outer == LOCOMOTIVE:
                continue
            else:
                unpaid = owed[outer] - problem.wagons[outer] * (not classes[form] & gap.named)
            for cut, is_held in enumerate(held):
                logic.require(owed[cut] >= unpaid, inner[outer][cut], is_held, has, made)
