"""Trips as the data of `shunting.mzn`, which counts from 1; and the objective of either model."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest

from attrs import frozen

from planner.domain.cost import counts_of
from planner.domain.objective import Stage
from planner.ir import FreeProblem, Problem
from planner.ir.base import Caps
from planner.ir.free.horizon import Horizon, LowerBounds, most_foreseen, upper_bound
from planner.ir.trips import facts


@frozen
class Ranges:
    """The least that each criterion can cost, and the most that is of interest."""

    least: tuple[int, ...]
    most: tuple[int, ...]

    @classmethod
    def of(cls, problem: Problem) -> "Ranges":
        return cls._capped(facts.lower_bound(problem), facts.upper_bound(problem), problem.caps)

    @classmethod
    def within(cls, problem: FreeProblem, horizon: Horizon) -> "Ranges":
        lower_bound = LowerBounds(problem).at(horizon.fewest)
        return cls._capped(lower_bound, upper_bound(problem, horizon.most), problem.caps)

    @classmethod
    def beyond(cls, problem: FreeProblem, visits: int) -> "Ranges":
        """For the lower bounds that a model of so many visits gives to longer plans."""
        least = LowerBounds(problem).at(visits + 1)
        most = map(max, least, upper_bound(problem, visits + most_foreseen(problem)))
        return cls._capped(least, most, problem.caps)

    @classmethod
    def _capped(cls, least: Iterable[int], most: Iterable[int], caps: Caps) -> "Ranges":
        capped = zip_longest(most, caps)
        return cls(
            tuple(least), tuple(n if cap is None else max(0, min(n, cap)) for n, cap in capped)
        )

    def excess(self, stage: Stage, cost: Iterable[int]) -> int:
        """The stage's value in the model: the weighted sum, counted from the least."""
        terms = zip(stage, counts_of(cost), self.least, strict=True)
        return sum(weight * (value - least) for weight, value, least in terms)

    def span(self, stage: Stage) -> int:
        """The highest value that the stage can have in the model."""
        terms = zip(stage, self.most, self.least, strict=True)
        return sum(weight * max(0, most - least) for weight, most, least in terms)


def yard_data(problem: Problem) -> str:
    place = {cut: depth for stack in problem.stacks for depth, cut in enumerate(stack, 1)}
    # More room than the whole stock takes changes nothing, and need not fit in 32 bits.
    stock = sum(problem.size)
    return assignments(
        {
            "trips": problem.trips,
            "cuts": problem.cuts,
            "sidings": problem.sidings,
            "size": array(problem.size),
            "wagons_in": array(problem.wagons),
            "allowed": sets(problem.allowed),
            "capacity": array(min(capacity, stock) for capacity in problem.capacity),
            "pull_limit": -1 if problem.pull_limit is None else min(problem.pull_limit, stock),
            "approach": array(problem.approach),
            "metres": table(problem.distance.tolist()),
            "home": array(siding + 1 for siding in problem.home),
            "place": array(place[cut] for cut in range(problem.cuts)),
        }
    )


def objective_data(ranges: Ranges, stages: Sequence[Stage], limits: Sequence[int]) -> str:
    """Minimise the last of `stages`, with each one's excess at most its limit."""
    return assignments(
        {
            "least": array(ranges.least),
            "most": array(ranges.most),
            "stages": len(stages),
            "weight": table(stages),
            "stage_limit": array(limits),
        }
    )


def assignments(values: Mapping[str, object]) -> str:
    return "".join(f"{name} = {value};\n" for name, value in values.items())


def array(values: Iterable[object]) -> str:
    return f"[{', '.join(map(str, values))}]"


def sets(values: Iterable[Iterable[int]]) -> str:
    """Of numbers that count from 0."""
    return array(f"{{{', '.join(str(number + 1) for number in own)}}}" for own in values)


def table(rows: Sequence[Sequence[int]]) -> str:
    return "[|" + "\n  |".join(f" {', '.join(map(str, row))}" for row in rows) + " |]"
