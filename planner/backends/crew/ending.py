"""Where every cut is at the end of a job, as an assignment problem that CP-SAT solves exactly.

Any plan ends in a solution of this model, so a job whose model has none has no plan.
"""

import random
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ortools.sat.python import cp_model

from planner.backends.protocol import Verdict
from planner.backends.run import Run
from planner.ir.free import facts
from planner.ir.free.problem import FreeProblem
from planner.ir.free.rule import built

_MOST_CHOICES = 100_000
_SEARCHES = (0.02, 1), (0.1, 0), (2.0, 1)
"""Each with its deterministic seconds, so that the answer does not depend on the machine, and its
level of linearization. Only the first minds the cost. Exact sums are found sooner without the
linear relaxation, and a lack of room is proved sooner with it."""


class Ending(NamedTuple):
    staying: tuple[int, ...]
    """The track of each train that stays."""
    blocks: tuple[tuple[tuple[int, ...], ...], ...]
    """By train and block, from far to near: its cuts."""
    sidings: dict[int, int]
    """By cut that no train takes: where it ends."""


def find_ending(
    problem: FreeProblem, run: Run, depth: list[float], chance: random.Random
) -> Ending | Verdict:
    """One that moves few cuts, and prefers those of little `depth`; or else why there is none."""
    model = _Model(problem, depth)
    if not model.build(run, chance):
        return Verdict.STOPPED
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.num_workers, parameters.random_seed = 1, chance.randrange(2**31)
    # Left on, a later Ctrl-C would kill the interpreter.
    parameters.catch_sigint_signal = False
    parameters.max_presolve_iterations, parameters.cp_model_probing_level = 1, 0
    for effort, linearization in _SEARCHES:
        parameters.max_deterministic_time, parameters.linearization_level = effort, linearization
        parameters.max_time_in_seconds = run.seconds_left
        with run.stopping_with(solver.stop_search):
            status = solver.solve(model.cp)
        if status == cp_model.INFEASIBLE:
            return Verdict.INFEASIBLE
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return model.ending(solver)
        model.cp.clear_objective()  # type: ignore[no-untyped-call]
    return Verdict.STOPPED


def _jittered(moves: float, chance: random.Random) -> int:
    """A cost as a whole number. It varies, so that each call may give another ending."""
    return round(16 * moves * chance.uniform(0.7, 1.3))


