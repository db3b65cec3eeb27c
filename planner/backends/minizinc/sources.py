"""Finds the `.mzn` files, and puts together those that a problem needs."""

import re
from pathlib import Path

from planner.errors import BackendUnavailableError
from planner.ir import FreeProblem
from planner.ir.base import BaseProblem


def model_path(name: str) -> Path:
    """A wheel holds the models inside the package, and a checkout beside it."""
    package = Path(__file__).resolve().parents[2]
    for folder in (package, package.parent):
        if (path := folder / "models" / name).is_file():
            return path
    raise BackendUnavailableError(f"the model {name} is missing; install shunting-planner again")


def model_text(name: str) -> str:
    return model_path(name).read_text(encoding="utf-8")


def visits_model(problem: FreeProblem) -> str:
    """As one text, with the files that the problem needs in place of `include`."""
    parts = ["routes.mzn" if problem.network else "tree.mzn"]
    parts += ["events.mzn" if problem.day else "no_events.mzn"]
    if problem.clock:
        parts += ["times.mzn", "day_clock.mzn" if problem.day else "clock.mzn"]
    parts += ["safety.mzn" if problem.has_safety_rules else "no_safety.mzn"]
    head, _, rest = model_text("visits.mzn").partition("\n% The station.")
    body = rest.partition('include "no_safety.mzn";\n')[2]
    if problem.side:
        body = body.replace("bars_repeats = true", "bars_repeats = false")
    return "\n".join([head + body, *map(model_text, parts)]).replace('include "times.mzn";\n\n', "")


def with_view(model: str, problem: BaseProblem) -> str:
    """It then needs `names.mzn`, and a `penalty`."""
    parts = ["view.mzn", "view_trips.mzn"]
    if isinstance(problem, FreeProblem):
        parts[1:] = ["view_visits.mzn", *([] if problem.clock else ["no_clock.mzn"])]
    return "\n".join([re.sub(r"%.*\nint: added = 0;\n\n", "", model), *map(model_text, parts)])
