"""From the table of tracks alone to a yard with no wagons."""

from planner.domain.language import load_language
from planner.domain.yard import Yard
from planner.formats.tables.columns.chosen import ColumnMap, check_found, mapped_kinds
from planner.formats.tables.faults import as_table_error
from planner.formats.tables.reader import check_options
from planner.formats.tables.sources import Source, open_tables
from planner.formats.tables.tracks.empty_yard import read_empty_yard
from planner.formats.tables.units import CLEARANCE, WAGON_LENGTH, Scale


def read_tracks(
    tracks: Source,
    *,
    assembly: str | None = None,
    wagon_length: float = WAGON_LENGTH,
    clearance: float = CLEARANCE,
    encoding: str | None = None,
    columns: ColumnMap | None = None,
    lang: str = "en",
) -> Yard:
    """A yard with no wagons, to check or to `draw`. The arguments are those of `read_tables`.

    If no track is named as the assembly track, the first siding stands in for it.
    """
    say, columns = load_language(lang), {} if columns is None else columns
    with as_table_error(say):
        scale = Scale(wagon_length, clearance)
        check_options(assembly, None, ())
        [table] = open_tables(tracks, mapped_kinds(columns)[:1], encoding, say)
        check_found(columns, [table])
        return read_empty_yard(table, assembly, None, scale, needs_assembly=False)[0]
