from itertools import combinations, pairwise

import attrs
import pytest
from hypothesis import assume, given, settings

import planner
from planner import Cut, Track, Yard
from planner.reports.drawing.schematic import WIDTH, Schematic
from tests.reports.cases import SVG, depot, drawn_stock, many_trains, points, shapes
from tests.support.machine import ROOT, shared
from tests.support.strategies import yards


def texts(svg, kind):
    return ["".join(shape.itertext()) for shape in shapes(svg, kind)]


def cuts(svg, kind="cut"):
    return {cut.get("data-cut"): cut for cut in shapes(svg, kind) if cut.get("data-cut")}


def fan(names, capacity=5):
    return [Track("entry", 1), *(Track(n, 1, parent="entry", capacity=capacity) for n in names)]


@settings(max_examples=30)
@given(yards())
def test_after_each_trip_the_picture_shows_the_replay(yard):
    result = planner.solve(yard, "greedy")
    assume(result.plan)
    replayed = planner.replay(yard, result.plan)
    ends = {0: 0} | {move.trip: step for step, move in enumerate(replayed.moves, start=1)}
    for trip, step in ends.items():
        done = yard.targets[:trip]
        assembled = tuple(cut for train, cut in reversed(done) if train == done[-1][0])
        drawn = drawn_stock(planner.draw(yard, result.plan, step=step))
        assert drawn == {**replayed.states[trip], yard.assembly: assembled}


def test_every_step_keeps_the_cuts_in_the_picture(steelworks):
    result = planner.solve(steelworks, "greedy")
    for step, move in enumerate(planner.replay(steelworks, result.plan).moves, start=1):
        svg = planner.draw(steelworks, result, step=step)
        assert all(0 < x < WIDTH for edge in shapes(svg, "edge") for x, _ in points(edge))
        assert bool(shapes(svg, "route")[0].get("d")) == (len(move.tracks) > 1)


def test_a_step_shows_its_order_its_route_and_its_target():
    svg = planner.draw(*depot(), step=5)
    assert texts(svg, "caption") == ["Move 5 of 22. Push 5 wagons onto track C"]
    assert drawn_stock(svg) == {
        "G": (),
        "A": ("steel",),
        "B": ("repair",),
        "C": ("empties", "tanks"),
    }
    far_end = points(cuts(svg)["tanks"].find(f"{SVG}path"))[-1]
    assert points(shapes(svg, "route")[0])[-1] == pytest.approx(far_end, abs=1)
    assert list(cuts(svg, "due")) == ["steel"]


def test_cuts_are_coloured_by_train_and_labelled_with_their_order():
    drawn = cuts(planner.draw(depot()[0]))
    assert {name: (c.get("class"), c.findtext(f".//{SVG}text")) for name, c in drawn.items()} == {
        "steel": ("cut colour-0", "1. steel"),
        "tanks": ("cut colour-1", "2. tanks"),
        "empties": ("cut staying", "empties"),
        "repair": ("cut staying", "repair"),
    }


def test_a_train_is_pale_while_an_earlier_one_has_its_colour():
    pale = [list(cuts(planner.draw(*many_trains(9), step=step), "later")) for step in (6, 7, 13)]
    assert pale == [["c8", "c9"], ["c9"], []]


def test_dead_ends_are_to_scale_and_in_the_users_order(steelworks):
    plan = Schematic(steelworks)
    assert list(plan.rows) == ["Departure", "1", "2", "3", "4", "5", "Repair"]
    for name, row in plan.rows.items():
        slots = (row.right - row.left) / plan.slot
        assert slots == pytest.approx(steelworks.station[name].capacity)


def test_a_vast_capacity_is_cut_short():
    yard = Yard(
        [*fan("GA"), Track("B", 1, parent="entry", capacity=9999)], "G", {"A": [Cut("c", 1)]}
    )
    plan = Schematic(yard)
    assert [row.shortened for row in plan.rows.values()] == [False, False, True]
    assert plan.slot > 5


