"""The units of lengths and capacities, and the ways to spell them."""

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from planner.domain.values import shown


class Unit(NamedTuple):
    name: str
    metres: Fraction | None
    """None for a slot, whose length the user sets, and for a unit that is not converted."""


class Measure(NamedTuple):
    amount: float
    unit: Unit


METRE = Unit("metres", Fraction(1))
SLOT = Unit("standard wagons", None)

_WAGONS = r"(?:wagons|cars|вагон(?:ов|ах|ы)|ваг)"
_SPELLINGS = {
    METRE: r"m|mtrs?|met(?:re|er)s?|(?:пог\W*|п\W+)?м|метр(?:ы|ов|ах|а)?",
    Unit("km", Fraction(1000)): r"km|kilomet(?:re|er)s?|км|километр\w*",
    Unit("mm", Fraction(1, 1000)): r"mm|millimet(?:re|er)s?|мм|миллиметр\w*",
    Unit("feet", Fraction("0.3048")): r"ft|feet|foot|фт|фут\w*",
    SLOT: (
        r"slots?|(?:standard|std|conventional|conv)\W*(?:wagon|car)s?|(?:wagon|car) lengths"
        rf"|у(?:сл\w*?)?\W*(?:ваг\w*|ед\w*|в|е)|усл|{_WAGONS}"
    ),
}
# Known only so that they are refused, even where no bracket or comma sets them off.
_NOT_CONVERTED = (
    r"yds?|yards|mi|miles?|ch|chains?|cm|inch(?:es)?|axles|slus?|teu|t|tonnes|tons|kg|pcs"
    r"|ярд\w*|мил[иья]х?|см|дм|дюйм\w*|ос(?:и|ей|ях)|т|тонн\w*|кг|шт|физ\w*\W*ваг\w*"
)
_UNITS = [*_SPELLINGS, None]
_ANY_UNIT = re.compile(
    r"(?<![^\W\d])(?:(?:in|в) )?(?:{})(?!\w)".format(
        "|".join(f"({spelling})" for spelling in (*_SPELLINGS.values(), _NOT_CONVERTED))
    ),
    re.IGNORECASE,
)
_SET_OFF = re.compile(r"(.*\w[.)]?) ?(?:[(\[,/]| in | в ) ?(\w[^()\[\]]*)[)\]]?", re.IGNORECASE)
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{3})(?=[A-Z])")
_BRACKETS = "()[]., "


def without_unit(heading: str) -> Iterator[tuple[str, Unit]]:
    """Each way to read a heading as a name and a unit; what is set off may be an unknown one."""
    words = _CAMEL_HUMP.sub(" ", heading).replace("_", " ")
    # A word for wagons may be part of the name, as in «Длина вагонов, м».
    for found in sorted(_ANY_UNIT.finditer(words), key=lambda found: _unit(found) is SLOT):
        yield f"{words[: found.start()]} {words[found.end() :]}", _unit(found)
    if set_off := _SET_OFF.fullmatch(words):
        yield set_off[1], Unit(set_off[2], None)


def unit_named(text: str) -> Unit | None:
    """The unit, if the text is nothing else."""
    found = _ANY_UNIT.fullmatch(text.strip(_BRACKETS))
    return _unit(found) if found else None


def unit_fault(unit: Unit) -> str | None:
    """Why it cannot be converted, as the end of a sentence."""
    if unit in _SPELLINGS:
        return None
    *others, last = (known.name for known in _SPELLINGS)
    return (
        f"has the unknown unit {shown(unit.name)}; convert the numbers to "
        f"{', '.join(others)} or {last}, and state that unit"
    )


def _unit(found: re.Match[str]) -> Unit:
    group = found.lastindex or 0
    return _UNITS[group - 1] or Unit(found[group], None)
