"""The clock erases no fact."""

import datetime
from dataclasses import replace

import pytest
from attrs import evolve

from planner import Cut, Train
from planner.app.opening.samples import sample
from planner.app.shift import Shift
from planner.app.views.plan import list_view
from planner.app.views.yard import yard_view
from planner.domain.language import load_language
from tests.app.support import changed, depot, doubts, planned

ENGLISH = load_language("en")
MINUTE = datetime.timedelta(minutes=1)


def now(shift):
    return shift.present.start[:5]


def opens(shift, track):
    return {own["name"]: own["opens"] for own in yard_view(shift, ENGLISH)["tracks"]}[track]


def lines(shift):
    return list_view(shift.plan, None, ENGLISH)["lines"]


def test_an_earlier_real_time_brings_back_an_arrival():
    shift = planned(Shift.of(sample("day", "en")))
    visits = [line for line in lines(shift) if "number" in line]
    first = next(line for line in visits if line["track"] == "4")
    shift = changed(shift.ticked(first["number"] - 1), "set_time", time="09:15")
    assert (now(shift), opens(shift, "4")) == ("09:15", "09:40")
    times = [
        own["time"] for own in lines(planned(shift)) if "number" in own and own["track"] == "4"
    ]
    assert min(times) >= "09:40"


def test_a_closure_outlives_a_real_time_that_was_too_late():
    shift = changed(Shift.of(depot()), "set_track", track="B", opens="09:00")
    shift = changed(shift, "set_time", time="09:30")
    assert opens(shift, "B") == ""
    assert opens(changed(shift, "set_time", time="08:30"), "B") == "09:00"


def finished(**train):
    shift = planned(Shift.of(depot(trains=[Train("T1", ["w11"], **train)], handover=30)))
    return shift.ticked(len(shift.plan.visits))


def test_a_handover_counts_from_when_the_train_was_ready_at_the_latest():
    shift = finished()
    late = changed(shift, "set_time", time="10:00")
    assert opens(late, "G") == ""
    assert opens(changed(late, "set_time", time="08:20"), "G") == opens(shift, "G") > "08:30"
    assert opens(changed(late, "set_time", time="08:01"), "G") == "08:31"


def test_a_visit_to_a_track_that_was_closed_since_neither_waits_nor_opens_it():
    shift = planned(Shift.of(depot()))
    track = shift.plan.visits[0].to
    closed = changed(shift, "set_track", track=track, opens="16:00").ticked(1)
    assert (now(closed), opens(closed, track)) == (now(shift.ticked(1)), "16:00")


def test_visits_that_are_ticked_after_the_real_time_count_once():
    shift = changed(planned(Shift.of(depot())), "set_time", time="08:30")
    assert now(shift.ticked(3)) == "08:30"
    two_minutes_on = evolve(shift, facts=replace(shift.facts, told=shift.facts.told - 2 * MINUTE))
    assert now(two_minutes_on.ticked(3)) == now(two_minutes_on.ticked(3).ticked(4)) == "08:32"
    assert now(planned(shift).ticked(3)) > "08:32"


@pytest.mark.parametrize("mistake", ["19:45", "22:45", "00:45", "05:45"])
def test_a_mistyped_real_time_is_asked_about_and_can_be_corrected(mistake):
    shift = changed(Shift.of(sample("day", "en")), "set_time", time="09:30")
    assert mistake in doubts(shift, "set_time", time=mistake)
    assert doubts(shift, "set_time", time="09:45") == ""
    right = changed(shift, "set_time", time="09:45")
    corrected = changed(changed(shift, "set_time", time=mistake), "set_time", time="09:45")
    assert (corrected.present, corrected.facts.time) == (right.present, right.facts.time)


def test_the_next_shift_is_not_in_the_past_and_finds_the_train_gone():
    shift = changed(finished(leaves=180), "set_time", time="09:48")
    assert opens(shift, "G") == "11:00"
    tomorrow = shift.facts.time.date() + datetime.timedelta(days=1)
    assert f"08:00 on {tomorrow}" in doubts(shift, "next_shift", time="08:00")
    later = changed(shift, "next_shift", time="08:00")
    assert (yard_view(later, ENGLISH)["date"], opens(later, "G")) == (str(tomorrow), "")
    assert opens(changed(shift, "next_shift", time="09:45"), "G") == "11:00"