def test_long_names_of_tracks_stay_distinct():
    names = [f"Loading front of the rolling mill {number}" for number in (11, 12)]
    assert len(set(texts(planner.draw(Yard(fan(names), names[0])), "name"))) == 2


def _cross(first, second):
    def side(a, b, c):
        return round((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]), 6)

    return all(
        side(*one, other[0]) * side(*one, other[1]) < 0
        for one, other in ((first, second), (second, first))
    )


def _assert_no_tracks_cross(yard):
    legs = [leg for line in Schematic(yard).lines for leg in pairwise(line)]
    assert not any(_cross(*pair) for pair in combinations(legs, 2))
    assert all(0 < x < WIDTH for leg in legs for x, _ in leg)


@settings(max_examples=50)
@given(yards(max_sidings=12))
def test_no_tracks_cross(yard):
    _assert_no_tracks_cross(yard)


@pytest.mark.parametrize("name", ["real/cologne-fan24", "real/krems-fan9", "large/w3000-1"])
def test_no_tracks_cross_in_large_stations(name):
    _assert_no_tracks_cross(planner.read_yard(shared(f"yards/{name}.json")))


def test_a_ladder_listed_from_its_far_end_still_fits():
    links = [Track(f"L{n}", 1, parent=f"L{n - 1}" if n else None) for n in range(60)]
    ends = [Track(f"S{n}", 1, parent=f"L{n}", capacity=9) for n in reversed(range(60))]
    _assert_no_tracks_cross(Yard(links + ends, "S0"))


def test_any_step_is_saved(tmp_path):
    path = tmp_path / "end.svg"
    svg = planner.draw(*depot(), step=-1, lang="ru", path=path)
    assert path.read_text("utf-8") == svg == planner.draw(*depot(), step=22, lang="ru")
    assert texts(svg, "caption") == ["Операция 22 из 22. Отцепить 2 вагона на пути «G»"]


@pytest.mark.parametrize("step", [23, -24, 1.5, "3", True])
def test_a_step_out_of_range_is_refused(step):
    with pytest.raises(planner.InputError, match="the step must be from 0 to 22, or -1"):
        planner.draw(*depot(), step=step)


def test_a_plan_that_breaks_a_rule_is_not_drawn():
    yard, result = depot()
    with pytest.raises(planner.PlanError, match="trip 1"):
        planner.draw(attrs.evolve(yard, max_pull=4), result)


def test_a_notebook_shows_a_yard_and_a_result(steelworks):
    assert steelworks._repr_svg_() == planner.draw(steelworks)
    svg = planner.solve(steelworks, "greedy")._repr_svg_()
    assert drawn_stock(svg) == drawn_stock(steelworks._repr_svg_())
    assert texts(svg, "caption") == ["Feasible: a plan, not proved best"]
    assert "Cost: 8 drops, 28 wagons moved aside, 3,630 m" in texts(svg, "note")
    assert "Trip 7: “plate” from track 5" in texts(svg, "note")


def test_a_notebook_shows_the_start_of_a_long_plan():
    yard, result = many_trains(20)
    assert texts(attrs.evolve(result, yard=yard)._repr_svg_(), "note")[-1] == "… and 8 trips more"


def test_a_notebook_shows_why_there_is_no_plan(steelworks):
    result = planner.Result(status="infeasible", backend="x", reason="no room", yard=steelworks)
    assert "Reason: no room" in texts(result._repr_svg_(), "note")


def test_a_result_without_its_yard_falls_back_on_text():
    assert depot()[1]._repr_svg_() is None


def test_the_manuals_picture_is_of_the_example_and_has_its_own_background(steelworks):
    svg = (ROOT / "docs" / "images" / "steelworks.svg").read_text("utf-8")
    assert drawn_stock(svg).keys() == drawn_stock(planner.draw(steelworks)).keys()
    assert cuts(svg).keys() == steelworks.cuts.keys()
    assert shapes(svg, "paper")
    assert shapes(svg, "route")[0].get("d")
