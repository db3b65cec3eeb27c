"""Cuts of wagons, and the locomotive that moves them."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, ClassVar

from attrs import field, frozen
from immutabledict import immutabledict

from planner.domain import values
from planner.domain.keys import key, keyed
from planner.domain.language import Count, Phrase
from planner.domain.limits import MAX_STOPS, MAX_WAGONS_IN_CUT
from planner.domain.track import End, as_end, check_end
from planner.domain.values import Check, optional, shown
from planner.errors import InputError

Marks = Mapping[str, Mapping[str, str]]
_NO_MARKS: Marks = immutabledict()


def _as_wagons(wagons: Any) -> Any:
    return values.plain_tuple(values.plain_number(wagons))


def _as_marks(marks: Marks) -> Marks:
    if marks is _NO_MARKS or _check_marks(marks):
        return marks
    return immutabledict({wagon: immutabledict(own) for wagon, own in marks.items()})


def _check_wagons(wagons: Any) -> str | None:
    if isinstance(wagons, tuple | list):
        if len(wagons) > MAX_WAGONS_IN_CUT:
            return Phrase("value.many_wagons", most=Count(MAX_WAGONS_IN_CUT))
        return values.check_texts(wagons) if wagons else Phrase("value.no_wagons")
    if isinstance(wagons, str | Mapping):
        return Phrase("value.not_wagons", value=shown(wagons))
    return values.check_whole(wagons, least=1, most=MAX_WAGONS_IN_CUT)


def _as_stops(stops: Any) -> Any:
    return (stops,) if isinstance(stops, str) else values.plain_tuple(stops)


def _check_stops(stops: Any) -> str | None:
    if fault := values.check_texts(listed := _as_stops(stops)):
        return fault
    return Phrase("day.too_many", most=MAX_STOPS) if len(listed) > MAX_STOPS else None


def _check_own_slots(slots: Any) -> str | None:
    return values.check_slots(slots) or (None if slots else Phrase("value.zero"))


def _check_marks(marks: Any) -> str | None:
    if isinstance(marks, Mapping) and all(
        isinstance(own, Mapping) and not values.check_texts([wagon, *own, *own.values()])
        for wagon, own in marks.items()
    ):
        return None
    return Phrase("value.not_marks", value=shown(marks))


@keyed
@frozen
class Cut:
    """A run of wagons that is never split.

    `wagons` is a count, or the wagon numbers from near to far. `marks` holds the user's
    notes by wagon number, such as `{"62439641": {"cargo": "coal"}}`; only reports read them.
    A train may ask for cuts by `kind`. A cut with `deliver_to` must end on one of those sidings,
    and should stand there by minute `due`. A `fixed` cut is never coupled.
    `classes`, a word or several, are for separation rules, and `tonnes` is its whole gross weight.
    `stops` are the operations that it must go through, in this order.
    """

    id: str = field(metadata=key(values.check_text))
    wagons: int | tuple[str, ...] = field(converter=_as_wagons, metadata=key(_check_wagons))
    slots: float | None = field(
        default=None,
        kw_only=True,
        converter=values.plain_number,
        metadata=key(optional(_check_own_slots)),
    )
    only_on: tuple[str, ...] | None = field(
        default=None,
        kw_only=True,
        converter=values.distinct_texts,
        metadata=key(optional(values.check_texts), names_sidings=True),
    )
    marks: Marks = field(
        default=_NO_MARKS, kw_only=True, converter=_as_marks, metadata=key(_check_marks)
    )
    kind: str | None = field(
        default=None, kw_only=True, metadata=key(optional(values.check_text), since=2)
    )
    deliver_to: tuple[str, ...] | None = field(
        default=None,
        kw_only=True,
        converter=values.distinct_texts,
        metadata=key(
            optional(values.check_some_texts), since=2, feature="deliveries", names_sidings=True
        ),
    )
    due: float | None = field(
        default=None,
        kw_only=True,
        converter=values.plain_number,
        metadata=key(optional(values.check_due), since=3, feature="clock"),
    )
    fixed: bool = field(
        default=False, kw_only=True, metadata=key(values.check_flag, since=3, feature="fixed")
    )
    classes: tuple[str, ...] = field(
        default=(),
        kw_only=True,
        converter=values.as_words,
        metadata=key(values.check_words, since=4, written="class"),
    )
    tonnes: float | None = field(
        default=None,
        kw_only=True,
        converter=values.plain_number,
        metadata=key(optional(values.check_tonnes), since=4),
    )
    stops: tuple[str, ...] = field(
        default=(),
        kw_only=True,
        converter=_as_stops,
        metadata=key(_check_stops, since=4, feature="events"),
    )

    CHECKS: ClassVar[Mapping[str, Check]]

    def __attrs_post_init__(self) -> None:
        label = partial(values.named, "cut", self.id)
        values.validate(self, label, self.CHECKS)
        if self.marks and (strays := sorted(self.marks.keys() - set(self.numbers))):
            raise InputError(
                Phrase("fault.stray_marks", label=label(), number=shown(wagon)) for wagon in strays
            )

    @property
    def count(self) -> int:
        """How many wagons."""
        return self.wagons if isinstance(self.wagons, int) else len(self.wagons)

    @property
    def numbers(self) -> tuple[str, ...]:
        """The wagon numbers from near to far; empty if only a count is known."""
        return () if isinstance(self.wagons, int) else self.wagons

    @property
    def hundredths(self) -> int:
        """The room that it takes, exactly, in hundredths of a slot."""
        return values.hundredths(self.count if self.slots is None else self.slots)

    @property
    def kilograms(self) -> int:
        """Its weight, exactly. Under a limit on weight every cut has one; otherwise it may be 0."""
        return values.kilograms(self.tonnes or 0)


def gross_tonnes(cuts: Sequence[Cut]) -> float | None:
    """None unless every cut has its `tonnes`."""
    if any(cut.tonnes is None for cut in cuts):
        return None
    return sum(cut.kilograms for cut in cuts) / 1000


@keyed
@frozen
class Locomotive:
    """Where it starts, if not on the assembly track, and its cuts from the locomotive outwards.

    With no `end` it stands at the near end if that is open, else at the far end.
    """

    at: str | None = field(default=None, metadata=key(optional(values.check_text)))
    holding: tuple[Cut, ...] = field(
        default=(), converter=values.plain_tuple, metadata=key(values.check_items(Cut))
    )
    end: End | None = field(
        default=None, kw_only=True, converter=as_end, metadata=key(optional(check_end))
    )

    CHECKS: ClassVar[Mapping[str, Check]]

    def __attrs_post_init__(self) -> None:
        values.validate(self, lambda: Phrase("label.locomotive"), self.CHECKS)

    def __repr__(self) -> str:
        end = "" if self.end is None else f", end={self.end.value!r}"
        return f"Locomotive(at={self.at!r}, holding={self.holding!r}{end})"
