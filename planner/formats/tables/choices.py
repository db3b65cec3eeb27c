"""The user's own word on which heading is which column, and on which rows to take."""

from collections.abc import Iterable, Mapping

from attrs import evolve

from planner.domain import values
from planner.domain.language import Count, Phrase
from planner.domain.spelling import look, means_nothing
from planner.domain.values import did_you_mean, shown
from planner.errors import InputError
from planner.formats.spreadsheet_text import unguarded
from planner.formats.tables.columns import APART, KINDS, OPERATIONS, STATION, TRAINS, Kind
from planner.formats.tables.faults import listed
from planner.formats.tables.header import CHOSEN, claims
from planner.formats.tables.names import tidy
from planner.formats.tables.table import Row, Table

ColumnMap = Mapping[str, str | int | None]
_ALL = (*KINDS, TRAINS)
_ADDED = (APART, OPERATIONS)
"""Their columns are chosen only with the table's name."""

Where = Mapping[str, str | Iterable[str]]
"""By a column's name or heading, the text that a row must have there, or several to choose from."""


def mapped_kinds(columns: ColumnMap) -> list[Kind]:
    """Tracks, wagons and trains, each with the choices that bear on it."""
    return _mapped(columns)[: len(_ALL)]


def mapped_added(columns: ColumnMap) -> list[Kind]:
    """The same for the separation rules and the operations."""
    return _mapped(columns)[len(_ALL) :]


def _mapped(columns: ColumnMap) -> list[Kind]:
    if not isinstance(columns, Mapping):
        raise InputError(Phrase("in_options.not_mapping", value=shown(columns)))
    chosen: dict[Kind, dict[str, str | int | None]] = {kind: {} for kind in (*_ALL, *_ADDED)}
    for key, given in columns.items():
        name, kinds = _meant(key)
        choice = _choice(key, given)
        if not isinstance(choice, str):
            kinds = [kind for kind in kinds if kind is not TRAINS] or kinds
        if len(kinds) > 1 and not isinstance(choice, str):
            forms = ", ".join(f"{kind.name}.{name}" for kind in kinds)
            raise InputError(Phrase("in_options.which_table", name=name, forms=forms))
        for kind in kinds:
            if (
                choice is None
                and kind[name].required
                and not (kind[name].unless or name == "parent")
            ):
                raise InputError(Phrase("in_options.needed", name=key))
            if choice is not None and choice in chosen[kind].values():
                raise InputError(
                    Phrase("in_options.two_columns", heading=shown(given), table=kind.words)
                )
            chosen[kind][name] = choice
    return [evolve(kind, chosen=own) for kind, own in chosen.items()]


def check_found(columns: ColumnMap, tables: Iterable[Table]) -> None:
    """A heading given for a column of several tables need be in only one of them."""
    headers = {table.kind.name: table.header for table in tables}
    for key, given in columns.items():
        name, kinds = _meant(key)
        own = [headers[kind.name] for kind in kinds if kind.name in headers]
        if not own:
            table = kinds[0].name if kinds[0] in _ADDED else TRAINS.name
            raise InputError(Phrase(f"in_options.no_{table}", name=key))
        ranks = [header.known[name].rank for header in own if name in header.known]
        if _choice(key, given) is not None and CHOSEN not in ranks:
            found = listed(heading for header in own for heading in header.headings if heading)
            raise InputError(
                Phrase("in_options.no_heading", heading=shown(given), name=key, headings=found)
            )


def _meant(key: object) -> tuple[str, list[Kind]]:
    """`length` is that of any table, and `wagons.length` that of one."""
    table, _, name = str(key).strip().casefold().rpartition(".")
    among = [kind for kind in _ADDED if kind.name == table] or _ALL
    kinds = [kind for kind in among if table in ("", kind.name) and name in kind.names]
    if not kinds:
        names = list(dict.fromkeys(name for kind in among for name in kind.names))
        advice = did_you_mean(str(key), names) or Phrase(
            "in_options.columns_are", names=", ".join(names)
        )
        raise InputError(Phrase("in_options.unknown_column", name=shown(key), advice=advice))
    return name, kinds


def _choice(key: str, given: object) -> str | int | None:
    if isinstance(given, str):
        text = tidy(given)
        given = int(text) if text.isdecimal() and len(text) < 4 else text or None
    if given is None or isinstance(given, str) or (type(given) is int and given > 0):
        return given
    raise InputError(Phrase("in_options.not_heading", name=key, value=shown(given)))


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
