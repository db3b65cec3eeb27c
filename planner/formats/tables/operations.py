"""The operations, from their own table and from two columns of the tracks."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from attrs import asdict

from planner.domain import values
from planner.domain.day import Becomes, Operation
from planner.domain.language import Phrase
from planner.domain.separation import Apart
from planner.domain.values import did_you_mean, shown
from planner.errors import InputError
from planner.formats.tables import goods
from planner.formats.tables.faults import naming
from planner.formats.tables.names import Names, TrackLookup
from planner.formats.tables.rates import factor_of, figure, split_heading
from planner.formats.tables.safety import as_in_rules
from planner.formats.tables.shift import Start, date_columns
from planner.formats.tables.table import Row, Table, checked, is_total, is_total_or_remark

_NO_CLASS = re.compile("none|no class(?:es)?|нет|без класса", re.IGNORECASE)
_BETWEEN_STEPS = re.compile(r";|→|-?>")


def operations_in(text: str, names: Names) -> list[str]:
    """A name may hold a comma, so the text is parted no more than it must be."""
    parts = [text]
    for separator in (_BETWEEN_STEPS, r"[,/+]| (?:and|then|и|затем) "):
        parts = [
            piece.strip()
            for part in parts
            for piece in ([part] if part in names else re.split(separator, part))
            if piece.strip()
        ]
    return parts


def minutes_in(table: Table, row: Row, column: str) -> float | None:
    """A length of time, in the unit of its cell or of its heading."""
    if not (cell := row.cell(column)).text:
        return None
    own, unit = table.kind[column], split_heading(table.header.known[column].heading)[1]
    with naming(column):
        minutes = figure(cell, own, unit if factor_of(unit, own) else "")[0]
        return checked(minutes, values.check_minutes)


class Operations:
    """One operation may have several rows, in either table. They must not contradict each other."""

    def __init__(self, lookup: TrackLookup, known: Iterable[Operation]) -> None:
        self._lookup, self._kinds = lookup, Names("kind")
        self._known = {own.id: asdict(own, recurse=False) for own in known}
        self._names = Names("operation", self._known)
        self._keys: dict[str, dict[str, Any]] = {}
        self._rows: dict[str, tuple[Table, int]] = {}

    def read_table(self, table: Table, start: Start, rules: Sequence[Apart]) -> None:
        table.skip(_is_remark)
        table.refuse_long_rows()
        due = start.read(table, "due")
        for row in table.rows:
            with table.noting(row.number):
                row.require("operation")
                text = row.text("on")
                self._add(
                    table,
                    row,
                    row.text("operation"),
                    self._lookup.several("on", text, self._lookup.siding) if text else (),
                    due=due.get(row.number),
                    kind=self._kind(row, "kind"),
                    becomes=self._becomes(row, rules),
                    **{key: minutes_in(table, row, key) for key in ("minutes", "minutes_each")},
                    **{k: row.amount(k, Operation.CHECKS[k]) for k in ("at_once", "wagons")},
                )
        table.raise_faults()
        table.tell_unused_columns(date_columns(table))

    def read_tracks(self, table: Table) -> None:
        """A register may say what is done on each track, and mean no more than a note."""
        is_meant = table.is_meant("operation") or "operation_minutes" in table.header.known
        notes = []
        for row in table.rows:
            with table.noting(row.number):
                if (minutes := minutes_in(table, row, "operation_minutes")) is not None:
                    row.require("operation")
                for name in filter(None, map(str.strip, row.text("operation").split(";"))):
                    if not is_meant and name not in self._names:
                        text = Phrase("in_day.operation_as_note", column="operation")
                        notes.append((text, row.number))
                        continue
                    on = self._lookup.several("operation", row.text("track"), self._lookup.siding)
                    self._add(table, row, name, on, minutes=minutes)
        table.raise_faults()
        table.warn(notes)

    def all(self) -> list[Operation]:
        found = []
        for name in self._known | self._keys:
            if name not in self._keys:
                found.append(Operation(**self._known[name]))
                continue
            keys, (table, row) = self._known.get(name, {}) | self._keys[name], self._rows[name]
            with table.noting(row):
                _check_complete(keys, "minutes" if "minutes" in table.kind.names else None)
                keys.setdefault("minutes", 0)
                found.append(Operation(**keys))
        for table, _ in self._rows.values():
            table.raise_faults()
        return found

    def check_kinds(self, kinds: Iterable[str]) -> None:
        """`kinds` are those of the wagons. The yard refuses others too, but cannot name the row."""
        known = {*kinds, *(own.yields for own in self.all())}
        for name, keys in self._keys.items():
            if keys.get("wagons") and (kind := keys.get("kind")) and kind not in known:
                table, row = self._rows[name]
                advice = did_you_mean(kind, sorted(filter(None, known)))
                table.fault(
                    Phrase("in_day.no_kind", kind=shown(kind), advice=advice, column="kind"), row
                )
                table.raise_faults()

    def _add(self, table: Table, row: Row, typed: str, on: Sequence[str], **given: object) -> None:
        with naming("operation", "located.plain"):
            name = self._names.meet(typed)
        self._rows.setdefault(name, (table, row.number))
        keys = self._keys.setdefault(name, {"id": name})
        if on:
            keys["on"] = tuple(dict.fromkeys([*keys.get("on", ()), *on]))
        for key, value in given.items():
            if value is not None and keys.setdefault(key, value) != value:
                column = key if key in table.kind.names else "operation_minutes"
                raise InputError(Phrase("in_day.two_values", name=shown(name), column=column))

    def _kind(self, row: Row, column: str) -> str | None:
        return self._kinds.meet(text) if (text := row.text(column)) else None

    def _becomes(self, row: Row, rules: Sequence[Apart]) -> Becomes | None:
        claim = row.header.known.get("becomes_class")
        classes = as_in_rules(goods.classes_in(row.text("becomes_class")), rules) or None
        if claim and _NO_CLASS.fullmatch(row.at(claim.place).text):
            classes = ()
        tonnes = None
        if (cell := row.cell("wagon_tonnes")).text:
            with naming("wagon_tonnes"):
                unit = goods.unit_in(row.header.known["wagon_tonnes"].heading)
                tonnes = goods.limit_in(cell, unit)
        becomes = Becomes(self._kind(row, "becomes"), classes=classes, wagon_tonnes=tonnes)
        return None if becomes == Becomes() else becomes


def _check_complete(keys: dict[str, Any], minutes: str | None) -> None:
    kind, becomes = keys.get("kind"), keys.get("becomes") or Becomes()
    lacking = {
        "on": "on" not in keys,
        minutes or "operation_minutes": keys.keys().isdisjoint({"minutes", "minutes_each"}),
        "kind": kind is None and keys.get("wagons") is not None,
        "wagons": kind is not None and keys.get("wagons") is None,
    }
    if columns := [column for column, is_lacking in lacking.items() if is_lacking]:
        raise InputError(Phrase("in_cell.empty", column=column) for column in columns)
    if kind is not None and becomes.kind in (None, kind):
        raise InputError(Phrase("in_day.same_kind", kind=shown(kind), column="becomes"))


def _is_remark(row: Row) -> bool:
    if is_total(row.filled[0]) and not row.cell("on").text:
        return True
    is_complete = any(row.cell(name).text for name in ("on", "minutes", "minutes_each"))
    return not is_complete and is_total_or_remark(row, is_complete=False, names_a_track=False)
