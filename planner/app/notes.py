"""The library's notes and warnings, for the page in place of the terminal."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_collected: ContextVar[list[logging.LogRecord] | None] = ContextVar("collected", default=None)


@contextmanager
def collecting() -> Iterator[list[logging.LogRecord]]:
    """What this thread logs in the block."""
    logging.getLogger("planner").addFilter(_divert)
    records: list[logging.LogRecord] = []
    token = _collected.set(records)
    try:
        yield records
    finally:
        _collected.reset(token)


def doubt(text: str) -> None:
    """Something about a change that the dispatcher may not have meant."""
    logging.getLogger("planner").warning(text)


def _divert(record: logging.LogRecord) -> bool:
    if (records := _collected.get()) is not None:
        records.append(record)
    return records is None
