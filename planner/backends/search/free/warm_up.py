"""Runs every kernel on a tiny yard, which compiles it or loads it from the cache."""

import math
from functools import partial

import numpy as np
from attrs import evolve

from planner.backends.crew.allocation import allocate
from planner.backends.crew.assignment import assign
from planner.backends.crew.timetable import Timetable
from planner.backends.run import Run
from planner.backends.search.compiling import Part
from planner.backends.search.free.beam_pass import BeamPass, DayPass
from planner.backends.search.free.day_tables import DayTables
from planner.backends.search.free.heuristic import BeamTables
from planner.backends.search.free.kernels.beam import continue_day, continue_pass
from planner.backends.search.free.kernels.best_first import explore
from planner.backends.search.free.kernels.day_children import retrace
from planner.backends.search.free.kernels.polish import polish
from planner.backends.search.free.polishing import polished
from planner.backends.search.free.prover import Prover
from planner.backends.search.free.weights import DAY, TUNED
from planner.backends.search.tuning import FreeTuning
from planner.ir.free.day import DayRows
from planner.ir.free.problem import Clock, Day, FreeProblem

_TREE = FreeProblem(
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
_WITH_CLOCK = evolve(
    _TREE,
    stages=((1, 0, 0, 0, 0, 0),),
    clock=Clock(ticks=(1, 0, 0, 0), opens=(0, 0), handover=0, leaves=(), orders=()),
)


def _prove(problem: FreeProblem) -> None:
    Prover(problem, Run(problem, deadline=math.inf), FreeTuning()).work(1)


def _beam(problem: FreeProblem) -> None:
    assignment = assign(problem)
    assert assignment is not None
    BeamPass(BeamTables(assignment, FreeTuning()), TUNED["shift"], 1, 2).work(1)


def _day(problem: FreeProblem) -> None:
    rows, times = DayRows(problem), Timetable(problem)
    tables = DayTables(problem, rows, times, allocate(problem, rows, times) or [], FreeTuning())
    beam = DayPass(tables, DAY["serving"], 1)
    beam.work(10**6)
    beam.steps()


def _polish(problem: FreeProblem) -> None:
    next(polished(problem, ((1, 1), (0, -1)), FreeTuning()))


def _parts(problem: FreeProblem) -> dict[str, Part]:
    return {
        "proof": (partial(_prove, problem), [explore]),
        "beam": (partial(_beam, problem), [continue_pass]),
        "polish": (partial(_polish, problem), [polish]),
    }


PARTS = _parts(_TREE)
EXTENDED_PARTS = _parts(_WITH_CLOCK)
"""The same kernels, compiled for any station and for the clock."""
SAFETY_PARTS = _parts(evolve(_TREE, max_weight=0))
EXTENDED_SAFETY_PARTS = _parts(evolve(_WITH_CLOCK, max_weight=0))
"""Both again, with limits on weight and separation rules."""
_DAY = evolve(
    _WITH_CLOCK,
    day=Day(arrivals=(), operations=(), departures=(), origin=(0,), kind=(None,), stop=(None,)),
)
DAY_PARTS, DAY_SAFETY_PARTS = (
    {
        "day": (partial(_day, problem), [continue_day, retrace]),
        "task": (partial(_beam, evolve(problem, day=None)), [continue_pass]),
    }
    for problem in (_DAY, evolve(_DAY, max_weight=0))
)
"""A day needs only the beam, under both of its guides."""
