"""Pictures of free working."""

import attrs
from hypothesis import assume, given, settings

import planner
from planner import FreePlan
from planner.reports.drawing.schematic import WIDTH
from tests.reports.cases import SVG, drawn_stock, many_trains, points, shapes, shift
from tests.support.free_strategies import yards


def texts(svg, kind):
    return ["".join(shape.itertext()) for shape in shapes(svg, kind)]


def bound(svg):
    """Each cut's style and label."""
    return {
        cut.get("data-cut"): (cut.get("class").split()[1], cut.findtext(f".//{SVG}text"))
        for cut in shapes(svg, "cut")
    }


@settings(max_examples=40)
@given(yards())
def test_after_each_visit_the_picture_shows_the_replay(yard):
    result = planner.solve(yard, "greedy", working="free")
    assume(result.plan)
    replayed = planner.replay(yard, result.plan)
    for number, state in enumerate(replayed.states):
        svg = planner.draw(yard, result, step=number)
        # A train stays in view until the locomotive moves on.
        due = [t.cuts[::-1] for t in replayed.trains if t.leaves and t.visits == number]
        standing = {**state, yard.assembly: sum(due, state[yard.assembly])}
        gone = {cut for t in replayed.trains if t.leaves and t.visits < number for cut in t.cuts}
        assert bound(svg).keys() == yard.cuts.keys() - gone
        in_hand = bound(svg).keys() - set(sum(standing.values(), ()))
        drawn = drawn_stock(svg)
        assert {t: tuple(c for c in drawn[t] if c not in in_hand) for t in drawn} == standing
        assert all(0 < x < WIDTH for edge in shapes(svg, "edge") for x, _ in points(edge))


def test_without_a_plan_the_choices_are_shown_open():
    svg = planner.draw(shift()[0])
    assert bound(svg)["flat1"][0] == bound(svg)["flat2"][0] == "by-kind"
    assert bound(svg)["repair"][0] == "delivery"
    assert bound(svg)["repair"][1].endswith("A/C")
    assert texts(svg, "note")[:5] == [
        "Train 2401: group 1",
        "Train 2403: groups 2–3",
        "Train local (stays on B / C): group 4",
        "A: flat, wanted by kind",
        "For the siding shown",
    ]


def test_a_plan_settles_the_choices():
    svg = planner.draw(*shift())
    styles = {cut: style for cut, (style, _) in bound(svg).items()}
    assert (styles["flat1"], styles["7/2"], styles["flat2"]) == ("colour-1", "colour-1", "staying")
    assert (bound(svg)["flat1"][1][0], bound(svg)["7/2"][1][0]) == ("2", "3")
    assert bound(svg)["repair"][1].replace(" ", "").endswith("→C")
    assert "Train local (stays on B): group 4" in texts(svg, "note")


def test_the_locomotive_starts_where_it_stands_and_closes_up_on_its_own_track():
    start, first = (planner.draw(*shift(), step=step) for step in (0, 1))
    assert drawn_stock(start)["A"][:2] == drawn_stock(first)["A"][:2] == ("held", "7/1")
    assert len({y for _, y in points(shapes(first, "route")[0])}) == 1
    assert texts(first, "caption") == ["Visit 1 of 7. Track A: Couple 4 wagons, 21 to 31"]
    assert [cut.get("data-cut") for cut in shapes(first, "due")] == ["7/1", "7/2", "7/3", "flat1"]


def test_a_train_is_pale_until_the_one_with_its_colour_has_left():
    yard, result = many_trains(9)
    plan = FreePlan(planner.replay(yard, result.plan).visits)
    pale = [shapes(planner.draw(yard, plan, step=step), "later") for step in (2, 3, 5)]
    names = [[cut.get("data-cut") for cut in cuts if cut.get("data-cut")] for cuts in pale]
    assert names == [["c8", "c9"], ["c9"], []]


def test_a_notebook_shows_the_visits():
    yard, result = shift()
    svg = attrs.evolve(result, yard=yard)._repr_svg_()
    assert bound(svg)["flat1"][0] == "colour-1"
    assert "Cost: 24.3 min, 7 visits, 18 wagons hauled, 400 m" in texts(svg, "note")
    assert texts(svg, "note")[-1] == "7. Track B: Leave 2 wagons, 11 to 12"