class _Model:
    """Cuts that no rule tells apart form a class, and a variable counts those that go one way."""

    def __init__(self, problem: FreeProblem, depth: list[float]) -> None:
        self._problem, self._depth = problem, depth
        self.cp = cp_model.CpModel()
        self._moving = {cut for cuts in facts.must_move(problem) for cut in cuts}
        self._blocks: dict[int | None, list[tuple[int, int]]] = defaultdict(list)
        for number, train in enumerate(problem.trains):
            for index, need in enumerate(train.blocks):
                self._blocks[need.group].append((number, index))
        self._classes = self._classified()
        self._made_up_on: list[dict[int, cp_model.IntVar]] = []
        self._in_block: dict[tuple[int, int], dict[int, cp_model.IntVar]] = defaultdict(dict)
        self._on_siding: dict[int, dict[int, cp_model.IntVar]] = defaultdict(dict)
        """These two give the variable of each class, by its first cut."""

    def build(self, run: Run, chance: random.Random) -> bool:
        """False if the model would be too large, or time is up."""
        problem, costs = self._problem, list[cp_model.LinearExpr]()
        choices = sum(
            len(problem.ends_on[first]) + len(self._blocks[problem.group[first]])
            for first in self._classes
        )
        if choices + sum(len(train.tracks) for train in problem.trains) > _MOST_CHOICES:
            return False
        for train in problem.trains:
            self._made_up_on.append({t: self.cp.new_bool_var("") for t in train.tracks})
            self.cp.add_exactly_one(self._made_up_on[-1].values())
            for track, is_chosen in self._made_up_on[-1].items():
                in_place = built(problem, problem.facing(train, track), problem.stacks[track]).cuts
                costs.append(
                    is_chosen * _jittered(3 * problem.is_far(track) - 3 * in_place, chance)
                )
        for first in self._classes:
            if run.stopped:
                return False
            costs += self._share_out(first, chance)
        for number in range(len(problem.trains)):
            self._fill_train(number)
        self._fit_sidings()
        self._keep_cuts_behind()
        self.cp.minimize(sum(costs))
        return True

    def ending(self, solver: cp_model.CpSolver) -> Ending:
        problem, left = self._problem, {first: iter(cuts) for first, cuts in self._classes.items()}

        def taken(counts: dict[int, cp_model.IntVar]) -> tuple[int, ...]:
            return tuple(next(left[c]) for c, n in counts.items() for _ in range(solver.value(n)))

        blocks = tuple(
            tuple(taken(self._in_block[number, index]) for index in range(len(train.blocks)))
            for number, train in enumerate(problem.trains)
        )
        sidings = {cut: track for track, own in self._on_siding.items() for cut in taken(own)}
        tracks = [next(t for t, on in own.items() if solver.value(on)) for own in self._made_up_on]
        return Ending(tuple(tracks[len(problem.leaving) :]), blocks, sidings)

    def _classified(self) -> dict[int, list[int]]:
        """By its first cut: each class, with those that are easiest to reach first."""
        problem, classes = self._problem, defaultdict(list)
        apart = {cut for pair in self._pinned_pairs() for cut in pair}
        for cut in sorted(range(problem.cuts), key=self._depth.__getitem__):
            traits = problem.size[cut], problem.wagons[cut], problem.group[cut]
            rules = id(problem.allowed[cut]), id(problem.ends_on[cut]), cut in self._moving
            classes[traits, rules, problem.home.get(cut), cut in apart and cut + 1].append(cut)
        return {cuts[0]: cuts for cuts in classes.values()}

    def _tracks_of(self, cut: int) -> set[int]:
        """A cut ends where it was last left, or else has never moved."""
        problem = self._problem
        home, can_move = problem.home.get(cut), problem.size[cut] <= problem.longest_string
        left_on = problem.allowed[cut] if can_move or home is None else ()
        return {*left_on, *(() if home is None or cut in self._moving else (home,))}

    def _share_out(self, first: int, chance: random.Random) -> list[cp_model.LinearExpr]:
        """Each cut of the class goes into one block or onto one siding. Returns the costs."""
        problem, count = self._problem, len(self._classes[first])
        group, ways = problem.group[first], []
        for block in self._blocks[group]:
            self._in_block[block][first] = taken = self.cp.new_int_var(0, count, "")
            ways.append((taken, min(self._depth[first], problem.cuts) / 16))
        if group is None or problem.spare[group]:
            handovers = facts.handovers_by_track(problem, first)
            for track in self._tracks_of(first).intersection(problem.ends_on[first]):
                self._on_siding[track][first] = left = self.cp.new_int_var(0, count, "")
                ways.append((left, self._moves(first, track, handovers)))
        self.cp.add(sum(variable for variable, _ in ways) == count)
        return [variable * _jittered(cost, chance) for variable, cost in ways]

    def _moves(self, cut: int, track: int, handovers: list[int]) -> int:
        """About how much work it is to have a cut end there."""
        problem, home = self._problem, self._problem.home.get(cut, self._problem.start)
        if track == home:
            # A through siding is put right from one end, and such a cut could not be put back.
            return 5 * (problem.is_through(track) and track not in problem.allowed[cut])
        return 1 + 2 * min(handovers[track], problem.tracks)

    def _fill_train(self, number: int) -> None:
        problem, members = self._problem, list[tuple[int, cp_model.IntVar]]()
        for index, need in enumerate(problem.trains[number].blocks):
            counts = self._in_block[number, index].items()
            self.cp.add(sum(problem.wagons[cut] * n for cut, n in counts) == need.wagons)
            members += counts
        length = sum(problem.size[cut] * n for cut, n in members)
        tracks_of = {cut: self._tracks_of(cut) for cut, _ in members}
        for track, is_chosen in self._made_up_on[number].items():
            self.cp.add(length + self._beside(track) <= problem.capacity[track]).only_enforce_if(
                is_chosen
            )
            barred = [n for cut, n in members if track not in tracks_of[cut]]
            self.cp.add(sum(barred) == 0).only_enforce_if(is_chosen)

    def _fit_sidings(self) -> None:
        problem, trains_on = self._problem, defaultdict(list)
        for choices in self._made_up_on[len(problem.leaving) :]:
            for track, is_chosen in choices.items():
                trains_on[track].append(is_chosen)
        for track in sorted({*trains_on, *self._on_siding}):
            room, taken = problem.capacity[track], sum(trains_on[track])
            self.cp.add_at_most_one(trains_on[track])
            self.cp.add(self._load(track) + room * taken <= room)
            self.cp.add(self._load(track) + self._beside(track) <= room)

    def _load(self, track: int) -> cp_model.LinearExpr | int:
        return sum(self._problem.size[c] * n for c, n in self._on_siding.get(track, {}).items())

    def _beside(self, track: int) -> cp_model.LinearExpr | int:
        """What ends beyond a fixed cut on the same siding, and takes from the same capacity."""
        network = self._problem.network
        other = None if network is None else network.sharing[track]
        return 0 if other is None else self._load(other)

    def _keep_cuts_behind(self) -> None:
        for outer, inner in self._pinned_pairs():
            here = self._on_siding[self._problem.home[outer]]
            if outer in here:
                self.cp.add(here[outer] <= here.get(inner, 0))

    def _pinned_pairs(self) -> Iterator[tuple[int, int]]:
        """A cut that ends on a dead end where it may not be left has never moved, and so nor has
        any cut behind it. Each is paired with the nearest such cut in front of it.
        """
        problem = self._problem
        for track in problem.sidings:
            outer = None
            for cut in () if problem.is_through(track) else reversed(problem.stacks[track]):
                if outer is not None:
                    yield outer, cut
                is_stuck = problem.size[cut] > problem.longest_string
                if cut not in self._moving and (is_stuck or track not in problem.allowed[cut]):
                    outer = cut
