"""Generated tiny days, and yards with breaks, against the tests' own Dijkstra."""

import csv
from operator import le

import pytest
from attrs import evolve
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import planner
from planner import FreePlan, Objective, Timing
from planner.ir.free import facts
from planner.ir.free.day import after_steps_if_legal
from planner.ir.free.lowering import lower
from tests.support import dijkstra
from tests.support.day_dijkstra import Day
from tests.support.day_strategies import DAY, days, objectives, paused
from tests.support.machine import shared

randoms = st.randoms(use_true_random=True)


def any_plan(yard, rng):
    """By the Dijkstra's rules: some moves at random, and then the fewest that finish the job."""
    job = Day(yard)
    state, moves = job.start, []
    assume(job.way_from(state) is not None)
    for _ in range(rng.randrange(8)):
        move, _, after = rng.choice(job.moves(state) or [(None, None, None)])
        if move and job.way_from(after) is not None:
            state = after
            moves.append(move)
    return job, [*moves, *job.way_from(state)]


def relisted(job, moves, rng):
    """Each event may pass the visits and events of other tracks."""
    moves = list(moves)
    for at in rng.choices(range(1, len(moves)), k=4 * len(moves)) if moves[1:] else ():
        pair = moves[at - 1 : at + 1]
        tracks = {own.to if isinstance(own, planner.Visit) else own.on for own in pair}
        if len(tracks) == 2 and not all(isinstance(own, planner.Visit) for own in pair):
            moves[at - 1 : at + 1] = pair[::-1]
    return job.plan(moves)


@pytest.mark.parametrize("number", [2, 4, 10, 12, 20, 22, 28, 33, 35, 45, 49])
def test_the_dijkstra_finds_the_listed_optimum(number):
    with shared("day/tiny/expected.csv").open() as file:
        row = list(csv.DictReader(file))[number - 1]
    best = dijkstra.optimum(planner.read_yard(shared(f"day/tiny/{row['file']}")), DAY)
    listed = tuple(round(500 * float(row[name])) for name in DAY) if row["late"] else None
    assert best == listed


@settings(max_examples=100)
@given(days() | days() | paused(), objectives)
def test_search_agrees_with_the_dijkstra_and_greedy_claims_no_more(yard, objective):
    options = {"objective": objective, "workers": 1, "time_limit": 60}
    dijkstra.assert_exact(yard, objective, planner.solve(yard, "search", **options))
    dijkstra.assert_sound(yard, objective, planner.solve(yard, "greedy", **options))


@settings(max_examples=100)
@given(days(), randoms)
def test_a_plan_has_one_cost_however_its_events_are_listed(yard, rng):
    job, moves = any_plan(yard, rng)
    lowered = lower(yard, Objective.of(DAY, yard.timing or Timing()))
    cost = planner.replay(yard, job.plan(moves)).cost
    plan = relisted(job, moves, rng)
    assert planner.replay(yard, plan).cost == cost
    rows = after_steps_if_legal(lowered.problem, lowered.placement(plan))
    assert rows.is_done
    assert not lowered.hopeless
    assert rows.cost == lowered.objective.counts_of(cost)
    assert all(map(le, facts.lower_bound(lowered.problem), rows.cost))


@settings(max_examples=60)
@given(days(), st.sampled_from(["visits", "hauled", "reversals", "late", "finish"]))
def test_the_lower_bound_is_never_above_the_optimum(yard, criterion):
    assume(best := Day(yard).best([criterion]))
    cost = planner.replay(yard, best[1]).cost
    assert dijkstra.rank([criterion], cost, yard) == best[0]
    lowered = lower(yard, Objective.of(criterion, yard.timing or Timing()))
    assert all(map(le, facts.lower_bound(lowered.problem), lowered.objective.counts_of(cost)))


def rest_of(replayed, visits):
    """The visits after so many, and the events that start after the last of those has ended."""
    now = ends_of_visits(replayed)[visits]
    events = [own for own in replayed.events if own.start > now + 1e-9]
    return FreePlan(
        replayed.visits[visits:], [evolve(own, after=own.after - visits) for own in events]
    )


def ends_of_visits(replayed):
    return [float(time) for time in replayed.clock().ends]


@settings(max_examples=60)
@given(days(), randoms)
def test_the_rest_of_a_plan_replays_from_every_snapshot(yard, rng):
    job, moves = any_plan(yard, rng)
    plan = relisted(job, moves, rng)
    whole, usual = planner.replay(yard, plan), planner.solve(yard, "greedy", start=plan)
    result = evolve(usual, status=planner.Status.FEASIBLE, plan=plan, cost=whole.cost)
    for visits, now in enumerate(ends_of_visits(whole)):
        later = planner.advance(yard, result, visits)
        rest = planner.replay(later, rest_of(whole, visits))
        assert rest.cost.finish == pytest.approx(whole.cost.finish - now)
        assert planner.solve(later, "greedy").objective.criteria == DAY
