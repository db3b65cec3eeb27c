"""From the user's names to integers, and back."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from attrs import frozen

from planner.domain.blocks import Block, OfKind, named_cuts
from planner.domain.objective import Objective
from planner.domain.plan import FreePlan, Visit
from planner.domain.train import Train
from planner.domain.values import hundredths
from planner.domain.yard import Yard
from planner.ir.base import BaseLowered
from planner.ir.distances import distances
from planner.ir.free import facts
from planner.ir.free.problem import Consist, FreeProblem, Need, Visits
from planner.ir.free.rule import Rows


@frozen
class FreeLowered(BaseLowered):
    """The names go with the problem's numbers. `unit` is in hundredths of a slot."""

    problem: FreeProblem
    cuts: tuple[str, ...]
    tracks: tuple[str, ...]
    trains: tuple[str, ...]
    groups: tuple[Block, ...]
    """For each, a block that asks for it."""
    unit: int

    def plan(self, placement: Visits) -> FreePlan:
        rows, visits = Rows(self.problem), []
        for track, count in placement:
            cuts = [self.cuts[cut] for cut in rows.visit(track, count)]
            name = self.tracks[track]
            visits.append(Visit(name, couple=cuts) if count > 0 else Visit(name, uncouple=cuts))
        return FreePlan(visits)

    def placement(self, plan: FreePlan) -> Visits:
        number = {track: index for index, track in enumerate(self.tracks)}
        return tuple((number[v.to], len(v.couple) - len(v.uncouple)) for v in plan.visits)


def lower(yard: Yard, objective: Objective) -> FreeLowered:
    """Trains that leave at the start are left out, with their cuts."""
    whole = _lower(yard, objective, 0)
    gone = Rows(whole.problem).left
    return _lower(yard, objective, gone) if gone else whole


def _lower(yard: Yard, objective: Objective, gone: int) -> FreeLowered:
    ends, start = yard.station.dead_ends, yard.locomotive
    stock = {**yard.stock, yard.assembly: ()} if gone else yard.stock
    cuts = [*(cut for track in ends for cut in stock.get(track.id, ())), *start.holding]
    number = {cut.id: index for index, cut in enumerate(cuts)}
    place = {track.id: index for index, track in enumerate(ends)}
    leaving = [train for train in yard.trains if train.track is None][gone:]
    staying = [train for train in yard.trains if train.track is not None]
    groups, all_groups = _Groups(yard, [*leaving, *staying]), _Groups(yard, yard.trains)

    def numbered(tracks: Iterable[str]) -> tuple[int, ...]:
        return tuple(sorted({place[track] for track in tracks}))

    def consist(train: Train) -> Consist:
        return Consist(
            tuple(map(groups.need, train.cuts)), numbered(train.tracks or [yard.assembly])
        )

    closed = {track.id for track in ends if track.closed}
    anywhere, sidings = numbered(place.keys() - closed), tuple(range(len(ends) - 1))
    # Any load is a multiple of the unit, so rounding a capacity down to one loses nothing.
    unit = math.gcd(*(cut.hundredths for cut in cuts)) or 100
    size = tuple(cut.hundredths // unit for cut in cuts)
    limit = sum(size) if yard.pull_limit is None else hundredths(yard.pull_limit) // unit
    problem = FreeProblem(
        size=size,
        wagons=tuple(cut.count for cut in cuts),
        group=tuple(groups.of(cut.id) for cut in cuts),
        allowed=tuple(
            anywhere
            if cut.only_on is None
            else numbered({*cut.only_on, *all_groups.tracks[all_groups.of(cut.id)]} - closed)
            for cut in cuts
        ),
        ends_on=tuple(numbered(cut.deliver_to) if cut.deliver_to else sidings for cut in cuts),
        capacity=tuple(hundredths(track.capacity or 0) // unit for track in ends),
        stacks=tuple(tuple(number[cut.id] for cut in stock.get(t.id, ())[::-1]) for t in ends),
        distance=distances(yard.station, list(place)),
        start=place[yard.assembly if start.at is None else start.at],
        holding=tuple(number[cut.id] for cut in start.holding),
        leaving=tuple(map(consist, leaving)),
        staying=tuple(map(consist, staying)),
        pull_limit=limit if limit < sum(size) else None,
        stages=objective.stages,
    )
    return FreeLowered(
        yard=yard,
        objective=objective,
        problem=problem,
        lower_bound=objective.cost(*facts.lower_bound(problem)),
        hopeless=any(facts.obstacles(problem)),
        cuts=tuple(number),
        tracks=tuple(place),
        trains=tuple(train.id for train in (*leaving, *staying)),
        groups=tuple(groups.blocks),
        unit=unit,
    )


class _Groups:
    def __init__(self, yard: Yard, trains: Sequence[Train]) -> None:
        self._yard = yard
        self.blocks: list[Block] = []
        self._of_kind: dict[str | None, int] = {}
        self._of_cut: dict[str, int] = {}
        for block in (block for train in trains for block in train.cuts):
            if isinstance(block, OfKind):
                if block.kind in self._of_kind:
                    continue
                self._of_kind[block.kind] = len(self.blocks)
            self._of_cut |= dict.fromkeys(named_cuts(block), len(self.blocks))
            self.blocks.append(block)
        self.tracks: dict[int | None, set[str]] = defaultdict(set)
        """By group: where the trains that ask for it are made up."""
        for train in trains:
            for block in train.cuts:
                self.tracks[self.need(block).group].update(train.tracks or [yard.assembly])

    def of(self, cut: str) -> int | None:
        return self._of_cut.get(cut, self._of_kind.get(self._yard.available.get(cut)))

    def need(self, block: Block) -> Need:
        if isinstance(block, OfKind):
            return Need(self._of_kind[block.kind], block.wagons)
        cuts = named_cuts(block)
        return Need(self._of_cut[cuts[0]], sum(self._yard.cuts[cut].count for cut in cuts))
