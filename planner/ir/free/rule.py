"""The rule of a visit, in integers.

`Rows.allows` says which visits are legal, by `may_hold`, `leavable`, `may_enter` and the problem's
routes. The rule of thumb and `lns` keep whatever those say.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate, chain
from typing import NamedTuple

from attrs import evolve

from planner.domain.matching import one_each
from planner.ir.free.fields import of_cuts
from planner.ir.free.problem import Clock, Consist, FreeProblem, Order, Spans, Visits, clear_of
from planner.ir.free.separation import LOCOMOTIVE, kept_apart


class Built(NamedTuple):
    """How far a train stands built: its `cuts`, its whole `blocks`, and the next one's `wagons`."""

    cuts: int = 0
    blocks: int = 0
    wagons: int = 0


def built(
    problem: FreeProblem, train: Consist, cuts: Iterable[int], start: Built | None = None
) -> Built:
    """How far the cuts carry a train on from `start`. They are in the order of its blocks."""
    count, blocks, wagons = start or Built()
    for cut in cuts:
        if blocks == len(train.blocks):
            break
        need, more = train.blocks[blocks], wagons + problem.wagons[cut]
        if problem.group[cut] != need.group or more > need.wagons:
            break
        count += 1
        blocks, wagons = (blocks + 1, 0) if more == need.wagons else (blocks, more)
    return Built(count, blocks, wagons)


def is_whole(problem: FreeProblem, train: Consist, track: int, stack: Sequence[int]) -> bool:
    """Whether a track's stack is the train and nothing else, in an order that keeps its rules."""
    train = problem.facing(train, track)
    if built(problem, train, stack) != (len(stack), len(train.blocks), 0):
        return False
    if not (gaps := problem.gaps_in(train, map(problem.classes.__getitem__, stack))):
        return True
    row = [*((problem.classes[cut], problem.wagons[cut]) for cut in stack), (train.ends[1], 0)]
    return kept_apart(gaps, train.ends[0], row) == len(row)


def weight_of(problem: FreeProblem, cuts: Iterable[int]) -> int:
    return sum(map(problem.weight.__getitem__, cuts))


def safe_part(problem: FreeProblem, string: Sequence[int]) -> int:
    """How many cuts of a string, from the locomotive, keep the separation rules."""
    cuts = ((problem.classes[cut], problem.wagons[cut]) for cut in string)
    return kept_apart(problem.string_gaps, LOCOMOTIVE, cuts) if problem.string_gaps else len(string)


def may_hold(problem: FreeProblem, string: Sequence[int], end: int) -> bool:
    """Whether a visit to an end may leave the locomotive with this string.

    If it may, so it may with any shorter part that is next to the locomotive.
    """
    size = sum(map(problem.size.__getitem__, string))
    if size > problem.longest_string:
        return False
    if problem.has_safety_rules and (
        weight_of(problem, string) > problem.heaviest_out[problem.track_at(end)]
        or safe_part(problem, string) < len(string)
    ):
        return False
    return not string or problem.network is None or size <= problem.network.headroom[end]


def leavable(problem: FreeProblem, rows: "Rows", most: int) -> Callable[[int], int]:
    """By track: how many cuts from the tail may be left there, up to `most`."""
    cuts = rows.string[: -most - 1 : -1]
    lengths = list(accumulate(problem.size[cut] for cut in cuts))
    # Most cuts share one tuple of tracks, so only the first with each is looked at.
    firsts = {id(problem.allowed[cut]): n for n, cut in reversed(list(enumerate(cuts)))}
    rules = [(n, set(problem.allowed[cuts[n]])) for n in firsts.values()]

    def fit(track: int) -> int:
        refused = [n for n, tracks in rules if track not in tracks]
        return min([bisect_right(lengths, rows.room[track]), *refused])

    return fit


def couplable(problem: FreeProblem, rows: "Rows", end: int, most: int) -> int:
    """How many cuts may be coupled at an end, up to `most`."""
    string = rows.string + stack_at(problem, rows, end)[: -most - 1 : -1]
    del string[max(safe_part(problem, string), len(rows.string)) :]
    while len(string) > len(rows.string) and not may_hold(problem, string, end):
        string.pop()
    return len(string) - len(rows.string)


def stack_at(problem: FreeProblem, rows: "Rows", end: int) -> list[int]:
    """The cuts of an end's track, from the other end towards this one."""
    track = problem.track_at(end)
    return rows.stacks[track] if end == track else rows.stacks[track][::-1]


class Mark(NamedTuple):
    """Where the locomotive stands after some visits, and what they have cost."""

    place: int
    visits: int
    hauled: int
    metres: int
    reversals: int
    now: int
    lateness: tuple[int | None, ...]


