"""An objective as one weighted sum that a solver can hold exactly.

One unit of a criterion must outweigh the whole range of those after it. The ranges that hold for
every plan are mostly too wide for that, but they need hold only for the best plans, and any known
plan limits those.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from planner.backends.minizinc.data import Ranges
from planner.backends.minizinc.limits import MOST_VALUE
from planner.domain.cost import FreeCost
from planner.domain.objective import Stage
from planner.errors import UnsupportedError
from planner.exporting.known_plans import known_costs
from planner.ir import FreeProblem, Problem
from planner.ir.base import BaseLowered, BaseProblem
from planner.ir.free.horizon import upper_bound
from planner.ir.stages import highest_value


class Merged(NamedTuple):
    """The last of `stages` is minimised within the ranges. Any before it are `held` at values."""

    ranges: Ranges
    stages: tuple[Stage, ...]
    held: tuple[int, ...] = ()


def merged_objective(
    lowered: BaseLowered, widest: Ranges, most_value: int = MOST_VALUE, *, from_zero: bool = False
) -> Merged:
    """Ranges that hold a best plan, and weights that rank plans in them as the stages do.

    The weighted sum is at most `most_value`. It counts from the least cost, unless `from_zero`.
    """
    for merged in _ever_narrower(lowered, widest):
        ranges, stage = merged.ranges, merged.stages[-1]
        if (highest_value(ranges.most, stage) if from_zero else ranges.span(stage)) <= most_value:
            return merged
    first = lowered.objective.counts[0]
    number = "32-bit integer" if most_value == MOST_VALUE else "number"
    raise UnsupportedError(
        f"one {number} cannot hold the objective ({lowered.objective}) for this yard; "
        f"choose a single criterion, such as --objective {first}, "
        f"or small weights, such as --weights {first}=300,distance=1"
    )


def _ever_narrower(lowered: BaseLowered, ranges: Ranges) -> Iterator[Merged]:
    """The widest come first: they cost least to find, and give least of the answer away."""
    problem = lowered.problem
    yield Merged(ranges, (_merged(problem.stages, ranges),))
    # A known plan may break a side constraint, and then limits nothing.
    for known, is_best in () if problem.side else known_costs(lowered):
        if isinstance(known, FreeCost) and known.visits > ranges.most[0]:
            # The best plan within the horizon may be worse than one beyond it.
            continue
        # A best plan may be worse in a later stage than the known one, unless that is optimal.
        for stage in problem.stages if is_best else problem.stages[:1]:
            slack = ranges.excess(stage, known.counts)
            most = [
                min(most, least + slack // weight) if weight else most
                for weight, least, most in zip(stage, ranges.least, ranges.most, strict=True)
            ]
            ranges = Ranges(ranges.least, _implied(problem, most))
            yield Merged(ranges, (_merged(problem.stages, ranges),))
        # Times are in small ticks, so even these ranges may be too wide for one sum.
        if is_best and isinstance(problem, FreeProblem) and problem.clock:
            yield Merged(ranges, problem.stages, problem.rank(known)[:-1])


def _implied(problem: BaseProblem, most: Sequence[int]) -> tuple[int, ...]:
    """The most of each number, lowered to what the others allow."""
    if isinstance(problem, FreeProblem):
        return tuple(map(min, most, upper_bound(problem, most[0])))
    assert isinstance(problem, Problem)
    return _implied_on_trips(problem, *most)


def _implied_on_trips(problem: Problem, drops: int, wagons: int, distance: int) -> tuple[int, ...]:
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
    return drops, wagons, distance


def _merged(stages: Sequence[Stage], ranges: Ranges) -> Stage:
    merged: Stage = (0,) * len(stages[0])
    for stage in stages:
        scale = ranges.span(stage) + 1
        merged = tuple(
            # A criterion with no range needs no weight, and its weight might not fit.
            earlier * scale + weight if least < most else 0
            for earlier, weight, least, most in zip(
                merged, stage, ranges.least, ranges.most, strict=True
            )
        )
    return merged
