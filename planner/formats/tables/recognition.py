"""Which tables a file holds, for a caller that does not want to read them."""

from contextlib import suppress

from planner.errors import InputError
from planner.formats.files import PathLike, read_bytes
from planner.formats.tables.columns import KINDS, Kind
from planner.formats.tables.header_search import header_row
from planner.formats.tables.notes import quietly
from planner.formats.tables.sheet import Sheet
from planner.formats.tables.sources import every_sheet

_FEWEST_MAIN = 3


def tables_in(path: PathLike) -> list[str]:
    """`tracks`, `wagons`, both or neither, going by the headers alone. Logs nothing."""
    found = []
    for kind in KINDS:
        with quietly(), suppress(InputError):
            if any(_is_table(sheet, kind) for sheet in every_sheet(read_bytes(path), kind)):
                found.append(kind.name)
    return found


def _is_table(sheet: Sheet, kind: Kind) -> bool:
    """One heading may be unknown, as in a table that is read with a mapping of columns."""
    required, main = header_row(sheet, kind)[1]
    return (required == len(kind.required) and main >= _FEWEST_MAIN) or main >= len(kind.main) - 1
