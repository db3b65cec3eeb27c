"""What a backend for free working was given by release 28aeb3d, and could read from it."""

import pytest

import planner
from planner.backends import Abilities, Verdict, register_backend, registry
from planner.ir import FreeProblem, Rows, is_done
from planner.ir.free.problem import Route
from tests import fixtures


@pytest.fixture
def given(monkeypatch):
    """The problem and the start that a backend gets for the yard with every rule."""
    seen = []

    class Watching:
        abilities = Abilities(proves=False, workings=("free",))

        def version(self):
            return "1.0"

        def prepare_free(self):
            pass

        def solve_free(self, problem, run):
            seen.extend((problem, run.best))
            return Verdict.STOPPED

    monkeypatch.setattr(registry, "_listings", dict(registry._listings))
    register_backend("watching", Watching)
    start = planner.read_result(fixtures.FREE_RESULT).plan
    planner.solve(planner.read_yard(fixtures.FREE_YARD), "watching", start=start)
    return seen


def test_the_problem_has_the_same_fields(given):
    problem, _ = given
    assert isinstance(problem, FreeProblem)
    assert (problem.cuts, problem.tracks, problem.assembly) == (8, 5, 4)
    assert problem.size == (40, 40, 20, 51, 20, 20, 60, 40)
    assert problem.wagons == (2, 2, 1, 2, 1, 1, 3, 2)
    assert problem.group == (None, 1, 2, 2, None, 3, 0, 1)
    assert problem.allowed[:2] == ((0, 1, 2, 4), (2, 4))
    assert problem.ends_on[:2] == ((0,), (0, 1, 2, 3))
    assert problem.capacity == (240, 90, 140, 100, 240)
    assert problem.stacks == ((3, 2, 1, 0), (4,), (), (5,), (6,))
    assert problem.distance.shape == (5, 5)
    assert problem.distance[1].tolist() == [40, 0, 0, 120, 120]
    assert (problem.start, problem.holding, problem.pull_limit) == (1, (7,), 140)
    assert problem.members == {0: [6], 1: [1, 7], 2: [2, 3], 3: [5]}
    assert problem.spare == {0: 0, 1: 0, 2: 2, 3: 0}


def test_its_trains_have_the_same_form(given):
    problem, _ = given
    assert problem.leaving == ((((0, 3), (1, 4), (2, 1)), (4,)),)
    assert problem.staying == ((((3, 1),), (1, 2)),)
    last = problem.trains[-1]
    assert (last.blocks[0].group, last.blocks[0].wagons, last.tracks) == (3, 1, (1, 2))


def test_its_objective_weighs_three_numbers(given):
    problem, start = given
    assert (problem.stages, problem.caps) == (((1500, 25, 3),), (None, None, None))
    assert tuple(start.cost) == (9, 19, 880)
    assert problem.rank((9, 19, 880)) == problem.rank(start.cost) == (16615,)
    assert problem.within_caps((9, 19, 880))


def test_a_plan_is_pairs_of_a_track_and_a_count(given):
    _, start = given
    assert Route == tuple[tuple[int, int], ...]
    assert start.placement[:4] == ((4, -1), (0, 3), (1, -1), (4, -1))


def test_rows_follow_a_plan(given):
    problem, start = given
    rows = Rows(problem)
    assert [rows.visit(track, count) for track, count in start.placement[:2]] == [[7], [0, 1, 2]]
    assert rows.stacks == [[3], [4], [], [5], [6, 7]]
    assert rows.room == [189, 70, 140, 80, 140]
    assert (rows.string, rows.place, rows.left) == ([0, 1, 2], 0, 0)
    assert (rows.route, rows.cost) == ([(4, -1), (0, 3)], (2, 2, 200))
    assert not is_done(problem, rows)

    for track, count in start.placement[2:]:
        rows.visit(track, count)
    assert rows.stacks == [[3, 0], [4], [5], [], []]
    assert (rows.string, rows.place, rows.left) == ([], 2, 1)
    assert (tuple(rows.route), rows.cost) == (start.placement, (9, 19, 880))
    assert is_done(problem, rows)


def test_a_result_s_costs_unpack_into_three():
    free = planner.read_result(fixtures.FREE_RESULT)
    assert (tuple(free.cost), tuple(free.bound)) == ((9, 19, 880), (4, 8, 80))
    assert tuple(planner.FreeCost(1, 2, 3, 4.5)) == tuple(planner.Cost(1, 2, 3)) == (1, 2, 3)
    assert planner.FreeCost.COUNTS == ("visits", "hauled", "distance")
    assert planner.Cost.COUNTS == ("drops", "wagons", "distance")
