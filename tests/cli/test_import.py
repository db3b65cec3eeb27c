"""import tables, import osm and template."""

import json
import subprocess
import sys

import pytest

import planner
from tests.formats.osm.maps import as_json
from tests.formats.tables.samples import TRACKS
from tests.support.machine import ROOT


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_the_template_solves_without_a_warning(cli, tmp_path, lang):
    cli("template", book := tmp_path / "book.xlsx", "--lang", lang)
    ran = cli("solve", book, "--backend", "greedy", "--json")
    assert len(json.loads(ran.out)["trips"]) == 4
    assert "Position 1 is at the exit" in ran.err
    assert "warning" not in ran.err


def test_the_template_replaces_no_file_unasked(cli, tmp_path):
    (book := tmp_path / "book.xlsx").write_text("mine")
    assert (cli("template", book).code, book.read_text()) == (2, "mine")
    assert cli("template", book, "--force").code == 0
    ran = cli("import", "tables", book, "--train-order", "3503", "--max-pull", "3")
    yard = planner.yard_from_dict(json.loads(ran.out))
    assert (yard.trains[0].id, yard.max_pull) == ("3503", 3)


def test_columns_are_mapped_by_name_and_by_number(cli, tmp_path):
    (tracks := tmp_path / "tracks.csv").write_text(TRACKS)
    (wagons := tmp_path / "wagons.csv").write_text("track,Ordnung,Nr=,train,place\nA,2,a\nA,1,b")
    command = "import", "tables", "--tracks", tracks, "--wagons", wagons
    assert '--column wagon="HEADING"' in cli(*command).err
    ran = cli(*command, "--column", "position=2", "--column", "wagon=Nr=")
    assert planner.yard_from_dict(json.loads(ran.out)).cuts["A/1"].numbers == ("b",)


def test_notes_reach_a_library_user(cli, tmp_path):
    cli("template", book := tmp_path / "book.xlsx")
    code = f"import planner; planner.read_yard({str(book)!r})"
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert (ran.stdout, "Position 1 is at the exit" in ran.stderr) == ("", True)


def test_from_a_map_and_a_wagon_list_to_a_yard(cli, tmp_path):
    pytest.importorskip("osmium")
    osm, wagons = ROOT / "examples/sawmill.osm", ROOT / "examples/sawmill-wagons.csv"
    entry, towards, sidings, *_ = cli("import", "osm", osm).out.splitlines()[1].split()
    assert (entry, towards, sidings) == ("2", "4", "4")
    tracks, yard = tmp_path / "tracks.csv", tmp_path / "yard.json"
    ran = cli("import", "osm", osm, "--entry", entry, "--towards", towards, "-o", tracks)
    assert "trailing branch" in ran.err
    cli("import", "tables", "--tracks", tracks, "--wagons", wagons, "--assembly", "1", "-o", yard)
    assert {siding.id for siding in planner.read_yard(yard).station.sidings} == {"2", "3", "4"}


def test_from_a_map_to_a_picture_and_a_whole_station(cli, tmp_path, monkeypatch):
    pytest.importorskip("osmium")
    monkeypatch.chdir(tmp_path)
    osm, wagons = ROOT / "examples/mill-road.osm", ROOT / "examples/mill-road-wagons.csv"
    node, sidings, through, *_ = cli("import", "osm", osm).out.splitlines()[-1].split()
    assert (sidings, through) == ("5", "3")
    ran = cli("import", "osm", osm, "--station", node, "--keep-clear", "1", "-o", "t.csv")
    assert "Kept clear for the locomotive: '1'." in ran.err
    assert "planner report t.csv -o t.svg" in ran.err
    assert cli("report", "t.csv", "-o", "t.svg").code == 0
    assert 'data-track="mill"' in (tmp_path / "t.svg").read_text(encoding="utf-8")
    cli("import", "tables", "--tracks=t.csv", "--wagons", wagons, "--assembly=3", "-o", "y.json")
    station = planner.read_yard("y.json").station
    assert {siding.id for siding in station.sidings} == {"2", "depot", "mill"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("osm map.json --station 77", "node 77 is not on a railway"),
        ("osm map.json --station 3 --entry 1", "not both"),
        ("osm map.json --entry 1 --keep-clear S1", "--keep-clear needs --station"),
        ("osm map.json --entry 77", "node 77 is not on a railway"),
        ("osm map.json --towards 2", "--towards needs --entry"),
        ("osm map.json --entry 1 --assembly L1", "must be a dead end"),
        ("osm map.json --entry 1 --wagon-length 0", "at least 1 m"),
        ("osm map.json --entry 1 -o a.xlsx", "is CSV"),
        ("tables map.json --column position", "--column takes NAME=HEADING"),
        ("tables map.json --column cut=1 --column cut=2", "gives 'cut' twice"),
        ("tables --tracks map.json", "give --tracks and --wagons"),
        ("tables map.json -o map.json", "would replace an input"),
    ],
)
def test_bad_usage(cli, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(as_json(tmp_path).parent)
    ran = cli("import", *arguments.split())
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err
