"""The model as a file for any CP-SAT program."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from planner.backends.cpsat.base_model import BaseModel
from planner.backends.cpsat.free.day_model import free_model
from planner.backends.cpsat.limits import clauses, free_clauses, require_writable
from planner.backends.cpsat.model import Model
from planner.backends.cpsat.view import name_all
from planner.domain.objective import Stage
from planner.errors import OutputError
from planner.ir import FreeProblem, Problem
from planner.ir.base import BaseProblem
from planner.ir.free.horizon import Horizon, upper_bound
from planner.ir.side import Names
from planner.ir.stages import single_stage
from planner.ir.trips import facts


def model_proto(problem: Problem, names: Names, *, text: bool) -> bytes:
    """A `CpModelProto`, as text or binary, with all the stages merged into one objective."""
    require_writable(clauses(problem))
    stage = single_stage(facts.upper_bound(problem), problem.stages)
    return _proto(Model(problem), problem, names, stage, text)


def free_model_proto(
    problem: FreeProblem,
    names: Names,
    horizon: Horizon,
    name: str,
    most: Sequence[int],
    stages: Sequence[Stage],
    held: Sequence[int],
    *,
    text: bool,
) -> bytes:
    """The last stage is minimised, with those before it at most `held`, and each count `most`."""
    require_writable(free_clauses(problem, horizon.most))
    model = free_model(problem, horizon)
    model.cap(tuple(most), upper_bound(problem, horizon.most))
    for stage, value in zip(stages, held, strict=False):
        model.cp.add(model.value(stage) <= value)
    model.cp.name = name
    return _proto(model, problem, names, stages[-1], text)


def _proto(model: BaseModel, problem: BaseProblem, names: Names, stage: Stage, text: bool) -> bytes:
    model.cp.minimize(model.value(stage))
    # A proto has no comments, so each entry is the name of a variable that is fixed at its number.
    legend = list(names.legend())
    if isinstance(problem, FreeProblem):
        far_ends = range(problem.tracks, problem.ends)
        legend += ((end, f"far end of track {problem.track_at(end)}") for end in far_ends)
    for number, name in legend:
        model.cp.new_int_var(number, number, name)
    if problem.side:
        name_all(model.cp, model.view(names))
    if text:
        return str(model.cp.proto).encode()
    # The library gives the binary form only as a file.
    with TemporaryDirectory(prefix="planner-") as folder:
        path = Path(folder) / "model.pb"
        if not model.cp.export_to_file(str(path)):
            raise OutputError(f"cannot write the model to the temporary folder {folder}")
        return path.read_bytes()
