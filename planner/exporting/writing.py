"""Chooses the format and writes its files, all or nothing."""

from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

from planner.backends.minizinc.data import Ranges
from planner.backends.protocol import require_features
from planner.domain.features import BREAKS, EVENTS, SAFETY
from planner.domain.objective import ObjectiveLike
from planner.domain.values import did_you_mean, shown
from planner.domain.working import Working
from planner.domain.yard import Yard, require_yard
from planner.errors import InputError, UnsupportedError
from planner.exporting.horizons import choose_horizon
from planner.exporting.merging import merged_objective
from planner.exporting.minizinc_files import DATA_FILE, MODEL_FILE, free_texts, trip_texts
from planner.formats.files import PathLike, ensure_writable, make_folder, replacing, write_file
from planner.formats.suffixes import refuse_misnamed
from planner.ir.free.lowering import FreeLowered
from planner.ir.lowering import lower, lower_whole
from planner.ir.stages import EXACT_IN_A_DOUBLE
from planner.ir.trips import facts
from planner.ir.trips.lowering import Lowered
from planner.solving.settings import choose_objective
from planner.solving.side import checked_limits

FORMATS = ("minizinc", "mps", "lp", "cpsat")
_FEATURES = SAFETY | {EVENTS, BREAKS}
"""As in `Abilities`: those after version 3 that the models keep."""
_TEXT_PROTO_SUFFIXES = (".txt", ".pbtxt", ".textproto", ".txtpb")


def export(
    yard: Yard,
    path: PathLike,
    format: str = "minizinc",
    *,
    working: str | None = None,
    objective: ObjectiveLike | None = None,
    horizon: int | None = None,
    speed: float | None = None,
    coupling_minutes: float | None = None,
    reversal_minutes: float | None = None,
    wagon_minutes: float | None = None,
    all_plans: bool = False,
) -> tuple[Path, ...]:
    """Write a model of the yard, and return the files written.

    For `minizinc`, `path` is a folder that gets a model and its data. `mps` and `lp` hold the
    article's model. `cpsat` is a model proto: text if `path` ends in .txt or .pbtxt, else binary.
    Raises `UnsupportedError` if the format cannot hold this yard or this objective exactly.

    `working`, `objective` and the timing are as in `solve`. Under free working, `horizon` is the
    most visits that the model allows: by default so many that no longer plan can be better.

    With `all_plans`, the model is safe to add constraints to: it leaves out no plan within the
    horizon, which must then be given, and it has the view that `solve` offers to `constraints`.
    """
    require_yard(yard, "export")
    if format not in FORMATS:
        hint = did_you_mean(str(format), FORMATS) or f"; choose from {', '.join(FORMATS)}"
        raise InputError(f"unknown format {shown(format)}{hint}")
    goal = choose_objective(
        yard,
        working,
        objective,
        speed=speed,
        coupling_minutes=coupling_minutes,
        reversal_minutes=reversal_minutes,
        wagon_minutes=wagon_minutes,
    )
    horizon = checked_limits(goal.working, horizon, None)["horizon"]
    if all_plans and format in ("mps", "lp"):
        raise UnsupportedError(f"{format} has no view for constraints; use minizinc or cpsat")
    if goal.working is Working.FREE and format in ("mps", "lp"):
        raise UnsupportedError(
            f"{format} holds the article's model, which does not know free working; "
            "use the format minizinc or cpsat"
        )
    require_features(f"the {format} model", _FEATURES, yard.features)
    target, lowered = Path(path), (lower_whole if all_plans else lower)(yard, goal)
    if format == "minizinc":
        return _write_folder(target, lambda: _minizinc_texts(lowered, horizon))
    refuse_misnamed(target, [".txt"], "this name is another format's; use .mps, .lp or .pb")
    ensure_writable(target)
    as_text = target.suffix.lower() in _TEXT_PROTO_SUFFIXES
    if isinstance(lowered, FreeLowered):
        write_file(target, _free_proto(lowered, horizon, as_text))
    else:
        write_file(target, _single_file(lowered, format, as_text))
    return (target,)


def _minizinc_texts(lowered: Lowered | FreeLowered, horizon: int | None) -> tuple[str, str]:
    if isinstance(lowered, FreeLowered):
        return free_texts(lowered, *choose_horizon(lowered, horizon))
    return trip_texts(lowered)


def _free_proto(lowered: FreeLowered, given: int | None, as_text: bool) -> bytes:
    from planner.backends.cpsat.export import free_model_proto

    horizon, meaning = choose_horizon(lowered, given)
    ranges = Ranges.within(lowered.problem, horizon)
    merged = merged_objective(lowered, ranges, EXACT_IN_A_DOUBLE - 1, from_zero=True)
    return free_model_proto(
        lowered.problem,
        lowered.names(),
        horizon,
        meaning,
        merged.ranges.most,
        merged.stages,
        merged.held,
        text=as_text,
    )


def _single_file(lowered: Lowered, format: str, as_text: bool) -> str | bytes:
    problem = lowered.problem
    # These models take it that every cut can be pulled.
    if overlong := facts.overlong_cuts(problem):
        raise UnsupportedError(
            f"there is no plan to model: cut {shown(lowered.cuts[overlong[0]])} must move, "
            "but is longer than the pull limit"
        )
    if format == "cpsat":
        from planner.backends.cpsat import export as cpsat

        return cpsat.model_proto(problem, lowered.names(), text=as_text)
    from planner.backends.mip import export as mip

    return mip.model_text(problem, "mps" if format == "mps" else "lp", lowered.names().legend())


def _write_folder(folder: Path, make_texts: Callable[[], tuple[str, str]]) -> tuple[Path, ...]:
    model, data = folder / MODEL_FILE, folder / DATA_FILE
    is_new = make_folder(folder)
    try:
        for path in (model, data):
            ensure_writable(path)
        texts = dict(zip((model, data), make_texts(), strict=True))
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
