import re

import pytest

import planner
from planner.formats.osm import find_yards
from tests.support.machine import shared

pytest.importorskip("osmium")


@pytest.mark.parametrize(
    ("name", "entry", "ends", "shortest", "longest"),
    [
        ("cologne-hgk-spur6", 1637531446, 6, 117, 267),
        ("cologne-fan13", 2084900086, 13, 90, 442),
        ("cologne-fan24", 2132432307, 24, 100, 516),
        ("krems-fan9", 2332498211, 9, 169, 1349),
        ("st-poelten-fan15", 4875646531, 15, 31, 376),
    ],
)
def test_fans(name, entry, ends, shortest, longest):
    layout = planner.read_osm(path := shared(f"osm/{name}.osm"), entry)
    lengths = sorted(track.length for track in layout.dead_ends)
    assert (len(lengths), layout.left_out) == (ends, ())
    assert (lengths[0], lengths[-1]) == pytest.approx((shortest, longest), abs=1)
    assert [(yard.entry, yard.sidings) for yard in find_yards(path)] == [(entry, ends)]


@pytest.mark.parametrize(
    ("name", "entry", "ends", "trailing"),
    [("cologne-rwe7-reversal", 5745292732, 7, 1), ("krems-industrial12", 1639476306, 12, 2)],
)
def test_every_dead_end_is_kept_or_listed(name, entry, ends, trailing):
    layout = planner.read_osm(shared(f"osm/{name}.osm"), entry)
    behind = re.findall(r"trailing branch.*with (\d+) dead end", "\n".join(layout.left_out))
    assert (len(behind), len(layout.dead_ends) + sum(map(int, behind))) == (trailing, ends)


@pytest.mark.parametrize(
    ("name", "entry", "towards"),
    [
        ("hgk-spur6", 1637531446, 11185694514),
        ("fan24", 2132432307, 256030649),
        ("rwe7-reversal", 5745292732, 1393606644),
    ],
)
def test_the_whole_network_gives_what_a_cut_out_does(name, entry, towards):
    whole = planner.read_osm(shared("osm/cologne-railway.osm.pbf"), entry, towards)
    assert whole == planner.read_osm(shared(f"osm/cologne-{name}.osm"), entry)


def test_the_whole_network_shows_a_turntable_that_the_cut_out_lacks():
    whole = planner.read_osm(shared("osm/cologne-railway.osm.pbf"), 2084900086, 13149575315)
    cut_out = planner.read_osm(shared("osm/cologne-fan13.osm"), 2084900086)
    pairs = zip(whole.tracks, cut_out.tracks, strict=True)
    assert [(a.id, a.length, b.length) for a, b in pairs if a != b] == [("S1", 418, 441)]
    [omission] = whole.left_out
    assert "'S1' at node 2084900337: a turntable" in omission


@pytest.mark.parametrize(
    ("node", "sidings"),
    [
        # Of the first station's 11, two end at a traverser after less than 50 m.
        *[(255628126, 9), (56766388, 14), (272042498, 19)],
        *[(255628551, 28), (273939953, 36), (258348529, 40)],
    ],
)
def test_whole_stations(tmp_path, node, sidings):
    layout = planner.read_osm_station(shared("osm/cologne-railway.osm.pbf"), node)
    assert (len(layout.dead_ends), layout.out_of_reach) == (sidings, ())
    layout.write_csv(path := tmp_path / "tracks.csv")
    assert planner.read_tracks(path).tracks == layout.tracks


@pytest.mark.parametrize(
    ("name", "node", "ends"),
    [("cologne-rwe7-reversal", 5745292732, 7), ("krems-industrial12", 1639476306, 12)],
)
def test_a_whole_station_has_the_dead_ends_behind_a_trailing_branch(name, node, ends):
    layout = planner.read_osm_station(shared(f"osm/{name}.osm"), node)
    inner = {parent for track in layout.tracks for parent in track.parents}
    outer = [track for track in layout.tracks if not track.parents or track.id not in inner]
    # The stub at the node is the cut-out's entry.
    assert sum(str(node) not in layout.notes[track.id] for track in outer) == ends
