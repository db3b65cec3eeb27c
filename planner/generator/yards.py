"""A random station with its cuts, and trains in a fixed order."""

import math
import random
from collections.abc import Mapping
from itertools import groupby, pairwise

from attrs import evolve

from planner.domain import values
from planner.domain.limits import MAX_CUTS, MAX_SIDINGS_OFF_A_TREE, MAX_SLOTS, MAX_TRACKS
from planner.domain.stock import Cut
from planner.domain.track import Track
from planner.domain.train import Train
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.generator.days import Size, plant_day
from planner.generator.layouts import STATIONS, TREES, lay_station, lay_tree, lay_zones
from planner.generator.safety import with_safety_rules
from planner.generator.shift import as_shift
from planner.generator.timetable import with_timetable

SHAPES = (*TREES, *STATIONS, "zones")
_TRAIN_WAGONS, _MOST_TRAINS = 60, 200


def generate(
    *,
    wagons: int = 60,
    cuts: int | None = None,
    targets: int | None = None,
    sidings: int = 8,
    fill: float = 0.6,
    shape: str = "random",
    seed: int = 0,
    shift: bool = False,
    max_pull: float | None = None,
    headshunt: float | None = None,
    timetable: bool = False,
    slack: float = 1,
    safety: bool = False,
    day: int | None = None,
) -> Yard:
    """A random yard; the same arguments give the same one. It may have no plan if `fill` is high.

    `fill` is the share of the sidings' slots that is taken. By default a cut has 3 wagons on
    average, and 3 cuts in 5 are targets.

    `shape` is a tree of dead ends (`ladder`, the balanced `fan`, or `random`) or another station:
    `through` sidings between two ladders with a loop, those `mixed` with spurs that face either
    way, or a `network` of such groups. Two to five `zones` are joined only by through sidings, some
    of them behind short headshunts. `headshunt` is the capacity of the lead at each end.

    With `shift` the job is one for free working. Each cut is then a run of single wagons: the
    targets are for destination blocks in any order or are empties, and a few others are delivered.
    `timetable` makes it a shift with due times, racks, fixed wagons and an arrival. The times allow
    for a rough estimate of the work, multiplied by `slack`.

    `safety` gives the cuts weights and some of them dangerous goods, with a limit on the string's
    weight and separation rules. These are made up, and are no country's.

    `day` makes it a plant's day in which so many trains arrive, and as many leave. They share the
    `wagons`, which are sorted, loaded, unloaded, repaired or weighed as the seed has it. Each wagon
    is a cut, but if fewer `cuts` are asked for, each run of like wagons is one. There are `sidings`
    besides the working tracks, and three trains would `fill` that share of them.
    """
    wagons, cuts, targets, sidings, fill, seed, headshunt, slack, day = map(
        values.plain_number, (wagons, cuts, targets, sidings, fill, seed, headshunt, slack, day)
    )
    flags = {"shift": shift, "timetable": timetable, "safety": safety}
    _refuse({name: values.check_flag(flag) for name, flag in flags.items()})
    shift, whole_runs = shift or timetable, cuts not in (None, wagons)
    most_sidings = MAX_TRACKS // 2 - 1 if shape in TREES else MAX_SIDINGS_OFF_A_TREE - 1
    _refuse({"wagons": values.check_whole(wagons, 1, MAX_CUTS if shift or day else MAX_SLOTS // 2)})
    cuts = min(math.ceil(wagons / 3), MAX_CUTS) if cuts is None else cuts
    _refuse({"cuts": values.check_whole(cuts, 1, min(wagons, MAX_CUTS))})
    targets = math.ceil(cuts * 0.6) if targets is None else targets
    _refuse(
        {
            "targets": values.check_whole(targets, 0, cuts),
            "sidings": values.check_whole(sidings, 1, most_sidings),
            "fill": _check_fill(fill, wagons),
            "shape": None if shape in SHAPES else f"must be one of {', '.join(SHAPES)}",
            "seed": values.check_whole(seed),
            "headshunt": values.optional(values.check_slots)(headshunt),
            "slack": values.check_number(slack, 100),
            "day": None if day is None else values.check_whole(day, 1, min(wagons, _MOST_TRAINS)),
        }
    )
    rng, ends = random.Random(seed), None if shape in TREES else ("west", "east")

    def lay(capacities: Mapping[str, int], longest: int) -> list[Track]:
        if shape in TREES:
            return lay_tree(rng, capacities, shape, headshunt)
        if shape in STATIONS:
            return lay_station(rng, capacities, shape, headshunt, longest)
        return lay_zones(rng, capacities, headshunt, longest)

    if day is not None:
        size = Size(day, wagons, whole_runs, sidings, fill)
        return evolve(plant_day(rng, size, lay, slack, max_pull, safety), ends=ends)
    breaks = [0, *sorted(rng.sample(range(1, wagons), cuts - 1)), wagons]
    made = [Cut(f"c{n}", end - start) for n, (start, end) in enumerate(pairwise(breaks), start=1)]
    stock, capacities = _place(rng, made, sidings, math.ceil(wagons / fill))
    capacities["G"] = max(_TRAIN_WAGONS, *(cut.count for cut in made))
    trains = _trains(rng.sample(made, targets), capacities["G"])
    tracks = lay(capacities, 1 if shift else max(cut.count for cut in made))
    yard = Yard(tracks, "G", stock, trains, max_pull=max_pull, ends=ends)
    if shift:
        yard = as_shift(rng, yard)
    if timetable:
        yard = with_timetable(rng, yard, slack)
    return with_safety_rules(rng, yard) if safety else yard


def _check_fill(fill: float, wagons: int) -> str | None:
    if fault := values.check_number(fill, 1):
        return fault
    if not fill or wagons / fill > MAX_SLOTS:
        return f"must be at least {wagons / MAX_SLOTS:g}, or there are over {MAX_SLOTS:,} slots"
    return None


def _refuse(faults: dict[str, str | None]) -> None:
    if found := [f"{name} {fault}" for name, fault in faults.items() if fault]:
        raise InputError(found)


def _place(
    rng: random.Random, cuts: list[Cut], sidings: int, slots: int
) -> tuple[dict[str, list[Cut]], dict[str, int]]:
    """Share the slots unevenly among the sidings, and the cuts among those with room."""
    names = [f"S{number}" for number in range(1, sidings + 1)]
    shares = [rng.uniform(0.7, 1.3) for _ in names]
    total = sum(shares)
    room = [int(slots * share / total) for share in shares]
    for index in rng.sample(range(sidings), min(sidings, slots - sum(room))):
        room[index] += 1
    standing: list[list[Cut]] = [[] for _ in names]
    # Long cuts first, or they would find no room.
    longest_first = sorted(cuts, key=lambda cut: -cut.count)
    for count, alike in groupby(longest_first, lambda cut: cut.count):
        fitting = [index for index in range(sidings) if room[index] >= count]
        for cut in alike:
            index = rng.choice(fitting) if fitting else room.index(max(room))
            standing[index].append(cut)
            room[index] -= count
            if fitting and room[index] < count:
                fitting.remove(index)
    # A siding that had to take too much grows at the others' expense.
    for _ in range(-sum(free for free in room if free < 0)):
        room[room.index(max(room))] -= 1
    for here in standing:
        rng.shuffle(here)
    capacities = {
        name: sum(cut.count for cut in here) + max(free, 0)
        for name, here, free in zip(names, standing, room, strict=True)
    }
    return dict(zip(names, standing, strict=True)), capacities


def _trains(targets: list[Cut], capacity: int) -> list[Train]:
    trains: list[list[Cut]] = []
    length = 0
    for cut in targets:
        length += cut.count
        if not trains or length > capacity:
            trains.append([])
            length = cut.count
        trains[-1].append(cut)
    return [Train(f"T{number}", cuts) for number, cuts in enumerate(trains, start=1)]
