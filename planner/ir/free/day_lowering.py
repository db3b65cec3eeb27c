"""The events of a yard in integers."""

from collections.abc import Callable, Iterable, Sequence

from planner.domain.blocks import OfKind
from planner.domain.stock import Cut
from planner.domain.ticks import Ticks
from planner.domain.values import hundredths
from planner.domain.yard import Yard
from planner.ir.free.problem import Arrival, Day, Departure, Operation


class Forms:
    """The `cuts` that stand in a yard or arrive, and then all that operations can make of them."""

    def __init__(self, yard: Yard, first: Sequence[Cut]) -> None:
        self._yard = yard
        self._stops = {operation.id: at for at, operation in enumerate(yard.operations)}
        self.cuts, self.origin = list(first), list(range(len(first)))
        self.after: list[dict[int, int]] = [{} for _ in yard.operations]
        """By operation and cut: its next form."""
        numbers = {cut: at for at, cut in enumerate(first)} if yard.operations else {}
        # The list grows as it is read.
        for at, cut in enumerate(self.cuts if yard.operations else ()):
            for operation in self.served_by(cut):
                form = yard.operations[operation].served(cut)
                if form not in numbers:
                    numbers[form] = len(self.cuts)
                    self.cuts.append(form)
                    self.origin.append(self.origin[at])
                self.after[operation][at] = numbers[form]

    def served_by(self, cut: Cut) -> list[int]:
        """The operations that could serve it next, even if they have no wagons left to serve."""
        if cut.stops:
            return [self._stops[cut.stops[0]]]
        operations, kind = enumerate(self._yard.operations), self._yard.available_as(cut)
        return [at for at, own in operations if kind is not None and own.kind == kind]

    def day(
        self,
        ticks: Ticks,
        numbered: Callable[[Iterable[str]], tuple[int, ...]],
        departures: Iterable[Departure],
    ) -> Day:
        """`numbered` gives the tracks of some sidings."""
        yard, number = self._yard, {self.cuts[at].id: at for at in set(self.origin)}
        blocks = (block for train in yard.trains for block in train.cuts)
        asked = [own.kind for own in yard.operations]
        asked += (block.kind for block in blocks if isinstance(block, OfKind))
        kinds = {kind: at for at, kind in enumerate(dict.fromkeys(asked)) if kind is not None}
        arrivals = []
        for arrival in yard.arrivals:
            length = arrival.hundredths
            usable = (
                name for name in without_fixed(yard, arrival.on) if _takes(yard, name, length)
            )
            cuts = tuple(number[cut.id] for cut in arrival.cuts)
            at, minutes = ticks.of(arrival.at), ticks.of(arrival.minutes)
            arrivals.append(Arrival(at, numbered(usable), cuts, minutes))
        everything = sum(cut.count for cut in yard.cuts.values())
        operations = (
            Operation(
                tracks=numbered(own.on),
                ticks=ticks.of(own.minutes),
                ticks_each=ticks.of(own.minutes_each),
                at_once=min(own.at_once or everything, everything),
                due=None if own.due is None else ticks.of(own.due),
                after=after,
                kind=None if own.kind is None else kinds[own.kind],
                wagons=own.wagons or 0,
            )
            for own, after in zip(yard.operations, self.after, strict=True)
        )
        of_cuts = map(yard.available_as, self.cuts)
        return Day(
            arrivals=tuple(arrivals),
            operations=tuple(operations),
            departures=tuple(departures),
            origin=tuple(self.origin),
            kind=tuple(None if kind is None else kinds.get(kind) for kind in of_cuts),
            stop=tuple(self._stops[cut.stops[0]] if cut.stops else None for cut in self.cuts),
        )


def without_fixed(yard: Yard, sidings: Iterable[str]) -> list[str]:
    """No train can arrive on the others, or be sent from them."""
    return [name for name in sidings if not any(cut.fixed for cut in yard.stock.get(name, ()))]


def _takes(yard: Yard, siding: str, length: int) -> bool:
    track = yard.station[siding]
    return not track.closed and length <= hundredths(track.capacity or 0)
