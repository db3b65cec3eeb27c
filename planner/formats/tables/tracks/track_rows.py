"""The rows of the table of tracks."""

import re

from attrs import frozen

from planner.domain import values
from planner.domain.language import Phrase
from planner.domain.station import Track
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables.columns.headings import OWN
from planner.formats.tables.names import Names, is_russian, look, plain, twins
from planner.formats.tables.notes import listed
from planner.formats.tables.rows.row import Row, checked
from planner.formats.tables.rows.table import Table
from planner.formats.tables.rows.totals_and_remarks import (
    is_total,
    is_total_or_remark,
    numbers_the_columns,
)
from planner.formats.tables.units import METRE, SLOT, Measure, Scale

ASSEMBLY, CLOSED, SIDING, RUNNING = "assembly", "closed", "siding", "running"
RESERVED = "reserved"

_ROLE_WORDS = {
    ASSEMBLY: (
        *("путь формирования", "формирование", "формирования", "формировочный"),
        *("формировочный путь", "сборочный", "сборочный путь", "сборка", "assembly track"),
    ),
    CLOSED: ("закрыт", "закрытый", "закрытый путь", "путь закрыт", "closed track"),
    RESERVED: (
        *("только подача", "погрузка", "выгрузка", "погрузка-выгрузка", "погрузочный"),
        *("погрузочный путь", "выгрузочный", "выгрузочный путь", "погрузочно-выгрузочный"),
        *("грузовой фронт", "фронт погрузки", "фронт выгрузки", "эстакада", "налив", "слив"),
        *("ремонт", "ремонтный", "ремонтный путь", "loading", "loading track", "unloading"),
        *("unloading track", "rack", "loading rack", "repair", "repair track", "rip track"),
    ),
    SIDING: (
        *("для вагонов", "путь для вагонов", "отстой", "отстойный", "путь отстоя", "тупик"),
        *("сквозной", "сквозной путь", "through siding", "dead end", "spur"),
    ),
    RUNNING: (
        *("ходовой", "ходовой путь", "вытяжка", "вытяжной", "вытяжной путь", "обгонный"),
        *("обгонный путь", "соединительный", "соединительный путь", "running track"),
        *("running line", "headshunt", "lead", "run-round", "run-round loop", "keep clear"),
    ),
}
_ROLES = {look(word): role for role, words in _ROLE_WORDS.items() for word in (role, *words)}
_SOUNDS_CLOSED = re.compile(r"\bclosed|out of (?:use|service)|\bзакрыт", re.IGNORECASE)


@frozen
class TrackRow:
    row: int
    track: Track
    role: str | None
    length: Measure


def read_track_rows(table: Table, scale: Scale) -> list[TrackRow]:
    lines: dict[str, TrackRow] = {}
    by_look: dict[str, str] = {}
    typed = Names("track", (row.cell("track").text for row in table.rows))
    table.skip(lambda row: _is_total_or_remark(row, typed))
    table.refuse_long_rows()
    doubts = []
    for row in table.rows:
        with table.noting(row.number):
            line = _line(row, scale)
            name = line.track.id
            if lines.setdefault(name, line) is not line:
                raise InputError(
                    Phrase(
                        "in_tracks.repeated", name=shown(name), row=lines[name].row, column="track"
                    )
                )
            if plain(twin := by_look.setdefault(look(name), name)) != plain(name):
                doubts.append(
                    (Phrase("in_tracks.twins", twins=twins(name, twin), column="track"), row.number)
                )
            if not line.role and _SOUNDS_CLOSED.search(note := row.text("role")):
                advice = Phrase("in_tracks.how_to_close", role=role_name(CLOSED, is_russian(note)))
                doubts.append(
                    (
                        Phrase(
                            "in_tracks.role_as_note", text=shown(note), advice=advice, column="role"
                        ),
                        row.number,
                    )
                )
    table.warn(doubts)
    racks = [row for row in table.rows if _ROLES.get(look(row.cell("role").text)) == RESERVED]
    if racks and (claim := table.header.known["role"]).rank > OWN:
        names = listed(row.cell("track").text for row in racks)
        table.tell(Phrase("read.not_reserved", names=names, heading=shown(claim.heading)))
    if not table.rows:
        table.fault(Phrase("in_tracks.none"))
    table.raise_faults()
    return list(lines.values())


def _is_total_or_remark(row: Row, typed: Names) -> bool:
    """A track may well be named Total, but then it has a parent and a length."""
    track, parent, length = (row.cell(name).text for name in ("track", "parent", "length"))
    if numbers_the_columns(row):
        return True
    is_linked = parent in typed if parent else not is_total(track)
    if track and is_linked and length[:1].isdigit() and not is_total(parent + length):
        return False
    return is_total_or_remark(
        row, is_complete=bool(parent and length), names_a_track=bool(parent) and is_linked
    )


def _line(row: Row, scale: Scale) -> TrackRow:
    row.require("track", "length")
    length = row.measure("length", METRE) or Measure(0, METRE)
    capacity = row.measure("capacity", SLOT)
    role = _role(row)
    track = Track(
        row.text("track"),
        checked(scale.track_metres(length), values.check_metres, "length"),
        capacity=checked(scale.room(capacity), values.check_slots, "capacity")
        if capacity
        else None,
        closed=role == CLOSED,
        reserved=role == RESERVED,
    )
    return TrackRow(row.number, track, role, length)


def _role(row: Row) -> str | None:
    """Under a stand-in such as «Назначение», any other text is a note."""
    role = _ROLES.get(look(typed := row.text("role")))
    if role == RESERVED and row.header.known["role"].rank > OWN:
        return None
    if typed and role is None and row.header.known["role"].rank <= OWN:
        roles = (role_name(known, is_russian(typed)) for known in _ROLE_WORDS)
        raise InputError(
            Phrase(
                "in_tracks.unknown_role", roles=", ".join(roles), text=shown(typed), column="role"
            )
        )
    return role


def role_name(role: str, russian: bool) -> str:
    return f"{role} ({_ROLE_WORDS[role][0]})" if russian else role
