"""The article's unknowns (its Table 2), under its own letters and numbered from 1."""

from itertools import permutations, product

from planner.backends.mip.linear import Linear, Program
from planner.ir import Problem

Stop = tuple[int, int]
"""A siding, and the cut that is left on it."""
SOURCE: Stop = (0, 0)
"""Where each route starts and ends."""


class Variables:
    """Cut `n` is the target of trip `n`. Dummy cut `C + s` lies beneath all on siding `s`.

    The article's `v` and its constraints (14) and (23) feed nothing, and are left out.
    """

    def __init__(self, program: Program, problem: Problem) -> None:
        self.N, self.C = problem.trips, problem.cuts
        self.trips = range(1, self.N + 1)
        self.sidings = range(1, problem.sidings + 1)
        self.dummies = range(self.C + 1, self.C + problem.sidings + 1)

        # (22) Cut c is beneath cut d before trip n. State N + 1 is added to the article's, so
        # that the blockers of the last trip are placed and paid for.
        self.a: dict[tuple[int, int, int], Linear] = {}
        for n in range(1, self.N + 2):
            for c, d in product([*self.cuts(n), *self.dummies], self.cuts(n)):
                self.a[n, c, d] = program.variable("a", (n, c, d))

        # (24), (25) On trip n the locomotive goes from one stop straight to the other.
        self.x: dict[tuple[int, Stop, Stop], Linear] = {}
        # (27) The place of a stop in the route.
        self.u: dict[tuple[int, Stop], Linear] = {}
        # The number of visits to a siding.
        self.nv: dict[tuple[int, int], Linear] = {}
        for n in self.trips:
            stops = self.stops(n)
            for one, other in [(SOURCE, SOURCE), *permutations([SOURCE, *stops], 2)]:
                if one == other or one[1] != other[1]:
                    self.x[n, one, other] = program.variable("x", (n, *one, *other))
            for stop in stops:
                self.u[n, stop] = program.variable("u", (n, *stop), binary=False)
            for s in self.sidings:
                self.nv[n, s] = program.variable("nv", (n, s), binary=False)

    def cuts(self, n: int) -> range:
        """The cuts that are still in the yard before trip n."""
        return range(n, self.C + 1)

    def on(self, n: int, s: int, c: int) -> Linear:
        """Cut c is on siding s before trip n."""
        return self.a[n, self.C + s, c]

    def stops(self, n: int, but: int = 0) -> list[Stop]:
        """The stops that trip n may make, but for those that leave the given cut."""
        return [(s, c) for s in self.sidings for c in self.cuts(n + 1) if c != but]
