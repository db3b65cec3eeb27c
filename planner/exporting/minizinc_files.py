"""A model and its data that the `minizinc` program solves with nothing else."""

import json
import math
import textwrap

from planner.backends.minizinc.data import Ranges, array, assignments, objective_data, yard_data
from planner.backends.minizinc.free_data import job_data
from planner.backends.minizinc.limits import (
    MOST_VALUE,
    require_small_free_numbers,
    require_small_numbers,
)
from planner.backends.minizinc.names import names_data, string, strings, view_data
from planner.backends.minizinc.sources import model_text, visits_model, with_view
from planner.domain.objective import rank
from planner.domain.result import Result, Status
from planner.domain.timing import Timing
from planner.exporting.merging import merged_objective
from planner.ir.free.horizon import Horizon
from planner.ir.free.lowering import FreeLowered
from planner.ir.trips.lowering import Lowered

MODEL_FILE = "shunting.mzn"
DATA_FILE = "yard.dzn"

_PENALTY = "% To add a term to the objective, write it here in place of 0.\nvar int: penalty = 0;\n"
_RANGES = (
    "% `most` may leave out plans that cannot be best. An added constraint voids that, and\n"
    "% may give a false proof; export with --all-plans for one.\n"
)


def trip_texts(lowered: Lowered) -> tuple[str, str]:
    """The model and its data."""
    problem = lowered.problem
    require_small_numbers(problem)
    printing = {
        "cut_name": strings(lowered.cuts),
        "siding_name": strings(lowered.sidings),
        "train_name": strings(train for train, _ in lowered.yard.targets),
    }
    data = _data(lowered, yard_data(problem), Ranges.of(problem), printing)
    model = _model(lowered, model_text("shunting.mzn"), "printing.mzn")
    return model, data if problem.side else _RANGES + data


def free_texts(lowered: FreeLowered, horizon: Horizon, meaning: str) -> tuple[str, str]:
    problem = lowered.problem
    require_small_free_numbers(problem, horizon.most)
    timing = lowered.objective.timing or Timing()
    minutes = (*timing.prices, 0, 0) if problem.is_extended else timing.rates
    printing = {
        "cut_name": strings(lowered.cuts),
        "track_name": strings(lowered.tracks),
        "train_name": strings(lowered.trains),
        "minutes_for": array(map(float, minutes[: problem.counts])),
        "tick": str(float(lowered.objective.tick or 0)),
    }
    parts = ["printing_visits.mzn"]
    if day := problem.day:
        names = [own.id for own in lowered.yard.arrivals]
        printing["task_name"] = strings(names + [own.id for own in lowered.yard.operations])
        printing["cut_name"] = strings(lowered.cuts[: len(day.first_forms)])
        parts.append("printing_events.mzn")
    job = job_data(problem, shortest_first=True)
    data = _data(lowered, job, Ranges.within(problem, horizon), printing)
    heading = textwrap.fill(
        meaning, 100, initial_indent="% ", subsequent_indent="% ", break_on_hyphens=False
    )
    return _model(lowered, visits_model(problem), *parts), f"{heading}\n{data}"


def _model(lowered: Lowered | FreeLowered, model: str, *printing: str) -> str:
    if lowered.problem.side:
        model = f"{with_view(model, lowered.problem)}\n{_PENALTY}"
    return "\n".join([model, *map(model_text, ("names.mzn", *printing))])


def _data(
    lowered: Lowered | FreeLowered, yard: str, widest: Ranges, printing: dict[str, str]
) -> str:
    problem, names = lowered.problem, lowered.names()
    ranges, stages, held = merged_objective(lowered, widest)
    limits = [value - least for value, least in zip(held, rank(stages, ranges.least), strict=False)]
    limits.append(ranges.span(stages[-1]) + (MOST_VALUE if problem.side else 0))
    sections = [
        f"% Solve with: minizinc --solver gecode {MODEL_FILE} {DATA_FILE}\n",
        f"% Slots in one unit of size: {lowered.unit / 100:.10g}.\n{yard}",
        f"% Minimise {lowered.objective}.\n{objective_data(ranges, stages, limits)}",
        assignments(printing | {"exported_for": string(_origin(lowered))}),
        names_data(names),
    ]
    if problem.side:
        # In the one sum, a unit of the first stage outweighs all the later ones.
        scale = math.prod(ranges.span(stage) + 1 for stage in problem.stages[1:])
        sections.append(view_data(problem, names, problem.side.rate * scale))
    return "\n".join(sections)


def _origin(lowered: Lowered | FreeLowered) -> str:
    """Scripts read the plain export's lines, so it has this one only for a timing of its own."""
    goal, yard = lowered.objective, lowered.yard
    if not lowered.problem.side and goal.timing in (None, yard.timing or Timing()):
        return ""
    blank = Result(status=Status.UNKNOWN, backend="", objective=goal, fingerprint=yard.fingerprint)
    return json.dumps({key: value for key, value in blank.to_dict().items() if value})
