"""What happens in a yard without the locomotive: trains arrive, and wagons are served."""

from collections.abc import Mapping
from fractions import Fraction
from functools import partial
from typing import Any, ClassVar

from attrs import evolve, field, frozen

from planner.domain import values
from planner.domain.keys import in_python, key, keyed, keys_of
from planner.domain.language import Phrase
from planner.domain.limits import MAX_TONNES, MAX_WAGONS_IN_CUT
from planner.domain.stock import Cut
from planner.domain.values import Check, optional, shown
from planner.errors import InputError

_check_wagons = partial(values.check_whole, most=MAX_WAGONS_IN_CUT)


def _check_cuts(cuts: Any) -> str | None:
    return values.check_items(Cut)(cuts) or (None if cuts else Phrase("value.none_listed"))


@keyed
@frozen
class Arrival:
    """A train that is offered at minute `at`, and is received whole `on` one of these tracks.

    Its `cuts` read from near to far. Its inspection keeps the track for so many `minutes`.
    """

    id: str = field(metadata=key(values.check_text))
    at: float = field(converter=values.plain_number, metadata=key(values.check_due))
    on: tuple[str, ...] = field(converter=values.as_words, metadata=key(values.check_names))
    cuts: tuple[Cut, ...] = field(converter=values.plain_tuple, metadata=key(_check_cuts))
    minutes: float = field(
        default=0, kw_only=True, converter=values.plain_number, metadata=key(values.check_minutes)
    )

    CHECKS: ClassVar[Mapping[str, Check]]

    def __attrs_post_init__(self) -> None:
        values.validate(self, lambda: values.named("arrival", self.id), self.CHECKS)

    @property
    def hundredths(self) -> int:
        """The room that it takes, in hundredths of a slot."""
        return sum(cut.hundredths for cut in self.cuts)


@keyed
@frozen
class Becomes:
    """What an operation makes of a cut. None changes nothing, and `classes=()` takes all away.

    `wagon_tonnes` is the new gross weight of each wagon.
    """

    kind: str | None = field(default=None, metadata=key(optional(values.check_text)))
    classes: tuple[str, ...] | None = field(
        default=None,
        kw_only=True,
        converter=values.as_words,
        metadata=key(optional(values.check_words), written="class"),
    )
    wagon_tonnes: float | None = field(
        default=None,
        kw_only=True,
        converter=values.plain_number,
        metadata=key(optional(values.check_tonnes)),
    )

    CHECKS: ClassVar[Mapping[str, Check]]

    def __attrs_post_init__(self) -> None:
        values.validate(self, "becomes", self.CHECKS)

    def is_too_heavy(self, cut: Cut) -> bool:
        """Whether the cut would weigh more than any cut may."""
        return (self.wagon_tonnes or 0) * cut.count > MAX_TONNES


def _as_becomes(given: Any) -> Any:
    """It may be written as in a yard file; anything else is left for a check."""
    if (
        isinstance(given, Mapping)
        and (own := in_python(Becomes, given)).keys() <= keys_of(Becomes).keys()
    ):
        given = Becomes(**own)
    return None if given == Becomes() else given


def _check_becomes(given: Any) -> str | None:
    if isinstance(given, Becomes):
        return None
    return f"must be a Becomes, or map kind, class and wagon_tonnes, not {shown(given)}"


@keyed
@frozen
class Operation:
    """Loading, weighing or the like, done `on` one of these tracks to the cuts that stop for it.

    One event serves at most `at_once` wagons, in `minutes` and `minutes_each` for each of them.
    With `kind`, it also serves exactly so many `wagons` of that kind, which the planner picks.
    Its last event should end by minute `due`.
    """

    id: str = field(metadata=key(values.check_text))
    on: tuple[str, ...] = field(converter=values.as_words, metadata=key(values.check_names))
    minutes: float = field(converter=values.plain_number, metadata=key(values.check_minutes))
    minutes_each: float = field(
        default=0, kw_only=True, converter=values.plain_number, metadata=key(values.check_minutes)
    )
    at_once: int | None = field(
        default=None,
        kw_only=True,
        converter=values.plain_number,
        metadata=key(optional(partial(_check_wagons, least=1))),
    )
    becomes: Becomes | None = field(
        default=None, kw_only=True, converter=_as_becomes, metadata=key(optional(_check_becomes))
    )
    due: float | None = field(
        default=None,
        kw_only=True,
        converter=values.plain_number,
        metadata=key(optional(values.check_due)),
    )
    kind: str | None = field(default=None, kw_only=True, metadata=key(optional(values.check_text)))
    wagons: int | None = field(
        default=None,
        kw_only=True,
        converter=values.plain_number,
        metadata=key(optional(_check_wagons)),
    )

    CHECKS: ClassVar[Mapping[str, Check]]

    def __attrs_post_init__(self) -> None:
        label = partial(values.named, "operation", self.id)
        values.validate(self, label, self.CHECKS)
        if (self.kind is None) != (self.wagons is None):
            lacking = "kind" if self.kind is None else "wagons"
            raise InputError(Phrase(f"day.no_{lacking}", label=label()))
        if self.kind is not None and self.yields in (None, self.kind):
            raise InputError(Phrase("day.same_kind", label=label(), kind=shown(self.kind)))

    @property
    def yields(self) -> str | None:
        """The kind that it gives a cut, if it changes that."""
        return self.becomes.kind if self.becomes else None

    def lasts(self, wagons: int) -> Fraction:
        """The exact minutes of an event that serves so many."""
        return values.exact_minutes(self.minutes) + wagons * values.exact_minutes(self.minutes_each)

    def served(self, cut: Cut) -> Cut:
        """The cut as it is afterwards."""
        new = self.becomes or Becomes()
        weight = new.wagon_tonnes and values.kilograms(new.wagon_tonnes) * cut.count
        return evolve(
            cut,
            stops=cut.stops[1:] if cut.stops[:1] == (self.id,) else cut.stops,
            kind=cut.kind if new.kind is None else new.kind,
            classes=cut.classes if new.classes is None else new.classes,
            tonnes=weight / 1000 if weight else cut.tonnes,
        )
