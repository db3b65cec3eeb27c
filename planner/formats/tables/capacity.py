"""Between metres, slots and other units."""

import math
from fractions import Fraction

from attrs import field, frozen

from planner.domain import values
from planner.domain.station import SLOT_METRES
from planner.errors import InputError
from planner.formats.tables.units import METRE, SLOT, Measure

WAGON_LENGTH = SLOT_METRES
CLEARANCE = 40


@frozen
class Scale:
    """A slot is `wagon_length` metres. No wagon stands within `clearance` metres of a switch."""

    wagon_length: float = field(default=WAGON_LENGTH, converter=values.plain_number)
    clearance: float = field(default=CLEARANCE, converter=values.plain_number)

    def __attrs_post_init__(self) -> None:
        if fault := values.check_metres(self.wagon_length):
            raise InputError(f"the wagon length {fault}")
        if self.wagon_length < 1:
            raise InputError(f"the wagon length must be at least 1 m, but is {self.wagon_length}")
        if fault := values.check_metres(self.clearance):
            raise InputError(f"the clearance {fault}")

    def __str__(self) -> str:
        return f"{self.wagon_length:g} m a wagon, after a clearance of {self.clearance:g} m"

    def capacity(self, metres: float, switches: int = 1) -> int:
        """The whole wagons that a track holds, with a switch at one end or at both."""
        usable = _exact(metres) - switches * _exact(self.clearance)
        return max(0, usable // _exact(self.wagon_length))

    def metres(self, length: Measure) -> float:
        return _number(_exact(length.amount) * (length.unit.metres or _exact(self.wagon_length)))

    def track_metres(self, length: Measure) -> float:
        """A converted length is rounded to 0.1 m: 1312.3 ft stands for 400 m."""
        if length.unit is METRE:
            return length.amount
        return _number(round(_exact(self.metres(length)), 1))

    def room(self, capacity: Measure) -> float:
        """In slots; rounded down, so that what is planned fits."""
        if capacity.unit is SLOT:
            return capacity.amount
        hundredths = 100 * _exact(self.track_metres(capacity)) // _exact(self.wagon_length)
        return _number(Fraction(hundredths, 100))

    def slots(self, wagon: Measure) -> float:
        """The room that a wagon takes; rounded up, so that what is planned fits."""
        if wagon.unit is SLOT:
            return wagon.amount
        return math.ceil(100 * _exact(self.metres(wagon)) / _exact(self.wagon_length)) / 100


def _exact(number: float) -> Fraction:
    return Fraction(str(number))


def _number(exact: Fraction) -> float:
    return int(exact) if exact.denominator == 1 else float(exact)
