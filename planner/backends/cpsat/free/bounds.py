"""What is left to do in a state, for the redundant bounds on the visits to come."""

from planner.backends.cpsat.free.variables import State
from planner.backends.cpsat.logic import Literal, Logic, Sum, no, total
from planner.ir import FreeProblem


def is_settled(
    logic: Logic, problem: FreeProblem, state: State, cut: int, wanted: set[int]
) -> Literal:
    """Whether the cut has one of the far neighbours wanted; see `couplings.visits_to_recouple`."""
    is_inner = logic.any_of(*(state.inner[cut][item] for item in sorted(wanted)))
    if not problem.is_two_sided:
        return is_inner
    stands, held = state.stands[cut], state.held[cut]
    is_outer = logic.any_of(*(state.inner[c][cut] for c in sorted(wanted) if c < problem.cuts))
    turns = logic.any_of(held, *(at for track, at in stands.items() if problem.is_through(track)))
    on_spur = (at for track, at in stands.items() if problem.is_far(track))
    from_far = logic.any_of(logic.all_of(turns, state.far), *on_spur)
    has_left = no(logic.any_of(held, *stands.values()))
    return logic.any_of(
        has_left, logic.all_of(from_far, is_outer), logic.all_of(no(from_far), is_inner)
    )


def calls(logic: Logic, problem: FreeProblem, state: State, final: list[tuple[int, ...]]) -> Sum:
    """Visits that must still be made, given where each cut may end.

    A siding needs one to couple a cut that cannot end there, and one to uncouple a cut that can end
    nowhere else. The assembly track needs one for each train that is still to leave.
    """
    terms = [
        (sum(bool(train.blocks) for train in problem.leaving[number:]), is_due)
        for number, is_due in state.due.items()
    ]
    for siding in problem.sidings:
        cuts = [(at[siding], tracks) for at, tracks in zip(state.stands, final, strict=True)]
        terms.append((1, logic.any_of(*(at for at, tracks in cuts if siding not in tracks))))
        terms.append((1, logic.any_of(*(no(at) for at, tracks in cuts if tracks == (siding,)))))
    return total(terms)
