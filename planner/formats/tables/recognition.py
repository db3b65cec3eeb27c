"""Which tables a file holds, for a caller that does not want to read them."""

import logging
from contextlib import suppress

from planner.errors import InputError
from planner.formats.files import PathLike
from planner.formats.tables.columns import TRACKS, WAGONS
from planner.formats.tables.sources import open_tables


def tables_in(path: PathLike) -> list[str]:
    """`tracks`, `wagons`, both or neither, going by the headers alone. Logs nothing."""
    found = []
    log = logging.getLogger("planner")
    log.addFilter(_drop)
    try:
        for kind in (TRACKS, WAGONS):
            with suppress(InputError):
                open_tables(path, [kind], None)
                found.append(kind.name)
    finally:
        log.removeFilter(_drop)
    return found


def _drop(_: logging.LogRecord) -> bool:
    return False
