"""The routes of a station as plain tables, for models."""

from itertools import product
from typing import NamedTuple

from planner.ir.free.problem import FreeProblem


class RouteTable(NamedTuple):
    """For strings up to the size `longest` that are too long for the table before."""

    longest: int
    routes: dict[tuple[int, int], tuple[int, int]]
    """By the ends that it joins: a route's metres and reversals. Other pairs have no route."""


def route_tables(problem: FreeProblem) -> list[RouteTable]:
    """From the shortest strings to the longest. A tree has one table."""
    # Only the string at the start may be over the pull limit.
    longest = max(problem.longest_string, sum(problem.size[cut] for cut in problem.holding))
    limits = problem.network.routes["longest"].tolist() if problem.network else ()
    pairs = list(product(range(problem.ends), range(problem.ends)))
    tables: list[RouteTable] = []
    for size in sorted({longest, *(size for size in limits if 0 <= size < longest)}):
        routes = {(a, b): route for a, b in pairs if (route := problem.route(a, b, size))}
        if tables and tables[-1].routes == routes:
            tables.pop()
        tables.append(RouteTable(size, routes))
    return tables
