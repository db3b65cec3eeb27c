"""Constraints (4)-(13): where the cuts stand, and how a trip changes that."""

from itertools import combinations, permutations, product

from planner.backends.mip.linear import Program, total
from planner.backends.mip.variables import Variables
from planner.ir import Problem


def add_stacks(program: Program, v: Variables, problem: Problem) -> None:
    _start(program, v, problem)
    for n in v.trips:
        _state(program, v, problem, n + 1)
        _trip(program, v, n)
        _permitted_sidings(program, v, problem, n)


def _start(program: Program, v: Variables, problem: Problem) -> None:
    beneath = {
        pair
        for dummy, stack in zip(v.dummies, problem.stacks, strict=True)
        for pair in combinations([dummy, *(cut + 1 for cut in stack)], 2)
    }
    for c, d in product([*v.cuts(1), *v.dummies], v.cuts(1)):
        program.add("c4", v.a[1, c, d].equals(int((c, d) in beneath)))


def _state(program: Program, v: Variables, problem: Problem, n: int) -> None:
    a, cuts = v.a, v.cuts(n)
    for c in cuts:
        # (5) A cut is on one siding, and (6) is not beneath itself.
        program.add("c5", total(v.on(n, s, c) for s in v.sidings).equals(1))
        program.add("c6", a[n, c, c].equals(0))
    for c, d in permutations(cuts, 2):
        # Of two cuts (7) at most one is beneath: (8) one if they share a siding, (9) else none.
        stacked = a[n, c, d] + a[n, d, c]
        program.add("c7", stacked <= 1)
        for s in v.sidings:
            elsewhere = total(v.on(n, m, d) for m in v.sidings if m != s)
            program.add("c8", stacked >= v.on(n, s, c) + v.on(n, s, d) - 1)
            program.add("c9", stacked <= 2 - v.on(n, s, c) - elsewhere)
    for s in v.sidings if cuts else ():
        # (10) No siding is overfilled. It counts slots, where the article has one to a wagon.
        load = total(problem.size[d - 1] * v.on(n, s, d) for d in cuts)
        program.add("c10", load <= problem.capacity[s - 1])


def _trip(program: Program, v: Variables, n: int) -> None:
    a, cuts = v.a, v.cuts(n + 1)
    for c in cuts:
        blocks = a[n, n, c]
        for d in (*cuts, *v.dummies):
            if d != c:
                # (11) Only a blocker changes what is beneath it.
                program.add("c11", a[n + 1, d, c] <= a[n, d, c] + blocks)
                program.add("c11", a[n + 1, d, c] >= a[n, d, c] - blocks)
        for s in v.sidings:
            # (12) A blocker leaves the source.
            program.add("c12", blocks + v.on(n, s, c) + v.on(n + 1, s, c) <= 2)
    for c, d in permutations(cuts, 2):
        # (13) Blockers keep their order. In print the third term is missing.
        program.add("c13", a[n, n, c] + a[n, n, d] + a[n, c, d] + a[n + 1, d, c] <= 3)


def _permitted_sidings(program: Program, v: Variables, problem: Problem, n: int) -> None:
    """Not in the article: no blocker goes to a closed siding, or to one outside its `only_on`."""
    for s, c in v.stops(n):
        if s - 1 not in problem.allowed[c - 1]:
            program.add("barred", v.a[n, n, c] + v.on(n + 1, s, c) <= 1)
