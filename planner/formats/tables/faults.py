"""What an import tells its user: faults, warnings and notes, with their sheet, rows and column."""

import logging
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import groupby
from typing import NamedTuple

from planner.domain.language import Count, Language, Phrase, load_language
from planner.domain.values import shown
from planner.errors import InputError

Remark = tuple[str, int | None]
"""A sentence, and the row that it is about. A `Phrase` names its column by the value `column`."""

_PARTICULARS = re.compile(r"""; did you mean .*|'[^']*'|"[^"]*"|-?[0-9][0-9.,]*""")
_MOST_ALIKE = 5
_MOST_SPANS = 30

_WARNINGS_SHOWN = 20
_log = logging.getLogger("planner")
_is_quiet = ContextVar("is_quiet", default=False)


class TableFault(str):
    """A fault or a warning about a table: a sentence that also holds its place as data.

    What does not apply is None, or empty.
    """

    cause: str = ""
    """The sentence without its sheet and rows. Of many rows with like faults, it is the first's."""
    source: str | None = None
    """The file."""
    table: str | None = None
    """`tracks`, `wagons`, `trains`, `shift`, `apart` or `operations`."""
    sheet: str | None = None
    rows: tuple[int, ...] = ()
    """As a spreadsheet numbers them, from 1."""
    column: str | None = None
    """The planner's name for it, such as `length`. A column that is not read has none."""
    heading: str | None = None
    column_number: int | None = None
    """From 1."""
    _keys: frozenset[str] = frozenset()

    @property
    def row(self) -> int | None:
        return self.rows[0] if self.rows else None


class TableError(InputError):
    """Its faults are all `TableFault`s, and it speaks their language."""

    def __init__(self, faults: Iterable[TableFault], source: str | None, say: Language) -> None:
        super().__init__(faults, source)
        self.args = (self.faults, source, say)
        self.say = say

    def _heading(self) -> str:
        return self.say.count("faults", len(self.faults))

    def _more(self, count: int) -> str:
        return self.say("located.more_faults", count=count)


class RowError(InputError):
    """Raised where the row is known, but not yet the table."""

    def __init__(self, row: int, key: str, /, **values: object) -> None:
        super().__init__(Phrase(key, **values))
        self.row = row


class Heading(NamedTuple):
    column: str | None
    text: str
    number: int


class Origin(NamedTuple):
    """Where faults are found. `headings` goes by the names that phrases give their columns."""

    source: str | None
    table: str | None = None
    sheet: str | None = None
    headings: Mapping[str, Heading] = {}


@contextmanager
def as_table_error(say: Language) -> Iterator[None]:
    """For the faults of a whole file or of an option, which no table has put in words."""
    try:
        yield
    except TableError:
        raise
    except InputError as error:
        faults = located(remarks_of(error), Origin(error.source), say)
        raise TableError(faults, error.source, say) from None


@contextmanager
def naming(column: str, key: str = "located.cell") -> Iterator[None]:
    """The faults in the block are about this column. By default each ends a sentence about it."""
    try:
        yield
    except InputError as error:
        raise InputError(Phrase(key, column=column, cause=own) for own in error.faults) from None


def remarks_of(error: InputError, row: int | None = None) -> list[Remark]:
    return [(cause, error.row if isinstance(error, RowError) else row) for cause in error.faults]


def located(remarks: Iterable[Remark], origin: Origin, say: Language) -> Iterator[TableFault]:
    """One for each cause. Those that differ only in names and numbers are joined, if many."""
    causes: dict[str, dict[str, list[int]]] = {}
    for text, row in remarks:
        if row is None:
            yield _fault(text, [], origin, say)
        else:
            causes.setdefault(_PARTICULARS.sub("", text), {}).setdefault(text, []).append(row)
    for alike in causes.values():
        if len(alike) <= _MOST_ALIKE:
            yield from (_fault(text, rows, origin, say) for text, rows in alike.items())
        else:
            text, (first, *_) = next(iter(alike.items()))
            yield _fault(text, [row for rows in alike.values() for row in rows], origin, say, first)


