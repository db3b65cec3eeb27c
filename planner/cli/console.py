"""Standard output for answers, standard error for notes, and the exit codes."""

import io
import logging
import os
import re
import sys
from contextlib import suppress
from enum import IntEnum
from typing import Any, TextIO

from planner.domain.result import Status
from planner.errors import OutputError
from planner.formats.json_text import format_json

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


class ExitCode(IntEnum):
    OK = 0
    NO = 1
    """No plan exists, or the plan checked is wrong."""
    BAD_INPUT = 2
    UNKNOWN = 3
    BACKEND = 4
    BUG = 70
    INTERRUPTED = 130

    @classmethod
    def of(cls, status: Status) -> "ExitCode":
        return {Status.INFEASIBLE: cls.NO, Status.UNKNOWN: cls.UNKNOWN}.get(status, cls.OK)


class NoteHandler(logging.Handler):
    """Shows the library's log as notes."""

    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        note(getattr(record, "prefix", prefix) + record.getMessage())


def guard_streams() -> None:
    """A name that the terminal cannot show must not end the run."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def say(text: str) -> None:
    """Print an answer. Control characters in users' text are shown, not obeyed."""
    try:
        print(_visible(text), flush=True)
    except OSError as error:
        _discard(sys.stdout)
        if isinstance(error, BrokenPipeError):
            # A reader such as `head` has seen enough. The files and the exit code are still due.
            return
        cause = (error.strerror or str(error)).lower()
        raise OutputError(f"standard output cannot be written: {cause}") from None


def say_json(value: Any) -> None:
    """Print JSON, in UTF-8 whatever the locale."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    say(format_json(value))


def note(text: str) -> None:
    """Print a note, warning or error."""
    try:
        # Where standard error is closed, `print` would fall back on standard output.
        if sys.stderr:
            print(_visible(text), file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr)


def flush_or_discard_output() -> None:
    """For what was printed without `say`, such as the help."""
    try:
        print(end="", flush=True)
    except OSError:
        _discard(sys.stdout)


def _visible(text: str) -> str:
    # This form is also JSON's escape, so JSON output keeps its meaning.
    return _CONTROL.sub(lambda match: f"\\u{ord(match[0]):04x}", text)


def _discard(stream: TextIO) -> None:
    """Python flushes once more at exit, and would print that failure too."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
