"""What is still to be done for a cut at each end of a station: the tables that the beam reads."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from planner.backends.crew.assignment import CUTS_LIKE_A_VISIT, DEAREST_WAY, Assignment
from planner.backends.search.free.kernels.estimate import (
    BEFORE,
    BEYOND,
    END,
    HELD_WAY,
    MOST_STRETCHES,
    OUTWARDS,
    WAY,
)
from planner.backends.search.free.kernels.state import NONE
from planner.backends.search.free.weights import Weights
from planner.backends.search.jit import Integers, Records
from planner.backends.search.tuning import FreeTuning
from planner.ir.free.problem import FreeProblem
from planner.ir.free.zones import NO_END, Floats, Ways

_LEGS = np.dtype(
    [
        ("stop", np.int64),  # the end at which the first leg ends
        ("needs", np.int64),  # the stretches that the ends on the way make the locomotive cross
        ("price", float),  # as in `Ways`
        ("metres", float),  # of the first leg
        ("strings", float),  # that it takes to move one pull
        ("stops", float),  # the number of the later legs
        ("later_metres", float),  # the sum over them
        ("later_strings", float),  # the same
        ("string_metres", float),  # the same, of metres times strings
        ("round_metres", float),  # the same, of running round for one pull
    ]
)


class Tables(NamedTuple):
    """The fields of `Heuristic` with these names."""

    ways: Records
    held_ways: Records


class WayTables:
    """Cuts with the same ways share a *column*. The first column is that of the spare cuts.

    `shortest` is what every run takes. It counts as part of a visit, and not of the way.
    """

    def __init__(
        self, assignment: Assignment, cuts: Sequence[int], shortest: int, tuning: FreeTuning
    ) -> None:
        problem = self._problem = assignment.problem
        self._assignment, self._shortest = assignment, shortest
        self.worked = worked_ends(assignment, tuning)
        """The ends that the beam may visit."""
        self._paths, self.stretches = np.zeros(problem.ends, np.int64), np.zeros((0, 2))
        if problem.network is not None:
            self._paths, self.stretches = _stretches(problem, self.worked, tuning.shortest_stretch)
        before = ~self._paths & 2 ** len(self.stretches) - 1
        self._needs = self._paths << BEYOND | before << BEFORE
        self._columns: dict[object, int] = {}
        self._legs = [self._of_spare_cuts()]
        first_trains = dict(zip(assignment.tracks[::-1], assignment.blocks[::-1], strict=True))
        self._first_blocks = {
            cut for train in first_trains.values() for b in train[:1] for cut in b
        }
        self.columns = [self._column(cut) for cut in cuts]
        """For each of the cuts."""
        self._table = np.stack(self._legs, axis=1)
        self.arrives_at = self._table["price"].argmin(axis=0)
        """By column: an end at which the way is over."""
        self.ends, self._typical = self._ends_and_zones()

    def tables(self, by: Weights) -> Tables:
        """`by` has the weights that are by the metre already multiplied by its price."""
        legs = self._table
        later_run = by["handover_run"] * legs["stops"] + by["way_run"] * legs["later_metres"]
        later_pull = by["handover_pull"] * legs["stops"] + by["run_round"] * legs["round_metres"]
        later_pull += by["way_pull"] * legs["string_metres"]
        later_pull += by["narrow"] * (legs["later_strings"] - legs["stops"])
        has_goal, more_strings = np.arange(legs.shape[1]) > 0, legs["strings"] - 1
        first_pull = by["narrow"] * more_strings
        first_pull += by["way_pull"] * legs["metres"] * legs["strings"] * has_goal
        ways = np.zeros(legs.shape, WAY)
        ways["stop"], ways["needs"] = legs["stop"], legs["needs"]
        ways["run"] = later_run + by["way_run"] * legs["metres"] * has_goal
        ways["pull"] = first_pull + later_pull
        ways["metres"] = legs["metres"]
        if self._problem.network is not None:
            ways["run"] += by["other_side"] * self._is_other_side()[:, None]
            price, opposite = legs["price"], self._problem.zones.opposite
            least = np.where(opposite[:, None] == NO_END, price, np.minimum(price, price[opposite]))
            ways["depth"] = CUTS_LIKE_A_VISIT * least
        typical = self._typical, np.arange(legs.shape[1])
        own, held = legs[typical], np.zeros(self._typical.shape, HELD_WAY)
        narrow = by["held_narrow"] + by["held_way"] * own["metres"] * has_goal
        held["needs"], held["stops"] = own["needs"], own["stops"]
        held["run"], held["pull"] = later_run[typical], later_pull[typical]
        held["pull"] += narrow * more_strings[typical] + by["held_handover"] * (own["stops"] > 0)
        held["fitting"], held["excess"] = 1 / own["strings"], by["excess"] * more_strings[typical]
        # In hand, a zone's ends share the later legs. What one end's are longer adds to its first.
        longer = legs["later_metres"] - own["later_metres"][self.ends["zone"]]
        ways["metres"] = np.maximum(legs["metres"] + longer, 0)
        return Tables(ways, held)

    def _is_other_side(self) -> Integers:
        problem = self._problem
        assert problem.network is not None
        is_other = np.array(problem.network.far) != problem.is_far(problem.assembly)
        return np.asarray(is_other & (self.ends["other"] != NONE), np.int64)

    def _column(self, cut: int) -> int:
        problem, assignment = self._problem, self._assignment
        if (track := assignment.goal.get(cut)) is None:
            return 0
        key: object = track
        if problem.network is not None:
            # A track's first block may also be pushed in behind what stands of its train.
            is_free = cut in assignment.destination or cut in self._first_blocks
            ends = [end for end in problem.ends_of(track) if end in self.worked and is_free]
            key = id(ways := assignment.ways(cut, tuple(ends) or (track,)))
        if key not in self._columns:
            self._columns[key] = len(self._legs)
            self._legs.append(self._direct(track) if problem.network is None else self._along(ways))
        return self._columns[key]

    def _direct(self, track: int) -> Records:
        legs = np.zeros(self._problem.ends, _LEGS)
        legs["stop"], legs["strings"] = track, 1
        legs["metres"] = np.maximum(self._problem.distance[:, track] - self._shortest, 0)
        legs["price"] = np.arange(len(legs)) != track
        return legs

    def _of_spare_cuts(self) -> Records:
        """They are only moved aside. Their `metres` stand for how remote an end is."""
        problem = self._problem
        legs = self._direct(problem.assembly)
        if problem.network is not None:
            zone, metres = problem.zones.of(1), legs["metres"]
            nearest = np.full(problem.ends, np.inf)
            np.minimum.at(nearest, zone, metres)
            legs["metres"], legs["needs"] = metres - nearest[zone], self._needs
            legs["price"] = legs["strings"] = self._strings(problem.zones.pull)
        return legs

    def _strings(self, longest: Integers) -> Floats:
        return np.asarray(np.maximum(1, self._problem.longest_string / np.maximum(longest, 1)))

    def _along(self, ways: Ways) -> Records:
        problem, zones = self._problem, self._problem.zones
        ends, legs = np.arange(problem.ends), np.zeros(problem.ends, _LEGS)
        has_way, stop = ways.stop != NO_END, np.maximum(ways.stop, 0)
        metres = np.maximum(problem.distance[ends, stop] - self._shortest, 0) * has_way
        route = np.where(ends == stop, zones.pull, zones.longest[ends, stop])
        strings = np.where(has_way, self._strings(route), 1)
        legs["stop"], legs["metres"], legs["strings"] = stop, metres, strings
        legs["price"], legs["stops"] = np.minimum(ways.price, DEAREST_WAY), DEAREST_WAY * ~has_way
        legs["later_strings"], legs["needs"] = legs["stops"], self._needs
        origins = at = ends[has_way]
        while len(origins):
            left_at = stop[at]
            legs["needs"][origins] |= self._needs_of_run(at, left_at)
            goes_on = ways.onward[left_at] != NO_END
            origins, left_at = origins[goes_on], left_at[goes_on]
            at = ways.onward[left_at]
            legs["needs"][origins] |= self._needs_of_run(left_at, at)
            legs["stops"][origins] += 1
            legs["later_metres"][origins] += metres[at]
            legs["later_strings"][origins] += strings[at]
            legs["string_metres"][origins] += metres[at] * strings[at]
            round_metres = zones.run_round[left_at] * problem.longest_string
            legs["round_metres"][origins] += round_metres * (at != left_at)
        return legs

    def _needs_of_run(self, origins: Integers, ends: Integers) -> Integers:
        outwards = self._paths[ends] & ~self._paths[origins]
        return np.asarray(self._needs[ends] | outwards << OUTWARDS)

    def _ends_and_zones(self) -> tuple[Records, Integers]:
        """Also, by zone and column: the end of that zone with the cheapest way."""
        problem, table = self._problem, np.zeros(self._problem.ends, END)
        table["other"], table["counts"], table["path"] = NONE, 1, self._paths
        if problem.network is None:
            return table, np.zeros((1, len(self._legs)), np.int64)
        worked, zones = self.worked, problem.zones
        both = worked[np.isin(zones.opposite[worked], worked)]
        table["other"][both] = zones.opposite[both]
        # Each track counts once, by the end on the side where most of the work is done.
        table["counts"][both] = [
            problem.is_far(end) == problem.is_far(problem.assembly) for end in both
        ]
        # Ends whose ways differ only in their metres are one zone here.
        likeness = np.c_[self._table["stops"], self._table["strings"], zones.of(1), self._paths]
        table["zone"][worked] = zone = np.unique(likeness[worked], axis=0, return_inverse=True)[1]
        own_ends = (worked[zone == number] for number in range(zone.max() + 1))
        typical = [ends[self._table["price"][ends].argmin(axis=0)] for ends in own_ends]
        self.worked = worked[np.argsort(zone, kind="stable")]
        return table, np.array(typical)


def worked_ends(assignment: Assignment, tuning: FreeTuning) -> Integers:
    """The ends of the zones that the job needs, or of all. No cut can leave a zone of one end."""
    if (problem := assignment.problem).network is None:
        return np.arange(problem.ends)
    zones = problem.zones
    zone = zones.of(min(problem.size, default=1))
    is_useful = zones.pull > 0
    is_useful[problem.start] |= bool(problem.holding) or not is_useful.any()
    if assignment.strategy.all_zones:
        return np.flatnonzero(is_useful)
    needed = {zone[track] for track in assignment.tracks}
    needed.update([zone[problem.start]] if problem.holding else [])

    def cheapest(ways: Ways, starts: Iterable[int]) -> int:
        toll = tuning.visits_like_a_zone
        return min(starts, key=lambda end: ways.price[end] + toll * (zone[end] not in needed))

    # One cut stands for all that go from its track to its goal.
    flows = {(problem.home.get(cut), goal): cut for cut, goal in assignment.goal.items()}
    for (home, goal), cut in sorted(
        flows.items(), key=lambda own: own[1] in assignment.destination
    ):
        goals = problem.ends_of(goal) if cut in assignment.destination else (goal,)
        ways = assignment.ways(cut, tuple(end for end in goals if zone[end] in needed) or goals)
        starts = [problem.start] if home is None else problem.ends_of(home)
        end = NO_END if home == goal else cheapest(ways, starts)
        while end != NO_END and ways.stop[end] != NO_END:
            needed.add(zone[end])
            end = ways.onward[ways.stop[end]]
    if problem.stacks[problem.assembly] or not needed:
        needed.update(zone[list(problem.ends_of(problem.assembly))])
    is_needed = is_useful & np.isin(zone, list(needed))
    return np.flatnonzero(is_needed if is_needed.any() else is_useful)


def _stretches(problem: FreeProblem, ends: Integers, least: int) -> tuple[Integers, Floats]:
    """The longest links of a minimum spanning tree of the ends, rooted at the assembly track.

    Returns by end a bit for each on the way to it; and for each, its metres and whether it changes
    sides. The locomotive must cross every one that has work beyond it.
    """
    metres = problem.distance[np.ix_(ends, ends)]
    far = np.array([problem.is_far(end) for end in ends])
    root = int(problem.distance[problem.assembly, ends].argmin())
    # Zones are joined last, so that each hangs together.
    zone = problem.zones.of(1)[ends]
    apart = np.int64(metres.max() + 1)
    nearest, parent = metres[root] + apart * (zone != zone[root]), np.full(len(ends), root)
    is_joined, order = np.arange(len(ends)) == root, []
    for _ in range(len(ends) - 1):
        order.append(new := int(np.where(is_joined, 2 * apart, nearest).argmin()))
        is_joined[new] = True
        length = metres[new] + apart * (zone != zone[new])
        is_nearer = ~is_joined & (length < nearest)
        nearest[is_nearer], parent[is_nearer] = length[is_nearer], new
    long_links = (end for end in order if nearest[end] >= least or far[end] != far[parent[end]])
    chosen = sorted(long_links, key=lambda end: -nearest[end])[:MOST_STRETCHES]
    bits, paths = {end: 1 << n for n, end in enumerate(chosen)}, np.zeros(problem.ends, np.int64)
    for end in order:
        paths[ends[end]] = paths[ends[parent[end]]] | bits.get(end, 0)
    links = [(metres[end, parent[end]], far[end] != far[parent[end]]) for end in chosen]
    return paths, np.array(links, float).reshape(-1, 2)
