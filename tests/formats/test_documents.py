"""Round trips, old files, and the ways in which a file may be saved."""

import csv
import json

import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

import planner
from planner import Cost, Cut, Objective, Track, Train, Yard
from tests.fixtures import (
    BARE_RESULT,
    INFEASIBLE_RESULT,
    RESULT,
    TIMED_RESULT,
    TIMED_YARD,
    YARD,
    document,
)
from tests.support.machine import shared
from tests.support.strategies import objectives, yards


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("documents") / "file.json"


def test_the_version_1_yard_opens():
    yard = planner.read_yard(YARD)
    assert (len(yard.tracks), yard.assembly, yard.max_pull) == (8, "Out", 5)
    assert yard.tracks[-1] == Track("Shed", 60, parent="neck", capacity=5, closed=True)
    assert yard.stock["A"][1:3] == (
        Cut("acid", ["501", "007"], only_on=["Юг"], marks={"501": {"cargo": "acid"}}),
        Cut("logs", 2, slots=2.55),
    )
    assert yard.targets == (("1", "ore"), ("1", "crane"), ("2", "acid"))


def test_the_version_1_results_open_and_still_belong_to_their_yard():
    yard = planner.read_yard(YARD)
    full, bare, none = map(planner.read_result, (RESULT, BARE_RESULT, INFEASIBLE_RESULT))
    assert planner.check(yard, full).cost == planner.check(yard, bare).cost == Cost(4, 8, 644)
    assert (full.fingerprint, full.interrupted, full.seconds) == (yard.fingerprint, True, 1.25)
    assert (full.objective.stages, bare.objective) == (((600, 0, 1),), Objective())
    assert (none.status, none.plan, none.cures) == ("infeasible", None, ("open Shed",))


def test_what_is_read_is_written_again():
    for file in (YARD, TIMED_YARD):
        assert planner.yard_to_dict(planner.read_yard(file)) == document(file)
    for file in (RESULT, INFEASIBLE_RESULT, TIMED_RESULT):
        assert planner.read_result(file).to_dict() == document(file)


@settings(max_examples=40)
@given(yards(), objectives)
def test_yards_and_results_round_trip(path, yard, objective):
    planner.write_yard(yard, path)
    assert planner.read_yard(path) == yard
    result = planner.solve(yard, "greedy", objective=objective)
    planner.write_result(result, path)
    assert planner.read_result(path) == result


@settings(max_examples=40)
@given(st.text() | st.text('"\\[]{},\ufeff\n\u2028 '))
def test_an_id_is_any_text(path, name):
    tracks = [Track(f"{name}0", 0)]
    tracks += [Track(end, 0, parent=f"{name}0", capacity=1) for end in (name, f"{name}1")]
    cut = Cut(name, [name], only_on=[name], marks={name: {name: name}})
    yard = Yard(tracks, f"{name}1", {name: [cut]}, [Train(name, [name])])
    planner.write_yard(yard, path)
    assert planner.read_yard(path) == yard


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_any_unicode_encoding_reads_as_the_clean_file(path, encoding, mark):
    for read, clean in ((planner.read_yard, YARD), (planner.read_result, RESULT)):
        text = mark + clean.read_text(encoding="utf-8").replace("\n", "\r\n")
        path.write_bytes(text.encode(encoding))
        assert read(path) == read(clean)


@pytest.mark.parametrize(
    ("encoding", "damage", "name"),
    [("utf-8", b"\xde\xe3", "UTF-8"), ("utf-8-sig", b"\xff", "UTF-8"), ("utf-16", b"x", "UTF-16")],
)
def test_text_that_cannot_be_decoded_is_refused_by_line(path, encoding, damage, name):
    path.write_bytes('{\n"Њ":\n"'.encode(encoding) + damage)
    with pytest.raises(planner.InputError, match=f"line 3: the text is not valid {name}; save"):
        planner.read_yard(path)


def test_other_spellings_of_the_same_content(path):
    changes = {"$schema": "s.json", "version": 1.0, "tracks/0/parent": None, "stock/Юг": []}
    path.write_text(json.dumps(document(YARD, {**changes, "stock/B/0/wagons": 1.0})))
    assert planner.read_yard(path) == planner.read_yard(YARD)
    changes = {"$schema": "s.json", "cost/drops": 4.0, "reason": None, "bound": None}
    path.write_text(json.dumps(document(RESULT, changes)))
    assert planner.read_result(path) == evolve(planner.read_result(RESULT), bound=None)


def test_the_benchmark_yards_open():
    folder = shared("yards")
    with (folder / "expected.csv").open() as table:
        count = len(list(csv.DictReader(table)))
    assert len([planner.read_yard(file) for file in folder.glob("*/*.json")]) == count
