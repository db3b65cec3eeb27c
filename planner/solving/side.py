"""Side constraints: what is given for them, and what a result under them may say."""

import os
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any

from planner.backends.registry import load_backend
from planner.domain import values
from planner.domain.language import Language
from planner.domain.result import Result, Status
from planner.domain.working import Working
from planner.errors import InputError, UnsupportedError
from planner.ir.free.horizon import MOST_VISITS
from planner.ir.side import Text, located

Constraints = Callable[..., Any] | str | os.PathLike[str]


def checked_constraints(
    given: Constraints | None, backend: str, start: object, limits: dict[str, int | None]
) -> Callable[..., Any] | Text | None:
    """In the form that the backend takes."""
    if given is None:
        if needless := [name for name, own in limits.items() if own is not None]:
            raise InputError(f"{needless[0]} is for side constraints, and none are given")
        return None
    if start is not None:
        raise InputError("side constraints take no start, as that plan may not keep them")
    name, solver = load_backend(backend)
    if (language := getattr(solver.abilities, "constraints", None)) is None:
        raise UnsupportedError(f"{name} takes no side constraints; use cpsat or minizinc")
    is_path = isinstance(given, str) and given.endswith((".mzn", ".py")) and ";" not in given
    path = Path(given) if is_path or isinstance(given, os.PathLike) else None  # type: ignore[arg-type]
    if not (path or callable(given) or isinstance(given, str)):
        raise InputError(
            f"constraints must be a function, text or a file, not {values.shown(given)}"
        )
    if (callable(given) or bool(path and path.suffix == ".py")) != (language == "Python"):
        raise InputError(
            f"{name} takes constraints in {language}: give cpsat a function or a .py file, "
            "and minizinc text or a .mzn file"
        )
    if path is None:
        return given if callable(given) else Text(str(given))
    try:
        content = path.read_bytes()
        text = content.decode(
            "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        )
    except (OSError, UnicodeError) as error:
        cause = error.strerror if isinstance(error, OSError) else "it is not text in UTF-8"
        raise InputError(f"cannot be read: {cause}", str(path)) from None
    text = text.replace("\r\n", "\n")
    return _function_in(text, str(path)) if language == "Python" else Text(text, str(path))


def _function_in(text: str, path: str) -> Callable[..., Any]:
    module = types.ModuleType("constraints")
    module.__file__ = path
    try:
        exec(compile(text, path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise located(error) from error
    function: Callable[..., Any] | None = vars(module).get("constraints")
    if not callable(function):
        raise InputError("the file must define a function constraints(model, plan)", path)
    return function


def checked_limits(
    working: Working, horizon: int | None, least_penalty: int | None
) -> dict[str, int | None]:
    horizon, least = values.plain_number(horizon), values.plain_number(least_penalty)
    if horizon is not None and working is Working.TRIPS:
        raise InputError(
            'only free working has a horizon; ask for it with --working free, or working="free"'
        )
    if horizon is not None and (fault := values.check_whole(horizon, 1, MOST_VISITS)):
        raise InputError(f"horizon {fault}")
    if least is not None and (type(least) is not int or abs(least) > 10**9):
        raise InputError(
            f"least_penalty must be a whole number within 10⁹, not {values.shown(least)}"
        )
    return {"horizon": horizon, "least_penalty": least}


def claim(result: Result, least_penalty: int | None, say: Language) -> str:
    """What the status means under side constraints. It blames neither them nor the yard."""
    parts = [say("side.infeasible" if result.status is Status.INFEASIBLE else "side.kept")]
    if result.penalty is not None:
        parts.append(say("side.penalty", penalty=result.penalty))
    if result.horizon is not None:
        parts.append(say(f"side.{result.status}", visits=result.horizon))
        if result.penalty is not None and least_penalty is None:
            parts.append(say("side.no_floor"))
    return "; ".join([*parts, *filter(None, [result.reason])])
