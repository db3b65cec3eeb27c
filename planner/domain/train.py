"""A train to make up."""

from collections.abc import Iterable, Mapping
from typing import Any, ClassVar

from attrs import field, frozen

from planner.domain import values
from planner.domain.blocks import AnyOrder, Block, OfKind, named_cuts
from planner.domain.keys import key, keyed
from planner.domain.stock import Cut
from planner.domain.track import End, as_end, check_end
from planner.domain.values import Check, optional


def _as_block(given: Any) -> Any:
    """A block may be written as in a yard file; anything else is left for a check."""
    if isinstance(given, Mapping) and given.keys() == {"any_order"}:
        return AnyOrder(given["any_order"])
    if isinstance(given, Mapping) and given.keys() == OfKind.CHECKS.keys():
        return OfKind(**given)
    return given.id if isinstance(given, Cut) else given


def _as_blocks(blocks: Iterable[Any]) -> Any:
    given = values.plain_tuple(blocks)
    return tuple(map(_as_block, given)) if isinstance(given, tuple) else given


def _check_blocks(blocks: Any) -> str | None:
    if not isinstance(blocks, tuple):
        return values.check_texts(blocks)
    return values.check_texts([item for item in blocks if not isinstance(item, AnyOrder | OfKind)])


@keyed
@frozen
class Train:
    """Its blocks, from the far end to the near: each a cut's id, an `AnyOrder` or an `OfKind`.

    With no `track` it is made up on the assembly track, and leaves. With one, or with several to
    choose from, it stays there. It should be ready by minute `due`. One that leaves keeps the
    assembly track at least until minute `leaves`. `head` is the end that its main-line locomotive
    will take. One that stays keeps the separation rules only if it has a `head`.

    With `from_`, it leaves from one of those tracks when an event sends it, in no set order.
    """

    id: str = field(metadata=key(values.check_text))
    cuts: tuple[Block, ...] = field(converter=_as_blocks, metadata=key(_check_blocks))
    track: str | tuple[str, ...] | None = field(
        default=None,
        kw_only=True,
        converter=values.distinct_texts,
        metadata=key(optional(values.check_names), since=2, feature="staying", names_sidings=True),
    )
    due: float | None = field(
        default=None,
        kw_only=True,
        converter=values.plain_number,
        metadata=key(optional(values.check_due), since=3, feature="clock"),
    )
    leaves: float | None = field(
        default=None,
        kw_only=True,
        converter=values.plain_number,
        metadata=key(optional(values.check_minutes), since=3, feature="clock"),
    )
    head: End | None = field(
        default=None, kw_only=True, converter=as_end, metadata=key(optional(check_end), since=4)
    )
    from_: tuple[str, ...] | None = field(
        default=None,
        kw_only=True,
        converter=values.as_words,
        metadata=key(
            optional(values.check_names),
            since=4,
            feature="events",
            names_sidings=True,
            written="from",
        ),
    )

    CHECKS: ClassVar[Mapping[str, Check]]

    def __attrs_post_init__(self) -> None:
        values.validate(self, lambda: values.named("train", self.id), self.CHECKS)

    @property
    def named(self) -> tuple[str, ...]:
        """The cuts that its blocks name."""
        return tuple(cut for block in self.cuts for cut in named_cuts(block))

    @property
    def tracks(self) -> tuple[str, ...]:
        """Where it may stay; none if it leaves."""
        return (self.track,) if isinstance(self.track, str) else self.track or ()

    @property
    def leaves_in_turn(self) -> bool:
        """Whether it leaves from the assembly track in the listed order, with no event."""
        return self.track is None and self.from_ is None