def _fault(
    text: str, rows: list[int], origin: Origin, say: Language, example: int | None = None
) -> TableFault:
    rows, cause = sorted(set(rows)), say.of(_with_headings(text, origin))
    parts = [
        origin.sheet is not None and say("located.sheet", name=shown(origin.sheet)),
        rows and _rows(rows, say),
        example and say("located.example", row=example),
    ]
    where = ", ".join(part for part in parts if isinstance(part, str))
    fault = TableFault(f"{where}: {cause}" if where else cause)
    fault.cause, fault.rows, fault.column = cause, tuple(rows), _column(text)
    fault._keys = frozenset(_keys(text))
    fault.source, fault.table, fault.sheet = origin.source, origin.table, origin.sheet
    if fault.column and fault.column in origin.headings:
        fault.column, fault.heading, fault.column_number = origin.headings[fault.column]
    return fault


def _keys(text: object) -> Iterator[str]:
    if isinstance(text, Phrase):
        yield text.key
        for value in text.values.values():
            yield from _keys(value)


def _column(text: object) -> str | None:
    if not isinstance(text, Phrase):
        return None
    inner = filter(None, map(_column, text.values.values()))
    return text.values.get("column") or next(inner, None)


def title_of(table: str | None, column: str, quoted: bool = True) -> dict[str, str]:
    """A column's name as the value of a phrase. In Russian it is the template's heading."""
    heading = load_language("ru").words.get(f"template.{table}.{column}", [""])[0].split(",")[0]
    return {"en": column, "ru": (f"«{heading}»" if quoted else heading) if heading else column}


def _with_headings(text: str, origin: Origin) -> str:
    """A column is called what the user calls it."""
    if not isinstance(text, Phrase):
        return text
    values: dict[str, object] = {k: _with_headings(own, origin) for k, own in text.values.items()}
    if isinstance(column := values.get("column"), str):
        heading = origin.headings[column].text[:80] if column in origin.headings else ""
        values["column"] = heading or title_of(origin.table, column, quoted=False)
    return Phrase(text.key, **values)


def _rows(rows: Sequence[int], say: Language) -> str:
    """`rows 2-40, 43`."""
    steps = groupby(enumerate(rows), key=lambda pair: pair[1] - pair[0])
    runs = [[row for _, row in run] for _, run in steps]
    spans = (f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs[:_MOST_SPANS])
    text = Phrase("located.rows" if rows[1:] else "located.row", rows=", ".join(spans))
    more = sum(map(len, runs[_MOST_SPANS:]))
    return say.of(text + Phrase("located.more_rows", count=Count(more)) if more else text)


@contextmanager
def quietly() -> Iterator[None]:
    """For a trial reading, of which the user is told nothing."""
    token = _is_quiet.set(True)
    try:
        yield
    finally:
        _is_quiet.reset(token)


def tell(text: str) -> None:
    """Say how the input was read. Python would hide a lower level from a library user."""
    if not _is_quiet.get():
        _log.warning("%s", text, extra={"prefix": ""})


def tell_of(note: str, say: Language) -> None:
    tell(say.of(note))


def warn(text: str) -> None:
    if not _is_quiet.get():
        _log.warning("%s", text)


def warn_of(cause: str, say: Language) -> None:
    """A warning that is about no one file or row."""
    if not _is_quiet.get():
        _log.warning("%s", say.of(cause), extra={"prefix": say("warning")})


def warn_each(remarks: Iterable[Remark], origin: Origin, say: Language) -> None:
    """Warnings of one kind, which must not bury all others. Each record has its `fault`."""
    if _is_quiet.get():
        return
    faults, prefix = list(located(remarks, origin, say)), {"prefix": say("warning")}
    for fault in faults[:_WARNINGS_SHOWN]:
        _log.warning("%s: %s", fault.source, fault, extra=prefix | {"fault": fault})
    if more := len(faults[_WARNINGS_SHOWN:]):
        _log.warning("%s", say("located.more_warnings", count=say.number(more)), extra=prefix)


def warn_of_file(cause: str, source: str, say: Language) -> None:
    warn_each([(cause, None)], Origin(source), say)


def listed(names: Iterable[str], most: int | None = None) -> str:
    names = list(names)
    return ", ".join([*map(shown, names[:most]), *["..."] * (names[:most] != names)])
