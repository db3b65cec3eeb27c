"""Finds the front, solving zone after zone."""

import math
import time
from collections.abc import Callable, Iterable
from typing import cast

from attrs import evolve

from planner.backends.registry import prepared_backend
from planner.domain.cost import Cost
from planner.domain.language import Language
from planner.domain.objective import Objective
from planner.domain.result import Result, Status
from planner.domain.yard import Yard
from planner.errors import BackendError
from planner.ir.trips.lowering import lower
from planner.solving.attempt import Attempt
from planner.solving.explaining.explain import explained
from planner.solving.front.zones import ZONE_OBJECTIVE, Zone, Zones
from planner.solving.settings import Settings

_FIRST_SHARE, _GROWTH = 1 / 20, 4
"""One solve gets this share of the time limit, so that a hard one cannot starve the others.
Those left unsettled are tried again with more."""

_EXTRA_DROPS = 5


class Front(list[Result]):
    """One result for each non-dominated cost, the fewest drops first.

    `complete` is True if it is proved that there is no other. Otherwise the front is partial, and
    only its `optimal` results are proved to belong. `reason` and `cures` are as in a result.
    """

    def __init__(
        self,
        results: Iterable[Result] = (),
        *,
        complete: bool = False,
        interrupted: bool = False,
        reason: str | None = None,
        cures: tuple[str, ...] = (),
    ) -> None:
        super().__init__(results)
        self.complete, self.interrupted = complete, interrupted
        self.reason, self.cures = reason, cures


class _CutShortError(Exception):
    """Says why the search ended early."""


class ZoneSearch:
    def __init__(
        self,
        yard: Yard,
        backend: str,
        settings: Settings,
        say: Language,
        on_progress: Callable[[int, float], object] | None,
    ) -> None:
        self._started = time.perf_counter()
        self._deadline = settings.deadline(self._started)
        self._backend, self._settings = backend, settings
        self._say, self._on_progress = say, on_progress
        self._lowered = lower(yard, ZONE_OBJECTIVE)
        self._zones = Zones(self._lowered.lower_bound)
        self._tried: set[Zone] = set()
        self._seconds_each = (self._deadline - self._started) * _FIRST_SHARE

    def front(self) -> Front:
        try:
            first = self._first_plan()
            if not isinstance(first.cost, Cost):
                first = explained(self._lowered, first, self._deadline, self._say)
                return Front(
                    complete=True,
                    interrupted=first.interrupted,
                    reason=first.reason,
                    cures=first.cures,
                )
            self._outline(first.cost)
            while not self._settle(self._zones.cover()):
                self._allow_more_time()
        except KeyboardInterrupt:
            return self._found(self._say("front_search.interrupted"), interrupted=True)
        except _CutShortError as cause:
            return self._found(str(cause))
        return self._found(None)

    def _first_plan(self) -> Result:
        """The plan that `solve` would give, or a proof that there is none."""
        while (result := self._extreme(("drops", "wagons", "distance"))).status is Status.UNKNOWN:
            self._allow_more_time()
        return result

    def _outline(self, fewest_drops: Cost) -> None:
        """What a partial front should have first: its ends, and what each further drop saves."""
        self._extreme(("wagons", "drops", "distance"))
        extra = range(fewest_drops.drops, fewest_drops.drops + _EXTRA_DROPS)
        self._settle([Zone(), *map(Zone, extra)])

    def _extreme(self, order: tuple[str, ...]) -> Result:
        result = self._solve(Objective(order), Zone())
        if result.cost is not None and result.status is Status.OPTIMAL:
            self._zones.settle(Zone(**{order[0]: getattr(result.cost, order[0]) - 1}), None)
        return result

    def _settle(self, zones: Iterable[Zone]) -> bool:
        """Solve those that are open. Returns whether all are now settled."""
        all_settled = True
        for zone in zones:
            if not self._zones.is_settled(zone) and zone not in self._tried:
                self._tried.add(zone)
                result = self._solve(ZONE_OBJECTIVE, zone)
                if result.status in (Status.OPTIMAL, Status.INFEASIBLE):
                    self._zones.settle(zone, cast(Cost | None, result.cost))
            all_settled &= self._zones.is_settled(zone)
        return all_settled

    def _allow_more_time(self) -> None:
        if self._seconds_each == math.inf:
            raise _CutShortError(self._say("front_search.gave_up", backend=self._backend))
        self._seconds_each *= _GROWTH
        self._tried.clear()

    def _solve(self, objective: Objective, zone: Zone) -> Result:
        now, zones = time.perf_counter(), self._zones
        if now >= self._deadline:
            raise _CutShortError(self._say("front_search.out_of_time"))
        drops, wagons = (None if cap == math.inf else int(cap) for cap in zone)
        problem = evolve(self._lowered.problem, stages=objective.stages, caps=(drops, wagons, None))
        known = min(filter(zone.holds, zones.results), key=objective.rank, default=None)
        attempt = Attempt(
            evolve(self._lowered, problem=problem, objective=objective),
            evolve(self._settings, time_limit=min(self._seconds_each, self._deadline - now)),
            now,
            start=None if known is None else zones.results[known].plan,
            on_progress=lambda _: self._show_progress(),
        )
        try:
            result = attempt.solve(*prepared_backend(self._backend))
        except BackendError as error:
            if not zones.results:
                raise
            raise _CutShortError(error) from error
        self._note(result)
        return result

    def _note(self, result: Result) -> None:
        if isinstance(result.cost, Cost):
            self._zones.results[result.cost] = evolve(result, seconds=self._seconds())
            if result.status is Status.OPTIMAL:
                self._zones.proved.add(result.cost)
        # The attempt has caught Ctrl-C to keep its plan; the search must end too.
        if result.interrupted:
            raise KeyboardInterrupt
        # An attempt gives a reason only where its solver failed after finding a plan.
        if result.reason:
            raise _CutShortError(result.reason)
        self._show_progress()

    def _seconds(self) -> float:
        return round(time.perf_counter() - self._started, 6)

    def _show_progress(self) -> None:
        if self._on_progress:
            self._on_progress(len(self._zones.non_dominated()), self._seconds())

    def _found(self, cause: str | None, interrupted: bool = False) -> Front:
        why_partial = None if cause is None else self._say("front_search.partial", cause=cause)
        results = []
        for cost in self._zones.non_dominated():
            proved = cost in self._zones.proved
            claim = self._say("front_search.proved") if proved else None
            results.append(
                evolve(
                    self._zones.results[cost],
                    status=Status.OPTIMAL if proved else Status.FEASIBLE,
                    # The proof holds only within its caps, so it is no bound on all plans.
                    bound=None if proved else self._lowered.lower_bound,
                    objective=ZONE_OBJECTIVE,
                    interrupted=interrupted,
                    reason="; ".join(filter(None, (claim, why_partial))),
                )
            )
        return Front(results, complete=not why_partial, interrupted=interrupted, reason=why_partial)
