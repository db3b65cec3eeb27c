"""CSV and TSV files."""

import csv
import io
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from planner.domain.language import Count, Phrase
from planner.errors import InputError
from planner.formats.tables.columns.headings import full_score, score
from planner.formats.tables.columns.known import Kind
from planner.formats.tables.faults import RowError
from planner.formats.tables.files.sheet import EMPTY, HEAD_ROWS, Cell, Sheet, check_size
from planner.formats.tables.names import tidy

_DELIMITERS = ",;\t|"
_HEAD_CHARACTERS = 50_000


def read_delimited(text: str, source: str, kind: Kind) -> Sheet:
    if "\0" in text.rstrip("\0"):
        raise InputError(Phrase("in_file.not_table"))
    # Excel saves every row that was ever formatted; old programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip(_DELIMITERS + " \r\n\0\x1a")
    delimiter = max(_DELIMITERS, key=lambda mark: _header_score(text, mark, kind))
    check_size(text.count(delimiter) + max(text.count("\n"), text.count("\r")))
    rows = {}
    for number, record in _records(text, delimiter):
        cells = [Cell(tidy(field)) if field else EMPTY for field in record]
        if any(cell.text for cell in cells):
            rows[number] = cells
    return Sheet(source, rows, delimiter=delimiter)


def _header_score(text: str, delimiter: str, kind: Kind) -> tuple[int, int, int]:
    """The right delimiter is the one that shows a header; a title would mislead a sniffer.

    Where no heading is known, it is the commonest.
    """
    best, head = (0, 0), text[:_HEAD_CHARACTERS]
    lines = (line for line in head.splitlines() if line.strip(_DELIMITERS + ' "'))
    for line in islice(lines, 2 * HEAD_ROWS):
        headings = [tidy(field) for field in line.replace('"', "").split(delimiter)]
        if (best := max(best, score(kind, headings))) == full_score(kind):
            break
    return *best, head.count(delimiter)


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each record, with the number of the line on which it starts."""
    lines = io.StringIO(text, newline=None).readlines()
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    done = 0
    try:
        for record in reader:
            spanned = lines[done : reader.line_num]
            if len(spanned) > 1 and not _is_one_record(spanned, delimiter):
                raise RowError(done + 1, Phrase("in_row.open_quote"))
            yield done + 1, record
            done = reader.line_num
    except csv.Error:
        raise RowError(
            done + 1, Phrase("in_row.long_cell", limit=Count(csv.field_size_limit()))
        ) from None


def _is_one_record(lines: list[str], delimiter: str) -> bool:
    """Tells a cell with a line break from rows that stray quotation marks have joined."""
    with suppress(csv.Error):
        record = next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
        whole_rows = sum(line.count(delimiter) >= max(2, len(record) - 1) for line in lines)
        return whole_rows < 2
    return False
