"""What an import tells its user beside the answer."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from planner.domain.language import Language
from planner.domain.values import shown
from planner.formats.tables.faults import Origin, TableFault, located

_WARNINGS_SHOWN = 20
_log = logging.getLogger("planner")
_is_quiet = ContextVar("is_quiet", default=False)


@contextmanager
def quietly() -> Iterator[None]:
    """For a trial reading, of which the user is told nothing."""
    token = _is_quiet.set(True)
    try:
        yield
    finally:
        _is_quiet.reset(token)


def tell(text: str) -> None:
    """Say how the input was read. Python would hide a lower level from a library user."""
    if not _is_quiet.get():
        _log.warning("%s", text, extra={"prefix": ""})


def tell_of(note: str, say: Language) -> None:
    tell(say.of(note))


def warn(text: str) -> None:
    if not _is_quiet.get():
        _log.warning("%s", text)


def warn_of(cause: str, say: Language) -> None:
    """A warning that is about no one file or row."""
    if not _is_quiet.get():
        _log.warning("%s", say.of(cause), extra={"prefix": say("warning")})


def warn_each(faults: Sequence[TableFault], say: Language) -> None:
    """Warnings of one kind, which must not bury all others. Each record has its `fault`."""
    if _is_quiet.get():
        return
    prefix = {"prefix": say("warning")}
    for fault in faults[:_WARNINGS_SHOWN]:
        _log.warning("%s: %s", fault.source, fault, extra=prefix | {"fault": fault})
    if more := len(faults[_WARNINGS_SHOWN:]):
        _log.warning("%s", say("located.more_warnings", count=say.number(more)), extra=prefix)


def warn_of_file(cause: str, source: str, say: Language) -> None:
    warn_each(list(located([(cause, None)], Origin(source), say)), say)


def listed(names: Iterable[str]) -> str:
    return ", ".join(map(shown, names))
