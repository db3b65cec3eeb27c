"""The way to a visit: its route, and how the yard looks from that side."""

from itertools import product
from typing import NamedTuple

from attrs import evolve
from ortools.sat.python import cp_model

from planner.backends.cpsat.free.variables import (
    LOCOMOTIVE,
    OneOf,
    State,
    all_items,
    choice,
    equate,
    first_forms,
    size_of,
)
from planner.backends.cpsat.logic import Literal, Logic, no
from planner.ir import FreeProblem
from planner.ir.free.route_tables import RouteTable


class Route(NamedTuple):
    metres: cp_model.IntVar
    reversals: cp_model.IntVar | Literal


def route(
    logic: Logic,
    problem: FreeProblem,
    tables: list[RouteTable],
    old: State,
    new: State,
    made: Literal,
) -> Route:
    """The route of the string that a step brings. There must be one. An idle step has none."""
    options = [option for table in tables for option in table.routes.values()]
    metres = _one_of(logic, {0, *(metres for metres, _ in options)})
    reversals: cp_model.IntVar | Literal = made
    # Only in a day has an idle step a string.
    runs = made if problem.day else True
    logic.require(metres == 0, no(runs))
    if network := problem.network:
        reversals = _one_of(logic, {0, *(reversals for _, reversals in options)})
        logic.require(reversals == 0, no(made))
        # Redundant: a string leaves one end and enters another on the same side, so it reverses.
        logic.require(reversals >= 1, no(old.far_end[LOCOMOTIVE]), runs)
        logic.require(reversals >= network.fewest_reversals, made)
    for table, applies in zip(tables, _which_table(logic, problem, tables, old), strict=True):
        for (origin, was_there), (end, is_there) in product(old.end.items(), new.end.items()):
            given = applies, was_there, is_there, runs
            if (taken := table.routes.get((origin, end))) is None:
                logic.clause(*map(no, given))
                continue
            logic.require(metres == taken[0], *given)
            if network:
                logic.require(reversals == taken[1], made, *given)
    return Route(metres, reversals)


def seen_from(logic: Logic, problem: FreeProblem, old: State, far: Literal) -> State:
    """The same yard. If the locomotive runs round, each through siding's row is reversed."""
    through = [track for track in range(problem.tracks) if problem.is_through(track)]
    if not through:
        return old
    runs_round, cuts = logic.differ(old.far, far), first_forms(problem)
    inner, outermost = dict(old.inner), list(old.outermost)
    for cut in cuts:
        is_turned = logic.all_of(runs_round, logic.any_of(*(old.stands[cut][t] for t in through)))
        if is_turned is not False:
            outer = OneOf({other: old.inner[other][cut] for other in cuts if other != cut})
            outer.update({problem.cuts + t: old.outermost[t][cut] for t in through})
            items = (item for item in all_items(problem) if item != cut)
            inner[cut] = choice(logic, items, unless=old.far_end[cut])
            equate(logic, inner[cut], old.inner[cut], no(is_turned))
            equate(logic, inner[cut], outer, is_turned)
    for track in through:
        stop = problem.cuts + track
        innermost = OneOf({c: logic.all_of(old.inner[c][stop], old.stands[c][track]) for c in cuts})
        innermost[stop] = old.outermost[track][stop]
        outermost[track] = choice(logic, innermost)
        equate(logic, outermost[track], old.outermost[track], no(runs_round))
        equate(logic, outermost[track], innermost, runs_round)
    return evolve(old, inner=inner, outermost=outermost, far=far)


def _which_table(
    logic: Logic, problem: FreeProblem, tables: list[RouteTable], old: State
) -> list[Literal]:
    if len(tables) == 1:
        return [True]
    size, fits = size_of(problem, old.held), list[Literal]()
    for table in tables[:-1]:
        if table.longest == 0:
            fits.append(old.far_end[LOCOMOTIVE])
        else:
            fits.append(logic.fresh())
            logic.require(size <= table.longest, fits[-1])
            logic.require(size > table.longest, no(fits[-1]))
    steps = zip([False, *fits], [*fits, True], strict=True)
    return [logic.all_of(no(shorter), own) for shorter, own in steps]


def _one_of(logic: Logic, values: set[int]) -> cp_model.IntVar:
    return logic.model.new_int_var_from_domain(cp_model.Domain.from_values(sorted(values)), "")
