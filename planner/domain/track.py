"""A track and its two ends."""

import math
from collections.abc import Mapping
from enum import StrEnum
from functools import partial
from typing import Any, ClassVar

from attrs import field, frozen

from planner.domain import values
from planner.domain.keys import key, keyed
from planner.domain.limits import MAX_METRES
from planner.domain.spans import Spans, as_spans, check_spans
from planner.domain.values import Check, optional


class End(StrEnum):
    """All tracks point the same way. The near end is on the side of the entry."""

    NEAR = "near"
    FAR = "far"

    @property
    def other(self) -> "End":
        return End.FAR if self is End.NEAR else End.NEAR


def as_end(given: Any) -> Any:
    """Anything but the name of an end is left for a check."""
    return End(given) if isinstance(given, str) and given in tuple(End) else given


check_end = values.check_one_of(*End)


def _as_parent(given: Any) -> Any:
    """A list of one is that one, so that a tree reads the same however it was written."""
    listed = values.plain_tuple(given)
    if not isinstance(listed, tuple) or values.check_texts(listed):
        return listed
    names = tuple(sorted(listed) if isinstance(given, set | frozenset) else dict.fromkeys(listed))
    return names if len(names) > 1 else next(iter(names), None)


def _check_parent(given: Any) -> str | None:
    is_list = isinstance(given, tuple | list)
    return values.check_texts(given) if is_list else values.check_text(given)


_check_use = values.check_one_of("siding", "running")
_check_run_in = partial(values.check_whole, most=MAX_METRES)


@keyed
@frozen
class Track:
    """A track whose near end meets the far end of `parent`, which may be several tracks or none.

    `use` is "siding" or "running". Without it, a track that no other follows is a siding.
    No visit to a siding starts before minute `opens`, and each runs `run_in` metres into it.
    A `reserved` siding takes only the cuts that are to be delivered there, or made up there.
    No string over `max_tonnes` goes in to a visit there, or comes out. During its `closures` it
    takes no visit and no event. It takes the available cuts `for_kinds`, whatever `reserved` and
    `only_on` say: a snapshot keeps there the leave that a train gave, once the train has gone.
    """

    id: str = field(metadata=key(values.check_text))
    length: float = field(converter=values.plain_number, metadata=key(values.check_metres))
    parent: str | tuple[str, ...] | None = field(
        default=None, kw_only=True, converter=_as_parent, metadata=key(optional(_check_parent))
    )
    capacity: float | None = field(
        default=None,
        kw_only=True,
        converter=values.plain_number,
        metadata=key(optional(values.check_slots)),
    )
    closed: bool = field(default=False, kw_only=True, metadata=key(values.check_flag))
    use: str | None = field(
        default=None, kw_only=True, metadata=key(optional(_check_use), since=3, feature="layout")
    )
    opens: float | None = field(
        default=None,
        kw_only=True,
        converter=values.plain_number,
        metadata=key(optional(values.check_minutes), since=3, feature="clock"),
    )
    run_in: int = field(
        default=0,
        kw_only=True,
        converter=values.plain_number,
        metadata=key(_check_run_in, since=3, feature="run_in"),
    )
    reserved: bool = field(
        default=False, kw_only=True, metadata=key(values.check_flag, since=3, feature="reserved")
    )
    max_tonnes: float | None = field(
        default=None,
        kw_only=True,
        converter=values.plain_number,
        metadata=key(optional(values.check_tonnes), since=4, feature="weight"),
    )
    closures: Spans = field(
        default=(),
        kw_only=True,
        converter=as_spans,
        metadata=key(check_spans, since=4, feature="breaks"),
    )
    for_kinds: tuple[str, ...] = field(
        default=(),
        kw_only=True,
        converter=values.as_words,
        metadata=key(values.check_texts, since=4, feature="events"),
    )

    CHECKS: ClassVar[Mapping[str, Check]]

    def __attrs_post_init__(self) -> None:
        values.validate(self, lambda: values.named("track", self.id), self.CHECKS)

    @property
    def parents(self) -> tuple[str, ...]:
        """The tracks whose far ends meet this track's near end."""
        return (self.parent,) if isinstance(self.parent, str) else self.parent or ()

    @property
    def metres(self) -> int:
        """The length that costs count: whole metres, a half rounded up."""
        return math.floor(self.length + 0.5)
