"""Runs every kernel on a tiny yard, which compiles it or loads it from the cache."""

import math

import numpy as np

from planner.backends.run import Run
from planner.backends.search.compiling import Part
from planner.backends.search.trips.beam_search import BeamSearch
from planner.backends.search.trips.improver import Improver
from planner.backends.search.trips.kernels.annealing import anneal
from planner.backends.search.trips.kernels.beam import extend
from planner.backends.search.trips.kernels.prices import fill_onward
from planner.backends.search.trips.kernels.setup import stack_up
from planner.backends.search.trips.kernels.tree import explore
from planner.backends.search.trips.layout import Layout
from planner.backends.search.trips.packing import pack
from planner.backends.search.trips.proof import Proof
from planner.backends.search.trips.prover import Prover
from planner.backends.search.tuning import TripsTuning
from planner.ir import Problem

_TINY = Problem(
    trips=1,
    size=(1, 1),
    wagons=(1, 1),
    allowed=((0, 1), (0, 1)),
    capacity=(2, 2),
    stacks=((0, 1), ()),
    distance=np.zeros((2, 2), np.int64),
    approach=(0, 0),
    pull_limit=None,
    stages=((1, 0, 0),),
)


def _prove() -> None:
    proof = Proof(Layout(_TINY, TripsTuning()), pack(_TINY)[0], Run(_TINY, deadline=math.inf))
    Prover(proof, 0).work(1)
    BeamSearch(proof).work(1)


def _improve() -> None:
    Improver(Layout(_TINY, TripsTuning()), Run(_TINY, deadline=math.inf), 0).work(1)


PARTS: dict[str, Part] = {
    "proof": (_prove, [stack_up, fill_onward, explore, extend]),
    "annealing": (_improve, [stack_up, fill_onward, anneal]),
}
