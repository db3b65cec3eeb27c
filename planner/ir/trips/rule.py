"""The rule of a trip, in integers."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from attrs import frozen

from planner.domain.cost import Cost
from planner.ir.trips.problem import Placement, Problem


@frozen
class Clearing:
    """One trip: its source and, pull by pull, each drop's siding and cuts (exit inwards)."""

    source: int
    pulls: tuple[tuple[tuple[int, tuple[int, ...]], ...], ...]


def split_pulls(problem: Problem, blockers: Sequence[int]) -> list[list[int]]:
    """Blockers, listed from the exit inwards, as the pulls that draw them out."""
    pulls: list[list[int]] = []
    length = 0
    for cut in blockers:
        length += problem.size[cut]
        if not pulls or (problem.pull_limit is not None and length > problem.pull_limit):
            pulls.append([])
            length = problem.size[cut]
        pulls[-1].append(cut)
    return pulls


class Stacks:
    """The sidings as a plan unfolds. Moves cuts as told and checks no rule."""

    def __init__(self, problem: Problem) -> None:
        self.cuts = [list(stack) for stack in problem.stacks]
        self.siding = list(problem.home)
        self.room = [
            capacity - sum(problem.size[cut] for cut in stack)
            for capacity, stack in zip(problem.capacity, problem.stacks, strict=True)
        ]
        self._size = problem.size

    def take(self, target: int) -> list[int]:
        """Lift a target and its blockers off their siding; returns the blockers, exit inwards."""
        source = self.siding[target]
        stack = self.cuts[source]
        depth = stack.index(target)
        blockers = stack[:depth:-1]
        self.room[source] += sum(self._size[cut] for cut in stack[depth:])
        del stack[depth:]
        return blockers

    def put(self, cut: int, siding: int) -> None:
        self.cuts[siding].append(cut)
        self.siding[cut] = siding
        self.room[siding] -= self._size[cut]


def clearings(problem: Problem, placement: Placement) -> Iterator[Clearing]:
    """Unfold a placement. Raises ValueError if it does not give each blocker one siding."""
    stacks = Stacks(problem)
    for target, sidings in zip(range(problem.trips), placement, strict=True):
        source = stacks.siding[target]
        blockers = stacks.take(target)
        if not all(0 <= siding < problem.sidings for siding in sidings):
            raise ValueError(f"trip {target + 1} names a siding that does not exist")
        goes_to = dict(zip(blockers, sidings, strict=True))
        pulls = []
        for pull in split_pulls(problem, blockers):
            for cut in reversed(pull):
                stacks.put(cut, goes_to[cut])
            drops = [(siding, tuple(run)) for siding, run in groupby(pull, goes_to.__getitem__)]
            pulls.append(tuple(reversed(drops)))
        yield Clearing(source, tuple(pulls))


def cost_of(problem: Problem, placement: Placement) -> Cost:
    """The cost of a placement that is taken to keep the rules."""
    drops = wagons = distance = 0
    for clearing in clearings(problem, placement):
        distance += 2 * problem.approach[clearing.source]
        for pull in clearing.pulls:
            drops += len(pull)
            wagons += sum(problem.wagons[cut] for _, cuts in pull for cut in cuts)
            tour = [clearing.source, *(siding for siding, _ in pull), clearing.source]
            distance += sum(int(problem.distance[leg]) for leg in pairwise(tour))
    return Cost(drops, wagons, distance)
