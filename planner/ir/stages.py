"""The values of an objective's stages, given the most that each of a cost's counts can be."""

from collections.abc import Iterable, Sequence

from planner.domain.objective import Stage
from planner.errors import UnsupportedError

EXACT_IN_A_DOUBLE = 2**53


def highest_value(most: Iterable[int], stage: Stage) -> int:
    """A value that neither the weighted sum nor any of its weights exceeds."""
    return sum(weight * max(value, 1) for weight, value in zip(stage, most, strict=True))


def single_stage(most: Iterable[int], stages: Sequence[Stage]) -> Stage:
    """One weighted sum that ranks plans as the stages do, and that a double holds exactly."""
    merged = (0,) * len(stages[0])
    for stage in stages:
        # One unit of the earlier stages must outweigh all that this one can come to.
        scale = highest_value(most, stage) + 1
        merged = tuple(old * scale + weight for old, weight in zip(merged, stage, strict=True))
    if highest_value(most, merged) >= EXACT_IN_A_DOUBLE:
        raise UnsupportedError(
            "one number cannot hold this objective exactly for this yard; "
            "choose a single criterion, or small whole weights"
        )
    return merged
