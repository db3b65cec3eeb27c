"""Turns a backend's bound on the objective into a cost."""

from planner.domain.cost import AnyCost
from planner.ir.base import BaseLowered


def bound_as_cost(lowered: BaseLowered, rank: tuple[int, ...], best: AnyCost | None) -> AnyCost:
    """The simple lower bound, raised as far towards `rank` as whole criteria allow.

    No plan beats it: each stage is at most the proved value, or is that bound, which always holds.
    """
    problem, lower_bound = lowered.problem, lowered.lower_bound
    if rank <= problem.rank(lower_bound):
        return lower_bound
    values, stages = list(lower_bound.counts), problem.stages
    if any(sum(map(bool, weights)) > 1 for weights in zip(*stages, strict=True)):
        # Raising a number would raise two stages. Short of the first, the later claim nothing.
        stages, rank = stages[:1], (rank[0] - 1,)
    for stage, proved in zip(stages, rank, strict=True):
        slack = proved - sum(weight * value for weight, value in zip(stage, values, strict=True))
        if slack < 0:
            # The simple bound is the better one here, so the later stages prove nothing under it.
            break
        heaviest_first = sorted((i for i, own in enumerate(stage) if own), key=lambda i: -stage[i])
        for index in heaviest_first:
            step = slack // stage[index]
            if best is not None and index != heaviest_first[-1]:
                step = min(step, max(0, best.counts[index] - values[index]))
            values[index] += step
            slack -= step * stage[index]
    return lowered.objective.cost(*values)