def test_what_was_late_stays_late_and_keeps_its_time_after_a_replan():
    stock = {**depot().stock, "C": [Cut("x", 1, deliver_to=["B"], due=1), Cut("y", 1)]}
    shift = planned(Shift.of(depot(stock=stock, trains=[Train("T", ["y"], track="C", due=500)])))
    before = list_view(shift.plan, None, ENGLISH)
    shift = changed(shift.ticked(len(shift.plan.visits)), "put_in_train", cuts=["w11"], train="U")
    after = list_view(planned(shift).plan, None, ENGLISH)
    old = [line["text"] for line in before["lines"] if line.get("kind") in ("late", "ready")]
    assert {own["text"][:-2] for own in after["past"]} == {text.split(")")[0] for text in old}
    assert after["figures"]["late"] == pytest.approx(before["figures"]["late"])
    assert before["figures"]["late"] > 0
    again = " ".join(line.get("text", "") for line in after["lines"] if line["track"] != "G")
    assert "on time" not in again
    assert now(shift) not in again


def test_a_closure_does_not_overwrite_an_arrival():
    shift = changed(Shift.of(depot()), "arrive", track="C", numbers="31", at="11:00")
    assert "wagons are expected" in doubts(shift, "set_track", track="C", opens="10:00")
    shift = changed(shift, "set_track", track="C", opens="12:00")
    shift = changed(shift, "set_track", track="C", opens="")
    assert opens(shift, "C") == "11:00"
    assert opens(changed(shift, "move", cuts=["31"], track="B"), "B") == "11:00"
    assert opens(changed(shift, "set_track", track="C", opens=""), "C") == ""


@pytest.mark.parametrize(
    ("typed", "doubt"),
    [("7:00", "has passed"), ("2:30", "h from now"), ("9.5", "read as 09:50"), ("9:30", "")],
)
def test_a_doubtful_time_gets_a_warning(typed, doubt):
    found = doubts(Shift.of(depot()), "set_train", train="T1", due=typed)
    assert (doubt in found, bool(found)) == (True, bool(doubt))


def test_a_train_that_cannot_leave_on_time_is_named():
    shift = planned(Shift.of(depot(trains=[Train("T1", ["w14"], leaves=2)])))
    assert list_view(shift.plan, None, ENGLISH)["figures"]["missed"] == ["T1"]


def test_the_time_of_leaving_outlives_a_choice_to_stay():
    shift = changed(Shift.of(depot()), "set_train", train="T1", leaves="10:00")
    stays = changed(shift, "set_train", train="T1", stays_on=["C"])
    assert changed(stays, "set_train", train="T1", stays_on=[]).present == shift.present


def test_a_tick_does_not_wait_for_a_closure_that_was_lifted():
    shift = Shift.of(depot(trains=[Train("T1", ["w11"])]))
    closed = planned(changed(shift, "set_track", track="A", opens="16:00"))
    assert now(closed.ticked(1)) > "16:00"
    assert now(changed(closed, "set_track", track="A", opens="").ticked(1)) == now(
        planned(shift).ticked(1)
    )


def test_a_list_is_ticked_off_after_its_train_was_renamed():
    shift = changed(planned(Shift.of(depot())), "set_train", train="T1", name="T9")
    assert shift.ticked(len(shift.listed.visits)).facts.finished.train.id == "T9"


def test_an_arrival_does_not_send_off_the_finished_train():
    shift, fields = finished(leaves=180), {"track": "G", "numbers": "31", "at": "08:30"}
    assert "still keeps track" in doubts(shift, "arrive", **fields)
    assert opens(changed(shift, "arrive", **fields), "G") == "11:00"


def test_a_missed_departure_is_still_named_once_the_train_is_ready():
    assert yard_view(finished(leaves=1), ENGLISH)["missed"] == ["T1"]
