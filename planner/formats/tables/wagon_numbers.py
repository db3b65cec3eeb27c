"""Wagon numbers: 8 digits on the 1520 mm railways, and 12 under the UIC."""

import re

from planner.domain.values import shown
from planner.formats.tables.names import plain

_LENGTHS = (8, 12)
_SPACED_DIGITS = re.compile(r"[0-9][0-9 -]{6,}")


def same_wagon(number: str) -> str:
    """Equal for all the ways to write one number."""
    return plain(_digits(number) or number)


def doubt_about(number: str) -> str | None:
    """Both kinds of number end in a Luhn check digit. Other names of wagons raise no doubt."""
    from stdnum import luhn

    digits = _digits(number)
    if len(digits) in _LENGTHS and not luhn.is_valid(digits):
        due = luhn.calc_check_digit(digits[:-1])
        return f"wagon {shown(number)} has a wrong check digit: the others call for {due}"
    if len(digits) + 1 in _LENGTHS:
        cause = "a leading zero" if luhn.is_valid(digits) else "one"
        return f"wagon {shown(number)} has {len(digits)} digits; was {cause} lost?"
    return None


def _digits(number: str) -> str:
    return re.sub("[ -]", "", number) if _SPACED_DIGITS.fullmatch(number) else ""
