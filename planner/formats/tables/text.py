"""A cell's text: tidied, and kept from being taken for a formula, a date or a number."""

import re
import unicodedata

_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
# Opened with another region's delimiter, a line is split inside its quotes too.
_CELL_START = r"(?:^|(?<=[,;]))"
_FORMULA = r"""(?=['"\s]*[=+\-@＝＋－＠])"""
_UNGUARDED = re.compile(_CELL_START + _FORMULA)
_GUARD = re.compile(rf"{_CELL_START}'{_FORMULA}|^'(?='*[0-9])")
_NUMBER_OR_DATE = re.compile(r"(?![1-9][0-9]{0,10}$)[0-9][0-9 .,:/%eE+-]*|'+[0-9].*")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
_NOTHING = frozenset({"", "-", "--", "–", "—", "−", "n/a", "н/д", "nan", "none", "null", "нет"})


def tidy(text: str) -> str:
    """On one line, without stray spaces and invisible characters."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def means_nothing(text: str) -> bool:
    return text.casefold() in _NOTHING


def guarded(text: str) -> str:
    """For a CSV file: with an apostrophe wherever a spreadsheet would run or convert the text."""
    safe = _UNGUARDED.sub("'", text)
    return f"'{safe}" if _NUMBER_OR_DATE.fullmatch(text) else safe


def unguarded(text: str) -> str:
    """Undoes `guarded`, and the `="007"` by which other programs keep a number's zeros."""
    if kept := _TEXT_FORMULA.fullmatch(text):
        return kept[1].strip()
    return _GUARD.sub("", text) if "'" in text else text
