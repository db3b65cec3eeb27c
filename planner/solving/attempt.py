"""One run of one backend on a lowered yard, with nothing that it says taken on trust."""

import math
import time
from collections import deque
from collections.abc import Callable, Sized

from attrs import evolve

from planner.backends import Backend, Run, Verdict
from planner.backends.protocol import require_abilities
from planner.backends.registry import split_parameters
from planner.backends.run import Incumbent, Tap
from planner.domain.cost import AnyCost, counts_of
from planner.domain.plan import AnyPlan
from planner.domain.replay import replay
from planner.domain.result import Progress, Result, Statistics, Status
from planner.errors import BackendError, InputError, PlanError, UnsupportedError
from planner.ir.base import BaseLowered
from planner.solving.bounds import bound_as_cost
from planner.solving.settings import Settings
from planner.solving.supervisor import Ending, supervise

_SECONDS_TO_CHECK_A_STEP = 1.3e-4
"""For each visit or trip: to replay it, to look for loops, and to replay it without them."""


class Attempt:
    """`started` is the `time.perf_counter()` from which the time limit counts.

    `on_better` hears of each plan at once, unchecked and in the backend's thread.
    """

    def __init__(
        self,
        lowered: BaseLowered,
        settings: Settings,
        started: float,
        start: AnyPlan | None = None,
        on_plan: Callable[[Result], object] | None = None,
        on_progress: Callable[[Progress], object] | None = None,
        on_better: Callable[[Incumbent], None] | None = None,
        on_log: Callable[[str], object] | None = None,
    ) -> None:
        self._lowered = lowered
        self._problem = lowered.problem
        self._started = started
        self._is_cancelled = settings.is_cancelled
        self._on_plan = on_plan
        self._on_progress = on_progress
        self._unseen: deque[Incumbent] = deque()
        self._on_log, self._unread = on_log, deque[str]()
        self._history: list[Progress] = []
        self._name = ""
        self._leanest: tuple[AnyPlan, AnyCost] | None = None
        self._horizon: int | None = None
        self.verdict = Verdict.STOPPED
        self.run = Run(
            self._problem,
            deadline=settings.deadline(started),
            clock=time.perf_counter,
            workers=settings.worker_count,
            seed=settings.seed,
            work_limit=math.inf if settings.work_limit is None else settings.work_limit,
            start=None if start is None else self._incumbent(start),
            on_better=self._unseen.append if on_plan else on_better,
            tap=Tap(log=self._unread.append if on_log else None),
        )

    def solve(self, name: str, backend: Backend) -> Result:
        """The result, with no reason yet if it is infeasible."""
        self._name, self.run.tap.parameters = name, split_parameters(name)[1]
        result = self._solve(name, backend)
        self._note(
            Progress(result.cost, result.bound or self._bound(None), result.seconds, result.penalty)
        )
        work = {"work": round(self.run.work_done, 6)} if self.run.work_done else {}
        statistics = Statistics(tuple(self._history), {**self.run.tap.counts, **work})
        return evolve(result, statistics=statistics)

    def _solve(self, name: str, backend: Backend) -> Result:
        require_abilities(name, backend.abilities, self._problem)
        if self.run.work_limit < math.inf and not backend.abilities.work_limit:
            raise UnsupportedError(f"{name} cannot keep a work limit; use the search backend")
        if self._lowered.hopeless:
            return self._result(None, Ending(Verdict.INFEASIBLE))
        ending = supervise(backend, self._problem, self.run, self._tick, self._is_cancelled)
        # In this order, as a backend that overruns may yet search further and find a better plan.
        self._horizon, best, self.verdict = self.run.horizon, self.run.best, ending.verdict
        self._pass_on_log()
        is_users = self._problem.side or self.run.tap.parameters
        if is_users and isinstance(ending.failure, InputError):
            raise ending.failure
        if ending.failure and (best is None or isinstance(ending.failure, UnsupportedError)):
            if isinstance(ending.failure, BackendError):
                raise ending.failure
            raise BackendError(self._failure_text(ending.failure)) from ending.failure
        try:
            self._show_last_plans(best)
        except KeyboardInterrupt:
            ending.interrupted = True
        try:
            return self._result(best, ending)
        except KeyboardInterrupt:
            ending.interrupted = True
            return self._result(best, ending)

    def _incumbent(self, plan: AnyPlan) -> Incumbent:
        yard, timing = self._lowered.yard, self._lowered.objective.timing
        cost = replay(yard, plan, timing=timing).cost
        return Incumbent(self._lowered.placement(plan), cost, self._started)

    def _tick(self) -> None:
        # The yard keeps it. That of a very large one would otherwise be made after the time limit.
        _ = self._lowered.yard.fingerprint
        if self.run.seconds_left < self._seconds_for_checking():
            self.run.stop()
        while self._on_plan and self._unseen and not (self.run.stopped or self._is_cancelled()):
            self._on_plan(self._result(self._unseen.popleft(), Ending()))
        self._pass_on_log()
        best = self.run.best
        try:
            cost = self._claimed(best) if best else None
        except (ValueError, TypeError):
            # The check of the plan will say what is wrong with it.
            return
        penalty = self._problem.penalty_in(best.cost) if best else None
        seconds = round(time.perf_counter() - self._started, 6)
        self._note(now := Progress(cost, self._bound(cost), seconds, penalty))
        if self._on_progress:
            self._on_progress(now)

    def _note(self, now: Progress) -> None:
        if not self._history or evolve(self._history[-1], seconds=now.seconds) != now:
            self._history.append(now)

    def _pass_on_log(self) -> None:
        for _ in range(len(self._unread)):
            for line in self._unread.popleft().splitlines() or [""]:
                if self._on_log:
                    self._on_log(line)

    def _claimed(self, incumbent: Incumbent) -> AnyCost:
        counts = counts_of(incumbent.cost)
        end = self._problem.counts if self._problem.side else None
        return self._lowered.objective.cost(*counts[:end])

    def _seconds_for_checking(self) -> float:
        """The replay of a very long plan takes seconds, which must fit into the time limit too."""
        placement = self.run.best and self.run.best.placement
        return _SECONDS_TO_CHECK_A_STEP * len(placement) if isinstance(placement, Sized) else 0

    def _show_last_plans(self, best: Incumbent | None) -> None:
        """A callback that lags behind the backend is given half a second, then only the best."""
        hurry_at = time.perf_counter() + max(self.run.seconds_left, 0.5)
        while self._on_plan and self._unseen:
            incumbent = self._unseen.popleft()
            if incumbent is best or time.perf_counter() < hurry_at:
                self._on_plan(self._result(incumbent, Ending()))
            if incumbent is best:
                return

    def _bound(self, cost: AnyCost | None) -> AnyCost:
        best = self.run.best
        if self._problem.side and not (best and self._problem.penalty_in(best.cost) is None):
            # The run's bound may count a penalty, which a cost cannot hold.
            return self._lowered.lower_bound
        return bound_as_cost(self._lowered, self.run.bound, cost)

    def _result(self, best: Incumbent | None, ending: Ending) -> Result:
        plan, cost = (None, None) if best is None else self._without_loops(*self._checked(best))
        side, penalty = self._problem.side, self._problem.penalty_in(best.cost) if best else None
        floor = side.least_penalty if side else None
        if floor is not None and penalty is not None and penalty < floor:
            raise InputError(f"least_penalty is {floor}, but a plan has a penalty of {penalty}")
        status = self._status(cost, penalty, ending)
        bounds = {Status.OPTIMAL: cost, Status.INFEASIBLE: None}
        return Result(
            status=status,
            backend=self._name,
            plan=plan,
            cost=cost,
            bound=bounds[status] if status in bounds else self._bound(cost),
            objective=self._lowered.objective,
            seconds=round(time.perf_counter() - self._started, 6),
            interrupted=ending.interrupted,
            reason=self._failure_text(ending.failure) if ending.failure else None,
            fingerprint=self._lowered.yard.fingerprint,
            yard=self._lowered.yard,
            constrained=side is not None,
            penalty=penalty,
            horizon=None if status in bounds else self._horizon,
        )

    def _status(self, cost: AnyCost | None, penalty: int | None, ending: Ending) -> Status:
        if cost is None:
            if ending.verdict is Verdict.OPTIMAL:
                raise BackendError(f"{self._name} claims an optimum but gave no plan")
            return Status.INFEASIBLE if ending.verdict is Verdict.INFEASIBLE else Status.UNKNOWN
        if ending.verdict is Verdict.INFEASIBLE:
            raise BackendError(f"{self._name} claims that there is no plan, but one is known")
        paid = cost.counts if penalty is None else (*cost.counts, penalty)
        rank = self._problem.rank(paid)
        bound = max(self.run.bound, self._problem.least_rank(self._lowered.lower_bound, paid))
        if ending.verdict is Verdict.OPTIMAL and self.run.best:
            bound = max(bound, self._problem.rank(self.run.best.cost))
        if bound > rank:
            raise BackendError(f"{self._name} gave a bound that a plan of {cost} beats")
        proved = ending.verdict is Verdict.OPTIMAL or bound == rank
        return Status.OPTIMAL if proved and not ending.failure else Status.FEASIBLE

    def _checked(self, incumbent: Incumbent) -> tuple[AnyPlan, AnyCost]:
        try:
            plan, cost = self._replayed(self._lowered.plan(incumbent.placement))
            claimed = self._claimed(incumbent)
        except (PlanError, ValueError, TypeError) as error:
            raise BackendError(f"{self._name} gave a plan that is not valid: {error}") from error
        if cost != claimed:
            raise BackendError(
                f"{self._name} says that its plan costs {claimed}, but it costs {cost}"
            )
        if not self._problem.within_caps(cost.counts):
            raise BackendError(f"{self._name} gave a plan of {cost}, which is over its caps")
        return plan, cost

    def _without_loops(self, plan: AnyPlan, cost: AnyCost) -> tuple[AnyPlan, AnyCost]:
        """Or an earlier plan, if that without its loops is better still."""
        if self._problem.side:
            # A loop may be just what a side constraint asks for.
            return plan, cost
        if (shorter := self._lowered.without_loops(plan)) is not plan:
            shorter, cost = self._replayed(shorter)
        if self._leanest is None or self._problem.rank(cost) <= self._problem.rank(
            self._leanest[1]
        ):
            self._leanest = shorter, cost
        return self._leanest

    def _replayed(self, plan: AnyPlan) -> tuple[AnyPlan, AnyCost]:
        replayed = replay(self._lowered.yard, plan, timing=self._lowered.objective.timing)
        return replayed.timed_plan, replayed.cost

    def _failure_text(self, failure: Exception) -> str:
        cause = failure if isinstance(failure, BackendError) else repr(failure)
        return f"{self._name} failed: {cause}"
