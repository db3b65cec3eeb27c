"""The three criteria. A solution may overstate drops and distance, but an optimal one does not."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ortools.sat.python.cp_model import IntVar

from planner.backends.cpsat.logic import Literal, Logic, Sum, no, total
from planner.backends.cpsat.variables import Trip, Whereabouts
from planner.ir import Problem
from planner.ir.branches import Branch, branches
from planner.ir.trips import facts


def drops(logic: Logic, problem: Problem, trips: Sequence[Trip]) -> Sum:
    """One for each cut that starts on one due earlier, as they must part, and any on top of that.

    Counted so, a bound near the least rules out most drops before any search.
    """
    first_base = {cut: base for stack in problem.stacks for base, cut in pairwise(stack)}
    coupled: dict[int, Literal] = {}
    avoidable = []
    for trip in trips:
        coupled |= dict.fromkeys(trip.newcomers, True)
        for cut, ends_drop in trip.ends_drop.items():
            # A base may have left from a siding that the cut can never reach.
            base = first_base[cut]
            was_coupled = base >= trip.target and coupled[cut]
            must_part = problem.due(base) < problem.due(cut)
            avoidable.append(logic.all_of(ends_drop, no(was_coupled)) if must_part else ends_drop)
            stays = base != trip.target and logic.all_of(was_coupled, no(ends_drop))
            coupled[cut] = stays
            _keep_together(logic, trip, cut, base, was_coupled, stays)
    return facts.bad_couplings(problem) + total((1, drop) for drop in avoidable)


def _keep_together(
    logic: Logic, trip: Trip, cut: int, base: int, before: Literal, after: Literal
) -> None:
    """Redundant: while a cut is still coupled to its first base, the two move as one."""
    rests = trip.rests_on[cut].get(base, False)
    logic.clause(no(before), no(trip.moves[cut]), rests)
    logic.clause(no(before), no(trip.moves.get(base, base == trip.target)), rests)
    if after is not False:
        at, base_at = trip.after[cut], trip.after[base]
        for siding in sorted(at.keys() | base_at.keys()):
            here, base_here = at.get(siding, False), base_at.get(siding, False)
            logic.clause(no(after), no(here), base_here)
            logic.clause(no(after), no(base_here), here)


def wagons(logic: Logic, problem: Problem, trips: Sequence[Trip]) -> Sum:
    return total(
        (problem.wagons[cut], moves) for trip in trips for cut, moves in trip.moves.items()
    )


def distance(logic: Logic, problem: Problem, trips: Sequence[Trip]) -> Sum:
    """Counted branch by branch: the locomotive runs back over each that it runs out on."""
    tree = _Tree(logic, branches(problem.distance, problem.approach))
    terms: list[tuple[int, Literal | IntVar]] = []
    for trip in trips:
        terms += [(2 * problem.approach[siding], is_it) for siding, is_it in trip.source.items()]
        sides = {c: (tree.beyond(trip.before[c]), tree.beyond(trip.after[c])) for c in trip.moves}
        for index, branch in enumerate(tree.branches):
            if branch.metres:
                crosses = {
                    cut: logic.differ(before[index], after[index])
                    for cut, (before, after) in sides.items()
                }
                terms += [(2 * branch.metres, count) for count in _outings(logic, trip, crosses)]
    return total(terms)


def _outings(logic: Logic, trip: Trip, crosses: dict[int, Literal]) -> Iterator[Literal | IntVar]:
    """Terms that add up to the runs of consecutive blockers in a pull that cross a branch."""
    crossing = [cut for cut, literal in crosses.items() if literal is not False]
    # The first outing stands apart, as it follows from the sidings alone, whatever their order.
    yield logic.any_of(*crosses.values())
    if len(crossing) < 2:
        return
    starts = {cut: logic.fresh() for cut in crossing}
    for cut in crossing:
        logic.clause(no(starts[cut]), trip.ends_drop[cut])
        logic.clause(no(starts[cut]), crosses[cut])
        logic.clause(no(crosses[cut]), no(trip.ends_pull[cut]), starts[cut])
        for base, rests in trip.rests_on[cut].items():
            if base != trip.target:
                logic.clause(no(crosses[cut]), no(rests), crosses[base], starts[cut])
    further = logic.model.new_int_var(0, len(crossing) - 1, "")
    logic.require(total((1, start) for start in starts.values()) <= 1 + further)
    yield further


class _Tree:
    """Tells on which side of each branch a cut stands."""

    def __init__(self, logic: Logic, tree: list[Branch]) -> None:
        self.branches = tree
        self._logic = logic
        self._known: dict[int, list[Literal]] = {}

    def beyond(self, at: Whereabouts) -> list[Literal]:
        # A cut keeps the same whereabouts object from one trip that may move it to the next.
        if id(at) not in self._known:
            self._known[id(at)] = self._sides(at)
        return self._known[id(at)]

    def _sides(self, at: Whereabouts) -> list[Literal]:
        beyond: list[Literal] = [False] * len(self.branches)
        choices = [0] * len(self.branches)
        for index, branch in reversed(list(enumerate(self.branches))):
            parts = [beyond[part] for part in branch.fork]
            choices[index] = sum(choices[part] for part in branch.fork)
            if branch.siding is not None and branch.siding in at:
                parts, choices[index] = [at[branch.siding]], 1
            beyond[index] = choices[index] == len(at) or self._logic.any_of(*parts)
        return beyond
