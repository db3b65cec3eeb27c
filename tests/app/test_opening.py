"""Trial readings of uploaded files, with no server and no browser."""

import openpyxl
import pytest
from attrs import evolve

import planner
from planner.app.facts import Facts
from planner.app.index import Index, Reading
from planner.app.opening.trial import Trial
from planner.app.opening.upload import Choices, Upload
from planner.domain.language import load_language
from tests.app.support import depot
from tests.support.machine import ROOT

OF_VERSION_2 = ROOT / "tests/fixtures/version2/book-en.xlsx"


def tried(path, present=None, **choices):
    uploads = [Upload(path.name, path)]
    trial = Trial(
        uploads,
        Choices(**choices),
        Index(version=2),
        present and Facts.of(present),
        load_language("en"),
    )
    assert trial.error is None
    return trial, "\n".join(record.getMessage() for record in trial.records)


def test_a_later_heading_is_a_mark_until_the_user_chooses_it():
    trial, said = tried(OF_VERSION_2)
    assert not trial.shift.present.cuts["b"].fixed
    assert not trial.sheets[1].reads("fixed")
    assert "'fixed' has no effect on the plan" in said
    assert "'Notes'" not in said
    trial, _ = tried(OF_VERSION_2, reading=Reading(columns={"wagons": {"fixed": "fixed"}}))
    assert trial.shift.present.cuts["b"].fixed


def test_a_sheet_that_the_user_names_is_read_whatever_its_title(tmp_path):
    book = openpyxl.load_workbook(OF_VERSION_2)
    book.create_sheet("Monday").append(["start", "06:10"])
    book.save(path := tmp_path / "book.xlsx")
    assert tried(path, tables={"0/4": "shift"})[0].shift.present.start == "06:10"


@pytest.mark.parametrize(("start", "opens"), [("08:00", 30), ("07:00", 90), ("09:00", None)])
def test_a_new_list_keeps_the_station_and_its_times_of_day(tmp_path, start, opens):
    tracks = [evolve(t, opens=30) if t.id == "C" else t for t in depot().tracks]
    present = depot(tracks=tracks, max_pull=5, handover=10, timing=planner.Timing(speed=7))
    (path := tmp_path / "wagons.csv").write_text("track,wagon,train\nB,77,T9\n")
    trial, _ = tried(path, present, start=start, keep_closures=True)
    yard = trial.shift.present
    assert (yard.start, yard.station["C"].opens) == (start, opens)
    assert (yard.name, yard.max_pull, yard.handover, yard.timing.speed) == ("Depot", 5, 10, 7)
    assert [cut.numbers for cut in yard.cuts.values()] == [("77",)]
    assert list(tmp_path.iterdir()) == [path]


def test_a_day_is_opened_with_its_events():
    path = ROOT / "examples" / "oil-day.json"
    trial = Trial([Upload(path.name, path)], Choices(), Index(version=2), None, load_language("en"))
    assert trial.shift.present == planner.read_yard(path)
