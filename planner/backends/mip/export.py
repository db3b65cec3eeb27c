"""The article's model as a file for any MIP solver."""

from collections.abc import Iterable
from typing import Literal

from planner.backends.mip.backend import MipBackend
from planner.backends.mip.limits import require_writable
from planner.backends.mip.model import Model
from planner.backends.mip.writers import lp_lines, mps_lines
from planner.backends.protocol import require_abilities
from planner.ir import Problem
from planner.ir.stages import single_stage
from planner.ir.trips import facts


def model_text(
    problem: Problem, format: Literal["mps", "lp"], legend: Iterable[tuple[int, str]] = ()
) -> str:
    """The model with all the stages merged into one objective."""
    require_abilities("the article's model", MipBackend.abilities, problem)
    require_writable(problem)
    stage = single_stage(facts.upper_bound(problem), problem.stages)
    model = Model(problem)
    if not model.program.names:
        # An empty yard; neither format can state a model without variables.
        model.program.add("empty", model.program.variable("nothing", ()).equals(0))
    notes = [
        "Model (1)-(27) of doi:10.17308/econ.2024.3/12280. Row c17_3 is the third of (17).",
        "cost = {} drops + {} wagons + {} distance".format(*stage),
        "Set the solver's relative gap to 0: its default may stop short of the optimum.",
    ]
    for number, name in legend:
        # Some readers limit the length of a line, even of a comment.
        entry = f"{number + 1} is {name}"
        notes += (entry[at : at + 200] for at in range(0, len(entry), 200))
    lines = {"mps": mps_lines, "lp": lp_lines}[format]
    return "\n".join(lines(model.program, model.value(stage).nonzero(), notes)) + "\n"
