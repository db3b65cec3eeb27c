"""Frees one part of the best plan after another, and adapts their size to the solver."""

import threading
import time
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from random import Random

from attrs import evolve

from planner.backends.crew.attempts import plan_by_rule
from planner.backends.lns.neighbourhoods import Split, Sweep, step, window
from planner.backends.lns.part import Part
from planner.backends.protocol import Verdict
from planner.backends.run import Incumbent, Run
from planner.errors import UnsupportedError
from planner.ir import FreeProblem
from planner.ir.free.obstacles import obstacles
from planner.ir.free.problem import Visits
from planner.ir.free.rule import after, after_if_legal, is_done, what_is_left, without_repeats

_POLL_SECONDS = 0.05
_FIRST_SIZE = 6.0
_LEAST_SIZE = 3.0
_SHRINKAGE = 0.25
"""Visits taken off the size when the solver does not finish a part. It grows by one in a sweep."""
_SHARE_LONGER = 0.4
"""Of the parts: those whose answer may have one more visit, which can save a long run."""
_FIRST_SECONDS = 2.0
_PATIENCE = 1.05
"""Each part that runs out of time with no gain lets the next take so many times as long."""


class Driver:
    """The state that the workers share. `run` has a plan, and `solve` is the backend's."""

    def __init__(
        self,
        problem: FreeProblem,
        run: Run,
        solve: Callable[[FreeProblem, Run], Verdict],
        *,
        can_cap: bool,
    ) -> None:
        self._problem, self._run, self._solve, self._can_cap = problem, run, solve, can_cap
        self._size, self._seconds = _FIRST_SIZE, _FIRST_SECONDS
        self._sweep = Sweep(problem)
        self._finished: set[Hashable] = set()
        self._lock, self._whole = threading.RLock(), threading.Lock()
        self._is_over = False
        self.verdict = Verdict.STOPPED

    def work(self, number: int) -> None:
        """One worker's share. When it ends, for whatever reason, so do the others."""
        rng = Random(f"{self._run.seed} {number}")
        try:
            while not (self._is_over or self._run.stopped):
                plan = self._best.placement
                if self._size >= len(plan) and self._whole.acquire(blocking=False):
                    try:
                        self._solve_whole(rng)
                    finally:
                        self._whole.release()
                elif self._size < len(plan):
                    self._solve_part(plan, rng, leads=not number)
                else:
                    time.sleep(_POLL_SECONDS)
        finally:
            self._is_over = True

    @property
    def _best(self) -> Incumbent:
        assert self._run.best is not None
        return self._run.best

    def _solve_whole(self, rng: Random) -> None:
        """Only here can there be a proof. It takes all the workers.

        The smaller parts have been tried, so if the backend gives up early, the search ends.
        """
        start = self._best
        own = _WholeRun(self._problem, self._run, self._seconds, rng.randrange(2**31), start)
        try:
            with self._running(own):
                verdict = self._solve(self._problem, own)
        except UnsupportedError:
            verdict = Verdict.STOPPED
        if verdict is not Verdict.STOPPED:
            self.verdict, self._is_over = verdict, True
        elif not own.stopped:
            self._is_over = True
        else:
            self._seconds *= 2
            self._adapt(finished=False, gained=False)

    def _solve_part(self, plan: Visits, rng: Random, *, leads: bool) -> None:
        extra = int(self._can_cap and rng.random() < _SHARE_LONGER)
        size, loose = int(self._size) - extra, False
        if leads:
            split, loose = self._sweep.lead(plan, size, rng)
        else:
            split = self._sweep.follow(plan, size, rng)
        try:
            part = Part(self._problem, split, rng, loose=loose)
        except ValueError:
            # Rounds that changed places may leave the locomotive without a route.
            return
        before = self._best
        self._offer(split, part.in_whole(part.plan), loose=False)
        # A much longer plan is seldom better, and to rule that out would take most of the time.
        cap = len(part.plan) + extra if self._can_cap else None
        if (part.key, cap) in self._finished or not part.plan:
            self._adapt(finished=True, gained=False)
            return
        problem = evolve(part.problem, caps=(cap, None, None))
        own = Run(
            problem,
            deadline=time.perf_counter() + min(self._seconds, self._run.seconds_left),
            clock=time.perf_counter,
            seed=rng.randrange(2**31),
            tap=self._run.tap,
            start=Incumbent(part.plan, after(problem, part.plan).cost, 0.0),
            on_better=lambda best: self._offer(split, part.in_whole(best.placement), loose=loose),
        )
        finished = False
        own.tap.count({"parts": 1})
        with suppress(UnsupportedError), self._running(own):
            finished = self._solve(problem, own) is not Verdict.STOPPED or not own.stopped
        if finished:
            self._finished.add((part.key, cap))
        self._adapt(finished=finished, gained=self._best is not before)

    def _offer(self, split: Split, visits: Visits, *, loose: bool) -> None:
        """The small job knows neither the clock nor the next route, so the whole plan decides."""
        # Another worker may have improved another part meanwhile.
        best, size = self._best.placement, len(split.freed)
        places = (at for at in range(len(best)) if best[at : at + size] == split.freed)
        for before, _, rest in dict.fromkeys([*(window(best, at, size) for at in places), split]):
            self._report_if_valid(before + visits + rest)
            if loose:
                self._offer_with_new_rest(before + visits)

    def _offer_with_new_rest(self, visits: Visits) -> None:
        """The rule of thumb finishes the job from where the visits leave it."""
        if rows := after_if_legal(self._problem, visits):
            rest = what_is_left(self._problem, rows)
            if not any(obstacles(rest)) and (
                found := plan_by_rule(rest, lambda: self._is_over or self._run.stopped)
            ):
                self._report_if_valid((*rows.visits, *found[1]))

    def _report_if_valid(self, plan: Visits) -> None:
        with suppress(ValueError):
            lean = without_repeats(self._problem, plan)
            if (rows := after_if_legal(self._problem, lean)) and is_done(self._problem, rows):
                self._run.report_plan(lean, rows.cost)

    def _adapt(self, *, finished: bool, gained: bool) -> None:
        with self._lock:
            visits = len(self._best.placement)
            growth = step(int(self._size)) / max(visits, 1) / self._run.workers
            size = self._size + (growth if finished else -_SHRINKAGE)
            self._size = max(_LEAST_SIZE, min(size, visits))
            if not (finished or gained):
                self._seconds *= _PATIENCE

    @contextmanager
    def _running(self, own: Run) -> Iterator[None]:
        """Stops it at its deadline, as the planner does a whole run: not every solver keeps one."""
        done = threading.Event()

        def watch() -> None:
            while not done.wait(_POLL_SECONDS):
                if own.stopped or self._is_over or self._run.stopped:
                    own.stop()

        threading.Thread(target=watch, name="planner-lns-clock", daemon=True).start()
        try:
            yield
        finally:
            done.set()


class _WholeRun(Run):
    """One try at the whole problem, whose plans and bounds hold for the user's run too."""

    def __init__(
        self, problem: FreeProblem, whole: Run, seconds: float, seed: int, start: Incumbent
    ) -> None:
        super().__init__(
            problem,
            deadline=time.perf_counter() + min(seconds, whole.seconds_left),
            clock=time.perf_counter,
            workers=whole.workers,
            seed=seed,
            tap=whole.tap,
            start=start,
            on_better=lambda best: whole.report_plan(best.placement, best.cost),
        )
        self._whole = whole

    def report_bound(self, rank: Sequence[int]) -> None:
        super().report_bound(rank)
        self._whole.report_bound(rank)
