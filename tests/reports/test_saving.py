import attrs
import pytest

from planner import Cost, Cut
from planner.domain.language import load_language
from planner.reports.summary.saving import baseline_cost, saving_text
from tests.reports.cases import depot


def test_the_baseline_is_the_nearest_siding_rule():
    # The tanks go to B, and the empties, which no longer fit there, to C.
    assert baseline_cost(depot()[0]) == Cost(2, 5, 1200)


def test_a_plan_is_reported_where_the_rule_finds_none(report):
    yard, result = depot()
    _, tanks, steel = yard.stock["A"]
    stock = {**yard.stock, "A": [Cut("empties", 3, only_on=["B"]), tanks, steel]}
    text = report((attrs.evolve(yard, stock=stock), result), "txt").read_text("utf-8")
    assert "the nearest-siding rule finds no plan for this yard" in text


@pytest.mark.parametrize(
    ("cost", "text"),
    [
        (Cost(8, 28, 3630), "none: the nearest-siding rule costs the same"),
        (
            Cost(6, 28, 3720),
            "drops 6 instead of 8 (25% less); wagons the same; "
            "distance 3,720 m instead of 3,630 m (90 m more)",
        ),
        (Cost(8, 28, 3629), "3,629 m instead of 3,630 m (<0.1% less)"),
    ],
)
def test_a_loss_is_stated_as_plainly_as_a_saving(cost, text):
    assert saving_text(cost, Cost(8, 28, 3630), load_language("en")).endswith(text)
