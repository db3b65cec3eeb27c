"""What is claimed of plans by their length, held against enumeration."""

from operator import le

from hypothesis import assume, given, settings

from planner import Objective, Timing
from planner.ir.free.day import after_steps
from planner.ir.free.horizon import LowerBounds, listed_leanly, most_events, upper_bound
from planner.ir.free.lowering import lower
from planner.ir.free.rule import after
from tests.support import day_strategies, dijkstra, free_strategies, station_strategies
from tests.support.lean_plans import lean_plans

MOST = 6
yards = free_strategies.yards(max_cuts=3, max_sidings=2)
extended = station_strategies.stations(3, 2) | station_strategies.shifts(3, 2)


def problem_of(yard, objective="minutes"):
    return lower(yard, Objective.of(objective, Timing())).problem


@settings(max_examples=150)
@given(yards)
def test_every_lean_plan_lies_between_the_lower_bound_and_the_upper_bound(yard):
    problem = problem_of(yard)
    lower_bounds = LowerBounds(problem)
    for cost in set(dijkstra.plans(yard, MOST).values()):
        assert lower_bounds.fewest <= cost[0]
        assert all(map(int.__le__, lower_bounds.at(cost[0]), cost))
        assert all(map(int.__le__, cost, upper_bound(problem, cost[0])))


@settings(max_examples=150)
@given(yards, free_strategies.objectives)
def test_no_plan_beats_the_lean_ones_of_a_horizon_that_is_enough(yard, objective):
    costs = dijkstra.plans(yard, MOST).values()
    if best := min(costs, key=lambda cost: dijkstra.rank(objective, cost), default=None):
        enough = LowerBounds(problem_of(yard, objective)).enough_for(best)
        if enough is not None and enough <= MOST:
            assert dijkstra.rank(objective, best) == dijkstra.optimum(yard, objective)


@settings(max_examples=150)
@given(extended, station_strategies.objectives_of_a_shift)
def test_both_hold_on_any_station_and_against_the_clock(yard, objective):
    job = lower(yard, Objective.of(objective, yard.timing or Timing()))
    assume(not job.hopeless)
    lower_bounds, costs = LowerBounds(job.problem), set(lean_plans(job, MOST - 1).values())
    for cost in costs:
        assert lower_bounds.fewest <= cost[0]
        assert all(map(le, lower_bounds.at(cost[0]), cost))
        assert all(map(le, cost, upper_bound(job.problem, cost[0])))
    if (best := dijkstra.Job(yard).best(objective)) and len(best[1].visits) < MOST:
        optimum = after(job.problem, job.placement(best[1])).cost
        assert min(map(job.problem.rank, costs)) == job.problem.rank(optimum)


@settings(max_examples=100)
@given(day_strategies.days() | day_strategies.paused(), day_strategies.objectives)
def test_both_hold_for_a_day_and_with_breaks(yard, objective):
    job, most = lower(yard, Objective.of(objective, yard.timing or Timing())), MOST - 2
    assume(not job.hopeless)
    problem, plans = job.problem, lean_plans(job, most)
    lower_bounds = LowerBounds(problem)
    for plan, cost in plans.items():
        assert lower_bounds.fewest <= cost[0]
        assert len(plan) <= cost[0] + most_events(problem)
        assert all(map(le, lower_bounds.at(cost[0]), cost))
        assert all(map(le, cost, upper_bound(problem, cost[0])))
    if (best := dijkstra.job_of(yard).best(objective)) and len(best[1].visits) <= most:
        steps = listed_leanly(problem, job.placement(best[1]))
        optimum = (after_steps if problem.day else after)(problem, steps).cost
        assert min(map(problem.rank, plans.values())) == problem.rank(optimum)
