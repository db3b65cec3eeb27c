"""Tight jobs that are known to have a plan: random visits are undone, from a finished yard.

They test whether a search finds any plan at all. The plan that comes with each is long and aimless.
"""

import math
import random
from contextlib import suppress
from itertools import takewhile
from typing import NamedTuple

from attrs import evolve

from planner.domain.blocks import AnyOrder, Block, OfKind
from planner.domain.job import Leave
from planner.domain.plan import FreePlan, Visit
from planner.domain.replay import replay
from planner.domain.routes import Place
from planner.domain.stock import Cut, Locomotive
from planner.domain.track import End
from planner.domain.train import Train
from planner.domain.yard import Yard
from planner.errors import PlanError
from planner.generator.layouts import STATIONS, TREES, lay_station, lay_tree


class Family(NamedTuple):
    """Each number is a share of the cuts, or of the blocks for `by_kind`."""

    leaving: float = 0.4
    staying: float = 0.0
    delivered: float = 0.1
    restricted: float = 0.0
    by_kind: float = 0.0
    is_station: bool = False
    has_clock: bool = False


_MIXED = Family(leaving=0.3, staying=0.15, delivered=0.25, restricted=0.25, by_kind=0.3)
FAMILIES = {
    "ordered": Family(leaving=0.5, delivered=0),
    "deliveries": Family(leaving=0, delivered=0.9),
    "kinds": Family(leaving=0.7, by_kind=1),
    "restricted": Family(restricted=0.5),
    "staying": Family(leaving=0, staying=0.5, by_kind=0.3),
    "mixed": _MIXED,
    "stations": _MIXED._replace(is_station=True),
    "clock": _MIXED._replace(has_clock=True),
}
_ASSEMBLY = "G"
_FILL = 0.55, 0.95
_VISITS_PER_CUT = 4


def played_backwards(family: str, cuts: int, seed: int) -> tuple[Yard, FreePlan]:
    """A job of one of the `FAMILIES`, with a plan that `replay` has accepted."""
    rng = random.Random(f"{family} {cuts} {seed}")
    while True:
        # A train may happen to stand complete too soon, or the assembly track may not be cleared.
        with suppress(PlanError):
            finished = _Finished(rng, FAMILIES[family], cuts)
            yard, plan = _Rewind(rng, finished).start()
            replay(yard, plan)
            return yard, plan


