"""Keeps a spreadsheet from taking a user's text for a formula, a date or a number."""

import re
from typing import Any

_FORMULA_AHEAD = r"""(?=['"\s]*[=+\-@＝＋－＠])"""
_CONTROL_AHEAD = r"(?='*[\t\r\n])"
# Opened with another region's delimiter, a line is split inside its quotes too.
_CELL_START = r"(?:^|(?<=[,;]))"
_NEEDS_GUARD = re.compile(f"{_CELL_START}{_FORMULA_AHEAD}|^{_CONTROL_AHEAD}")
_GUARD = re.compile(rf"{_CELL_START}'{_FORMULA_AHEAD}|^'{_CONTROL_AHEAD}|^'(?='*\s*[0-9])")
# Excel reads these as a date, a time or a rounded number, and drops leading zeros.
_CONVERTED = re.compile(r"\s*[0-9][0-9 .,:/%eE+-]*")
# It leaves a short whole number and a list as they are.
_KEPT = re.compile(r"0|[1-9][0-9]{0,10}|.*, .*")
_LOOKS_GUARDED = re.compile(r"'+\s*[0-9]")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
# What XML cannot hold, and an underscore that would be read as the start of such an escape.
_TO_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def guarded(text: str, *, may_be_number: bool = False) -> str:
    """For a CSV file: with an apostrophe wherever a spreadsheet would run or convert the text.

    With `may_be_number`, it is guarded only against being run.
    """
    safe = _NEEDS_GUARD.sub("'", text)
    is_converted = not may_be_number and _CONVERTED.fullmatch(text) and not _KEPT.fullmatch(text)
    needs_one = (is_converted or _LOOKS_GUARDED.match(text)) and not _NEEDS_GUARD.match(text)
    return f"'{safe}" if needs_one else safe


def unguarded(text: str) -> str:
    """Undoes `guarded`, and the `="007"` by which other programs keep a number's zeros."""
    if kept := _TEXT_FORMULA.fullmatch(text):
        return kept[1].strip()
    return _GUARD.sub("", text) if "'" in text else text


def put_text(cell: Any, text: str) -> None:
    """Fills a cell of an openpyxl workbook."""
    cell.value = _TO_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
    # openpyxl takes "=..." for a formula; the prefix keeps it text through an edit.
    cell.data_type, cell.quotePrefix = "s", bool(_NEEDS_GUARD.match(text))
