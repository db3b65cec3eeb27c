"""A list of several stations, whose tracks of one name would be taken for one track."""

from collections.abc import Iterator

from planner.domain.language import Phrase
from planner.domain.values import shown
from planner.formats.tables.columns.known import STATION
from planner.formats.tables.names import look, means_nothing
from planner.formats.tables.notes import listed
from planner.formats.tables.rows.table import Table

_MOST_NAMED = 20


def warn_of_stations(table: Table) -> None:
    """Only a warning, as a column headed `Station` may be where the wagons are bound."""
    if STATION.name in table.kind.chosen and STATION.name not in table.header.known:
        return
    for label, place in _columns_of_stations(table):
        texts = (row.at(place).text for row in table.rows if row.cell("wagon").text)
        names = list({look(text): text for text in texts if not means_nothing(text)}.values())
        if names[1:]:
            text = Phrase(
                "in_header.stations",
                heading=shown(label),
                count=len(names),
                names=listed(names[:_MOST_NAMED]) + ", ..." * bool(names[_MOST_NAMED:]),
                option=f'--where "{shown(label)[1:-1]}={shown(names[0])[1:-1]}"',
                column=label,
            )
            table.warn([(text, table.header.row)])
            return


def _columns_of_stations(table: Table) -> Iterator[tuple[str, int]]:
    """By its heading; or else by its telling apart the wagons that share a track and a position."""
    if claim := table.header.known.get(STATION.name):
        yield claim.heading, claim.place
    rows = [row for row in table.rows if row.cell("track").text and row.cell("position").text]
    spots = [(row.cell("track").text, row.cell("position").text) for row in rows]
    if len(set(spots)) == len(spots):
        return
    counts = {}
    for label, place in table.header.others.items():
        texts = [look(row.at(place).text) for row in rows]
        if all(texts) and len(set(zip(spots, texts, strict=True))) == len(rows) > len(set(texts)):
            counts[label, place] = len(set(texts))
    yield from sorted(counts, key=counts.__getitem__)
