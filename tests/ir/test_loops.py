import random
from itertools import combinations

from attrs import evolve
from hypothesis import given
from hypothesis import strategies as st

from planner import Cut, Track, Train, Yard
from planner.domain.visit_rules import play_visits
from planner.errors import PlanError
from planner.ir.free import loops
from planner.ir.free.loops import without_loops
from planner.ir.free.rule import after
from planner.ir.lowering import lower
from planner.solving.settings import choose_objective
from tests.support import station_strategies as strategies


def lowered_for(yard, criteria=None):
    return lower(yard, choose_objective(yard, "free", criteria))


def is_legal(lowered, plan):
    try:
        play_visits(lowered.yard, lowered.plan(plan).visits)
    except (PlanError, ValueError):
        return False
    return True


def wandering(lowered, rng):
    """Legal visits at random, of which many undo the one before. They need not finish the job."""
    plan = []
    for _ in range(90):
        visit = rng.randrange(lowered.problem.ends), rng.choice([-2, -1, -1, 1, 1, 2])
        if plan and rng.random() < 0.1:
            visit = plan[-1][0], -plan[-1][1]
        if len(plan) < 16 and is_legal(lowered, [*plan, visit]):
            plan.append(visit)
    return tuple(plan)


def state(problem, plan):
    rows = after(problem, plan)
    traits = (problem.size, problem.wagons, problem.group, problem.allowed, problem.ends_on)
    traits += (problem.weight, problem.classes)
    return rows.left, [
        [(problem.order_of.get(cut), *(own[cut] for own in traits)) for cut in row]
        for row in (*rows.stacks, rows.string)
    ]


def check_against_every_stretch(lowered, plan):
    problem = lowered.problem

    def rank(visits):
        return problem.rank(after(problem, visits).cost)

    short = without_loops(problem, plan)
    assert is_legal(lowered, short)
    assert state(problem, short) == state(problem, plan)
    assert rank(short) <= rank(plan)
    states = [state(problem, short[:made]) for made in range(len(short) + 1)]
    for first, last in combinations(range(len(states)), 2):
        if states[first] == states[last] and is_legal(
            lowered, rest := short[:first] + short[last:]
        ):
            assert rank(rest) > rank(short)


@given(strategies.stations(), strategies.objectives, st.integers())
def test_no_needless_loop_is_left_on_a_station(yard, criteria, seed):
    lowered = lowered_for(yard, criteria)
    check_against_every_stretch(lowered, wandering(lowered, random.Random(seed)))


@given(strategies.shifts(), strategies.objectives_of_a_shift, st.integers())
def test_no_needless_loop_is_left_in_a_shift(yard, criteria, seed):
    lowered = lowered_for(yard, criteria)
    check_against_every_stretch(lowered, wandering(lowered, random.Random(seed)))


def far_siding(opens=None):
    """Ends 0 and 1 are A and B, which lie side by side, far from the assembly track, end 2."""
    tracks = [Track("in", 400), Track("way", 3000, parent="in")]
    tracks += [Track("A", 200, parent="way", capacity=9, opens=opens)]
    tracks += [Track("B", 200, parent="way", capacity=9), Track("G", 200, parent="in", capacity=9)]
    stock = {"A": [Cut("a", 1)], "B": [Cut("b", 1), Cut("c", 1)]}
    return Yard(tracks, "G", stock, [Train("T", ["a"])])


def test_a_loop_stays_that_uses_the_wait_for_a_track():
    plan = ((1, 1), (1, -1), (0, 1), (2, -1))
    assert without_loops(lowered_for(far_siding(opens=60)).problem, plan) == plan
    assert without_loops(lowered_for(far_siding()).problem, plan) == plan[2:]


def test_cuts_that_no_rule_tells_apart_may_change_places():
    yard = far_siding()
    swap = ((1, 1), (0, -1), (1, 1), (2, -1), (0, 1), (1, -1), (2, 1), (1, -1))
    assert without_loops(lowered_for(yard).problem, swap) == ()
    unlike = evolve(yard, stock={**yard.stock, "B": [Cut("b", 1), Cut("c", 2)]})
    assert without_loops(lowered_for(unlike).problem, swap) == swap


def test_thousands_of_loops_need_few_replays(monkeypatch):
    replays = []
    monkeypatch.setattr(loops, "after", lambda *given: replays.append(1) or after(*given))
    plan = ((1, 1), (1, -1)) * 3000 + ((0, 1), (2, -1))
    assert without_loops(lowered_for(far_siding(opens=60)).problem, plan) == plan[-4:]
    assert len(replays) < 10
