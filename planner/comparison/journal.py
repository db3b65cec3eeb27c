"""The CSV file of a comparison: a line for each run as it ends, and the place to resume from."""

import codecs
import csv
import io
import logging
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from attrs import evolve

from planner.comparison.row_csv import KEY, TIMING, columns, columns_due, from_cells, to_cells
from planner.comparison.rows import Outcome, Row, identity
from planner.comparison.yards import name_part
from planner.domain.cost import StationCost
from planner.domain.values import shown
from planner.domain.working import Working
from planner.errors import InputError
from planner.formats import files

_SETTINGS = ("objective", "time_limit", "workers")


def resume(
    path: files.PathLike, planned: Sequence[Row], extended: bool
) -> tuple[list[Row], tuple[str, ...]]:
    """The rows that the file already holds, and its columns. Leaves it ready for `append`.

    `extended` says whether a yard that is planned needs more than a tree without a clock.
    """
    files.ensure_writable(path)
    with files.reading(path):
        found = _read(files.read_bytes(path)) if Path(path).is_file() else []
        rows = _matched(found, planned)
    again = {identity(row) for row in planned}
    kept = [r for r in rows if r.status is not Outcome.UNAVAILABLE or identity(r) not in again]
    # Excel needs the mark to read UTF-8, and some other readers trip over it.
    mark = "" if all(row.yard.isascii() for row in (*kept, *planned)) else "\ufeff"
    to_run = again - {identity(row) for row in kept}
    header = columns(
        {row.working for row in planned},
        extended=extended or any(isinstance(row.cost or row.bound, StationCost) for row in kept),
        progress=any(row.progress for row in kept)
        or any(row.working is Working.FREE and identity(row) in to_run for row in planned),
    )
    files.write_file(path, mark + _lines([header, *(to_cells(row, header) for row in kept)]))
    return kept, header


def append(path: files.PathLike, row: Row, header: Sequence[str]) -> None:
    files.append_file(path, _lines([to_cells(row, header)]))


def _lines(records: Iterable[Sequence[str]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(records)
    return text.getvalue()


def _read(content: bytes) -> list[Row]:
    records = _records(content)
    if not records:
        return []
    header = [cell.strip().lower() for cell in records.pop(0)[1]]
    due = columns_due(header)
    _check_header(header, due)
    if records and tuple(header) == due and _is_cut_short(records[-1][1], header):
        logging.getLogger("planner").info("Line %d was cut short; it is dropped.", records.pop()[0])
    rows, faults = [], []
    for line, cells in records:
        try:
            rows.append(from_cells(_by_column(cells, header)))
        except InputError as error:
            faults.append(f"line {line}: {error}; mend or delete the line")
    if faults:
        raise InputError(faults)
    return rows


def _records(content: bytes) -> list[tuple[int, list[str]]]:
    """The lines that are not blank, with their numbers."""
    encoding = files.unicode_encoding(content.rstrip(b"\0"))
    try:
        # A power cut may leave half a character at the end, and zero bytes after it.
        written = content.rstrip(b"\0") if encoding.startswith("utf-8") else content
        text = codecs.getincrementaldecoder(encoding)().decode(written)
        first_line = text.lstrip().partition("\n")[0]
        delimiter = max(",;\t", key=first_line.count)
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
        return [(reader.line_num, cells) for cells in reader if "".join(cells).strip()]
    except (UnicodeError, csv.Error):
        raise InputError(
            "it is not CSV in UTF-8, so it cannot be resumed; save it so, or choose another file"
        ) from None


def _check_header(header: list[str], due: Sequence[str]) -> None:
    named = [name for name in header if name]
    if "yard_key" not in named:
        raise InputError("it does not start with the columns of a comparison; choose another file")
    faults = [f"the column {name} is missing" for name in due if name not in named]
    faults += [
        f"the added column {shown(name)} would be lost; remove it, or choose another file"
        for index, name in enumerate(named)
        if name not in due or name in named[:index]
    ]
    if faults:
        raise InputError(faults)


def _is_cut_short(cells: list[str], header: list[str]) -> bool:
    return len(cells) <= len(header) and not any(KEY.fullmatch(cell.strip()) for cell in cells)


def _by_column(cells: list[str], header: list[str]) -> dict[str, str]:
    named = {name: cell for name, cell in zip(header, cells, strict=False) if name}
    if len(named) < _filled(header) or _filled(named.values()) < _filled(cells):
        raise InputError("its cells do not match the columns")
    return named


def _filled(cells: Iterable[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


def _matched(found: list[Row], planned: Sequence[Row]) -> list[Row]:
    """Refuses rows that would not compare, and restores names that a spreadsheet rewrote."""
    yards = {name_part(row.yard_key): row for row in planned}
    ways = {row.working: row for row in planned}
    goals = {(row.working, row.objective, row.timing): row for row in planned}
    rows, faults = [], []
    for row in found:
        now = yards.get(name_part(row.yard_key), row)
        if now.yard_key != row.yard_key:
            faults.append(
                f"yard {shown(now.yard)} has changed since its rows were made; "
                "delete them, or choose another file"
            )
        # A yard that is not planned now may have had the settings of any that is.
        alike = goals.get((row.working, row.objective, row.timing))
        due = now if now is not row else alike or ways.get(row.working, planned[0])
        faults += [
            f"it holds runs with {name} {shown(old)}, not {shown(new)}; "
            "use the same settings, or choose another file"
            for name, old, new in _settings(row, due)
            if old != new
        ]
        rows.append(evolve(row, yard=now.yard))
    if faults:
        raise InputError(dict.fromkeys(faults))
    return rows


def _settings(old: Row, new: Row) -> Iterator[tuple[str, object, object]]:
    yield "working", str(old.working), str(new.working)
    if old.working is new.working:
        yield from ((name, getattr(old, name), getattr(new, name)) for name in _SETTINGS)
    if old.timing and new.timing:
        yield from ((name, getattr(old.timing, name), getattr(new.timing, name)) for name in TIMING)
