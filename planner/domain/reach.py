"""Which sidings of a station can be worked together, wherever the wagons stand."""

import bisect
from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from attrs import frozen

from planner.domain.routes import Place, Routes
from planner.domain.station import Station

SHORT_STRING = 5
"""Wagons. Where not even these fit, shunting is slow enough to deserve a warning."""

USUAL_STRING = 20
"""Wagons. A longer string is seldom needed."""

_LONGEST_STRING = 256
"""Slots. A station that takes this many is as good as unlimited."""


class Passage(NamedTuple):
    """The longest string, up to the usual one, that passes between a siding and the main group."""

    wagons: int
    handovers: int
    """How often it is left on a through siding, and fetched from the other end."""


@frozen
class Reach:
    """`sidings` is the largest group among which single wagons can be moved."""

    sidings: frozenset[str]
    out_of_reach: tuple[str, ...]
    passages: Mapping[str, Passage]
    """For each siding within reach."""
    short_ends: tuple[tuple[Place, int], ...]
    """Each open end with less headroom than that, and the wagons that it does take."""
    runs_round: bool
    """The locomotive can get from one end of some siding to its other end."""

    @property
    def cramped(self) -> tuple[str, ...]:
        """The sidings within reach, but only of strings shorter than `SHORT_STRING`."""
        return tuple(name for name, own in self.passages.items() if own.wagons < SHORT_STRING)


def reach_of(station: Station, slot_metres: float) -> Reach:
    groups = _Groups(station, slot_metres)
    sidings = frozenset(max(groups.of_sidings(1), key=len, default=()))
    passages = groups.passages(sidings)
    names = dict.fromkeys(end.track for end in groups.ends)
    headroom = {end: groups.routes.headroom(end) / 100 for end in groups.ends}
    return Reach(
        sidings,
        out_of_reach=tuple(name for name in names if name not in sidings),
        passages={name: passages[name] for name in names if name in sidings},
        short_ends=tuple((end, int(room)) for end, room in headroom.items() if room < SHORT_STRING),
        runs_round=bool(sidings & groups.handovers.keys()),
    )


def longest_string(station: Station, slot_metres: float, sidings: set[str]) -> int | None:
    """The most whole slots that can be moved among these sidings, wherever one slot can.

    None in a tree, and where no headroom limits them.
    """
    if station.is_tree:
        return None
    groups = _Groups(station, slot_metres)

    def among_them(slots: int) -> list[frozenset[str]]:
        found = groups.of_sidings(slots, needs_room=False)
        return [frozenset(sidings & own.keys()) for own in found if sidings & own.keys()]

    single = set(among_them(1))
    sizes = range(1, _LONGEST_STRING + 1)
    longest = bisect.bisect_left(sizes, True, key=lambda slots: set(among_them(slots)) != single)
    return longest if longest < _LONGEST_STRING else None


class _Groups:
    def __init__(self, station: Station, slot_metres: float) -> None:
        self.routes = Routes(station, slot_metres)
        names = [track.id for track in station.tracks if station.is_siding(track.id)]
        self.ends = [Place(name, end) for name in names for end in station.open_ends(name)]
        self.handovers = {
            track: station[track].capacity or 0
            for own in self._of_ends(0)
            for track, end in own
            if (track, end.other) in own
        }
        """With their capacities: the sidings that the locomotive can run round."""

    def of_sidings(self, slots: int, *, needs_room: bool = True) -> list[dict[str, int]]:
        """The groups within which a string of that length can be moved.

        Each siding comes with the handovers that part it from the group's largest zone. A zone is a
        set of ends between which the string stays in hand. With `needs_room`, it is handed over
        only on a siding that holds it.
        """
        zones = sorted(self._of_ends(100 * slots), key=len, reverse=True)
        unseen = {end: zone for zone in zones for end in zone}
        roomy = {name for name, room in self.handovers.items() if slots <= room or not needs_room}
        groups = []
        for first in zones:
            group: dict[str, int] = {}
            ends, handovers = unseen.keys() & first, 0
            while ends:
                for end in ends:
                    del unseen[end]
                    group.setdefault(end.track, handovers)
                across = (Place(t, end.other) for t, end in ends if t in roomy)
                ends, handovers = set().union(*(unseen.get(at, ()) for at in across)), handovers + 1
            groups += [group] if group else []
        return sorted(groups, key=sorted)

    def passages(self, sidings: frozenset[str]) -> dict[str, Passage]:
        """As the string grows, the main group is the largest part of what it was."""
        of_sidings = cache(self.of_sidings)
        main, slots = set(sidings), 1
        found: dict[str, Passage] = {}

        def largest(slots: int) -> dict[str, int]:
            parts = ({t: own[t] for t in main & own.keys()} for own in of_sidings(slots))
            return max(parts, key=len, default={})

        def shrinks(slots: int) -> bool:
            return len(largest(slots)) < len(main)

        while shrinks(USUAL_STRING):
            slots = bisect.bisect(range(USUAL_STRING), False, slots, key=shrinks)
            found |= {name: Passage(slots - 1, n) for name, n in largest(slots - 1).items()}
            main = set(largest(slots))
        return found | {name: Passage(USUAL_STRING, n) for name, n in largest(USUAL_STRING).items()}

    def _of_ends(self, size: int) -> Iterator[set[Place]]:
        seen: set[Place] = set()
        for end in self.ends:
            if end not in seen and size <= self.routes.headroom(end):
                yield (group := self.routes.joined(end, size))
                seen |= group
