"""What can be wrong between a yard's arrivals and operations, and its cuts and trains."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from planner.domain.blocks import OfKind
from planner.domain.day import Operation
from planner.domain.features import Layout
from planner.domain.language import Count, Phrase
from planner.domain.limits import MAX_TONNES
from planner.domain.stock import Cut
from planner.domain.track import Track
from planner.domain.values import Hints, hundredths, named, repeated, shown


def day_faults(yard: Layout, cuts: Sequence[Cut], tracks: Mapping[str, Track]) -> Iterator[str]:
    for sort, items in (("arrival", yard.arrivals), ("operation", yard.operations)):
        for name in repeated(item.id for item in items):
            yield Phrase("day.repeated", label=named(sort, name))
    yield from _arrival_faults(yard, tracks)
    stop_faults = list(_stop_faults(cuts, {own.id: own for own in yard.operations}))
    yield from stop_faults or _kind_faults(yard, cuts)


def _arrival_faults(yard: Layout, tracks: Mapping[str, Track]) -> Iterator[str]:
    for arrival in yard.arrivals:
        label = named("arrival", arrival.id)
        for cut in (cut for cut in arrival.cuts if cut.fixed):
            yield Phrase("day.fixed_arrives", name=shown(cut.id), label=label)
        rooms = [tracks[name].capacity if name in tracks else None for name in arrival.on]
        longest = max(room or 0 for room in rooms)
        if None not in rooms and arrival.hundredths > hundredths(longest):
            yield Phrase(
                "day.long_arrival", label=label, slots=arrival.hundredths / 100, most=float(longest)
            )


def _stop_faults(cuts: Sequence[Cut], operations: Mapping[str, Operation]) -> Iterator[str]:
    hint = Hints()
    for cut in cuts:
        name = shown(cut.id)
        if cut.fixed and cut.stops:
            yield Phrase("day.fixed_stops", name=name)
        for stop in dict.fromkeys(cut.stops):
            if stop not in operations:
                cure = hint(stop, operations) or Phrase("day.add_operation")
                yield Phrase("day.unknown_stop", name=name, stop=shown(stop), cure=cure)
            elif not _fits(cut, operations[stop]):
                yield _too_large(cut, operations[stop])
            else:
                yield from _too_heavy(cut, operations[stop])


def _kind_faults(yard: Layout, cuts: Sequence[Cut]) -> Iterator[str]:
    """Too few wagons of a kind make a job infeasible. None at all, ever, is taken for a slip.

    In a snapshot, the last of them may have failed or gone.
    """
    yielded = {own.yields for own in yard.operations}
    known = {kind for kind in (*yielded, *(cut.kind for cut in cuts)) if kind is not None}
    asked = [(named("operation", own.id), own.kind) for own in yard.operations if own.wagons]
    for train in yard.trains:
        kinds = dict.fromkeys(block.kind for block in train.cuts if isinstance(block, OfKind))
        asked += [(named("train", train.id), kind) for kind in kinds]
    hint = Hints()
    for label, kind in asked:
        if kind is not None and kind not in known and not yard.whole_day:
            cure = hint(kind, sorted(known)) or Phrase("day.add_kind")
            yield Phrase("day.unknown_kind", label=label, kind=shown(kind), cure=cure)
    by_kind = [own for own in yard.operations if own.wagons]
    supply = _supply(yard, cuts, by_kind) if by_kind else {}
    for own in by_kind:
        offered = supply.get(own.kind, [])
        fitting = sum(cut.count for cut in offered if _fits(cut, own))
        # A cut that may come round to this kind again may be served again.
        may_return = fitting and any(other.yields == own.kind for other in by_kind)
        if fitting < (own.wagons or 0) and not may_return:
            yield from (_too_large(cut, own) for cut in offered if not _fits(cut, own))
        for cut in offered:
            yield from _too_heavy(cut, own)


def _supply(
    yard: Layout, cuts: Sequence[Cut], by_kind: Sequence[Operation]
) -> dict[str | None, list[Cut]]:
    """By kind: the cuts that may be available as such at some time."""
    import networkx as nx

    changes = nx.DiGraph([(own.kind, own.yields) for own in by_kind])
    later = {kind: nx.descendants(changes, kind) | {kind} for kind in changes}
    yields = {own.id: own.yields for own in yard.operations if own.yields is not None}
    claimed = {name for train in yard.trains for name in train.named}
    supply = defaultdict(list)
    for cut in cuts:
        if not cut.fixed and cut.deliver_to is None and cut.id not in claimed:
            first = next((yields[stop] for stop in cut.stops[::-1] if stop in yields), cut.kind)
            for kind in later.get(first, ()):
                supply[kind].append(cut)
    return supply


def _fits(cut: Cut, operation: Operation) -> bool:
    return cut.count <= (operation.at_once or cut.count)


def _too_large(cut: Cut, operation: Operation) -> str:
    return Phrase(
        "day.large_cut",
        name=shown(cut.id),
        wagons=Phrase("count.wagons", n=cut.count),
        label=named("operation", operation.id),
        most=operation.at_once,
    )


def _too_heavy(cut: Cut, operation: Operation) -> Iterator[str]:
    if operation.becomes and operation.becomes.is_too_heavy(cut):
        label = named("operation", operation.id)
        yield Phrase("day.heavy_cut", name=shown(cut.id), label=label, most=Count(MAX_TONNES))


def weight_warnings(yard: Layout) -> Iterator[str]:
    """A tank that is loaded would go on counting as an empty one."""
    if yard.max_tonnes or any(track.max_tonnes for track in yard.tracks):
        for own in yard.operations:
            if own.becomes and own.yields is not None and own.becomes.wagon_tonnes is None:
                yield Phrase("day.same_weight", label=named("operation", own.id))
