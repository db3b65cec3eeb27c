"""The parts of a train that leave the planner a choice."""

from collections.abc import Iterable, Mapping
from typing import Any, ClassVar

from attrs import field, frozen

from planner.domain import values
from planner.domain.limits import MAX_WAGONS_IN_CUT
from planner.domain.stock import Cut
from planner.domain.values import Check


def _as_cut_ids(cuts: Iterable[Any]) -> Any:
    given = values.plain_tuple(cuts)
    if not isinstance(given, tuple):
        return given
    # A set has no order of its own, and equal yards must get the same plan.
    ids = (cut.id if isinstance(cut, Cut) else cut for cut in given)
    return tuple(sorted(ids, key=str) if isinstance(cuts, set | frozenset) else ids)


@frozen
class AnyOrder:
    """A block of these cuts, in whichever order is best."""

    cuts: tuple[str, ...] = field(converter=_as_cut_ids)

    def __attrs_post_init__(self) -> None:
        values.validate(self, "any_order", {"cuts": values.check_some_texts})


@frozen
class OfKind:
    """A block of exactly so many wagons, in whole cuts of a kind that nothing else claims."""

    kind: str
    wagons: int = field(converter=values.plain_number)

    CHECKS: ClassVar[Mapping[str, Check]] = {
        "kind": values.check_text,
        "wagons": lambda count: values.check_whole(count, 1, MAX_WAGONS_IN_CUT),
    }

    def __attrs_post_init__(self) -> None:
        values.validate(self, lambda: values.named("of_kind", self.kind), self.CHECKS)


Block = str | AnyOrder | OfKind


def named_cuts(block: Block) -> tuple[str, ...]:
    if isinstance(block, str):
        return (block,)
    return block.cuts if isinstance(block, AnyOrder) else ()


def block_to_json(block: Block) -> Any:
    if isinstance(block, OfKind):
        return {"kind": block.kind, "wagons": block.wagons}
    return block if isinstance(block, str) else {"any_order": list(block.cuts)}
