"""The model as a file for any CP-SAT program."""

from pathlib import Path
from tempfile import TemporaryDirectory

from planner.backends.cpsat.limits import require_writable
from planner.backends.cpsat.model import Model
from planner.errors import OutputError
from planner.ir import Problem
from planner.ir.trips.models import single_stage


def model_proto(problem: Problem, *, text: bool) -> bytes:
    """A `CpModelProto`, as text or binary, with all the stages merged into one objective."""
    require_writable(problem)
    stage = single_stage(problem)
    model = Model(problem)
    model.cp.minimize(model.value(stage))
    if text:
        return str(model.cp.proto).encode()
    # The library gives the binary form only as a file.
    with TemporaryDirectory(prefix="planner-") as folder:
        path = Path(folder) / "model.pb"
        if not model.cp.export_to_file(str(path)):
            raise OutputError(f"cannot write the model to the temporary folder {folder}")
        return path.read_bytes()
