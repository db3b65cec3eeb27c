import math

import pytest

import planner
from planner.formats.osm import find_stations
from tests.formats.osm.maps import FAN_NODES, FAN_WAYS, STATION_NODES, STATION_WAYS, as_json

MAIN = {"usage": "main"}


@pytest.fixture
def read(tmp_path):
    """The sample station, with more nodes and ways."""

    def run(nodes=(), ways=(), node=11, **options):
        path = as_json(tmp_path, STATION_NODES | dict(nodes), [*STATION_WAYS, *ways])
        return planner.read_osm_station(path, node, **options)

    return run


def station_of(layout):
    return planner.Station(layout.tracks, layout.dead_ends[0].id)


def open_ends(layout):
    station = station_of(layout)
    return {track.id: station.open_ends(track.id) for track in layout.dead_ends}


def test_a_whole_station(read, caplog):
    layout = read()
    both = ("near", "far")
    assert open_ends(layout) == {"1": both, "2": both, "depot": ("near",), "mill": ("far",)}
    assert (layout.ends, layout.out_of_reach, layout.left_out) == (("west", "east"), (), ())
    station = station_of(layout)
    assert (station["1"].length, station["1"].capacity) == (700, (700 - 2 * 40) // 14)
    assert [station[f"main line {end}"].capacity for end in layout.ends] == [None, None]
    assert "Kept clear for the locomotive: '3'." in caplog.text


def test_every_node_gives_the_same_table(read):
    assert len({read(node=node).to_csv() for node in (2, 3, 5, 10, 13, 15, 17)}) == 1


def test_tracks_point_one_way_however_they_are_drawn(tmp_path, read):
    ways = [[*way[-2::-1], way[-1]] if n % 2 else way for n, way in enumerate(STATION_WAYS)]
    turned = planner.read_osm_station(as_json(tmp_path, STATION_NODES, ways), 11)
    assert turned == read()


def test_the_table_reads_back_with_its_scale(read, tmp_path):
    layout = read(wagon_length=11)
    layout.write_csv(path := tmp_path / "tracks.csv", assembly="1")
    yard = planner.read_tracks(path)
    assert (yard.tracks, yard.ends, yard.slot_metres) == (layout.tracks, layout.ends, 11)


def test_the_user_chooses_what_is_kept_clear(read):
    assert open_ends(read(keep_clear=["1"])).keys() == {"2", "3", "depot", "mill"}
    assert open_ends(read(sidings=["3"])).keys() == {"1", "3", "depot", "mill"}
    assert "3" in open_ends(read(assembly="3"))


def test_an_edit_of_two_roles_does_the_same(read, tmp_path):
    text = read().to_csv().replace("700,44,siding", "700,44,running")
    (path := tmp_path / "tracks.csv").write_text(text.replace("27,running", "27,siding"))
    assert planner.read_tracks(path).tracks == read(keep_clear=["1"]).tracks


def test_sidings_out_of_reach_are_listed(read, caplog):
    layout = read(sidings=["1", "2", "3"])
    assert len(layout.out_of_reach) == 1
    assert f"the other sidings and these: '{layout.out_of_reach[0]}'" in caplog.text
    assert "Out of reach" in layout.notes[layout.out_of_reach[0]]


def test_a_short_stub_is_a_headshunt_with_a_capacity(tmp_path, caplog):
    nodes = STATION_NODES | {20: (500, 0), 3: (875, 12, {"railway": "buffer_stop"})}
    ways = [[1, 2, 20, MAIN], *STATION_WAYS[1:]]
    layout = planner.read_osm_station(as_json(tmp_path, nodes, ways), 11)
    [stub] = [track for track in layout.tracks if "to node 3" in layout.notes[track.id]]
    assert (stub.use, stub.length, stub.capacity) == ("running", 75, (75 - 30) // 14)
    assert "outside the far end (east) is under 5 wagons on: '1' (3)" in caplog.text


@pytest.fixture
def two_fans(tmp_path):
    """Only a short headshunt joins the fan N to the fan S, unless the long `link` is kept clear."""
    nodes = {1: (-900, 0), 2: (-460, 0), 3: (1500, 0), 4: (-400, 10), 5: (60, 10), 6: (120, 20)}
    nodes |= {7: (-50, 40, {"railway": "buffer_stop"}), 8: (60, 40), 9: (120, 60), 10: (-300, 70)}
    ways = [[1, 2, 3, MAIN], [2, 4, 5, 6], [8, 9], [8, 6]]
    ways += [[7, 8, {"railway:track_ref": "headshunt"}], [4, 10, 9, {"railway:track_ref": "link"}]]
    nodes |= {11: (150, 20), 12: (150, 60)}
    ways += [[6, 11], [9, 12]]
    # So many sidings outweigh both the link and the chance to run round it.
    for fan, switch, count in (("S", 11, 13), ("N", 12, 12)):
        for number in range(count):
            end = 100 * switch + number
            nodes[end] = 500, nodes[switch][1] + 3 * number
            ways.append([switch, end, {"railway:track_ref": f"{fan}{number}"}])
    path, fans = as_json(tmp_path, nodes, ways), [way[-1]["railway:track_ref"] for way in ways[8:]]

    def read(*sidings):
        options = {"keep_clear": ["headshunt"], "sidings": [*fans, *sidings]}
        return {track.id for track in planner.read_osm_station(path, 6, **options).dead_ends}

    return read


def test_a_siding_is_given_up_to_let_long_strings_pass(two_fans, caplog):
    assert "link" not in two_fans()
    assert "at a time" not in caplog.text


def test_a_narrow_passage_is_named(two_fans, caplog):
    assert "link" in two_fans("link")
    assert "Only 5 wagons at a time can pass to or from these sidings: 'N" in caplog.text


def test_a_plain_fan_is_a_tree_for_trips(tmp_path):
    path = as_json(tmp_path, FAN_NODES | {1: (50, 0)}, FAN_WAYS)
    planner.read_osm_station(path, 3).write_csv(table := tmp_path / "tracks.csv")
    yard = planner.read_tracks(table)
    assert (len(yard.station.dead_ends), yard.version, yard.pull_limit) == (3, 1, None)


def arc(first, centre, radius, degrees):
    """Nodes on a circle, numbered from `first`."""
    angles = map(math.radians, degrees)
    points = ((centre[0] + radius * math.cos(a), centre[1] + radius * math.sin(a)) for a in angles)
    return dict(enumerate(points, start=first))


def test_a_balloon_loop_is_opened_at_one_place(tmp_path, caplog):
    loop = arc(100, (700, 0), 100, range(-110, 111, 20))
    nodes = FAN_NODES | {1: (50, 0)} | loop
    layout = planner.read_osm_station(as_json(tmp_path, nodes, [*FAN_WAYS, [4, *loop, 4]]), 3)
    assert caplog.text.count("is opened at node") == 1
    assert "A wye or balloon loop is opened at node 4" in caplog.text
    assert max(track.length for track in layout.dead_ends) > 900


def test_a_wye_is_opened_at_one_place(tmp_path, caplog):
    west = arc(100, (0, 200), 200, range(-75, 0, 15))
    east = arc(200, (400, 200), 200, range(-105, -180, -15))
    nodes = {1: (-300, 0), 2: (0, 0), 3: (400, 0), 4: (700, 0), 5: (200, 200), 6: (200, 500)}
    ways = [[1, 2, 3, 4], [2, *west, 5, 6], [3, *east, 5]]
    layout = planner.read_osm_station(as_json(tmp_path, nodes | west | east, ways), 1)
    assert caplog.text.count("A wye or balloon loop is opened at node") == 1
    assert len(station_of(layout).tracks) == 6


@pytest.mark.parametrize(
    ("tags", "cause"),
    [({"railway": "disused"}, "which is disused"), ({"gauge": "1000"}, "of another gauge")],
)
def test_rails_that_take_no_train_are_left_out(tmp_path, tags, cause):
    ways = [[*way[:-1], way[-1] | {"gauge": "1435"}] for way in STATION_WAYS]
    path = as_json(tmp_path, STATION_NODES | {20: (520, 70)}, [*ways, [14, 20, tags]])
    layout = planner.read_osm_station(path, 11)
    [omission] = layout.left_out
    assert (len(layout.dead_ends), cause in omission, "'depot'" in omission) == (4, True, True)


def test_a_turntable_ends_a_track(read):
    nodes = {15: (420, 42, {"railway": "turntable"}), 20: (440, 150)}
    layout = read(nodes, [[15, 20]])
    assert len(layout.dead_ends) == 4
    assert "'depot' at node 15: a turntable" in layout.left_out[0]


@pytest.mark.parametrize("is_slip", [False, True])
def test_a_crossing_leads_nowhere_unless_it_is_a_slip(read, is_slip):
    nodes = {11: (450, 12, {"railway": "switch"} if is_slip else {}), 20: (350, 4), 21: (550, 20)}
    layout = read(nodes, [[20, 11, 21]], node=12)
    assert ("to node 21" in layout.to_csv()) == is_slip
    assert any("a track that crosses" in line for line in layout.left_out) != is_slip


def test_the_main_line_joins_two_sides_only_if_asked(read):
    nodes = {1: (-500, 0), 20: (-900, 0), 21: (-400, -15), 22: (-200, -15)}
    ways = [[20, 1, MAIN], [1, 21, 22, {"service": "yard", "railway:track_ref": "goods"}]]
    assert "goods" not in open_ends(read(nodes, ways))
    assert "goods" in open_ends(read(nodes, ways, main_line=True))


def test_the_listing(tmp_path):
    [found] = find_stations(as_json(tmp_path, STATION_NODES, STATION_WAYS))
    assert (found.node, found.sidings, found.through) == (13, 5, 3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"node": 99}, "node 99 is not on a railway"),
        ({"node": 1}, "node 1 is on the main line"),
        ({"node": "11"}, "a node is given by its number"),
        ({"keep_clear": ["depo"]}, "unknown track 'depo'"),
        ({"keep_clear": "12"}, "keep_clear must be a list"),
        ({"keep_clear": ["1"], "sidings": ["1"]}, "cannot be both a siding and kept clear"),
        ({"keep_clear": ["1", "2", "3", "depot", "mill"]}, "every siding is kept clear"),
        ({"sidings": ["L3"]}, "could not reach siding 'depot'"),
    ],
)
def test_refusals(read, options, message):
    with pytest.raises(planner.InputError, match=message):
        read(**options)
