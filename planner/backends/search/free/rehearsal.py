"""Runs every kernel on a tiny yard, which compiles it or loads it from the cache."""

import math

import numpy as np

from planner.backends.crew.assignment import assign
from planner.backends.run import Run
from planner.backends.search.compiling import Part
from planner.backends.search.free.guidance import Guidance
from planner.backends.search.free.kernels.beam import sweep_on
from planner.backends.search.free.kernels.best_first import explore
from planner.backends.search.free.kernels.polish import polish
from planner.backends.search.free.polishing import polished
from planner.backends.search.free.prover import Prover
from planner.backends.search.free.sweep import Sweep
from planner.backends.search.free.weights import TUNED
from planner.ir.free.problem import FreeProblem

_TINY = FreeProblem(
    size=(1,),
    wagons=(1,),
    group=(None,),
    allowed=((0, 1),),
    ends_on=((0,),),
    capacity=(1, 1),
    stacks=((), (0,)),
    distance=np.zeros((2, 2), np.int64),
    start=1,
    holding=(),
    leaving=(),
    staying=(),
    pull_limit=None,
    stages=((1, 0, 0),),
)


def _prove() -> None:
    Prover(_TINY, Run(_TINY, deadline=math.inf)).work(1)


def _sweep() -> None:
    aims = assign(_TINY)
    assert aims is not None
    Sweep(Guidance(_TINY, aims), TUNED["shift"], 1, 2).work(1)


def _polish() -> None:
    next(polished(_TINY, ((1, 1), (0, -1))))


PARTS: dict[str, Part] = {
    "proof": (_prove, [explore]),
    "beam": (_sweep, [sweep_on]),
    "polish": (_polish, [polish]),
}
