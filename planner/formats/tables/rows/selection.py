"""Takes some rows of a list, such as those of one station."""

from collections.abc import Iterable, Mapping

from planner.domain import values
from planner.domain.language import Count, Phrase
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.spreadsheet_text import unguarded
from planner.formats.tables.columns.headings import claims
from planner.formats.tables.columns.known import STATION
from planner.formats.tables.names import look, means_nothing, tidy
from planner.formats.tables.notes import listed
from planner.formats.tables.rows.row import Row
from planner.formats.tables.rows.table import Table

Where = Mapping[str, str | Iterable[str]]
"""By a column's name or heading, the text that a row must have there, or several to choose from."""


def select_wagons(table: Table, where: Where) -> None:
    for key, wanted in _checked(where).items():
        if (place := _place(table, key)) is None:
            headings = listed(filter(None, table.header.headings))
            table.fault(Phrase("in_options.no_filter", name=shown(key), headings=headings))
        else:
            _select(table, place, wanted)
        table.raise_faults()


def select_alike(table: Table, wagons: Table, where: Where) -> None:
    """Tracks and trains may be listed for several stations too."""
    for key, wanted in _checked(where).items():
        place = _place(wagons, key)
        column = next((n for n, own in wagons.header.known.items() if own.place == place), None)
        own = _place(table, column or key) if column in (None, STATION.name) else None
        if own in table.header.others.values() and own is not None and table.rows:
            _select(table, own, wanted)
            table.raise_faults()


def _checked(where: Where) -> dict[str, tuple[str, ...]]:
    if isinstance(where, Mapping):
        listing = {
            k: (v,) if isinstance(v, str) else values.plain_tuple(v) for k, v in where.items()
        }
        if not any(map(values.check_texts, [list(listing), *listing.values()])):
            return listing
    raise InputError(Phrase("in_options.not_filter", value=shown(where)))


def _place(table: Table, key: str) -> int | None:
    """A heading as it was typed, or any other heading of the same column."""
    for place, heading in enumerate(table.header.headings):
        if heading and look(heading) == look(tidy(key)):
            return place
    known = table.header.known
    return next(
        (known[c.column].place for c in claims(table.kind, [key]) if c.column in known), None
    )


def _select(table: Table, place: int, wanted: tuple[str, ...]) -> None:
    def text(row: Row) -> str:
        return "" if means_nothing(typed := row.at(place).text) else unguarded(typed)

    heading, looks = table.header.headings[place], {look(tidy(name)) for name in wanted}
    found = {look(text(row)): text(row) for row in table.rows}
    if missing := [name for name in wanted if look(tidy(name)) not in found]:
        texts = listed(filter(None, found.values()))
        table.fault(Phrase("in_options.no_rows", column=heading, text=listed(missing), texts=texts))
        return
    total = len(table.rows)
    # A row with one filled cell may name the track of the rows below.
    titles = {row.number for row in table.rows if len(row.filled) == 1 and not text(row)}
    if "" not in looks:
        unclear = (row.number for row in table.rows if not text(row) and row.number not in titles)
        table.warn((Phrase("in_row.not_selected", column=heading), row) for row in unclear)
    table.rows = [row for row in table.rows if look(text(row)) in looks or row.number in titles]
    table.tell(
        Phrase(
            "read.selected",
            table=table.kind.words,
            heading=shown(heading),
            texts=listed(wanted),
            count=Count(len(table.rows)),
            total=Count(total),
        )
    )
