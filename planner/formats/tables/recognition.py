"""Which tables a file holds, for a caller that does not want to read them."""

import logging
from contextlib import suppress

from planner.errors import InputError
from planner.formats.files import PathLike, read_bytes
from planner.formats.tables.columns import KINDS
from planner.formats.tables.header_search import header_row
from planner.formats.tables.sources import find_sheets


def tables_in(path: PathLike) -> list[str]:
    """`tracks`, `wagons`, both or neither, going by the headers alone. Logs nothing."""
    found = []
    log = logging.getLogger("planner")
    log.addFilter(_drop)
    try:
        for kind in KINDS:
            with suppress(InputError):
                [sheet] = find_sheets(read_bytes(path), str(path), [kind], None)
                if header_row(sheet, kind)[1][0] == len(kind.required):
                    found.append(kind.name)
    finally:
        log.removeFilter(_drop)
    return found


def _drop(_: logging.LogRecord) -> bool:
    return False
