"""What is known of every plan of a day before any search."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from planner.ir.free.problem import Consist, Day, FreeProblem


def first_tracks(problem: FreeProblem, day: Day) -> dict[int, tuple[int, ...]]:
    """By first form: the tracks on which it may first stand. A cut in the string has none."""
    arriving = {cut: arrival.tracks for arrival in day.arrivals for cut in arrival.cuts}
    return {cut: (track,) for cut, track in problem.home.items()} | arriving


def kind_asked(problem: FreeProblem, day: Day, group: int) -> int | None:
    """None for a group of named cuts, and for a kind of which there can be no cut."""
    return next((day.kind[cut] for cut in problem.members[group]), None)


def kind_yielded(day: Day, operation: int) -> int | None:
    """What an operation makes of the cuts that it serves by kind, if anything asks for that."""
    after = day.operations[operation].after
    return next((day.kind[form] for cut, form in after.items() if day.stop[cut] is None), None)


def supply(problem: FreeProblem, day: Day) -> Counter[int | None]:
    """By kind: the wagons that have it after their stops, or that an operation gives it."""
    wagons: Counter[int | None] = Counter()
    for cut in day.first_forms:
        wagons[day.kind[day.after_stops(cut)[-1]]] += problem.wagons[cut]
    for number, operation in enumerate(day.operations):
        wagons[kind_yielded(day, number)] += operation.wagons
    return wagons


def demand(problem: FreeProblem, day: Day) -> Counter[int | None]:
    """By kind: the wagons that trains and operations take."""
    wagons: Counter[int | None] = Counter()
    for need in (need for train in problem.trains for need in train.blocks):
        wagons[kind_asked(problem, day, need.group)] += need.wagons
    for operation in day.operations:
        wagons[operation.kind] += operation.wagons
    return wagons


def lower_bound(problem: FreeProblem, day: Day) -> tuple[int, ...]:
    """A cost that no plan beats in any one count.

    Tracks that can stand in for one another form an *area*. A wagon that must get from one area to
    another is coupled in the first and hauled to a drop in the second, and one visit moves no more
    than a pull, or than the track holds. No visit is to two areas, so their visits add up.
    """
    assert problem.clock is not None
    area = _areas(problem, day)
    gained: Counter[int] = Counter()
    lost: Counter[int] = Counter()
    for cut, places in itineraries(problem, day):
        known = (area[tracks[0]] if tracks else None for tracks in places)
        for before, after in (pair for pair in pairwise(known) if pair[0] != pair[1]):
            for counts, own in ((lost, before), (gained, after)):
                if own is not None:
                    counts[own] += problem.wagons[cut]
    for balance in _balances(problem, day, area).values():
        total = sum(balance.values())
        for own, surplus in balance.items():
            if own is not None:
                gained[own] += max(0, -surplus)
                lost[own] += max(0, surplus - total)
    pull = max(problem.longest_string, sum(problem.size[cut] for cut in problem.holding))
    room: Counter[int] = Counter()
    for track, capacity in enumerate(problem.capacity):
        room[area[track]] = max(room[area[track]], min(pull, capacity))
    sorts = set(zip(problem.size, problem.wagons, strict=True))

    def visits(wagons: Counter[int]) -> int:
        most = {own: max([1, *(room[own] * n // size for size, n in sorts)]) for own in wagons}
        return sum(-(-count // most[own]) for own, count in wagons.items())

    pulls = visits(lost)
    drops = max(visits(gained), bool(pulls or problem.holding))
    reversals = drops + pulls * (problem.network.fewest_reversals if problem.network else 1)
    work = pulls + drops, max(gained.total(), lost.total()), 0, reversals
    return *work, sum(max(0, -arrival.at) for arrival in day.arrivals), problem.clock.work(*work)


def _areas(problem: FreeProblem, day: Day) -> list[int]:
    """For each track."""
    from networkx.utils import UnionFind

    choices: list[Iterable[int]] = [own.tracks for own in day.arrivals]
    choices += (own.tracks for own in day.operations)
    choices += (train.tracks for train in problem.trains)
    choices += set(_deliveries(problem).values())
    if problem.network:
        choices += ((t, n) for t, n in enumerate(problem.network.sharing) if n is not None)
    joined = UnionFind(range(problem.tracks))
    for tracks in filter(None, choices):
        joined.union(*tracks)
    return [joined[track] for track in range(problem.tracks)]


def _deliveries(problem: FreeProblem) -> dict[int, tuple[int, ...]]:
    ends = enumerate(problem.ends_on)
    return {cut: own for cut, own in ends if 0 < len(own) < len(problem.sidings)}


def itineraries(problem: FreeProblem, day: Day) -> Iterator[tuple[int, list[Sequence[int]]]]:
    """Each cut with the places where it must be in turn, but for those that its kind decides."""
    first, deliveries = first_tracks(problem, day), _deliveries(problem)
    train_of: dict[int | None, Consist] = {n.group: t for t in problem.trains for n in t.blocks}
    for cut in day.first_forms:
        *earlier, last = day.after_stops(cut)
        places: list[Sequence[int]] = [first.get(cut, ())]
        places += (
            day.operations[n].tracks for form in earlier if (n := day.stop[form]) is not None
        )
        if last in deliveries:
            places.append(deliveries[last])
        elif day.kind[last] is None and problem.group[last] is not None:
            places.append(train_of[problem.group[last]].tracks)
        yield cut, places


def _balances(problem: FreeProblem, day: Day, area: list[int]) -> dict[int, Counter[int | None]]:
    """By kind and area: the wagons that become available there, less those that are taken there.

    What an area lacks must be brought, and what all the others lack together must come from it.
    """
    balances: dict[int, Counter[int | None]] = {}

    def add(kind: int | None, tracks: Sequence[int], wagons: int) -> None:
        if kind is not None:
            balances.setdefault(kind, Counter())[area[tracks[0]] if tracks else None] += wagons

    for cut, places in itineraries(problem, day):
        add(day.kind[day.after_stops(cut)[-1]], places[-1], problem.wagons[cut])
    for number, operation in enumerate(day.operations):
        add(operation.kind, operation.tracks, -operation.wagons)
        add(kind_yielded(day, number), operation.tracks, operation.wagons)
    for train in problem.trains:
        for need in train.blocks:
            add(kind_asked(problem, day, need.group), train.tracks, -need.wagons)
    return balances
