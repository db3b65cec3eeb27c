"""Wagon numbers: 8 digits on the 1520 mm railways, and 12 under the UIC."""

import re

from planner.domain.language import Phrase
from planner.domain.values import shown
from planner.formats.tables.names import look, plain

_LENGTHS = (8, 12)
_SEPARATORS = re.compile(r"[ ./·№#\-\u2010-\u2015\u2212]")
# As in 31 RIV 80 D-DB 6650 123-0. One letter alone, or any that touch a digit, make a name.
_KEEPER = re.compile(r"\b(?:[^\W\d]{1,3}[-\u2010-\u2015])?[^\W\d]{2,}\b")
_LETTERS = re.compile(r"[^\W\d]")
_DIGITS = re.compile("[0-9]+")


def same_wagon(number: str) -> str:
    """Equal for all the ways to write one number."""
    return plain(_digits(number) or number)


def is_worldwide(number: str) -> bool:
    """No other wagon has such a number, whoever owns it."""
    return len(_digits(number)) in _LENGTHS


def with_roads(numbers: list[str], roads: list[str]) -> list[str]:
    """Each number, after its road where wagons of several roads share it."""
    sharing: dict[str, set[str]] = {}
    for number, road in zip(numbers, roads, strict=True):
        if not is_worldwide(number):
            sharing.setdefault(same_wagon(number), set()).add(look(road))
    shared = {key for key, own in sharing.items() if len(own) > 1 and "" not in own}
    return [
        f"{road} {number}" if shared and same_wagon(number) in shared else number
        for number, road in zip(numbers, roads, strict=True)
    ]


def doubt_about(number: str) -> str | None:
    """Both kinds of number end in a Luhn check digit. Other names of wagons raise no doubt."""
    from stdnum import luhn

    digits = _digits(number)
    if len(digits) in _LENGTHS and not luhn.is_valid(digits):
        due = luhn.calc_check_digit(digits[:-1])
        return Phrase("in_wagons.check_digit", number=shown(number), digit=due, column="wagon")
    if len(digits) + 1 in _LENGTHS:
        key = "in_wagons.lost_zero" if luhn.is_valid(digits) else "in_wagons.lost_digit"
        return Phrase(key, number=shown(number), digits=len(digits), column="wagon")
    return None


def _digits(number: str) -> str:
    """Letters are left out only beside a whole number: ATSF 401 is not BM 401."""
    digits = _SEPARATORS.sub("", number)
    if _DIGITS.fullmatch(digits):
        is_spaced = len(number) >= 7 and _DIGITS.fullmatch(re.sub("[ -]", "", number))
        return digits if is_spaced or len(digits) >= min(_LENGTHS) - 1 else ""
    if len(digits := _LETTERS.sub("", digits)) == max(_LENGTHS) and _DIGITS.fullmatch(digits):
        return digits
    digits = _SEPARATORS.sub("", _KEEPER.sub("", number))
    return digits if len(digits) in _LENGTHS and _DIGITS.fullmatch(digits) else ""
