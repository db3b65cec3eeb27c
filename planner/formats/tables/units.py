"""The units of lengths and capacities: how they are spelt, and how they are converted."""

import math
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from attrs import field, frozen

from planner.domain import values
from planner.domain.language import Phrase
from planner.domain.station import SLOT_METRES
from planner.domain.values import shown
from planner.errors import InputError

_WAGONS = r"(?:wagons|cars|вагон(?:ов|ах|ы)|ваг)"
# Known only so that they are refused, even where no bracket or comma sets them off.
_NOT_CONVERTED = (
    r"yds?|yards|mi|miles?|ch|chains?|cm|inch(?:es)?|axles|slus?|teu|t|tonnes|tons|kg|pcs"
    r"|ярд\w*|мил[иья]х?|см|дм|дюйм\w*|ос(?:и|ей|ях)|т|тонн\w*|кг|шт|физ\w*\W*ваг\w*"
)
_SET_OFF = re.compile(r"(.*\w[.)]?) ?(?:[(\[,/]| in | в ) ?(\w[^()\[\]]*)[)\]]?", re.IGNORECASE)
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{3})(?=[A-Z])")
_BRACKETS = "()[]., "

WAGON_LENGTH = SLOT_METRES
CLEARANCE = 40


class Unit(NamedTuple):
    name: str
    metres: Fraction | None
    """None for a slot, whose length the user sets, and for a unit that is not converted."""

    @property
    def words(self) -> str:
        """As in "a length in ...". Only for a unit that is converted."""
        return Phrase(f"unit.{self.name.replace(' ', '_')}")


class Measure(NamedTuple):
    amount: float
    unit: Unit


METRE = Unit("metres", Fraction(1))
FOOT = Unit("feet", Fraction("0.3048"))
SLOT = Unit("standard wagons", None)
_SPELLINGS = {
    METRE: r"m|mtrs?|met(?:re|er)s?|(?:пог\W*|п\W+)?м|метр(?:ы|ов|ах|а)?",
    Unit("km", Fraction(1000)): r"km|kilomet(?:re|er)s?|км|километр\w*",
    Unit("mm", Fraction(1, 1000)): r"mm|millimet(?:re|er)s?|мм|миллиметр\w*",
    FOOT: r"ft|feet|foot|фт|фут\w*",
    SLOT: (
        r"slots?|(?:standard|std|conventional|conv)\W*(?:wagon|car)s?|(?:wagon|car) lengths"
        rf"|у(?:сл\w*?)?\W*(?:ваг\w*|ед\w*|в|е)|усл|{_WAGONS}"
    ),
}
_UNITS = [*_SPELLINGS, None]
_ANY_UNIT = re.compile(
    r"(?<![^\W\d])(?:(?:in|в) )?(?:{})(?!\w)".format(
        "|".join(f"({spelling})" for spelling in (*_SPELLINGS.values(), _NOT_CONVERTED))
    ),
    re.IGNORECASE,
)


def without_unit(heading: str) -> Iterator[tuple[str, Unit]]:
    """Each way to read a heading as a name and a unit; what is set off may be an unknown one."""
    words = _CAMEL_HUMP.sub(" ", heading).replace("_", " ")
    # A word for wagons may be part of the name, as in «Длина вагонов, м».
    for found in sorted(_ANY_UNIT.finditer(words), key=lambda found: _unit(found) is SLOT):
        yield f"{words[: found.start()]} {words[found.end() :]}", _unit(found)
    if set_off := _SET_OFF.fullmatch(words):
        yield set_off[1], Unit(set_off[2], None)


def unit_of_length(heading: str) -> Unit | None:
    """The one that a heading states, whatever its language."""
    return next((unit for _, unit in without_unit(heading[:80]) if unit.metres), None)


def unit_named(text: str) -> Unit | None:
    """The unit, if the text is nothing else."""
    found = _ANY_UNIT.fullmatch(text.strip(_BRACKETS))
    return _unit(found) if found else None


def unit_fault(unit: Unit) -> str | None:
    """Why it cannot be converted, as the end of a sentence."""
    if unit in _SPELLINGS:
        return None
    return Phrase("in_cell.unknown_unit", unit=shown(unit.name))


def _unit(found: re.Match[str]) -> Unit:
    group = found.lastindex or 0
    return _UNITS[group - 1] or Unit(found[group], None)


@frozen
class Scale:
    """A slot is `wagon_length` metres. No wagon stands within `clearance` metres of a switch."""

    wagon_length: float = field(default=WAGON_LENGTH, converter=values.plain_number)
    clearance: float = field(default=CLEARANCE, converter=values.plain_number)

    def __attrs_post_init__(self) -> None:
        if fault := values.check_metres(self.wagon_length):
            raise InputError(Phrase("in_options.wagon_length", cause=fault))
        if self.wagon_length < 1:
            raise InputError(Phrase("in_options.short_slot", value=self.wagon_length))
        if fault := values.check_metres(self.clearance):
            raise InputError(Phrase("in_options.clearance", cause=fault))

    def __str__(self) -> str:
        return self.words

    @property
    def words(self) -> str:
        return Phrase("read.scale", length=self.wagon_length, clearance=self.clearance)

    def capacity(self, metres: float, switches: int = 1) -> int:
        """The whole wagons that a track holds, with a switch at one end or at both."""
        usable = _exact(metres) - switches * _exact(self.clearance)
        return max(0, usable // _exact(self.wagon_length))

    def metres(self, length: Measure) -> float:
        return plain_figure(self.exact_metres(length))

    def exact_metres(self, length: Measure) -> Fraction:
        return _exact(length.amount) * (length.unit.metres or _exact(self.wagon_length))

    def generous_metres(self, length: Measure) -> Fraction:
        """Of a track: as typed, or as `track_metres` rounds it, whichever is more."""
        exact = self.exact_metres(length)
        return exact if length.unit is SLOT else max(exact, _exact(self.track_metres(length)))

    def of_size(self, hundredths: int) -> Fraction:
        """The metres of so many hundredths of a slot."""
        return _exact(self.wagon_length) * hundredths / 100

    def track_metres(self, length: Measure) -> float:
        """A converted length is rounded to 0.1 m: 1312.3 ft stands for 400 m."""
        if length.unit is METRE:
            return length.amount
        return plain_figure(round(_exact(self.metres(length)), 1))

    def room(self, capacity: Measure) -> float:
        """In slots, rounded down. `with_exact_fit` raises it if that bars wagons that fit."""
        if capacity.unit is SLOT:
            return capacity.amount
        hundredths = 100 * _exact(self.track_metres(capacity)) // _exact(self.wagon_length)
        return plain_figure(Fraction(hundredths, 100))

    def slots(self, wagon: Measure) -> float:
        """The room that a wagon takes; rounded up, so that what is planned fits."""
        if wagon.unit is SLOT:
            return wagon.amount
        return math.ceil(100 * _exact(self.metres(wagon)) / _exact(self.wagon_length)) / 100


def _exact(number: float) -> Fraction:
    return Fraction(str(number))


def plain_figure(exact: Fraction) -> float:
    return int(exact) if exact.denominator == 1 else float(exact)
