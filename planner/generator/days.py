"""A plant's day: trains come in, their wagons are served or sorted, and trains go out."""

import math
import random
from collections.abc import Callable, Mapping
from itertools import count
from typing import NamedTuple

from attrs import evolve

from planner.domain.blocks import AnyOrder, Block, OfKind
from planner.domain.day import Arrival, Becomes, Operation
from planner.domain.separation import LOCOMOTIVE, STRING, Apart
from planner.domain.stock import Cut
from planner.domain.track import Track
from planner.domain.train import Train
from planner.domain.yard import Yard

_FLOWS = "sorted", "loaded", "unloaded", "reloaded", "repaired"
"""What becomes of the wagons of one block of each train."""
_SHARE_OF_JUNCTIONS = 0.3
"""Of plants, at which all wagons are only sorted."""
_SHARE_EARLY = 0.4
"""Of the runs that are only sorted. They come one train early."""
_LONGEST_RUN, _LONGEST_BATCH = 6, 12
_HANDOVER, _INSPECTION, _VISIT = 25, 20, 6.5
_SHIFT, _BREAK = 360, 30
_EMPTY, _LOADED, _TONNES_PER_SLOT, _FLAMMABLE = 24, 85, 65, "flammable"
_VISITS = {"sorted": 2, "loaded": 7, "unloaded": 5, "reloaded": 8, "repaired": 7}
"""A rough estimate of the work for a batch, besides that for each run."""


class Size(NamedTuple):
    trains: int
    wagons: int
    """In all the arrivals."""
    whole_runs: bool
    """Whether a run of like wagons is one cut."""
    sidings: int
    fill: float


