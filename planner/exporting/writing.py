"""Chooses the format and writes its files, all or nothing."""

from contextlib import ExitStack, suppress
from pathlib import Path

from planner.domain.objective import Objective, ObjectiveLike
from planner.domain.values import did_you_mean, shown
from planner.domain.working import Working
from planner.domain.yard import Yard, require_yard
from planner.errors import InputError, OutputError, UnsupportedError
from planner.exporting.minizinc_files import DATA_FILE, MODEL_FILE, data_text, model_text
from planner.formats.files import PathLike, ensure_writable, replacing, write_file
from planner.formats.suffixes import refuse_misnamed
from planner.ir.trips import facts
from planner.ir.trips.lowering import Lowered, lower
from planner.solving.settings import choose_objective

FORMATS = ("minizinc", "mps", "lp", "cpsat")
_TEXT_PROTO_SUFFIXES = (".txt", ".pbtxt", ".textproto", ".txtpb")


def export(
    yard: Yard, path: PathLike, format: str = "minizinc", *, objective: ObjectiveLike | None = None
) -> tuple[Path, ...]:
    """Write a model of the yard, and return the files written.

    For `minizinc`, `path` is a folder that gets a model and its data. `mps` and `lp` hold the
    article's model. `cpsat` is a model proto: text if `path` ends in .txt or .pbtxt, else binary.
    Raises `UnsupportedError` if the format cannot hold this yard or this objective exactly.
    """
    require_yard(yard, "export")
    if format not in FORMATS:
        hint = did_you_mean(str(format), FORMATS) or f"; choose from {', '.join(FORMATS)}"
        raise InputError(f"unknown format {shown(format)}{hint}")
    goal = choose_objective(yard, None, objective)
    if goal.working is Working.FREE:
        raise UnsupportedError(f"{format} does not know free working: {yard.needs_free_working}")
    target = Path(path)
    if format == "minizinc":
        return _write_folder(lower(yard, goal), goal, target)
    refuse_misnamed(target, [".txt"], "this name is another format's; use .mps, .lp or .pb")
    ensure_writable(target)
    write_file(target, _single_file(lower(yard, goal), format, target))
    return (target,)


def _single_file(lowered: Lowered, format: str, path: Path) -> str | bytes:
    problem = lowered.problem
    # These models take it that every cut can be pulled.
    if overlong := facts.overlong_cuts(problem):
        raise UnsupportedError(
            f"there is no plan to model: cut {shown(lowered.cuts[overlong[0]])} must move, "
            "but is longer than the pull limit"
        )
    if format == "cpsat":
        from planner.backends.cpsat import export as cpsat

        return cpsat.model_proto(problem, text=path.suffix.lower() in _TEXT_PROTO_SUFFIXES)
    from planner.backends.mip import export as mip

    return mip.model_text(problem, "mps" if format == "mps" else "lp")


def _write_folder(lowered: Lowered, objective: Objective, folder: Path) -> tuple[Path, ...]:
    model, data = folder / MODEL_FILE, folder / DATA_FILE
    is_new = _make_folder(folder)
    try:
        for path in (model, data):
            ensure_writable(path)
        texts = {model: model_text(), data: data_text(lowered, objective)}
        # Neither file is replaced until both are written.
        with ExitStack() as drafts:
            for path, text in texts.items():
                drafts.enter_context(replacing(path)).write_bytes(text.encode())
    except BaseException:
        if is_new:
            with suppress(OSError):
                folder.rmdir()
        raise
    return model, data


def _make_folder(folder: Path) -> bool:
    """Returns whether it had to be made."""
    try:
        if folder.is_dir():
            return False
        folder.mkdir()
    except OSError as error:
        causes = {
            FileExistsError: "it is a file, and a MiniZinc export needs a folder",
            FileNotFoundError: f"the folder {folder.parent} does not exist",
        }
        cause = causes.get(type(error), (error.strerror or str(error)).lower())
        raise OutputError(f"{folder}: cannot be written: {cause}") from None
    return True
