"""Criteria (1)-(3)."""

from collections.abc import Iterator

from planner.backends.mip.linear import Linear, Program, total
from planner.backends.mip.variables import SOURCE, Variables
from planner.ir import Problem


def drops(v: Variables) -> Linear:
    """(1)"""
    return total(v.nv.values())


def wagons(v: Variables, problem: Problem) -> Linear:
    """(2)"""
    return total(problem.wagons[c - 1] * v.a[n, n, c] for n in v.trips for c in v.cuts(n + 1))


def distance(program: Program, v: Variables, problem: Problem) -> Linear:
    """(3), over every trip: in print it stops short of the last."""
    return total(leg for n in v.trips for leg in _legs(program, v, problem, n))


def _legs(program: Program, v: Variables, problem: Problem, n: int) -> Iterator[Linear]:
    metres: list[list[int]] = problem.distance.tolist()
    for s in v.sidings:
        is_source = v.on(n, s, n)
        # The article leaves addDist open: it is the run from the assembly track and back.
        yield 2 * problem.approach[s - 1] * is_source
        for r, d in v.stops(n):
            if not (dist := metres[s - 1][r - 1]):
                continue
            yield from (dist * v.x[n, (s, c), (r, d)] for c in v.cuts(n + 1) if c != d)
            index = (n, s, r, d)
            yield dist * program.product("c3", "out", index, v.x[n, SOURCE, (r, d)], is_source)
            yield dist * program.product("c3", "back", index, v.x[n, (r, d), SOURCE], is_source)