class _Plant:
    def __init__(self, rng: random.Random, size: Size, safety: bool) -> None:
        self._rng, self._size, self._safety, self._numbers = rng, size, safety, count(1)
        self.length = math.ceil(size.wagons / size.trains)
        is_junction = rng.random() < _SHARE_OF_JUNCTIONS
        blocks = min(3, size.wagons // size.trains)
        self.flows = ["sorted" if is_junction else rng.choice(_FLOWS) for _ in range(blocks)]
        self.operations: dict[str, Operation] = {}
        self.racks: dict[str, int] = {}
        """By track of an operation: its capacity."""
        self.stock: list[list[Cut]] = []
        self.arriving: list[list[list[Cut]]] = [[] for _ in range(size.trains)]
        self.blocks = [self._train(number) for number in range(size.trains)]

    def run(self, wagons: int, like: Cut | None = None) -> list[Cut]:
        like = like or Cut("", 1, tonnes=_EMPTY)
        counts = [wagons] if self._size.whole_runs else [1] * wagons
        weight = (like.tonnes or 0) * self._safety
        return [
            evolve(like, id=f"w{next(self._numbers)}", wagons=n, tonnes=n * weight or None)
            for n in counts
        ]

    def _train(self, number: int) -> list[Block]:
        wagons = _share(self._size.wagons, self._size.trains, number)
        return [
            self._block(number, f"{flow} {at + 1}", _share(wagons, len(self.flows), at))
            for at, flow in enumerate(self.flows)
        ]

    def _block(self, train: int, name: str, wagons: int) -> Block:
        flow, number = name.split()
        empty, full, like = f"empty {number}", f"loaded {number}", Cut("", 1, tonnes=_LOADED)
        load = Becomes(full, wagon_tonnes=_LOADED if self._safety else None)
        unload = Becomes(empty, wagon_tonnes=_EMPTY if self._safety else None)
        if flow in ("unloaded", "reloaded"):
            like = evolve(like, stops=[self._operation(f"unloading {number}", unload)])
        if flow == "loaded":
            like = evolve(like, kind=empty, tonnes=_EMPTY)
            rough = evolve(
                load, kind=f"{full}, not weighed", classes=[_FLAMMABLE] * self._safety or None
            )
            self._operation(f"loading {number}", rough, empty, wagons)
            self._operation(f"weighing {number}", load, rough.kind, wagons)
        if flow == "reloaded":
            self._operation(f"loading {number}", load, empty, wagons)
        if flow == "repaired":
            like = evolve(
                like, stops=[self._operation(f"repair {number}"), self._operation("weighing")]
            )
        cuts: list[str] = []
        for length in _runs(self._rng, wagons):
            run = self.run(length, like)
            turn = train - (flow == "sorted" and self._rng.random() < _SHARE_EARLY)
            (self.stock if turn < 0 else self.arriving[turn]).append(run)
            cuts += (cut.id for cut in run)
        if flow in ("sorted", "repaired"):
            return AnyOrder(cuts)
        return OfKind(empty if flow == "unloaded" else full, wagons)

    def _operation(
        self, name: str, becomes: Becomes | None = None, kind: str | None = None, wagons: int = 0
    ) -> str:
        if name not in self.operations:
            rng, is_weighing = self._rng, name.startswith("weighing")
            track = "scale" if is_weighing else f"rack {len(self.racks.keys() - {'scale'}) + 1}"
            block = math.ceil(self.length / len(self.flows))
            batch = _LONGEST_BATCH if is_weighing else min(block, rng.choice([8, 12, 18]))
            self.racks[track] = max(batch, min(block, _LONGEST_RUN))
            times = (0, 0.5) if is_weighing else rng.choice([(45, 0), (90, 0), (10, 4)])
            self.operations[name] = Operation(
                name, track, times[0], minutes_each=times[1], becomes=becomes
            )
        if kind is not None:
            own = self.operations[name]
            self.operations[name] = evolve(own, kind=kind, wagons=(own.wagons or 0) + wagons)
        return name

    def minutes(self) -> tuple[float, float]:
        """Roughly: what the work for one train takes, and how long its wagons need at the racks."""
        block = self.length / len(self.flows)
        batches = math.ceil(block / _LONGEST_BATCH)
        runs = sum(map(len, self.arriving)) / self._size.trains
        work = _VISIT * (1.2 * runs + batches * sum(map(_VISITS.__getitem__, self.flows)))
        racks = [
            own.minutes * math.ceil(block / self.racks[own.on[0]]) + own.minutes_each * block
            for own in self.operations.values()
        ]
        longest = max(racks, default=0) + 4 * _VISIT
        return max(work, longest), longest * (1 + ("reloaded" in self.flows))


def plant_day(
    rng: random.Random,
    size: Size,
    lay: Callable[[Mapping[str, int], int], list[Track]],
    slack: float,
    max_pull: float | None,
    safety: bool,
) -> Yard:
    """`lay` gives the tracks around sidings of some capacities, for cuts up to some length."""
    plant = _Plant(rng, size, safety)
    spare = [plant.run(length) for length in _runs(rng, math.ceil(plant.length * 0.8))]
    capacity = max(_LONGEST_RUN, math.ceil(3 * plant.length / size.fill / size.sidings))
    room = {f"S{n + 1}": capacity for n in range(size.sidings)}
    stock: dict[str, list[Cut]] = {name: [] for name in room}
    for run in rng.sample(runs := spare + plant.stock, len(runs)):
        name = max(room, key=lambda own: room[own] * rng.uniform(0.5, 1))
        stock[name] += run
        room[name] -= sum(cut.count for cut in run)
    longest = max(
        plant.length, *(sum(c.count for run in own for c in run) for own in plant.arriving)
    )
    capacities = {name: capacity - min(0, left) for name, left in room.items()} | plant.racks
    capacities |= dict.fromkeys(("R1", "R2", "D2", "D1"), longest + 2)
    tracks = [
        evolve(t, run_in=t.metres // 4, reserved=t.id in plant.racks) if t.id in capacities else t
        for t in lay(capacities, _LONGEST_RUN if size.whole_runs else 1)
    ]
    period, stay = (slack * minutes for minutes in plant.minutes())
    arrivals, trains = [], []
    for number, (runs, blocks) in enumerate(zip(plant.arriving, plant.blocks, strict=True)):
        at = 5 * round((number + rng.uniform(0, 0.3)) * period / 5)
        due = at + 5 * math.ceil((_INSPECTION + _BREAK + period + stay) / 5)
        if cuts := [cut for run in rng.sample(runs, len(runs)) for cut in run]:
            arrivals.append(
                Arrival(f"{2 * number + 101}", at, ("R1", "R2"), cuts, minutes=_INSPECTION)
            )
        train = Train(f"{2 * number + 102}", blocks, from_=("D1", "D2"), due=due)
        trains.append(evolve(train, leaves=due + _HANDOVER))
    pull = max_pull or 30
    return Yard(
        tracks,
        "D1",
        stock,
        trains,
        max_pull=pull,
        start="08:00",
        handover=_HANDOVER,
        breaks=[(at, at + _BREAK) for at in range(_SHIFT * 2 // 3, due, _SHIFT)],
        arrivals=arrivals,
        operations=plant.operations.values(),
        max_tonnes=max(_TONNES_PER_SLOT * pull, 2 * _LONGEST_RUN * _LOADED) if safety else None,
        apart=[Apart(_FLAMMABLE, LOCOMOTIVE, 1, in_=STRING)] * (safety and "loaded" in plant.flows),
    )


def _share(total: int, parts: int, number: int) -> int:
    return (total + parts - 1 - number) // parts


def _runs(rng: random.Random, wagons: int) -> list[int]:
    lengths: list[int] = []
    while left := wagons - sum(lengths):
        lengths.append(min(left, rng.randint(1, _LONGEST_RUN)))
    return lengths
