"""The rule of a visit, in integers."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

from attrs import evolve

from planner.domain.matching import one_each
from planner.ir.free.problem import Consist, FreeProblem, Visits


class Built(NamedTuple):
    """How far a train stands built: its `cuts`, its whole `blocks`, and the next one's `wagons`."""

    cuts: int = 0
    blocks: int = 0
    wagons: int = 0


def built(
    problem: FreeProblem, train: Consist, cuts: Iterable[int], start: Built | None = None
) -> Built:
    """How far the cuts, from the buffer stop outwards, carry a train on from `start`."""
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


def is_whole(problem: FreeProblem, train: Consist, stack: Sequence[int]) -> bool:
    """Whether a track holds the train and nothing else."""
    return built(problem, train, stack) == (len(stack), len(train.blocks), 0)


class Rows:
    """The tracks and the string as a plan unfolds. Moves cuts as told and checks no rule."""

    def __init__(self, problem: FreeProblem) -> None:
        self._problem = problem
        self.stacks = [list(stack) for stack in problem.stacks]
        self.string = list(problem.holding)
        self.place = problem.start
        self.room = [
            capacity - sum(problem.size[cut] for cut in stack)
            for capacity, stack in zip(problem.capacity, problem.stacks, strict=True)
        ]
        self.left = 0
        """How many trains have left."""
        self.visits: list[tuple[int, int]] = []
        self._hauled = self._distance = 0
        self._let_leave()

    @property
    def route(self) -> list[tuple[int, int]]:
        """The name under which `visits` was released."""
        return self.visits

    @property
    def cost(self) -> tuple[int, int, int]:
        return len(self.visits), self._hauled, self._distance

    def visit(self, track: int, count: int) -> list[int]:
        """Returns the cuts moved, from the locomotive outwards. Raises ValueError if too few."""
        problem = self._problem
        if not 0 <= track < problem.tracks:
            raise ValueError(f"visit {len(self.visits) + 1} names a track that does not exist")
        stack = self.stacks[track]
        origin, to = (stack, self.string) if count > 0 else (self.string, stack)
        if not 0 < abs(count) <= len(origin):
            raise ValueError(f"visit {len(self.visits) + 1} moves no cut, or more than there are")
        self._hauled += sum(problem.wagons[cut] for cut in self.string)
        self._distance += int(problem.distance[self.place, track])
        moved = origin[: -abs(count) - 1 : -1]
        del origin[-abs(count) :]
        to += moved
        self.room[track] += sum(problem.size[cut] for cut in moved) * (1 if count > 0 else -1)
        self.place = track
        self.visits.append((track, count))
        if track == problem.assembly:
            self._let_leave()
        return moved if count > 0 else moved[::-1]

    def _let_leave(self) -> None:
        problem, stack = self._problem, self.stacks[-1]
        while self.left < len(problem.leaving) and is_whole(
            problem, problem.leaving[self.left], stack
        ):
            self.left += 1
            stack.clear()
            self.room[-1] = problem.capacity[-1]


def after(problem: FreeProblem, plan: Iterable[tuple[int, int]]) -> Rows:
    rows = Rows(problem)
    for track, count in plan:
        rows.visit(track, count)
    return rows


def without_repeats(problem: FreeProblem, plan: Iterable[tuple[int, int]]) -> Visits:
    """Two visits running to one track are one, or none, unless a train leaves between them."""
    rows, fixed = Rows(problem), 0
    kept: list[tuple[int, int]] = []
    for track, count in plan:
        left = rows.left
        rows.visit(track, count)
        net = count + kept.pop()[1] if len(kept) > fixed and kept[-1][0] == track else count
        kept += [(track, net)] if net else []
        fixed = len(kept) if rows.left > left else fixed
    return tuple(kept)


def is_done(problem: FreeProblem, rows: Rows) -> bool:
    if rows.string or rows.left < len(problem.leaving):
        return False
    whole = [
        [track for track in train.tracks if is_whole(problem, train, rows.stacks[track])]
        for train in problem.staying
    ]
    # If all trains can have a track and one can have the assembly track, both can be had at once.
    *sidings, assembly = rows.stacks
    return (
        None not in one_each(whole)
        and (not assembly or any(problem.assembly in tracks for tracks in whole))
        and all(track in problem.ends_on[cut] for track, cuts in enumerate(sidings) for cut in cuts)
    )


def what_is_left(problem: FreeProblem, rows: Rows) -> FreeProblem:
    """The problem from here on. Its tracks keep their numbers, so its plans carry on this one."""
    kept = sorted(chain(*rows.stacks, rows.string))
    number = {cut: index for index, cut in enumerate(kept)}
    leaving = problem.leaving[rows.left :]
    asked = {need.group for train in (*leaving, *problem.staying) for need in train.blocks}
    return evolve(
        problem,
        size=tuple(problem.size[cut] for cut in kept),
        wagons=tuple(problem.wagons[cut] for cut in kept),
        group=tuple(problem.group[cut] if problem.group[cut] in asked else None for cut in kept),
        allowed=tuple(problem.allowed[cut] for cut in kept),
        ends_on=tuple(problem.ends_on[cut] for cut in kept),
        stacks=tuple(tuple(number[cut] for cut in stack) for stack in rows.stacks),
        start=rows.place,
        holding=tuple(number[cut] for cut in rows.string),
        leaving=leaving,
    )
