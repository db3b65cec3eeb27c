"""An objective as one weighted sum that a 32-bit solver can hold.

One unit of a criterion must outweigh the whole range of those after it. The ranges that hold for
every plan are mostly too wide for that, but they need hold only for the best plans, and any known
plan limits those.
"""

from collections.abc import Iterator, Sequence

from planner.backends.minizinc.data import Ranges
from planner.backends.minizinc.limits import MOST_VALUE
from planner.domain.cost import Cost
from planner.domain.objective import Objective, Stage
from planner.domain.result import Status
from planner.errors import UnsupportedError
from planner.ir import Problem
from planner.ir.trips.lowering import Lowered
from planner.solving.quiet import solve_quietly

_SEARCH_SECONDS = 3


def merged_objective(lowered: Lowered, objective: Objective) -> tuple[Ranges, Stage]:
    """Ranges that hold every best plan, and weights that rank plans in them as the stages do."""
    for ranges in _ever_narrower(lowered, objective):
        stage = _merged(lowered.problem.stages, ranges)
        if ranges.span(stage) <= MOST_VALUE:
            return ranges, stage
    raise UnsupportedError(
        f"one 32-bit integer cannot hold the objective ({objective}) for this yard; "
        "choose a single criterion, such as --objective drops, "
        "or small weights, such as --weights drops=300,distance=1"
    )


def _ever_narrower(lowered: Lowered, objective: Objective) -> Iterator[Ranges]:
    """The widest come first: they cost least to find, and give least of the answer away."""
    problem = lowered.problem
    ranges = Ranges.of(problem)
    yield ranges
    for backend in ("greedy", "search"):
        known = solve_quietly(
            lowered.yard, backend, objective=objective, time_limit=_SEARCH_SECONDS
        )
        if known.interrupted:
            raise KeyboardInterrupt
        if not isinstance(known.cost, Cost):
            continue
        # A best plan may be worse in a later stage than the known one, unless that is optimal.
        for stage in problem.stages if known.status is Status.OPTIMAL else problem.stages[:1]:
            ranges = _narrowed(problem, ranges, stage, known.cost)
            yield ranges


def _narrowed(problem: Problem, ranges: Ranges, stage: Stage, known: Cost) -> Ranges:
    """For the plans that are no worse in `stage` than a known one."""
    slack = ranges.excess(stage, known)
    drops, wagons, distance = (
        min(most, least + slack // weight) if weight else most
        for weight, least, most in zip(stage, ranges.least, ranges.most, strict=True)
    )
    # A drop has at least one wagon, and no more than fit a pull or a siding.
    drops = min(drops, wagons)
    longest = problem.pull_limit or max(problem.capacity)
    fullest = max(longest * n // size for n, size in zip(problem.wagons, problem.size, strict=True))
    wagons = min(wagons, drops * fullest)
    # Each drop adds at most a run across the yard and back.
    fetching = sum(
        2 * (problem.approach[problem.home[target]] if first is None else max(problem.approach))
        for target, first in enumerate(problem.first_move[: problem.trips])
    )
    distance = min(distance, fetching + 2 * drops * int(problem.distance.max()))
    return Ranges(ranges.least, (drops, wagons, distance))


def _merged(stages: Sequence[Stage], ranges: Ranges) -> Stage:
    merged = (0, 0, 0)
    for stage in stages:
        scale = ranges.span(stage) + 1
        drops, wagons, distance = (
            # A criterion with no range needs no weight, and its weight might not fit.
            earlier * scale + weight if least < most else 0
            for earlier, weight, least, most in zip(
                merged, stage, ranges.least, ranges.most, strict=True
            )
        )
        merged = (drops, wagons, distance)
    return merged
