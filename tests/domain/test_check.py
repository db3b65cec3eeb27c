import pytest
from attrs import evolve

import planner
from planner import Cost
from tests.fixtures import BARE_RESULT, INFEASIBLE_RESULT, YARD, document


def test_a_sound_result(yard, result):
    assert planner.check(yard, result).cost == result.cost
    assert planner.check(yard, evolve(result, status="optimal", bound=result.cost))
    assert planner.check(yard, planner.read_result(INFEASIBLE_RESULT)) is None


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cost": Cost(4, 8, 643)}, "the stated cost is 4 drops, 8 wagons, 643 m, but the plan"),
        ({"bound": Cost(4, 0, 645)}, "the plan beats its stated bound"),
        ({"status": "optimal"}, "called optimal, but its bound is only 2 drops"),
    ],
)
def test_misstated_figures(yard, result, changes, message):
    with pytest.raises(planner.PlanError, match=message):
        planner.check(yard, evolve(result, **changes))


def test_a_bound_counts_under_the_stated_objective(yard, result):
    assert planner.check(yard, evolve(result, objective="wagons", bound=Cost(9, 8, 999)))


@pytest.mark.parametrize(
    ("changes", "evidence"),
    [
        ({"trains/0/id": "1a"}, "this one has no train '1'; did you mean '1a'?"),
        ({"stock/A/3/id": "ores", "trains/0/cuts/0": "ores"}, "no cut 'ore'; did you mean 'ores'?"),
        ({"trains/0/cuts": ["salt", "logs"]}, "it was made for other stock or other trains"),
    ],
)
def test_a_result_of_another_yard_is_bad_input_with_or_without_a_fingerprint(
    result, changes, evidence
):
    other = planner.yard_from_dict(document(YARD, changes))
    for stranger in (result, planner.read_result(BARE_RESULT)):
        with pytest.raises(planner.InputError, match="belongs to another yard") as refusal:
            planner.check(other, stranger)
        assert evidence in str(refusal.value)


def test_the_fingerprint_tells_a_yard_that_the_plan_happens_to_fit(result):
    other = planner.yard_from_dict(document(YARD, {"stock/B": []}))
    with pytest.raises(planner.InputError, match="other stock"):
        planner.check(other, result)


def test_a_plan_can_be_held_against_new_rules(result):
    stricter = planner.yard_from_dict(document(YARD, {"tracks/5/closed": True}))
    with pytest.raises(planner.PlanError, match="'B', which is closed"):
        planner.check(stricter, result)


def test_other_things_than_a_yard_and_a_result(yard, result):
    with pytest.raises(planner.InputError, match="check needs a Yard and a Result"):
        planner.check(yard, result.plan)
