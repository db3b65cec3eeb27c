"""What each feature of a state weighs in the beam's estimate, for each type of job."""

import math
import tomllib
from collections.abc import Mapping
from importlib import resources
from itertools import groupby

from planner.ir.free.problem import FreeProblem

Weights = Mapping[str, float]

COUPLINGS = (
    *("joined", "same_kind", "in_order", "later_train", "reversed", "sooner_train"),
    *("on_spare", "on_wanted", "delivery_on_spare", "on_delivery"),
)
"""In the order of their numbers in the kernels, after the coupling that is right."""

BY_THE_METRE = (
    *("way_run", "way_pull", "way_before", "visited_way", "held_way", "tail_way", "run_round"),
)

_TABLE = tomllib.loads((resources.files(__package__) / "weights.toml").read_text(encoding="utf-8"))
ZONES: Weights = _TABLE["zones"]
DAY: Mapping[str, Weights] = {
    job: {name: row[column] for name, row in _TABLE["day"].items()}
    for column, job in enumerate(("serving", "junction"))
}
HURRIED = "haste", "urgent", "waiting", "pressure", "margin"
"""Those of a day that make a pass mind the time."""
TUNED: Mapping[str, Weights] = {
    job: {**{name: row[column] for name, row in _TABLE["weights"].items()}, **ZONES}
    for column, job in enumerate(_TABLE["jobs"])
}

_SHORT, _LONG = 50, 180
"""About so many runs of like cuts stand in the yards that `shift` and `long_shift` are tuned on."""


def weights_for(problem: FreeProblem) -> Weights:
    """`ordered` is mostly cuts with a place each, and `sorting` long strings of wanted cuts."""
    sizes = [len(cuts) for cuts in problem.members.values()]
    if 2 * sizes.count(1) > sum(sizes):
        return TUNED["ordered"]
    long_pull = problem.pull_limit is None or 2 * problem.pull_limit > sum(problem.size)
    if long_pull and 5 * sum(sizes) > 4 * problem.cuts:
        return TUNED["sorting"]
    if problem.clock and problem.clock.orders:
        return TUNED["timetable"]
    return _for_its_length(problem, TUNED["shift" if problem.network is None else "station"])


def weights_for_day(problem: FreeProblem) -> Weights:
    """Between the two columns, by the share of the wanted wagons that are only sorted."""
    assert problem.day is not None
    served = {cut for operation in problem.day.operations for cut in operation.after}
    wanted = [c for c in problem.day.first_forms if c in served or problem.group[c] is not None]
    share = sum(cut not in served for cut in wanted) / max(1, len(wanted))
    return {
        n: own ** (1 - share) * DAY["junction"][n] ** share for n, own in DAY["serving"].items()
    }


def _for_its_length(problem: FreeProblem, weights: Weights) -> Weights:
    """The longer the job, the more its weights change as those of a shift do."""
    short, long = TUNED["shift"], TUNED["long_shift"]
    runs = sum(1 for stack in problem.stacks for _ in groupby(stack, problem.group.__getitem__))
    share = math.log(min(max(runs, _SHORT), _LONG) / _SHORT, _LONG / _SHORT)
    return {name: weight + share * (long[name] - short[name]) for name, weight in weights.items()}
