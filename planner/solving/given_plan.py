"""A plan that was found elsewhere."""

from planner.domain.objective import Objective, ObjectiveLike
from planner.domain.plan import AnyPlan, FreePlan
from planner.domain.replay import replay
from planner.domain.result import Result, Status
from planner.domain.timing import Timing
from planner.domain.working import Working
from planner.domain.yard import Yard
from planner.solving.settings import choose_objective


def result_of(
    yard: Yard,
    plan: AnyPlan,
    *,
    objective: ObjectiveLike | None = None,
    timing: Timing | None = None,
) -> Result:
    """A bare plan as a `feasible` result, which can be saved and reported.

    Raises `PlanError` if the plan breaks a rule. `objective` and `timing` default as in `solve`.
    """
    is_free = isinstance(plan, FreePlan)
    if is_free and timing is None and isinstance(objective, Objective):
        timing = choose_objective(yard, Working.FREE, objective).timing
    replayed = replay(yard, plan, timing=timing)
    goal = choose_objective(yard, Working.FREE if is_free else Working.TRIPS, objective)
    return Result(
        status=Status.FEASIBLE,
        backend="",
        plan=replayed.timed_plan,
        cost=replayed.cost,
        objective=Objective.of(goal, replayed.timing if is_free else None).for_yard(yard),
        fingerprint=yard.fingerprint,
        yard=yard,
    )
