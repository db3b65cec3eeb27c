"""When two texts that people typed say the same."""

import re

YES = frozenset({"yes", "y", "x", "true", "1", "+", "✓", "да", "х", "истина", "есть"})
NO = frozenset({"", "no", "n", "false", "0", "нет", "ложь"})

_NOTHING = frozenset({"", "-", "--", "–", "—", "−", "n/a", "н/д", "nan", "none", "null", "нет"})
_ZEROS = re.compile(r"0*([0-9]+)(?:[.,]0+)?")
_AS_LATIN = str.maketrans("АВЕЁКМНОРСТУХ", "ABEEKMHOPCTYX")


def means_nothing(text: str) -> bool:
    return text.casefold() in _NOTHING


def says_no(text: str) -> bool:
    """`no`, `none`, `N/A` or nothing at all."""
    return means_nothing(text := text.strip()) or text.casefold() in NO


def plain(name: str) -> str:
    """Without what typing and spreadsheets change: case, spaces, and a number's zeros."""
    name = name.replace(" ", "").upper()
    number = _ZEROS.fullmatch(name)
    return number[1] if number else name


def look(name: str) -> str:
    """Equal for names that differ only in the alphabet of letters that look the same."""
    return plain(name).translate(_AS_LATIN)
