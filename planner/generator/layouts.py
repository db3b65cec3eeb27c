"""The tracks of a generated station, around sidings of given capacities."""

import random
from collections.abc import Mapping, Sequence

from planner.domain.limits import MAX_METRES
from planner.domain.station import SLOT_METRES
from planner.domain.track import End, Track

TREES = ("ladder", "fan", "random")
STATIONS = ("through", "mixed", "network")
_CLEARANCE_METRES = 40
_LEAD_METRES = 500
_GROUP_SIDINGS = 3, 10
_SHORT_HEADSHUNT_SLOTS = 6, 20


def lay_tree(
    rng: random.Random, capacities: Mapping[str, int], shape: str, headshunt: float | None
) -> list[Track]:
    """A tree of two-way switches with the given dead ends."""
    ends = list(capacities)
    rng.shuffle(ends)
    tracks = [Track("entry", 400, capacity=headshunt)]
    pending = [("entry", ends)]
    while pending:
        parent, behind = pending.pop()
        splits = {"ladder": 1, "fan": len(behind) // 2, "random": rng.randrange(1, len(behind))}
        for side in (behind[: splits[shape]], behind[splits[shape] :]):
            if len(side) == 1:
                capacity = capacities[side[0]]
                tracks.append(Track(side[0], _metres(capacity), parent=parent, capacity=capacity))
            else:
                tracks.append(Track(f"L{len(tracks)}", rng.randint(30, 200), parent=parent))
                pending.append((tracks[-1].id, side))
    return tracks


def lay_station(
    rng: random.Random,
    capacities: Mapping[str, int],
    shape: str,
    headshunt: float | None,
    longest_cut: int,
) -> list[Track]:
    """Groups of sidings between a west and an east lead. The last siding is the assembly track."""
    *sidings, assembly = capacities
    layout = _Layout(rng, capacities, shape)
    line = layout.running("west", _LEAD_METRES, capacity=headshunt)
    if shape == "network":
        beyond = layout.network(line, _grouped(rng, [assembly, *sidings]), longest_cut)
    else:
        beyond = layout.group(line, [assembly, *sidings])
    layout.running("east", _LEAD_METRES, beyond, capacity=headshunt)
    return layout.tracks


class _Layout:
    """Lays tracks from west to east. Its methods return the ids that the next track joins."""

    def __init__(self, rng: random.Random, capacities: Mapping[str, int], shape: str) -> None:
        self._rng, self._capacities, self._shape = rng, capacities, shape
        self.tracks: list[Track] = []
        self._through_sidings = 0

    def running(
        self, name: str, metres: int, parents: Sequence[str] = (), capacity: float | None = None
    ) -> list[str]:
        track = Track(name, metres, parent=tuple(parents), capacity=capacity, use="running")
        self.tracks.append(track)
        return [name]

    def network(self, line: list[str], groups: list[list[str]], longest_cut: int) -> list[str]:
        """Sections in a row. Each has a group, and perhaps others beside it or on a branch."""
        rng, section = self._rng, list[str]()
        for number, sidings in enumerate(groups):
            place = rng.choice(["next", "next", "beside", "beside", "west", "east"])
            if section and place == "next":
                line, section = self._link(section, 100, 400), []
            if not section or place == "beside":
                section += self._link(self.group(self._link(line), sidings))
                continue
            slots = max(rng.randint(*_SHORT_HEADSHUNT_SLOTS), longest_cut)
            name = f"headshunt {number}"
            if place == "west":
                lead = self.running(name, _metres(slots), capacity=slots)
                section += self._link(self.group(lead, sidings))
            else:
                self.running(name, _metres(slots), self.group(self._link(line), sidings), slots)
        return section

    def group(self, lead: list[str], sidings: list[str]) -> list[str]:
        """A ladder at each end, and a loop."""
        west, reach_east = lead, []
        for name in sidings:
            ends, capacity = self._open_ends(), self._capacities[name]
            if End.NEAR in ends:
                west = self._link(west)
            parents = tuple(west) if End.NEAR in ends else ()
            self.tracks.append(
                Track(name, _metres(capacity), parent=parents, capacity=capacity, use="siding")
            )
            if End.FAR in ends:
                reach_east.append(name)
        east: list[str] = []
        for name in reversed(reach_east):
            east = self._link([name, *east])
        longest = max(_metres(self._capacities[name]) for name in sidings)
        loop = self.running(f"loop {sidings[0]}", min(longest + 100, MAX_METRES), lead)
        return [*east, *loop]

    def _open_ends(self) -> tuple[End, ...]:
        """The assembly track and the next siding are open at both, so wagons can change sides."""
        is_spur = self._shape != "through" and self._through_sidings > 1
        if is_spur and self._rng.random() < 0.5:
            return (self._rng.choice([End.NEAR, End.FAR]),)
        self._through_sidings += 1
        return End.NEAR, End.FAR

    def _link(self, parents: list[str], shortest: int = 25, longest: int = 60) -> list[str]:
        return self.running(f"L{len(self.tracks)}", self._rng.randint(shortest, longest), parents)


def _grouped(rng: random.Random, sidings: list[str]) -> list[list[str]]:
    groups = []
    while sidings:
        size = rng.randint(*_GROUP_SIDINGS)
        groups.append(sidings[:size])
        sidings = sidings[size:]
    return groups


def _metres(capacity: int) -> int:
    return min(capacity * SLOT_METRES + _CLEARANCE_METRES, MAX_METRES)
