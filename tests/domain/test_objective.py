import math
from decimal import Decimal

import numpy as np
import pytest

import planner
from planner import Cost, Objective


@pytest.mark.parametrize(
    ("given", "stages", "text"),
    [
        ("wagons", [(0, 1, 0)], "wagons"),
        (["distance", "drops"], [(0, 0, 1), (1, 0, 0)], "distance, then drops"),
        ({"drops": 300, "distance": 6}, [(50, 0, 1)], "300 x drops + 6 x distance"),
        ({"wagons": 0.1, "drops": 1 / 3}, [(10, 3, 0)], "0.1 x wagons + 0.3333333333 x drops"),
        ({"drops": np.int8(2), "wagons": Decimal(".5")}, [(4, 1, 0)], "2 x drops + 0.5 x wagons"),
    ],
)
def test_stages_are_exact_whole_weights(given, stages, text):
    objective = Objective.of(given)
    assert (list(objective.stages), str(objective)) == (stages, text)


def test_an_order_is_lexicographic_whatever_the_sizes():
    assert Objective().rank(Cost(1, 2**62, 2**62)) < Objective().rank(Cost(2, 0, 0))


def test_lists_and_tuples_make_the_same_objective():
    assert {Objective(["drops"], [2])} == {Objective(("drops",), (2,)), Objective.of({"drops": 2})}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([], "name at least one"),
        ({}, "name at least one"),
        (["drop"], "unknown criterion 'drop'; did you mean 'drops'"),
        ([["drops"], 3], "unknown criterion '3'; use drops, wagons, distance"),
        (["drops", "drops"], "'drops' is named twice"),
        ({"drops"}, "must be criteria in order or weights"),
        ({"drops": -1}, "must not be negative"),
        ({"drops": math.nan}, "must be a finite number"),
        ({"drops": True}, "must be a number"),
        ({"drops": 0}, "at least one weight must be above 0"),
        ({"drops": 1, "wagons": 1e-12}, "give an order of criteria instead"),
    ],
)
def test_a_bad_objective(given, message):
    with pytest.raises(planner.InputError, match=message):
        Objective.of(given)


def test_weights_must_match_the_criteria():
    with pytest.raises(planner.InputError, match="one weight for each criterion"):
        Objective(("drops", "wagons"), (1,))


def test_a_cost_and_its_plain_counts_rank_alike():
    objective = Objective.of({"drops": 10, "distance": 1})
    assert Cost(2, 7, 30).counts == (2, 7, 30)
    assert objective.rank(Cost(2, 7, 30)) == objective.rank(iter([2, 7, 30])) == (50,)


@pytest.mark.parametrize("counts", [(1, 2), (1, 2, 3, 4)])
def test_too_few_or_too_many_counts_have_no_rank(counts):
    with pytest.raises(ValueError, match=f"weighs 3 counts, but this cost has {len(counts)}"):
        Objective().rank(counts)
