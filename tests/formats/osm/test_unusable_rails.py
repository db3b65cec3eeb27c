"""Rails that a map draws, but where no wagon may go or stand."""

import csv

import pytest

import planner
from planner.formats.osm import find_yards, railways
from tests.formats.osm import maps
from tests.formats.osm.maps import FAN_NODES, FAN_WAYS, as_json, as_xml
from tests.support.machine import shared

osmium = pytest.importorskip("osmium")

SPUR = {9: (400, -40)}
"""The end of a fourth siding, from node 3."""
STOP = {4: (400, 0, {"railway": "buffer_stop"})}


@pytest.fixture(params=[as_json, as_xml])
def draw(request, tmp_path):
    def with_the_fan(nodes=(), ways=(), tags=()):
        fan = [[*way, dict(tags)] for way in FAN_WAYS]
        return request.param(tmp_path, FAN_NODES | dict(nodes), [*fan, *ways])

    return with_the_fan


def lengths(path):
    return [track.length for track in planner.read_osm(path, 1).dead_ends]


def edited(path, old, new, encoding="utf-8"):
    path.write_text(path.read_text("utf-8").replace(old, new), encoding)
    return path


@pytest.mark.parametrize(
    ("tags", "cause"),
    [
        ({"disused": "yes"}, "disused"),
        ({"railway": "disused"}, "disused"),
        ({"disused:railway": "rail"}, "disused"),
        ({"abandoned": "Yes"}, "abandoned"),
        ({"construction": "yes"}, "under construction"),
        ({"railway": "construction", "construction": "rail"}, "under construction"),
        ({"gauge": "1520"}, "of another gauge (1520 mm)"),
        ({"railway": "narrow_gauge"}, "of another gauge (railway=narrow_gauge)"),
    ],
)
def test_a_way_that_takes_no_train_is_left_out_and_listed(draw, caplog, tags, cause):
    path = draw(SPUR, [[3, 9, tags]], {"gauge": "1435"})
    assert lengths(path) == [200, 200, 300]
    assert f"Left out on track 'S3' at node 3: way 4, which is {cause}." in caplog.messages
    assert [yard.sidings for yard in find_yards(path)] == [3]


@pytest.mark.parametrize(
    ("own", "tags"),
    [
        ({}, {"disused": "no"}),
        ({}, {"construction": "minor"}),
        ({}, {"abandoned:electrified": "contact_line"}),
        ({}, {"gauge": "1067"}),
        ({"gauge": "1520"}, {}),
        ({"gauge": "1520"}, {"gauge": "1524"}),
        ({"gauge": "standard"}, {"gauge": "1000; 1435 mm"}),
        ({"gauge": "750", "railway": "narrow_gauge"}, {"gauge": "750", "railway": "preserved"}),
    ],
)
def test_other_tags_take_nothing_away(draw, own, tags):
    layout = planner.read_osm(draw(SPUR, [[3, 9, tags]], own), 1)
    assert (len(layout.dead_ends), layout.left_out) == (4, ())


def test_a_way_with_only_a_prefixed_tag_is_listed(tmp_path):
    path = as_xml(tmp_path, FAN_NODES | SPUR, [*FAN_WAYS, [3, 9, {"railway": "X"}]])
    edited(path, 'k="railway" v="X"', 'k="disused:railway" v="rail"')
    assert "way 4, which is disused" in planner.read_osm(path, 1).left_out[0]


def test_mixed_gauge_is_no_way_onto_the_other_one(draw):
    ways = [[4, 9, {"gauge": "1435;1000"}], [9, 10, {"gauge": "1000"}]]
    assert lengths(draw({9: (500, 0), 10: (600, 0)}, ways, {"gauge": "1435"}))[-1] == 400


@pytest.mark.parametrize("entry", [{}, {"gauge": "1435;1520"}])
def test_an_entry_that_does_not_settle_the_gauge(draw, caplog, entry):
    ways = [[3, 9, {"gauge": "1435"}], [4, 10, {"gauge": "1520"}]]
    assert len(lengths(draw(SPUR | {10: (500, 0)}, ways, entry))) == 4
    assert "differ in gauge, 1435 mm against 1520 mm" in caplog.text


def test_the_limit_of_gauges(draw, monkeypatch):
    monkeypatch.setattr(railways, "MAX_GAUGES", 1)
    with pytest.raises(planner.InputError, match="more gauges than the limit"):
        lengths(draw(SPUR, [[3, 9, {"gauge": "750"}]]))


def test_a_crossing_with_a_disused_arm_does_not_become_a_switch(draw):
    ways = [[9, 3, {"disused": "yes"}], [3, 10]]
    assert lengths(draw({9: (40, 20), 10: (240, -20)}, ways)) == [200, 200, 300]


def test_an_entry_or_a_whole_map_out_of_use(draw):
    with pytest.raises(planner.InputError, match="node 9 is on way 4, which is disused"):
        planner.read_osm(draw(SPUR, [[3, 9, {"disused": "yes"}]]), 9)
    with pytest.raises(planner.InputError, match="no railway in use: each is disused"):
        lengths(draw(tags={"disused": "yes"}))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("mark", ['action="delete"', "action = 'delete'"])
def test_a_way_deleted_in_an_editor(tmp_path, caplog, mark, encoding):
    path = as_xml(tmp_path, FAN_NODES | SPUR, [*FAN_WAYS, [3, 9]])
    assert lengths(edited(path, '<way id="4"', f'<way {mark} id="4"', encoding)) == [200, 200, 300]
    assert "way 4, which is marked as deleted" in caplog.text