class _Finished:
    """`yard` is the job with all of it done, except that the trains which leave have their cuts
    on the assembly track. `departures` has those cuts, train by train, from near to far.
    """

    def __init__(self, rng: random.Random, family: Family, count: int) -> None:
        self._rng, self._family = rng, family
        longest = rng.choice([1, 3, 5, 7] if family.by_kind < 1 else [3, 5, 7])
        self._cuts = [self._cut(f"c{n}", longest) for n in range(count)]
        self.sidings = [f"S{n}" for n in range(rng.randint(4, 6) + count // 25)]
        self.trains: list[Train] = []
        self.stock: dict[str, list[Cut]] = {name: [] for name in self.sidings}
        self.departures = [
            self._train(None, cuts) for cuts in self._parts(family.leaving * count, 4)
        ]
        spare = list(self.sidings)
        for cuts in self._parts(family.staying * count, len(spare) // 2):
            track = spare.pop(rng.randrange(len(spare)))
            self.stock[track] = self._train(self._among_others(track), cuts)
        self.closed = set(rng.sample(spare, rng.random() < family.restricted))
        for cut in self._cuts:
            track = rng.choice(spare)
            self.stock[track].append(self._left_on(track, cut))
        self.reserved: set[str] = set()
        if family.has_clock:
            self._add_rack(rng.choice(spare))
        self.yard = self._yard()

    def _cut(self, name: str, longest: int) -> Cut:
        rng = self._rng
        wagons = rng.randint(1, longest)
        slots = (
            round(wagons * rng.uniform(1, 1.3), 2) if longest > 1 and rng.random() < 0.2 else None
        )
        return Cut(name, wagons, slots=slots, kind=rng.choice(["box", "flat", "tank"]))

    def _parts(self, count: float, most: int) -> list[list[Cut]]:
        """So many of the cuts that are left, in up to `most` trains."""
        taken, self._cuts = self._cuts[: int(count)], self._cuts[int(count) :]
        trains = min(self._rng.randint(1, most), len(taken))
        return [taken[n::trains] for n in range(trains)]

    def _train(self, tracks: list[str] | None, cuts: list[Cut]) -> list[Cut]:
        rng, blocks, made = self._rng, list[Block](), list[Cut]()
        while run := cuts[len(made) :][: rng.randint(1, 3)]:
            if rng.random() < self._family.by_kind:
                run = [evolve(cut, kind=run[0].kind) for cut in run]
                blocks.append(OfKind(str(run[0].kind), sum(cut.count for cut in run)))
            elif self._family.by_kind and len(run) > 1:
                blocks.append(AnyOrder([cut.id for cut in run]))
            else:
                blocks += [cut.id for cut in run]
            made += [self._restricted(cut, rng.choice(self.sidings)) for cut in run]
        self.trains.append(Train(f"T{len(self.trains)}", blocks, track=tracks, due=self._time()))
        return made[::-1]

    def _left_on(self, track: str, cut: Cut) -> Cut:
        if self._rng.random() < self._family.delivered:
            cut = evolve(cut, deliver_to=self._among_others(track), due=self._time())
        return self._restricted(cut, track)

    def _restricted(self, cut: Cut, track: str) -> Cut:
        if self._rng.random() >= self._family.restricted:
            return cut
        others = self._rng.sample(self.sidings, self._rng.randint(1, len(self.sidings) - 1))
        return evolve(cut, only_on=sorted({track, *others}))

    def _among_others(self, track: str) -> list[str]:
        return sorted({track, *self._rng.sample(self.sidings, self._rng.randint(0, 3))})

    def _time(self) -> int | None:
        is_set = self._family.has_clock and self._rng.random() < 0.5
        return self._rng.randrange(30, 400, 30) if is_set else None

    def _add_rack(self, track: str) -> None:
        """A reserved siding, with a fixed cut at its far end."""
        if standing := self.stock[track]:
            self.reserved.add(track)
            self.stock[track] = [
                *(evolve(cut, deliver_to=[track]) for cut in standing[:-1]),
                Cut(standing[-1].id, standing[-1].wagons, fixed=True),
            ]

    def _yard(self) -> Yard:
        rng, family = self._rng, self._family
        everything = [cut for cuts in (*self.stock.values(), *self.departures) for cut in cuts]
        longest = math.ceil(max(cut.hundredths for cut in everything) / 100)
        capacities = {name: _slots(cuts) for name, cuts in self.stock.items()}
        usable = [name for name in self.sidings if name not in self.closed | self.reserved]
        for _ in range(int(_slots(everything) / rng.uniform(*_FILL)) - sum(capacities.values())):
            capacities[min(rng.sample(usable, 2), key=capacities.__getitem__)] += 1
        capacities[_ASSEMBLY] = max([2 * longest, *map(_slots, self.departures)]) + rng.randint(
            0, 5
        )
        if family.is_station or (family.has_clock and rng.getrandbits(1)):
            tracks = lay_station(rng, capacities, rng.choice(STATIONS), None, longest)
        else:
            tracks = lay_tree(rng, capacities, rng.choice(TREES), None)
        late = rng.choice(usable)
        tracks = [
            evolve(
                track,
                closed=track.id in self.closed,
                reserved=track.id in self.reserved,
                opens=self._time() if track.id == late else None,
            )
            for track in tracks
        ]
        # Any train may yet be put back, so the job is checked with all its cuts in hand.
        leaving = [cut for cuts in self.departures for cut in cuts]
        self.max_pull = rng.choice([longest, 2 * longest, 3 * longest + 2, 5 * longest + 10])
        return Yard(
            tracks,
            _ASSEMBLY,
            self.stock,
            self.trains,
            locomotive=Locomotive(holding=leaving),
            handover=10 * family.has_clock,
        )


def _slots(cuts: list[Cut]) -> int:
    return math.ceil(sum(cut.hundredths for cut in cuts) / 100)


class _Rewind:
    """Undoes visits, last first. Each is checked as the visit that the plan will make."""

    def __init__(self, rng: random.Random, finished: _Finished) -> None:
        self._rng, self._finished, self._yard = rng, finished, finished.yard
        self._standing = {_ASSEMBLY: [], **{t: list(cuts) for t, cuts in finished.stock.items()}}
        self._string: list[Cut] = []
        self._undone: list[Visit] = []
        self._leave = Leave(self._yard)
        station = self._yard.station
        self._places = [Place(t, end) for t in self._standing for end in station.open_ends(t)]

    def start(self) -> tuple[Yard, FreePlan]:
        yard, departures = self._yard, self._finished.departures
        visits = _VISITS_PER_CUT * len(yard.cuts) // (len(departures) + 1)
        self._wander(visits)
        for cuts in reversed(departures):
            self._standing[_ASSEMBLY] = list(cuts)
            ends = [place for place in self._places if place.track == _ASSEMBLY]
            if not any(self._undo_uncoupling(place) for place in ends):
                raise PlanError("no visit can have completed the train")
            self._wander(visits)
        if not self._undone:
            raise PlanError("nothing can have moved")
        first = self._undone[-1]
        start = evolve(
            yard,
            stock=self._standing,
            max_pull=self._finished.max_pull,
            locomotive=Locomotive(first.to, end=first.end),
        )
        return start, FreePlan(self._undone[::-1])

    def _wander(self, visits: int) -> None:
        """About so many, and then on until the string and the assembly track are empty."""
        until = len(self._undone) + visits
        for _ in range(40 * (visits + 20)):
            is_clearing = len(self._undone) >= until
            if is_clearing and not self._string and not self._standing[_ASSEMBLY]:
                return
            place = self._rng.choice(self._places)
            if self._string and self._rng.random() < 0.7:
                if place.track != _ASSEMBLY:
                    self._undo_coupling(place)
            elif not is_clearing or place.track == _ASSEMBLY or self._rng.random() < 0.1:
                self._undo_uncoupling(place)
        raise PlanError("the assembly track cannot be cleared")

    def _undo_uncoupling(self, place: Place) -> bool:
        """Cuts go from the track back into the string."""
        standing, room = self._seen_from(place), self._longest_string(place) - _size(self._string)
        cuts = list(takewhile(lambda cut: self._may_be_left(cut, place.track), standing))
        while cuts and _size(cuts) > room:
            cuts.pop()
        if not cuts or not self._leads_on(place):
            return False
        cuts = cuts[: self._rng.randint(1, len(cuts))]
        self._record(place, standing[len(cuts) :], uncouple=[cut.id for cut in cuts])
        self._string += cuts
        return True

    def _undo_coupling(self, place: Place) -> None:
        standing = self._seen_from(place)
        room = round(100 * (self._yard.station[place.track].capacity or 0)) - _size(standing)
        cuts = self._string[-self._rng.randint(1, len(self._string)) :]
        while cuts and _size(cuts) > room:
            del cuts[0]
        if cuts and self._leads_on(place):
            self._record(place, cuts + standing, couple=[cut.id for cut in cuts])
            del self._string[-len(cuts) :]

    def _leads_on(self, place: Place) -> bool:
        """Whether the string as it is can have left that place for the next visit."""
        size, routes = _size(self._string), self._yard.routes
        onward = next((Place(visit.to, visit.end) for visit in self._undone[-1:]), place)
        return size <= routes.headroom(place) and routes.find(place, onward, size) is not None

    def _longest_string(self, place: Place) -> float:
        return min(100 * self._finished.max_pull, self._yard.routes.headroom(place))

    def _may_be_left(self, cut: Cut, name: str) -> bool:
        return not cut.fixed and self._leave.refusal(cut, name) is None

    def _seen_from(self, place: Place) -> list[Cut]:
        return self._standing[place.track][:: 1 if place.end is End.NEAR else -1]

    def _record(self, place: Place, standing: list[Cut], **moved: list[str]) -> None:
        self._standing[place.track] = standing[:: 1 if place.end is End.NEAR else -1]
        self._undone.append(Visit(place.track, end=place.end, **moved))


def _size(cuts: list[Cut]) -> int:
    return sum(cut.hundredths for cut in cuts)
