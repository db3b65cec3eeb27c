"""How long the work takes."""

from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar

from attrs import field, frozen

from planner.domain import values
from planner.domain.language import Phrase
from planner.errors import InputError

_MOST_MINUTES = 24 * 60
_SLOWEST, _FASTEST = 0.1, 200


def _check_speed(speed: Any) -> str | None:
    if fault := values.check_number(speed, _FASTEST):
        return fault
    return Phrase("fault.slow", least=_SLOWEST, value=speed) if speed < _SLOWEST else None


def _check_minutes(minutes: Any) -> str | None:
    return values.check_number(minutes, _MOST_MINUTES)


@frozen(slots=False, kw_only=True)
class Timing:
    """`speed` is in km/h. `wagon_minutes` is added to a visit for each wagon hauled to it."""

    speed: float = field(default=10, converter=values.plain_number)
    coupling_minutes: float = field(default=2, converter=values.plain_number)
    reversal_minutes: float = field(default=1, converter=values.plain_number)
    wagon_minutes: float = field(default=0.05, converter=values.plain_number)

    CHECKS: ClassVar[Mapping[str, values.Check]] = {
        "speed": _check_speed,
        "coupling_minutes": _check_minutes,
        "reversal_minutes": _check_minutes,
        "wagon_minutes": _check_minutes,
    }

    def __attrs_post_init__(self) -> None:
        faults = {name: check(getattr(self, name)) for name, check in self.CHECKS.items()}
        if any(faults.values()):
            raise InputError(
                Phrase(f"fault.{name}", cause=fault) for name, fault in faults.items() if fault
            )

    @cached_property
    def prices(self) -> tuple[Fraction, Fraction, Fraction, Fraction]:
        """The exact minutes for a visit's coupling, a wagon hauled, a metre and a reversal."""
        return (
            values.fraction(self.coupling_minutes),
            values.fraction(self.wagon_minutes),
            Fraction(60, 1000) / values.fraction(self.speed),
            values.fraction(self.reversal_minutes),
        )

    @cached_property
    def rates(self) -> tuple[Fraction, Fraction, Fraction]:
        """The exact minutes for a visit with one reversal, for a wagon hauled and for a metre."""
        coupling, wagon, metre, reversal = self.prices
        return coupling + reversal, wagon, metre

    def exact_minutes(self, visits: int, hauled: int, distance: int, reversals: int) -> Fraction:
        coupling, wagon, metre, reversal = self.prices
        return coupling * visits + wagon * hauled + metre * distance + reversal * reversals

    def minutes(
        self, visits: int, hauled: int, distance: int, reversals: int | None = None
    ) -> float:
        """By default each visit has one reversal, as in a tree."""
        reversals = visits if reversals is None else reversals
        return float(round(self.exact_minutes(visits, hauled, distance, reversals), 6))


TIMING_OF_TRIPS = Timing(wagon_minutes=0)
"""A result of trips stores no timing, and its reports use this one."""
