"""The user's own word on which heading is which column."""

from collections.abc import Iterable, Mapping

from attrs import evolve

from planner.domain.language import Phrase
from planner.domain.values import did_you_mean, shown
from planner.errors import InputError
from planner.formats.tables.columns.headings import CHOSEN
from planner.formats.tables.columns.known import KINDS, TRAINS, Kind
from planner.formats.tables.names import tidy
from planner.formats.tables.notes import listed
from planner.formats.tables.rows.table import Table

ColumnMap = Mapping[str, str | int | None]
_ALL = (*KINDS, TRAINS)


def mapped_kinds(columns: ColumnMap) -> list[Kind]:
    """Each kind of table, with the choices that bear on it."""
    if not isinstance(columns, Mapping):
        raise InputError(Phrase("in_options.not_mapping", value=shown(columns)))
    chosen: dict[Kind, dict[str, str | int | None]] = {kind: {} for kind in _ALL}
    for key, given in columns.items():
        name, kinds = _meant(key)
        choice = _choice(key, given)
        if not isinstance(choice, str):
            kinds = [kind for kind in kinds if kind is not TRAINS] or kinds
        if len(kinds) > 1 and not isinstance(choice, str):
            forms = ", ".join(f"{kind.name}.{name}" for kind in kinds)
            raise InputError(Phrase("in_options.which_table", name=name, forms=forms))
        for kind in kinds:
            if choice is None and kind[name].required and not kind[name].unless:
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
            raise InputError(Phrase("in_options.no_trains", name=key))
        ranks = [header.known[name].rank for header in own if name in header.known]
        if _choice(key, given) is not None and CHOSEN not in ranks:
            found = listed(heading for header in own for heading in header.headings if heading)
            raise InputError(
                Phrase("in_options.no_heading", heading=shown(given), name=key, headings=found)
            )


def _meant(key: object) -> tuple[str, list[Kind]]:
    """`length` is that of any table, and `wagons.length` that of one."""
    table, _, name = str(key).strip().casefold().rpartition(".")
    kinds = [kind for kind in _ALL if table in ("", kind.name) and name in kind.names]
    if not kinds:
        names = list(dict.fromkeys(name for kind in _ALL for name in kind.names))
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
