import json
import sys

import pytest

import planner
from planner.formats.osm import extract, find_yards, sources
from tests.formats.osm.maps import FAN_NODES, FAN_WAYS, as_json, as_xml, elements

FAN = [("entry", None, 100, None), ("L1", "entry", 50, None), ("S1", "L1", 200, 11)]
FAN += [("S2", "L1", 200, 11), ("S3", "entry", 300, 18)]
MAIN = {"usage": "main"}


def rows(layout):
    return [(track.id, track.parent, track.length, track.capacity) for track in layout.tracks]


@pytest.fixture
def fan(tmp_path):
    def read(nodes=(), ways=(), entry=1, **options):
        path = as_json(tmp_path, FAN_NODES | dict(nodes), [*FAN_WAYS, *ways])
        return planner.read_osm(path, entry, **options)

    return read


def test_every_format_gives_the_same_tracks(tmp_path):
    osmium = pytest.importorskip("osmium")
    with osmium.SimpleWriter(str(pbf := tmp_path / "map.osm.pbf")) as writer:
        for item in osmium.FileProcessor(str(as_xml(tmp_path))):
            writer.add(item)
    for path in (as_json(tmp_path), pbf, as_xml(tmp_path, order=reversed)):
        assert rows(planner.read_osm(path, 1)) == FAN


def test_an_editors_negative_ids(tmp_path):
    pytest.importorskip("osmium")
    nodes = {-node: at for node, at in FAN_NODES.items()}
    path = as_xml(tmp_path, nodes, [[-node for node in way] for way in FAN_WAYS])
    assert rows(planner.read_osm(path, -1)) == FAN


def test_overpass_geometry_without_nodes(tmp_path):
    items = [*elements(FAN_NODES, FAN_WAYS)]
    ways = [{**way, "geometry": [items[n - 1] for n in way["nodes"]]} for way in items[8:]]
    (path := tmp_path / "interpreter").write_text(json.dumps({"elements": ways}))
    assert rows(planner.read_osm(path, 1)) == FAN


@pytest.mark.parametrize(
    ("nodes", "ways", "cause"),
    [
        ({9: (40, -20)}, [[3, 9]], "'S3' at node 3: a trailing branch"),
        ({9: (40, -20), 10: (240, 20)}, [[9, 3, 10]], "'S3' at node 3: a track that crosses"),
        ({9: (400, -40)}, [[3, 9, MAIN]], "at node 3: the main line"),
        ({9: (300, -30), 10: (900, -30)}, [[3, 9], [9, 10, MAIN]], "at node 3: the main line"),
        ({}, [[3, 7]], "at node 3: a link"),
        ({4: (400, 0, {"railway": "buffer_stop"}), 9: (500, 0)}, [[4, 9]], "behind a buffer"),
    ],
)
def test_what_is_left_out_is_listed(fan, caplog, nodes, ways, cause):
    layout = fan(nodes, ways)
    assert rows(layout) == FAN
    [omission] = layout.left_out
    assert cause in omission
    assert omission in caplog.text


@pytest.mark.parametrize(("kind", "ends"), [("double_slip", 4), ("single_slip", 3)])
def test_slips(fan, kind, ends):
    slip = (140, 0, {"railway": "switch", "railway:switch": kind})
    assert len(fan({3: slip, 9: (40, 10), 10: (340, -20)}, [[9, 3, 10]]).dead_ends) == ends


def test_an_untagged_three_way_switch_is_no_crossing(fan):
    assert len(fan({9: (300, -40)}, [[2, 9]]).dead_ends) == 4


def test_the_main_line_on_request(fan):
    assert len(fan({9: (400, -40)}, [[3, 9, MAIN]], main_line=True).dead_ends) == 4


def test_rails_just_behind_a_buffer_stop_hold_no_wagon(fan):
    layout = fan({4: (400, 0, {"railway": "buffer_stop"}), 9: (420, 0)}, [[4, 9]])
    assert rows(layout)[-1] == ("S3", "entry", 320, 18)


def test_through_tracks_end_where_they_meet(fan):
    layout = fan({9: (600, 0)}, [[8, 4, 9]])
    assert rows(layout)[-2:] == [("S2", "L1", 254, 12), ("S3", "entry", 300, 15)]
    assert "beyond the switch" in layout.left_out[0]