def test_a_download_that_powershell_turned_into_utf16(tmp_path):
    declared = '<?xml version="1.0" encoding="UTF-8"?>\n<osm'
    path = as_xml(tmp_path, ways=[*FAN_WAYS[1:], [1, 2], [2, 3, 4, {"railway:track_ref": "Юг"}]])
    assert planner.read_osm(edited(path, "<osm", declared, "utf-16"), 1).tracks[-1].id == "Юг"


def test_a_deleted_copy_of_a_way_takes_nothing_away(tmp_path):
    path = as_xml(tmp_path, ways=[*FAN_WAYS, [2, 3, 4]])
    layout = planner.read_osm(edited(path, '<way id="4"', '<way id="4" action="delete"'), 1)
    assert (len(layout.dead_ends), layout.left_out) == (3, ())


def test_a_deleted_node_is_not_on_the_map(tmp_path, caplog):
    path = edited(as_xml(tmp_path), '<node id="4"', '<node id="4" action="delete"')
    assert lengths(path) == [200, 200, 40]
    assert "run off the map" in caplog.text


@pytest.mark.parametrize("kind", ["turntable", "traverser"])
@pytest.mark.parametrize("as_outline", [False, True])
def test_a_turntable_ends_the_track(draw, caplog, kind, as_outline):
    nodes = {9: (600, 0), 10: (600, 50), 11: (420, 10), 12: (420, -10)}
    ways = [[4, 9], [4, 10]]
    if as_outline:
        ways.append([4, 11, 12, 4, {"railway": kind}])
    else:
        nodes[4] = (400, 0, {"railway": kind})
    assert lengths(draw(nodes, ways)) == [200, 200, 300]
    assert "'S3' at node 4: a turntable or traverser, and the rails beyond it" in caplog.text


@pytest.mark.parametrize("kind", ["level_crossing", "crossing"])
def test_a_road_across_a_siding_is_warned_of_but_not_one_across_a_lead(draw, caplog, kind):
    road = {"railway": kind}
    layout = planner.read_osm(draw({3: (140, 0, road), 5: (148, 14, road)}), 1)
    warning = "these have a level or foot crossing, which capacities do not keep clear: 'S3'"
    assert warning in caplog.messages
    assert [name for name, note in layout.notes.items() if "crossing" in note] == ["S3"]


@pytest.mark.parametrize(("nodes", "warned"), [({}, True), (STOP, False)])
def test_a_map_without_node_tags(draw, caplog, nodes, warned):
    lengths(draw(nodes))
    assert ("no node on the rails has tags" in caplog.text) == warned


def test_overpass_xml_is_refused_for_an_error_but_not_for_another_remark(tmp_path):
    path = edited(
        as_xml(tmp_path), "</osm>", "<remark> runtime remark: Timeout is 9 </remark></osm>"
    )
    assert lengths(path) == [200, 200, 300]
    with pytest.raises(planner.InputError, match="stopped before the end: 'runtime error"):
        lengths(edited(path, "runtime remark", "runtime error"))


@pytest.mark.parametrize("name", ["map.osm", "map.osm.pbf"])
def test_osmium_is_never_given_a_name_that_it_cannot_open_on_windows(tmp_path, monkeypatch, name):
    with osmium.SimpleWriter(str(tmp_path / "map.osm.pbf")) as writer:
        for item in osmium.FileProcessor(str(as_xml(tmp_path))):
            writer.add(item)
    (folder := tmp_path / "Станция").mkdir()
    (tmp_path / name).rename(folder / name)
    monkeypatch.chdir(folder)
    monkeypatch.setattr(osmium.io, "File", lambda name, _: pytest.fail(f"given {name}"))
    assert lengths(name) == [200, 200, 300]


def test_the_maps_that_users_bring(cli):
    with shared("intake/expected.csv").open(encoding="utf-8") as file:
        cases = {shared("intake") / row["case"] / "map.osm": row for row in csv.DictReader(file)}
    maps = [path for path in cases if path.exists()]
    assert maps
    for path in maps:
        ran = cli("import", "osm", path, "--entry", 1)
        ends = sum(bool(row["capacity"]) for row in csv.DictReader(ran.out.splitlines()))
        assert ("refused" if ran.code == 2 else f"{ends} dead ends") == cases[path]["expected"]
        said = [line for line in ran.err.splitlines() if "no node on the rails" not in line]
        assert cases[path]["message names"] in "".join(said).replace(str(path), "")


@pytest.mark.parametrize("key", ["abandoned:railway", "disused:railway", "razed:railway"])
def test_another_line_once_on_the_same_bed_leaves_a_track_in_use(draw, key):
    assert len(lengths(draw(SPUR, [[3, 9, {key: "narrow_gauge"}]]))) == 4


@pytest.mark.parametrize("feature", ["hump_yard", "rail_brake"])
def test_a_hump_is_warned_of(tmp_path, caplog, feature):
    nodes = maps.STATION_NODES | {11: (450, 12, {"railway": feature})}
    planner.read_osm_station(maps.as_xml(tmp_path, nodes, maps.STATION_WAYS), 12)
    assert "a hump or retarders at these nodes: 11." in caplog.text


def test_a_terminus_of_main_line_track_is_listed_on_request(cli, tmp_path):
    path = maps.as_xml(tmp_path, ways=[[*way, {"usage": "main"}] for way in maps.FAN_WAYS])
    listed = cli("import", "osm", path, "--main-line")
    node = listed.err.split("--station ")[1].split()[0]
    assert cli("import", "osm", path, "--station", node, "--main-line").code == 0
