"""What an import tells its user beside the answer."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from planner.domain.values import shown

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


def warn(text: str) -> None:
    if not _is_quiet.get():
        _log.warning("%s", text)


def warn_each(texts: Sequence[str]) -> None:
    """Warnings of one kind, which must not bury all others."""
    for text in texts[:_WARNINGS_SHOWN]:
        warn(text)
    if len(texts) > _WARNINGS_SHOWN:
        warn(f"... and {len(texts) - _WARNINGS_SHOWN:,} more like these")


def listed(names: Iterable[str]) -> str:
    return ", ".join(map(shown, names))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
