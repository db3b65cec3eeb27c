"""Makes a shift's job of a generated yard."""

import random
from itertools import count

from attrs import evolve

from planner.domain.blocks import AnyOrder, Block, OfKind
from planner.domain.stock import Cut
from planner.domain.train import Train
from planner.domain.yard import Yard

_EMPTY = "empty gondola"
_MOST_BLOCKS = 5
_EMPTIES_IN_TRAINS, _SPARE_EMPTIES, _DELIVERED = 0.25, 0.25, 0.15
"""The first is a share of the cuts in trains, and the others of those that stay."""


def as_shift(rng: random.Random, yard: Yard) -> Yard:
    """Each cut becomes single wagons, and each train destination blocks with empties in front."""
    numbers = count(1)
    wagons = {
        cut.id: [Cut(f"w{next(numbers)}", 1) for _ in range(cut.count)]
        for cut in yard.cuts.values()
    }
    trains = [_train(rng, train, wagons) for train in yard.trains]
    in_trains = {cut for _, cut in yard.targets}
    room = {siding.id: siding.capacity or 0 for siding in yard.station.sidings}
    for name in (name for name in yard.cuts if name not in in_trains):
        draw, siding = rng.random(), rng.choice(list(room))
        if draw < _SPARE_EMPTIES:
            wagons[name] = [evolve(wagon, kind=_EMPTY) for wagon in wagons[name]]
        elif draw < _SPARE_EMPTIES + _DELIVERED and len(wagons[name]) <= room[siding]:
            room[siding] -= len(wagons[name])
            wagons[name] = [evolve(wagon, deliver_to=[siding]) for wagon in wagons[name]]
    stock = {
        siding: [wagon for cut in cuts for wagon in wagons[cut.id]]
        for siding, cuts in yard.stock.items()
    }
    return evolve(yard, stock=stock, trains=trains)


def _train(rng: random.Random, train: Train, wagons: dict[str, list[Cut]]) -> Train:
    destinations: list[list[Cut]] = [[] for _ in range(rng.randint(2, _MOST_BLOCKS))]
    shares, empties = [rng.expovariate(1) for _ in destinations], 0
    for name in train.named:
        if rng.random() < _EMPTIES_IN_TRAINS:
            wagons[name] = [evolve(wagon, kind=_EMPTY) for wagon in wagons[name]]
            empties += len(wagons[name])
        else:
            rng.choices(destinations, shares)[0].extend(wagons[name])
    blocks: list[Block] = [AnyOrder(block) for block in destinations if block]
    return Train(train.id, [*blocks, OfKind(_EMPTY, empties)] if empties else blocks)
