"""The model as a file for any CP-SAT program."""

import json
from collections.abc import Iterator, Sequence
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


def _legend(problem: BaseProblem, names: Names) -> Iterator[tuple[str, int, object]]:
    """What the number of each cut, track and end stands for. Cuts that are left out have -1."""
    number = {cut: n for n, cut in enumerate(names.cuts)}
    for name, cut in names.yard.cuts.items():
        marks = {wagon: dict(own) for wagon, own in cut.marks.items()}
        about = {"wagons": cut.count, "kind": cut.kind, "class": cut.classes, "marks": marks}
        yield "cut", number.get(name, -1), {"id": name, **about}
    if not isinstance(problem, FreeProblem):
        yield from (("track", n, {"id": name}) for n, name in enumerate(names.tracks))
        return
    for end in range(problem.ends):
        side = "far" if problem.is_far(end) else "near"
        yield "track", end, {"id": names.tracks[problem.track_at(end)], "end": side}


def _proto(model: BaseModel, problem: BaseProblem, names: Names, stage: Stage, text: bool) -> bytes:
    model.cp.minimize(model.value(stage))
    # A proto has no comments, so each entry is the name of a variable that is fixed at its number.
    for noun, number, about in _legend(problem, names):
        model.cp.new_int_var(number, number, f"{noun} {json.dumps(about, ensure_ascii=False)}")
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
