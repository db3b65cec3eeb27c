"""The commands to run next, written so that they can be pasted."""

import os
import shlex
import subprocess
from pathlib import Path

from planner.domain.language import Language

_SECONDS = "5"
"""For a first look. The default time limit gains only about a hundredth more on a small job."""


def next_steps(
    say: Language,
    key: str,
    yard: Path,
    start: Path | None = None,
    *,
    time: str | None = None,
    knows_time: bool = False,
) -> str:
    """How to solve a yard just written, in the phrase `key`, and then to print its plan.

    `time` is the time of day at which that plan begins, which the yard may hold itself.
    """
    # Named after the yard, so that replanning again and again replaces no earlier plan.
    result = yard.with_name(f"{yard.stem}-result.json")
    if start is not None and result.resolve() == start.resolve():
        result = yard.with_name(f"{yard.stem}-new-result.json")
    page = yard.with_name(f"{yard.stem}-plan.html")
    lang = () if say.code == "en" else ("--lang", say.code)
    old = () if start is None else ("--start", start, "--keep")
    solve = command_line("solve", yard, "--time-limit", _SECONDS, *old, *lang, "-o", result)
    when = () if time is None or knows_time else ("--start", time)
    report = command_line("report", yard, result, *when, *lang, "-o", page)
    printing = say("hint.report" if time is None else "hint.report_from", time=time, command=report)
    return f"{say(key, path=yard, command=solve)}\n{printing}"


def command_line(*arguments: str | Path) -> str:
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    return join(["planner", *map(str, arguments)])
