"""A problem as the data of `shunting.mzn`, which counts from 1."""

from collections.abc import Iterable, Mapping, Sequence

from attrs import frozen

from planner.domain.cost import Cost
from planner.domain.objective import Stage
from planner.ir import Problem
from planner.ir.trips import facts


@frozen
class Ranges:
    """The least that each criterion can cost, and the most that is of interest."""

    least: Cost
    most: Cost

    @classmethod
    def of(cls, problem: Problem) -> "Ranges":
        capped = zip(facts.ceiling(problem), problem.caps, strict=True)
        most = (value if cap is None else max(0, min(value, cap)) for value, cap in capped)
        return cls(facts.floor(problem), Cost(*most))

    def excess(self, stage: Stage, cost: Cost) -> int:
        """The stage's value in the model: the weighted sum, counted from the least."""
        terms = zip(stage, cost, self.least, strict=True)
        return sum(weight * (value - least) for weight, value, least in terms)

    def span(self, stage: Stage) -> int:
        """The highest value that the stage can have in the model."""
        terms = zip(stage, self.most, self.least, strict=True)
        return sum(weight * max(0, most - least) for weight, most, least in terms)


def yard_data(problem: Problem) -> str:
    place = {cut: depth for stack in problem.stacks for depth, cut in enumerate(stack, 1)}
    # More room than the whole stock takes changes nothing, and need not fit in 32 bits.
    stock = sum(problem.size)
    allowed = (", ".join(str(siding + 1) for siding in sidings) for sidings in problem.allowed)
    return assignments(
        {
            "trips": problem.trips,
            "cuts": problem.cuts,
            "sidings": problem.sidings,
            "size": array(problem.size),
            "wagons_in": array(problem.wagons),
            "allowed": array(f"{{{sidings}}}" for sidings in allowed),
            "capacity": array(min(capacity, stock) for capacity in problem.capacity),
            "pull_limit": -1 if problem.pull_limit is None else min(problem.pull_limit, stock),
            "approach": array(problem.approach),
            "metres": _table(problem.distance.tolist()),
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
            "weight": _table(stages),
            "stage_limit": array(limits),
        }
    )


def assignments(values: Mapping[str, object]) -> str:
    return "".join(f"{name} = {value};\n" for name, value in values.items())


def array(values: Iterable[object]) -> str:
    return f"[{', '.join(map(str, values))}]"


def _table(rows: Sequence[Sequence[int]]) -> str:
    return "[|" + "\n  |".join(f" {', '.join(map(str, row))}" for row in rows) + " |]"
