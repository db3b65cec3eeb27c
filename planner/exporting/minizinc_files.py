"""A model and its data that the `minizinc` program solves with nothing else."""

import re
from collections.abc import Iterable

from planner.backends.minizinc.data import array, assignments, objective_data, yard_data
from planner.backends.minizinc.limits import require_small_numbers
from planner.backends.minizinc.sources import model_path
from planner.domain.objective import Objective
from planner.exporting.merging import merged_objective
from planner.ir.trips.lowering import Lowered

MODEL_FILE = "shunting.mzn"
DATA_FILE = "yard.dzn"

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


def model_text() -> str:
    parts = (model_path(name) for name in ("shunting.mzn", "printing.mzn"))
    return "\n".join(part.read_text(encoding="utf-8") for part in parts)


def data_text(lowered: Lowered, objective: Objective) -> str:
    problem = lowered.problem
    require_small_numbers(problem)
    ranges, stage = merged_objective(lowered, objective)
    names = {
        "cut_name": _strings(lowered.cuts),
        "siding_name": _strings(lowered.sidings),
        "train_name": _strings(train for train, _ in lowered.yard.targets),
    }
    sections = [
        f"% Solve with: minizinc --solver gecode {MODEL_FILE} {DATA_FILE}\n",
        f"% Slots in one unit of size: {lowered.unit / 100:.10g}.\n" + yard_data(problem),
        f"% Minimise {objective}.\n" + objective_data(ranges, [stage], [ranges.span(stage)]),
        assignments(names),
    ]
    return "\n".join(sections)


def _strings(names: Iterable[str]) -> str:
    return array(map(_string, names))


def _string(name: str) -> str:
    """Control characters are shown, not obeyed, so no name can pose as a line of the output."""
    visible = _UNPRINTABLE.sub(lambda match: f"\\u{ord(match[0]):04x}", name)
    escaped = visible.replace("\\", "\\\\").replace('"', '\\"')
    return f'"{escaped}"'
