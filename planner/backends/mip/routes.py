"""Constraints (15)-(21): the locomotive's route from the source through each blocker's stop."""

from planner.backends.mip.linear import Program, total
from planner.backends.mip.variables import SOURCE, Variables


def add_routes(program: Program, v: Variables) -> None:
    for n in v.trips:
        _places(program, v, n)
        _route(program, v, n)
        _visits(program, v, n)


def _places(program: Program, v: Variables, n: int) -> None:
    a, u, big = v.a, v.u, len(v.cuts(n))
    beneath = {c: total(a[n, d, c] for d in v.cuts(n)) for c in v.cuts(n)}
    for s, c in v.stops(n):
        # (15), (16) A blocker's place is the number of cuts beneath it less that beneath the
        # target. In print the ranges of these sums are garbled.
        place = beneath[c] - beneath[n]
        slack = big * (2 - a[n, n, c] - v.on(n + 1, s, c))
        program.add("c15", u[n, (s, c)] <= place + slack)
        program.add("c16", u[n, (s, c)] >= place - slack)
        for later in v.stops(n, but=c):
            # (21) Stops are made in the order of their places, which also rules out subtours.
            program.add("c21", u[n, (s, c)] - u[n, later] + big * v.x[n, (s, c), later] <= big - 1)


def _route(program: Program, v: Variables, n: int) -> None:
    x = v.x
    # (18) The route leaves the source once, if only to stay there.
    program.add("c18", total(x[n, SOURCE, first] for first in (SOURCE, *v.stops(n))).equals(1))
    for s, c in v.stops(n):
        others = [SOURCE, *v.stops(n, but=c)]
        departures = total(x[n, (s, c), other] for other in others)
        arrivals = total(x[n, other, (s, c)] for other in others)
        # (17) It leaves a stop just if that cut is a blocker and lands there, (19) having come.
        lands = program.product("c17", "lands", (n, s, c), v.a[n, n, c], v.on(n + 1, s, c))
        program.add("c17", departures.equals(lands))
        program.add("c19", departures.equals(arrivals))


def _visits(program: Program, v: Variables, n: int) -> None:
    for s in v.sidings:
        # (20) A visit ends where the route leaves the siding. In print the sum over c is missing.
        departures = total(
            v.x[n, (s, c), (r, d)]
            for c in v.cuts(n + 1)
            for r, d in (SOURCE, *v.stops(n, but=c))
            if r != s
        )
        program.add("c20", v.nv[n, s].equals(departures))
