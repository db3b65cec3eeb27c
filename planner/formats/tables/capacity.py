"""From metres to slots."""

import math
from fractions import Fraction

from attrs import field, frozen

from planner.domain import values
from planner.errors import InputError

WAGON_LENGTH = 14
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

    def hundredths(self, metres: float) -> int:
        """The room for a wagon of this length; rounded up, so that what is planned fits."""
        return math.ceil(100 * _exact(metres) / _exact(self.wagon_length))


def _exact(number: float) -> Fraction:
    return Fraction(str(number))
