"""A model and its data that the `minizinc` program solves with nothing else."""

import re
from collections.abc import Iterable

from planner.backends.minizinc.data import Ranges, array, assignments, objective_data, yard_data
from planner.backends.minizinc.free_data import job_data
from planner.backends.minizinc.limits import require_small_free_numbers, require_small_numbers
from planner.backends.minizinc.sources import model_text, visits_model
from planner.domain.objective import rank
from planner.domain.timing import Timing
from planner.exporting.merging import merged_objective
from planner.ir.free.horizon import Horizon
from planner.ir.free.lowering import FreeLowered
from planner.ir.trips.lowering import Lowered

MODEL_FILE = "shunting.mzn"
DATA_FILE = "yard.dzn"

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


def trip_texts(lowered: Lowered) -> tuple[str, str]:
    """The model and its data."""
    problem = lowered.problem
    require_small_numbers(problem)
    printing = {
        "cut_name": _strings(lowered.cuts),
        "siding_name": _strings(lowered.sidings),
        "train_name": _strings(train for train, _ in lowered.yard.targets),
    }
    data = _data(lowered, yard_data(problem), Ranges.of(problem), printing)
    return f"{model_text('shunting.mzn')}\n{model_text('printing.mzn')}", data


def free_texts(lowered: FreeLowered, horizon: Horizon, meaning: str) -> tuple[str, str]:
    problem = lowered.problem
    require_small_free_numbers(problem, horizon.most)
    timing = lowered.objective.timing or Timing()
    minutes = (*timing.prices, 0, 0) if problem.is_extended else timing.rates
    printing = {
        "cut_name": _strings(lowered.cuts),
        "track_name": _strings(lowered.tracks),
        "train_name": _strings(lowered.trains),
        "minutes_for": array(map(float, minutes[: problem.counts])),
        "tick": str(float(lowered.objective.tick or 0)),
    }
    parts = [visits_model(problem), model_text("printing_visits.mzn")]
    if day := problem.day:
        names = [own.id for own in lowered.yard.arrivals]
        printing["task_name"] = _strings(names + [own.id for own in lowered.yard.operations])
        printing["cut_name"] = _strings(lowered.cuts[: len(day.first_forms)])
        parts.append(model_text("printing_events.mzn"))
    job = job_data(problem, shortest_first=True)
    data = _data(lowered, job, Ranges.within(problem, horizon), printing)
    return "\n".join(parts), f"% {meaning}\n{data}"


def _data(
    lowered: Lowered | FreeLowered, yard: str, widest: Ranges, printing: dict[str, str]
) -> str:
    ranges, stages, held = merged_objective(lowered, widest)
    limits = [value - least for value, least in zip(held, rank(stages, ranges.least), strict=False)]
    objective = objective_data(ranges, stages, [*limits, ranges.span(stages[-1])])
    sections = [
        f"% Solve with: minizinc --solver gecode {MODEL_FILE} {DATA_FILE}\n",
        f"% Slots in one unit of size: {lowered.unit / 100:.10g}.\n{yard}",
        f"% Minimise {lowered.objective}.\n{objective}",
        assignments(printing),
    ]
    return "\n".join(sections)


def _strings(names: Iterable[str]) -> str:
    return array(map(_string, names))


def _string(name: str) -> str:
    """Control characters are shown, not obeyed, so no name can pose as a line of the output."""
    visible = _UNPRINTABLE.sub(lambda match: f"\\u{ord(match[0]):04x}", name)
    escaped = visible.replace("\\", "\\\\").replace('"', '\\"')
    return f'"{escaped}"'