def test_the_shortest_route_goes_on_to_a_fan_beyond_a_loop(fan):
    layout = fan({9: (450, 0), 10: (650, 0), 11: (642, -56)}, [[8, 4, 9, 10], [9, 11]])
    assert rows(layout)[-3:] == [
        ("L2", "entry", 350, None),
        ("S3", "L2", 200, 11),
        ("S4", "L2", 200, 11),
    ]


def test_a_track_that_runs_off_the_map(fan, caplog):
    assert rows(fan(ways=[[4, 99]])) == FAN
    assert "run off the map, and may not be dead ends: 'S3'" in caplog.text


def test_direction(fan):
    west = {9: (-50, 0), 10: (-250, 0), 11: (-250, 30)}, [[1, 9, 10], [9, 11]]
    with pytest.raises(planner.InputError, match=r"node 2 \(east, 3 sidings\), node 9 \(west"):
        fan(*west)
    assert rows(fan(*west, towards=8)) == FAN
    assert rows(fan({9: (-50, 0)}, [[1, 9]])) == FAN


@pytest.mark.parametrize(
    "name", ["7а", "=1+1", "-5", "007", "1-2", "'3", "'=x", 'a;"=b', "1,@2", '="1"', "S1", "entry"]
)
def test_names_stay_text_and_read_back(tmp_path, name):
    ways = [[1, 2], [2, 3, 4, {"railway:track_ref": name}], *FAN_WAYS[1:]]
    layout = planner.read_osm(as_json(tmp_path, ways=ways), 1)
    assert layout.tracks[-1].id == name
    layout.write_csv(table := tmp_path / "tracks.csv", name)
    cells = table.read_text("utf-8-sig").replace(";", ",").replace("\n", ",").split(",")
    assert not [cell for cell in cells if cell.lstrip('"').startswith(tuple("=+-@"))]
    (wagons := tmp_path / "wagons.csv").write_text("track,position,wagon,train,place")
    yard = planner.read_tables(table, wagons)
    assert (yard.tracks, yard.assembly) == (layout.tracks, name)


def test_the_number_of_a_line_names_no_track(tmp_path):
    ways = [[*way, {"ref": "2666"}] for way in FAN_WAYS]
    assert rows(planner.read_osm(as_json(tmp_path, ways=ways), 1)) == FAN


def test_likely_yards(tmp_path):
    nodes = FAN_NODES | {9: (0, 500, {"railway": "station", "name": "Mill"})}
    [yard] = find_yards(as_json(tmp_path, nodes))
    assert (yard.entry, yard.towards, yard.sidings, yard.place) == (1, 2, 3, "near Mill")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("track,parent", "not .osm"),
        ('{"features": []}', "not Overpass JSON"),
        ('{"elements": []}', "no railway"),
        ('{"elements": [], "remark": "runtime error"}', "stopped before the end"),
        ('{"elements": [{"type": "Node", "lat": 1}]}', "element 1 has the type 'Node'"),
        ('{"elements": [{"type": "node", "id": 1, "lat": 91, "lon": 0}]}', "element 1 is not"),
        ('<osm version="0.6"><node', "cannot be read"),
        ('<!DOCTYPE osm [<!ENTITY a "b">]><osm version="0.6"/>', "entities"),
    ],
)
def test_bad_files(tmp_path, content, message):
    if content.startswith("<"):
        pytest.importorskip("osmium")
    (path := tmp_path / "map").write_text(content)
    with pytest.raises(planner.InputError, match=message):
        planner.read_osm(path, 1)


@pytest.mark.parametrize(
    ("module", "limit"),
    [(sources, "MAX_MAP_BYTES"), (sources, "MAX_MAP_NODES"), (extract, "MAX_RAIL_NODES")],
)
def test_limits(tmp_path, monkeypatch, module, limit):
    pytest.importorskip("osmium")
    monkeypatch.setattr(module, limit, 5)
    with pytest.raises(planner.InputError, match="the limit of"):
        planner.read_osm(as_xml(tmp_path), 1)


def test_without_osmium(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "osmium", None)
    assert rows(planner.read_osm(as_json(tmp_path), 1)) == FAN
    with pytest.raises(planner.InputError, match=r"shunting-planner\[osm\]"):
        planner.read_osm(as_xml(tmp_path), 1)
