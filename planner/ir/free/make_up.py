"""Whether the cuts of a train can stand in any order that keeps the separation rules."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

from planner.ir.free.problem import Consist, FreeProblem
from planner.ir.free.separation import Owed, follow, owed_after

EXTRA = -1
"""The group of a barrier that the train does not ask for."""

MOST_STEPS = 100_000


class Sort(NamedTuple):
    """Cuts that a train and its rules do not tell apart."""

    group: int
    classes: int
    wagons: int


class Begun(NamedTuple):
    """Part of a train: the `block` being filled, its `wagons`, and the cuts `left` by sort."""

    block: int
    wagons: int
    owed: Owed
    left: tuple[int, ...]


def sort_of(problem: FreeProblem, cut: int) -> Sort:
    group = problem.group[cut]
    return Sort(EXTRA if group is None else group, problem.classes[cut], problem.wagons[cut])


def usable_cuts(problem: FreeProblem, train: Consist) -> list[int]:
    groups = dict.fromkeys(need.group for need in train.blocks)
    return [cut for group in groups for cut in problem.members[group]]


class MakeUps:
    """The ways to fill a train's blocks from some `cuts`, with any `extras` put in anywhere.

    They are searched depth first. What may follow depends only on a `Begun`, so each is tried once.
    """

    def __init__(
        self,
        problem: FreeProblem,
        train: Consist,
        cuts: Iterable[int],
        extras: Iterable[Sort] = (),
        steps: int = MOST_STEPS,
    ) -> None:
        counts = Counter([*(sort_of(problem, cut) for cut in cuts), *extras])
        self._train = train
        # Barriers are tried last, so that they are spent only where nothing else may come.
        self.sorts = sorted(counts, key=lambda own: (own.group == EXTRA, not own.classes, own))
        self._index = {sort: at for at, sort in enumerate(self.sorts)}
        self.gaps = problem.gaps_in(train, (sort.classes for sort in counts))
        self._follow = cache(partial(follow, self.gaps))
        left = tuple(counts[sort] for sort in self.sorts)
        self.start = Begun(0, 0, owed_after(self.gaps, train.ends[0]), left)
        self._can_finish: dict[Begun, bool] = {}
        self.steps_left = steps

    @property
    def question(self) -> Hashable:
        """Two with the same have the same answers."""
        return self._train.blocks, self._train.ends, tuple(self.sorts), self.gaps, self.start

    def after(self, begun: Begun, sort: Sort) -> Begun | None:
        """With one more cut; None if that may not come next."""
        (block, wagons, owed, left), at, blocks = begun, self._index[sort], self._train.blocks
        if sort.group != EXTRA:
            wagons += sort.wagons
            if block == len(blocks) or sort.group != blocks[block].group:
                return None
            if wagons > blocks[block].wagons:
                return None
            block, wagons = (block + 1, 0) if wagons == blocks[block].wagons else (block, wagons)
        elif not any(owed):
            return None
        if not left[at] or (further := self._follow(owed, sort.classes, sort.wagons)) is None:
            return None
        return Begun(block, wagons, further, (*left[:at], left[at] - 1, *left[at + 1 :]))

    def is_whole(self, begun: Begun) -> bool:
        is_full = begun.block == len(self._train.blocks)
        return is_full and self._follow(begun.owed, self._train.ends[1]) is not None

    def can_finish(self, begun: Begun) -> bool | None:
        """None if there are too many orders to tell."""
        known, path = self._can_finish, [(begun, self._next(begun))]
        while path:
            last, following = path[-1]
            if known.get(last) or self.is_whole(last):
                known.update((own, True) for own, _ in path)
                return True
            if last in known or (step := next(following, None)) is None:
                known[path.pop()[0]] = False
            elif not self.steps_left and step[1] not in known:
                return None
            else:
                self.steps_left -= step[1] not in known
                path.append((step[1], self._next(step[1])))
        return False

    def example(self) -> list[Sort] | None:
        """One order that keeps the rules, if any is found."""
        if not self.can_finish(begun := self.start):
            return None
        order = []
        while not self.is_whole(begun):
            sort, begun = next(step for step in self._next(begun) if self._can_finish.get(step[1]))
            order.append(sort)
        return order

    def _next(self, begun: Begun) -> Iterator[tuple[Sort, Begun]]:
        steps = ((sort, self.after(begun, sort)) for sort in self.sorts)
        return ((sort, further) for sort, further in steps if further)


def with_fewest(
    problem: FreeProblem, train: Consist, extras: Sequence[Sort]
) -> tuple[list[Sort] | None, bool]:
    """An order of the train with few of the first `extras`, and whether fewer surely fail."""
    cuts, best, steps = usable_cuts(problem, train), None, MOST_STEPS
    too_few, enough, count = -1, len(extras) + 1, len(extras)
    while enough - too_few > 1:
        make_ups = MakeUps(problem, train, cuts, extras[:count], steps)
        if (order := make_ups.example()) is not None:
            best, enough = order, count
        elif make_ups.steps_left:
            too_few = count
        else:
            return best, False
        # An order that takes only some of them shows how many to try next.
        used = sum(sort.group == EXTRA for sort in best or ())
        count = used if too_few < used < enough else (too_few + enough) // 2
        steps = make_ups.steps_left
    return best, True
