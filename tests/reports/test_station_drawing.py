"""Pictures of stations that are not trees."""

import math
import random
from itertools import combinations, pairwise

import attrs
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import planner
from planner import Cut, Track, Yard
from planner.domain.track import End
from planner.reports.drawing import polyline
from planner.reports.drawing.scene import Scene
from planner.reports.drawing.schematic import Schematic
from planner.reports.form import Form
from tests.reports.cases import SVG, drawn_stock, junction, night, points, shapes, wandering
from tests.support.machine import shared
from tests.support.station_strategies import stations

REAL = [f"stations/real/cologne-{count}.json" for count in (11, 14, 19, 28, 35, 42)]


def texts(svg, kind):
    return ["".join(shape.itertext()) for shape in shapes(svg, kind)]


def touches(line, left, right, top, bottom):
    places = (polyline.locate(line, at) for at in range(0, int(polyline.length(line)), 2))
    return any(left < x < right and top < y < bottom for x, y, _ in places)


def assert_is_a_clear_diagram(yard):
    plan = Schematic(yard)
    boxes = {}
    for track, row in plan.rows.items():
        (x, y), half = row.label, plan.band / 2
        boxes[track, "wagons"] = row.left, row.right, row.y - half, row.y + half
        boxes[track, "name"] = x, x + row.name_width, y - plan.plate / 2, y + plan.plate / 2
    for first, second in combinations(boxes.values(), 2):
        apart = first[1] <= second[0] or second[1] <= first[0]
        assert apart or first[3] <= second[2] or second[3] <= first[2]
    for link, line in zip(plan.layout.network.links, plan.lines, strict=True):
        assert all(0 < x < plan.width and 0 < y < plan.height for x, y in line)
        assert all(start[0] < end[0] for start, end in pairwise(line))
        for key, box in boxes.items():
            is_near = line[0][0] < box[1] and box[0] < line[-1][0]
            assert key == (link.track, "wagons") or not is_near or not touches(line, *box), key


def assert_follows_the_routes(yard, result, form):
    replayed = planner.replay(yard, result.plan)
    plan = Schematic(yard, replayed)
    scene = Scene(plan)

    def place(leg, offset):
        return polyline.locate(leg.way, offset + plan.locomotive / 2)[:2]

    for step in form.steps(replayed.moves):
        before = scene.legs[-1]
        scene.make(step)
        # A string that stands out over a switch may leave by the other branch, and so jump to it.
        line, (x, _) = plan.line(step[0].tracks[0]), place(before, before.end)
        stands_out = yard.station.is_siding(step[0].tracks[0]) and not line[0][0] < x < line[-1][0]
        for first, second in pairwise(scene.legs if stands_out else (before, *scene.legs)):
            assert math.dist(place(first, first.end), place(second, second.start)) < 0.1
        last, carried = scene.legs[-1], scene.positions.carried
        for cut, way, offset in scene.cuts():
            assert -0.1 < offset < polyline.length(way) - scene.span[cut] + 0.1
            if cut in carried:
                assert (offset > last.end) == (step[-1].end is End.NEAR)
        lit = list(scene.route())
        for move in step:
            for track in set(move.tracks[1:-1]) - {move.reverses_on}:
                line = plan.line(track)
                x, y, _ = polyline.locate(line, polyline.length(line) / 2)
                assert any(touches(own, x - 2, x + 2, y - 2, y + 2) for own in lit), track


@settings(max_examples=60)
@given(stations(max_sidings=6))
def test_no_track_runs_through_another_siding_or_through_a_name(yard):
    assert_is_a_clear_diagram(yard)


@settings(max_examples=60)
@given(stations(), st.randoms(use_true_random=True), st.sampled_from(Form))
def test_the_locomotive_follows_its_route_with_its_string_inside(yard, rng, form):
    case = wandering(yard, rng, 12)
    assume(case)
    assert_follows_the_routes(*case, form)


@pytest.mark.parametrize("name", REAL)
def test_real_stations_are_drawn_clearly(name):
    yard = planner.read_yard(shared(name))
    assert_is_a_clear_diagram(yard)
    assert_follows_the_routes(*wandering(yard, random.Random(1), 25), Form.SHORT)


def test_a_spur_has_its_buffer_stop_at_the_near_end_and_a_through_siding_has_none():
    stops = {}
    for row in shapes(planner.draw(junction()[0]), "siding"):
        (left, _), (right, _) = points(row.find(f"{SVG}path"))
        buffers = (own.get("d") for own in row if own.get("class") == "buffer")
        places = [float(path[1:].split()[0]) for path in buffers]
        stops[row.get("data-track")] = [(x < left, x > right) for x in places]
    assert stops == {"G": [(False, True)], "1": [], "Quarry": [(True, False)]}


def test_a_picture_names_the_ends_and_shows_the_stock_after_each_visit():
    yard, result = junction()
    svg = planner.draw(yard, result, step=3)
    assert texts(svg, "end") == ["← west", "east →"]
    assert texts(svg, "caption") == ["Visit 3 of 6. Track Quarry (east): Leave 3 wagons, 13 to 11"]
    assert drawn_stock(svg)["Quarry"][:2] == ("crane", "hoppers")


def test_a_station_is_drawn_with_no_wagons_and_no_trains():
    svg = planner.draw(Yard(junction()[0].tracks, "G"))
    assert drawn_stock(svg) == {"G": (), "1": (), "Quarry": ()}
    assert {"west lead", "loop", "east lead"} <= set(texts(svg, "link"))


def test_a_wagon_too_short_for_its_sidings_name_gets_a_tag_that_the_legend_explains():
    names = ["Sulphur", "Sugar", "Rack 2", "Rack 12", "Su"]
    tracks = [Track(name, 50, parent="entry", capacity=60) for name in ("G", "A", *names)]
    cuts = [Cut(f"c{index}", 1, deliver_to=[name]) for index, name in enumerate(names)]
    svg = planner.draw(Yard([Track("entry", 50), *tracks], "G", {"A": cuts}))
    labels = [cut.findtext(f".//{SVG}text") for cut in shapes(svg, "cut")]
    assert labels == ["Sul", "Sug", "R2", "R12", "Su"]
    assert {"Sul: for track Sulphur", "R12: for track Rack 12"} <= set(texts(svg, "note"))


def test_fixed_cuts_and_reserved_sidings_are_told_apart():
    svg = planner.draw(night()[0])
    assert [own.get("data-cut") for own in shapes(svg, "fixed")] == ["loading", None]
    assert [own.get("data-track") for own in shapes(svg, "reserved")] == ["Sulphur", None]
    assert {"Not to be moved", "Reserved siding"} <= set(texts(svg, "note"))


def test_a_locomotive_may_start_at_a_far_end_with_wagons():
    held = planner.Locomotive("1", [Cut("held", 2)], end="far")
    svg = planner.draw(attrs.evolve(junction()[0], locomotive=held))
    locomotive = float(shapes(svg, "locomotive")[0].get("transform").split("(")[1].split()[0])
    assert all(x < locomotive for x, _ in points(shapes(svg, "edge")[-1]))


def test_a_yard_between_two_ladders_keeps_the_users_order_and_has_straight_ladders():
    yard = planner.generate(shape="through", sidings=12, shift=True, seed=1)
    plan = Schematic(yard)
    listed = [track.id for track in yard.tracks if yard.station.is_siding(track.id)]
    assert list(plan.rows) == listed
    assert max(map(plan.layout.climb, range(len(plan.lines)))) <= 4
