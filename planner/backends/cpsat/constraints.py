"""The rules of a trip."""

from collections import defaultdict
from itertools import combinations

from planner.backends.cpsat.logic import Literal, Logic, no, total
from planner.backends.cpsat.order import Order
from planner.backends.cpsat.variables import Trip
from planner.ir import Problem


def add_rules(logic: Logic, problem: Problem, trip: Trip, order: Order) -> None:
    """Also takes `order` from before the trip to after it."""
    order.admit(trip)
    if problem.first_move[trip.target] is not None:
        _blockers_are_above_the_target(logic, trip, order)
    _only_blockers_move(logic, trip)
    _no_siding_is_overfilled(logic, problem, trip)
    _blockers_form_one_column(logic, trip, order)
    _a_drop_goes_to_one_siding(logic, trip)
    limit = problem.pull_limit
    order.advance(trip, _pulls_take_what_fits(logic, problem, trip, limit) if limit else {})


def _blockers_are_above_the_target(logic: Logic, trip: Trip, order: Order) -> None:
    for cut in trip.visitors:
        moves, at, higher = trip.moves[cut], trip.before[cut], order.higher(cut, trip.target)
        logic.clause(no(moves), higher)
        for siding in sorted(at.keys() | trip.source.keys()):
            here, is_source = at.get(siding, False), trip.source.get(siding, False)
            logic.clause(no(here), no(is_source), no(higher), moves)
            logic.clause(no(moves), no(here), is_source)
            logic.clause(no(moves), no(is_source), here)


def _only_blockers_move(logic: Logic, trip: Trip) -> None:
    """A blocker leaves the source, and any other cut stays where it is."""
    for cut, moves in trip.moves.items():
        before, after = trip.before[cut], trip.after[cut]
        logic.exactly_one(after.values())
        for siding, is_there in after.items():
            was_there = before.get(siding, False)
            logic.clause(moves, no(was_there), is_there)
            logic.clause(moves, no(is_there), was_there)
            if siding in trip.source:
                logic.clause(no(moves), no(trip.source[siding]), no(is_there))


def _no_siding_is_overfilled(logic: Logic, problem: Problem, trip: Trip) -> None:
    """Only the source loses cuts, so what holds after a trip has held all through it."""
    for siding in sorted({siding for cut in trip.moves for siding in trip.after[cut]}):
        load = [(problem.size[cut], at[siding]) for cut, at in trip.after.items() if siding in at]
        if sum(size for size, _ in load) > trip.room[siding]:
            logic.require(total(load) <= trip.room[siding])


def _blockers_form_one_column(logic: Logic, trip: Trip, order: Order) -> None:
    """Each rests on one lower cut and carries at most one, which leaves a single chain."""
    carried: dict[int, list[Literal]] = defaultdict(list)
    for cut in trip.visitors:
        logic.exactly_one([no(trip.moves[cut]), *trip.rests_on[cut].values()])
        for base, rests in trip.rests_on[cut].items():
            carried[base].append(rests)
            if base != trip.target:
                logic.clause(no(rests), order.higher(cut, base))
    for base, loads in carried.items():
        logic.model.add_at_most_one([no(trip.moves.get(base, True)), *loads])


def _a_drop_goes_to_one_siding(logic: Logic, trip: Trip) -> None:
    """A blocker that does not end a drop goes where the cut beneath it goes."""
    for cut, ends_drop in trip.ends_drop.items():
        logic.clause(no(ends_drop), trip.moves[cut])
        logic.clause(no(trip.ends_pull[cut]), ends_drop)
        for base, rests in trip.rests_on[cut].items():
            if base != trip.target:
                for siding, there in trip.after[cut].items():
                    base_there = trip.after[base].get(siding, False)
                    logic.clause(no(rests), ends_drop, no(there), base_there)


def _pulls_take_what_fits(
    logic: Logic, problem: Problem, trip: Trip, limit: int
) -> dict[tuple[int, int], Literal]:
    """Returns whether two blockers are in different pulls: the lower is then dropped later."""
    size = problem.size
    # The slots of a blocker's pull, from the locomotive up to and including the blocker.
    drawn = {cut: logic.model.new_int_var(size[cut], limit, "") for cut in trip.moves}
    # Pulls are numbered from the target outwards.
    pull = {cut: logic.model.new_int_var(0, len(trip.moves), "") for cut in trip.moves}
    for base, moves in trip.moves.items():
        loads = [bases[base] for bases in trip.rests_on.values() if base in bases]
        logic.require(drawn[base] == size[base], *map(no, loads))
        logic.require(pull[base] == 0, no(moves))
    for cut, ends_pull in trip.ends_pull.items():
        for base, rests in trip.rests_on[cut].items():
            if base == trip.target:
                logic.clause(no(rests), ends_pull)
                logic.require(pull[cut] == 0, rests)
                continue
            logic.require(drawn[cut] + size[base] > limit, rests, ends_pull)
            logic.require(drawn[base] == size[base], rests, ends_pull)
            logic.require(pull[cut] == pull[base] + 1, rests, ends_pull)
            logic.require(drawn[base] == drawn[cut] + size[base], rests, no(ends_pull))
            logic.require(pull[cut] == pull[base], rests, no(ends_pull))
    # Redundant: there are enough pulls to hold all that moves.
    slots = total((size[cut], moves) for cut, moves in trip.moves.items())
    logic.require(slots <= total((limit, ends) for ends in trip.ends_pull.values()))

    apart: dict[tuple[int, int], Literal] = {}
    for one, other in combinations(sorted(trip.moves), 2):
        # The value is of no consequence where just one moves, and is false where neither does.
        if size[one] + size[other] > limit:
            apart[one, other] = trip.moves[one]
        else:
            apart[one, other] = logic.fresh()
            logic.require(pull[one] != pull[other], apart[one, other])
            logic.require(pull[one] == pull[other], no(apart[one, other]))
    return apart
