"""What each feature of a state weighs in the beam's estimate, for three sorts of job."""

import tomllib
from collections.abc import Mapping
from importlib import resources

from planner.ir.free.problem import FreeProblem

Weights = Mapping[str, float]

LINKS = (
    *("joined", "akin", "in_order", "later_train", "reversed", "sooner_train"),
    *("on_stray", "on_wanted", "bound_on_stray", "on_bound"),
)
"""In the order of their numbers in the kernels, after the link that is right."""

BY_THE_METRE = ("way_run", "way_pull", "way_before", "visited_way", "held_way", "far_way")

_TABLE = tomllib.loads((resources.files(__package__) / "weights.toml").read_text(encoding="utf-8"))
TUNED: Mapping[str, Weights] = {
    job: {name: row[column] for name, row in _TABLE["weights"].items()}
    for column, job in enumerate(_TABLE["jobs"])
}


def weights_for(problem: FreeProblem) -> Weights:
    """`ordered` is mostly cuts with a place each, and `sorting` long strings of wanted cuts."""
    sizes = [len(cuts) for cuts in problem.members.values()]
    if 2 * sizes.count(1) > sum(sizes):
        return TUNED["ordered"]
    long_pull = problem.pull_limit is None or 2 * problem.pull_limit > sum(problem.size)
    return TUNED["sorting" if long_pull and 5 * sum(sizes) > 4 * problem.cuts else "shift"]