class Rows:
    """The tracks and the string as a plan unfolds."""

    def __init__(self, problem: FreeProblem) -> None:
        self._problem = problem
        self.stacks = [list(stack) for stack in problem.stacks]
        self.string = list(problem.holding)
        self.place = problem.start
        """The end at which the locomotive stands."""
        self.room = list(problem.capacity)
        for track, stack in enumerate(self.stacks):
            self._take_room(track, self._size(stack))
        self.left = 0
        """How many trains have left."""
        self.visits: list[tuple[int, int]] = []
        self._hauled = self._metres = self._reversals = 0
        self.now = 0
        """The clock, in ticks. It stands still in a job without one."""
        self.opens = list(problem.clock.opens) if problem.clock else [0] * problem.tracks
        """For each track: no visit to it starts earlier. A finished train moves this on."""
        self._let_leave(0)
        self._orders = problem.clock.orders if problem.clock else ()
        self.lateness = [0 if self._is_complete(order) else None for order in self._orders]
        """For each order: the ticks by which it was late, or None while it is incomplete."""

    @property
    def route(self) -> list[tuple[int, int]]:
        """The name under which `visits` was released."""
        return self.visits

    @property
    def cost(self) -> tuple[int, ...]:
        """The counts that the problem's stages weigh. An incomplete order is not yet counted."""
        late = sum(ticks or 0 for ticks in self.lateness)
        counts = len(self.visits), self._hauled, self._metres, self._reversals, late, self.now
        return counts[: self._problem.counts]

    @property
    def held(self) -> int:
        """The size of the string."""
        return self._size(self.string)

    def allows(self, end: int, count: int) -> bool:
        """Whether that visit would keep every rule."""
        problem = self._problem
        if not (count and 0 <= end < problem.ends) or self._route_to(end) is None:
            return False
        if problem.has_safety_rules and not self.may_enter(problem.track_at(end)):
            return False
        if count > 0:
            return couplable(problem, self, end, count) == count
        fitting = leavable(problem, self, -count)(problem.track_at(end))
        return fitting == -count and may_hold(problem, self.string[:count], end)

    def may_enter(self, track: int) -> bool:
        """Whether the string is light enough for the way in."""
        return weight_of(self._problem, self.string) <= self._problem.heaviest_in[track]

    def visit(self, track: int, count: int) -> list[int]:
        """Go to the end with the number `track`. Returns the cuts moved, from the locomotive out.

        Raises ValueError if there are too few cuts, or if the string has no route. For the other
        rules, ask `allows` first.
        """
        problem, end, number = self._problem, track, len(self.visits) + 1
        if not 0 <= end < problem.ends:
            raise ValueError(f"visit {number} names a track that does not exist")
        track = problem.track_at(end)
        stack = self.stacks[track]
        origin, to = (stack, self.string) if count > 0 else (self.string, stack)
        if not 0 < abs(count) <= len(origin):
            raise ValueError(f"visit {number} moves no cut, or more than there are")
        self._run_to(end)
        if end != track:
            stack.reverse()
        moved = origin[: -abs(count) - 1 : -1]
        del origin[-abs(count) :]
        to += moved
        if end != track:
            stack.reverse()
        self._take_room(track, self._size(moved) * (-1 if count > 0 else 1))
        self.visits.append((end, count))
        self._after_visit(track, () if count > 0 else moved)
        return moved if count > 0 else moved[::-1]

    def _after_visit(self, track: int, uncoupled: Sequence[int]) -> None:
        if track == self._problem.assembly:
            self._let_leave(self.now)
        self._note_lateness(track)

    def mark(self) -> Mark:
        counts = len(self.visits), self._hauled, self._metres, self._reversals
        return Mark(self.place, *counts, self.now, tuple(self.lateness))

    def rewind(self, mark: Mark) -> None:
        """Forget the visits since the mark, which must have left the yard as it was."""
        self.place, visits, self._hauled, self._metres, self._reversals, self.now, lateness = mark
        self.lateness = list(lateness)
        del self.visits[visits:]

    def _size(self, cuts: Iterable[int]) -> int:
        return sum(map(self._problem.size.__getitem__, cuts))

    def _take_room(self, track: int, size: int) -> None:
        self.room[track] -= size
        network = self._problem.network
        if network and (other := network.sharing[track]) is not None:
            self.room[other] -= size

    def _route_to(self, end: int) -> tuple[int, int] | None:
        return self._problem.route(self.place, end, self.held if self._problem.network else 0)

    def _run_to(self, end: int) -> None:
        problem = self._problem
        if (route := self._route_to(end)) is None:
            raise ValueError(f"visit {len(self.visits) + 1} has no route for its string")
        (metres, reversals), hauled = route, sum(map(problem.wagons.__getitem__, self.string))
        self._hauled += hauled
        self._metres += metres
        self._reversals += reversals
        self.place = end
        if clock := problem.clock:
            track, ticks = problem.track_at(end), clock.work(1, hauled, metres, reversals)
            earliest = max(self.now, self.opens[track])
            self.now = clear_of(clock.barred(track), earliest, ticks) + ticks

    def _let_leave(self, ready: int) -> None:
        problem, track = self._problem, self._problem.assembly
        while self.left < len(problem.leaving) and is_whole(
            problem, problem.leaving[self.left], track, self.stacks[track]
        ):
            if clock := problem.clock:
                kept_until = max(ready + clock.handover, clock.leaves[self.left])
                self.opens[track] = max(self.opens[track], kept_until)
            self.left += 1
            self.stacks[track].clear()
            self.room[track] = problem.capacity[track]

    def _note_lateness(self, track: int) -> None:
        for number in self._problem.orders_on.get(track, ()):
            order = self._orders[number]
            if not self._is_complete(order):
                self.lateness[number] = None
            elif self.lateness[number] is None:
                self.lateness[number] = max(0, self.now - order.due)

    def _is_complete(self, order: Order) -> bool:
        problem = self._problem
        if order.train is None:
            # The cuts of one order may all end on the same sidings.
            sidings = problem.ends_on[order.cuts[0]] if order.cuts else ()
            return set(order.cuts).issubset(chain(*(self.stacks[track] for track in sidings)))
        if order.train < len(problem.leaving):
            return order.train < self.left
        return bool(self.tracks_holding(problem.trains[order.train]))

    def tracks_holding(self, train: Consist) -> list[int]:
        """Those of a train's tracks that hold it and nothing else."""
        return [t for t in train.tracks if is_whole(self._problem, train, t, self.stacks[t])]


