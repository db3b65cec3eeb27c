"""The tracks of a generated station, around sidings of given capacities."""

import random
from collections import defaultdict
from collections.abc import Mapping, Sequence

from attrs import evolve

from planner.domain.limits import MAX_METRES
from planner.domain.station import SLOT_METRES
from planner.domain.track import End, Track

TREES = ("ladder", "fan", "random")
STATIONS = ("through", "mixed", "network")
_CLEARANCE_METRES = 40
_LEAD_METRES = 500
_GROUP_SIDINGS = 3, 10
_SHORT_HEADSHUNT_SLOTS = 6, 20
_ZONES, _SHORT_PASSAGE_SLOTS = (2, 5), (3, 12)
_LINE_METRES, _LOOP_METRES = (100, 1500), (400, 1500)
_SHARE_SHORT, _SHARE_OF_LOOPS = 0.3, 0.4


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


def lay_zones(
    rng: random.Random, capacities: Mapping[str, int], headshunt: float | None, longest_cut: int
) -> list[Track]:
    """Two to five zones, each with its own lead. The assembly track, the last, is in the first.

    Each further zone shares a few through sidings with an earlier one, and so faces the other way.
    """
    *sidings, assembly = capacities
    rng.shuffle(sidings)
    layout, count = _ZoneLayout(rng, capacities, longest_cut), rng.randint(*_ZONES)
    zones, joins = [(False, [assembly])], []
    for number in range(1, min(count, len(sidings) + 1)):
        earlier = rng.randrange(number)
        most = max(1, min(len(sidings) - (count - number), len(sidings) // 2))
        shared = [sidings.pop() for _ in range(rng.randint(1, most))]
        zones[earlier][1].extend(shared)
        zones.append((not zones[earlier][0], shared))
        joins.append((number, earlier) if zones[earlier][0] else (earlier, number))
    for siding in sidings:
        rng.choice([zones[0], *zones])[1].append(siding)
    leads = [layout.zone(far, own, n > 0, headshunt) for n, (far, own) in enumerate(zones)]
    for near, far in joins:
        layout.run_round(leads[near], leads[far])
    return layout.tracks()


class _ZoneLayout:
    def __init__(self, rng: random.Random, capacities: Mapping[str, int], longest_cut: int) -> None:
        self._rng, self._longest_cut = rng, longest_cut
        self._tracks = {
            n: Track(n, _metres(c), capacity=c, use="siding") for n, c in capacities.items()
        }
        self._parents: dict[str, list[str]] = defaultdict(list)

    def tracks(self) -> list[Track]:
        return [evolve(track, parent=self._parents[name]) for name, track in self._tracks.items()]

    def zone(self, far: bool, sidings: list[str], may_be_short: bool, slots: float | None) -> str:
        """A lead with ladders behind it, some a long way off or behind a short headshunt."""
        rng = self._rng

        def beyond(track: str, shortest: int = 25, longest: int = 60) -> str:
            return self._join(track, self._running(rng.randint(shortest, longest)), far)

        is_short = may_be_short and rng.random() < _SHARE_SHORT
        lead = self._headshunt(self._short() if is_short else slots)
        line = beyond(lead)
        for number, group in enumerate(_grouped(rng, rng.sample(sidings, len(sidings)))):
            ladder = beyond(line, *_LINE_METRES) if number and rng.getrandbits(1) else beyond(line)
            for siding in group:
                if may_be_short and siding == group[0] and rng.random() < _SHARE_SHORT:
                    neck = self._headshunt(self._short())
                    self._join(neck, ladder, far)
                    self._join(beyond(neck), siding, far)
                else:
                    self._join(ladder := beyond(ladder), siding, far)
        return lead

    def run_round(self, near_lead: str, far_lead: str) -> None:
        """A loop, or else a zigzag whose two stubs are too short for any wagon."""
        line = self._join(near_lead, self._running(self._rng.randint(*_LOOP_METRES)))
        if self._rng.random() >= _SHARE_OF_LOOPS:
            turn, back = self._join(line, self._headshunt(0)), self._headshunt(0)
            self._join(back, turn)
            line = self._join(back, self._running(60))
        self._join(line, far_lead)

    def _short(self) -> int:
        return max(self._rng.randint(*_SHORT_PASSAGE_SLOTS), self._longest_cut)

    def _headshunt(self, slots: float | None) -> str:
        return self._running(_LEAD_METRES if slots is None else _metres(int(slots)), slots)

    def _running(self, metres: int, slots: float | None = None) -> str:
        name = f"L{len(self._tracks)}"
        self._tracks[name] = Track(name, metres, capacity=slots, use="running")
        return name

    def _join(self, track: str, following: str, towards_near: bool = False) -> str:
        parent, child = (following, track) if towards_near else (track, following)
        self._parents[child].append(parent)
        return following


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
