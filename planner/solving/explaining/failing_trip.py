"""Finds the first trip that cannot be made, whatever is done before it."""

from attrs import evolve, frozen

from planner.domain.plan import Plan
from planner.domain.result import Status
from planner.domain.train import Train
from planner.domain.yard import Yard
from planner.solving.explaining.trials import Trials


@frozen
class FailingTrip:
    """`plan` makes as many trips as were found possible; no plan makes the first `impossible`."""

    plan: Plan
    impossible: int

    @property
    def made(self) -> int:
        return len(self.plan.trips)

    @property
    def located(self) -> bool:
        """False if time ran out with trips left between the two."""
        return self.impossible == self.made + 1


def first_trips(yard: Yard, count: int) -> Yard:
    """The yard with only its first trips to make."""
    trains = []
    for train in yard.trains:
        if count > 0:
            trains.append(Train(train.id, train.cuts[:count]))
        count -= len(train.cuts)
    return evolve(yard, trains=trains)


def first_failing_trip(yard: Yard, trials: Trials) -> FailingTrip | None:
    """For a yard said to have no plan; None if it turns out to have one.

    Any plan begins with a plan for its first trips, so the trips that can be made are a prefix.
    """
    total = len(yard.targets)
    plan, impossible = Plan(()), total + 1
    doubtful = impossible
    while (made := len(plan.trips)) + 1 < doubtful:
        # Most yards fail early, so the guess doubles before it bisects.
        count = min(2 * made + 1, (made + doubtful) // 2)
        result = trials.run(first_trips(yard, count))
        if isinstance(result.plan, Plan):
            plan = result.plan
        else:
            doubtful = count
            impossible = count if result.status is Status.INFEASIBLE else impossible
    return None if len(plan.trips) == total else FailingTrip(plan, min(impossible, total))