def after(problem: FreeProblem, plan: Iterable[tuple[int, int]]) -> Rows:
    rows = Rows(problem)
    for end, count in plan:
        rows.visit(end, count)
    return rows


def after_if_legal(problem: FreeProblem, plan: Iterable[tuple[int, int]]) -> Rows | None:
    """None if one of the visits breaks a rule."""
    rows = Rows(problem)
    for end, count in plan:
        if not rows.allows(end, count):
            return None
        rows.visit(end, count)
    return rows


def without_repeats(problem: FreeProblem, plan: Iterable[tuple[int, int]]) -> Visits:
    """Two visits running to one end become one, unless a train leaves between them.

    In a tree without a clock, two that undo each other are both left out. Otherwise they stay. The
    direct route may be longer or lack headroom, and the detour may bring the locomotive close to a
    track while that has yet to open.
    """
    rows, fixed = Rows(problem), 0
    kept: list[tuple[int, int]] = []
    for end, count in plan:
        left = rows.left
        rows.visit(end, count)
        repeats = len(kept) > fixed and kept[-1][0] == end
        if repeats and (not problem.is_extended or count + kept[-1][1]):
            net = count + kept.pop()[1]
            kept += [(end, net)] if net else []
        else:
            kept.append((end, count))
        fixed = len(kept) if rows.left > left else fixed
    return tuple(kept)


def staying_tracks(problem: FreeProblem, rows: Rows) -> list[int] | None:
    """A track of its own for each train that stays, on which it stands whole.

    None if there are not enough, or if the assembly track holds anything else.
    """
    holding = [rows.tracks_holding(train) for train in problem.staying]
    must_use = problem.assembly if rows.stacks[problem.assembly] else None
    tracks = [track for track in one_each(holding, using=must_use) if track is not None]
    return tracks if len(tracks) == len(holding) and must_use in (None, *tracks) else None


def is_done(problem: FreeProblem, rows: Rows) -> bool:
    return (
        not rows.string
        and rows.left == len(problem.leaving)
        and staying_tracks(problem, rows) is not None
        and all(t in problem.ends_on[cut] for t in problem.sidings for cut in rows.stacks[t])
    )


def what_is_left(problem: FreeProblem, rows: Rows) -> FreeProblem:
    """The problem from here on. Its ends keep their numbers, so its plans carry on this one."""
    kept = sorted(chain(*rows.stacks, rows.string))
    number = {cut: index for index, cut in enumerate(kept)}
    leaving = problem.leaving[rows.left :]
    asked = {need.group for train in (*leaving, *problem.staying) for need in train.blocks}
    own = of_cuts(problem, kept)
    own["group"] = tuple(group if group in asked else None for group in own["group"])
    return evolve(
        problem,
        **own,
        stacks=tuple(tuple(number[cut] for cut in stack) for stack in rows.stacks),
        start=rows.place,
        holding=tuple(number[cut] for cut in rows.string),
        leaving=leaving,
        clock=problem.clock and _clock_from_now(problem.clock, rows, number),
    )


def _clock_from_now(clock: Clock, rows: Rows, number: dict[int, int]) -> Clock:
    """Orders keep their numbers. That of a train which has left asks for nothing."""

    def from_now(order: Order) -> Order:
        train = None if order.train is None or order.train < rows.left else order.train - rows.left
        return Order(order.due - rows.now, train, tuple(number[cut] for cut in order.cuts))

    def to_come(spans: Spans) -> Spans:
        return tuple((start - rows.now, end - rows.now) for start, end in spans if end > rows.now)

    return evolve(
        clock,
        breaks=to_come(clock.breaks),
        closures={track: to_come(own) for track, own in clock.closures.items()},
        opens=tuple(max(0, time - rows.now) for time in rows.opens),
        leaves=tuple(time - rows.now for time in clock.leaves[rows.left :]),
        orders=tuple(map(from_now, clock.orders)),
    )
