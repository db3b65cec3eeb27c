"""In a replay, no part of a string ever jumps."""

import math

import pytest

import planner
from planner import Cut, End, FreePlan, Track, Visit, Yard
from planner.reports.drawing.polyline import locate
from planner.reports.drawing.scene import Scene
from planner.reports.drawing.schematic import Schematic
from planner.reports.form import Form


@pytest.mark.parametrize("is_through", [False, True])
def test_a_long_string_that_leaves_by_the_other_branch(is_through):
    tracks = [Track("a", 900), Track("b", 900), Track("A", 600, parent="a", capacity=40)]
    tracks += [Track("G", 600, parent="b", capacity=40)]
    tracks += [Track("S", 100, parent=["a", "b"], capacity=4, use="siding")]
    tracks += [Track("beyond", 90, parent="S", use="running")] * is_through
    yard = Yard(
        tracks,
        "G",
        {"A": [Cut("long", 30)], "S": [Cut("one", 1)]},
        [planner.Train("T", ["one", "long"])],
        locomotive=planner.Locomotive("A", end=End.NEAR),
    )
    visits = [Visit("A", couple=["long"]), Visit("S", couple=["one"])]
    replay = planner.replay(yard, FreePlan([*visits, Visit("G", uncouple=["long", "one"])]))
    scene = Scene(Schematic(yard, replay))
    for step in Form.SHORT.steps(replay.moves):
        last = scene.legs[-1]
        scene.make(step)
        for leg in scene.legs:
            assert math.dist(locate(last.way, last.end)[:2], locate(leg.way, leg.start)[:2]) < 1
            last = leg
